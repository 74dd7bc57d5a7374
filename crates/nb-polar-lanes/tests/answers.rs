//! Which frames the lanes answer themselves. That the answers are right is tested in `nb-polar-decode`.

use fec_core::{DecodeError, Decoder, Outcome, SimdLevel, Soft};
use nb_polar_code::{Code, Crc, Field};
use nb_polar_lanes::{Arithmetic, Filter, Lanes, Search};

/// Its answers count as no work.
struct Idle;

impl Decoder for Idle {
    fn decode(&mut self, _: Soft<'_>, _: &mut [u8]) -> Result<Outcome, DecodeError> {
        Ok(Outcome::new(0))
    }
}

fn entropy(llrs: &[f32]) -> f32 {
    llrs.iter().map(|llr| (-llr.abs() / 2.0).exp()).sum()
}

#[test]
fn a_model_leaves_no_frame_of_a_full_batch_to_the_other_decoder() {
    let list = |is_adaptive, deltas| Search::List { paths: 4, is_adaptive, deltas };
    let searches = [Search::Sc, Search::Flip(20), list(false, [0.0; 2]), list(true, [0.0; 2]), list(false, [0.1, 0.0])];
    for q in [2usize, 4] {
        let info_bits: Vec<u8> = (0..32u32).map(|i| if i.count_ones() > 2 { q.ilog2() as u8 } else { 0 }).collect();
        let code = Code::builder(Field::new(q).unwrap(), &info_bits).crc(Crc::standard(8).unwrap()).build().unwrap();
        // Most of these frames fail the CRC.
        let llrs: Vec<f32> = (0..64 * code.length()).map(|i| 1.0 + 3.0 * (i as f32).powi(2).sin()).collect();
        let frames: Vec<_> = llrs.chunks(code.length()).map(Soft::BitLlrs).collect();
        for (bits, search) in
            [Some(6), Some(12), Some(32), None].into_iter().flat_map(|bits| searches.map(|s| (bits, s)))
        {
            for level in SimdLevel::available().into_iter().filter(|level| !level.name().starts_with("SSE")) {
                let arithmetic = Arithmetic::BitTrue { bits, step: 0.25, keep: usize::MAX, offset: 0.0 };
                let mut decoder =
                    Lanes::plan(&code, arithmetic, search, level).unwrap().before(Box::new(Idle), None, level);
                let (mut messages, mut outcomes) = (vec![0; code.k() * frames.len()], Vec::new());
                decoder.decode_batch(&frames, &mut messages, &mut outcomes).unwrap();
                let case = format!("GF({q}), {bits:?} bits, {search:?} at {}", level.name());
                assert!(outcomes.iter().all(|outcome| outcome.work > 0), "{case}");
                assert!(outcomes.iter().any(|outcome| outcome.crc_ok == Some(false)), "{case}");
            }
        }
    }
}

/// The lanes mostly know only bounds on the entropy.
#[test]
fn the_filter_goes_by_the_exact_entropy() {
    for n in [8, 1024] {
        // Nothing is frozen and no LLR is near zero, so every decision has the margin.
        let code = Code::builder(Field::new(4).unwrap(), &vec![2; n]).build().unwrap();
        let size =
            |frame: usize, bit: usize| 0.3 + 1.02f32.powi((frame * 37 % 256) as i32) * (bit % 7 + 1) as f32 / 20.0;
        let llr = |frame, bit| if bit % 3 == 0 { -size(frame, bit) } else { size(frame, bit) };
        let llrs: Vec<Vec<f32>> = (0..256).map(|frame| (0..2 * n).map(|bit| llr(frame, bit)).collect()).collect();
        let frames: Vec<_> = llrs.iter().map(|llrs| Soft::BitLlrs(llrs)).collect();
        let entropies = 0.1 * n as f32..1.4 * n as f32;
        let expected: Vec<_> = llrs.iter().map(|llrs| entropies.contains(&entropy(llrs))).collect();
        assert!((100..200).contains(&expected.iter().filter(|&&passes| passes).count()));
        for level in SimdLevel::available() {
            let arithmetic = Arithmetic::WithMargin { step: 0.17, margin: 1 };
            let Some(lanes) = Lanes::plan(&code, arithmetic, Search::Sc, level) else { continue };
            let filter = Filter { entropies: entropies.clone(), entropy: Box::new(entropy) };
            let (mut messages, mut outcomes) = (vec![0; code.k() * frames.len()], Vec::new());
            let mut decoder = lanes.before(Box::new(Idle), Some(filter), level);
            decoder.decode_batch(&frames, &mut messages, &mut outcomes).unwrap();
            let answered: Vec<_> = outcomes.iter().map(|outcome| outcome.work > 0).collect();
            assert_eq!(answered, expected, "n = {n} at {}", level.name());
        }
    }
}
