//! One thread's decoders, and the loop over frames.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use fec_core::Snr;

use super::ledger::{Account, Job, Report};
use super::likelihood::log_likelihood_ratio;
use crate::answers::Answers;
use crate::error::SimError;
use crate::frames::{FrameSource, Slots};
use crate::phase::{Crew, Worker};
use crate::plan::Plan;

/// Aligned so that neighbours in the crew share no cache line.
#[repr(align(128))]
pub(crate) struct Counter {
    source: FrameSource,
    decoders: Vec<Answers>,
    decoded_codeword: Vec<u8>,
    /// That of the last job.
    phase: u64,
}

/// A counter for each thread.
pub(crate) fn crew(plan: &Plan) -> Result<Crew<Counter>, SimError> {
    Crew::new(plan.threads, || {
        let decoders = Answers::all_of(plan)?;
        let source = FrameSource::new(plan, Answers::largest_batch(&decoders));
        Ok(Counter { source, decoders, decoded_codeword: vec![0; plan.code.length()], phase: 0 })
    })
}

impl Worker for Counter {
    type Job = Job;
    type Report = Report;
    /// One at work and one waiting, so that no thread idles while messages travel.
    #[cfg(feature = "mpi")]
    const JOBS_IN_HAND: usize = 2;

    fn work(&mut self, job: &Job, halt: &AtomicBool) -> Result<Report, SimError> {
        let started = Instant::now();
        let snr = Snr::from_db(job.snr_db).map_err(SimError::invalid)?;
        let mut accounts: Vec<Account> = job.decoders.iter().map(|&decoder| Account::new(decoder)).collect();
        if std::mem::replace(&mut self.phase, job.phase) != job.phase {
            self.forget_pace();
        }
        let goes_on = || !halt.load(Ordering::Relaxed);
        let mut frames = 0;
        while frames < job.frames && goes_on() {
            let drawn = self.source.draw_some(snr, job.first + frames..job.first + job.frames)?;
            for account in &accounts {
                self.decoders[account.decoder].begin(drawn);
            }
            for slot in (0..drawn).take_while(|_| goes_on()) {
                for account in &mut accounts {
                    if self.decode_and_count(slot, account)? && job.may_reach_quota {
                        account.end_stretch();
                    }
                }
                frames += 1;
            }
        }
        let (seconds, frames_together) = (started.elapsed().as_secs_f64(), self.frames_together(&job.decoders));
        Ok(Report { phase: job.phase, first: job.first, frames, accounts, seconds, frames_together })
    }
}

impl Counter {
    pub fn forget_pace(&mut self) {
        self.decoders.iter_mut().for_each(Answers::forget_pace);
    }

    /// How many frames it would next send and decode together, for these `decoders`.
    pub fn frames_together(&self, decoders: &[usize]) -> u64 {
        let batches = decoders.iter().map(|&decoder| self.decoders[decoder].next_batch());
        batches.fold(self.source.slots.channel_batch(), usize::max) as u64
    }

    /// Returns whether the frame was lost, as it is in every event that a stop rule can count.
    fn decode_and_count(&mut self, slot: usize, account: &mut Account) -> Result<bool, SimError> {
        let (outcome, decoded) = self.decoders[account.decoder].of(&self.source.slots, slot)?;
        let (sent, is_reported) = (self.source.slots.message(slot), outcome.crc_ok == Some(false));
        let tally = &mut account.rest;
        tally.frames += 1;
        tally.rescaled += u64::from(outcome.is_rescaled());
        tally.work = tally.work.saturating_add(outcome.work);
        tally.work_histogram.add(outcome.work, 1);
        if decoded == sent {
            tally.false_alarms += u64::from(is_reported);
            return Ok(is_reported);
        }
        tally.block_errors += 1;
        tally.bit_errors += decoded.iter().zip(sent).map(|(a, b)| u64::from(a != b)).sum::<u64>();
        if is_reported {
            tally.detected_errors += 1;
        } else if is_likelier(&mut self.source.slots, slot, decoded, &mut self.decoded_codeword)? {
            tally.ml_errors += 1;
        }
        Ok(true)
    }
}

/// Whether the channel's output favours the `decoded` message over the slot's own. `codeword` is scratch.
fn is_likelier(slots: &mut Slots, slot: usize, decoded: &[u8], codeword: &mut [u8]) -> Result<bool, SimError> {
    slots.encode(decoded, codeword)?;
    Ok(log_likelihood_ratio(slots.soft(slot), slots.bits_per_symbol(), codeword, slots.codeword(slot)) > 0.0)
}
