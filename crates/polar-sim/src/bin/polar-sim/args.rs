//! Arguments that several commands share.

/// A count, also written as `1e6` or `1_000_000`.
pub fn parse_count(text: &str) -> Result<u64, String> {
    let digits = text.replace('_', "");
    let whole = |number: &f64| number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(number);
    let count = digits.parse().ok().or_else(|| digits.parse().ok().filter(whole).map(|number| number as u64));
    count.filter(|&count| count > 0).ok_or_else(|| "expected a whole number from 1 up, such as 100 or 1e6".into())
}

/// A number of threads, from 1 to the limit.
pub fn parse_threads(text: &str) -> Result<usize, String> {
    let threads = text.parse().ok().filter(|threads| (1..=polar_sim::MAX_THREADS).contains(threads));
    threads.ok_or_else(|| format!("expected a number of threads from 1 to {}", polar_sim::MAX_THREADS))
}
