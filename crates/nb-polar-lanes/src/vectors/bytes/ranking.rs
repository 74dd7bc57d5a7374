//! Sorts extensions whose costs are small integers.
//!
//! An extension is one integer, its *key*: its cost, then the path that it extends, then its value. So the least key is the
//! cheapest extension, and ties are broken as the model defines.

use fearless_simd::prelude::*;

use crate::vectors::paths::Ranking;
use crate::vectors::width::Bytes;

/// A `u32` for each lane of a vector of bytes.
type Keys<S> = [<S as Simd>::u32s; 4];

/// The key of a path that is gone. The plan keeps all others below it.
const GONE: u32 = 1 << 31;

pub(in crate::vectors) struct ByteRanking<S: Simd> {
    simd: S,
    /// Where a key's path and its cost begin.
    path_shift: u32,
    cost_shift: u32,
    /// The keys of the paths, with their costs alone.
    costs: Vec<Keys<S>>,
    /// The least keys of a symbol so far, in order.
    least: Vec<Keys<S>>,
}

impl<S: Simd> Ranking<Bytes<S>> for ByteRanking<S> {
    fn new(Bytes(simd): Bytes<S>, bits: u32, size: usize) -> Self {
        let (cost_shift, costs) = (bits + size.next_power_of_two().ilog2(), vec![[S::u32s::splat(simd, 0); 4]; size]);
        Self { simd, path_shift: bits, cost_shift, least: costs.clone(), costs }
    }

    fn restart(&mut self) {
        self.costs[0] = [S::u32s::splat(self.simd, 0); 4];
    }

    #[inline(always)]
    fn insert(&mut self, path: usize, value: usize, cost: S::u8s, listed: usize) {
        let ((low, high), label) = (cost.widen(), (path << self.path_shift | value) as u32);
        let ((a, b), (c, d)) = (low.widen(), high.widen());
        let mut keys = [a, b, c, d];
        for (key, &so_far) in keys.iter_mut().zip(&self.costs[path]) {
            *key = so_far + (*key << self.cost_shift) + label;
        }
        for lesser in &mut self.least[..listed] {
            for (lesser, key) in lesser.iter_mut().zip(&mut keys) {
                (*lesser, *key) = (lesser.min(*key), lesser.max(*key));
            }
        }
        if let Some(last) = self.least.get_mut(listed) {
            *last = keys;
        }
    }

    #[inline(always)]
    fn exceeds(&self, place: usize, earlier: usize, gap: f64) -> u64 {
        let mut lanes = 0;
        for (quarter, (&key, &before)) in self.least[place].iter().zip(&self.least[earlier]).enumerate() {
            let more = (key >> self.cost_shift) - (before >> self.cost_shift);
            lanes |= (more.simd_gt(gap as u32) | key.simd_ge(GONE)).to_bitmask() << (quarter * S::u32s::LEN);
        }
        lanes
    }

    #[inline(always)]
    fn adopt(&mut self, place: usize, gone: u64) -> [S::u8s; 2] {
        let (labels, [a, b, c, d]) = ((1 << self.cost_shift) - 1, self.least[place]);
        self.costs[place] = [a & !labels, b & !labels, c & !labels, d & !labels];
        if gone != 0 {
            for (quarter, cost) in self.costs[place].iter_mut().enumerate() {
                let is_gone = S::mask32s::from_bitmask(self.simd, gone >> (quarter * S::u32s::LEN));
                *cost = is_gone.select(S::u32s::splat(self.simd, GONE), *cost);
            }
        }
        let (low, high) = ((a & labels).saturating_narrow(b & labels), (c & labels).saturating_narrow(d & labels));
        [(low >> self.path_shift).saturating_narrow(high >> self.path_shift), low.narrow(high)]
    }
}
