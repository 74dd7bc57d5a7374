use std::sync::Arc;

use nb_msgpass::SimdLevel;
use nb_polar_code::{Code, CodeError, Crc, Field};
use nb_polar_decode::{Decoder, DecoderSpec};

use crate::rate_matching::RateMatching;
use crate::{NrError, decoder};

/// A 5G NR polar code: the standard's frozen set and rate matching, with any CRC or none. Cheap to clone.
#[derive(Clone, Debug, PartialEq)]
pub struct NrCode {
    mother: Code,
    pub(crate) rate_matching: Arc<RateMatching>,
}

impl NrCode {
    /// The most bits that a codeword may have.
    pub const MAX_LENGTH: usize = 1024;

    /// The code that sends `k` message bits, and their CRC, as `length` bits.
    pub fn new(length: usize, k: usize, crc: Option<Crc>) -> Result<Self, NrError> {
        if !(1..=Self::MAX_LENGTH).contains(&length) {
            return Err(NrError::BadLength(length));
        }
        let crc_bits = crc.as_ref().map_or(0, |crc| crc.bits() as usize);
        if k == 0 || k.saturating_add(crc_bits) > length {
            return Err(NrError::BadDimension { k, crc_bits, length });
        }
        let rate_matching = RateMatching::new(length, k + crc_bits);
        let mut builder = Code::builder(Field::new(2).map_err(CodeError::from)?, &rate_matching.info_bits);
        if let Some(crc) = crc {
            builder = builder.crc(crc);
        }
        Ok(Self { mother: builder.build()?, rate_matching: Arc::new(rate_matching) })
    }

    /// Sent bits.
    pub fn length(&self) -> usize {
        self.rate_matching.sent.len()
    }

    /// Message bits, without the CRC.
    pub fn k(&self) -> usize {
        self.mother.k()
    }

    /// The CRC, if there is one.
    pub fn crc(&self) -> Option<&Crc> {
        self.mother.crc()
    }

    /// The code before rate matching, as a polar code over GF(2).
    pub fn mother(&self) -> &Code {
        &self.mother
    }

    /// A decoder for the sent bits.
    ///
    /// `sc` and unpruned `scl` with up to 1024 paths run on this crate's binary decoder. Any other specification,
    /// `exact=true` too, runs on the general decoders of [`nb_polar_decode`].
    pub fn decoder(&self, spec: &DecoderSpec) -> Result<Box<dyn Decoder>, NrError> {
        decoder::build(self, spec, SimdLevel::best())
    }
}
