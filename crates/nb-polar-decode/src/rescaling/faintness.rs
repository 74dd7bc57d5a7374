//! Tells, before decoding, that a frame's LLRs are too small for `f32`, and by what factor to boost them.
//!
//! A few check nodes make such rows so flat that rounding picks their best entries. The frame is then *faint*: taken at
//! its word, it holds far fewer bits than the message has, and no decoder could succeed. So a boost loses nothing.

use nb_polar_code::Code;

/// A frame is faint if it holds less than this share of the message's bits, less a few more.
const FAINT_SHARE: f32 = 0.85;
const FAINT_MARGIN_BITS: f32 = 16.0;

/// What small LLRs hold grows with their square, but ever more slowly. And too large costs less than too small.
const OVERSHOOT: f32 = 2.5;

#[derive(Clone, Copy)]
pub(super) struct Faintness {
    sent_bits: f32,
    message_bits: f32,
}

impl Faintness {
    pub fn new(code: &Code) -> Self {
        Self { sent_bits: code.length() as f32, message_bits: code.k() as f32 }
    }

    /// The factor for a frame whose sent bits have this `entropy`, if it is faint.
    #[inline]
    pub fn boost(self, entropy: f32) -> Option<f32> {
        let held = self.sent_bits - entropy;
        let is_faint = held < FAINT_SHARE * self.message_bits - FAINT_MARGIN_BITS;
        is_faint.then(|| OVERSHOOT * (self.message_bits / held.max(1.0)).sqrt())
    }
}
