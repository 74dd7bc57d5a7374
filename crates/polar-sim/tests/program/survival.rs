use std::os::unix::process::ExitStatusExt;
use std::{fs, io};

use polar_sim::Run;

use crate::harness::{Desk, PROGRAM, Running, counts, stderr};

const SWEEP: &str = "simulate --code code.toml --decoder sc --decoder scl:list=2 --snr 0";

#[test]
fn a_run_resumes_after_any_signal_to_the_counts_of_an_unbroken_one() {
    for (signal, number) in [("INT", 2), ("TERM", 15), ("KILL", 9)] {
        let desk = Desk::new();
        let running =
            Running::start(desk.polar_sim(&format!("{SWEEP} --errors 1e15 --threads 1 -o run.json --format json")));
        desk.wait_for_a_point("run.json");
        let output = running.end_by(signal);
        assert_eq!(output.status.signal(), Some(number));
        let saved = Run::load(desk.path("run.json")).unwrap();
        assert!(!saved.is_complete());
        if signal != "KILL" {
            assert_eq!(Run::from_json(&output.stdout).unwrap(), saved);
            assert!(stderr(&output).contains("resumes from run.json"));
        }
        let sweep = format!("{SWEEP} --errors {}", saved.points()[0].block_errors() + 100);
        assert_eq!(counts(&desk.run(&format!("{sweep} -o run.json"))), counts(&desk.run(&sweep)), "{signal}");
    }
}

/// A limit on file size fails a write part way, as a full disk does.
#[test]
fn a_failed_save_leaves_the_last_good_file_and_prints_the_counts() {
    let desk = Desk::new();
    desk.stdout(&format!("{SWEEP} -o run.json"));
    let script = format!("ulimit -f 8; exec \"$0\" {SWEEP},-9:1:-1 -o run.json --format json");
    let output = desk.command("sh").args(["-c", &script, PROGRAM]).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(stderr(&output).contains("cannot write run.json"), "{}", stderr(&output));
    let (saved, printed) = (Run::load(desk.path("run.json")).unwrap(), Run::from_json(&output.stdout).unwrap());
    assert!(saved.points().len() >= 2 && printed.points().len() > saved.points().len());
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 2, "no draft is left");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let desk = Desk::new();
    // The point at 60 dB would never end.
    for arguments in [format!("{SWEEP},60 -o run.json"), format!("{SWEEP} --format csv"), "merge run.json".into()] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let output = desk.polar_sim(&arguments).stdout(writer).output().unwrap();
        assert_eq!(output.status.code(), Some(0), "{arguments}");
        assert!(stderr(&output).lines().all(|line| line.contains("run.json is unfinished")), "{}", stderr(&output));
    }
}
