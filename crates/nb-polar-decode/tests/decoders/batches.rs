//! A batch gives each frame the answer that it gets alone, whether or not lanes decode it.

use nb_polar_code::{Code, Crc, Field, RateMatching};
use nb_polar_decode::syndrome::SyndromeDecoder;
use nb_polar_decode::{DecodeError, Decoder, ListDecoder, Outcome, SimdLevel, Soft};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

/// More than the widest vector has lanes, and no multiple of any.
const FRAMES: usize = 83;

/// The kinds of code that take different ways through the lanes.
const KINDS: usize = 7;

/// A code of rate about 1/2 with random constants, whose symbols are freed in the order of their polarization weights.
fn code(q: usize, n: usize, kind: usize) -> Code {
    let (field, rng) = (Field::new(q).unwrap(), &mut ChaCha8Rng::seed_from_u64((q + n + kind) as u64));
    let (bits, stages) = (field.bits() as usize, n.ilog2() as usize);
    let weight = |i: usize| (0..stages).map(|bit| (i >> bit & 1) as f64 * 2f64.powf(bit as f64 / 4.0)).sum::<f64>();
    let share = |i: usize| (weight(i) - weight(n - 1) / 2.0 + 0.5).clamp(0.0, 1.0);
    let mut info_bits: Vec<u8> = (0..n).map(|i| (share(i) * bits as f64).round() as u8).collect();
    let mut units = |count: usize| -> Vec<u16> { (0..count).map(|_| rng.random_range(1..q as u16)).collect() };
    let (alpha, beta, multipliers) = (units(stages), units(stages), units(n));
    let plain = Code::builder(field, &info_bits).alpha(&alpha);
    let mixed = plain.clone().beta(&beta).multipliers(&multipliers).crc(Crc::standard(3).unwrap());
    let first_free = |i: usize| (i + 1) * bits - usize::from(info_bits[i]);
    let free_before = |i: usize| (0..i).flat_map(|j| first_free(j)..(j + 1) * bits).step_by(2);
    let rows: Vec<Vec<usize>> = (0..n)
        .filter(|&i| first_free(i) > i * bits && i % 3 != 0)
        .map(|i| [i * bits].into_iter().chain(free_before(i)).collect())
        .collect();
    match kind {
        0 => plain,
        1 => mixed,
        2 => mixed.precoder("1011011"),
        3 => mixed.parity(&rows).precoder((q > 2).then_some("111")),
        4 => {
            info_bits.iter_mut().for_each(|free| *free = if *free > 0 { bits as u8 } else { 0 });
            mixed.info_bits(&info_bits).systematic(true)
        }
        5 => {
            let mut punctured = vec![0; n];
            (info_bits[n - 1], punctured[0]) = (0, bits as u8);
            mixed.info_bits(&info_bits).rate_matching(RateMatching::new(&[n - 1], &punctured)).bit_reversed(true)
        }
        _ => {
            let payload = info_bits.iter().map(|&free| usize::from(free)).sum();
            let punctured: Vec<u8> = (0..n).map(|j| u8::from(j == 1)).collect();
            mixed
                .payload_order(&(0..payload).rev().collect::<Vec<_>>())
                .rate_matching(RateMatching::new(&[], &punctured))
        }
    }
    .build()
    .unwrap()
}

/// Frames from hopeless to clean, some at a wrong scale, some on the boundaries between costs, some with certain bits.
fn llrs(code: &Code, count: usize) -> Vec<Frame> {
    let mut sources = [-1.0, 2.0, 3.5, 5.0].map(|snr_db| frames(code, snr_db, 22));
    let mut all: Vec<Frame> = (0..count).map(|i| sources[i % 4].next().unwrap()).collect();
    for (i, frame) in all.iter_mut().enumerate() {
        for (j, llr) in frame.llrs.iter_mut().enumerate() {
            *llr = match i % 11 {
                0 => *llr * 6.0,
                1 => *llr * 2.5,
                2 => (*llr * 8.0).round() / 8.0,
                3 => (*llr / 0.15).round() * 0.15,
                4 if j % 9 == 0 => *llr * f32::INFINITY,
                5 if j % 9 == 0 => *llr * 0.0,
                _ => *llr,
            };
        }
    }
    all
}

type Answers = Vec<(Vec<u8>, Outcome)>;

fn alone(decoder: &mut dyn Decoder, k: usize, frames: &[Soft<'_>]) -> Answers {
    let answer = |&frame: &Soft<'_>| {
        let mut message = vec![2; k];
        let outcome = decoder.decode(frame, &mut message).unwrap();
        (message, outcome)
    };
    frames.iter().map(answer).collect()
}

fn together(decoder: &mut dyn Decoder, k: usize, frames: &[Soft<'_>]) -> Answers {
    let (mut messages, mut outcomes) = (vec![2; k * frames.len()], Vec::new());
    decoder.decode_batch(frames, &mut messages, &mut outcomes).unwrap();
    messages.chunks(k).map(<[u8]>::to_vec).zip(outcomes).collect()
}

fn assert_same(found: &Answers, expected: &Answers, case: &str) {
    assert_eq!(found.len(), expected.len(), "{case}");
    (0..found.len()).for_each(|frame| assert_eq!(found[frame], expected[frame], "{case}, frame {frame}"));
}

/// The decoder at each instruction set that has lanes.
fn with_lanes(code: &Code, text: &str) -> Vec<(String, Box<dyn Decoder>)> {
    let build = |level: SimdLevel| {
        (format!("{text} at {} on {code:?}", level.name()), spec(text).build_at(code, level).unwrap())
    };
    SimdLevel::available().into_iter().map(build).filter(|(_, decoder)| decoder.batch_size() > 1).collect()
}

fn has_lanes() -> bool {
    !SimdLevel::best().name().starts_with("SSE")
}

#[test]
fn min_sum_gives_the_bits_of_its_definition_in_lanes() {
    let formats = [
        "bits=6",
        "bits=8,step=0.05",
        "bits=3,step=1,keep=3,offset=1",
        "bits=7,step=0.3,keep=1",
        "bits=1,step=2",
        "bits=9,step=0.02",
        "bits=12,step=1,keep=3",
        "bits=23,step=2e-6",
        "bits=32,step=1e-4,keep=5",
        "",
        "keep=3,offset=0.7",
    ];
    let algorithms = [
        "sc:",
        "scl:list=3,",
        "scl:list=5,delta1=0.02,",
        "scl:list=4,delta2=0.3,",
        "scl:list=8,adaptive=true,",
        "scl:list=6,adaptive=true,delta1=1e-3,delta2=0.05,",
        "scf:flips=2,",
        "scf:flips=70,",
        "scl:list=4,reject=0.1,",
    ];
    let (mut turn, mut cases) = (0, 0);
    for (q, n) in [(2, 128), (2, 16), (4, 32), (8, 16), (16, 8), (32, 8), (256, 4)] {
        for kind in 0..if q == 256 { 2 } else { KINDS } {
            let (code, bits) = (code(q, n, kind), q.ilog2() as usize);
            let given = llrs(&code, if q < 32 { FRAMES } else { 18 });
            let finite = |frame: &Frame| Frame {
                message: vec![],
                llrs: frame.llrs.iter().map(|llr| llr.clamp(-1e3, 1e3)).collect(),
            };
            let logs: Vec<_> = given.iter().filter(|_| kind < 6).map(|frame| finite(frame).symbol_logs(bits)).collect();
            let likelihoods: Vec<Vec<f32>> =
                logs.iter().map(|logs| logs.iter().map(|log| log.min(80.0).exp()).collect()).collect();
            for _ in 0..if q < 32 { 9 } else { 2 } {
                turn += 1;
                let algorithm = algorithms[if code.crc().is_some() { turn % 9 } else { turn % 4 }];
                let text = format!("{algorithm}rule=min-sum,{}", formats[turn % 11]);
                let text = text.trim_end_matches(',');
                let frame = |i: usize| match (turn % 7, logs.get(i)) {
                    (0 | 1, Some(logs)) if i.is_multiple_of(2) => Soft::SymbolLogLikelihoods(logs),
                    (0 | 1, Some(_)) if i != 7 => Soft::SymbolLikelihoods(&likelihoods[i]),
                    _ => Soft::BitLlrs(&given[i].llrs),
                };
                let frames: Vec<_> = (0..given.len()).map(frame).collect();
                // With `exact=true`, floats are `f64`, and so is the doubt. `ListDecoder` never has lanes, nor does SSE2.
                let mut plain = match text.contains("bits") && !text.contains("reject") {
                    true => build(&code, &exact(text)),
                    false if text.starts_with("scl") => Box::new(ListDecoder::new(&code, &spec(text)).unwrap()),
                    false => spec(text).build_at(&code, *SimdLevel::available().last().unwrap()).unwrap(),
                };
                let expected = alone(&mut *plain, code.k(), &frames);
                for (case, mut decoder) in with_lanes(&code, text) {
                    cases += 1;
                    assert_same(&together(&mut *decoder, code.k(), &frames), &expected, &case);
                    assert_same(&alone(&mut *decoder, code.k(), &frames[..2]), &expected[..2].to_vec(), &case);
                }
            }
        }
    }
    assert!(cases > turn * 3 / 4 || !has_lanes(), "{cases} of {turn}");
}

#[test]
fn the_default_decoders_answer_a_batch_as_they_answer_its_frames() {
    for (q, n) in [(2, 256), (2, 16), (4, 64), (8, 32), (16, 32)] {
        for kind in 0..KINDS {
            let code = code(q, n, kind);
            let given = llrs(&code, 4 * FRAMES);
            let frames: Vec<_> = given.iter().map(|frame| Soft::BitLlrs(&frame.llrs)).collect();
            let other = ["sc:reject=0.1", "scf:flips=2", "scl:list=2,adaptive=true"][kind % 3];
            assert_eq!(with_lanes(&code, other).is_empty(), !has_lanes(), "{other} on {code:?}");
            for (case, mut decoder) in ["sc", other].into_iter().flat_map(|text| with_lanes(&code, text)) {
                let expected = alone(&mut *decoder, code.k(), &frames);
                assert_same(&together(&mut *decoder, code.k(), &frames), &expected, &case);
            }
        }
    }
}

#[test]
fn the_first_bad_frame_ends_a_batch_and_nothing_is_allocated() {
    let code = code(4, 32, 1);
    let mut given = llrs(&code, FRAMES);
    (given[70].llrs[5], given[75].llrs[1]) = (f32::NAN, f32::NAN);
    let frames: Vec<_> = given.iter().map(|frame| Soft::BitLlrs(&frame.llrs)).collect();
    for text in ["sc", "sc:reject=0.1", "scl:list=4,rule=min-sum,bits=6", "scf:rule=min-sum", "bp"] {
        let (mut decoder, mut messages) = (build(&code, text), vec![0; FRAMES * code.k()]);
        let mut outcomes = Vec::with_capacity(FRAMES);
        let allocations = allocation_counter::measure(|| {
            let refusal = decoder.decode_batch(&frames, &mut messages, &mut outcomes);
            assert_eq!((refusal, outcomes.len()), (Err(DecodeError::NotANumber { index: 5 }), 70), "{text}");
        });
        assert_eq!(allocations.count_total, 0, "{text}");
        let short = [&frames[..20], &[Soft::BitLlrs(&[1.0])]].concat();
        let refusal = decoder.decode_batch(&short, &mut messages[..21 * code.k()], &mut outcomes);
        assert!(matches!(refusal, Err(DecodeError::WrongLength { .. })) && outcomes.len() == 90, "{text}");
    }
}

#[test]
fn a_batch_of_syndromes_gives_the_words_of_its_frames() {
    let (code, rng) = (code(4, 32, 0), &mut ChaCha8Rng::seed_from_u64(1));
    let (length, each, mut given) = (code.length(), code.length() - code.k(), llrs(&code, FRAMES));
    given[80].llrs[9] = f32::NAN;
    let frames: Vec<_> = given.iter().map(|frame| Soft::BitLlrs(&frame.llrs)).collect();
    let syndromes: Vec<u8> = (0..FRAMES * each).map(|_| rng.random_range(0..2)).collect();
    let mut decoder = SyndromeDecoder::new(&code, build(&code, "sc:rule=min-sum,bits=6")).unwrap();
    let (mut words, mut outcomes, mut word) = (vec![2; FRAMES * length], Vec::new(), vec![2; length]);
    let refusal = decoder.decode_batch(&frames, &syndromes, &mut words, &mut outcomes);
    assert_eq!((refusal, outcomes.len()), (Err(DecodeError::NotANumber { index: 9 }), 80));
    for (i, &outcome) in outcomes.iter().enumerate() {
        assert_eq!(decoder.decode(frames[i], &syndromes[i * each..][..each], &mut word), Ok(outcome));
        assert_eq!(word, words[i * length..][..length], "frame {i}");
    }
}

/// The list decides its nodes whole and the plain walk bit by bit, so now and then they keep different paths.
#[test]
fn binary_doubts_are_those_of_the_plain_walk() {
    for (kind, text) in
        [(0, "scl:list=1"), (1, "sc"), (2, "scl:list=4"), (5, "scl:list=12"), (0, "scl:list=32,doubt=1e-3")]
    {
        let code = code(2, 128, kind);
        let (mut fast, mut plain, mut message) = (build(&code, text), build(&code, &exact(text)), vec![0; code.k()]);
        let mut ratios: Vec<f64> = (frames(&code, 1.5, 3).take(60))
            .map(|frame| {
                let mut doubt = |decoder: &mut dyn Decoder| {
                    decoder.decode_with_doubt(Soft::BitLlrs(&frame.llrs), &mut message).unwrap().doubt().unwrap()
                        + 1e-12
                };
                (doubt(&mut *fast) / doubt(&mut *plain)).ln().abs()
            })
            .collect();
        ratios.sort_by(f64::total_cmp);
        assert!(ratios[30] < 0.02 && ratios[53] < 0.7, "{text}: {ratios:?}");
    }
}
