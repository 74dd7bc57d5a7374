//! What the tree asks of an arithmetic. Each rule works on all the tiles of a node.

use fearless_simd::prelude::*;

use super::input::Input;
use super::width::Width;
use crate::words::{Node, Symbols, Words};

/// A kernel turns the symbols a and b into c₁ = a + α·b and c₂ = β·b. These are the messages on each c₁, and on each c₂.
pub(super) type Halves<'a, W> = [&'a [<W as Width>::Vector]; 2];

pub(super) trait Rules<W: Width>: Send {
    /// The vectors of a tile.
    fn entries(&self) -> usize;

    /// Makes the root's messages from the frames that `input` has read.
    fn root(&mut self, input: &Input<W>, out: &mut [W::Vector]);

    /// The messages on each a, knowing nothing of b. They are for a node of this `height`.
    fn check(&mut self, height: usize, halves: Halves<'_, W>, out: &mut [W::Vector]);

    /// The messages on each b, once the node `left` has decided each a. Returns the lanes that saturation may mislead.
    fn variable(&mut self, left: Node, words: &Words, halves: Halves<'_, W>, out: &mut [W::Vector]) -> u64;

    /// [`check`](Self::check) at a root that is not stored. Only rows with a margin are asked for it.
    fn check_root(&mut self, _height: usize, _: &Input<W>, _out: &mut [W::Vector]) {
        unreachable!("these rules store their root")
    }

    /// The same for [`variable`](Self::variable).
    fn variable_root(&mut self, _left: Node, _: &Words, _: &Input<W>, _out: &mut [W::Vector]) -> u64 {
        unreachable!("these rules store their root")
    }

    /// Writes the best value of each message to the node's word. Returns the lanes where that was close.
    fn take_best(&mut self, messages: &[W::Vector], node: Node, words: &mut Words) -> u64;

    /// At a leaf: the cost of each of the q values, added to the `frozen` bits, for each path that has those.
    fn costs(&mut self, tiles: &[W::Vector], frozen: &[Symbols], out: &mut [W::Vector]);
}

/// The value of least cost in each lane, the lower of equals, and by how much its integer beats the next.
#[inline(always)]
pub(super) fn best_of<W: Width>(width: W, costs: &[W::Vector]) -> (W::Vector, W::Vector) {
    let (mut best, mut least, mut second) = (width.splat(0), costs[0], width.splat(u32::MAX));
    for (value, &cost) in costs.iter().enumerate().skip(1) {
        best = cost.simd_lt(least).select(width.splat(value as u32), best);
        second = second.min(cost.max(least));
        least = least.min(cost);
    }
    (best, second - least)
}

/// The mask of the lanes whose value has a 1 in this plane.
#[inline(always)]
pub(super) fn plane_of<W: Width>(width: W, values: W::Vector, plane: usize) -> u64 {
    let bit = width.splat(1 << plane);
    (values & bit).simd_eq(bit).to_bitmask()
}
