//! The number format of the plain walk: what a unit of cost is, where costs saturate, and how many a message keeps.

use nb_msgpass::logs::IMPOSSIBLE;
use nb_polar_code::Code;

use crate::settings::{Rule, Settings};

/// Stands for certainty in min-sum on floats. Sums of it stay finite, so that contradicting certainties give no NaN.
const FLOAT_CEILING: f64 = (1u128 << 100) as f64;

#[derive(Clone, Copy)]
pub(crate) struct Format {
    /// The nats in one unit of cost.
    pub step: f64,
    pub is_integer: bool,
    pub rule: Rule,
    /// The greatest cost.
    pub ceiling: f64,
    /// The entries that a message keeps: q if it is not truncated.
    pub keep: usize,
    /// In units.
    pub offset: f64,
}

impl Format {
    pub fn new(code: &Code, settings: &Settings) -> Self {
        let order = code.field().order();
        let (step, ceiling) = match settings.bits {
            Some(bits) => (settings.step, ((1u64 << bits) - 1) as f64),
            None if settings.rule == Rule::SumProduct => (1.0, IMPOSSIBLE),
            None => (1.0, FLOAT_CEILING),
        };
        let keep = settings.keep.map_or(order, |keep| keep.min(order));
        let format =
            Self { step, is_integer: settings.bits.is_some(), rule: settings.rule, ceiling, keep, offset: 0.0 };
        Self { offset: format.quantize(settings.offset), ..format }
    }

    /// The cost that stands for `nats`, which is not negative. Halves round up.
    #[inline]
    pub fn quantize(self, nats: f64) -> f64 {
        match self.is_integer {
            true => f64::from((nats / self.step + 0.5).min(self.ceiling) as u32),
            false => nats.min(self.ceiling),
        }
    }
}
