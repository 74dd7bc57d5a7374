//! Dynamic frozen bits in the accelerators and the min-sum models, against the reference.

use nb_polar_code::{Code, Crc};
use nb_polar_decode::{SimdLevel, Soft, SpecError};

use crate::support::*;

/// A Reed–Muller profile with some symbols half frozen, under a precoder, under parity rows, and under both.
fn constrained_codes(q: usize, n: usize) -> [Code; 3] {
    let (bits, border) = (q.ilog2() as usize, n.ilog2() / 2);
    let info_bits: Vec<u8> = (0..n)
        .map(|i| [0, bits / 2, bits][(i.count_ones() + 1).saturating_sub(border).min(2) as usize] as u8)
        .collect();
    let is_free = |bit: &usize| bit % bits >= bits - usize::from(info_bits[bit / bits]);
    let row = |bit: usize| {
        let sources = (0..bit / bits * bits).filter(is_free).filter(|source| (source * source + bit).is_multiple_of(5));
        std::iter::once(bit).chain(sources).collect()
    };
    let rows: Vec<Vec<usize>> = (0..n * bits).filter(|bit| !is_free(bit) && bit % 3 != 1).map(row).collect();
    let plain = small_code(q, &info_bits, (q / 2 + 1).min(q - 1) as u16).to_builder().crc(Crc::new(3, 0b11).unwrap());
    [plain.clone().precoder("1011011"), plain.clone().parity(&rows), plain.precoder("1011011").parity(&rows)]
        .map(|builder| builder.build().unwrap())
}

const DECODERS: [&str; 9] = [
    "sc",
    "scf:flips=5",
    "sco",
    "scl:list=4",
    "scl:list=12",
    "scl:list=4,delta1=1e-4,delta2=1e-3",
    "scl:list=4,adaptive=true",
    "scl:list=16,doubt=1e-3",
    "sc:reject=0.1",
];

#[test]
fn accelerators_follow_constraints_as_the_reference_does() {
    for (q, n) in [(2, 16), (2, 64), (2, 512), (4, 64), (16, 16), (128, 8)] {
        for code in constrained_codes(q, n) {
            let pool: Vec<Frame> =
                [2.0, 4.0, 7.0].into_iter().flat_map(|snr| frames(&code, snr, 31).take(12)).collect();
            for text in DECODERS {
                let mut reference = build(&code, &exact(text));
                let is_right: Vec<bool> =
                    pool.iter().map(|frame| frame.decode(&mut *reference).0 == frame.message).collect();
                assert!(is_right[24..].iter().all(|&is_right| is_right), "{text}, GF({q}), n = {n}");
                for level in SimdLevel::available() {
                    let mut fast = spec(text).build_at(&code, level).unwrap();
                    let lost = pool
                        .iter()
                        .zip(&is_right)
                        .filter(|(frame, is_right)| **is_right && frame.decode(&mut *fast).0 != frame.message);
                    assert!(lost.count() <= 1, "{text}, GF({q}), n = {n}, {}", level.name());
                }
            }
        }
    }
}

/// A long binary code in which over a thousand sums begin at the first information bit. Each goes on with bits of a distant
/// stretch, and some add a frozen bit that is always zero, or one that is dynamic itself.
fn code_with_many_open_sums() -> Code {
    let weight = |i: usize| (0..12).map(|digit| (i >> digit & 1) as f64 * 2f64.powf(digit as f64 / 4.0)).sum::<f64>();
    let info_bits: Vec<u8> = (0..4096).map(|i| u8::from(weight(i) > weight(4095) / 2.0)).collect();
    let (free, frozen): (Vec<usize>, Vec<usize>) = (0..4096).partition(|&i| info_bits[i] > 0);
    let (early, late) = frozen.split_at(frozen.len() - 1100);
    let row = |(j, &bit): (usize, &usize)| {
        let stretch = bit.saturating_sub(900).max(free[1])..bit - 600;
        let sources = free.iter().step_by(2).filter(|&source| stretch.contains(source) && (source * j) % 7 < 3);
        let frozen_source = [late[..j].last(), early.get(j), None][j % 3];
        [&bit, &free[0]].into_iter().chain(sources).chain(frozen_source).copied().collect()
    };
    let rows: Vec<Vec<usize>> = late.iter().enumerate().rev().map(row).collect();
    let code = small_code(2, &info_bits, 1).to_builder().parity(&rows).build().unwrap();
    assert!(code.constraints().unwrap().state_words() > 16);
    code
}

#[test]
fn many_open_sums_follow_their_paths() {
    let code = code_with_many_open_sums();
    let pool: Vec<Frame> = frames(&code, 1.1, 34).take(16).collect();
    for text in ["sc", "scl:list=4", "scl:list=12", "sc:rule=min-sum,bits=8", "scl:list=3,rule=min-sum,bits=8"] {
        let mut reference = build(&code, &exact(text));
        let is_right = |frame: &&Frame| frame.decode(&mut *reference).0 == frame.message;
        let solved: Vec<&Frame> = pool.iter().filter(is_right).collect();
        assert!(!solved.is_empty(), "{text}");
        for level in SimdLevel::available() {
            let mut fast = spec(text).build_at(&code, level).unwrap();
            assert!(solved.iter().all(|frame| frame.decode(&mut *fast).0 == frame.message), "{text}, {}", level.name());
        }
    }
    assert!(spec("scl").plan(&code).to_string().contains("binary"));
}

#[test]
fn the_shortest_binary_codes_take_constraints() {
    let plain = |info_bits: &[u8]| small_code(2, info_bits, 1).to_builder();
    for builder in [plain(&[1]).precoder("11"), plain(&[0, 1]).precoder("11"), plain(&[1, 0]).parity(&[vec![1, 0]])] {
        let code = builder.build().unwrap();
        for text in ["sc", "scl:list=2", "sc:reject=0.5", "scl:list=2,rule=min-sum,bits=6"] {
            let mut decoder = build(&code, text);
            assert!(
                frames(&code, 15.0, 35).take(8).all(|frame| frame.decode(&mut *decoder).0 == frame.message),
                "{text}"
            );
        }
    }
}

#[test]
fn doubt_counts_the_constrained_codewords() {
    for code in constrained_codes(2, 16).map(|code| code.to_builder().crc(None).build().unwrap()) {
        let words: Vec<_> = all_messages(code.k()).map(|message| encode(&code, &message)).collect();
        let (mut decoder, mut decoded) = (build(&code, "scl:list=32"), vec![0; code.k()]);
        for frame in frames(&code, -2.0, 32).take(20) {
            let doubt = decoder.decode_with_doubt(Soft::BitLlrs(&frame.llrs), &mut decoded).unwrap().doubt().unwrap();
            let total: f64 = words.iter().map(|word| frame.log_posterior(word).exp()).sum();
            let expected = 1.0 - frame.log_posterior(&encode(&code, &decoded)).exp() / total;
            assert!((doubt - expected).abs() < 1e-3, "{doubt} for {expected}");
        }
    }
}

#[test]
fn the_integer_models_follow_constraints_as_their_definition_does() {
    for code in [(2, 64), (8, 16)].into_iter().flat_map(|(q, n)| constrained_codes(q, n)) {
        for text in ["sc:", "scf:flips=4,", "scl:list=4,"].map(|start| format!("{start}rule=min-sum,bits=6")) {
            let [mut fast, mut definition] = [text.clone(), exact(&text)].map(|text| build(&code, &text));
            let mut right = 0;
            for frame in frames(&code, 3.0, 33).take(40) {
                let answer = frame.decode(&mut *fast);
                assert_eq!(answer, frame.decode(&mut *definition), "{text}");
                right += usize::from(answer.0 == frame.message);
            }
            assert!(right >= 25, "{text}: {right}");
        }
    }
}

#[test]
fn bp_refuses_constraints_by_name() {
    let [code, ..] = constrained_codes(4, 16);
    for text in ["bp", "bp:exact=true"] {
        let error = spec(text).build(&code).err().unwrap();
        assert!(matches!(error, SpecError::DynamicFrozenBits(_)) && error.to_string().contains("precoder"), "{error}");
    }
}
