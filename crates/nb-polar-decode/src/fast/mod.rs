//! The fast paths: `f32`, on a graph without multipliers, skipping all that cannot change a decision.

mod channel;
mod graph;
mod list;
mod tree;

pub(crate) use channel::Channel;
pub(crate) use graph::{Graph, NodeKind};
pub(crate) use list::FastList;
pub(crate) use tree::FastTree;

/// The form of a row: variable nodes multiply PMFs, and check nodes multiply spectra.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Pmf,
    Spectrum,
}

/// Where a node's rows come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Channel,
    /// A left child: check nodes on its parent's rows.
    Check,
    /// A right child: variable nodes on its parent's rows, shifted by its sibling's codeword.
    Variable,
}

/// Cuts `count` rows, a power of two, into batches of up to 64: the first row and the mask of each.
fn batches(count: usize) -> impl Iterator<Item = (usize, u64)> {
    (0..count.div_ceil(64)).map(move |batch| (64 * batch, u64::MAX >> (64 - count.min(64))))
}
