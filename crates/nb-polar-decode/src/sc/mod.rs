//! Successive cancellation: the paper's recursion in `f64` (`exact`), or the fast path.
//!
//! The fast path tries a frame on bytes (`first_try`, `bytes`). What they cannot decide with a margin is decoded in
//! `f32` (`fast`).

mod bytes;
mod exact;
mod fast;
mod first_try;
mod tree;

pub(crate) use exact::ExactTree;
pub(crate) use fast::FastTree;
use fec_core::{DecodeError, Decoder, Outcome, SimdLevel, Soft};
pub(crate) use first_try::FirstTry;
use nb_polar_code::{Code, Encoder};
pub(crate) use tree::{Tree, likeliest_allowed};

use crate::error::other;
use crate::frame::FrameReader;

pub(crate) struct ScDecoder<T> {
    pub code: Code,
    pub tree: T,
    pub encoder: Encoder,
    pub u: Vec<u16>,
    reader: FrameReader,
    first_try: Option<FirstTry>,
}

impl ScDecoder<FastTree> {
    /// The whole fast path. After a frame that fails its CRC, `tree` holds that frame.
    pub fn fast(code: &Code, level: SimdLevel) -> Self {
        Self { first_try: FirstTry::new(code, level), ..Self::new(code, FastTree::new(code, level)) }
    }

    pub fn fast_memory(code: &Code) -> u64 {
        FastTree::memory(code) + FirstTry::memory(code)
    }
}

impl<T: Tree> ScDecoder<T> {
    pub fn new(code: &Code, tree: T) -> Self {
        let (encoder, reader) = (Encoder::new(code), FrameReader::new(code));
        Self { code: code.clone(), tree, encoder, u: vec![0; code.n()], reader, first_try: None }
    }

    pub fn load(&mut self, input: Soft<'_>) -> Result<(), DecodeError> {
        self.tree.load(self.reader.read(input)?);
        Ok(())
    }

    /// Loads a frame into the tree, and decides `u`. An overconfident frame is scaled down and decided again.
    #[inline(always)]
    fn first_pass(&mut self, input: Soft<'_>) -> Result<(), DecodeError> {
        self.reader.decode_tempered(
            input,
            #[inline(always)]
            |frame| {
                self.tree.load(frame);
                self.tree.decode(0, &mut self.u);
                Ok(self.tree.tempering())
            },
        )
    }

    /// Writes the message that `u` holds, and returns its CRC verdict.
    pub fn write_message(&mut self, message: &mut [u8]) -> Result<Option<bool>, DecodeError> {
        DecodeError::require_length("message bits", self.code.k(), message.len())?;
        self.encoder.inputs_to_message(&self.u, message).map_err(other)
    }
}

impl<T: Tree> Decoder for ScDecoder<T> {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        if let Some(first_try) = &mut self.first_try
            && first_try.decode(input, &mut self.reader, &mut self.u)
        {
            let verdict = self.write_message(message)?;
            if verdict != Some(false) {
                return Ok(Outcome::new(1).with_crc(verdict));
            }
        }
        self.first_pass(input)?;
        Ok(Outcome::new(1).with_crc(self.write_message(message)?))
    }
}
