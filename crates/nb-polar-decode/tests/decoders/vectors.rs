//! The exact decoders against frames from independent implementations.

use std::path::Path;

use nb_polar_decode::Soft;
use serde_json::Value;

use crate::support::*;

fn bits(text: &Value) -> Vec<u8> {
    text.as_str().unwrap().bytes().map(|digit| digit - b'0').collect()
}

#[test]
fn exact_decoders_match_every_vector() {
    let mut compared = 0;
    for name in ["gf16_n16_k24_crc6", "gf64_n8_k21_staged", "gf256_n128_k512", "gf256_n128_k512_crc16"] {
        let code = vector_code(name);
        for line in std::fs::read_to_string(vector_file(&format!("{name}.jsonl"))).unwrap().lines() {
            let vector: Value = serde_json::from_str(line).unwrap();
            let llrs = serde_json::from_value(vector["llr"].clone()).unwrap();
            let frame = Frame { message: bits(&vector["message"]), llrs };
            for (decoder, expected) in vector["decoded"].as_object().unwrap() {
                let (decoded, outcome) = frame.decode(&mut *build(&code, decoder));
                assert_eq!(decoded, bits(expected), "{name}, {decoder}");
                assert_eq!(outcome.work, vector["work"][decoder].as_u64().unwrap_or(1), "{name}, {decoder}");
                compared += 1;
            }
        }
    }
    assert_eq!(compared, 24 * 4 + 24 * 3 + 6 * 3 + 8 * 4);
}

/// The data of a version 1 `.npy` file.
fn sionna(name: &str) -> Vec<u8> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/public/sionna").join(name);
    let file = std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    file[10 + usize::from(u16::from_le_bytes([file[8], file[9]]))..].to_vec()
}

#[test]
#[ignore = "needs Sionna's test data in ../shared/public"]
fn binary_sc_matches_sionna() {
    for k in [37, 110] {
        let code = small_code(2, &sionna(&format!("P_128_{k}_Avec.npy")), 1);
        let llrs = sionna(&format!("P_128_{k}_Lch.npy"));
        let llrs: Vec<f32> = llrs.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes) as f32).collect();
        let expected: Vec<u8> = sionna(&format!("P_128_{k}_uhat.npy")).into_iter().step_by(8).collect();
        let (mut decoder, mut decoded) = (build(&code, "sc:exact=true"), vec![0; 10 * k]);
        for (llrs, message) in llrs.chunks(128).zip(decoded.chunks_mut(k)) {
            decoder.decode(Soft::BitLlrs(llrs), message).unwrap();
        }
        assert_eq!(decoded, expected);
    }
}
