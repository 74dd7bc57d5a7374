//! Sums of numbers that are given by their logarithms.

/// A sum of terms that may lie far outside the range of `f64`.
#[derive(Clone, Copy)]
pub(crate) struct LogSum {
    log_unit: f64,
    units: f64,
}

impl LogSum {
    pub const ZERO: Self = Self { log_unit: 0.0, units: 0.0 };

    /// Adds `units`·e^`log_unit`, if that is positive, and returns its share of the new sum.
    pub fn add(&mut self, log_unit: f64, mut units: f64) -> f64 {
        if !(units > 0.0 && log_unit > f64::NEG_INFINITY) {
            return 0.0;
        }
        if self.units == 0.0 {
            self.log_unit = log_unit;
        } else if log_unit > self.log_unit {
            *self = Self { log_unit, units: self.units * (self.log_unit - log_unit).exp() };
        } else {
            units *= (log_unit - self.log_unit).exp();
        }
        self.units += units;
        units / self.units
    }

    pub fn ln(self) -> f64 {
        // The logarithm of 0 takes a slow way, to report an error.
        if self.units == 0.0 { f64::NEG_INFINITY } else { self.log_unit + self.units.ln() }
    }
}
