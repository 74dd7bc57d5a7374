//! Weighs what SC drops: at each free input, the other value with all that follows it.
//!
//! SC's codeword is known, and with it every partial sum. So no input waits for another, and the tree is worked through a
//! whole stage at a time. With that codeword taken out of the channel, a message is the odds against SC's bit.

use fearless_simd::{f32x8, prelude::*};
use nb_msgpass::binary::{exponential, signs_of_byte, variable_node};

use super::odds::{bounded, check_node};
use super::shape::LANES;
use crate::Dropped;

/// The inputs that share a report. Even if all have the least probability, the path's weight stays within `f64`.
const STRETCH: usize = 16;

pub(super) struct SinglePath<S: Simd> {
    simd: S,
    /// Of one stage and of the next.
    odds: [Vec<f32x8<S>>; 2],
    /// For each input: whether it is free, and the factor by which a path's chance to end as a codeword grows there.
    is_free: Vec<f32x8<S>>,
    growth: Vec<f32x8<S>>,
}

impl<S: Simd> SinglePath<S> {
    /// `None` for a code that is shorter than a stretch.
    pub fn new(simd: S, info_bits: &[u8], log_chances: &[f64]) -> Option<Self> {
        let vectors = |value: &dyn Fn(usize) -> f32| -> Vec<_> {
            (0..info_bits.len() / LANES)
                .map(|vector| f32x8::from_fn(simd, |lane| value(vector * LANES + lane)))
                .collect()
        };
        (info_bits.len() >= STRETCH).then(|| Self {
            simd,
            odds: [vectors(&|_| 0.0), vectors(&|_| 0.0)],
            is_free: vectors(&|input| info_bits[input].into()),
            growth: vectors(&|input| (log_chances[input + 1] - log_chances[input]).exp() as f32),
        })
    }

    /// Reports what SC dropped on its way to `codeword`.
    pub fn weigh(&mut self, channel: &[f32x8<S>], codeword: &[u64], log_chances: &[f64], reports: &mut Vec<Dropped>) {
        let simd = self.simd;
        simd.vectorize(
            #[inline(always)]
            move || {
                let ([odds, next], zero) = (&mut self.odds, f32x8::splat(simd, 0.0));
                let bytes = codeword.iter().flat_map(|block| block.to_le_bytes());
                for ((odds, &llrs), byte) in odds.iter_mut().zip(channel).zip(bytes) {
                    *odds = bounded(exponential(-variable_node(llrs, zero, signs_of_byte(simd, byte))));
                }
                // Each stage pairs the two halves and interleaves its results. After the last, inputs are in their order.
                for _ in 0..(channel.len() * LANES).ilog2() {
                    let (top, bottom) = odds.split_at(channel.len() / 2);
                    for (out, (&a, &b)) in next.as_chunks_mut().0.iter_mut().zip(top.iter().zip(bottom)) {
                        *out = check_node(a, b).interleave(bounded(a * b)).into();
                    }
                    std::mem::swap(odds, next);
                }
                // What each input leaves of w·2^−f, and what it drops, as shares of that before it.
                let inputs = odds.iter_mut().zip(next.iter_mut()).zip(self.is_free.iter().zip(&self.growth));
                for ((kept, dropped), (&is_free, &growth)) in inputs {
                    let probability = f32x8::splat(simd, 1.0) / (*kept + 1.0);
                    (*kept, *dropped) = (probability * growth, *kept * probability * is_free);
                }
                let stretches = odds.chunks_exact(STRETCH / LANES).zip(next.chunks_exact(STRETCH / LANES));
                let mut log_expected = log_chances[0];
                for (stretch, (kept, dropped)) in stretches.enumerate() {
                    let (mut expected, mut units) = (1.0, 0.0);
                    for (kept, dropped) in kept.iter().zip(dropped) {
                        for lane in 0..LANES {
                            units += expected * f64::from(dropped[lane]);
                            expected *= f64::from(kept[lane]);
                        }
                    }
                    let (inputs, before) = ((stretch + 1) * STRETCH, log_expected);
                    log_expected += expected.ln();
                    let (log_unit, log_best) = (before - log_chances[inputs], log_expected - log_chances[inputs]);
                    reports.push(Dropped { inputs, log_unit, units, log_best, has_room: false });
                }
            },
        );
    }
}
