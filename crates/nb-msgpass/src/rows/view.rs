//! Hands out rows at one instruction set and row length.

use std::cell::Cell;

use fearless_simd::Simd;

use super::kernels::{Row, SHORT_ROW};
use super::layout::{ones, span};
use crate::hadamard::{Cells, cells};

#[derive(Clone, Copy)]
pub(super) struct View<'a, S: Simd> {
    pub simd: S,
    pub vectors: usize,
    order: usize,
    /// Exactly `vectors` for each scale.
    cells: &'a Cells<f32>,
    scales: &'a [Cell<f32>],
}

impl<'a, S: Simd> View<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, vectors: usize, order: usize, values: &'a mut [f32], scales: &'a mut [f32]) -> Self {
        let scales = Cell::from_mut(scales).as_slice_of_cells();
        let cells = cells(values);
        assert!(scales.len().checked_mul(vectors) == Some(cells.len()));
        Self { simd, vectors, order, cells, scales }
    }

    #[inline(always)]
    pub fn row(self, index: usize) -> Row<'a, S> {
        let cells = &self.cells[index * self.vectors..][..self.vectors];
        Row { simd: self.simd, order: self.order, cells, scale: &self.scales[index] }
    }

    /// Completes a batch of `Row::begin_pmf`, and returns its largest scale.
    #[inline(always)]
    pub fn finish_pmfs(self, first: usize, mask: u64, best: &mut [u16]) -> f32 {
        // Positive floats order as their bits do.
        let mut largest = 0;
        for (i, [row]) in self.batch([first], mask) {
            if self.vectors <= SHORT_ROW {
                best[i] = row.finish_pmf();
            }
            largest = row.scale.get().to_bits().max(largest);
        }
        f32::from_bits(largest)
    }

    /// Each bit i of `mask`, with the rows `firsts[..] + i`.
    ///
    /// Bounds are checked once: for small fields, checking each row would cost as much as its arithmetic.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn batch<const N: usize>(
        self,
        firsts: [usize; N],
        mask: u64,
    ) -> impl Iterator<Item = (usize, [Row<'a, S>; N])> {
        assert!(firsts.iter().all(|&first| first.saturating_add(span(mask)) <= self.scales.len()));
        let row = inlined!(move |index: usize| {
            let vectors = index * self.vectors..(index + 1) * self.vectors;
            // SAFETY: `index` is one of `firsts` plus a bit of `mask`, which is below its span, so the assertion above
            // puts it within `scales`; and `new` has checked that `cells` holds `vectors` entries for each scale.
            let (cells, scale) = unsafe { (self.cells.get_unchecked(vectors), self.scales.get_unchecked(index)) };
            Row { simd: self.simd, order: self.order, cells, scale }
        });
        ones(mask).map(inlined!(move |i| (i, std::array::from_fn(inlined!(|operand| row(firsts[operand] + i))))))
    }
}
