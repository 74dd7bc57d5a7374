//! BP's schedules, damping and stop rules.

use nb_polar_code::{Code, Crc};
use nb_polar_decode::{BpDecoder, SimdLevel, Soft, SoftOutput};

use crate::support::*;

/// Long enough to have active nodes at several heights, and with partly frozen symbols.
fn code() -> Code {
    let info_bits: Vec<u8> =
        (0..32u32).map(|i| [0, 0, 0, 2, 3, 3][i.count_ones() as usize] | u8::from(i == 24)).collect();
    small_code(8, &info_bits, 3).to_builder().crc(Crc::standard(8).unwrap()).build().unwrap()
}

#[test]
fn each_option_changes_the_decoder_just_as_it_changes_its_twin() {
    assert_options_change_both(&code(), -0.5);
    let info_bits: Vec<u8> = (0..128u32).map(|i| u8::from(i.count_ones() > 3 && ![15, 23, 27].contains(&i))).collect();
    assert_options_change_both(
        &small_code(2, &info_bits, 1).to_builder().crc(Crc::standard(8).unwrap()).build().unwrap(),
        1.5,
    );
}

#[test]
fn binary_bp_follows_its_twin_on_any_short_code() {
    for (n, pattern) in
        [(1, 1), (2, 2), (4, 0b1010), (4, 15), (8, 0b1110_1000), (8, 0b0101_0011), (16, 0xf5a1), (16, 0xffff)]
    {
        let code = small_code(2, &(0..n).map(|i| (pattern >> i & 1) as u8).collect::<Vec<_>>(), 1);
        for text in ["bp:iterations=4", "bp:iterations=4,schedule=scan,damping=0.5"] {
            let (mut fast, mut twin) = (build(&code, &format!("{text},rescale=false")), build(&code, &exact(text)));
            let differ = |frame: &Frame| frame.decode(&mut *fast) != frame.decode(&mut *twin);
            assert!(frames(&code, 2.0, 5).take(200).filter(differ).count() <= 1, "{text} on {pattern:b} of {n}");
        }
    }
}

fn assert_options_change_both(code: &Code, snr_db: f64) {
    let pool: Vec<Frame> = frames(code, snr_db, 21).take(100).collect();
    let mut seen = Vec::new();
    for options in
        ["", "damping=0.4", "stop=crc", "schedule=scan", "schedule=scan,damping=0.4", "schedule=scan,stop=crc"]
    {
        let text = format!("bp:iterations=6,{options}");
        let mut twin = build(code, &exact(&text));
        let expected: Vec<_> = pool.iter().map(|frame| frame.decode(&mut *twin)).collect();
        let differences = |other: &[_]| expected.iter().zip(other).filter(|(ours, theirs)| ours != theirs).count();
        for level in SimdLevel::available() {
            let mut fast = spec(&text).build_at(code, level).unwrap();
            let decoded: Vec<_> = pool.iter().map(|frame| frame.decode(&mut *fast)).collect();
            assert!(differences(&decoded) <= 1, "{text}, {}: {} differ", level.name(), differences(&decoded));
        }
        assert!(seen.iter().all(|other: &Vec<_>| differences(other) > 5), "{text} is like another");
        seen.push(expected);
    }
}

#[test]
fn a_stop_on_the_crc_ends_early_only_on_a_pass() {
    let code = code();
    let mut decoder = build(&code, "bp:iterations=9,stop=crc");
    let outcomes: Vec<_> = frames(&code, -0.5, 22).take(200).map(|frame| frame.decode(&mut *decoder).1).collect();
    assert!(outcomes.iter().all(|outcome| outcome.work == 9 || outcome.crc_ok == Some(true)));
    assert!(outcomes.iter().any(|outcome| outcome.work < 9) && outcomes.iter().any(|outcome| outcome.work == 9));
}

#[test]
fn soft_output_follows_the_spec() {
    let (code, text) = (code(), "bp:schedule=scan,damping=0.2");
    let (mut soft, mut hard) = (BpDecoder::from_spec(&code, &spec(text)).unwrap(), build(&code, text));
    let mut output = SoftOutput::new(&code);
    for frame in frames(&code, 0.0, 23).take(30) {
        let outcome = soft.decode_soft(Soft::BitLlrs(&frame.llrs), &mut output).unwrap();
        assert_eq!((output.message().to_vec(), outcome), frame.decode(&mut *hard));
    }
    assert!(BpDecoder::from_spec(&code, &spec("sc")).is_err());
    assert!(BpDecoder::from_spec(&code, &spec("bp:exact=true")).is_err());
}
