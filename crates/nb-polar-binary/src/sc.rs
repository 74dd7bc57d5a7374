//! Successive cancellation (SC) on LLRs: by min-sum first, and by the exact rule where a decision was close.
//!
//! ```text
//! decode(node, LLRs (a, b)):
//!     if the signs of the LLRs are a word of the node's code, and no other word is near: return it
//!     left  = decode(left child,  check_node(a, b))
//!     right = decode(right child, b ± a, as left says)
//!     return (left + right, right)
//! ```
//!
//! The first line is what SC would find further down, and ends most descents early. A bit is *weak* if its |LLR| is
//! below a *margin*. Another word differs in at least the node's distance, so it is far if fewer bits than that are
//! weak. If a single free input is weak, min-sum and the exact rule may decide it differently. The *quick pass*, by
//! min-sum, notes such inputs, and `recheck` goes over them afterwards. If one was decided otherwise than by the exact
//! rule, or if they are many, the same walk starts over with the exact rule.
//!
//! Nodes of up to 64 bits have a function for each size, and return their word as one integer. A node of 4, 2 or 1
//! bits still fills a vector, by repeating its LLRs.

use std::cell::Cell;

use fearless_simd::{f32x8, prelude::*};
use nb_msgpass::binary::{box_plus, min_sum, signs_of_byte, variable_node};
use nb_polar_code::{Code, NodeKind};

use super::channel::round;
use super::packed::{BLOCK, join, transform, transform_block};
use super::recheck::Recheck;
use super::sc_constraints::ScConstraints;
use super::shape::{LANES, Node, nodes, padded_length, partners};

/// To recheck more weak inputs than this takes about as long as an exact pass.
const MOST_RECHECKS: usize = 6;

/// The weak inputs that a quick pass has met.
#[derive(Default)]
struct WeakInputs {
    inputs: [Cell<usize>; MOST_RECHECKS],
    count: Cell<usize>,
}

impl WeakInputs {
    /// `None` if there is no room for it.
    #[inline(always)]
    fn note(&self, input: usize) -> Option<()> {
        self.inputs.get(self.count.replace(self.count.get() + 1)).map(|place| place.set(input))
    }

    fn iter(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().take(self.count.get()).map(Cell::get)
    }
}

pub(super) struct ScWalk<S: Simd> {
    simd: S,
    /// The least |LLR|, in nats, on which the quick pass trusts min-sum.
    margin: f32,
    nodes: Vec<Node>,
    /// The same with a distance of 0, so that no descent ends early.
    unsettled_nodes: Vec<Node>,
    /// A set bit for each frozen input.
    frozen_by_code: Vec<u64>,
    frozen: Vec<u64>,
    /// The |LLR| of each free input that an exact pass has reached.
    margins: Vec<Cell<f32>>,
    /// The LLRs of the current node of each size from n/2 down to 64, one after the other.
    scratch: Vec<f32x8<S>>,
    /// The channel as the quick pass takes it.
    rounded: Vec<f32x8<S>>,
    recheck: Recheck<S>,
    constraints: ScConstraints,
}

impl<S: Simd> ScWalk<S> {
    pub fn new(simd: S, code: &Code, margin: f32) -> Self {
        let n = padded_length(code);
        let mut frozen = vec![u64::MAX; n.div_ceil(BLOCK)];
        for (input, &bits) in code.info_bits().iter().enumerate() {
            frozen[input / BLOCK] ^= u64::from(bits) << (input % BLOCK);
        }
        let nodes = nodes(code);
        let unsettled_nodes = nodes.iter().map(|&node| Node { distance: 0, ..node }).collect();
        Self {
            simd,
            margin,
            nodes,
            unsettled_nodes,
            frozen_by_code: frozen.clone(),
            frozen,
            margins: vec![Cell::new(0.0); n],
            scratch: vec![f32x8::splat(simd, 0.0); n / LANES],
            rounded: vec![f32x8::splat(simd, 0.0); n / LANES],
            recheck: Recheck::new(simd, n),
            constraints: ScConstraints::new(code),
        }
    }

    /// Writes the codeword that SC decides on, if the first `given` inputs are frozen too.
    pub fn decode(&mut self, given: usize, channel: &[f32x8<S>], codeword: &mut [u64]) {
        self.frozen.copy_from_slice(&self.frozen_by_code);
        self.frozen[..given / BLOCK].fill(u64::MAX);
        if let Some(block) = self.frozen.get_mut(given / BLOCK) {
            *block |= (1 << (given % BLOCK)) - 1;
        }
        let weak = &WeakInputs::default();
        round(self.simd, channel, &mut self.rounded);
        let is_decided = self.pass::<false>(true, weak, channel, codeword).is_some()
            && weak.iter().all(|input| self.recheck.agrees(input, channel, codeword));
        if !is_decided {
            self.pass::<true>(true, weak, channel, codeword);
        }
    }

    /// Decodes exactly and down to every free input, and returns the |LLR| on which each was decided.
    pub fn inspect(&mut self, channel: &[f32x8<S>], codeword: &mut [u64]) -> &[Cell<f32>] {
        self.frozen.copy_from_slice(&self.frozen_by_code);
        self.pass::<true>(false, &WeakInputs::default(), channel, codeword);
        &self.margins
    }

    /// Gives the dynamic frozen bits among `inputs` their values. Any that are set already must be right.
    pub fn complete(&self, inputs: &mut [u64]) {
        if !self.constraints.is_empty() {
            self.constraints.restart();
            self.constraints.complete(self.simd, inputs);
        }
    }

    fn pass<const EXACT: bool>(
        &mut self,
        may_settle: bool,
        weak: &WeakInputs,
        channel: &[f32x8<S>],
        codeword: &mut [u64],
    ) -> Option<()> {
        let Self { simd, margin, ref margins, ref constraints, ref frozen, ref mut scratch, .. } = *self;
        let nodes = if may_settle { &self.nodes } else { &self.unsettled_nodes };
        let channel = if EXACT { channel } else { &self.rounded };
        if constraints.is_empty() {
            let pass = Pass::<S, EXACT, false> { simd, margin, nodes, margins, weak, constraints };
            return pass.any(1, frozen, channel, scratch, codeword);
        }
        constraints.restart();
        Pass::<S, EXACT, true> { simd, margin, nodes, margins, weak, constraints }
            .any(1, frozen, channel, scratch, codeword)
    }
}

/// One walk through the tree. Its methods return `None` when the quick pass gives up, which the exact one never does.
///
/// `DYNAMIC` tells whether the code has dynamic frozen bits.
struct Pass<'a, S, const EXACT: bool, const DYNAMIC: bool> {
    simd: S,
    margin: f32,
    nodes: &'a [Node],
    margins: &'a [Cell<f32>],
    weak: &'a WeakInputs,
    constraints: &'a ScConstraints,
}

/// Defines the method for nodes of `$vectors` vectors, whose children go to the method `$child`.
macro_rules! node_of_vectors {
    ($name:ident, $vectors:literal, $child:ident) => {
        #[inline(never)]
        fn $name(&self, node: usize, frozen: u64, llrs: &[f32x8<S>; $vectors]) -> Option<u64> {
            self.simd.vectorize(
                #[inline(always)]
                move || {
                    const HALF: usize = $vectors / 2;
                    if let Some(word) = self.settled(node, frozen, llrs, $vectors * LANES) {
                        return Some(word);
                    }
                    let (mut child, mut left) = ([llrs[0]; HALF], self.frozen_word(2 * node, HALF * LANES));
                    if !is_all_frozen(frozen, HALF * LANES) {
                        Self::left_llrs(llrs, &mut child);
                        left = self.$child(2 * node, frozen, &child)?;
                    }
                    self.right_llrs(llrs, left, &mut child);
                    let right = self.$child(2 * node + 1, frozen >> (HALF * LANES), &child)?;
                    Some(left ^ right | right << (HALF * LANES))
                },
            )
        }
    };
}

/// Defines the method for nodes of `$size` bits within one vector.
macro_rules! node_of_lanes {
    ($name:ident, $size:literal, $child:ident) => {
        #[inline(always)]
        fn $name(&self, node: usize, frozen: u64, llrs: &[f32x8<S>; 1]) -> Option<u64> {
            const HALF: usize = $size / 2;
            if let Some(word) = self.settled(node, frozen, llrs, $size) {
                return Some(word);
            }
            let mut left = self.frozen_word(2 * node, HALF);
            if !is_all_frozen(frozen, HALF) {
                left =
                    self.$child(2 * node, frozen, &[Self::check_node(llrs[0], partners(self.simd, llrs[0], HALF))])?;
            }
            let repeated = left * (0xff / ((1 << $size) - 1));
            let flipped = f32x8::from_bits(llrs[0].to_bits() ^ signs_of_byte(self.simd, repeated as u8));
            let right = self.$child(2 * node + 1, frozen >> HALF, &[flipped + partners(self.simd, flipped, HALF)])?;
            Some(left ^ right | right << HALF)
        }
    };
}

#[inline(always)]
fn low_bits(count: usize) -> u64 {
    u64::MAX >> (BLOCK - count)
}

#[inline(always)]
fn is_all_frozen(frozen: u64, size: usize) -> bool {
    !frozen & low_bits(size) == 0
}

impl<S: Simd, const EXACT: bool, const DYNAMIC: bool> Pass<'_, S, EXACT, DYNAMIC> {
    /// A node of any size. `frozen` and `word` are its own blocks.
    fn any(
        &self,
        node: usize,
        frozen: &[u64],
        llrs: &[f32x8<S>],
        scratch: &mut [f32x8<S>],
        word: &mut [u64],
    ) -> Option<()> {
        word[0] = match llrs.len() {
            1 => self.simd.vectorize(
                #[inline(always)]
                || self.node_of_8(node, frozen[0], &[llrs[0]]),
            )?,
            2 => self.node_of_16(node, frozen[0], &llrs.as_chunks().0[0])?,
            4 => self.node_of_32(node, frozen[0], &llrs.as_chunks().0[0])?,
            8 => self.node_of_64(node, frozen[0], &llrs.as_chunks().0[0])?,
            _ => return self.long(node, frozen, llrs, scratch, word),
        };
        if DYNAMIC {
            self.constraints.finish_block(self.simd, transform_block(word[0], BLOCK));
        }
        Some(())
    }

    /// A node of more than 64 bits.
    fn long(
        &self,
        node: usize,
        frozen: &[u64],
        llrs: &[f32x8<S>],
        scratch: &mut [f32x8<S>],
        word: &mut [u64],
    ) -> Option<()> {
        self.simd.vectorize(
            #[inline(always)]
            move || {
                let (child, scratch) = scratch.split_at_mut(llrs.len() / 2);
                let (left, right) = word.split_at_mut(word.len() / 2);
                let (left_frozen, right_frozen) = frozen.split_at(left.len());
                if left_frozen.iter().all(|&block| block == u64::MAX) {
                    left.fill(0);
                    if DYNAMIC {
                        self.constraints.complete(self.simd, left);
                        transform(left);
                    }
                } else {
                    Self::left_llrs(llrs, child);
                    self.any(2 * node, left_frozen, child, scratch, left)?;
                }
                let (a, b) = llrs.split_at(child.len());
                let blocks = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0).zip(&*left);
                for (child, ((a, b), &left)) in child.as_chunks_mut::<8>().0.iter_mut().zip(blocks) {
                    self.variable_nodes(a, b, left, child);
                }
                self.any(2 * node + 1, right_frozen, child, scratch, right)?;
                join(word);
                Some(())
            },
        )
    }

    node_of_vectors!(node_of_64, 8, node_of_32);
    node_of_vectors!(node_of_32, 4, node_of_16);
    node_of_vectors!(node_of_16, 2, node_of_8);
    node_of_lanes!(node_of_8, 8, node_of_4);
    node_of_lanes!(node_of_4, 4, node_of_2);
    node_of_lanes!(node_of_2, 2, node_of_1);

    #[inline(always)]
    fn node_of_1(&self, node: usize, frozen: u64, llrs: &[f32x8<S>; 1]) -> Option<u64> {
        let (input, llr) = (node - self.margins.len(), llrs[0][0]);
        if frozen & 1 == 1 {
            return Some(self.frozen_word(node, 1));
        } else if EXACT {
            self.margins[input].set(llr.abs());
        } else if llr.abs() < self.margin {
            self.weak.note(input)?;
        }
        if DYNAMIC {
            self.constraints.accept(self.place(node, 1), 1, u64::from(llr < 0.0), 0);
        }
        Some(u64::from(llr < 0.0))
    }

    /// Where a node of `size` bits begins in its block.
    #[inline(always)]
    fn place(&self, node: usize, size: usize) -> usize {
        (node * size - self.margins.len()) % BLOCK
    }

    /// The word of the next node, which has `size` bits, if they are all frozen.
    #[inline(always)]
    fn frozen_word(&self, node: usize, size: usize) -> u64 {
        if DYNAMIC {
            transform_block(self.constraints.expected(self.place(node, size)) & low_bits(size), size)
        } else {
            0
        }
    }

    /// The hard decisions of a node of `size` bits, if they are a word of its code and no other word is near.
    #[inline(always)]
    fn settled(&self, node: usize, frozen: u64, llrs: &[f32x8<S>], size: usize) -> Option<u64> {
        let Node { kind, distance } = self.nodes[node];
        if kind == NodeKind::Repetition {
            // The descent is only additions.
            return None;
        }
        let (mut word, mut weak) = (0, 0);
        for (index, llrs) in llrs.iter().enumerate() {
            word |= llrs.simd_lt(0.0).to_bitmask() << (index * LANES);
            weak |=
                llrs.abs().simd_lt(if EXACT { f32::MIN_POSITIVE } else { self.margin }).to_bitmask() << (index * LANES);
        }
        let (word, weak) = (word & low_bits(size), weak & low_bits(size));
        let (inputs, is_far) = (transform_block(word, size), weak.count_ones() < u32::from(distance));
        let is_settled = match DYNAMIC {
            // `frozen` reaches to the end of the block. If it is empty, there is nothing to check or to expect.
            true if frozen == 0 => is_far,
            true => is_far && self.constraints.accept(self.place(node, size), size, inputs, frozen & low_bits(size)),
            false => is_far & (inputs & frozen == 0),
        };
        is_settled.then_some(word)
    }

    #[inline(always)]
    fn check_node(a: f32x8<S>, b: f32x8<S>) -> f32x8<S> {
        if EXACT { box_plus(a, b) } else { min_sum(a, b) }
    }

    #[inline(always)]
    fn left_llrs(llrs: &[f32x8<S>], child: &mut [f32x8<S>]) {
        let (a, b) = llrs.split_at(child.len());
        for (child, (&a, &b)) in child.iter_mut().zip(a.iter().zip(b)) {
            *child = Self::check_node(a, b);
        }
    }

    #[inline(always)]
    fn right_llrs(&self, llrs: &[f32x8<S>], left: u64, child: &mut [f32x8<S>]) {
        let (a, b) = llrs.split_at(child.len());
        self.variable_nodes(a, b, left, child);
    }

    #[inline(always)]
    fn variable_nodes(&self, a: &[f32x8<S>], b: &[f32x8<S>], left: u64, child: &mut [f32x8<S>]) {
        for (index, child) in child.iter_mut().enumerate() {
            *child = variable_node(a[index], b[index], signs_of_byte(self.simd, (left >> (index * LANES)) as u8));
        }
    }
}

#[cfg(test)]
mod tests {
    use fec_core::dispatch;
    use fec_core::{FrameRng, SimdLevel, Snr};
    use nb_polar_code::Field;

    use super::*;

    fn recheck_against_an_exact_pass<S: Simd>(simd: S, n: usize) {
        let code = Code::builder(Field::new(2).unwrap(), &vec![1; n]).build().unwrap();
        let mut rng = FrameRng::new(1, Snr::from_db(0.0).unwrap(), 0);
        let mut llr = || (5.0 + 5.0 * rng.uniform()).copysign(rng.uniform() - 0.5) as f32;
        let channel: Vec<_> = (0..n / LANES).map(|_| f32x8::load_array(simd, std::array::from_fn(|_| llr()))).collect();
        let (mut walk, mut codeword) = (ScWalk::new(simd, &code, 2.5), vec![0; n.div_ceil(BLOCK)]);
        walk.inspect(&channel, &mut codeword);
        for input in 0..n {
            assert!(walk.recheck.agrees(input, &channel, &codeword), "input {input} of {n}");
            let mut other = codeword.clone();
            transform(&mut other);
            other[input / BLOCK] ^= 1 << (input % BLOCK);
            transform(&mut other);
            assert!(!walk.recheck.agrees(input, &channel, &other), "input {input} of {n}, flipped");
        }
    }

    #[test]
    fn a_recheck_accepts_each_exact_decision_and_not_its_opposite() {
        for (level, n) in SimdLevel::available().into_iter().flat_map(|level| [8, 32, 256].map(|n| (level, n))) {
            dispatch!(level.to_fearless(), simd => recheck_against_an_exact_pass(simd, n));
        }
    }
}
