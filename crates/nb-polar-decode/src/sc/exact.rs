//! Successive cancellation (the paper's Section II-D).

use nb_polar_code::Code;

use super::tree::{Tree, likeliest_allowed};
use crate::frame::Frame;
use crate::rules::{Rules, layer_bytes};

pub(crate) struct ExactTree {
    rules: Rules,
    /// By height: the PMFs of the current node's 2^height outputs.
    messages: Vec<Vec<f64>>,
    word: Vec<u16>,
}

impl ExactTree {
    pub fn new(code: &Code) -> Self {
        let rules = Rules::new(code);
        let messages = (0..=rules.stages()).map(|height| vec![0.0; code.field().order() << height]).collect();
        Self { rules, messages, word: vec![0; code.n()] }
    }

    pub fn memory(code: &Code) -> u64 {
        2 * layer_bytes(code)
    }

    fn node(&mut self, height: usize, start: usize, decide: &mut impl FnMut(usize, &[f64]) -> u16) {
        if height == 0 {
            self.word[start] = decide(start, &self.messages[0]);
            return;
        }
        let half = 1 << (height - 1);
        let (children, nodes) = self.messages.split_at_mut(height);
        self.rules.left_messages(height, &nodes[0], &mut children[height - 1]);
        self.node(height - 1, start, decide);

        let (children, nodes) = self.messages.split_at_mut(height);
        self.rules.right_messages(height, &nodes[0], &self.word[start..], &mut children[height - 1]);
        self.node(height - 1, start + half, decide);
        self.rules.combine(height, &mut self.word[start..][..2 * half]);
    }
}

impl Tree for ExactTree {
    type Real = f64;

    fn load(&mut self, frame: Frame<'_>) {
        let root = self.rules.stages();
        self.rules.load(frame, &mut self.messages[root]);
    }

    fn decode(&mut self, given: usize, u: &mut [u16]) {
        let code = self.rules.code.clone();
        self.inspect(u, |i| i >= given, |i, pmf| likeliest_allowed(pmf, code.info_bits()[i]));
    }

    fn inspect(&mut self, u: &mut [u16], wanted: impl Fn(usize) -> bool, mut decide: impl FnMut(usize, &[f64]) -> u16) {
        self.node(self.rules.stages(), 0, &mut |i, pmf| {
            if wanted(i) {
                u[i] = decide(i, pmf);
            }
            u[i]
        });
    }
}
