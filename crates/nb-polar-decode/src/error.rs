use thiserror::Error;

/// Why a frame was refused.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// A slice does not have the length that the code asks for.
    #[error("wrong length: expected {expected} {what}, found {found}")]
    WrongLength {
        /// What the slice holds.
        what: &'static str,
        /// The length that the code asks for.
        expected: usize,
        /// The slice's length.
        found: usize,
    },
    /// An LLR or likelihood is NaN.
    #[error("soft value {index} (counted from 0) is NaN")]
    NotANumber {
        /// Its place in the input.
        index: usize,
    },
    /// A likelihood is negative or infinite.
    #[error("likelihood {index} (counted from 0) is negative or infinite; are these log-likelihoods?")]
    NotALikelihood {
        /// Its place in the input.
        index: usize,
    },
    /// A genie-aided decoder was not given the sent message.
    #[error("this decoder needs the sent message, so it runs only in simulations")]
    NeedsGenie,
    /// Any other reason, such as a kind of input that the decoder or code cannot take.
    #[error("{0}")]
    Other(String),
}

/// Why a decoder could not be named or built.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum SpecError {
    /// The name before the colon is no decoder's.
    #[error("unknown decoder `{0}`; the decoders are sc, scf, sco, scl and bp")]
    UnknownDecoder(String),
    /// An option lacks its `=`.
    #[error("`{0}` is not an option; write key=value, as in scl:list=8")]
    NotAnOption(String),
    /// An option stands twice.
    #[error("the option `{0}` is given twice")]
    RepeatedOption(String),
    /// The decoder has no such option.
    #[error("unknown option `{key}`; this decoder takes {known}")]
    UnknownOption {
        /// The option given.
        key: String,
        /// The decoder's options.
        known: String,
    },
    /// An option's value is malformed or out of range.
    #[error("`{key}` must be {expected}, not `{value}`")]
    BadValue {
        /// The option.
        key: &'static str,
        /// The value given.
        value: String,
        /// What it may be.
        expected: String,
    },
    /// The decoder retries until a CRC passes, and the code has none.
    #[error("`{0}` needs a code with a CRC")]
    NeedsCrc(String),
    /// A list decoder was asked of another algorithm's spec.
    #[error("`{0}` is not a list decoder")]
    NotAList(String),
    /// The decoder would need more than [`MEMORY_LIMIT`](crate::MEMORY_LIMIT).
    #[error("this decoder would need {:.2} GiB of memory for this code; the limit is {} GiB", gibibytes(*.bytes), gibibytes(crate::MEMORY_LIMIT))]
    TooLarge {
        /// What it would need.
        bytes: u64,
    },
}

fn gibibytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 30)
}

pub(crate) fn require_length(what: &'static str, expected: usize, found: usize) -> Result<(), DecodeError> {
    if expected == found { Ok(()) } else { Err(DecodeError::WrongLength { what, expected, found }) }
}

/// For the errors of the crates below, which stay out of this one's interface.
pub(crate) fn other(error: impl std::fmt::Display) -> DecodeError {
    DecodeError::Other(error.to_string())
}
