//! The planner's choices, and the memory of what a decoder builds later.

use nb_polar_code::Code;
use nb_polar_decode::{ListDecoder, Soft, SoftOutput};

use crate::support::*;

#[test]
fn the_plan_follows_the_code_and_the_options() {
    let (paper, binary) = (Code::preset("paper-crc16").unwrap(), small_code(2, &[0, 1, 1, 1], 1));
    let large_field = small_code(1024, &[0, 10], 3);
    let floats = "sum-product in f32 with rescaling";
    for (code, text, core) in [
        (&paper, "sc", floats),
        (&paper, "sc:rescale=false", "sum-product in f32, then the plain walk (sum-product)"),
        (&paper, "bp:rescale=false", "sum-product in f32, then plain BP"),
        (&paper, "scl:exact=true", "the plain walk (sum-product)"),
        (&paper, "scl:rule=min-sum", "the plain walk (min-sum)"),
        (&binary, "scl", "binary LLRs in f32"),
        (&binary, "sco", "binary LLRs in f32 with rescaling"),
        (&binary, "bp", "binary LLRs in f32 with rescaling"),
    ] {
        assert!(spec(text).plan(code).to_string().ends_with(core), "{text}: {}", spec(text).plan(code));
    }
    let has_bytes = |code, text| spec(text).plan(code).to_string().contains("bytes");
    assert_eq!(has_bytes(&paper, "scl:adaptive=true"), has_bytes(&paper, "sc"));
    assert!(!has_bytes(&paper, "scl") && !has_bytes(&paper, "sc:exact=true") && !has_bytes(&large_field, "sc"));
}

#[test]
fn a_referee_that_would_pass_the_memory_limit_is_an_error() {
    let code = small_code(32, &[5; 512], 1);
    let mut decoder = ListDecoder::new(&code, &spec("scl:list=32768,rule=min-sum,bits=6")).unwrap();
    let error = decoder.decode_soft(Soft::BitLlrs(&[1.0; 2560]), &mut SoftOutput::new(&code)).unwrap_err().to_string();
    assert!(error.contains("doubt") && error.contains("GiB"), "{error}");
    assert!(spec("scl:list=32768,rule=min-sum,bits=6,reject=0.1").build(&code).is_err());
}
