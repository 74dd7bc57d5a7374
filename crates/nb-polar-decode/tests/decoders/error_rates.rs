//! The fast paths against the error counts of an independent implementation.

use crate::support::*;

/// Each point runs until about this many errors are expected.
const ERRORS: f64 = 100.0;

fn assert_rates_of(code_name: &str) {
    let (code, table) = (vector_code(code_name), std::fs::read_to_string(vector_file("expected_bler.csv")).unwrap());
    let rows: Vec<&str> = table.lines().filter_map(|line| line.strip_prefix(&format!("{code_name},"))).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let fields: Vec<&str> = row.rsplitn(5, ',').collect();
        let [work, errors, count, snr] = [0, 1, 2, 3].map(|i| fields[i].parse::<f64>().unwrap());
        let mut decoder = build(&code, fields[4].trim_matches('"'));
        let runs = (ERRORS * count / errors).round();
        let (mut our_errors, mut our_work, mut squares) = (0.0, 0.0, 0.0);
        for frame in frames(&code, snr, 1).take(runs as usize) {
            let (decoded, outcome) = frame.decode(&mut *decoder);
            our_errors += f64::from(decoded != frame.message);
            our_work += outcome.work as f64 / runs;
            squares += (outcome.work as f64).powi(2) / runs;
        }
        // Three standard deviations of the difference between two samples.
        let tolerance = |variance: f64| 3.0 * (variance.max(0.0) * (1.0 / runs + 1.0 / count)).sqrt();
        let (ours, theirs) = (our_errors / runs, errors / count);
        assert!((ours - theirs).abs() < tolerance(theirs * (1.0 - theirs)), "{row}: BLER {ours}");
        assert!((our_work - work).abs() < 0.005 + tolerance(squares - our_work * our_work), "{row}: work {our_work}");
    }
}

#[test]
fn without_crc() {
    assert_rates_of("gf256_n128_k512");
}

#[test]
fn with_crc() {
    assert_rates_of("gf256_n128_k512_crc16");
}
