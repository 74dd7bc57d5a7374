//! Doubt: the probability that a decoder's message is wrong.
//!
//! Each codeword has a weight, P(codeword | y) with all words equally likely beforehand, and its posterior is its share
//! of the weight of all codewords. A list knows some of them, and estimates the weight of the rest from the paths that
//! it dropped (`list::unseen`). So doubt = 1 − the message's weight / (known + unseen weight).
//!
//! A sum-product list does that itself. Any other decoder has a *referee*: a list that only weighs its answers.

use fec_core::{DecodeError, Decoder, Outcome, Soft};
use nb_polar_code::Code;

use crate::batch::decode_and_judge;
use crate::list::ListEngine;
use crate::memory::Deferred;
use crate::runner::Runner;

#[derive(Clone, Copy)]
pub(crate) struct Doubt {
    pub probability: f64,
    /// Whether it is that of the frame scaled down.
    pub is_rescaled: bool,
}

/// Gives `decode_with_doubt` and `reject=` to a decoder that has a referee.
pub(crate) struct Doubting {
    inner: Box<dyn Decoder>,
    referee: Deferred<Runner<ListEngine>>,
    reject: Option<f64>,
    spare_message: Vec<u8>,
}

impl Doubting {
    pub fn new(
        code: &Code,
        inner: Box<dyn Decoder>,
        referee: Deferred<Runner<ListEngine>>,
        reject: Option<f64>,
    ) -> Self {
        Self { inner, referee, reject, spare_message: vec![0; code.k()] }
    }
}

impl Decoder for Doubting {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        if self.reject.is_some() { self.decode_with_doubt(input, message) } else { self.inner.decode(input, message) }
    }

    fn decode_with_doubt(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        let referee = self.referee.get()?;
        let outcome = self.inner.decode(input, message)?;
        let (doubt, _) = weigh(referee, input, true, message, &mut self.spare_message)?;
        Ok(judged(outcome, doubt, self.reject))
    }

    fn decode_batch(
        &mut self,
        frames: &[Soft<'_>],
        messages: &mut [u8],
        outcomes: &mut Vec<Outcome>,
    ) -> Result<(), DecodeError> {
        if self.reject.is_none() {
            return self.inner.decode_batch(frames, messages, outcomes);
        }
        decode_and_judge(&mut *self.inner, frames, messages, outcomes, |frame, message, outcome| {
            let (doubt, _) = weigh(self.referee.get()?, frame, true, message, &mut self.spare_message)?;
            Ok(judged(outcome, doubt, self.reject))
        })
    }

    fn batch_size(&self) -> usize {
        self.inner.batch_size()
    }
}

/// The doubt of `message`, and the list that holds the weights behind it. `spare_message` is scratch.
pub(crate) fn weigh<'a>(
    list: &'a mut Runner<ListEngine>,
    input: Soft<'_>,
    may_rescale: bool,
    message: &[u8],
    spare_message: &mut [u8],
) -> Result<(Doubt, &'a mut ListEngine), DecodeError> {
    let (probability, is_rescaled, engine) =
        list.weigh(input, may_rescale, spare_message, |ListEngine { driver, .. }, frame, likeliest| {
            driver.load(frame);
            driver.weigh(likeliest)?;
            likeliest.copy_from_slice(message);
            driver.doubt_of(frame.given, message)
        })?;
    Ok((Doubt { probability, is_rescaled }, engine))
}

/// Adds `doubt` to an outcome, and the verdict of `reject=`.
pub(crate) fn judged(
    outcome: Outcome,
    Doubt { probability: doubt, is_rescaled }: Doubt,
    reject: Option<f64>,
) -> Outcome {
    let outcome = if is_rescaled { outcome.rescaled() } else { outcome };
    let verdict = reject.map(|most| doubt <= most && outcome.crc_ok != Some(false));
    outcome.with_doubt(doubt).with_crc(verdict.or(outcome.crc_ok))
}
