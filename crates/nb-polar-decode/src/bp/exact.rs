//! Belief propagation on the whole encoding graph, in `f64` (the paper's Section III-A). `schedule` defines the terms.

use fec_core::{DecodeError, Decoder, Outcome, Soft};
use nb_polar_code::{Code, Encoder};

use crate::error::other;
use crate::frame::FrameReader;
use crate::rules::{Kernel, Rules, layer_bytes};
use crate::sc::likeliest_allowed;
use crate::settings::{Schedule, Settings, Stop};

/// Where the kernels of a node send their messages.
#[derive(Clone, Copy)]
enum Target {
    /// To the left child, to the right one, or to both.
    Children([bool; 2]),
    Parent,
}

pub(crate) struct ExactBp {
    rules: Rules,
    settings: Settings,
    /// Of this iteration: the first has no earlier messages to keep a share of.
    damping: f64,
    reader: FrameReader,
    encoder: Encoder,
    /// By height, then by position: the PMFs that travel towards u, and towards the channel.
    inward: Vec<Vec<f64>>,
    outward: Vec<Vec<f64>>,
    scratch: [Vec<f64>; 4],
    u: Vec<u16>,
    word: Vec<u16>,
}

impl ExactBp {
    pub fn new(code: &Code, settings: &Settings) -> Self {
        let (rules, order) = (Rules::new(code), code.field().order());
        let inward = vec![vec![0.0; code.n() * order]; rules.stages() + 1];
        Self {
            rules,
            settings: *settings,
            damping: 0.0,
            reader: FrameReader::new(code),
            encoder: Encoder::new(code),
            outward: inward.clone(),
            inward,
            scratch: [(); 4].map(|()| vec![0.0; order]),
            u: vec![0; code.n()],
            word: vec![0; code.n()],
        }
    }

    pub fn memory(code: &Code) -> u64 {
        2 * u64::from(code.n().ilog2() + 1) * layer_bytes(code)
    }

    fn info_bits(&self, height: usize, start: usize) -> usize {
        self.rules.code.info_bits()[start..][..1 << height].iter().map(|&bits| usize::from(bits)).sum()
    }

    fn is_active(&self, height: usize, start: usize) -> bool {
        height > 0 && (1..(self.rules.field().bits() as usize) << height).contains(&self.info_bits(height, start))
    }

    /// Makes every message uniform, except that a frozen node says zero, and a leaf what its frozen bits allow.
    fn forget(&mut self) {
        let order = self.rules.field().order();
        for height in 0..=self.rules.stages() {
            self.inward[height].fill((order as f64).recip());
            for start in (0..self.u.len()).step_by(1 << height) {
                let bits = self.info_bits(height, start);
                let allowed = if height == 0 || bits == 0 { 1 << bits } else { order };
                for pmf in self.outward[height][start * order..][..order << height].chunks_exact_mut(order) {
                    pmf[..allowed].fill((allowed as f64).recip());
                    pmf[allowed..].fill(0.0);
                }
            }
        }
    }

    /// Updates the kernels of the node of this height that begins at `start`.
    fn send(&mut self, height: usize, start: usize, target: Target) {
        let (Kernel { alpha, beta }, order) = (self.rules.kernel(height), self.rules.field().order());
        let half = 1 << (height - 1);
        let is_damped = |child| self.damping > 0.0 && self.is_active(height - 1, child);
        let kept = [start, start + half].map(|child| if is_damped(child) { self.damping } else { 0.0 });
        let (to_children, from_parent) = self.inward.split_at_mut(height);
        let (from_children, to_parent) = self.outward.split_at_mut(height);
        let (inputs, outputs) = (&from_children[height - 1], &from_parent[0]);
        let [b_from_c1, b_from_c2, b_besides_c1, new] = &mut self.scratch;
        for j in start..start + half {
            let (top, bottom) = (j * order..(j + 1) * order, (j + half) * order..(j + half + 1) * order);
            let (a, b, c1) = (&inputs[top.clone()], &inputs[bottom.clone()], &outputs[top.clone()]);
            self.rules.add_scaled(a, 1, c1, new);
            self.rules.scale(self.rules.divide(1, alpha), new, b_from_c1);
            self.rules.scale(self.rules.divide(1, beta), &outputs[bottom.clone()], b_from_c2);
            Rules::multiply(b, b_from_c2, b_besides_c1);
            match target {
                Target::Children([left, right]) => {
                    if left {
                        self.rules.add_scaled(c1, alpha, b_besides_c1, new);
                        blend(&mut to_children[height - 1][top], new, kept[0]);
                    }
                    if right {
                        Rules::multiply(b_from_c1, b_from_c2, new);
                        blend(&mut to_children[height - 1][bottom], new, kept[1]);
                    }
                }
                Target::Parent => {
                    self.rules.add_scaled(a, alpha, b_besides_c1, &mut to_parent[0][top]);
                    Rules::multiply(b, b_from_c1, new);
                    self.rules.scale(beta, new, &mut to_parent[0][bottom]);
                }
            }
        }
    }

    /// Sends inward messages, from the root down, to each node that is `wanted`.
    fn sweep_inward(&mut self, wanted: impl Fn(&Self, usize, usize) -> bool) {
        for height in (1..=self.rules.stages()).rev() {
            for start in (0..self.u.len()).step_by(1 << height) {
                let children = [start, start + (1 << (height - 1))].map(|child| wanted(self, height - 1, child));
                if children.contains(&true) {
                    self.send(height, start, Target::Children(children));
                }
            }
        }
    }

    fn scan(&mut self, height: usize, start: usize) {
        for child in [start, start + (1 << (height - 1))] {
            if self.is_active(height - 1, child) {
                self.send(height, start, Target::Children([child == start, child != start]));
                self.scan(height - 1, child);
            }
        }
        self.send(height, start, Target::Parent);
    }

    fn iterate(&mut self) {
        let (root, n) = (self.rules.stages(), self.u.len());
        match self.settings.schedule {
            Schedule::Sweep => {
                for height in 1..=root {
                    (0..n).step_by(1 << height).for_each(|start| self.send(height, start, Target::Parent));
                }
                self.sweep_inward(|_, _, _| true);
            }
            Schedule::Scan => {
                if self.is_active(root, 0) {
                    self.scan(root, 0);
                }
                self.sweep_inward(|bp, height, start| !bp.is_active(height, start));
            }
        }
    }

    /// Decides u and c, and tells whether one encodes to the other.
    fn decide(&mut self) -> bool {
        let (root, field) = (self.rules.stages(), self.rules.field());
        for (j, &info_bits) in self.rules.code.info_bits().iter().enumerate() {
            let row = j * field.order()..(j + 1) * field.order();
            self.u[j] = likeliest_allowed(&self.inward[0][row.clone()], info_bits);
            Rules::multiply(&self.inward[root][row.clone()], &self.outward[root][row], &mut self.scratch[0]);
            self.word[j] = likeliest_allowed(&self.scratch[0], field.bits() as u8);
        }
        self.rules.to_inputs(&mut self.word);
        self.word == self.u
    }
}

fn blend(message: &mut [f64], new: &[f64], kept: f64) {
    message.iter_mut().zip(new).for_each(|(p, new)| *p = kept * *p + (1.0 - kept) * new);
}

impl Decoder for ExactBp {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        DecodeError::require_length("message bits", self.rules.code.k(), message.len())?;
        self.forget();
        let root = self.rules.stages();
        self.rules.load(self.reader.read(input)?, &mut self.inward[root]);
        let mut iteration = 0;
        loop {
            iteration += 1;
            self.damping = if iteration == 1 { 0.0 } else { self.settings.damping };
            self.iterate();
            let inputs_encode_to_word = self.decide();
            let verdict = self.encoder.inputs_to_message(&self.u, message).map_err(other)?;
            let has_ended = match self.settings.stop {
                Stop::Codeword => inputs_encode_to_word,
                Stop::Crc => verdict == Some(true),
            };
            if has_ended || iteration == self.settings.iterations {
                return Ok(Outcome::new(iteration as u64).with_crc(verdict));
            }
        }
    }
}
