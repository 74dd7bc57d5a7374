//! Extending a code for HARQ, and designing with a precoder.

use biawgn_channel::{bpsk, union_bound};
use fec_core::Soft;
use nb_polar_code::{Encoder, RateMatching};
use nb_polar_decode::weights::WeightSearch;
use nb_polar_design::{Code, DecoderSpec, DesignOptions, Field};
use qary_channel::FrameRng;

use crate::common::{db, design, simulate};

const QUICK: &str = "method=analytic check-frames=0";

fn extend(first: &Code, length: usize, options: &str) -> Result<Code, String> {
    let mut options: DesignOptions = format!("length={length} {options} threads=1").parse().unwrap();
    options.extend("first.toml", first);
    options.run().map(|design| design.code).map_err(|error| error.to_string())
}

#[track_caller]
fn assert_begins_with(longer: &Code, first: &Code) {
    let (mut message, mut words) = (vec![0; first.k()], [longer, first].map(|code| vec![0; code.length()]));
    for frame in 0..20 {
        FrameRng::new(1, db(0.0), frame).fill_bits(&mut message);
        Encoder::new(longer).encode(&message, &mut words[0]).unwrap();
        Encoder::new(first).encode(&message, &mut words[1]).unwrap();
        assert!(words[0].starts_with(&words[1]), "{}\n{}", first.to_toml(), longer.to_toml());
    }
}

#[test]
fn each_stage_begins_with_the_bits_of_the_one_before() {
    for (first, lengths) in [
        ("q=2 n=32 k=18 crc=6", [33, 64, 150]),
        ("q=2 length=50 k=36 pattern=puncture-reversed", [60, 100, 129]),
        ("q=8 length=40 k=28 pattern=shorten-tail beta=3", [41, 75, 200]),
        ("q=4 length=45 k=30 pattern=shorten-reversed", [46, 93, 94]),
        ("q=16 length=43 k=30 pattern=puncture-even", [50, 64, 130]),
        ("q=2 length=80 k=60 pattern=shorten-tail", [120, 150, 330]),
        ("q=4 n=64 k=96", [144, 160, 200]),
        ("q=16 n=1 k=3 alpha=1", [6, 8, 30]),
    ] {
        let mut code = design(&format!("{first} {QUICK}")).code;
        for length in lengths {
            let longer = extend(&code, length, QUICK).unwrap();
            assert_eq!((longer.length(), &Code::from_toml(&longer.to_toml()).unwrap()), (length, &longer));
            assert_begins_with(&longer, &code);
            code = longer;
        }
    }
}

#[test]
fn a_first_code_may_have_its_own_orders_and_parity() {
    let first = Code::builder(Field::new(4).unwrap(), &[0, 0, 1, 2, 1, 2, 2, 2])
        .alpha(&[2, 3, 1])
        .parity(&[vec![2, 0], vec![8, 1, 5]])
        .rate_matching(RateMatching::new(&[], &[2, 0, 0, 0, 0, 0, 0, 0]))
        .payload_order(&[9, 0, 1, 2, 3, 4, 5, 6, 8, 7])
        .bit_reversed(true)
        .build()
        .unwrap();
    let longer = extend(&first, 60, "frames=300 rounds=1 check-frames=0").unwrap();
    assert!(longer.parity().len() > 1);
    assert_begins_with(&longer, &first);
}

#[test]
fn a_first_code_may_send_symbols_that_it_could_shorten() {
    let first = Code::builder(Field::new(2).unwrap(), &[0, 0, 0, 1, 0, 0, 1, 0]);
    let first = first.rate_matching(RateMatching::new(&[5], &[])).build().unwrap();
    assert_begins_with(&extend(&first, 14, QUICK).unwrap(), &first);
}

#[test]
fn an_extension_decodes_about_as_well_as_a_code_of_its_own() {
    let options = "target-bler=3e-2 frames=1000 check-frames=0";
    for channel in ["bpsk", "qam:order=16"] {
        let own = design(&format!("q=16 k=96 length=256 channel={channel} {options}"));
        let mut code = design(&format!("q=16 k=96 length=128 channel={channel} {options}")).code;
        for length in [192, 256] {
            code = extend(&code, length, &format!("channel={channel} {options}")).unwrap();
        }
        let [own, extended] = [&own.code, &code].map(|code| simulate(code, "sc", channel, own.snr, 3000));
        assert!(own > 0.01 && extended < 2.0 * own, "{channel}: {extended} against {own}");
    }
}

#[test]
fn a_stage_that_sends_parts_of_symbols_suits_the_stage_that_sends_the_rest() {
    let options = "frames=2000 check-frames=0";
    let first = design(&format!("q=16 k=192 length=256 {options}")).code;
    let bler_after = |second: &str| {
        let second = extend(&first, 288, &format!("pattern=puncture-even {second} {options}")).unwrap();
        simulate(&extend(&second, 384, options).unwrap(), "sc", "bpsk", db(2.7), 10_000)
    };
    let (with_sequel, alone) = (bler_after(""), bler_after("last=true"));
    assert!(2.0 * with_sequel < alone, "{with_sequel} against {alone}");
}

#[test]
fn a_small_step_leaves_good_inputs_to_the_next_stage() {
    let first = design(&format!("q=2 n=256 k=192 {QUICK}")).code;
    let bler_after = |pattern: &str| {
        let second = extend(&first, 288, &format!("pattern={pattern} {QUICK}")).unwrap();
        simulate(&extend(&second, 512, QUICK).unwrap(), "sc", "bpsk", db(1.3), 20_000)
    };
    let (searched, head) = (bler_after("puncture-searched"), bler_after("puncture-head"));
    assert!(1.3 * searched < head, "{searched} against {head}");
}

#[test]
fn the_new_parts_of_a_shortened_code_are_punctured_where_that_is_better() {
    let first = design(&format!("q=2 length=208 k=156 pattern=shorten-tail {QUICK}")).code;
    let (own, extended) = (design(&format!("q=2 length=624 k=156 {QUICK}")).code, extend(&first, 624, QUICK).unwrap());
    assert_eq!(extended.rate_matching().shortened().len(), first.rate_matching().shortened().len());
    let [own, extended] = [&own, &extended].map(|code| simulate(code, "sc", "bpsk", db(-0.7), 20_000));
    assert!(own > 0.003 && extended < 2.0 * own, "{extended} against {own}");
}

#[test]
fn gaps_among_the_sent_symbols_are_kept_and_not_filled() {
    let first = design(&format!("q=2 length=160 k=120 pattern=puncture-reversed {QUICK}")).code;
    let (own, extended) = (design(&format!("q=2 length=240 k=120 {QUICK}")).code, extend(&first, 240, QUICK).unwrap());
    assert_begins_with(&extended, &first);
    let [own, extended] = [&own, &extended].map(|code| simulate(code, "sc", "bpsk", db(3.0), 10_000));
    assert!(own > 0.003 && extended < 5.0 * own, "{extended} against {own}");
}

#[test]
fn keeping_gaps_does_not_double_the_mother_code_at_every_stage() {
    let mut code = design(&format!("q=2 length=160 k=120 pattern=puncture-reversed {QUICK}")).code;
    for length in [200, 240, 280, 320] {
        let longer = extend(&code, length, QUICK).unwrap();
        assert_begins_with(&longer, &code);
        assert!(longer.n() <= 8 * length, "{} symbols for {length} bits", longer.n());
        code = longer;
    }
}

#[test]
fn a_weak_stage_is_warned_of() {
    for (pattern, is_weak) in [("puncture-even", true), ("puncture-head", false)] {
        let first = design(&format!("q=16 length=144 k=108 pattern={pattern} {QUICK}")).code;
        let mut options: DesignOptions = format!("length=256 {QUICK}").parse().unwrap();
        options.extend("first.toml", &first);
        assert_eq!(options.run().unwrap().warnings().iter().any(|text| text.contains("much weaker")), is_weak);
    }
}

#[test]
fn symbols_that_are_sent_in_parts_decode_from_likelihoods_as_from_llrs() {
    let first = design(&format!("q=8 length=23 k=14 pattern=puncture-head {QUICK}")).code;
    let code = extend(&first, 38, &format!("pattern=puncture-even {QUICK}")).unwrap();
    for spec in ["sc", "scl:list=4", "sc:exact=true", "sc:rule=min-sum", "scl:rule=min-sum,bits=12,step=0.01"] {
        let mut decoder = spec.parse::<DecoderSpec>().unwrap().build(&code).unwrap();
        let agrees = |&frame: &u64| {
            let mut llrs = [0.0; 38];
            bpsk::transmit(&[0; 38], db(-4.0), &mut FrameRng::new(1, db(0.0), frame), &mut llrs).unwrap();
            let log = |llrs: &[f32], value: u8| {
                -llrs.iter().zip([4, 2, 1]).map(|(llr, bit)| llr * f32::from((value & bit).min(1))).sum::<f32>()
            };
            let logs: Vec<f32> = llrs.chunks(3).flat_map(|llrs| (0..8).map(move |value| log(llrs, value))).collect();
            let [a, b] = [Soft::BitLlrs(&llrs), Soft::SymbolLogLikelihoods(&logs)].map(|soft| {
                let mut message = [0; 14];
                decoder.decode(soft, &mut message).unwrap();
                message
            });
            a == b
        };
        // Rounding may tip a near-tie.
        assert!((0..100).filter(agrees).count() >= 95, "{spec}");
    }
}

#[test]
fn whole_symbols_line_up_again_after_a_part_of_one() {
    let mut code = design(&format!("q=16 length=62 k=44 pattern=puncture-head {QUICK}")).code;
    for length in [97, 140] {
        code = extend(&code, length, QUICK).unwrap();
        assert!(
            code.sent_positions()
                .iter()
                .enumerate()
                .all(|(place, &bit)| { bit == code.sent_positions()[place / 4 * 4] / 4 * 4 + place as u32 % 4 })
        );
    }
}

#[test]
fn what_an_extension_cannot_do_is_named() {
    let first = design(&format!("q=4 n=8 k=10 alpha=2 {QUICK}")).code;
    for (length, options, cause) in [
        (16, "", "above the first code's 16 bits"),
        (32, "k=11", "k cannot be used with extend"),
        (32, "crc=4", "crc cannot be used with extend"),
        (32, "precoder=11", "precoder cannot be used with extend"),
        (32, "pattern=shorten-tail", "must puncture"),
    ] {
        let error = extend(&first, length, options).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
    let searched: DesignOptions = "q=2 length=20 k=8 pattern=puncture-searched".parse().unwrap();
    assert!(searched.run().unwrap_err().to_string().contains("needs a code to extend"));
    let others = [(first.to_builder().precoder("11"), "precoder"), (first.to_builder().systematic(true), "systematic")];
    for (other, cause) in others {
        assert!(extend(&other.build().unwrap(), 32, QUICK).unwrap_err().contains(cause));
    }
}

#[test]
fn for_sc_a_precoder_is_added_to_the_same_code() {
    let options = format!("q=16 length=56 k=30 pattern=shorten-reversed {QUICK}");
    let plain = design(&options).code.to_builder();
    assert_eq!(design(&format!("{options} precoder=1011011")).code, plain.precoder("1011011").build().unwrap());
}

#[test]
fn a_design_for_a_list_makes_use_of_its_precoder() {
    let options = "q=2 n=128 k=64 crc=0 for=scl:list=32 design-snr=3 frames=3000 check-frames=0";
    let floor = |code: &Code| union_bound(WeightSearch::new().lowest(3).effort(0.05).run(code).counts(), db(3.0));
    let added_later = floor(&design(options).code.to_builder().precoder("1011011").build().unwrap());
    let designed_for = floor(&design(&format!("{options} precoder=1011011")).code);
    assert!(2.0 * designed_for < added_later, "{designed_for} against {added_later}");
}
