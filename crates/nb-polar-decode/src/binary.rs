//! The binary accelerator, `nb-polar-binary`, behind this crate's interfaces for SC, lists and BP.

use fec_core::{DecodeError, Outcome};
use nb_polar_binary as binary;

use crate::frame::Reading;
use crate::list::{Limits, Search, Unseen, Weighed, log_chances};
use crate::planner::Parts;
use crate::runner::Engine;
use crate::sc::ScPass;
use crate::settings::{Schedule, Stop};
use crate::shortlist::{Pruning, Shortlist};

pub(crate) struct BinarySc(Box<dyn binary::Sc>);

impl BinarySc {
    pub fn new(parts: &Parts) -> Self {
        Self(binary::sc(&parts.code, parts.level, parts.settings.tuning.binary_margin as f32))
    }
}

impl ScPass for BinarySc {
    fn load(&mut self, frame: Reading<'_>) {
        self.0.load(frame.mother.as_soft());
    }

    fn decide(&mut self, given: usize) {
        self.0.decide(given);
    }

    fn inputs(&mut self) -> &mut [u16] {
        self.0.inputs()
    }

    fn offer_alternatives(&mut self, alternatives: &mut Shortlist) {
        self.0.inspect(&mut |input, bit, margin| alternatives.offer(-f64::from(margin), input, bit ^ 1));
    }

    fn read_message(&mut self, message: &mut [u8]) -> Result<Option<bool>, DecodeError> {
        Ok(self.0.read_message(message))
    }
}

pub(crate) struct BinaryList {
    list: Box<dyn binary::List>,
    weighs: bool,
    unseen: Unseen,
}

impl BinaryList {
    pub fn new(parts: &Parts, size: usize) -> Self {
        let (code, margin) = (&parts.code, parts.settings.tuning.binary_margin as f32);
        let log_chances = parts.plan.weighs.then(|| log_chances(code));
        Self {
            list: binary::list(code, size, parts.level, margin, log_chances),
            weighs: parts.plan.weighs,
            unseen: Unseen::new(code),
        }
    }
}

impl Search for BinaryList {
    fn load(&mut self, frame: Reading<'_>) {
        self.list.load(frame.mother.as_soft());
    }

    fn search(&mut self, size: usize, Pruning { delta1, delta2 }: Pruning, _floor: f64) -> u64 {
        self.list.search(size, binary::Pruning { delta1, delta2 })
    }

    fn search_for_best(&mut self, size: usize, Pruning { delta1, delta2 }: Pruning, _floor: f64) -> u64 {
        self.list.search_for_best(size, binary::Pruning { delta1, delta2 })
    }

    fn weigh(&mut self, Limits { size, pruning: Pruning { delta1, delta2 }, floor }: Limits) -> Option<Weighed> {
        let (nodes, reports) = self.list.weigh(size, binary::Pruning { delta1, delta2 }, floor)?;
        self.unseen.restart();
        for report in reports {
            self.unseen.note(report.inputs, (report.log_unit, report.units), Some(report.log_best), report.has_room);
        }
        Some(self.unseen.report(nodes))
    }

    /// LLRs are resolved at any size. But weights mean nothing if they are overstated, which this lets a guard notice.
    fn conflict(&self, path: usize) -> f32 {
        if self.weighs { self.list.greatest_contradiction(path).exp() } else { 1.0 }
    }

    fn metrics(&self) -> &[f64] {
        self.list.metrics()
    }

    fn inputs(&self, path: usize, u: &mut [u16]) {
        self.list.inputs(path, u);
    }

    fn message(&mut self, path: usize, message: &mut [u8]) -> Option<Option<bool>> {
        Some(self.list.read_message(path, message))
    }
}

pub(crate) struct BinaryBp {
    bp: Box<dyn binary::Bp>,
    conflict: f32,
}

impl BinaryBp {
    pub fn new(Parts { code, settings, level, .. }: &Parts) -> Self {
        let options = binary::BpOptions {
            iterations: settings.iterations,
            scans: settings.schedule == Schedule::Scan,
            damping: settings.damping as f32,
            stops_at_crc: settings.stop == Stop::Crc,
        };
        Self { bp: binary::bp(code, *level, options), conflict: 1.0 }
    }
}

impl Engine for BinaryBp {
    fn decode(&mut self, frame: Reading<'_>, _: Option<&[u8]>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        let binary::BpOutcome { iterations, crc_ok, conflict } = self.bp.decode(frame.mother.as_soft(), message);
        self.conflict = conflict;
        Ok(Outcome::new(iterations as u64).with_crc(crc_ok))
    }

    /// Odds saturate, so LLRs that are far too large are not resolved.
    fn conflict(&self) -> f32 {
        self.conflict
    }
}
