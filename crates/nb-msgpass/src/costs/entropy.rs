//! How noisy a frame of LLRs is, in one light pass. A decoder asks this before it spends time on bytes.

use fearless_simd::{dispatch, f32x8, prelude::*};
use fec_core::SimdLevel;

use super::prefetch;

/// The entropy of a bit is near 1.1·(1 − |LLR|/6.5)², and near 0 for any larger LLR.
const SURE_LLR: f32 = 6.5;
const PER_SQUARE: f32 = 1.1 / (SURE_LLR * SURE_LLR);

/// The bits that these LLRs leave unknown. Each bit's share is good to within 0.11, and is 1.1 for an LLR of 0.
///
/// Unless an LLR is NaN, the result is the same at every level.
pub fn entropy(level: SimdLevel, llrs: &[f32]) -> f32 {
    dispatch!(level.to_fearless(), simd => {
        let squares = inlined!(|llrs: &[f32; 8]| {
            let lacking = (f32x8::splat(simd, SURE_LLR) - f32x8::load_array_ref(simd, llrs).abs()).max(0.0);
            lacking * lacking
        });
        let ((vectors, last_llrs), mut sums) = (llrs.as_chunks(), f32x8::splat(simd, 0.0));
        let (fours, last_vectors) = vectors.as_chunks();
        for four @ [a, b, c, d] in fours {
            prefetch::beyond(four.as_flattened());
            sums += (squares(a) + squares(b)) + (squares(c) + squares(d));
        }
        for vector in last_vectors {
            sums += squares(vector);
        }
        let (low, high) = sums.split();
        let [a, b, c, d] = (low + high).to_array();
        let rest = last_llrs.iter().map(|llr| (SURE_LLR - llr.abs()).max(0.0)).map(|lacking| lacking * lacking);
        PER_SQUARE * rest.fold((a + c) + (b + d), |sum, square| sum + square)
    })
}
