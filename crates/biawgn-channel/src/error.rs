use thiserror::Error;

use crate::Snr;

/// Why an argument was refused.
#[derive(Clone, Debug, PartialEq, Error)]
#[non_exhaustive]
pub enum AwgnError {
    /// A signal-to-noise ratio is NaN or beyond [`Snr::LIMIT_DB`].
    #[error("{what} of {db} dB is not a number from -{limit} to {limit} dB", limit = Snr::LIMIT_DB)]
    SnrOutOfRange {
        /// Which of the three ratios.
        what: &'static str,
        /// Its value.
        db: f64,
    },
    /// Two slices that must be equally long are not.
    #[error("wrong length: expected {expected} {what}, found {found}")]
    WrongLength {
        /// What the slice holds.
        what: &'static str,
        /// The length needed.
        expected: usize,
        /// The slice's length.
        found: usize,
    },
    /// A byte that should hold one bit is neither 0 nor 1.
    #[error("bit {index} (counted from 0) is {value}, not 0 or 1")]
    NotABit {
        /// Its place in the input.
        index: usize,
        /// Its value.
        value: u8,
    },
    /// A count that must be positive is zero.
    #[error("the number of {0} must be at least 1")]
    Zero(&'static str),
    /// No SNR gives this block error rate.
    #[error("no SNR gives a block error rate of {0}")]
    UnreachableBler(f64),
}
