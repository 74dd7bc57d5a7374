//! Judges an error rate against the paper's, allowing for the sampling error of both.

use std::fmt;

/// Most of the paper's rates are 30 over a whole number; its lowest are whole numbers over a million.
const PAPER_ERRORS: f64 = 30.0;
const PAPER_FRAMES: f64 = 1e6;

/// How far our block error rate may lie from the paper's.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    /// At most 1.5 times as high. The paper's frozen sets are not published, and ours may be better.
    NoWorse,
    /// Within a factor of 2 either way, for a reference system, which should not be better either.
    Alike,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The counts fit a ratio that meets the target.
    Within,
    /// The target is met, and our rate is lower than the paper's beyond sampling error.
    Lower,
    /// The counts fit the target, but not even a run without errors could have shown that it is met.
    TooFewFrames,
    /// No ratio that meets the target fits the counts.
    Miss,
}

impl Verdict {
    pub const ALL: [Self; 4] = [Self::Within, Self::Lower, Self::TooFewFrames, Self::Miss];
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(["within", "lower", "too few frames", "MISS"][*self as usize])
    }
}

/// The 95% interval of our rate divided by the paper's.
///
/// Given the sum of two Poisson counts, the first is binomial, with odds that are the ratio of their means.
pub fn ratio_interval(errors: u64, frames: u64, paper: f64) -> (f64, f64) {
    let paper_errors = (paper * PAPER_FRAMES).round().clamp(1.0, PAPER_ERRORS);
    let (low, high) = polar_sim::interval(errors, errors + paper_errors as u64);
    let ratio = |share: f64| share / (1.0 - share) * (paper_errors / paper) / frames as f64;
    (ratio(low), ratio(high))
}

pub fn judge(errors: u64, frames: u64, paper: f64, target: Target) -> Verdict {
    let (least, most) = if target == Target::Alike { (0.5, 2.0) } else { (0.0, 1.5) };
    let (low, high) = ratio_interval(errors, frames, paper);
    if low > most || high < least {
        Verdict::Miss
    } else if polar_sim::interval(0, frames).1 > most * paper {
        Verdict::TooFewFrames
    } else if high < 1.0 && target == Target::NoWorse {
        Verdict::Lower
    } else {
        Verdict::Within
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_verdict_can_be_reached() {
        let verdict = |errors, frames, target| judge(errors, frames, 1e-3, target);
        assert_eq!(verdict(100, 100_000, Target::NoWorse), Verdict::Within);
        assert_eq!(verdict(180, 100_000, Target::NoWorse), Verdict::Within);
        assert_eq!(verdict(250, 100_000, Target::NoWorse), Verdict::Miss);
        assert_eq!(verdict(250, 100_000, Target::Alike), Verdict::Within);
        assert_eq!(verdict(20, 100_000, Target::NoWorse), Verdict::Lower);
        assert_eq!(verdict(20, 100_000, Target::Alike), Verdict::Miss);
        assert_eq!(verdict(0, 1000, Target::NoWorse), Verdict::TooFewFrames);
        assert_eq!(verdict(20, 1000, Target::NoWorse), Verdict::Miss);
    }

    #[test]
    fn the_ratio_is_as_uncertain_as_both_counts_make_it() {
        // For large counts the log of the ratio has the variance 1/a + 1/b.
        let (low, high) = ratio_interval(120, 120_000, 1e-3);
        let spread = (high / low).ln() / (2.0 * 1.96 * (1.0_f64 / 120.0 + 1.0 / 30.0).sqrt());
        assert!(low < 1.0 && high > 1.0 && (1.0..1.1).contains(&spread), "{low} {high}");
        assert!(ratio_interval(120, 12_000_000, 1e-5).1 > 1.25 * high);
    }
}
