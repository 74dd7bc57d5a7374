//! The root's rows from symbol likelihoods, in one pass that checks, takes logarithms, scales and reorders.
//!
//! The logarithm is nearly free. The bits of a positive float, read as an integer, are its base-2 logarithm to within
//! 0.09, times 2^23 and plus a constant. So a cost is the difference of two such integers, shifted right.

use std::hint::black_box;

use fearless_simd::{f32x16, i16x16, i32x16, prelude::*, u8x16, u8x32, u16x16, u32x8, u32x16};

use super::long_check::{Workspace, check_each};
use super::multipliers::Multipliers;
use super::prefetch;
use super::vectors::{BLOCK, Registers, Vector};
use super::words::{STEPS_PER_NAT, Truncation};

/// A frame of q values for each position.
#[derive(Clone, Copy)]
pub(super) struct Symbols<'a> {
    pub values: &'a [f32],
    pub are_logarithms: bool,
    pub multipliers: &'a Multipliers,
}

impl<'a> Symbols<'a> {
    #[inline(always)]
    fn values_of<const Q: usize>(self, j: usize) -> &'a [f32; Q] {
        &self.values.as_chunks().0[j]
    }

    /// Writes the costs of the symbols that position `j` may have sent, and tells whether its values were fit for that.
    #[inline(always)]
    fn costs<S: Simd, const Q: usize>(self, simd: S, j: usize, out: &mut [u8; Q]) -> bool {
        let values = self.values_of::<Q>(j);
        if self.are_logarithms { from_logarithms(simd, values, out) } else { from_likelihoods(simd, values, out) }
    }

    /// Turns those costs into the row of position `j`.
    #[inline(always)]
    fn reorder<S: Simd, V: Vector<S>, const Q: usize>(self, simd: S, j: usize, costs: &mut [u8; Q]) {
        self.multipliers.of(j).reordering.apply::<S, V, Q>(simd, costs);
    }
}

/// Writes the root's rows, and tells whether all values were fit for it.
#[inline(always)]
pub(super) fn rows<S: Simd, V: Vector<S>, const Q: usize>(simd: S, frame: Symbols<'_>, root: &mut [u8]) -> bool {
    let mut are_fit = true;
    for (j, out) in root.as_chunks_mut::<Q>().0.iter_mut().enumerate() {
        prefetch::beyond(frame.values_of::<Q>(j));
        are_fit &= frame.costs(simd, j, out);
        frame.reorder::<S, V, Q>(simd, j, out);
    }
    are_fit
}

/// Like [`rows`], and also writes the root's `left` child. A frame of symbols is large, and seldom in a near cache; so
/// the check nodes of one pair of rows are computed while the next pairs arrive from memory.
#[inline(always)]
pub(super) fn rows_and_check<S: Simd, V: Vector<S>, const Q: usize>(
    simd: S,
    frame: Symbols<'_>,
    truncation: Truncation,
    workspace: &mut Workspace,
    root: &mut [u8],
    left: &mut [u8],
) -> bool {
    let (half, mut are_fit) = (left.len() / Q, true);
    let (a, b) = root.as_chunks_mut::<Q>().0.split_at_mut(half);
    prefetch::start(frame.values);
    prefetch::start(&frame.values[half * Q..]);
    let mut pairs = a.iter_mut().zip(b);
    let pair = inlined!(|j: usize| {
        let (a, b) = pairs.next().expect("the root has two rows for each of its child");
        // A processor drops requests that come too many at once, so these are spread out.
        let [(first, second), (third, fourth)] = [j, j + half].map(|j| frame.values_of::<Q>(j).split_at(Q / 2));
        prefetch::beyond(first);
        are_fit &= frame.costs(simd, j, a);
        prefetch::beyond(second);
        frame.reorder::<S, V, Q>(simd, j, a);
        are_fit &= frame.costs(simd, j + half, b);
        prefetch::beyond(third);
        frame.reorder::<S, V, Q>(simd, j + half, b);
        prefetch::beyond(fourth);
        [&*a, &*b]
    });
    check_each::<S, V, Q>(simd, truncation, workspace, left, pair) && are_fit
}

/// The top 16 bits of a float count 128 to a factor of 2, and a cost counts 4.
const TOP_BITS_PER_STEP: u16 = 32;

/// A fit row has no sign bit, NaN or infinity, and a peak so far above 0 that 0 gets the highest cost.
#[inline(always)]
fn from_likelihoods<S: Simd, const Q: usize>(simd: S, values: &[f32; Q], out: &mut [u8; Q]) -> bool {
    let mut peak = u16x16::splat(simd, 0);
    let mut tops: Registers<u16x16<S>> = [peak; _];
    for (values, top) in values.as_chunks().0.iter().zip(&mut tops) {
        let (first, second) = f32x16::load_array_ref(simd, values).to_bits().split();
        *top = interleaved_tops(first, second);
        peak = peak.max(*top);
    }
    let peak = peak.reduce_max();
    let origin = u16x16::splat(simd, peak.wrapping_add(TOP_BITS_PER_STEP / 2).wrapping_sub(128 * TOP_BITS_PER_STEP));
    store_costs(simd, out, inlined!(|block: usize| (origin - tops[block]).cast_signed() >> TOP_BITS_PER_STEP.ilog2()));
    (255 * TOP_BITS_PER_STEP..(f32::INFINITY.to_bits() >> 16) as u16).contains(&peak)
}

/// A fit row has no NaN, and a finite peak.
#[inline(always)]
fn from_logarithms<S: Simd, const Q: usize>(simd: S, values: &[f32; Q], out: &mut [u8; Q]) -> bool {
    let blocks = values.as_chunks().0;
    let (mut peak, mut magnitude) = (f32x16::splat(simd, f32::NEG_INFINITY), u32x16::splat(simd, 0));
    for values in blocks {
        let values = f32x16::load_array_ref(simd, values);
        (peak, magnitude) = (peak.max(values), magnitude.max(values.abs().to_bits()));
    }
    let peak = peak.reduce_max();
    let steps = inlined!(|block: usize| {
        let steps = ((peak - f32x16::load_array_ref(simd, &blocks[block])) * STEPS_PER_NAT + 0.5).min(255.0);
        let (first, second) = (steps.to_int::<i32x16<S>>().cast_unsigned() << 16).split();
        interleaved_tops(first, second).cast_signed() - 128
    });
    store_costs(simd, out, steps);
    peak.is_finite() && magnitude.reduce_max() <= f32::INFINITY.to_bits()
}

/// The top 16 bits of entries 0, 8, 1, 9 … of a block. Putting them in order would have to cross between blocks of bytes,
/// which is slow.
#[inline(always)]
fn interleaved_tops<S: Simd>(first: u32x8<S>, second: u32x8<S>) -> u16x16<S> {
    (first >> 16 | second & 0xffff_0000).bitcast()
}

/// Writes a row from each block's interleaved costs less 128, which lets a signed narrowing saturate them at 255.
#[inline(always)]
fn store_costs<S: Simd, const Q: usize>(simd: S, out: &mut [u8; Q], block: impl Fn(usize) -> i16x16<S>) {
    let in_order = u8x16::from_fn(simd, |entry| (2 * (entry % 8) + entry / 8) as u8);
    if Q == BLOCK {
        let (first, second) = block(0).split();
        (first.saturating_narrow(second).cast_unsigned().shuffle(in_order) ^ 128).store_slice(out);
    }
    let in_order = black_box(u8x32::block_splat(in_order));
    for (i, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
        (block(2 * i).saturating_narrow(block(2 * i + 1)).cast_unsigned().shuffle(in_order) ^ 128).store_array(out);
    }
}
