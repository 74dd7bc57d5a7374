//! The decoders for GF(2) against their exact twins, on the same frames, at every instruction set.

use nb_polar_code::{Code, CodeBuilder, Crc, Field, RateMatching};
use nb_polar_decode::{ListDecoder, SimdLevel, Soft};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

/// Frees the `free` inputs below `usable` that the polarization weight ranks best.
fn builder(n: usize, usable: usize, free: usize) -> CodeBuilder {
    let weight = |input: usize| (0..16).map(|bit| (input >> bit & 1) as f64 * 2f64.powf(bit as f64 / 4.0)).sum::<f64>();
    let mut best_first: Vec<usize> = (0..usable).collect();
    best_first.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
    let mut info_bits = vec![0; n];
    best_first[..free].iter().for_each(|&input| info_bits[input] = 1);
    Code::builder(Field::new(2).unwrap(), &info_bits)
}

fn code(n: usize, free: usize, crc_bits: u32) -> Code {
    builder(n, n, free).crc((crc_bits > 0).then(|| Crc::standard(crc_bits).unwrap())).build().unwrap()
}

/// Frozen sets that no design would choose, so that every kind of node stands in every place.
fn arbitrary_codes() -> impl Iterator<Item = Code> {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    [1, 2, 4, 4, 8, 8, 16, 16, 32, 32, 64, 64].into_iter().map(move |n| {
        let free = rng.random_range(1..=n.min(7));
        let mut info_bits: Vec<u8> = (0..n).map(|input| u8::from(input < free)).collect();
        info_bits.shuffle(&mut rng);
        Code::builder(Field::new(2).unwrap(), &info_bits).build().unwrap()
    })
}

fn scaled(mut frame: Frame, scale: f32) -> Frame {
    frame.llrs.iter_mut().for_each(|llr| *llr *= scale);
    frame
}

/// How the fast decoder fares against its twin at one instruction set.
#[derive(Debug)]
struct Tally {
    errors: usize,
    twin_errors: usize,
    different: usize,
    /// Over the twin's.
    work: f64,
}

fn against_twin(code: &Code, text: &str, pool: &[Frame]) -> Vec<Tally> {
    let mut twin = build(code, &exact(text));
    let expected: Vec<_> = pool.iter().map(|frame| frame.decode(&mut *twin)).collect();
    let tally = |level| {
        let mut fast = spec(text).build_at(code, level).unwrap();
        let found: Vec<_> = pool.iter().map(|frame| frame.decode(&mut *fast)).collect();
        let [(errors, work), (twin_errors, twin_work)] = [&found, &expected].map(|results| {
            let errors = results.iter().zip(pool).filter(|((message, _), frame)| *message != frame.message).count();
            (errors, results.iter().map(|(_, outcome)| outcome.work as f64).sum::<f64>())
        });
        let different = found.iter().zip(&expected).filter(|(a, b)| (&a.0, a.1.crc_ok) != (&b.0, b.1.crc_ok)).count();
        Tally { errors, twin_errors, different, work: work / twin_work }
    };
    SimdLevel::available().into_iter().map(tally).collect()
}

#[test]
fn sc_decides_as_its_twin_at_any_rate_and_scale() {
    let shortened = RateMatching::new(&(200..256).collect::<Vec<_>>(), &[]);
    let punctured = RateMatching::new(&[], &(0..128).map(|bit| u8::from(bit < 20)).collect::<Vec<_>>());
    for (code, snr) in [
        (code(1024, 512, 16), 1.75),
        (code(512, 32, 0), -8.0),
        (code(256, 230, 0), 7.0),
        (builder(256, 200, 100).rate_matching(shortened).systematic(true).build().unwrap(), 1.5),
        (builder(128, 128, 40).rate_matching(punctured).bit_reversed(true).build().unwrap(), 0.0),
    ] {
        for scale in [0.5, 1.0, 8.0] {
            let pool: Vec<Frame> = frames(&code, snr, 5).map(|frame| scaled(frame, scale)).take(150).collect();
            for tally in against_twin(&code, "sc", &pool) {
                let case = format!("({}, {}) scaled by {scale}: {tally:?}", code.length(), code.k());
                assert!((3..140).contains(&tally.twin_errors), "{case}");
                // Large LLRs leave the probabilities of the twin's wrong paths at zero.
                assert!(tally.errors <= tally.twin_errors + 1 && (scale > 1.0 || tally.different <= 1), "{case}");
            }
        }
    }
}

#[test]
fn sc_decides_as_its_twin_on_any_frozen_set() {
    for code in arbitrary_codes() {
        let pool: Vec<Frame> = frames(&code, 6.0, 7).take(100).collect();
        for tally in against_twin(&code, "sc", &pool) {
            assert!(tally.different <= 1, "{code:?}: {tally:?}");
        }
    }
}

#[test]
fn the_genie_corrects_one_error_and_no_more() {
    // Shortened bits make many lost frames clean, and those are tried again at another scale.
    let shortened: Vec<usize> = (100..128).collect();
    let code = builder(128, 100, 60).rate_matching(RateMatching::new(&shortened, &[])).build().unwrap();
    let [fast, plain] = ["sco", "sco:exact=true"].map(|text| {
        let mut decoder = build(&code, text);
        frames(&code, 3.0, 8).take(3000).filter(|frame| frame.decode(&mut *decoder).0 != frame.message).count()
    });
    assert!(plain > 50 && fast.abs_diff(plain) <= 2, "{fast} errors against {plain}");
}

#[test]
fn lists_lose_nothing_and_count_the_same_nodes() {
    for (code, snr, text) in [
        (code(256, 128, 8), 1.0, "scl:list=3"),
        (code(256, 128, 8), 1.0, "scl:list=8"),
        (code(128, 100, 0), 4.0, "scl:list=8"),
        (code(128, 32, 11), -4.0, "scl:list=20"),
        (code(128, 64, 8), 0.0, "scl:list=32,adaptive=true"),
        (code(128, 64, 8), 0.5, "scl:list=64,delta1=1e-3"),
        (code(128, 64, 8), 0.5, "scl:list=12,delta2=0.05"),
    ] {
        let pool: Vec<Frame> = frames(&code, snr, 6).take(300).collect();
        for tally in against_twin(&code, text, &pool) {
            assert!(tally.twin_errors > 20 && tally.errors * 100 <= tally.twin_errors * 105 + 100, "{text}: {tally:?}");
            let slack = if text.contains(',') { 0.1 } else { 0.0 };
            assert!((tally.work - 1.0).abs() <= slack, "{text}: {tally:?}");
        }
    }
}

/// `decode` drops the paths that cannot beat SC's codeword, and `decode_list` keeps them.
#[test]
fn a_long_list_finds_a_codeword_as_likely_as_the_best_of_all_its_paths() {
    for (code, snr) in [(code(256, 128, 0), 2.0), (code(128, 64, 6), 2.0), (code(512, 40, 0), -8.0)] {
        let (mut sc, mut list) = (build(&code, "sc"), ListDecoder::new(&code, &spec("scl:list=24")).unwrap());
        let mut beats_sc = 0;
        for (frame, scale) in frames(&code, snr, 10).zip([0.3, 1.0, 8.0].into_iter().cycle()).take(600) {
            let frame = scaled(frame, scale);
            let (found, outcome) = frame.decode(&mut list);
            let all = list.decode_list(Soft::BitLlrs(&frame.llrs)).unwrap();
            let Some(best) = all.iter().find(|path| path.crc_ok() != Some(false)) else { continue };
            let metric = |message: &[u8]| frame.log_posterior(&encode(&code, message));
            assert!(metric(&found) > metric(best.message()) - 1e-3 && outcome.crc_ok != Some(false));
            assert_eq!(outcome.work, all.work());
            beats_sc += usize::from(found != frame.decode(&mut *sc).0);
        }
        assert!(beats_sc > 10, "{beats_sc}");
    }
}

/// Random messages through a channel that gives a sent 0 the LLR `llr(uniform number)`, and a sent 1 the opposite.
fn discrete_frames(code: &Code, count: usize, llr: impl Fn(f64) -> f32) -> Vec<Frame> {
    let mut rng = ChaCha8Rng::seed_from_u64(11);
    let send = |Frame { message, .. }| {
        // Adding 0 takes the sign from an erasure.
        let receive = |&bit: &u8| llr(rng.random()) * (1.0 - 2.0 * f32::from(bit)) + 0.0;
        Frame { llrs: encode(code, &message).iter().map(receive).collect(), message }
    };
    frames(code, 0.0, 11).take(count).map(send).collect()
}

#[test]
fn a_tie_is_lost_half_of_the_time() {
    let code = code(4, 1, 0);
    let erased = discrete_frames(&code, 20_000, |draw| if draw < 0.5 { 0.0 } else { f32::INFINITY });
    let flipped = discrete_frames(&code, 20_000, |draw| if draw < 0.25 { -1.1 } else { 1.1 });
    // Of four copies, all are erased; or three or four are flipped, or two. The ties count half.
    for (pool, bler) in [(erased, 0.0625 / 2.0), (flipped, (13.0 + 54.0 / 2.0) / 256.0)] {
        for text in ["sc", "scl:list=2", "scl:list=16"] {
            let mut decoder = build(&code, text);
            let errors = pool.iter().filter(|frame| frame.decode(&mut *decoder).0 != frame.message).count();
            assert!((errors as f64 / pool.len() as f64 / bler - 1.0).abs() < 0.12, "{text}: {errors}");
        }
    }
}

#[test]
fn discrete_channels_cost_no_more_errors_than_the_twin_makes() {
    let code = code(64, 32, 6);
    let erased = discrete_frames(&code, 1000, |draw| if draw < 0.5 { 0.0 } else { f32::INFINITY });
    let flipped = discrete_frames(&code, 1000, |draw| if draw < 0.11 { -2.1 } else { 2.1 });
    for (pool, text) in [&erased, &flipped].into_iter().flat_map(|pool| ["sc", "scf", "scl"].map(|text| (pool, text))) {
        for tally in against_twin(&code, text, pool) {
            // Ties go to other words than the twin's, so the two counts differ by chance.
            let ratio = tally.errors as f64 / tally.twin_errors as f64;
            assert!(tally.twin_errors > 200 && (0.9..1.1).contains(&ratio), "{text}: {tally:?}");
        }
    }
}

#[test]
fn a_full_list_holds_every_codeword_with_its_posterior() {
    for code in arbitrary_codes() {
        let mut decoder = ListDecoder::new(&code, &spec(&format!("scl:list={}", 1 << code.k()))).unwrap();
        for frame in frames(&code, -2.0, 8).take(5) {
            let mut expected: Vec<(f64, Vec<u8>)> = all_messages(code.k())
                .map(|message| (frame.log_posterior(&encode(&code, &message)), message))
                .collect();
            expected.sort_by(|a, b| b.0.total_cmp(&a.0));
            let list = decoder.decode_list(Soft::BitLlrs(&frame.llrs)).unwrap();
            assert_eq!(list.len(), expected.len());
            for (entry, (metric, message)) in list.iter().zip(&expected) {
                assert!(entry.message() == message && (entry.log_metric() - metric).abs() < 1e-4, "{code:?}");
            }
        }
    }
}

/// The codewords are (c + w, w), for a constant c and any word w of 128 bits, or any of even weight.
#[test]
fn a_long_free_or_parity_node_gives_its_likeliest_words() {
    for (is_even, size) in [(false, 6), (true, 6), (false, 20), (true, 20)] {
        let mut info_bits = [vec![0; 127], vec![1; 129]].concat();
        info_bits[128] = u8::from(!is_even);
        let code = Code::builder(Field::new(2).unwrap(), &info_bits).build().unwrap();
        let mut decoder = ListDecoder::new(&code, &spec(&format!("scl:list={size}"))).unwrap();
        for frame in frames(&code, 3.0, 12).take(5) {
            // At this SNR c is certain.
            let (sent, (a, b)) = (encode(&code, &frame.message), frame.llrs.split_at(128));
            let llrs: Vec<f32> =
                a.iter().zip(b).map(|(a, b)| if sent[0] == sent[128] { b + a } else { b - a }).collect();
            let mut weakest: Vec<f32> = llrs.iter().map(|llr| llr.abs()).collect();
            weakest.sort_by(f32::total_cmp);
            let parity = llrs.iter().filter(|&&llr| llr < 0.0).count() as u32 % 2;
            let flips = (0u32..1 << 12).filter(|flips| !is_even || flips.count_ones() % 2 == parity);
            let mut costs: Vec<f32> =
                flips.map(|flips| (0..12).map(|bit| (flips >> bit & 1) as f32 * weakest[bit]).sum()).collect();
            costs.sort_by(f32::total_cmp);

            let list = decoder.decode_list(Soft::BitLlrs(&frame.llrs)).unwrap();
            let metrics: Vec<f64> =
                list.iter().map(|path| frame.log_posterior(&encode(&code, path.message()))).collect();
            assert_eq!(metrics.len(), size);
            for (metric, cost) in metrics.iter().zip(&costs).take(12) {
                assert!((metrics[0] - metric - f64::from(cost - costs[0])).abs() < 0.01, "{size}, even: {is_even}");
            }
        }
    }
}

#[test]
fn likelihoods_decode_like_llrs_at_any_scale() {
    for code in [code(4, 2, 0), code(128, 64, 0)] {
        for text in ["sc", "scl:list=4"] {
            let mut decoder = build(&code, text);
            for frame in frames(&code, 2.0, 9).take(30) {
                let (expected, logs) = (frame.decode(&mut *decoder).0, frame.symbol_logs(1));
                assert_eq!(frame.decode_from(Soft::SymbolLogLikelihoods(&logs), &mut *decoder).0, expected);
                for scale in [1e-36, 1e30] {
                    let linear: Vec<f32> = logs.iter().map(|log| scale * log.exp()).collect();
                    assert_eq!(frame.decode_from(Soft::SymbolLikelihoods(&linear), &mut *decoder).0, expected);
                }
            }
        }
    }
}

#[test]
fn a_decoder_reserves_about_the_memory_that_it_states() {
    let code = code(4096, 2048, 16);
    for text in ["sc", "scl:list=8", "scl:list=300", "bp"] {
        let reserved = allocation_counter::measure(|| drop(build(&code, text))).bytes_max as f64;
        let stated = spec(text).memory(&code) as f64;
        assert!((0.7..1.3).contains(&(reserved / stated)), "{text}: {reserved} bytes, not {stated}");
    }
}
