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
use crate::frame::Frame;
use crate::rescaling::{Arrival, Overconfidence, Rescaler};

pub(crate) struct ScDecoder<T> {
    pub code: Code,
    pub tree: T,
    pub encoder: Encoder,
    pub u: Vec<u16>,
    pub rescaler: Rescaler,
    first_try: Option<FirstTry>,
}

impl ScDecoder<FastTree> {
    /// The whole fast path. After a frame that fails its CRC, `tree` holds that frame.
    pub fn fast(code: &Code, level: SimdLevel) -> Self {
        Self { first_try: FirstTry::new(code, level), ..Self::floats(code, level) }
    }

    /// The fast path without bytes.
    pub fn floats(code: &Code, level: SimdLevel) -> Self {
        Self::new(code, FastTree::new(code, level), Rescaler::new(code, level, true))
    }

    pub fn fast_memory(code: &Code) -> u64 {
        FastTree::memory(code) + FirstTry::memory(code)
    }
}

impl ScDecoder<ExactTree> {
    pub fn exact(code: &Code) -> Self {
        Self::new(code, ExactTree::new(code), Rescaler::new(code, SimdLevel::best(), false))
    }
}

impl<T: Tree> ScDecoder<T> {
    fn new(code: &Code, tree: T, rescaler: Rescaler) -> Self {
        Self { code: code.clone(), tree, encoder: Encoder::new(code), u: vec![0; code.n()], rescaler, first_try: None }
    }

    /// Loads a frame into the tree as it is.
    pub fn load(&mut self, input: Soft<'_>) -> Result<(), DecodeError> {
        self.tree.load(self.rescaler.reader.read(input)?);
        Ok(())
    }

    /// Decides `u` in the tree, lets `revise` go on from there, and writes the message. Returns its CRC verdict.
    #[inline(always)]
    pub fn decide_in_tree(
        &mut self,
        arrival: Arrival<'_>,
        message: &mut [u8],
        mut revise: impl FnMut(&Code, &mut T, &mut [u16]),
    ) -> Result<Option<bool>, DecodeError> {
        DecodeError::require_length("message bits", self.code.k(), message.len())?;
        let mut verdict = None;
        let is_scaled = self.rescaler.decode(
            arrival,
            message,
            #[inline(always)]
            |frame: Frame<'_>, test: Option<Overconfidence>, message: &mut [u8]| {
                self.tree.load(frame);
                self.tree.decode(0, &mut self.u);
                revise(&self.code, &mut self.tree, &mut self.u);
                verdict = self.encoder.inputs_to_message(&self.u, message).map_err(other)?;
                Ok(test.and_then(|test| self.tree.tempering(test)))
            },
        )?;
        // A tempered frame has few false ties left, and a boosted one is mostly lost either way.
        self.tree.hide_false_ties(!is_scaled);
        Ok(verdict)
    }

    /// Writes the message that `u` holds, and returns its CRC verdict.
    pub fn write_message(&mut self, message: &mut [u8]) -> Result<Option<bool>, DecodeError> {
        DecodeError::require_length("message bits", self.code.k(), message.len())?;
        self.encoder.inputs_to_message(&self.u, message).map_err(other)
    }
}

impl<T: Tree> Decoder for ScDecoder<T> {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        let arrival = self.rescaler.receive(input)?;
        if let Some(first_try) = &mut self.first_try
            && first_try.decode(arrival, &mut self.rescaler.reader, &mut self.u)
        {
            let verdict = self.write_message(message)?;
            if verdict != Some(false) {
                return Ok(Outcome::new(1).with_crc(verdict));
            }
        }
        Ok(Outcome::new(1).with_crc(self.decide_in_tree(arrival, message, |_, _, _| ())?))
    }
}
