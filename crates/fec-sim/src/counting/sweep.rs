//! The walk over the points of a sweep, under the stop rules.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::counter::{Counter, crew};
use super::ledger::{Entry, Ledger};
use crate::error::SimError;
use crate::phase::{Crew, Peers, Shared, TICK};
use crate::plan::Plan;
use crate::progress::{Forecast, State};
use crate::recorder::{Observer, Recorder};
use crate::run::{Point, RELEASE, Run, Tally};
use crate::setting::Setting;
use crate::stop::{Quota, StopReason};

/// Adds to `run` the counts that it lacks of the plan.
pub(crate) fn sweep(
    plan: &Plan,
    run: &mut Run,
    observer: &mut Observer<'_>,
    peers: &mut impl Peers,
) -> Result<(), SimError> {
    let mut crew = crew(plan)?;
    let recorder = Recorder::start(plan, run, observer)?;
    let mut sweep = Sweep { recorder, quota: plan.stop.quota(plan.shard), snrs_done: 0, phases: 0 };
    let outcome = sweep.run(&mut crew, peers);
    sweep.recorder.finish(outcome)
}

struct Sweep<'a, 'o> {
    recorder: Recorder<'a, 'o>,
    quota: Quota,
    snrs_done: usize,
    phases: u64,
}

/// Where a decoder stands at one setting.
struct Standing {
    decoder: usize,
    tally: Tally,
    seconds: f64,
}

impl<'a> Sweep<'a, '_> {
    /// Returns whether it came to the end.
    fn run(&mut self, crew: &mut Crew<Counter>, peers: &mut impl Peers) -> Result<bool, SimError> {
        let mut decoders: Vec<usize> = (0..self.recorder.plan.decoders.len()).collect();
        for &setting in &self.recorder.plan.settings {
            loop {
                let unfinished = self.unfinished(setting, &decoders);
                if unfinished.is_empty() {
                    break;
                }
                if self.recorder.is_cancelled {
                    return Ok(false);
                }
                self.run_phase(setting, unfinished, crew, peers)?;
            }
            decoders.retain(|&decoder| !self.is_below_min_bler(setting, decoder));
            self.snrs_done += 1;
            self.report(setting, None)?;
        }
        Ok(true)
    }

    fn label(&self, decoder: usize) -> &'a str {
        self.recorder.plan.decoders[decoder].label()
    }

    fn point(&self, setting: Setting, decoder: usize) -> Option<&Point> {
        self.recorder.run.point(self.label(decoder), setting)
    }

    /// Judges the decoders' points by the present rules, which may not be those that they were made under.
    fn unfinished(&mut self, setting: Setting, decoders: &[usize]) -> Vec<Standing> {
        let mut unfinished = Vec::new();
        for &decoder in decoders {
            let (tally, seconds) =
                self.point(setting, decoder).map(|p| (p.tally.clone(), p.seconds)).unwrap_or_default();
            let standing = Standing { decoder, tally, seconds };
            if self.record(setting, &standing).is_none() {
                unfinished.push(standing);
            }
        }
        unfinished
    }

    fn is_below_min_bler(&self, setting: Setting, decoder: usize) -> bool {
        self.point(setting, decoder).zip(self.recorder.plan.stop.min_bler()).is_some_and(|(point, min_bler)| {
            point.stopped_by == Some(StopReason::MinBler)
                || (self.quota.event.in_tally(&point.tally) as f64) < min_bler * point.frames() as f64
        })
    }

    /// Runs the decoders that are furthest behind, until they stop or catch up with another.
    fn run_phase(
        &mut self,
        setting: Setting,
        mut group: Vec<Standing>,
        crew: &mut Crew<Counter>,
        peers: &mut impl Peers,
    ) -> Result<(), SimError> {
        let reached = || group.iter().map(|standing| standing.tally.frames);
        let first = reached().min().unwrap_or(0);
        let end = reached().filter(|&frames| frames > first).fold(self.quota.frames(), u64::min);
        group.retain(|standing| standing.tally.frames == first);

        self.phases += 1;
        let entries = group.iter().map(|s| Entry { decoder: s.decoder, tally: s.tally.clone(), closed_at: None });
        let ledger = Ledger::new(self.phases, setting.snr().db(), self.quota.errors, first..end, entries.collect());
        crew.workers[0].forget_pace();
        let together = crew.workers[0].frames_together(&group.iter().map(|s| s.decoder).collect::<Vec<_>>());
        let shared = Shared::new(ledger.counting(self.quota.event).with_fewest_frames(together));
        let started = Instant::now();
        // Each decoder's standing, and whether it still runs.
        let standings = || -> Vec<(Standing, bool)> {
            let standing = |(before, entry): (&Standing, &Entry)| {
                let seconds = before.seconds + (entry.closed_at.unwrap_or_else(Instant::now) - started).as_secs_f64();
                (Standing { decoder: entry.decoder, tally: entry.tally.clone(), seconds }, entry.closed_at.is_none())
            };
            group.iter().zip(shared.board().entries()).map(standing).collect()
        };

        let result = shared.run(crew, peers, self.next_tick(&group), || {
            let mut running = Vec::new();
            let mut is_over = false;
            for (standing, is_running) in standings() {
                // The ledger knows no clock, so the others go on in a new phase.
                is_over |= self.record(setting, &standing) == Some(StopReason::Time) && is_running;
                running.extend(is_running.then_some(standing));
            }
            let slowest = self.slowest(&running, first, started);
            self.report(setting, slowest)?;
            let goes_on = !is_over && !self.recorder.is_cancelled;
            Ok(if goes_on { ControlFlow::Continue(self.next_tick(&running)) } else { ControlFlow::Break(()) })
        });
        for (standing, _) in standings() {
            self.record(setting, &standing);
        }
        self.recorder.is_cancelled |= result?.is_break();
        Ok(())
    }

    /// The usual tick, or less if a time limit comes sooner.
    fn next_tick(&self, running: &[Standing]) -> Duration {
        let left = running.iter().map(|standing| self.quota.seconds - standing.seconds);
        Duration::from_secs_f64(left.fold(TICK.as_secs_f64(), f64::min).max(0.002))
    }

    fn slowest(&self, running: &[Standing], first: u64, started: Instant) -> Option<(usize, Forecast)> {
        let forecast = |standing: &Standing| {
            let speed = (standing.tally.frames - first) as f64 / started.elapsed().as_secs_f64();
            (standing.decoder, Forecast::new(&self.quota, &standing.tally, standing.seconds, speed))
        };
        let slowest = running.iter().map(forecast).max_by(|a, b| a.1.seconds_left.total_cmp(&b.1.seconds_left));
        slowest.filter(|&(decoder, _)| running.iter().any(|s| s.decoder == decoder && s.tally.frames > 0))
    }

    /// Enters the counts in the run, and returns the rule that they meet.
    fn record(&mut self, setting: Setting, Standing { decoder, tally, seconds }: &Standing) -> Option<StopReason> {
        let stopped_by = self.quota.met_by(tally, *seconds);
        if tally.frames > 0 {
            let point = self.recorder.run.point_mut(self.label(*decoder), setting);
            let has_grown = tally.frames > point.frames();
            (point.tally, point.seconds, point.stopped_by) = (tally.clone(), *seconds, stopped_by);
            if has_grown {
                self.recorder.run.credit(RELEASE);
            }
        }
        stopped_by
    }

    fn report(&mut self, setting: Setting, slowest: Option<(usize, Forecast)>) -> Result<(), SimError> {
        let (slowest, forecast) = slowest.map(|(decoder, forecast)| (self.label(decoder), forecast)).unzip();
        self.recorder.report(State { setting, snrs_done: self.snrs_done, slowest, forecast, replicas: None })
    }
}
