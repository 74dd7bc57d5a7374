//! The operations on single rows.

use std::cell::Cell;

use fearless_simd::{f32x8, f32x16, i32x8, prelude::*};

use super::layout::{NOISE_FLOOR, Peak, TINY, ones};
use super::wide;
use crate::hadamard::{Cells, LANES, transform, xor_swizzle};

/// The most vectors in a short row.
pub(super) const SHORT_ROW: usize = 8;

static LANE_SHIFTS: [[u8; 32]; LANES] = {
    let mut swizzles = [[0; 32]; LANES];
    let mut shift = 0;
    while shift < LANES {
        swizzles[shift] = xor_swizzle(shift, 32);
        shift += 1;
    }
    swizzles
};

/// One message. Its methods write it from others, which may be itself.
#[derive(Clone, Copy)]
pub(super) struct Row<'a, S: Simd> {
    pub simd: S,
    pub order: usize,
    pub cells: &'a Cells<f32>,
    /// One over the sum of the PMF, in either domain; or over its peak, which is cheaper and serves most kernels.
    pub scale: &'a Cell<f32>,
}

impl<S: Simd> Row<'_, S> {
    #[inline(always)]
    fn vector(self, i: usize) -> f32x8<S> {
        f32x8::load_array(self.simd, self.cells[i].get())
    }

    #[inline(always)]
    pub fn write(self, vector: impl Fn(usize) -> f32x8<S>) {
        for (i, cell) in self.cells.iter().enumerate() {
            cell.set(vector(i).to_array());
        }
    }

    /// Writes the vectors of a normalised spectrum.
    #[inline(always)]
    pub fn write_spectrum(self, vector: impl Fn(usize) -> f32x8<S>) {
        self.write(vector);
        self.scale.set(1.0);
    }

    /// Writes the vectors of a PMF and its scale, and returns its likeliest symbol.
    #[inline(always)]
    fn write_pmf(self, vector: impl Fn(usize) -> f32x8<S>) -> u16 {
        self.tally(inlined!(|i| {
            let entries = vector(i);
            self.cells[i].set(entries.to_array());
            entries
        }))
    }

    /// Like `write_pmf`, but leaves the tally of a short row to `View::finish_pmfs`.
    ///
    /// In a short row, the tally is one long chain behind the products. In two loops, many rows overlap.
    #[inline(always)]
    pub fn begin_pmf(self, best: &mut u16, vector: impl Fn(usize) -> f32x8<S>) {
        if self.cells.len() <= SHORT_ROW { self.write(vector) } else { *best = self.write_pmf(vector) }
    }

    /// Positive floats order as integers do. With each symbol written over the low mantissa bits of its entry, one
    /// maximum finds both.
    #[inline(always)]
    fn tally(self, vector: impl Fn(usize) -> f32x8<S>) -> u16 {
        let symbol_bits = (self.cells.len() * LANES - 1) as i32;
        let mut symbols = i32x8::load_array(self.simd, [0, 1, 2, 3, 4, 5, 6, 7]);
        let mut peak = i32x8::splat(self.simd, i32::MIN);
        for i in 0..self.cells.len() {
            peak = peak.max(vector(i).bitcast::<i32x8<S>>() & !symbol_bits | symbols);
            symbols += LANES as i32;
        }
        self.take_peak(peak.reduce_max() as u32)
    }

    /// Sets the scale from a tally's `peak`, and returns its symbol.
    #[inline(always)]
    fn take_peak(self, peak: u32) -> u16 {
        self.scale.set(f32::from_bits(peak).recip());
        (peak as usize & (self.order - 1)) as u16
    }

    /// Makes the scale of a PMF one over its sum.
    #[inline(always)]
    pub fn normalize(self) {
        let mut sums = [f32x8::splat(self.simd, -0.0); 4];
        for first in (0..self.cells.len()).step_by(4) {
            for (i, sum) in sums.iter_mut().enumerate().take(self.cells.len()) {
                *sum += self.vector(first + i);
            }
        }
        self.scale.set(((sums[0] + sums[1]) + (sums[2] + sums[3])).reduce_sum().recip());
    }

    /// The factor that normalises a product of two rows.
    #[inline(always)]
    fn joint_scale(a: Self, b: Self) -> f32x8<S> {
        f32x8::splat(a.simd, a.scale.get()) * b.scale.get()
    }

    #[inline(always)]
    fn is_wide(self) -> bool {
        wide::serves::<S>(self.cells.len())
    }

    #[inline(always)]
    fn write_wide_product(self, a: Self, shift: Option<u16>, b: Self) -> u32 {
        wide::product(self.simd, [a.cells, b.cells, self.cells], shift, a.scale.get() * b.scale.get())
    }

    #[inline(always)]
    pub fn set_spectrum_of(self, pmf: Self) {
        match self.is_wide() {
            true => wide::transform(self.simd, pmf.cells, |x| x, self.cells),
            false => transform::<S, f32x8<S>>(self.simd, pmf.cells, |x| x, self.cells),
        }
        // Entry 0 of a spectrum is the sum of its PMF.
        self.scale.set(self.cells[0].get()[0].recip());
    }

    #[inline(always)]
    pub fn set_pmf_of(self, spectrum: Self) {
        let width = (self.cells.len() * LANES) as f32;
        let floor = f32x8::splat(self.simd, spectrum.cells[0].get()[0]) * (width * NOISE_FLOOR);
        if self.is_wide() {
            let floored = inlined!(|x: f32x16<S>| x.max(floor.combine(floor)));
            wide::transform(self.simd, spectrum.cells, floored, self.cells);
        } else {
            transform(self.simd, spectrum.cells, inlined!(|x: f32x8<S>| x.max(floor)), self.cells);
        }
        self.scale.set(spectrum.scale.get() / width);
    }

    #[inline(always)]
    pub fn set_check(self, a: Self, b: Self) {
        if self.is_wide() {
            self.write_wide_product(b, None, a);
            return self.scale.set(1.0);
        }
        let scale = Self::joint_scale(a, b);
        self.write_spectrum(inlined!(|i| (a.vector(i) * scale).mul_add(b.vector(i), TINY)));
    }

    /// A variable node that decides nothing, and so is normalised as cheaply.
    #[inline(always)]
    pub fn set_variable(self, a: Self, b: Self) {
        let scale = Self::joint_scale(a, b);
        self.write(inlined!(|i| (a.vector(i) * scale).mul_add(b.vector(i), TINY)));
        self.normalize();
    }

    #[inline(always)]
    pub fn begin_variable(self, best: &mut u16, a: Self, b: Self) {
        if self.is_wide() {
            *best = self.take_peak(self.write_wide_product(b, None, a));
            return;
        }
        let scale = Self::joint_scale(a, b);
        self.begin_pmf(best, inlined!(|i| (a.vector(i) * scale).mul_add(b.vector(i), TINY)));
    }

    /// A shift is an XOR of the index: its high bits choose the vector, its low bits permute the lanes.
    /// Only here must `a` be another row than this.
    #[inline(always)]
    pub fn begin_shifted_variable(self, best: &mut u16, a: Self, shift: u16, b: Self) {
        if self.is_wide() {
            *best = self.take_peak(self.write_wide_product(a, Some(shift), b));
            return;
        }
        let scale = Self::joint_scale(a, b);
        let (vector_shift, lane_shift) = (usize::from(shift) / LANES, LANE_SHIFTS[usize::from(shift) % LANES]);
        let product = inlined!(|i: usize| {
            let shifted = a.vector((i ^ vector_shift) & (a.cells.len() - 1)).swizzle_dyn(lane_shift);
            shifted.mul_add(b.vector(i) * scale, TINY)
        });
        self.begin_pmf(best, product);
    }

    #[inline(always)]
    pub fn set_copy_of(self, other: Self) {
        self.write(inlined!(|i| other.vector(i)));
        self.scale.set(other.scale.get());
    }

    #[inline(always)]
    pub fn blend_with(self, new: Self, kept: f32) {
        let (old_share, new_share) = (kept * self.scale.get(), (1.0 - kept) * new.scale.get());
        self.write(inlined!(|i| self.vector(i).mul_add(old_share, new.vector(i) * new_share)));
        self.scale.set(1.0);
    }

    /// Makes the scale of raw likelihoods one over their peak.
    #[inline(always)]
    pub fn scale_by_peak(self) {
        let mut peak = f32x8::splat(self.simd, f32::MIN_POSITIVE);
        for i in 0..self.cells.len() {
            peak = peak.max(self.vector(i));
        }
        self.scale.set(peak.reduce_max().recip());
    }

    /// Multiplies the entries by the scale, and returns the likeliest symbol. Zeros become `TINY`.
    #[inline(always)]
    pub fn apply_scale(self) -> u16 {
        let scale = f32x8::splat(self.simd, self.scale.get());
        self.write_pmf(inlined!(|i| self.vector(i).mul_add(scale, TINY)))
    }

    #[inline(always)]
    pub fn finish_pmf(self) -> u16 {
        self.tally(inlined!(|i| self.vector(i)))
    }

    #[inline(always)]
    pub fn best(self) -> u16 {
        Row { scale: &Cell::new(0.0), ..self }.finish_pmf()
    }

    /// The other entries are summed by themselves. Taking the favourite's from the total would leave only its rounding.
    #[inline(always)]
    pub fn peak(self, favourite: u16) -> Peak {
        let (own, lane) = (usize::from(favourite) / LANES, usize::from(favourite) % LANES);
        let is_favourite = i32x8::load_array(self.simd, [0, 1, 2, 3, 4, 5, 6, 7]).simd_eq(lane as i32);
        let mut sums = [f32x8::splat(self.simd, -0.0); 4];
        sums[0] = is_favourite.select(sums[0], self.vector(own));
        // XOR visits every other vector, in a loop whose length does not depend on the favourite.
        let other = inlined!(|i: usize| self.vector((own ^ i) & (self.cells.len() - 1)));
        for (i, sum) in sums.iter_mut().enumerate() {
            if (1..self.cells.len()).contains(&i) {
                *sum += other(i);
            }
        }
        for four in 1..self.cells.len() / 4 {
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum += other(4 * four + i);
            }
        }
        let entry = self.cells[own].get()[lane];
        let others = ((sums[0] + sums[1]) + (sums[2] + sums[3])).reduce_sum();
        Peak { height: entry * self.scale.get(), odds: others / entry }
    }

    #[inline(always)]
    pub fn symbols_above(self, threshold: f32, found: &mut [u16]) -> usize {
        let mut count = 0;
        for first in (0..self.cells.len()).step_by(64 / LANES) {
            let mut mask = 0;
            for i in 0..self.cells.len().min(64 / LANES) {
                mask |= self.vector(first + i).simd_ge(threshold).to_bitmask() << (i * LANES);
            }
            for symbol in ones(mask).map(|i| first * LANES + i).take_while(|&symbol| symbol < self.order) {
                found[count] = symbol as u16;
                count += 1;
            }
        }
        count
    }
}
