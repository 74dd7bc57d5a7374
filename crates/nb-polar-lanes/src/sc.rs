//! Successive cancellation, for all frames at once.
//!
//! A rate-0 node needs no messages. A rate-1 node takes the best value of each of its messages, which is what SC would
//! find below it unless two values tie. Repetition and SPC nodes need no rule of their own, since they fall into those
//! two kinds at once.
//!
//! The walk is the same for every frame, so it is written down once as a list of steps. One loop runs them, with the
//! short kernels compiled into it.

use nb_polar_code::{Code, NodeKind, Nodes};

use crate::flips::Flips;
use crate::sums::Sums;
use crate::vectors::Messages;
use crate::words::{MOST_BITS, Node, Words};

#[derive(Clone, Copy)]
enum Step {
    /// Makes the messages of a left child.
    Check,
    /// Makes the messages of this node's right sibling.
    Variable,
    /// Decides a rate-1 node. So many of the next steps decide it symbol by symbol, and are skipped unless values tie.
    TakeBest { fallback: u32 },
    /// Decides one symbol, which may be partly frozen.
    TakeBestAllowed,
    /// Makes a node's codeword from those of its children.
    Combine,
    /// Takes the sums of dynamic frozen bits through a node: one of rate 0, or a decided one of rate 1.
    FollowSums,
}

struct Program<'a> {
    code: &'a Code,
    nodes: Nodes,
    is_bit_true: bool,
    /// Whether rate-1 nodes are decided symbol by symbol too.
    visits_each_symbol: bool,
    steps: Vec<(Step, Node)>,
}

impl Program<'_> {
    fn kind(&self, node: Node) -> NodeKind {
        self.nodes.kind(node.height, node.start)
    }

    /// Adds the steps that decide a node, whose messages are made unless it has rate 0.
    fn decide(&mut self, node: Node) {
        let touches_sums = |code: &Code| {
            code.constraints().is_some_and(|sums| node.positions().any(|i| sums.is_dynamic(i) || sums.is_source(i)))
        };
        match self.kind(node) {
            NodeKind::Rate0 => self.steps.extend(touches_sums(self.code).then_some((Step::FollowSums, node))),
            NodeKind::Rate1 if !self.visits_each_symbol => {
                self.take_best(node);
                self.steps.extend(touches_sums(self.code).then_some((Step::FollowSums, node)));
            }
            _ if node.height == 0 => self.steps.push((Step::TakeBestAllowed, node)),
            _ => self.decide_children(node, Self::decide),
        }
    }

    /// Of the values that tie, a bit-true model must take those that the leaves take. Any other declines the frame.
    fn take_best(&mut self, node: Node) {
        let own_step = self.steps.len();
        self.steps.push((Step::TakeBest { fallback: 0 }, node));
        if self.is_bit_true && node.height > 0 {
            self.decide_children(node, Self::take_best);
            self.steps[own_step].0 = Step::TakeBest { fallback: (self.steps.len() - own_step - 1) as u32 };
        }
    }

    fn decide_children(&mut self, node: Node, decide: fn(&mut Self, Node)) {
        let [left, right] = node.children();
        for (child, opening) in [(left, Step::Check), (right, Step::Variable)] {
            self.steps.extend((self.kind(child) != NodeKind::Rate0).then_some((opening, left)));
            decide(self, child);
        }
        self.steps.push((Step::Combine, node));
    }
}

pub(crate) struct Sc {
    code: Code,
    steps: Vec<(Step, Node)>,
    is_bit_true: bool,
    sums: Option<Sums>,
    state: Vec<u64>,
    /// What meets each decision, for SC-flip.
    pub flips: Option<Flips>,
    /// The decided codeword, after a pass.
    pub words: Words,
}

impl Sc {
    pub fn new(code: &Code, is_bit_true: bool, flips: Option<Flips>) -> Self {
        let (sums, visits_each_symbol) = (Sums::new(code, None), flips.is_some());
        let mut program = Program { code, nodes: Nodes::new(code), is_bit_true, visits_each_symbol, steps: vec![] };
        program.decide(Node::root(code));
        Self {
            code: code.clone(),
            steps: program.steps,
            is_bit_true,
            state: vec![0; sums.as_ref().map_or(0, Sums::state_length)],
            sums,
            flips,
            words: Words::new(code, 1),
        }
    }

    /// Decodes the loaded `frames`, and returns those that it did not decline.
    #[inline(always)]
    pub fn run(&mut self, messages: &mut impl Messages, mut frames: u64) -> u64 {
        self.words.restart(1);
        self.state.fill(0);
        let mut next = 0;
        while let Some(&(step, node)) = self.steps.get(next) {
            next += 1;
            let mut unsure = 0;
            match step {
                Step::Check => messages.open_left(node.height),
                Step::Variable => unsure = messages.open_right(node, &self.words),
                Step::TakeBest { fallback } => {
                    unsure = messages.take_best(node, &mut self.words);
                    if fallback > 0 && unsure & frames == 0 {
                        next += fallback as usize;
                    }
                }
                Step::TakeBestAllowed => {
                    let (i, state) = (node.start, &mut self.state);
                    let mut symbols = self.sums.as_ref().map_or([0; MOST_BITS], |sums| sums.freeze(state, i, 0));
                    let free_bits = self.code.info_bits()[i].into();
                    unsure = messages.take_best_allowed(free_bits, &mut symbols);
                    if let Some(flips) = &mut self.flips {
                        flips.visit(i, free_bits, &|value| messages.first_leaf_cost(value), &mut symbols);
                    }
                    self.words.set_symbols(i, 0, &symbols);
                    self.sums.iter_mut().for_each(|sums| sums.accept(state, i, 0, &symbols));
                }
                Step::Combine => self.words.combine(node),
                Step::FollowSums => self.follow_sums(node),
            }
            if !self.is_bit_true {
                frames &= !unsure;
                if frames == 0 {
                    break;
                }
            }
        }
        frames
    }

    /// After a pass on a code with a precoder: the precoder's input.
    pub fn v(&self) -> Option<&[u64]> {
        self.sums.as_ref()?.v(&self.state)
    }

    #[inline(never)]
    fn follow_sums(&mut self, node: Node) {
        let Some(sums) = &mut self.sums else { return };
        if self.code.info_bits()[node.start] > 0 {
            self.words.unencode(node);
        }
        sums.pass_node(&mut self.state, node, &mut self.words);
        self.words.encode(node);
    }
}
