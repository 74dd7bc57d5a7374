use nb_polar_code::Code;
use nb_polar_decode::{BpDecoder, Soft, SoftOutput};

use crate::support::*;

/// The LLR of each bit of `bits_of`, summed over all messages.
fn brute_force(code: &Code, frame: &Frame, bits_of: impl Fn(&[u8]) -> Vec<u8>) -> Vec<f64> {
    let mut sums = vec![[0.0; 2]; bits_of(&frame.message).len()];
    for message in all_messages(code.k()) {
        let weight = frame.log_posterior(&encode(code, &message)).exp();
        sums.iter_mut().zip(bits_of(&message)).for_each(|(sum, bit)| sum[usize::from(bit)] += weight);
    }
    sums.iter().map(|[zero, one]| (zero / one).ln()).collect()
}

fn assert_close(ours: &[f32], expected: impl IntoIterator<Item = f64>) {
    let expected: Vec<f64> = expected.into_iter().collect();
    assert_eq!(ours.len(), expected.len());
    assert!(ours.iter().zip(&expected).all(|(&a, b)| (f64::from(a) - b).abs() < 0.01), "{ours:?} for {expected:?}");
}

#[test]
fn on_one_kernel_bp_gives_the_true_posteriors() {
    let systematic = small_code(8, &[2, 3], 3).to_builder().systematic(true).build().unwrap();
    for code in [small_code(16, &[2, 4], 6), small_code(16, &[0, 3], 7), small_code(4, &[2, 2], 2), systematic] {
        let (mut decoder, mut output) = (BpDecoder::new(&code, 1).unwrap(), SoftOutput::new(&code));
        for frame in frames(&code, -4.0, 9).take(10) {
            let logs = frame.symbol_logs(code.field().bits() as usize);
            let (of_message, of_code) =
                (brute_force(&code, &frame, <[u8]>::to_vec), brute_force(&code, &frame, |bits| encode(&code, bits)));
            for input in [Soft::BitLlrs(&frame.llrs), Soft::SymbolLogLikelihoods(&logs)] {
                decoder.decode_soft(input, &mut output).unwrap();
                assert_close(output.message_posterior(), of_message.iter().copied());
                let less_channel = |bit: usize, posterior: f64| posterior - f64::from(frame.llrs[bit]);
                for (bit, &expected) in of_code.iter().enumerate().filter(|(_, llr)| llr.is_finite()) {
                    assert_close(&output.code_posterior()[bit..=bit], [expected]);
                    assert_close(&output.code_extrinsic()[bit..=bit], [less_channel(bit, expected)]);
                }
                let extrinsic = |(i, &llr): (usize, &f64)| {
                    code.systematic_positions().get(i).map_or(llr, |&bit| less_channel(bit as usize, llr))
                };
                assert_close(output.message_extrinsic(), of_message.iter().enumerate().map(extrinsic));
            }
        }
    }
}

#[test]
fn posteriors_carry_the_corrected_bits() {
    let code = vector_code("gf256_n128_k512_crc16");
    let (mut decoder, mut output) = (BpDecoder::new(&code, 20).unwrap(), SoftOutput::new(&code));
    let signs = |llrs: &[f32]| llrs.iter().map(|&llr| u8::from(llr < 0.0)).collect::<Vec<_>>();
    for frame in frames(&code, 3.0, 10).take(5) {
        let outcome = decoder.decode_soft(Soft::BitLlrs(&frame.llrs), &mut output).unwrap();
        assert_eq!((output.message(), outcome.crc_ok), (&frame.message[..], Some(true)));
        assert_eq!(signs(output.message_posterior()), frame.message);
        assert_eq!(signs(output.code_posterior()), encode(&code, &frame.message));
    }
}
