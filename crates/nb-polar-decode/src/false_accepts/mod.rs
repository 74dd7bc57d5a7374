//! `false-accepts=P`: a decoder reports a frame as failed unless noise would hardly ever look so much like a codeword.
//!
//! Give each value of each symbol a *cost*: how far its log-likelihood lies below that of the symbol's likeliest value.
//! A word's cost is the sum over its symbols. Let p be the share of *all* words, codewords or not, that cost no more than
//! the decoder's answer. The answer is accepted if 2^k·p ≤ P.
//!
//! Why that keeps the limit: if noise favours no value of a symbol over another, any fixed codeword is just a random word
//! to it, and so lies among the cheapest share p of all words with probability at most p. There are 2^k codewords, so
//! the chance that any of them passes is at most P. This is a permutation test with Bonferroni's correction. It holds
//! however the decoder searches, and whatever common factor the log-likelihoods have.

mod costs;
mod share;

use std::f64::consts::LN_2;
use std::fmt::Display;

use fec_core::{DecodeError, Decoder, Outcome, Soft};

use crate::batch::decode_and_judge;
use crate::error::{SpecError, other};
use crate::spec::DecoderSpec;
use crate::table::keys::FALSE_ACCEPTS;
use costs::Costs;
use share::Share;

/// Writes the codeword of a message.
type Encode = Box<dyn FnMut(&[u8], &mut [u8]) -> Result<(), DecodeError> + Send>;

/// Any decoder, with the test after it.
struct Limited {
    inner: Box<dyn Decoder>,
    test: Test,
}

struct Test {
    encode: Encode,
    ln_limit: f64,
    bits_per_symbol: u32,
    codeword: Vec<u8>,
    costs: Costs,
    share: Share,
}

impl DecoderSpec {
    /// `false-accepts`: a frame is reported as failed unless noise passes for so good a codeword with at most this
    /// probability.
    ///
    /// That is proven for white noise on BPSK, 4-QAM, 4-PSK and FSK, and on other PSK and CCSK where each row of soft
    /// values is made of whole points or sequences. It is false on larger ASK and QAM, whose noise favours the inner
    /// points. A decoder cannot tell where its soft values come from, so that is the caller's to see to.
    pub fn with_false_accepts(self, limit: f64) -> Result<Self, SpecError> {
        self.with(&FALSE_ACCEPTS, limit)
    }

    /// The value of `false-accepts`, if it is given.
    pub fn false_accepts(&self) -> Option<f64> {
        self.settings.false_accepts
    }

    /// For the code families: has `build` make the decoder without `false-accepts`, and adds that test.
    ///
    /// The test must see the `length` bits that were really sent, which the `encoder` makes of a message of `k` bits.
    #[doc(hidden)]
    pub fn build_with_limit<F, Refusal: Display, E: From<SpecError>>(
        &self,
        k: usize,
        length: usize,
        bits_per_symbol: u32,
        encoder: impl FnOnce() -> F,
        build: impl FnOnce(&Self) -> Result<Box<dyn Decoder>, E>,
    ) -> Result<Box<dyn Decoder>, E>
    where
        F: FnMut(&[u8], &mut [u8]) -> Result<(), Refusal> + Send + 'static,
    {
        let mut unlimited = self.clone();
        let Some(limit) = unlimited.settings.false_accepts.take() else { return build(self) };
        // The share p is never less than that of one word.
        let redundancy = length.saturating_sub(k);
        if limit.log2() <= -(redundancy as f64) {
            return Err(SpecError::UnreachableLimit { spec: self.to_string(), redundancy }.into());
        }
        let (inner, mut encode) = (build(&unlimited)?, encoder());
        let test = Test {
            encode: Box::new(move |message, codeword| encode(message, codeword).map_err(other)),
            ln_limit: limit.ln(),
            bits_per_symbol,
            codeword: vec![0; length],
            costs: Costs::with_room(length, bits_per_symbol),
            share: Share::new(),
        };
        Ok(Box::new(Limited { inner, test }))
    }
}

impl Test {
    fn judge(&mut self, input: Soft<'_>, message: &[u8], outcome: Outcome) -> Result<Outcome, DecodeError> {
        if outcome.crc_ok == Some(false) {
            return Ok(outcome);
        }
        (self.encode)(message, &mut self.codeword)?;
        let cost = self.costs.read(input, self.bits_per_symbol, &self.codeword)?;
        let ln_largest_share = self.ln_limit - message.len() as f64 * LN_2;
        Ok(outcome.with_crc(Some(self.share.is_at_most(&self.costs, cost, ln_largest_share))))
    }
}

impl Decoder for Limited {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        let outcome = self.inner.decode(input, message)?;
        self.test.judge(input, message, outcome)
    }

    fn decode_with_genie(&mut self, input: Soft<'_>, sent: &[u8], message: &mut [u8]) -> Result<Outcome, DecodeError> {
        let outcome = self.inner.decode_with_genie(input, sent, message)?;
        self.test.judge(input, message, outcome)
    }

    fn decode_with_doubt(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        let outcome = self.inner.decode_with_doubt(input, message)?;
        self.test.judge(input, message, outcome)
    }

    fn decode_batch(
        &mut self,
        frames: &[Soft<'_>],
        messages: &mut [u8],
        outcomes: &mut Vec<Outcome>,
    ) -> Result<(), DecodeError> {
        let judge = |frame: Soft<'_>, message: &[u8], outcome| self.test.judge(frame, message, outcome);
        decode_and_judge(&mut *self.inner, frames, messages, outcomes, judge)
    }

    fn batch_size(&self) -> usize {
        self.inner.batch_size()
    }
}
