//! The walk through the decoding tree, laid out once as a list of steps.

/// A node's flipped bits are kept in one `u64`.
pub(crate) const MAX_FORKING_SIZE: usize = 64;

/// One action on a node of 2^`stage` bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) action: Action,
    pub(crate) stage: usize,
    /// 0 if the node is a left child or the root, 1 if it is a right child.
    pub(crate) side: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    /// Compute the left child's LLRs.
    Left,
    /// Compute the right child's LLRs.
    Right,
    /// Join the children's codewords.
    Merge,
    /// Decide a node whose inputs are all frozen.
    Frozen,
    /// Decide a node with only its last input free.
    Repetition,
    /// Decide a node with no frozen input or, if `even`, only the first: a single parity check.
    Free { even: bool },
}

pub(crate) fn plan(info_bits: &[u8]) -> Vec<Step> {
    let mut steps = Vec::new();
    visit(info_bits, 0, &mut steps);
    steps
}

fn visit(info_bits: &[u8], side: usize, steps: &mut Vec<Step>) {
    let size = info_bits.len();
    let step = |action| Step { action, stage: size.ilog2() as usize, side };
    if !info_bits.contains(&1) {
        steps.push(step(Action::Frozen));
    } else if !info_bits[..size - 1].contains(&1) {
        steps.push(step(Action::Repetition));
    } else if size <= MAX_FORKING_SIZE && !info_bits[1..].contains(&0) {
        steps.push(step(Action::Free { even: info_bits[0] == 0 }));
    } else {
        steps.push(step(Action::Left));
        visit(&info_bits[..size / 2], 0, steps);
        steps.push(step(Action::Right));
        visit(&info_bits[size / 2..], 1, steps);
        steps.push(step(Action::Merge));
    }
}
