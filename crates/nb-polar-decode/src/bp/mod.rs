//! Belief propagation (BP): messages travel both ways through the encoder's graph, again and again.
//!
//! Which rows are multiplied and transformed, and in what order, depends on the code alone. So `schedule` plans an
//! iteration once, `algebra` strips it of needless steps, and decoding only runs that list of operations. `plain` is the
//! reference, and `soft` turns the last messages into LLRs.

mod algebra;
mod plain;
mod schedule;
mod soft;

use fec_core::{DecodeError, Decoder, Outcome, Soft};
use nb_msgpass::rows::{Op, Rows};
use nb_polar_code::{Code, Encoder, NodeKind, xor_transform};
pub(crate) use plain::PlainBp;
use schedule::{Iteration, Layout};

use crate::error::other;
use crate::floats::Channel;
use crate::frame::Reading;
use crate::graph::Graph;
use crate::planner::Parts;
use crate::runner::{Engine, Runner};
use crate::settings::Stop;
use crate::soft_output::SoftOutput;

/// The plans have no more operations than this for each row.
const OPS_PER_ROW: u64 = 12;

/// A belief-propagation decoder that can also give soft output.
///
/// By default, one iteration is a sweep from u to the channel and one back, and it stops when the decided u encodes to
/// the decided codeword. [`Schedule`](crate::Schedule) and [`Stop`] name the other choices.
pub struct BpDecoder {
    runner: Runner<FloatBp, PlainBp>,
}

/// BP in `f32`.
pub(crate) struct FloatBp {
    graph: Graph,
    layout: Layout,
    /// The first iteration, and every later one.
    plans: [Iteration; 2],
    iterations: usize,
    stop: Stop,
    channel: Channel,
    rows: Rows,
    encoder: Encoder,
    /// The decided code symbols.
    word: Vec<u16>,
    /// The inputs that would encode to them.
    implied: Vec<u16>,
    inputs: Vec<u16>,
    /// Of the variable nodes of this frame.
    worst_conflict: f32,
}

impl FloatBp {
    pub fn new(&Parts { ref code, ref settings, level, .. }: &Parts) -> Self {
        let graph = Graph::new(code);
        let layout = Layout::of(code);
        let mut rows = Rows::new(level, code.field().order(), layout.row_count());
        for i in (0..code.n()).filter(|&i| graph.kind(0, i) == NodeKind::Mixed) {
            rows.load(layout.outward(0, i), |prior| graph.allowed(i).iter().for_each(|&x| prior[usize::from(x)] = 1.0));
        }
        Self {
            plans: schedule::plan(&graph, settings.schedule, settings.damping as f32),
            graph,
            layout,
            iterations: settings.iterations,
            stop: settings.stop,
            channel: Channel::new(code, level, layout.channel(0)),
            rows,
            encoder: Encoder::new(code),
            word: vec![0; code.n()],
            implied: vec![0; code.n()],
            inputs: vec![0; code.n()],
            worst_conflict: 1.0,
        }
    }

    pub fn memory(code: &Code) -> u64 {
        let rows = Layout::of(code).row_count() as u64;
        rows * (Rows::row_bytes(code.field().order()) + OPS_PER_ROW * size_of::<Op>() as u64)
    }
}

impl BpDecoder {
    pub(crate) fn over(runner: Runner<FloatBp, PlainBp>) -> Self {
        Self { runner }
    }

    /// Decodes a frame as it is given, in `f32`, and writes the message with the LLRs of all message and code bits.
    pub fn decode_soft(&mut self, input: Soft<'_>, output: &mut SoftOutput) -> Result<Outcome, DecodeError> {
        let (beliefs, frame) = self.runner.unguarded(input)?;
        output.require_fit(&beliefs.graph.code)?;
        let outcome = beliefs.decode(frame, None, output.message_mut())?;
        output.fill(beliefs, frame.mother, outcome.work);
        Ok(self.runner.signal_test().judge(input, output.message(), outcome))
    }
}

impl Decoder for BpDecoder {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        self.runner.decode(input, message)
    }
}

impl Engine for FloatBp {
    fn decode(&mut self, frame: Reading<'_>, _: Option<&[u8]>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        self.channel.load(frame.mother, &mut self.rows, &mut self.word);
        self.channel.write_rows(&mut self.rows);
        let mut iteration = 0;
        self.worst_conflict = 1.0;
        loop {
            iteration += 1;
            let (plan, is_last) = (usize::from(iteration > 1), iteration == self.iterations);
            self.worst_conflict = self.rows.run(&self.plans[plan].updates, &mut self.word).max(self.worst_conflict);
            // No u encodes to a word outside the code, so u need not be decided yet.
            if self.stop == Stop::Codeword && !self.word_is_in_code() && !is_last {
                continue;
            }
            self.decide_inputs(plan);
            let inputs_encode_to_word = self.inputs == self.implied;
            self.graph.unscale_from(0, &mut self.inputs);
            let verdict = self.encoder.inputs_to_message(&self.inputs, message).map_err(other)?;
            let has_ended = match self.stop {
                Stop::Codeword => inputs_encode_to_word,
                Stop::Crc => verdict == Some(true),
            };
            if has_ended || is_last {
                return Ok(Outcome::new(iteration as u64).with_crc(verdict));
            }
        }
    }

    fn conflict(&self) -> f32 {
        self.worst_conflict
    }
}

impl FloatBp {
    /// Finds the inputs that would encode to the decided word, and tells whether their frozen bits are zero.
    fn word_is_in_code(&mut self) -> bool {
        self.implied.copy_from_slice(&self.word);
        xor_transform(&mut self.implied);
        self.implied.iter().enumerate().all(|(i, &x)| self.graph.allows(i, x))
    }

    fn decide_inputs(&mut self, plan: usize) {
        self.worst_conflict = self.rows.run(&self.plans[plan].to_inputs, &mut []).max(self.worst_conflict);
        for i in 0..self.inputs.len() {
            let (is_frozen, row) = (self.graph.kind(0, i) == NodeKind::Rate0, self.input_row(i));
            self.inputs[i] = if is_frozen { 0 } else { self.graph.likeliest(i, 0, &mut self.rows, row) };
        }
    }

    /// The row of the PMF that reaches u_i.
    fn input_row(&self, i: usize) -> usize {
        if self.graph.stages == 0 { self.layout.channel(i) } else { self.layout.inward(0, i) }
    }
}

#[cfg(test)]
mod tests {
    use nb_polar_code::Field;

    use super::*;
    use crate::settings::Schedule;

    /// Planning panics if a kernel needs too many temporaries. Eight symbols have every kind of kernel that there is.
    #[test]
    fn every_plan_fits_its_temporaries_and_its_memory() {
        for pattern in 1..3usize.pow(8) {
            let info_bits: Vec<u8> = (0..8).map(|i| (pattern / 3usize.pow(i) % 3) as u8).collect();
            let graph = Graph::new(&Code::builder(Field::new(4).unwrap(), &info_bits).build().unwrap());
            for schedule in [Schedule::Sweep, Schedule::Scan] {
                let plans = schedule::plan(&graph, schedule, 0.5);
                let ops: usize = plans.iter().map(|plan| plan.updates.len() + plan.to_inputs.len()).sum();
                // Longer codes have nearly a kernel for every four rows, and no more.
                let kernels = 8 / 2 * 3;
                assert!(ops as u64 <= 4 * kernels * OPS_PER_ROW, "{info_bits:?}: {ops}");
            }
        }
    }
}
