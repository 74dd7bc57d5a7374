//! Sorts extensions whose costs are `f64`, with the very roundings of the plain walk.
//!
//! Each has a *label* beside its cost: the path that it extends, then its value. They are inserted in the order of their
//! labels, each behind all that cost no more. That breaks ties as the model defines.

use fearless_simd::prelude::*;

use crate::vectors::paths::Ranking;
use crate::vectors::width::Floats;

/// For the lower lanes of a vector of `f32`, and for the upper ones.
type Halves<T> = [T; 2];

pub(in crate::vectors) struct FloatRanking<S: Simd> {
    simd: S,
    /// The bits of a value.
    bits: u32,
    /// Of each path. One that is gone costs infinitely much.
    costs: Vec<Halves<S::f64s>>,
    /// The cost of the best path before this symbol, from which the extensions' costs are counted.
    base: Halves<S::f64s>,
    /// The cost and the label of the cheapest extensions so far, in order.
    least: Vec<Halves<(S::f64s, S::u64s)>>,
}

impl<S: Simd> Ranking<Floats<S>> for FloatRanking<S> {
    fn new(Floats(simd): Floats<S>, bits: u32, size: usize) -> Self {
        let (zero, label) = (S::f64s::splat(simd, 0.0), S::u64s::splat(simd, 0));
        Self { simd, bits, costs: vec![[zero; 2]; size], base: [zero; 2], least: vec![[(zero, label); 2]; size] }
    }

    fn restart(&mut self) {
        self.costs[0] = [S::f64s::splat(self.simd, 0.0); 2];
    }

    #[inline(always)]
    fn insert(&mut self, path: usize, value: usize, cost: S::u32s, listed: usize) {
        self.base = self.costs[0];
        let (low, high) = S::f32s::from_bits(cost).widen();
        let costs = [self.costs[path][0] - self.base[0] + low, self.costs[path][1] - self.base[1] + high];
        let label = S::u64s::splat(self.simd, (path << self.bits | value) as u64);
        let mut moving = [(costs[0], label), (costs[1], label)];
        for place in &mut self.least[..listed] {
            for half in 0..2 {
                let ((cost, label), (other_cost, other_label)) = (place[half], moving[half]);
                let moves_on = costs[half].simd_lt(cost);
                place[half] = (cost.min(other_cost), moves_on.select(other_label, label));
                moving[half] = (cost.max(other_cost), moves_on.select(label, other_label));
            }
        }
        if let Some(last) = self.least.get_mut(listed) {
            *last = moving;
        }
    }

    #[inline(always)]
    fn exceeds(&self, place: usize, earlier: usize, gap: f64) -> u64 {
        let mut lanes = 0;
        for half in 0..2 {
            let (cost, before) = (self.least[place][half].0, self.least[earlier][half].0);
            lanes |= (cost - before).simd_gt(gap).to_bitmask() << (half * S::f64s::LEN);
        }
        lanes
    }

    #[inline(always)]
    fn adopt(&mut self, place: usize, gone: u64) -> [S::u32s; 2] {
        for half in 0..2 {
            let is_gone = S::mask64s::from_bitmask(self.simd, gone >> (half * S::f64s::LEN));
            let cost = self.base[half] + self.least[place][half].0;
            self.costs[place][half] = is_gone.select(S::f64s::splat(self.simd, f64::INFINITY), cost);
        }
        let labels = self.least[place][0].1.narrow(self.least[place][1].1);
        [labels >> self.bits, labels]
    }
}
