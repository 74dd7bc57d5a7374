//! The messages of the open nodes.

use fearless_simd::prelude::*;
use fec_core::Soft;
use nb_polar_code::{Code, NodeKind, Nodes};

use super::Messages;
use super::input::Input;
use super::output::write_bits;
use super::paths::Paths;
use super::rules::{Halves, Rules, best_of, plane_of};
use super::width::Width;
use crate::format::Format;
use crate::list::{Fork, Origins};
use crate::sc::Sc;
use crate::words::{Node, Symbols, Words};

pub(super) struct Tree<W: Width, R> {
    width: W,
    margin: u8,
    rules: R,
    /// The places of the list, and 1 for SC.
    size: usize,
    input: Input<W>,
    /// The root's height.
    root: usize,
    /// By height, then by tile. The root has a layer only if it is stored.
    layers: Vec<Vec<W::Vector>>,
    /// The cost of each value at a leaf.
    leaf_costs: Vec<W::Vector>,
    paths: Paths<W>,
}

impl<W: Width, R: Rules<W>> Tree<W, R> {
    pub fn new(width: W, code: &Code, format: Format, paths: usize, input: Input<W>, rules: R) -> Self {
        let (entries, zeros) = (rules.entries(), |count| vec![width.splat(0); count]);
        // A root that is decided whole needs its messages, and a signed one is no larger than its input.
        let root = Node::root(code).height;
        let is_whole = root == 0 || Nodes::new(code).kind(root, 0) == NodeKind::Rate1;
        let heights = 0..root + usize::from(format.is_bit_true || format.is_signed(code) || is_whole);
        Self {
            width,
            margin: format.margin,
            rules,
            size: 1,
            input,
            root,
            layers: heights.map(|height| zeros((entries * paths) << height)).collect(),
            leaf_costs: zeros(code.field().order() * paths),
            paths: Paths::new(width, code, paths),
        }
    }

    /// The vectors of a node of this height.
    #[inline(always)]
    fn length(&self, height: usize) -> usize {
        (self.rules.entries() * self.size) << height
    }

    /// For a child of this height: the rules, the halves of its parent's messages, and the room for its own.
    #[inline(always)]
    fn family(&mut self, height: usize) -> (&mut R, Halves<'_, W>, &mut [W::Vector]) {
        let half = self.length(height);
        let [children, parents] = &mut self.layers[height..height + 2] else { unreachable!("two were asked for") };
        let (top, bottom) = parents.split_at(half);
        (&mut self.rules, [top, &bottom[..half]], &mut children[..half])
    }
}

/// The methods that SC calls are compiled into its loop. For a list, each is a function of its own.
impl<W: Width, R: Rules<W>> Messages for Tree<W, R> {
    fn load(&mut self, frames: &[Soft<'_>], fewest: usize) -> u64 {
        let (readable, length) = (self.input.load(frames, fewest), self.rules.entries() << self.root);
        self.size = 1;
        if let Some(root) = self.layers.get_mut(self.root).filter(|_| readable != 0) {
            self.rules.root(&self.input, &mut root[..length]);
        }
        readable
    }

    fn write_bits(&self, masks: &[u64], out: &mut [u8]) {
        write_bits(self.width.simd(), masks, out);
    }

    fn run_sc(&mut self, sc: &mut Sc, frames: u64) -> u64 {
        self.width.vectorize(
            #[inline(always)]
            move || sc.run(self, frames),
        )
    }

    #[inline(always)]
    fn open_left(&mut self, height: usize) {
        if height + 1 == self.layers.len() {
            return self.rules.check_root(height, &self.input, &mut self.layers[height]);
        }
        let (rules, halves, out) = self.family(height);
        rules.check(height, halves, out);
    }

    #[inline(always)]
    fn open_right(&mut self, left: Node, words: &Words) -> u64 {
        if left.height + 1 == self.layers.len() {
            return self.rules.variable_root(left, words, &self.input, &mut self.layers[left.height]);
        }
        let (rules, halves, out) = self.family(left.height);
        rules.variable(left, words, halves, out)
    }

    #[inline(always)]
    fn take_best(&mut self, node: Node, words: &mut Words) -> u64 {
        let messages = &self.layers[node.height][..self.length(node.height)];
        self.rules.take_best(messages, node, words)
    }

    #[inline(always)]
    fn take_best_allowed(&mut self, free_bits: usize, symbols: &mut Symbols) -> u64 {
        self.rules.costs(&self.layers[0], std::slice::from_ref(symbols), &mut self.leaf_costs);
        let (best, lead) = best_of(self.width, &self.leaf_costs[..1 << free_bits]);
        for (plane, mask) in symbols[..free_bits].iter_mut().enumerate() {
            *mask = plane_of(self.width, best, plane);
        }
        lead.simd_lt(self.width.splat(self.margin.into())).to_bitmask()
    }

    fn first_leaf_cost(&self, value: usize) -> f64 {
        W::decode(self.leaf_costs[value][0].into())
    }

    fn begin_list(&mut self, size: usize) {
        // The first path's messages move to their places in the longer list. The others are made when it forks.
        let (entries, root) = (self.rules.entries(), self.root);
        for position in (0..1 << root).rev() {
            let first = position * self.size * entries;
            self.layers[root].copy_within(first..first + entries, position * size * entries);
        }
        self.size = size;
        self.paths.restart(size);
    }

    fn extend_paths(&mut self, paths: usize, free_bits: usize, fork: Fork<'_>) -> usize {
        self.rules.costs(&self.layers[0], &fork.symbols[..paths], &mut self.leaf_costs);
        self.paths.extend(&self.leaf_costs, paths, free_bits, fork)
    }

    fn keep_parents(&mut self, height: usize) {
        self.paths.keep_parents(height);
    }

    fn join_parents(&mut self, height: usize, paths: [usize; 3], origins: &mut [u64]) {
        self.paths.join_parents(height, paths, origins);
    }

    fn follow(&mut self, height: usize, origins: Origins<'_>) {
        let length = self.length(height);
        self.paths.follow(&mut self.layers[height][..length], self.rules.entries(), origins);
    }

    fn follow_masks(&mut self, masks: &mut [u64], origins: Origins<'_>) {
        self.paths.follow_masks(masks, origins);
    }

    fn follow_states(&mut self, states: &mut [Vec<u64>], block: usize, origins: Origins<'_>) {
        self.paths.follow_states(states, block, origins);
    }
}
