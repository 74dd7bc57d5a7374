//! One thread's decoder, and its answers to the frames in the slots.

use std::time::Instant;

use fec_core::{DecodeError, Decoder, Outcome, Soft};

use crate::error::SimError;
use crate::frames::{MOST_SLOTS, Slots};
use crate::plan::Plan;

/// A paced decoder's batch is to take no longer than this, since nothing can halt it.
const PACED_SECONDS: f64 = 0.5;

/// From one such batch to the next, the frames grow by this factor at most.
const PACED_GROWTH: usize = 8;

/// Slots are answered when they are asked for, so that a slow decoder can be halted between two of its batches. One that
/// wants no batches answers a single slot, and a genie is then told the sent message.
///
/// The batches of a *paced* decoder begin with one frame, and grow only while they are quick.
pub(crate) struct Answers {
    /// What the errors call the decoder.
    label: String,
    decoder: Box<dyn Decoder>,
    is_paced: bool,
    /// The frames that it would like at once, and those that it is given next.
    batch_size: usize,
    next_batch: usize,
    k: usize,
    /// The slots that hold frames.
    filled: usize,
    messages: Vec<u8>,
    /// Those of the first slots.
    outcomes: Vec<Outcome>,
}

impl Answers {
    /// One for each decoder of the plan.
    pub fn all_of(plan: &Plan) -> Result<Vec<Self>, SimError> {
        let mut all = Vec::new();
        for factory in &plan.decoders {
            let (decoder, k) = (factory.build()?, plan.code.k());
            let batch_size = decoder.batch_size().clamp(1, MOST_SLOTS);
            all.push(Self {
                label: factory.label().into(),
                decoder,
                is_paced: factory.is_paced,
                batch_size,
                next_batch: if factory.is_paced { 1 } else { batch_size },
                k,
                filled: 0,
                messages: vec![0; k],
                outcomes: Vec::new(),
            });
        }
        Ok(all)
    }

    /// The largest batch that any of them wants.
    pub fn largest_batch(all: &[Self]) -> usize {
        all.iter().map(|answers| answers.batch_size).max().unwrap_or(1)
    }

    pub fn next_batch(&self) -> usize {
        self.next_batch
    }

    /// Forgets how quick the frames have been, since the next are of another SNR.
    pub fn forget_pace(&mut self) {
        self.next_batch = if self.is_paced { 1 } else { self.batch_size };
    }

    /// Tells that the first `count` slots have received new frames.
    pub fn begin(&mut self, count: usize) {
        self.filled = count;
        self.outcomes.clear();
    }

    /// The outcome and the decoded message of a slot.
    pub fn of(&mut self, slots: &Slots, slot: usize) -> Result<(Outcome, &[u8]), SimError> {
        if self.batch_size == 1 {
            let outcome = self.decoder.decode_with_genie(slots.soft(slot), slots.message(slot), &mut self.messages);
            return Ok((outcome.map_err(|cause| refusal(&self.label, &cause))?, &self.messages));
        }
        while self.outcomes.len() <= slot {
            self.decode_batch(slots).map_err(|cause| refusal(&self.label, &cause))?;
        }
        Ok((self.outcomes[slot], &self.messages[slot * self.k..][..self.k]))
    }

    fn decode_batch(&mut self, slots: &Slots) -> Result<(), DecodeError> {
        let (first, started) = (self.outcomes.len(), Instant::now());
        let end = self.filled.min(first + self.next_batch);
        let frames: Vec<Soft<'_>> = (first..end).map(|slot| slots.soft(slot)).collect();
        self.messages.resize(self.filled * self.k, 0);
        self.decoder.decode_batch(&frames, &mut self.messages[first * self.k..end * self.k], &mut self.outcomes)?;
        if self.is_paced {
            let fitting = (PACED_SECONDS / started.elapsed().as_secs_f64() * frames.len() as f64) as usize;
            // Powers of two fill the slots without a rest.
            self.next_batch = (1 << fitting.clamp(1, PACED_GROWTH * self.next_batch).ilog2()).min(self.batch_size);
        }
        DecodeError::require_length("outcomes", end, self.outcomes.len())
    }
}

fn refusal(label: &str, cause: &DecodeError) -> SimError {
    SimError::Invalid(format!("decoder {label} refused a frame: {cause}"))
}
