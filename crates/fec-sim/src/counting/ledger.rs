//! Hands out batches of frames, and counts them in frame order.
//!
//! A decoder stops at the very frame of its last error. So batch sizes, which follow the clock, never change a count.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::event::Event;
use crate::phase::Board;
use crate::run::Tally;

/// Batches take this share of the time so far, so that little is wasted at a point's end and locks stay rare.
const BATCH_SHARE: f64 = 1.0 / 64.0;
const BATCH_SECONDS: Range<f64> = 0.001..0.05;

/// A batch of consecutive frames.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub phase: u64,
    pub snr_db: f64,
    pub first: u64,
    pub frames: u64,
    pub decoders: Vec<usize>,
    /// If not, the report need not say where each error fell.
    pub may_reach_quota: bool,
}

/// What came of a job, or of its first `frames`.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Report {
    pub phase: u64,
    pub first: u64,
    pub frames: u64,
    pub accounts: Vec<Account>,
    pub seconds: f64,
    /// How many frames the worker would next send and decode together.
    pub frames_together: u64,
}

/// One decoder's part of a report.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Account {
    pub decoder: usize,
    /// Consecutive stretches of frames. Where the job may reach the quota, each ends with its only lost frame.
    pub stretches: Vec<Tally>,
    /// The frames after the last stretch.
    pub rest: Tally,
}

impl Account {
    pub fn new(decoder: usize) -> Self {
        Self { decoder, stretches: Vec::new(), rest: Tally::default() }
    }

    /// Lets the ledger stop at the frame last counted.
    pub fn end_stretch(&mut self) {
        self.stretches.push(std::mem::take(&mut self.rest));
    }
}

/// A decoder's counts at this SNR, earlier phases included.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub decoder: usize,
    pub tally: Tally,
    /// When it had all its errors or frames.
    pub closed_at: Option<Instant>,
}

pub(super) struct Ledger {
    phase: u64,
    snr_db: f64,
    error_quota: u64,
    /// What the quota counts.
    event: Event,
    entries: Vec<Entry>,
    unclaimed: Range<u64>,
    /// All frames before this one are in the entries.
    counted: u64,
    /// Reports that wait for an earlier one, by first frame.
    early: BTreeMap<u64, Report>,
    batch_frames: u64,
    fewest_frames: u64,
    started: Instant,
}

impl Ledger {
    /// Every entry has `frames.start` frames already, and fewer errors than the quota.
    pub fn new(phase: u64, snr_db: f64, error_quota: u64, frames: Range<u64>, entries: Vec<Entry>) -> Self {
        Self {
            phase,
            snr_db,
            error_quota,
            event: Event::default(),
            entries,
            counted: frames.start,
            unclaimed: frames,
            early: BTreeMap::new(),
            batch_frames: 1,
            fewest_frames: 1,
            started: Instant::now(),
        }
    }

    pub fn counting(self, event: Event) -> Self {
        Self { event, ..self }
    }

    /// Makes each batch a multiple of the frames that are sent and decoded together, until a report names others.
    pub fn with_fewest_frames(self, frames: u64) -> Self {
        Self { fewest_frames: frames, ..self }
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    fn open_entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.closed_at.is_none())
    }

    fn count(&mut self, account: &Account) {
        let is_its_open_entry = |entry: &&mut Entry| entry.decoder == account.decoder && entry.closed_at.is_none();
        let Some(entry) = self.entries.iter_mut().find(is_its_open_entry) else { return };
        for stretch in account.stretches.iter().chain([&account.rest]) {
            if self.event.in_tally(&entry.tally) < self.error_quota {
                entry.tally.add(stretch);
            }
        }
        if self.event.in_tally(&entry.tally) >= self.error_quota || self.counted == self.unclaimed.end {
            entry.closed_at = Some(Instant::now());
        }
    }
}

impl Board for Ledger {
    type Job = Job;
    type Report = Report;

    /// The next batch, if any is left.
    fn claim(&mut self) -> Option<Job> {
        let most_errors = self.open_entries().map(|entry| self.event.in_tally(&entry.tally)).max()?;
        let first = self.unclaimed.start;
        let frames = self.batch_frames.next_multiple_of(self.fewest_frames).min(self.unclaimed.end - first);
        self.unclaimed.start += frames;
        (frames > 0).then(|| Job {
            phase: self.phase,
            snr_db: self.snr_db,
            first,
            frames,
            decoders: self.open_entries().map(|entry| entry.decoder).collect(),
            may_reach_quota: self.unclaimed.start - self.counted >= self.error_quota - most_errors,
        })
    }

    /// Counts the report once all earlier frames are in. Reports of past phases are dropped.
    fn submit(&mut self, report: Report) {
        if report.phase != self.phase || report.frames == 0 {
            return;
        }
        let wanted = (self.started.elapsed().as_secs_f64() * BATCH_SHARE).clamp(BATCH_SECONDS.start, BATCH_SECONDS.end);
        let fitting = (wanted / report.seconds * report.frames as f64) as u64;
        self.batch_frames = fitting.clamp(1, report.frames.saturating_mul(2));
        self.fewest_frames = report.frames_together;

        self.early.insert(report.first, report);
        while let Some(next) = self.early.remove(&self.counted) {
            self.counted += next.frames;
            next.accounts.iter().for_each(|account| self.count(account));
        }
    }

    fn is_closed(&self) -> bool {
        self.open_entries().next().is_none()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Frame i costs i, and is an error for decoder d if bit d of `errors[i]` is set.
    fn frame(errors: &[u8], index: u64, decoder: usize) -> Tally {
        let block_errors = u64::from(errors[index as usize] >> decoder & 1);
        let mut tally = Tally { frames: 1, block_errors, work: index, ..Tally::default() };
        tally.work_histogram.add(index, 1);
        tally
    }

    fn work(errors: &[u8], job: &Job) -> Report {
        let mut accounts: Vec<_> = job.decoders.iter().map(|&decoder| Account::new(decoder)).collect();
        for index in job.first..job.first + job.frames {
            for account in &mut accounts {
                let tally = frame(errors, index, account.decoder);
                account.rest.add(&tally);
                if tally.block_errors > 0 && job.may_reach_quota {
                    account.end_stretch();
                }
            }
        }
        Report { phase: job.phase, first: job.first, frames: job.frames, accounts, seconds: 1e-6, frames_together: 1 }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn any_order_of_reports_gives_the_counts_of_a_plain_loop(
            errors in prop::collection::vec(prop::sample::select(vec![0, 1, 1, 3]), 1..300),
            quota in 1..150_u64,
            threads in 1..9_usize,
            order in prop::collection::vec(any::<usize>(), 1..20),
        ) {
            let entries = (0..2).map(|decoder| Entry { decoder, tally: Tally::default(), closed_at: None }).collect();
            let mut ledger = Ledger::new(0, 0.0, quota, 0..errors.len() as u64, entries);
            let (mut jobs, mut order) = (Vec::new(), order.iter().cycle());
            while !ledger.is_closed() {
                jobs.extend((jobs.len()..threads).map_while(|_| ledger.claim()));
                let job = jobs.swap_remove(order.next().unwrap() % jobs.len());
                ledger.submit(work(&errors, &job));
            }
            for entry in ledger.entries() {
                let mut plain = Tally::default();
                while plain.block_errors < quota && plain.frames < errors.len() as u64 {
                    plain.add(&frame(&errors, plain.frames, entry.decoder));
                }
                prop_assert_eq!(&entry.tally, &plain);
            }
        }
    }
}
