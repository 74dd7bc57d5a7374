//! What a construction returns.

use fec_core::Snr;
use nb_polar_code::Code;
use nb_polar_decode::DecoderSpec;

use crate::check::Check;
use crate::pattern::Pattern;

/// A model that predicts this many times too few errors has probably put the bits in the wrong symbols too.
const MODEL_TOLERANCE: f64 = 10.0;

/// A predicted block error rate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The rate.
    pub bler: f64,
    /// Its sampling error; `None` if it comes from the analytic model.
    pub standard_error: Option<f64>,
    /// The frames that it rests on. A rate below about 1/`frames` only says that errors are rarer than that.
    pub frames: u64,
}

impl Estimate {
    pub(crate) fn from_sums(sum: f64, squares: f64, frames: u64) -> Self {
        let (count, bler) = (frames as f64, sum / frames as f64);
        Self { bler, standard_error: Some(((squares / count - bler * bler).max(0.0) / count).sqrt()), frames }
    }
}

/// One of the patterns or multiplier searches that a construction compares.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// What it is, for people to read.
    pub name: String,
    /// The candidate with its own best allocation for SC.
    pub code: Code,
    /// Where it was measured: where errors are common enough to tell candidates apart, or for a round, at the design SNR.
    pub snr: Snr,
    /// Its predicted block error rate under SC there, on the same noise as the other candidates.
    pub bler: f64,
}

/// A constructed code, and how it came about.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// The code.
    pub code: Code,
    /// The SNR that it was designed for. If the channel is discrete, show [`probability`](Self::probability) instead.
    pub snr: Snr,
    /// The erasure or error probability that it was designed for, if the channel is discrete.
    pub probability: Option<f64>,
    /// What a simulation there found. Look at its [`verdict`](Check::verdict), or at [`warnings`](Self::warnings).
    pub check: Check,
    /// Its block error rate there, on fresh noise.
    pub predicted: Estimate,
    /// The list decoder that the prediction is for; `None` if it is for SC.
    pub predicted_for: Option<DecoderSpec>,
    /// How it is cut to length, if it is.
    pub pattern: Option<Pattern>,
    /// The candidates that the Monte-Carlo method compared, patterns first, then multipliers, then rounds.
    pub candidates: Vec<Candidate>,
    /// The frames that the allocation rests on; 0 for the analytic method.
    pub frames: u64,
    /// Whether it is an extension that the model finds much worse than a code of its own.
    pub(crate) is_weak_stage: bool,
}

impl Design {
    /// What a user should be told of this design, and what to do about it. Options have their names in
    /// [`DesignOptions`](crate::DesignOptions).
    pub fn warnings(&self) -> Vec<String> {
        let point = if self.probability.is_some() { "the design p" } else { "the design SNR" };
        let bler = if self.check.errors >= 10 { self.check.bler() } else { self.predicted.bler };
        let is_analytic = self.frames == 0;
        let remedy = if is_analytic { "`method` monte-carlo" } else { "more `frames`" };
        let mut warnings = Vec::from_iter(self.check.warning(point, remedy));
        if is_analytic && self.check.errors >= 2 && self.check.bler() > MODEL_TOLERANCE * self.predicted.bler {
            warnings.push(format!("the analytic model overrates this code; {remedy} will likely make a better one"));
        }
        if self.is_weak_stage {
            let remedy = "begin with a power of two of symbols, or with `pattern` puncture-head, and take longer steps";
            warnings.push(format!("this stage is much weaker than a code designed for its length alone; {remedy}"));
        }
        if bler > 0.5 && self.check.promised > 0.5 {
            warnings.push(format!("most frames fail at {point}; leave it out to have it chosen"));
        } else if !is_analytic && bler * (self.frames as f64) < 5.0 {
            warnings.push(format!("the frames show few errors at {point}; raise `frames` for a finer allocation"));
        }
        warnings
    }
}
