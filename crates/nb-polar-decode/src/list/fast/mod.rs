//! List decoding on the XOR graph: the walk through the tree.
//!
//! A plain pass keeps the paths that the exact decoder keeps, and skips the nodes in which no path can fork. A pass
//! that weighs also decides each node without frozen bits at once, by the likeliest words of its rows.
//!
//! `layers` holds the messages, `sharing` sees that each is computed once, and `forks` decides leaves and whole nodes.

mod factor;
mod forks;
mod layers;
mod sharing;

use fec_core::{SimdLevel, Soft};
use nb_msgpass::rows::hard;
use nb_polar_code::Code;

use crate::frame::Frame;
use crate::graph::{Graph, NodeKind, Source};
use crate::list::fast::forks::Forks;
use crate::list::fast::layers::Layers;
use crate::list::paths::Paths;
use crate::list::search::{Limits, Search, Weighed};
use crate::rescaling::Overconfidence;
use crate::shortlist::Pruning;

pub(crate) struct FastList {
    graph: Graph,
    layers: Layers,
    forks: Forks,
}

impl FastList {
    pub fn new(code: &Code, size: usize, level: SimdLevel) -> Self {
        let (layers, forks) = (Layers::new(code, size, level), Forks::new(code, size));
        Self { graph: Graph::new(code), layers, forks }
    }

    pub fn memory(code: &Code, size: usize) -> u64 {
        let per_path = Forks::bytes_per_path(code.n()) + Paths::bytes_per_path(code.n()) + code.k() as u64;
        Layers::memory(code, size) + size as u64 * per_path
    }

    fn pass(&mut self, limits: Limits, weighs: bool) -> Weighed {
        self.forks.restart(limits, weighs);
        self.node(self.graph.stages, 0);
        self.forks.report()
    }

    /// Takes the paths through the node of 2^`height` symbols that begins with u_`start`.
    fn node(&mut self, height: usize, start: usize) {
        let Self { graph, layers, forks, .. } = self;
        if height == 0 {
            return forks.leaf(graph, layers, start);
        } else if layers.at[height].source == Source::Variable && forks.decide_node(graph, layers, height, start) {
            return;
        }
        let (below, half) = (height - 1, 1 << (height - 1));
        let is_frozen = graph.kind(below, start) == NodeKind::Frozen;
        if is_frozen && forks.may_skip_frozen_nodes() {
            forks.skip_frozen(below);
        } else {
            layers.enter_left(below, forks.paths.count());
            self.node(below, start);
        }
        let paths = &mut self.forks.paths;
        if paths.count() == 0 {
            return;
        }
        paths.keep_as_left(below);
        // A later node takes up the weight of a skipped one, so the last node is never skipped.
        let is_last = start + 2 * half == 1 << self.graph.stages;
        if !is_last && self.graph.kind(below, start + half) == NodeKind::Frozen && self.forks.may_skip_frozen_nodes() {
            self.forks.skip_frozen(below);
        } else {
            let paths = &self.forks.paths;
            self.layers.enter_right(below, paths.count(), &paths.left[below], !is_frozen);
            self.node(below, start + half);
        }
        self.forks.paths.join(height, |left, right, word| {
            let (first, second) = word.split_at_mut(half);
            hard::sums(left, right, first);
            hard::copy(right, second);
        });
    }
}

impl Search for FastList {
    fn load(&mut self, _input: Soft<'_>, frame: Frame<'_>) {
        self.layers.load(frame);
    }

    fn search(&mut self, size: usize, pruning: Pruning, floor: f64) -> u64 {
        self.pass(Limits { size, pruning, floor }, false).nodes
    }

    fn weigh(&mut self, limits: Limits) -> Option<Weighed> {
        Some(self.pass(limits, true))
    }

    fn tempering(&self, test: Overconfidence, metric: f64) -> Option<f32> {
        test.after_search(metric, || self.layers.log_posterior_of_hard())
    }

    fn metrics(&self) -> &[f64] {
        &self.forks.paths.metrics
    }

    fn inputs(&self, path: usize, u: &mut [u16]) {
        self.graph.inputs_of(self.forks.paths.root_word(path), u);
    }
}
