//! Successive cancellation by min-sum on bytes, which gives up at its first close decision.
//!
//! Bytes take about a third of the time of `f32`, but min-sum makes more errors than sum-product. Nearly all of those
//! follow a decision that was close. So every decision here must win by a *margin*: each other value must cost that much
//! more. A frame in which one does not is left to `f32`.
//!
//! The walk over the tree is the same for every frame, so it is written down once, as a program.

use fec_core::{SimdLevel, Soft};
use nb_msgpass::costs::{CostTree, Program, Truncation};
use nb_polar_code::{Code, xor_transform};

use crate::graph::{Graph, NodeKind};

/// The margin, in steps of cost: 4.9 nats, or a factor of 128 in likelihood.
const MARGIN: u8 = 28;

/// A check node leaves out the pairs of which both entries are beyond reach, and so may overrate a cost. Its ceiling
/// keeps that error near the margin. A code of twice the length has twice as many nodes that may err, so its pairs
/// reach a factor of 2 further.
fn truncation(code: &Code) -> Truncation {
    let reach = 2 * code.n().ilog2().max(7) as u8;
    let least_left_out = 2 * (reach + 1);
    // Flatter rows than this seldom end in a decision with the margin. A longer code has more rows to add up.
    let passes = (code.n() / 4).clamp(32, 128) as u16;
    Truncation::new(reach, least_left_out + MARGIN + 2, passes)
}

pub(crate) struct ByteTree {
    graph: Graph,
    costs: CostTree,
    program: Program,
}

impl ByteTree {
    /// `None` for a field or a processor that has no byte kernels.
    pub fn new(code: &Code, level: SimdLevel) -> Option<Self> {
        let (costs, graph) = (CostTree::new(level, code.field(), code.output_scales())?, Graph::new(code));
        let mut program = Program::new(code.field().order(), MARGIN, truncation(code));
        decode_children(&graph, graph.stages, 0, &mut program);
        Some(Self { graph, costs, program })
    }

    /// Tells whether every decision had the margin, and writes `u` if so. The frame is on the mother code.
    pub fn decode(&mut self, frame: Soft<'_>, u: &mut [u16]) -> bool {
        let Some(word) = self.costs.run(frame, &self.program) else { return false };
        u.iter_mut().zip(word).for_each(|(u, &symbol)| *u = symbol.into());
        xor_transform(u);
        self.graph.unscale_decisions(u);
        true
    }
}

/// Adds the steps that decide a node whose rows were just written. Its codeword goes to the word, from `start` on.
fn decode_node(graph: &Graph, height: usize, start: usize, program: &mut Program) {
    match graph.kind(height, start) {
        NodeKind::Frozen => {}
        NodeKind::Free => program.decide_each(height, start),
        NodeKind::Parity => program
            .decide_parity(height, start, graph.allowed(start), |rest| decode_children(graph, height, start, rest)),
        NodeKind::Mixed if height == 0 => program.decide_among(start, graph.allowed(start)),
        NodeKind::Mixed => decode_children(graph, height, start, program),
    }
}

/// A frozen child needs no rows, and its zeros are in the word already.
fn decode_children(graph: &Graph, height: usize, start: usize, program: &mut Program) {
    let (height, middle) = (height - 1, start + (1 << (height - 1)));
    let has_left = graph.kind(height, start) != NodeKind::Frozen;
    if has_left {
        program.check(height);
        decode_node(graph, height, start, program);
    }
    if graph.kind(height, middle) != NodeKind::Frozen {
        if has_left {
            program.variable(height, start)
        } else {
            program.sum(height)
        }
        decode_node(graph, height, middle, program);
        program.combine(height, start);
    }
}
