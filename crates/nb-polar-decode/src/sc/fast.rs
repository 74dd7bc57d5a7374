//! Successive cancellation on hard decisions, with soft messages only on demand.
//!
//! Every row of a node has a hard decision, but is not computed until something needs it. A check node's decision is
//! the sum of its inputs' decisions. A variable node whose two decisions agree keeps that one: the pair is jointly
//! the likeliest. Only a variable node whose decisions disagree needs its row, and so the rows above it. A node
//! whose hard decisions form a codeword is thus decided, by maximum likelihood, with no arithmetic at all.
//!
//! A node of *height* h has 2^h rows, and one node of each height is current. It has room for its rows in both domains:
//!
//! ```text
//! row     2    3        | 4 5  6 7     | 8 … 11  12 … 15 | … | 2n … 3n − 1  3n … 4n − 1
//!         PMF  spectrum | PMFs spectra | PMFs    spectra | … | PMFs         spectra
//! height  0             | 1            | 2               | … | the root
//! ```

use nb_msgpass::SimdLevel;
use nb_msgpass::rows::{Batch, Rows, hard};
use nb_polar_code::{Code, xor_combine, xor_transform};

use super::tree::{Tree, likeliest_allowed};
use crate::frame::Frame;
use crate::graph::{Channel, Domain, Graph, NodeKind, Source, batches};
use crate::rescaling::Overconfidence;

/// The first row of the current node at `height`.
fn first_row(height: usize, domain: Domain) -> usize {
    (2 + domain as usize) << height
}

/// The first of the 64-row masks of `height`.
fn first_mask(height: usize) -> usize {
    if height < 6 { height } else { 5 + (1 << (height - 6)) }
}

/// Lowers all of these values but the best: to nothing if most of them come near it, and otherwise tenfold.
fn discount_rivals(allowed: &mut [f32]) {
    const NEAR: f32 = 0.01;
    const FEW: usize = 8;
    let best = usize::from(likeliest_allowed(allowed, allowed.len().ilog2() as u8));
    let peak = allowed[best];
    let is_flat = allowed.iter().filter(|&&p| p > NEAR * peak).count() > FEW.max(allowed.len() / 2);
    allowed.iter_mut().for_each(|p| *p *= if is_flat { 0.0 } else { 0.1 });
    allowed[best] = peak;
}

/// How a guided pass treats a node.
#[derive(PartialEq)]
enum Step {
    /// Its symbols are known.
    Given,
    /// Decide it as fast as possible.
    Decode,
    /// Go on to its children; at a leaf, ask.
    Descend,
}

pub(crate) struct FastTree {
    graph: Graph,
    channel: Channel,
    rows: Rows,
    /// By height: the current node's source, and its first symbol.
    nodes: Vec<(Source, usize)>,
    /// By height: whether a right child's sibling may have a codeword other than zero.
    is_shifted: Vec<bool>,
    /// The rows that are computed, in each domain.
    computed: Vec<[u64; 2]>,
    /// The hard decisions of the current node at each height, from index 2^height on.
    hard: Vec<u16>,
    /// The codewords of the finished nodes, each in its own span.
    word: Vec<u16>,
    given: Vec<u16>,
    /// How many symbols before each are wanted.
    wanted_before: Vec<u32>,
    pmf: Vec<f32>,
    /// A *clash* is one over the probability of a row's best value, where two sources meet. This is the frame's largest.
    worst_clash: f32,
    /// Past this clash, `inspect` takes close rivals for artefacts of rounding.
    lost_clash: f32,
}

impl FastTree {
    pub fn new(code: &Code, level: SimdLevel) -> Self {
        let (graph, n, order) = (Graph::new(code), code.n(), code.field().order());
        Self {
            channel: Channel::new(code, level, first_row(graph.stages, Domain::Pmf)),
            rows: Rows::new(level, order, 4 * n),
            nodes: vec![(Source::Channel, 0); graph.stages + 1],
            is_shifted: vec![false; graph.stages],
            computed: vec![[0; 2]; first_mask(graph.stages + 1)],
            hard: vec![0; 2 * n],
            word: vec![0; n],
            given: vec![0; n],
            wanted_before: vec![0; n + 1],
            pmf: vec![0.0; order],
            worst_clash: 1.0,
            lost_clash: f32::INFINITY,
            graph,
        }
    }

    pub fn memory(code: &Code) -> u64 {
        4 * code.n() as u64 * Rows::row_bytes(code.field().order())
    }

    /// Whether the word that was decoded last has the likeliest symbol at each position, so that none is likelier.
    pub fn is_unbeatable(&self) -> bool {
        self.word == self.hard[self.word.len()..]
    }

    /// ln P(u | y) of the word that was decoded last.
    pub fn log_posterior(&self) -> f64 {
        self.channel.log_posterior(&self.rows, &self.word)
    }

    /// Makes sure that rows `first + i` of the node at `height` exist in `domain`, for each bit i of `mask`.
    #[inline]
    fn need(&mut self, height: usize, domain: Domain, first: usize, mask: u64) {
        let computed = &mut self.computed[first_mask(height) + first / 64][domain as usize];
        let missing = mask & !*computed;
        *computed |= missing;
        if missing != 0 {
            self.compute(height, domain, first, missing);
        }
    }

    fn compute(&mut self, height: usize, domain: Domain, first: usize, mask: u64) {
        let (size, (source, start)) = (1 << height, self.nodes[height]);
        let (pmfs, spectra) = (first_row(height, Domain::Pmf) + first, first_row(height, Domain::Spectrum) + first);
        match (source, domain) {
            (Source::Channel, Domain::Pmf) => {}
            (Source::Channel | Source::Variable, Domain::Spectrum) => {
                self.need(height, Domain::Pmf, first, mask);
                self.rows.to_spectra(pmfs, spectra, mask);
            }
            (Source::Check, Domain::Pmf) => {
                self.need(height, Domain::Spectrum, first, mask);
                self.rows.to_pmfs(spectra, pmfs, mask);
            }
            (Source::Check, Domain::Spectrum) => match self.need_parents(height, domain, first, mask) {
                Some(a) => self.rows.check(Batch { a, b: a + size, out: spectra, mask }),
                None => {
                    self.channel.bits.check(&mut self.rows, Batch { a: first, b: first + size, out: spectra, mask })
                }
            },
            (Source::Variable, Domain::Pmf) => {
                let parents = self.need_parents(height, domain, first, mask);
                let (shifts, best) = (&self.word[start - size + first..], &mut self.hard[size + first..]);
                let batch = |a| Batch { a, b: a + size, out: pmfs, mask };
                let clash = match parents {
                    Some(a) => self.rows.variable(batch(a), self.is_shifted[height].then_some(shifts), best),
                    None => self.channel.bits.variable(&mut self.rows, batch(first), shifts, best),
                };
                self.note_clash(clash);
            }
        }
    }

    #[inline]
    fn note_clash(&mut self, clash: f32) {
        self.worst_clash = if clash > self.worst_clash { clash } else { self.worst_clash };
    }

    /// Computes both inputs of some rows, and returns the first input's row; `None` if the inputs are LLRs.
    #[inline]
    fn need_parents(&mut self, height: usize, domain: Domain, first: usize, mask: u64) -> Option<usize> {
        let size = 1 << height;
        if height + 1 == self.graph.stages && self.channel.factored {
            return None;
        } else if size < 64 {
            self.need(height + 1, domain, 0, mask | mask << size);
        } else {
            self.need(height + 1, domain, first, mask);
            self.need(height + 1, domain, first + size, mask);
        }
        Some(first_row(height + 1, domain) + first)
    }

    #[inline]
    fn begin(&mut self, height: usize, source: Source, start: usize) {
        self.nodes[height] = (source, start);
        for (first, _) in batches(1 << height) {
            self.computed[first_mask(height) + first / 64] = [0; 2];
        }
    }

    #[inline]
    fn enter_left(&mut self, height: usize, start: usize) {
        self.begin(height, Source::Check, start);
        let size = 1 << height;
        let (hard, parent) = self.hard[size..4 * size].split_at_mut(size);
        hard::sums(&parent[..size], &parent[size..], hard);
    }

    #[inline]
    fn enter_right(&mut self, height: usize, start: usize, is_shifted: bool) {
        self.is_shifted[height] = is_shifted;
        self.begin(height, Source::Variable, start);
        let size = 1 << height;
        for (first, all) in batches(size) {
            let (hard, parent) = self.hard[size..4 * size].split_at_mut(size);
            let (a, b, shifts) = (&parent[first..], &parent[size + first..], &self.word[start - size + first..]);
            let disagree = hard::disagreements(a, shifts, b, &mut hard[first..size.min(first + 64)]);
            // Where many disagree, the rest are soon needed too, and one full batch beats two sparse ones.
            let is_noisy = size >= 16 && 3 * disagree.count_ones() as usize > size.min(64);
            self.need(height, Domain::Pmf, first, if is_noisy { all } else { disagree });
        }
    }

    /// Decides the node that was just entered, which is not frozen.
    fn decode_node(&mut self, height: usize, start: usize) {
        let (size, half) = (1 << height, (1 << height) / 2);
        let hard = &self.hard[size..2 * size];
        if self.graph.accepts(height, start, hard) {
            return hard::copy(hard, &mut self.word[start..start + size]);
        } else if height == 0 {
            self.need(0, Domain::Pmf, 0, 1);
            let row = first_row(0, Domain::Pmf);
            self.word[start] = self.graph.likeliest(start, &mut self.rows, row);
            let chance = self.rows.entries(row)[usize::from(self.word[start])] * self.rows.scale(row);
            return self.note_clash(chance.recip());
        }
        let has_left = self.graph.kind(height - 1, start) != NodeKind::Frozen;
        if has_left {
            self.enter_left(height - 1, start);
            self.decode_node(height - 1, start);
        }
        if self.graph.kind(height - 1, start + half) != NodeKind::Frozen {
            self.enter_right(height - 1, start + half, has_left);
            self.decode_node(height - 1, start + half);
            xor_combine(&mut self.word[start..start + size]);
        }
    }

    /// Takes the first inputs as they stand in `u`, and decides the rest.
    fn decode_after(&mut self, u: &[u16]) {
        self.graph.scale_inputs(u, &mut self.given);
        let given = u.len();
        let step = |_: &Self, start, end| match (start < given, end <= given) {
            (_, true) => Step::Given,
            (true, _) => Step::Descend,
            _ => Step::Decode,
        };
        self.guided(self.graph.stages, 0, &step, &mut |_, _| unreachable!("a leaf is either given or decoded"));
    }

    /// Decides a node, entering it only if `step` asks for more than its given symbols.
    fn guided(
        &mut self,
        height: usize,
        start: usize,
        step: &impl Fn(&Self, usize, usize) -> Step,
        decide: &mut impl FnMut(usize, &[f32]) -> u16,
    ) {
        let span = start..start + (1 << height);
        let next = step(self, span.start, span.end);
        if next == Step::Given {
            self.word[span.clone()].copy_from_slice(&self.given[span.clone()]);
            return xor_transform(&mut self.word[span]);
        } else if height < self.graph.stages && start >> height & 1 == 0 {
            self.enter_left(height, start);
        } else if height < self.graph.stages {
            self.enter_right(height, start, true);
        }
        if next == Step::Decode {
            // Frozen nodes are never visited, so their zeros must be there already.
            self.word[span].fill(0);
            self.decode_node(height, start);
        } else if height == 0 {
            self.need(0, Domain::Pmf, 0, 1);
            let (row, values) = (first_row(0, Domain::Pmf), self.graph.values(start));
            self.rows.normalize(row, 1);
            let (entries, scale) = (self.rows.entries(row), self.rows.scale(row));
            self.pmf.iter_mut().zip(values).for_each(|(p, &x)| *p = entries[usize::from(x)] * scale);
            if self.worst_clash > self.lost_clash {
                discount_rivals(&mut self.pmf[..1 << self.graph.code.info_bits()[start]]);
            }
            self.word[start] = values[usize::from(decide(start, &self.pmf))];
        } else {
            self.guided(height - 1, start, step, decide);
            self.guided(height - 1, start + span.len() / 2, step, decide);
            xor_combine(&mut self.word[span]);
        }
    }
}

impl Tree for FastTree {
    type Real = f32;

    #[inline]
    fn load(&mut self, frame: Frame<'_>) {
        self.worst_clash = 1.0;
        self.begin(self.graph.stages, Source::Channel, 0);
        self.channel.load(frame, &mut self.rows, &mut self.hard[1 << self.graph.stages..]);
    }

    #[inline]
    fn decode(&mut self, given: usize, u: &mut [u16]) {
        if given == 0 {
            self.word.fill(0);
            self.decode_node(self.graph.stages, 0);
        } else {
            self.decode_after(&u[..given]);
        }
        hard::copy(&self.word, u);
        xor_transform(u);
        self.graph.unscale_decisions(u);
    }

    #[inline]
    fn tempering(&self, test: Overconfidence) -> Option<f32> {
        test.after_clash(self.worst_clash, || self.channel.cost(&self.rows, &self.hard[self.word.len()..], &self.word))
    }

    /// After a wrong decision, unresolved clashes leave rows with two equal peaks, and a sum of many such rows is flat.
    /// A tie of a few values is only discounted, since a flip may well settle it.
    #[inline]
    fn hide_false_ties(&mut self, hides: bool) {
        // Two flat rows clash by q² without any conflict.
        self.lost_clash = if hides { 15.0 * self.pmf.len().max(256).pow(2) as f32 } else { f32::INFINITY };
    }

    fn inspect(&mut self, u: &mut [u16], wanted: impl Fn(usize) -> bool, mut decide: impl FnMut(usize, &[f32]) -> u16) {
        // This pass meets the clashes again, each in its turn.
        self.worst_clash = 1.0;
        self.graph.scale_inputs(u, &mut self.given);
        for i in 0..u.len() {
            self.wanted_before[i + 1] = self.wanted_before[i] + u32::from(wanted(i));
        }
        let step = |tree: &Self, start: usize, end: usize| {
            if tree.wanted_before[start] == tree.wanted_before[end] { Step::Given } else { Step::Descend }
        };
        self.guided(self.graph.stages, 0, &step, &mut decide);
        self.graph.inputs_of(&self.word, u);
    }
}
