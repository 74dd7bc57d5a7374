use nb_polar_decode::{BpDecoder, ListDecoder, Soft, SoftOutput};

use crate::support::*;

#[test]
fn no_decoder_allocates_while_it_decodes() {
    let code = vector_code("gf16_n16_k24_crc6");
    let (mut decoders, mut decoded) = (every_decoder(&code), vec![0; code.k()]);
    let mut lister = ListDecoder::new(&code, &spec("scl:list=64")).unwrap();
    let (mut bp, mut output) = (BpDecoder::new(&code, 5).unwrap(), SoftOutput::new(&code));
    for frame in frames(&code, 0.0, 13).take(30) {
        let logs = frame.symbol_logs(4);
        for input in [Soft::BitLlrs(&frame.llrs), Soft::SymbolLogLikelihoods(&logs)] {
            let allocations = allocation_counter::measure(|| {
                for (_, decoder) in &mut decoders {
                    decoder.decode_with_genie(input, &frame.message, &mut decoded).unwrap();
                }
                lister.decode_list(input).unwrap();
                bp.decode_soft(input, &mut output).unwrap();
            });
            assert_eq!(allocations.count_total, 0);
        }
    }
}
