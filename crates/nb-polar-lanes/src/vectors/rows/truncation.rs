//! `keep=M`: all but the M cheapest entries of a row get one cost, that of the worst kept plus an offset.

use fearless_simd::prelude::*;

use crate::format::Format;
use crate::vectors::width::Width;

/// Truncates each of the `rows`. `spare` has the length of one.
#[inline(never)]
pub(super) fn truncate<W: Width>(width: W, format: Format, keep: u8, spare: &mut [W::Vector], rows: &mut [W::Vector]) {
    width.vectorize(
        #[inline(always)]
        || {
            let (zero, one, ceiling) = (width.splat(0), width.splat(1), width.cost(format.ceiling));
            let (offset, bits) = (width.cost(format.offset), W::encode(format.ceiling).ilog2() + 1);
            for row in rows.chunks_exact_mut(spare.len()) {
                let (worst, below_worst) = match u32::from(keep) < bits {
                    true => worst_by_sorting(width, row, &mut spare[..keep.into()]),
                    false => worst_by_bits(width, row, keep, bits),
                };
                let others = W::add(worst, offset).min(ceiling);
                let (mut ties, ties_kept) = (zero, width.splat(keep.into()) - below_worst);
                for cost in row {
                    let is_tie = cost.simd_eq(worst);
                    let is_dropped = cost.simd_gt(worst) | (is_tie & ties.simd_ge(ties_kept));
                    ties = is_tie.select(ties + one, ties);
                    *cost = is_dropped.select(others, *cost);
                }
            }
        },
    );
}

/// The worst kept cost, and how many entries are below it. This takes a round over the row for each of a cost's `bits`.
///
/// That cost is the greatest that fewer than `keep` entries are below, and is found from its highest bit down.
#[inline(always)]
fn worst_by_bits<W: Width>(width: W, row: &[W::Vector], keep: u8, bits: u32) -> (W::Vector, W::Vector) {
    let (zero, one, all) = (width.splat(0), width.splat(1), row.len() as u32);
    let (mut worst, mut below_worst) = (zero, zero);
    for bit in (0..bits).rev() {
        // The least entry is below it, so a count of the others fits in a byte. Two counts run faster.
        let (trial, mut not_below) = (worst | width.splat(1 << bit), [zero; 2]);
        for pair in row.as_chunks::<2>().0 {
            not_below[0] = pair[0].simd_ge(trial).select(not_below[0] + one, not_below[0]);
            not_below[1] = pair[1].simd_ge(trial).select(not_below[1] + one, not_below[1]);
        }
        let not_below = not_below[0] + not_below[1];
        let fits = not_below.simd_gt(width.splat(all - u32::from(keep)));
        worst = fits.select(trial, worst);
        below_worst = fits.select(width.splat(all) - not_below, below_worst);
    }
    (worst, below_worst)
}

/// The same in as many steps as a round for each entry kept, by sorting those into `kept`.
#[inline(always)]
fn worst_by_sorting<W: Width>(width: W, row: &[W::Vector], kept: &mut [W::Vector]) -> (W::Vector, W::Vector) {
    for (seen, &cost) in row.iter().enumerate() {
        let mut cost = cost;
        for lesser in kept.iter_mut().take(seen) {
            (*lesser, cost) = (lesser.min(cost), lesser.max(cost));
        }
        if let Some(last) = kept.get_mut(seen) {
            *last = cost;
        }
    }
    let (worst, one, mut below_worst) = (kept[kept.len() - 1], width.splat(1), width.splat(0));
    for cost in kept {
        below_worst = cost.simd_lt(worst).select(below_worst + one, below_worst);
    }
    (worst, below_worst)
}
