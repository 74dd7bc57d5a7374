//! What a receiver has found, and the words for it.

use crate::{Snr, SnrScale};

/// The gain and noise that a frame's samples show: they are `gain` times the signal, plus noise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub(super) gain: f64,
    pub(super) sigma: f64,
    pub(super) snr: Snr,
    pub(super) is_noise: bool,
}

impl Estimate {
    /// The amplitude, relative to a signal of power 1 on each axis. Complex points of power 1 have the gain 0.707.
    pub fn gain(&self) -> f64 {
        self.gain
    }

    /// The standard deviation of the noise on each axis, in the samples' own unit.
    pub fn sigma(&self) -> f64 {
        self.sigma
    }

    /// The SNR. With fading it is the mean over the gains.
    pub fn snr(&self) -> Snr {
        self.snr
    }

    /// Whether the SNR is too low for the code to work at, so that the samples are noise, or mostly so.
    #[doc(hidden)]
    pub fn is_noise(&self) -> bool {
        self.is_noise
    }
}

/// The mean and the range of some values.
#[derive(Clone, Copy, Debug)]
struct Spread {
    sum: f64,
    least: f64,
    most: f64,
}

impl Default for Spread {
    fn default() -> Self {
        Self { sum: 0.0, least: f64::INFINITY, most: f64::NEG_INFINITY }
    }
}

impl Spread {
    fn add(&mut self, value: f64) {
        *self = Self { sum: self.sum + value, least: self.least.min(value), most: self.most.max(value) };
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Report {
    frames: u64,
    gain: Spread,
    sigma: Spread,
    snr_db: Spread,
    warned_of: Vec<Topic>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    Snr,
    Gain,
    Offset,
}

impl Report {
    pub fn add(&mut self, estimate: Estimate) {
        self.frames += 1;
        self.gain.add(estimate.gain);
        self.sigma.add(estimate.sigma);
        self.snr_db.add(estimate.snr.db());
    }

    /// Keeps the first warning on each topic.
    pub fn warn(&mut self, topic: Topic, warning: impl FnOnce() -> String) {
        if !self.warned_of.contains(&topic) {
            self.warned_of.push(topic);
            self.warnings.push(warning());
        }
    }

    pub fn summary(&self, scale: SnrScale, least_db: f64) -> Option<String> {
        let mean = |spread: Spread| spread.sum / self.frames as f64;
        let snr = snr_words(Snr::from_db(mean(self.snr_db)).ok()?, scale);
        let mut text = format!("gain {}, noise σ {}, {snr}", digits(mean(self.gain)), digits(mean(self.sigma)));
        if self.snr_db.most - self.snr_db.least > 1.0 || self.gain.most > 1.1 * self.gain.least {
            let (Spread { least, most, .. }, gains) = (self.snr_db, [self.gain.least, self.gain.most].map(digits));
            text += &format!(" on average; the frames have gains from {} to {}", gains[0], gains[1]);
            text += &format!(", and SNRs from {least:.1} to {most:.1} dB");
        }
        if self.snr_db.most < least_db {
            text += &format!("; that is noise, or mostly so, since the code needs an SNR of over {least_db:.1} dB");
        }
        Some(text)
    }
}

pub(super) fn snr_words(snr: Snr, scale: SnrScale) -> String {
    format!("SNR {snr:.2} (Es/N0 {:.2}, Eb/N0 {:.2})", scale.esn0(snr), scale.ebn0(snr))
}

/// At least three significant digits.
pub(super) fn digits(value: f64) -> String {
    if (0.1..1000.0).contains(&value) { format!("{value:.3}") } else { format!("{value:.2e}") }
}
