//! Puts frames into lanes, runs the passes, and hands what is declined to the other decoder.

use fec_core::{DecodeError, Decoder, Outcome, SimdLevel, Soft};

use crate::flips::Flips;
use crate::list::List;
use crate::payload::PayloadReader;
use crate::plan::{Filter, Lanes, Search};
use crate::sc::Sc;
use crate::vectors::{self, Messages, are_fewer};
use crate::words::MOST_LANES;

pub(crate) struct LanesDecoder {
    plan: Lanes,
    other: Box<dyn Decoder>,
    messages: Box<dyn Messages>,
    sc: Sc,
    /// SC that can flip a decision, and how many flips it may try.
    flipping: Option<(Sc, usize)>,
    list: Option<List>,
    reader: PayloadReader,
    /// The bits of the message that each frame has so far.
    chosen: Vec<u64>,
    /// The outcome of each frame in the lanes, unless it is declined.
    answers: [Option<Outcome>; MOST_LANES],
}

impl LanesDecoder {
    pub fn new(plan: &Lanes, other: Box<dyn Decoder>, filter: Option<Filter>, level: SimdLevel) -> Self {
        let (code, paths) = (&plan.code, plan.search.most_paths());
        // Ranking and trying take the lanes about as long as four passes of SC, and the other decoder one for each flip.
        let flips = match plan.search {
            Search::Flip(flips) if flips >= 4 * plan.fewest_frames(1).max(1) => Some(flips),
            _ => None,
        };
        Self {
            plan: plan.clone(),
            other,
            messages: vectors::messages(code, plan.format, paths, filter, level),
            sc: Sc::new(code, plan.format.is_bit_true, None),
            flipping: flips.map(|flips| (Sc::new(code, true, Some(Flips::new(code, plan.width()))), flips)),
            list: (paths > 1).then(|| List::new(code, paths, plan.gaps())),
            reader: PayloadReader::new(code),
            chosen: vec![0; code.k()],
            answers: [None; MOST_LANES],
        }
    }

    /// Sets the first `answers`, and writes the messages of the frames that have one.
    fn decode_in_lanes(&mut self, frames: &[Soft<'_>], messages: &mut [u8]) {
        self.answers[..frames.len()].fill(None);
        let Lanes { search, format, .. } = self.plan;
        let (mut size, largest, has_crc) = (search.first_paths(), search.most_paths(), self.plan.code.crc().is_some());
        let mut open = self.messages.load(frames, self.plan.fewest_frames(size));
        let ends_in_lanes = match search {
            Search::Sc | Search::List { .. } => format.is_bit_true,
            Search::Flip(_) => self.flipping.is_some(),
            Search::FirstPass { .. } => false,
        };
        let (mut answered, mut work) = (0, [0; MOST_LANES]);
        while !are_fewer(open, self.plan.fewest_frames(size)) {
            let Pass { decoded, failed } = match size {
                1 => self.sc_pass(open, &mut work),
                _ => self.list_pass(size, open, &mut work),
            };
            let settled = if size == largest && ends_in_lanes { decoded } else { decoded & !failed };
            for frame in (0..frames.len()).filter(|frame| settled >> frame & 1 == 1) {
                let verdict = has_crc.then_some(failed >> frame & 1 == 0);
                self.answers[frame] = Some(Outcome::new(work[frame]).with_crc(verdict));
            }
            answered |= settled;
            open = if size < largest { open & !settled } else { 0 };
            size = largest.min(2 * size);
        }
        if answered != 0 {
            self.messages.write_bits(&self.chosen, messages);
        }
    }

    /// The outcome of a frame that has been through the lanes, in this `lane`.
    #[inline]
    fn finish(&mut self, lane: usize, frame: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        match self.answers[lane] {
            Some(first) if first.crc_ok == Some(false) => Ok(self.flip(frame, message).unwrap_or(first)),
            Some(outcome) => Ok(outcome),
            None => self.other.decode(frame, message),
        }
    }

    fn sc_pass(&mut self, frames: u64, work: &mut [u64; MOST_LANES]) -> Pass {
        work.fill(match self.plan.search {
            Search::Sc | Search::Flip(_) => 1,
            Search::FirstPass { work } => work,
            Search::List { .. } => self.plan.code.n() as u64,
        });
        let decoded = self.messages.run_sc(&mut self.sc, frames);
        if decoded == 0 {
            return Pass { decoded, failed: 0 };
        }
        let failed = self.reader.read_after(&mut self.sc);
        choose(&mut self.chosen, &self.reader.payload, decoded);
        Pass { decoded, failed }
    }

    /// Each frame takes its cheapest path that passes the CRC, or else its cheapest.
    fn list_pass(&mut self, size: usize, frames: u64, work: &mut [u64; MOST_LANES]) -> Pass {
        let list = self.list.as_mut().expect("only a list makes a pass with several paths");
        let (paths, mut failed) = (list.run(&mut *self.messages, size, frames), frames);
        work.iter_mut().enumerate().for_each(|(frame, work)| *work += list.work(frame));
        self.reader.prepare(&mut list.words);
        for path in 0..paths {
            let passed = failed & list.present[path] & !self.reader.read(&list.words, path);
            choose(&mut self.chosen, &self.reader.payload, if path == 0 { frames } else { passed });
            failed &= !passed;
            if failed == 0 {
                break;
            }
        }
        Pass { decoded: frames, failed }
    }

    /// For SC-flip: tries the flips of a frame whose first `message` fails the CRC, and takes the first that passes.
    fn flip(&mut self, frame: Soft<'_>, message: &mut [u8]) -> Option<Outcome> {
        let ((sc, most), width) = (self.flipping.as_mut()?, self.plan.width());
        let all = self.messages.load(&[frame; MOST_LANES][..width], 1);
        sc.flips.as_mut()?.begin_ranking();
        self.messages.run_sc(sc, all);
        let flips = sc.flips.as_mut()?.end_ranking(*most);
        for first in (0..flips).step_by(width) {
            sc.flips.as_mut()?.begin_trying(first, width);
            self.messages.run_sc(sc, all);
            // A lane without a flip fails as the first pass did.
            let passed = all & !self.reader.read_after(sc);
            if passed != 0 {
                let lane = passed.trailing_zeros() as usize;
                message.iter_mut().zip(&self.reader.payload).for_each(|(bit, mask)| *bit = (mask >> lane & 1) as u8);
                return Some(Outcome::new((first + lane + 2) as u64).with_crc(Some(true)));
            }
        }
        Some(Outcome::new(flips as u64 + 1).with_crc(Some(false)))
    }
}

/// What a pass did: the masks of the frames that it decoded and of those that fail the CRC.
struct Pass {
    decoded: u64,
    failed: u64,
}

/// Replaces the message of these `frames` by that of the payload.
fn choose(message: &mut [u64], payload: &[u64], frames: u64) {
    message.iter_mut().zip(payload).for_each(|(old, new)| *old = *old & !frames | new & frames);
}

impl Decoder for LanesDecoder {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        if message.len() != self.plan.code.k() {
            return self.other.decode(input, message);
        }
        self.decode_in_lanes(&[input], message);
        self.finish(0, input, message)
    }

    fn decode_with_doubt(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        self.other.decode_with_doubt(input, message)
    }

    fn decode_batch(
        &mut self,
        frames: &[Soft<'_>],
        messages: &mut [u8],
        outcomes: &mut Vec<Outcome>,
    ) -> Result<(), DecodeError> {
        let (k, width) = (self.plan.code.k(), self.plan.width());
        DecodeError::require_length("message bits", k * frames.len(), messages.len())?;
        for (frames, messages) in frames.chunks(width).zip(messages.chunks_mut(width * k)) {
            self.decode_in_lanes(frames, messages);
            for (lane, (&frame, message)) in frames.iter().zip(messages.chunks_exact_mut(k)).enumerate() {
                outcomes.push(self.finish(lane, frame, message)?);
            }
        }
        Ok(())
    }

    fn batch_size(&self) -> usize {
        self.plan.width()
    }
}
