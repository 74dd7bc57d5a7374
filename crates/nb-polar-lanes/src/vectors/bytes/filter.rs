//! Tells which frames pass a [`Filter`], nearly always without reading their LLRs again.
//!
//! A bit's entropy falls as its LLR grows. So a rounded magnitude bounds it from both sides, and the sums of those bounds
//! are found for all lanes at once. Only a frame whose bounds lie on both sides of a limit has its entropy worked out.

use fearless_simd::{prelude::*, u8x16};
use fec_core::Soft;

use crate::format::Format;
use crate::plan::Filter;
use crate::words::MOST_LANES;

/// Magnitudes share their bounds in 16 bins, each of 2^this steps. The last has no end.
const BIN_BITS: u32 = 2;
const LAST_BIN: u8 = 15;

/// A bit of entropy, in the units of a bound. Four bounds add up in a byte, and 1024 in two bytes.
const UNIT: f32 = 62.0;

/// Bounds are this much wider than they need be, which covers all rounding in `f32`.
const SLACK: f32 = 1.01;

pub(super) struct LaneFilter {
    filter: Filter,
    /// By bin: the least entropy of a bit, and the greatest.
    bounds: [[u8; 16]; 2],
}

impl LaneFilter {
    pub fn new(filter: Filter, format: Format) -> Self {
        let at_start_of = |bin: usize| {
            let steps = ((bin << BIN_BITS) as f64 - 0.5).clamp(0.0, format.ceiling);
            UNIT * (filter.entropy)(&[(steps * format.step) as f32])
        };
        let ends = |bin: usize| bin < LAST_BIN.into() && (bin + 1) << BIN_BITS <= format.ceiling as usize;
        let least = std::array::from_fn(|bin| if ends(bin) { (at_start_of(bin + 1) / SLACK) as u8 } else { 0 });
        let greatest = std::array::from_fn(|bin| (at_start_of(bin) * SLACK).ceil() as u8);
        Self { filter, bounds: [least, greatest] }
    }

    /// Those of the `lanes` whose frames pass. `magnitudes` has a vector for each of their LLRs.
    pub fn passing<S: Simd>(&self, simd: S, frames: &[Soft<'_>], magnitudes: &[S::u8s], lanes: u64) -> u64 {
        let (Filter { entropies, entropy }, [least, greatest]) = (&self.filter, sums(simd, self.bounds, magnitudes));
        let passes = |&lane: &usize| match [least[lane], greatest[lane]].map(|sum| sum as f32 / UNIT) {
            [least, greatest] if entropies.contains(&least) && entropies.contains(&greatest) => true,
            [least, greatest] if greatest < entropies.start || least >= entropies.end => false,
            _ => entropies.contains(&entropy(frames[lane].values())),
        };
        (0..frames.len()).filter(|lane| lanes >> lane & 1 == 1).filter(passes).fold(0, |all, lane| all | 1 << lane)
    }
}

/// For each of the `bounds` and each lane, the sum over its magnitudes.
fn sums<S: Simd>(simd: S, bounds: [[u8; 16]; 2], magnitudes: &[S::u8s]) -> [[u32; MOST_LANES]; 2] {
    simd.vectorize(
        #[inline(always)]
        || {
            let least = S::u8s::block_splat(u8x16::load_array(simd, bounds[0]));
            let greatest = S::u8s::block_splat(u8x16::load_array(simd, bounds[1]));
            let mut totals = [[0; MOST_LANES]; 2];
            for stretch in magnitudes.chunks(1024) {
                let mut wide = [[S::u16s::splat(simd, 0); 2]; 2];
                for four in stretch.chunks(4) {
                    let mut narrow = [S::u8s::splat(simd, 0); 2];
                    for &magnitude in four {
                        let bin = (magnitude >> BIN_BITS).min(LAST_BIN);
                        narrow[0] += least.swizzle_dyn_within_blocks(bin);
                        narrow[1] += greatest.swizzle_dyn_within_blocks(bin);
                    }
                    for ([even, odd], sum) in wide.iter_mut().zip(narrow) {
                        let pairs: S::u16s = sum.bitcast();
                        (*even, *odd) = (*even + (pairs & 0xff), *odd + (pairs >> 8));
                    }
                }
                for (totals, [even, odd]) in totals.iter_mut().zip(wide) {
                    for (pair, totals) in totals[..S::u8s::LEN].as_chunks_mut::<2>().0.iter_mut().enumerate() {
                        *totals = [totals[0] + u32::from(even[pair]), totals[1] + u32::from(odd[pair])];
                    }
                }
            }
            totals
        },
    )
}
