//! What the fast paths share: the graph without multipliers, and the channel's messages on it.

mod channel;
mod nodes;

pub(crate) use channel::Channel;
pub(crate) use nodes::{Graph, NodeKind};

/// The form of a row: variable nodes multiply PMFs, and check nodes multiply spectra.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Pmf,
    Spectrum,
}

/// Where a node's rows come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Channel,
    /// A left child: check nodes on its parent's rows.
    Check,
    /// A right child: variable nodes on its parent's rows, shifted by its sibling's codeword.
    Variable,
}

/// Cuts `count` rows, a power of two, into batches of up to 64: the first row and the mask of each.
pub(crate) fn batches(count: usize) -> impl Iterator<Item = (usize, u64)> {
    (0..count.div_ceil(64)).map(move |batch| (64 * batch, u64::MAX >> (64 - count.min(64))))
}
