//! Asking the decoder whether it fails on a frame whose message and noise we choose.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use fec_core::{Channel, FrameRng, Snr};
use rayon::prelude::*;

use crate::answers::Answers;
use crate::error::SimError;
use crate::frames::Slots;
use crate::plan::Plan;

/// Failures are told apart by where their first wrong bit lies, among this many equal parts of the message.
pub(super) const KINDS: usize = 128;
/// A channel that asks for its normal values in more calls than this has them all moved together.
const MOST_PARTS: usize = 3;

/// All the randomness of one frame.
#[derive(Clone, Debug, Default)]
pub(super) struct Randomness {
    pub message: Vec<u8>,
    pub normals: Vec<f32>,
}

impl Randomness {
    /// Makes this a plain random frame.
    pub fn draw(&mut self, shape: &Shape, mut rng: FrameRng) {
        self.message.resize(shape.k, 0);
        self.normals.resize(shape.normals, 0.0);
        rng.fill_bits(&mut self.message);
        rng.fill_normal(&mut self.normals);
    }
}

/// How the decoder failed on a frame.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Failure {
    /// Below [`KINDS`].
    pub kind: usize,
    pub wrong_bits: usize,
    pub is_undetected: bool,
}

/// The sizes of a frame.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub k: usize,
    pub normals: usize,
    /// The normal values of each of the channel's requests, such as fading gains and then noise.
    pub parts: Vec<Range<usize>>,
}

impl Shape {
    /// Sends one frame to see what the channel draws, and refuses a channel that cannot be steered.
    pub fn of(plan: &Plan) -> Result<Self, SimError> {
        if plan.channel.is_discrete() {
            return Err(cannot_steer(&*plan.channel, "it is discrete"));
        }
        let mut slots = Slots::new(plan, 1);
        slots.load(0, |message| message.fill(0))?;
        slots.rngs[0].steer(&[]);
        slots.transmit(plan.settings[0].snr(), 1)?;
        let requests = steered_requests(&slots, 0)?;
        let (mut parts, mut normals) = (Vec::new(), 0);
        for &request in requests.iter().filter(|&&request| request > 0) {
            parts.push(normals..normals + request);
            normals += request;
        }
        if normals == 0 {
            return Err(cannot_steer(&*plan.channel, "it draws no normal values"));
        }
        if parts.len() > MOST_PARTS {
            parts = std::iter::once(0..normals).collect();
        }
        Ok(Self { k: plan.code.k(), normals, parts })
    }

    pub fn bytes(&self) -> u64 {
        (self.k + size_of::<f32>() * self.normals) as u64
    }
}

fn steered_requests(slots: &Slots, slot: usize) -> Result<&[usize], SimError> {
    let requests = slots.rngs[slot].steered_requests();
    requests.ok_or_else(|| cannot_steer(slots.channel(), "it draws random values other than by fill_normal"))
}

fn cannot_steer(channel: &dyn Channel, reason: &str) -> SimError {
    SimError::Invalid(format!("splitting cannot steer the noise of the channel {}: {reason}", channel.describe()))
}

/// Why a replica ends early.
pub(super) enum Interruption {
    Halted,
    Failed(SimError),
}

impl From<SimError> for Interruption {
    fn from(error: SimError) -> Self {
        Self::Failed(error)
    }
}

/// One thread's channel buffers and decoders. Aligned so that neighbours share no cache line.
#[repr(align(128))]
pub(super) struct Probe {
    slots: Slots,
    decoders: Vec<Answers>,
    /// The decoder at work, and how many frames it has been given.
    decoder: usize,
    decodes: u64,
    /// How many normal values each slot was steered with.
    normals: usize,
    /// A frame for each slot, and a random stream, for the caller to work in.
    pub scratch: Vec<(Randomness, FrameRng)>,
}

impl Probe {
    pub fn new(plan: &Plan) -> Result<Self, SimError> {
        let decoders = Answers::all_of(plan)?;
        let slots = Slots::new(plan, Answers::largest_batch(&decoders));
        let scratch = slots.rngs.iter().map(|rng| (Randomness::default(), rng.clone())).collect();
        Ok(Self { slots, decoders, decoder: 0, decodes: 0, normals: 0, scratch })
    }

    /// Puts the frame into a slot.
    pub fn load(&mut self, slot: usize, frame: &Randomness) -> Result<(), SimError> {
        self.slots.load(slot, |message| message.copy_from_slice(&frame.message))?;
        self.steer(slot, &frame.normals);
        Ok(())
    }

    /// Puts the slot's scratch frame into it.
    pub fn load_scratch(&mut self, slot: usize) -> Result<(), SimError> {
        self.slots.load(slot, |message| message.copy_from_slice(&self.scratch[slot].0.message))?;
        self.steer_by_scratch(slot);
        Ok(())
    }

    /// Gives the slot the normal values of its scratch frame. It keeps its codeword.
    pub fn steer_by_scratch(&mut self, slot: usize) {
        let normals = std::mem::take(&mut self.scratch[slot].0.normals);
        self.steer(slot, &normals);
        self.scratch[slot].0.normals = normals;
    }

    fn steer(&mut self, slot: usize, normals: &[f32]) {
        self.slots.rngs[slot].steer(normals);
        self.normals = normals.len();
    }

    /// Sends the first `count` slots through the channel, and on to the decoder.
    pub fn transmit(&mut self, snr: Snr, count: usize) -> Result<(), SimError> {
        self.slots.transmit(snr, count)?;
        for slot in 0..count {
            if steered_requests(&self.slots, slot)?.iter().sum::<usize>() != self.normals {
                return Err(cannot_steer(self.slots.channel(), "its number of normal values varies"));
            }
        }
        self.decoders[self.decoder].begin(count);
        Ok(())
    }

    /// How the decoder did on what the slot received.
    pub fn failure(&mut self, slot: usize) -> Result<Option<Failure>, SimError> {
        let (outcome, decoded) = self.decoders[self.decoder].of(&self.slots, slot)?;
        self.decodes += 1;
        let sent = self.slots.message(slot);
        if decoded == sent {
            return Ok(None);
        }
        let are_wrong = || decoded.iter().zip(sent).map(|(decoded, sent)| decoded != sent);
        Ok(Some(Failure {
            kind: are_wrong().take_while(|is_wrong| !is_wrong).count() * KINDS / sent.len(),
            wrong_bits: are_wrong().map(usize::from).sum(),
            is_undetected: outcome.crc_ok != Some(false),
        }))
    }
}

/// The probes of all threads, at work for one replica.
pub(super) struct Probes<'a> {
    probes: &'a mut [Probe],
    halt: &'a AtomicBool,
}

impl<'a> Probes<'a> {
    pub fn new(probes: &'a mut [Probe], decoder: usize, halt: &'a AtomicBool) -> Self {
        probes.iter_mut().for_each(|probe| (probe.decoder, probe.decodes) = (decoder, 0));
        Self { probes, halt }
    }

    /// The frames decoded since the last call.
    pub fn take_decodes(&mut self) -> u64 {
        self.probes.iter_mut().map(|probe| std::mem::take(&mut probe.decodes)).sum()
    }

    /// Calls `work` on all threads, with the index of a first item and as many items as the probe takes together.
    pub fn for_each<T: Send>(
        &mut self,
        items: &mut [T],
        work: impl Fn(&mut Probe, usize, &mut [T]) -> Result<(), SimError> + Sync,
    ) -> Result<(), Interruption> {
        let slots = self.probes[0].slots.count();
        // Items are claimed a few at a time, so that the lock is rarely contended and the threads still end together.
        let claim = slots * (items.len() / (16 * slots * self.probes.len())).clamp(1, 16);
        let claims = Mutex::new(items.chunks_mut(claim).enumerate());
        let next_claim = || claims.lock().unwrap_or_else(PoisonError::into_inner).next();
        self.probes.par_iter_mut().with_max_len(1).try_for_each(|probe| {
            while let Some((claimed, mut items)) = next_claim() {
                let mut first = claimed * claim;
                while !items.is_empty() {
                    if self.halt.load(Ordering::Relaxed) {
                        return Err(Interruption::Halted);
                    }
                    let count = probe.decoders[probe.decoder].next_batch().max(probe.slots.channel_batch());
                    let (now, later) = items.split_at_mut(count.min(items.len()));
                    work(probe, first, now)?;
                    (first, items) = (first + count, later);
                }
            }
            Ok(())
        })
    }

    /// How the decoder does on `count` plain random frames, each drawn from its `stream`.
    pub fn try_plain_frames(
        &mut self,
        shape: &Shape,
        snr: Snr,
        count: usize,
        stream: impl Fn(usize) -> FrameRng + Sync,
    ) -> Result<Vec<Option<Failure>>, Interruption> {
        self.try_frames(snr, count, |probe, slot, index| {
            probe.scratch[slot].0.draw(shape, stream(index));
            probe.load_scratch(slot)
        })
    }

    /// How the decoder does on `count` frames. `load` is given a probe, a slot, and the index of the frame to put there.
    pub fn try_frames(
        &mut self,
        snr: Snr,
        count: usize,
        load: impl Fn(&mut Probe, usize, usize) -> Result<(), SimError> + Sync,
    ) -> Result<Vec<Option<Failure>>, Interruption> {
        let mut failures = vec![None; count];
        self.for_each(&mut failures, |probe, first, failures| {
            (0..failures.len()).try_for_each(|slot| load(probe, slot, first + slot))?;
            probe.transmit(snr, failures.len())?;
            failures.iter_mut().enumerate().try_for_each(|(slot, found)| probe.failure(slot).map(|is| *found = is))
        })?;
        Ok(failures)
    }
}
