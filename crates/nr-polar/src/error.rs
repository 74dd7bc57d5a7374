use nb_polar_code::CodeError;
use nb_polar_decode::SpecError;
use thiserror::Error;

use crate::NrCode;

/// Why a code, a message or a decoder was refused.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum NrError {
    /// The length is zero or too large.
    #[error("a 5G polar code sends 1 to {max} bits, not {0}", max = NrCode::MAX_LENGTH)]
    BadLength(usize),
    /// The message is empty, or too long.
    #[error("k = {k} with {crc_bits} CRC bits does not fit a length of {length}, or is zero")]
    BadDimension {
        /// Message bits.
        k: usize,
        /// CRC bits.
        crc_bits: usize,
        /// Sent bits.
        length: usize,
    },
    /// The slice for the codeword has the wrong length.
    #[error("wrong length: expected {expected} codeword bits, found {found}")]
    WrongLength {
        /// The code's length.
        expected: usize,
        /// The slice's length.
        found: usize,
    },
    /// The mother code refused the message.
    #[error(transparent)]
    Code(#[from] CodeError),
    /// The decoder does not suit the code.
    #[error(transparent)]
    Decoder(#[from] SpecError),
}
