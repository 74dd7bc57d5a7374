use nb_polar_code::Code;
use nb_polar_decode::{ListDecoder, Soft};

use crate::support::*;

fn assert_same_decisions(code: &Code, a: &str, b: &str) {
    let (mut first, mut second) = (build(code, a), build(code, b));
    for frame in frames(code, 0.0, 5).take(200) {
        assert_eq!(frame.decode(&mut *first).0, frame.decode(&mut *second).0, "{a} and {b}");
    }
}

#[test]
fn limiting_cases_are_sc_and_the_plain_list() {
    let code = vector_code("gf16_n16_k24_crc6");
    for (a, b) in [("scl:list=1", "sc"), ("scl:list=8,delta1=1,delta2=1", "sc"), ("scl:delta1=0,delta2=0", "scl")] {
        assert_same_decisions(&code, a, b);
        assert_same_decisions(&code, &exact(a), &exact(b));
    }
}

#[test]
fn a_full_list_is_maximum_likelihood_with_true_metrics() {
    let tiny = [
        small_code(2, &[0, 0, 0, 1, 0, 1, 1, 1], 1),
        small_code(8, &[0, 2, 3, 3], 3),
        small_code(16, &[1, 0, 4, 0], 6),
        small_code(256, &[0, 8], 29),
        small_code(32, &[5], 1),
    ];
    for code in tiny {
        let words: Vec<_> = all_messages(code.k()).map(|message| (encode(&code, &message), message)).collect();
        let full = format!("scl:list={}", words.len());
        for text in [full.clone(), exact(&full)] {
            let mut decoder = ListDecoder::new(&code, &spec(&text)).unwrap();
            for frame in frames(&code, -3.0, 6).take(40) {
                let best = words.iter().max_by(|a, b| frame.log_posterior(&a.0).total_cmp(&frame.log_posterior(&b.0)));
                assert_eq!(frame.decode(&mut decoder).0, best.unwrap().1, "{text}");
                let list = decoder.decode_list(Soft::BitLlrs(&frame.llrs)).unwrap();
                assert_eq!(list.len(), words.len());
                assert!(list.iter().is_sorted_by(|a, b| a.log_metric() >= b.log_metric()));
                for path in list.iter().take(4) {
                    assert!((path.log_metric() - frame.log_posterior(&encode(&code, path.message()))).abs() < 1e-2);
                }
            }
        }
    }
}

#[test]
fn bounding_the_search_by_sc_keeps_the_full_lists_answer() {
    for name in ["gf256_n128_k512", "gf256_n128_k512_crc16"] {
        let code = vector_code(name);
        let (mut decoder, mut sc) = (ListDecoder::new(&code, &spec("scl:list=8")).unwrap(), build(&code, "sc"));
        let mut improved = 0;
        for frame in frames(&code, 1.25, 7).take(150) {
            let ((answer, outcome), sc_answer) = (frame.decode(&mut decoder), frame.decode(&mut *sc).0);
            let list = decoder.decode_list(Soft::BitLlrs(&frame.llrs)).unwrap();
            let listed = list.iter().find(|path| path.crc_ok() != Some(false)).or(list.iter().next()).unwrap();
            let list_lost_sc = answer == sc_answer && list.iter().all(|path| path.message() != sc_answer);
            assert!(answer == listed.message() || list_lost_sc);
            assert_eq!((outcome.work, list.work()), (695, 695));
            improved += i32::from(answer == frame.message && sc_answer != frame.message);
        }
        assert!(improved > 10);
    }
}

#[test]
fn a_list_of_1024_runs_and_memory_is_linear_in_the_list() {
    let code = vector_code("gf16_n16_k24_crc6");
    let frame = frames(&code, 2.0, 8).next().unwrap();
    let mut decoder = ListDecoder::new(&code, &spec("scl:list=1024")).unwrap();
    let list = decoder.decode_list(Soft::BitLlrs(&frame.llrs)).unwrap();
    assert!(list.len() == 1024 && list.iter().any(|path| path.message() == frame.message));
    let memory = |list: usize| spec(&format!("scl:list={list}")).memory(&code);
    assert_eq!(memory(3000) - memory(2000), memory(2000) - memory(1000));
}
