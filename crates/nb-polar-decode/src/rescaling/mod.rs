//! Scales the frames that `f32` cannot resolve. Most come from a receiver that misjudges its noise, and so makes all LLRs
//! too small or too large by one factor.
//!
//! LLRs that are too small are *boosted* beforehand (`faintness`). That they are too large shows only in the decoded word
//! (`overconfidence`). They are then *tempered*, which scales them down, and decoded again. The likeliest of the
//! answers stands. Which that is depends on no scale, so a false alarm costs only time.

mod faintness;
mod overconfidence;

use faintness::Faintness;
use fec_core::{DecodeError, SimdLevel, Soft};
use nb_msgpass::costs::{llr_entropy, symbol_entropy};
use nb_polar_code::{Code, Encoder};
pub(crate) use overconfidence::Overconfidence;

use crate::error::other;
use crate::frame::{Frame, FrameReader, punctured_bits};
use crate::sent_bits;

const MOST_RETRIES: usize = 2;

/// A frame as it arrives. LLRs are checked already, by the pass that found their entropy. Symbols are checked when read.
#[derive(Clone, Copy)]
pub(crate) struct Arrival<'a> {
    pub input: Soft<'a>,
    /// 0 for symbols.
    pub llr_entropy: f32,
    /// The message that was sent, for a decoder with a genie. That knows which answer is best.
    pub sent: Option<&'a [u8]>,
}

/// Decodes a frame and writes the message. Given the test, it answers with a factor to temper the frame with, if need be.
pub(crate) trait Attempt:
    FnMut(Frame<'_>, Option<Overconfidence>, &mut [u8]) -> Result<Option<f32>, DecodeError>
{
}
impl<F: FnMut(Frame<'_>, Option<Overconfidence>, &mut [u8]) -> Result<Option<f32>, DecodeError>> Attempt for F {}

pub(crate) struct Rescaler {
    pub reader: FrameReader,
    /// Whether any frame is scaled.
    is_on: bool,
    code: Code,
    gauge: Gauge,
    encoder: Encoder,
    codeword: Vec<u8>,
    best_message: Vec<u8>,
}

/// Reads from a frame's entropy whether it is faint or clean.
#[derive(Clone, Copy)]
struct Gauge {
    level: SimdLevel,
    order: usize,
    punctured_bits: f32,
    clean_entropy: f32,
    faintness: Faintness,
}

impl Gauge {
    /// Of the sent bits.
    fn entropy(self, frame: Frame<'_>) -> f32 {
        let of_all_bits = match frame {
            Frame::Llrs(llrs) => llr_entropy(self.level, llrs),
            Frame::Likelihoods(rows) => symbol_entropy(self.level, rows, self.order),
        };
        of_all_bits - self.punctured_bits
    }

    #[inline]
    fn test_if_clean(self, entropy: f32) -> Option<Overconfidence> {
        (entropy < self.clean_entropy).then_some(Overconfidence { entropy })
    }
}

impl Rescaler {
    pub fn new(code: &Code, level: SimdLevel, is_on: bool) -> Self {
        let gauge = Gauge {
            level,
            order: code.field().order(),
            punctured_bits: punctured_bits(code) as f32,
            clean_entropy: overconfidence::clean_entropy(code),
            faintness: Faintness::new(code),
        };
        let (codeword, best_message) = (vec![0; code.length()], vec![0; code.k()]);
        let (reader, encoder) = (FrameReader::new(code), Encoder::new(code));
        Self { reader, is_on, code: code.clone(), gauge, encoder, codeword, best_message }
    }

    #[inline(always)]
    pub fn receive<'a>(&self, input: Soft<'a>) -> Result<Arrival<'a>, DecodeError> {
        let Soft::BitLlrs(llrs) = input else { return Ok(Arrival { input, llr_entropy: 0.0, sent: None }) };
        let llr_entropy = llr_entropy(self.gauge.level, llrs);
        if llr_entropy.is_nan() || llrs.len() != self.code.length() {
            Soft::BitLlrs(llrs).validate(self.code.length(), self.code.field().bits())?;
        }
        Ok(Arrival { input: Soft::BitLlrs(llrs), llr_entropy, sent: None })
    }

    /// Makes the attempts that a frame needs. The last is the one that stands, and this tells whether it was scaled.
    #[inline(always)]
    pub fn decode(
        &mut self,
        Arrival { input, llr_entropy, sent }: Arrival<'_>,
        message: &mut [u8],
        mut attempt: impl Attempt,
    ) -> Result<bool, DecodeError> {
        let frame = match input {
            Soft::BitLlrs(llrs) if !self.code.is_rate_matched() => Frame::Llrs(llrs),
            _ => self.reader.read_scaled(input, 1.0)?,
        };
        if !self.is_on {
            return attempt(frame, None, message).map(|_| false);
        }
        let entropy = if let Frame::Llrs(_) = frame { llr_entropy } else { self.gauge.entropy(frame) };
        if let Some(boost) = self.gauge.faintness.boost(entropy) {
            return attempt(self.reader.read_scaled(input, boost)?, None, message).map(|_| true);
        }
        match attempt(frame, self.gauge.test_if_clean(entropy), message)? {
            Some(factor) => self.temper(input, sent, factor, message, &mut attempt),
            None => Ok(false),
        }
    }

    /// Goes on from an attempt that wrote `message`, and asked for `factor`.
    #[cold]
    fn temper(
        &mut self,
        input: Soft<'_>,
        sent: Option<&[u8]>,
        factor: f32,
        message: &mut [u8],
        attempt: &mut impl Attempt,
    ) -> Result<bool, DecodeError> {
        let (mut next_factor, mut scale, mut best_scale) = (Some(factor), 1.0, 1.0);
        self.best_message.copy_from_slice(message);
        for _ in 0..MOST_RETRIES {
            let Some(factor) = next_factor else { break };
            scale *= factor;
            let frame = self.reader.read_scaled(input, scale)?;
            next_factor = attempt(frame, self.gauge.test_if_clean(self.gauge.entropy(frame)), message)?;
            if sent.map_or_else(|| self.is_likeliest(input, message), |sent| Ok(message == sent))? {
                self.best_message.copy_from_slice(message);
                best_scale = scale;
            }
        }
        if best_scale != scale {
            // The decoder must be left as that attempt left it.
            attempt(self.reader.read_scaled(input, best_scale)?, None, message)?;
        }
        Ok(best_scale != 1.0)
    }

    /// Whether `message` is at least as likely as the best so far.
    fn is_likeliest(&mut self, input: Soft<'_>, message: &[u8]) -> Result<bool, DecodeError> {
        let mut log_likelihood = |message: &[u8]| {
            self.encoder.encode(message, &mut self.codeword).map_err(other)?;
            sent_bits::log_likelihood(&self.code, input, &self.codeword)
        };
        Ok(message == self.best_message || log_likelihood(message)? >= log_likelihood(&self.best_message)?)
    }
}
