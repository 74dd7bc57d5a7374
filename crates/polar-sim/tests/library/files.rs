use std::fs;
use std::ops::ControlFlow;

use polar_sim::{AnyCode, Run, Shard, SimError, Simulation, SnrList, StopRules};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qary_channel::ChannelSpec;

use crate::toy::{best, both, counts, run};

const FIXTURE: &str = include_str!("../fixtures/run-format-1.json");
const FIXTURE_PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/run-format-1.json");

/// Also pins the frames of a seed: if they changed, old runs could not be resumed.
#[test]
fn a_format_1_file_opens_and_holds_all_that_repeats_it() {
    let old = Run::from_json(FIXTURE).unwrap();
    let code = AnyCode::open(FIXTURE_PATH).unwrap();
    let snrs: Vec<f64> = old.points().iter().map(|point| point.snr_db()).collect();
    let mut builder = Simulation::builder(code.clone())
        .channel(old.channel().parse::<ChannelSpec>().unwrap().build())
        .snr(&snrs)
        .seed(old.seed())
        .stop(old.stop_rules());
    for decoder in old.decoders() {
        builder = builder.decoder(code.decoder(&decoder.label().parse().unwrap()).unwrap());
    }
    let simulation = builder.build().unwrap();
    assert_eq!(old.points().len(), 4);
    assert_eq!(counts(&simulation.run().unwrap()), counts(&old));
    simulation.extend(&mut old.clone(), |_| ControlFlow::Continue(())).unwrap();
}

#[test]
fn files_saved_on_windows_read_the_same() {
    let text = format!("\u{feff}{}", FIXTURE.replace('\n', "\r\n"));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for bytes in [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        assert_eq!(Run::from_json(bytes).unwrap(), Run::from_json(FIXTURE).unwrap());
    }
}

#[test]
fn damaged_files_are_refused_with_the_cause() {
    let cases = [
        ("/format", 2.into(), "format 2"),
        ("/points/0/frames", 0.into(), "no frames"),
        ("/points/0/block_errors", u64::MAX.into(), "more block errors than frames"),
        ("/points/0/ml_errors", u64::MAX.into(), "ML"),
        ("/points/0/decoder", "stranger".into(), "not among"),
        ("/points/1/decoder", "sc:exact=true".into(), "twice"),
        ("/shards/count", 0.into(), "shards"),
        ("/seed", "one".into(), "line"),
    ];
    for (pointer, value, cause) in cases {
        let mut json: serde_json::Value = serde_json::from_str(FIXTURE).unwrap();
        *json.pointer_mut(pointer).unwrap() = value;
        let message = Run::from_json(json.to_string()).unwrap_err().to_string();
        assert!(message.contains(cause), "{pointer}: {message}");
    }
}

#[test]
fn another_runs_file_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.json");
    run(both().output(&path));
    let saved = fs::read(&path).unwrap();
    let polar = Simulation::builder(AnyCode::open("5g:n=12,k=4").unwrap()).decoder(best()).snr(&[0.0]);
    let cases = [
        (both().seed(9), "seed: 1 in the file, 9 now"),
        (both().shard(Shard::new(1, 2).unwrap()), "shard: none in the file, 1/2 now"),
        (both().channel("bpsk:fading=rayleigh".parse::<ChannelSpec>().unwrap().build()), "channel: bpsk in the file"),
        (polar, "code family: repetition in the file, nr-polar now"),
    ];
    for (builder, cause) in cases {
        let message = builder.output(&path).build().unwrap().run().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let shorter = run(both().stop(StopRules::new(3)));
    assert!(shorter.save(&path).unwrap_err().to_string().contains("frames of best at 0 dB"));
    assert_eq!(fs::read(&path).unwrap(), saved);

    fs::write(&path, "my thesis").unwrap();
    assert!(matches!(both().output(&path).build().unwrap().run(), Err(SimError::NotARun { .. })));
    assert_eq!(fs::read(&path).unwrap(), b"my thesis");
}

#[test]
fn labels_stay_text_in_csv() {
    let csv = run(both().decoder(best().with_label("=1+1, \"x\""))).to_csv();
    assert!(csv.contains("\n\"'=1+1, \"\"x\"\"\",0,"), "{csv}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_mangled_file_is_refused_or_survives_a_round_trip(
        edits in prop::collection::vec((0..FIXTURE.len(), prop_oneof![any::<u8>(), b'0'..=b'9']), 1..3),
    ) {
        let mut bytes = FIXTURE.as_bytes().to_vec();
        edits.into_iter().for_each(|(place, byte)| bytes[place] = byte);
        match Run::from_json(&bytes) {
            Ok(run) => {
                prop_assert!(run.points().iter().all(|p| p.bler_low() <= p.bler() && p.bler() <= p.bler_high()));
                prop_assert_eq!(Run::from_json(run.to_json()).unwrap(), run);
            }
            Err(error) => prop_assert!(error.is_bad_input()),
        }
    }

    #[test]
    fn arbitrary_bytes_are_no_run(bytes in prop::collection::vec(any::<u8>(), 0..100)) {
        prop_assert!(Run::from_json(bytes).is_err());
    }

    #[test]
    fn any_text_gives_a_valid_value_or_an_error(text in "[-0-9e.:,/ ]{0,12}|\\PC{0,12}") {
        if let Ok(list) = text.parse::<SnrList>() {
            prop_assert!(list.values().is_sorted_by(|a, b| a < b) && list.values().iter().all(|db| db.abs() <= 100.0));
        }
        if let Ok(shard) = text.parse::<Shard>() {
            prop_assert!(shard.index() < shard.count());
        }
    }
}
