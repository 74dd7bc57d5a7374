//! Message, encoder and channel: all that happens before a decoder.

use std::ops::Range;
use std::sync::Arc;

use fec_core::{Channel, FrameRng, Received, Snr, Soft};

use crate::error::SimError;
use crate::family::EncodeFn;
use crate::plan::Plan;
use crate::shard::Shard;

/// However many frames a channel or a decoder would like at once, it gets no more than this.
pub(crate) const MOST_SLOTS: usize = 4096;

/// Buffers for the frames that are sent and decoded together, each in its *slot*.
pub(crate) struct Slots {
    encode: EncodeFn,
    channel: Arc<dyn Channel>,
    k: usize,
    length: usize,
    bits_per_symbol: u32,
    messages: Vec<u8>,
    codewords: Vec<u8>,
    /// What the channel draws from.
    pub rngs: Vec<FrameRng>,
    received: Vec<Received>,
}

impl Slots {
    /// Room for a batch of the channel, and for one of `decoder_batch` frames.
    pub fn new(plan: &Plan, decoder_batch: usize) -> Self {
        let (code, count) = (&plan.code, plan.channel.batch_size().max(decoder_batch).clamp(1, MOST_SLOTS));
        Self {
            encode: code.encoder(),
            channel: Arc::clone(&plan.channel),
            k: code.k(),
            length: code.length(),
            bits_per_symbol: code.bits_per_symbol(),
            messages: vec![0; count * code.k()],
            codewords: vec![0; count * code.length()],
            rngs: vec![FrameRng::new(plan.seed, plan.settings[0].snr(), 0); count],
            received: vec![Received::new(); count],
        }
    }

    pub fn count(&self) -> usize {
        self.rngs.len()
    }

    /// The frames that the channel takes at once.
    pub fn channel_batch(&self) -> usize {
        self.channel.batch_size().clamp(1, MOST_SLOTS)
    }

    /// Lets `fill` write the slot's message, and encodes it.
    pub fn load(&mut self, slot: usize, fill: impl FnOnce(&mut [u8])) -> Result<(), SimError> {
        let message = &mut self.messages[slot * self.k..][..self.k];
        fill(message);
        encode(&mut self.encode, message, &mut self.codewords[slot * self.length..][..self.length])
    }

    /// Sends the codewords of the first `count` slots, in batches of the channel's size.
    pub fn transmit(&mut self, snr: Snr, count: usize) -> Result<(), SimError> {
        let batch = self.channel_batch();
        let buffers = self.rngs[..count].chunks_mut(batch).zip(self.received[..count].chunks_mut(batch));
        for (bits, (rngs, received)) in self.codewords[..count * self.length].chunks(batch * self.length).zip(buffers) {
            self.channel
                .transmit_batch(bits, self.bits_per_symbol, snr, rngs, received)
                .map_err(|cause| SimError::Invalid(format!("channel {}: {cause}", self.channel.describe())))?;
        }
        Ok(())
    }

    /// Encodes a message that is in no slot.
    pub fn encode(&mut self, message: &[u8], codeword: &mut [u8]) -> Result<(), SimError> {
        encode(&mut self.encode, message, codeword)
    }

    pub fn channel(&self) -> &dyn Channel {
        &*self.channel
    }

    pub fn bits_per_symbol(&self) -> u32 {
        self.bits_per_symbol
    }

    pub fn message(&self, slot: usize) -> &[u8] {
        &self.messages[slot * self.k..][..self.k]
    }

    pub fn codeword(&self, slot: usize) -> &[u8] {
        &self.codewords[slot * self.length..][..self.length]
    }

    pub fn soft(&self, slot: usize) -> Soft<'_> {
        self.received[slot].soft()
    }
}

fn encode(encoder: &mut EncodeFn, message: &[u8], codeword: &mut [u8]) -> Result<(), SimError> {
    encoder(message, codeword).map_err(|cause| SimError::Failed(format!("the encoder failed: {cause}")))
}

/// Makes any frame of a simulation from its index, in buffers that it reuses.
pub struct FrameSource {
    pub(crate) slots: Slots,
    seed: u64,
    shard: Shard,
}

impl FrameSource {
    pub(crate) fn new(plan: &Plan, decoder_batch: usize) -> Self {
        Self { slots: Slots::new(plan, decoder_batch), seed: plan.seed, shard: plan.shard }
    }

    /// Sends the shard's frame number `frame`.
    pub fn draw(&mut self, snr: Snr, frame: u64) -> Result<(), SimError> {
        self.load(0, snr, frame)?;
        self.slots.transmit(snr, 1)
    }

    /// Sends as many of the frames as there are slots, and returns how many that was.
    pub(crate) fn draw_some(&mut self, snr: Snr, frames: Range<u64>) -> Result<usize, SimError> {
        let count = (frames.end - frames.start).min(self.slots.count() as u64) as usize;
        (0..count).zip(frames).try_for_each(|(slot, frame)| self.load(slot, snr, frame))?;
        self.slots.transmit(snr, count).map(|()| count)
    }

    fn load(&mut self, slot: usize, snr: Snr, frame: u64) -> Result<(), SimError> {
        let mut rng = FrameRng::new(self.seed, snr, self.shard.frame_index(frame));
        self.slots.load(slot, |message| rng.fill_bits(message))?;
        self.slots.rngs[slot] = rng;
        Ok(())
    }

    /// The message last sent.
    pub fn message(&self) -> &[u8] {
        self.slots.message(0)
    }

    /// What was received of it.
    pub fn soft(&self) -> Soft<'_> {
        self.slots.soft(0)
    }
}
