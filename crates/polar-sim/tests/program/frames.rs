//! `encode`, `decode` and `syndrome`. The dialects of their input are tested beside the readers.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use fec_core::{FrameRng, Snr};

use crate::harness::{Desk, stderr};

/// (61, 24) over GF(16) with a CRC; the last symbol is sent as one bit.
const CRC_CODE: &str = "format = 1\nq = 16\nalpha = 9\ncrc = { bits = 6, polynomial = 0x21 }\n\
    info_bits = [0, 0, 0, 1, 0, 1, 1, 4, 0, 1, 2, 4, 4, 4, 4, 4]\n\
    punctured_bits = [3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]\n";

fn desk() -> Desk {
    let desk = Desk::new();
    fs::write(desk.path("crc.toml"), CRC_CODE).unwrap();
    desk
}

/// Two messages of `k` bits, and their codewords.
fn encode(desk: &Desk, code: &str, k: usize) -> (String, String) {
    let message =
        |step: usize| (0..k).map(|i| if (i * step + i / 7).is_multiple_of(3) { '1' } else { '0' }).collect::<String>();
    let messages = format!("{}\n{}\n", message(1), message(2));
    fs::write(desk.path("messages.txt"), &messages).unwrap();
    (messages, desk.stdout(&format!("encode --code {code} messages.txt")))
}

fn write_llrs(desk: &Desk, codewords: &str, zero: &str, one: &str) {
    let llr = |bit| if bit == '0' { zero } else { one };
    let line = |codeword: &str| codeword.chars().map(llr).collect::<Vec<_>>().join(" ") + "\n";
    fs::write(desk.path("llrs.txt"), codewords.lines().map(line).collect::<String>()).unwrap();
}

#[test]
fn every_family_and_decoder_gives_the_messages_back() {
    let desk = desk();
    let polar = ["sc", "sc:exact=true", "scf:flips=5", "scl:list=4", "bp:iterations=20"];
    for (code, k, length, decoders) in [
        ("crc.toml", 24, 61, &polar[..]),
        ("5g:n=100,k=40,crc=11", 40, 100, &["sc", "scl:list=4"]),
        ("ldpc", 512, 1024, &["bp:iterations=5"]),
    ] {
        let (messages, codewords) = encode(&desk, code, k);
        assert!(codewords.lines().all(|codeword| codeword.len() == length));
        for (zero, one) in [("4.5", "-4.5"), ("Inf", "-Inf"), ("1e30", "-1e300")] {
            write_llrs(&desk, &codewords, zero, one);
            for decoder in decoders {
                let decoded = desk.stdout(&format!("decode --code {code} --decoder {decoder} llrs.txt"));
                assert_eq!(decoded, messages, "{code} {decoder} {zero}");
            }
        }
    }
}

#[test]
fn symbol_values_keep_their_meaning_at_any_scale_or_offset() {
    let desk = desk();
    let (messages, codewords) = encode(&desk, "crc.toml", 24);
    for (kind, sent, other) in
        [("log-likelihoods", "-1000000000000", "-1000000000009"), ("likelihoods", "1e-90", "1e-95")]
    {
        let row = |bits: &[u8]| {
            let symbol = usize::from_str_radix(&format!("{:0<4}", str::from_utf8(bits).unwrap()), 2).unwrap();
            (0..16).map(|value| if value == symbol { sent } else { other }).collect::<Vec<_>>().join(",") + "\n"
        };
        let rows: String = codewords.lines().flat_map(|codeword| codeword.as_bytes().chunks(4).map(row)).collect();
        fs::write(desk.path("symbols.csv"), rows).unwrap();
        assert_eq!(desk.stdout(&format!("decode --code crc.toml --input {kind} symbols.csv")), messages, "{kind}");
    }
    desk.refuses("decode --code crc.toml symbols.csv", "line 1: wrong length: expected 61 LLRs, found 16");
    desk.refuses("decode --code crc.toml --input likelihoods --flip-sign symbols.csv", "--flip-sign");
}

#[test]
fn the_sign_can_be_flipped_and_crc_failures_are_told_by_frame() {
    let desk = desk();
    let (messages, codewords) = encode(&desk, "crc.toml", 24);
    write_llrs(&desk, &codewords, "-3", "3");
    assert_eq!(desk.stdout("decode --code crc.toml --flip-sign llrs.txt"), messages);

    let garbled: String = codewords.lines().next().unwrap().chars().rev().collect();
    write_llrs(&desk, &format!("\n{garbled}\n{codewords}"), "3", "-3");
    let output = desk.polar_sim("decode --code crc.toml --status llrs.txt").output().unwrap();
    assert!(output.status.success());
    assert_eq!(stderr(&output), "frame 1 (line 2) failed the CRC\n1 of 3 frames failed the CRC\n");
    let stdout = String::from_utf8(output.stdout).unwrap();
    assert_eq!(stdout.lines().map(|line| &line[24..]).collect::<Vec<_>>(), ["\tfail\t1", "\tpass\t1", "\tpass\t1"]);
}

#[test]
fn noise_fails_the_checks_of_an_ldpc_code() {
    let desk = desk();
    write_noisy_llrs(&desk, &format!("{:01024}\n", 0).repeat(2), 30.0, 15.0);
    let stderr = stderr_of(&desk, "decode --code ldpc llrs.txt");
    assert!(stderr.starts_with("frame 1 (line 1) failed the parity checks\nframe 2 "), "{stderr}");
}

#[test]
fn soft_output_has_the_sign_of_the_input() {
    let desk = desk();
    let (messages, codewords) = encode(&desk, "crc.toml", 24);
    for (flag, zero, one) in [("", "3", "-3"), ("--flip-sign", "-3", "3")] {
        write_llrs(&desk, &codewords, zero, one);
        for (wanted, bits) in [("message-posterior", &messages), ("code-extrinsic", &codewords)] {
            let soft = desk
                .stdout(&format!("decode --code crc.toml --decoder bp:iterations=9 --soft {wanted} {flag} llrs.txt"));
            let bit = |llr: &str| if llr.starts_with('-') == one.starts_with('-') { '1' } else { '0' };
            let decided: String = soft.lines().flat_map(|line| line.split(' ').map(bit).chain(['\n'])).collect();
            assert_eq!(&decided, bits, "{wanted} {flag}");
        }
    }
    desk.refuses("decode --code crc.toml --soft code-posterior llrs.txt", "--soft needs --decoder bp");
}

#[test]
fn a_bad_frame_ends_the_run_and_keeps_the_frames_before_it() {
    let desk = desk();
    fs::write(desk.path("llrs.txt"), format!("{}\n{}NaN\n", "2 ".repeat(64), "2 ".repeat(63))).unwrap();
    let output = desk.polar_sim("decode --code code.toml llrs.txt").output().unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 31));
    assert_eq!(stderr(&output), "error: llrs.txt: line 2: value 64 is NaN\n");
    desk.refuses("decode --code code.toml absent.txt", "absent.txt: cannot open");
    desk.refuses("decode --code code.toml .", "cannot open");
    desk.refuses("decode --code code.toml --decoder sco llrs.txt", "only simulate");
    desk.refuses("encode --code code.toml llrs.txt", "line 1: value 1, \"2\", is not a bit");
}

#[test]
fn a_raw_file_is_known_by_its_extension_only() {
    let desk = desk();
    for name in ["llrs.f32", "llrs.bin"] {
        fs::write(desk.path(name), 2.5f32.to_le_bytes().repeat(64)).unwrap();
    }
    assert_eq!(desk.stdout("decode --code code.toml llrs.f32"), "0".repeat(30) + "\n");
    desk.refuses("decode --code code.toml llrs.bin", "--input-format f32");
}

#[test]
fn a_pipe_is_answered_frame_by_frame_until_its_reader_leaves() {
    let desk = desk();
    let (message, codeword, llrs) = ("0".repeat(30), "0".repeat(64), "2.5 ".repeat(64));
    for (command, question, expected) in [
        ("encode", &message, &codeword),
        ("decode", &llrs, &message),
        ("decode --decoder sc:rule=min-sum,bits=6", &llrs, &message),
    ] {
        let mut child = desk.polar_sim(&format!("{command} --code code.toml")).stdin(Stdio::piped()).spawn().unwrap();
        let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        let mut answer = String::new();
        writeln!(input, "{question}").unwrap();
        output.read_line(&mut answer).unwrap();
        assert_eq!(answer, format!("{expected}\n"), "{command}");

        drop(output);
        while writeln!(input, "{question}").is_ok() {}
        let end = child.wait_with_output().unwrap();
        assert_eq!(end.status.code(), Some(0), "{command}: {}", stderr(&end));
        assert!(command != "encode" || end.stderr.is_empty(), "{}", stderr(&end));
    }
}

fn stderr_of(desk: &Desk, arguments: &str) -> String {
    let output = desk.polar_sim(arguments).output().unwrap();
    assert!(output.status.success(), "{arguments}: {}", stderr(&output));
    stderr(&output)
}

/// Gaussian noise of this deviation on the codewords, as LLRs times `scale`.
fn write_noisy_llrs(desk: &Desk, codewords: &str, sigma: f32, scale: f32) {
    let mut rng = FrameRng::new(1, Snr::from_db(0.0).unwrap(), 0);
    let line = |codeword: &str| {
        let mut noise = vec![0.0; codeword.len()];
        rng.fill_normal(&mut noise);
        let llr = |(bit, noise): (char, f32)| {
            scale * 2.0 * (if bit == '0' { 1.0 } else { -1.0 } + sigma * noise) / sigma.powi(2)
        };
        codeword.chars().zip(noise).map(|pair| format!("{} ", llr(pair))).collect::<String>() + "\n"
    };
    fs::write(desk.path("llrs.txt"), codewords.lines().map(line).collect::<String>()).unwrap();
}

#[test]
fn a_flipped_sign_is_named_and_noise_is_not_taken_for_it() {
    let desk = desk();
    for (code, k, copies) in [("paper", 512, 1), ("code.toml", 30, 10)] {
        let codewords = encode(&desk, code, k).1.repeat(copies);
        let decode = |flag| stderr_of(&desk, &format!("decode --code {code} {flag} llrs.txt"));
        write_noisy_llrs(&desk, &codewords, 0.7, -1.0);
        assert!(decode("").contains("opposite sign; give --flip-sign"), "{code}");
        assert_eq!(decode("--flip-sign"), "");
        write_noisy_llrs(&desk, &codewords, 0.7, 1.0);
        assert!(decode("--flip-sign").contains("leave out --flip-sign"), "{code}");
        write_noisy_llrs(&desk, &codewords, 30.0, 500.0);
        for warning in [decode(""), decode("--flip-sign")] {
            assert!(warning.contains("do not look like noisy words of this code"), "{code}: {warning}");
        }
    }
}

#[test]
fn a_bit_reversed_codeword_and_a_mat_file_give_the_same_message() {
    let (desk, folder) = (desk(), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/reversed-codeword"));
    for name in ["code.toml", "natural.llr", "natural.mat", "reversed.llr"] {
        fs::copy(format!("{folder}/{name}"), desk.path(name)).unwrap();
    }
    fs::write(desk.path("reversed.toml"), fs::read_to_string(desk.path("code.toml")).unwrap() + "bit_reversed = true")
        .unwrap();
    for input in ["code.toml natural.llr", "code.toml natural.mat --variable llr", "reversed.toml reversed.llr"] {
        for decoder in ["sc", "scl:list=4", "bp"] {
            assert_eq!(desk.stdout(&format!("decode --decoder {decoder} --code {input}")), "10110010\n", "{input}");
        }
    }
    desk.refuses("decode --code code.toml natural.mat --variable y", "the file holds llr (1×16)");
}

#[test]
fn the_codes_own_decoder_is_the_default() {
    let desk = desk();
    fs::write(desk.path("own.toml"), format!("decoder = \"scl:list=4\"\n{CRC_CODE}")).unwrap();
    write_llrs(&desk, &encode(&desk, "own.toml", 24).1, "1", "-1");
    let with = |decoder| desk.stdout(&format!("decode --code own.toml --status llrs.txt {decoder}"));
    assert_eq!(with(""), with("--decoder scl:list=4"));
    assert_ne!(with(""), with("--decoder sc"));
}

#[test]
fn an_empty_input_draws_a_warning() {
    for command in ["encode", "decode", "syndrome"] {
        assert!(stderr_of(&desk(), &format!("{command} --code code.toml")).contains("standard input holds no frames"));
    }
}

#[test]
fn any_word_comes_back_from_its_syndrome() {
    let desk = desk();
    let word = |step: usize| (0..61).map(|i| if (i * i + step) % 7 < 3 { '1' } else { '0' }).collect::<String>() + "\n";
    let words = word(0) + &word(1);
    fs::write(desk.path("words.txt"), &words).unwrap();
    let syndromes = desk.stdout("syndrome --code crc.toml words.txt");
    assert_eq!(syndromes.lines().map(str::len).collect::<Vec<_>>(), [61 - 24; 2]);
    write_noisy_llrs(&desk, &words, 0.65, 1.0);
    let decode = "decode --code crc.toml --decoder scl:list=8 --syndrome syndromes.txt llrs.txt";
    for (count, status, message) in [(38, 2, "no syndrome left"), (76, 0, ""), (114, 2, "more syndromes than the 2")] {
        fs::write(desk.path("syndromes.txt"), &syndromes.repeat(2)[..count]).unwrap();
        let output = desk.polar_sim(decode).output().unwrap();
        assert_eq!(output.status.code(), Some(status));
        assert!(stderr(&output).contains(message) && words.as_bytes().starts_with(&output.stdout));
        assert_eq!(output.stdout.len(), if count == 38 { 62 } else { 124 });
    }
    desk.refuses("syndrome --code ldpc words.txt", "ldpc: a reference code has no syndromes");
    desk.refuses("decode --code crc.toml --syndrome words.txt llrs.txt", "expected 37 bits, found 61");
    desk.refuses("decode --code crc.toml --syndrome -", "both come from standard input");
}

#[test]
fn doubt_is_the_last_column_and_a_rejected_frame_is_told() {
    let desk = desk();
    fs::write(desk.path("llrs.txt"), format!("{}\n{}\n", "5 ".repeat(64), "0.1 -0.2 0.3 0.1 ".repeat(16))).unwrap();
    let decode = "decode --code code.toml --decoder sc:reject=0.1 --status --doubt llrs.txt";
    let stdout = desk.stdout(decode);
    let rows: Vec<Vec<&str>> = stdout.lines().map(|line| line.split('\t').collect()).collect();
    assert_eq!([rows[0][1], rows[1][1]], ["pass", "fail"]);
    assert!(rows[0][3].parse::<f64>().unwrap() < 1e-3 && rows[1][3].parse::<f64>().unwrap() > 0.9, "{stdout}");
    assert!(stderr_of(&desk, decode).contains("frame 2 (line 2) failed the limit on doubt\n1 of 2 frames failed"));
    desk.refuses("decode --code code.toml --decoder bp --doubt llrs.txt", "gives no doubt");
}

#[test]
fn a_trace_holds_every_frame_and_replaces_no_input() {
    let desk = desk();
    let (messages, codewords) = encode(&desk, "code.toml", 30);
    write_llrs(&desk, &codewords, "2", "-2");
    let decode = "decode --code code.toml --decoder sc:rule=min-sum,bits=6,step=0.25 llrs.txt --trace";
    assert_eq!(desk.stdout(&format!("{decode} trace.txt")), messages);
    let trace = fs::read_to_string(desk.path("trace.txt")).unwrap();
    assert_eq!(trace.lines().filter(|line| line.starts_with("frame ")).count(), 2);
    desk.refuses(&format!("{decode} llrs.txt"), "is an input");
    desk.refuses("decode --code code.toml llrs.txt --trace trace.txt", "bits");
    assert_eq!(fs::read_to_string(desk.path("trace.txt")).unwrap(), trace);
}
