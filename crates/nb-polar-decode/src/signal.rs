//! Keeps a frame with no signal from passing its checks.
//!
//! Where soft values favour nothing, every decision is a tie, and a decoder breaks all ties the same way. The message
//! of zeros that results has a valid CRC, however long that is, and satisfies every parity check. So a frame passes only
//! if its soft values say something about at least as many bits as the message has.
//!
//! Nearly every frame is cleared by a glance: its message is not constant, and three of its places are not blank.
//!
//! This module is for the crates of this workspace. It may change in any release.

use fec_core::{DecodeError, Decoder, Outcome, Soft};

use crate::batch::decode_and_judge;

/// Behind a constant message, faint values are no signal either, since rounding turns them into ties. The squares of the
/// LLRs, each counted up to 1, must reach this much for each message bit. Those of a frame that can be decoded add up to
/// 8 or more for each message bit, so a tenth of their true size is still enough.
const LEAST_STRENGTH: f32 = 1.0 / 32.0;

/// The test for the frames of one code.
#[derive(Clone, Copy, Debug)]
pub struct SignalTest {
    k: usize,
    bits_per_symbol: u32,
}

impl SignalTest {
    /// For `k` message bits in symbols of `bits_per_symbol`.
    pub fn new(k: usize, bits_per_symbol: u32) -> Self {
        Self { k, bits_per_symbol }
    }

    /// The `outcome` of decoding a valid frame to `message`, but failed if it passed without a signal.
    #[inline]
    pub fn judge(self, frame: Soft<'_>, message: &[u8], outcome: Outcome) -> Outcome {
        let is_empty_pass = outcome.crc_ok == Some(true) && !self.has_signal(frame, message);
        if is_empty_pass { outcome.with_crc(Some(false)) } else { outcome }
    }

    /// A decoder that judges each answer of `inner`. It is for one that adds knowledge of its own to a frame.
    pub fn wrap(self, inner: Box<dyn Decoder>) -> Box<dyn Decoder> {
        Box::new(Tested { test: self, inner })
    }

    fn has_signal(self, frame: Soft<'_>, message: &[u8]) -> bool {
        let is_constant =
            message.chunks(32).all(|bits| bits.iter().fold(0, |differ, bit| differ | (bit ^ message[0])) == 0);
        let (values, least_strength) = (frame.values(), if is_constant { LEAST_STRENGTH * self.k as f32 } else { 0.0 });
        let Soft::BitLlrs(llrs) = frame else {
            let (q, bits) = (1 << self.bits_per_symbol, self.bits_per_symbol as usize);
            let tells = |&symbol: &usize| values[symbol * q..][..q].iter().any(|&value| value != values[symbol * q]);
            // The widest LLR between two values of a symbol.
            let size = |row: &[f32]| {
                let (least, most) = row.iter().fold((row[0], row[0]), |(least, most), &x| (x.min(least), x.max(most)));
                match frame {
                    _ if least == most => 0.0,
                    Soft::SymbolLikelihoods(_) => (most / least.abs()).ln(),
                    _ => most - least,
                }
            };
            return (!is_constant && glanced_at(values.len() / q).iter().all(tells))
                || self.is_enough(values.chunks_exact(q).map(size), bits, least_strength);
        };
        if is_constant {
            return self.is_enough(llrs.iter().copied(), 1, least_strength);
        }
        glanced_at(llrs.len()).iter().all(|&bit| llrs[bit] != 0.0)
            || llrs.iter().map(|&llr| u32::from(llr != 0.0)).sum::<u32>() as usize >= self.k
    }

    /// Whether places of so many `bits`, whose LLRs have these `sizes`, tell of k bits and reach the strength.
    fn is_enough(self, mut sizes: impl Iterator<Item = f32>, bits: usize, least_strength: f32) -> bool {
        let (mut told, mut strength) = (0, 0.0);
        sizes.any(|size| {
            told += bits * usize::from(size != 0.0);
            strength += (size * size).min(bits as f32);
            told >= self.k && strength >= least_strength
        })
    }
}

/// They lie in the second half, since puncturing blanks the first places of a mother code.
fn glanced_at(places: usize) -> [usize; 3] {
    [places / 2, places * 3 / 4, places - 1]
}

struct Tested {
    test: SignalTest,
    inner: Box<dyn Decoder>,
}

impl Decoder for Tested {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        self.inner.decode(input, message).map(|outcome| self.test.judge(input, message, outcome))
    }

    fn decode_with_genie(&mut self, input: Soft<'_>, sent: &[u8], message: &mut [u8]) -> Result<Outcome, DecodeError> {
        self.inner.decode_with_genie(input, sent, message).map(|outcome| self.test.judge(input, message, outcome))
    }

    fn decode_with_doubt(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        self.inner.decode_with_doubt(input, message).map(|outcome| self.test.judge(input, message, outcome))
    }

    fn decode_batch(
        &mut self,
        frames: &[Soft<'_>],
        messages: &mut [u8],
        outcomes: &mut Vec<Outcome>,
    ) -> Result<(), DecodeError> {
        let judge = |frame: Soft<'_>, message: &[u8], outcome| Ok(self.test.judge(frame, message, outcome));
        decode_and_judge(&mut *self.inner, frames, messages, outcomes, judge)
    }

    fn batch_size(&self) -> usize {
        self.inner.batch_size()
    }
}
