//! The operations on single rows.

use std::cell::Cell;

use fearless_simd::{f32x8, i32x8, prelude::*};

use super::{NOISE_FLOOR, Rows, TINY, ones};
use crate::hadamard::{Cells, LANES, cells, transform, xor_swizzle};

static LANE_SHIFTS: [[u8; 32]; LANES] = {
    let mut swizzles = [[0; 32]; LANES];
    let mut shift = 0;
    while shift < LANES {
        swizzles[shift] = xor_swizzle(shift, 32);
        shift += 1;
    }
    swizzles
};

/// A view of [`Rows`] at one instruction set and row length.
pub(super) struct Kernels<'a, S: Simd> {
    pub simd: S,
    pub vectors: usize,
    order: usize,
    cells: &'a Cells<f32>,
    totals: &'a [Cell<f32>],
}

impl<'a, S: Simd> Kernels<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, vectors: usize, rows: &'a mut Rows) -> Self {
        let cells = cells(&mut rows.storage[rows.aligned.clone()]);
        let totals = Cell::from_mut(rows.totals.as_mut_slice()).as_slice_of_cells();
        Self { simd, vectors, order: rows.order, cells, totals }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &'a Cells<f32> {
        &self.cells[row * self.vectors..][..self.vectors]
    }

    #[inline(always)]
    fn load(&self, cell: &Cell<[f32; LANES]>) -> f32x8<S> {
        f32x8::load_array(self.simd, cell.get())
    }

    /// Writes the vectors of a normalised spectrum.
    #[inline(always)]
    pub fn write_spectrum(&self, out: usize, vector: impl Fn(usize) -> f32x8<S>) {
        for (i, cell) in self.row(out).iter().enumerate() {
            cell.set(vector(i).to_array());
        }
        self.totals[out].set(1.0);
    }

    /// Writes the vectors of a PMF and its total, and returns its likeliest symbol.
    ///
    /// Positive floats order as integers do. With each symbol written over the low mantissa bits of its entry, one
    /// maximum finds both. A caller that drops the result pays nothing for it.
    #[inline(always)]
    pub fn write_pmf(&self, out: usize, vector: impl Fn(usize) -> f32x8<S>) -> u16 {
        let symbol_bits = (self.vectors * LANES - 1) as i32;
        let mut symbols = i32x8::load_array(self.simd, [0, 1, 2, 3, 4, 5, 6, 7]);
        let mut peak = i32x8::splat(self.simd, 0);
        let mut sum = f32x8::splat(self.simd, -0.0);
        let row = self.row(out);
        let block = self.vectors.min(4);
        for first in (0..self.vectors / block).map(|index| index * block) {
            // Summing block by block keeps the chain of dependent additions short.
            let mut block_sum = f32x8::splat(self.simd, -0.0);
            for (i, cell) in row[first..][..block].iter().enumerate() {
                let entries = vector(first + i);
                cell.set(entries.to_array());
                block_sum += entries;
                peak = peak.max(entries.bitcast::<i32x8<S>>() & !symbol_bits | symbols);
                symbols += LANES as i32;
            }
            sum += block_sum;
        }
        self.totals[out].set(sum.reduce_sum());
        (peak.reduce_max() as usize & (self.order - 1)) as u16
    }

    /// The factor that normalises a product of rows `a` and `b`.
    #[inline(always)]
    fn scale(&self, a: usize, b: usize) -> f32x8<S> {
        f32x8::splat(self.simd, (self.totals[a].get() * self.totals[b].get()).recip())
    }

    #[inline(always)]
    pub fn to_spectrum(&self, from: usize, to: usize) {
        let pmf = self.row(from);
        transform(
            self.simd,
            #[inline(always)]
            |i| self.load(&pmf[i]),
            |x| x,
            self.row(to),
        );
        self.totals[to].set(self.totals[from].get());
    }

    #[inline(always)]
    pub fn to_pmf(&self, from: usize, to: usize) {
        let spectrum = self.row(from);
        let total = self.totals[from].get() * (self.vectors * LANES) as f32;
        let floor = f32x8::splat(self.simd, total * NOISE_FLOOR);
        transform(
            self.simd,
            #[inline(always)]
            |i| self.load(&spectrum[i]),
            #[inline(always)]
            |x| x.max(floor),
            self.row(to),
        );
        self.totals[to].set(total);
    }

    #[inline(always)]
    pub fn check(&self, a: usize, b: usize, out: usize) {
        let (scale, a, b) = (self.scale(a, b), self.row(a), self.row(b));
        self.write_spectrum(
            out,
            #[inline(always)]
            |i| (self.load(&a[i]) * scale).mul_add(self.load(&b[i]), TINY),
        );
    }

    #[inline(always)]
    pub fn variable(&self, a: usize, b: usize, out: usize) -> u16 {
        let (scale, a, b) = (self.scale(a, b), self.row(a), self.row(b));
        self.write_pmf(
            out,
            #[inline(always)]
            |i| (self.load(&a[i]) * scale).mul_add(self.load(&b[i]), TINY),
        )
    }

    /// A shift is an XOR of the index: its high bits choose the vector, its low bits permute the lanes.
    #[inline(always)]
    pub fn shifted_variable(&self, a: usize, shift: u16, b: usize, out: usize) -> u16 {
        // Frozen symbols make whole runs of zeros. For short rows the branch would cost more than it saves.
        if self.vectors >= 16 && shift == 0 {
            return self.variable(a, b, out);
        }
        let (scale, a, b) = (self.scale(a, b), self.row(a), self.row(b));
        let (vector_shift, lane_shift) = (usize::from(shift) / LANES, LANE_SHIFTS[usize::from(shift) % LANES]);
        self.write_pmf(
            out,
            #[inline(always)]
            |i| {
                let shifted = self.load(&a[(i ^ vector_shift) & (self.vectors - 1)]).swizzle_dyn(lane_shift);
                (shifted * scale).mul_add(self.load(&b[i]), TINY)
            },
        )
    }

    #[inline(always)]
    pub fn copy(&self, from: usize, to: usize) {
        for (from, to) in self.row(from).iter().zip(self.row(to)) {
            to.set(self.load(from).to_array());
        }
        self.totals[to].set(self.totals[from].get());
    }

    /// Brings raw likelihoods to a peak of 1, or to all `TINY` if they are all zero.
    #[inline(always)]
    pub fn rescale(&self, row: usize) -> u16 {
        let entries = self.row(row);
        let mut peak = f32x8::splat(self.simd, f32::MIN_POSITIVE);
        for cell in entries {
            peak = peak.max(self.load(cell));
        }
        let scale = f32x8::splat(self.simd, peak.reduce_max().recip());
        self.write_pmf(
            row,
            #[inline(always)]
            |i| self.load(&entries[i]).mul_add(scale, TINY),
        )
    }

    #[inline(always)]
    pub fn best(&self, row: usize) -> u16 {
        let entries = self.row(row);
        self.write_pmf(
            row,
            #[inline(always)]
            |i| self.load(&entries[i]),
        )
    }

    #[inline(always)]
    pub fn symbols_above(&self, row: usize, threshold: f32, found: &mut [u16]) -> usize {
        let mut count = 0;
        for (block, cells) in self.row(row).chunks(64 / LANES).enumerate() {
            let mut mask = 0;
            for (i, cell) in cells.iter().enumerate() {
                mask |= self.load(cell).simd_ge(threshold).to_bitmask() << (i * LANES);
            }
            for symbol in ones(mask).map(|i| 64 * block + i).take_while(|&symbol| symbol < self.order) {
                found[count] = symbol as u16;
                count += 1;
            }
        }
        count
    }
}
