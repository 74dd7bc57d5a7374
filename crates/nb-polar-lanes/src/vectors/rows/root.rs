//! Rows from the channel, and the root's children straight from its LLRs.
//!
//! The root's rows are half of all messages, and can be made again sooner than they are read from a far cache. So SC with
//! a margin never stores them. Its first check nodes are also cheaper than others: a row's cost is a sum over bits, so
//! each bit can be taken in on its own, in q steps.

use fearless_simd::prelude::*;

use super::{ANY_ORDER, CONFLICT, Rows, held, normalized_sums, shift};
use crate::vectors::input::{Form, Input};
use crate::vectors::width::Width;
use crate::words::{MOST_BITS, Node, Words};

/// What came for one position.
struct Sent<'a, W: Width> {
    width: W,
    /// Of the LLRs, the most significant bit first.
    magnitudes: &'a [W::Vector],
    signs: &'a [u64],
    multiplier: Multiplier<'a>,
}

/// For each value that is sent, the value before the multiplier, if the position has one.
#[derive(Clone, Copy)]
struct Multiplier<'a>(Option<&'a [u8]>);

impl<'a> Multiplier<'a> {
    #[inline(always)]
    fn at(unscaled: &'a [u8], position: usize, order: usize) -> Self {
        Self(unscaled.get(position * order..).and_then(|rest| rest.get(..order)))
    }

    #[inline(always)]
    fn undo(self, sent: usize) -> usize {
        self.0.map_or(sent, |values| values[sent].into())
    }

    /// Writes a row by sent values as one by values.
    #[inline(always)]
    fn undo_row<V: Copy>(self, sent: &[V], out: &mut [V]) {
        let order = sent.len();
        let out = &mut out[..order];
        match self.0 {
            None => out.copy_from_slice(sent),
            Some(values) => (0..order).for_each(|y| out[usize::from(values[y]) & (order - 1)] = sent[y]),
        }
    }
}

impl<'a, W: Width> Sent<'a, W> {
    #[inline(always)]
    fn at(width: W, input: &'a Input<W>, unscaled: &'a [u8], position: usize, order: usize) -> Self {
        let bits = order.ilog2() as usize;
        let (magnitudes, signs) = (&input.values[position * bits..][..bits], &input.signs[position * bits..][..bits]);
        Self { width, magnitudes, signs, multiplier: Multiplier::at(unscaled, position, order) }
    }

    /// The costs of 0 and of 1 in a plane.
    #[inline(always)]
    fn bit_costs(&self, plane: usize) -> [W::Vector; 2] {
        let (bit, free) = (self.signs.len() - 1 - plane, self.width.splat(0));
        let (cost, is_one) = (self.magnitudes[bit], self.width.mask(self.signs[bit]));
        [is_one.select(cost, free), is_one.select(free, cost)]
    }

    /// The cost of a value is the sum of those of its bits. Each bit, from the least significant up, doubles the row.
    #[inline(always)]
    fn row(&self, ceiling: W::Vector, spare: &mut [W::Vector], out: &mut [W::Vector]) {
        [spare[0], spare[1]] = self.bit_costs(0);
        for plane in 1..self.signs.len() {
            let [zero, one] = self.bit_costs(plane);
            for value in 0..1 << plane {
                let cost = spare[value];
                (spare[value], spare[value + (1 << plane)]) = (W::add(cost, zero), W::add(cost, one));
            }
        }
        for cost in &mut *spare {
            *cost = cost.min(ceiling);
        }
        self.multiplier.undo_row(spare, out);
    }
}

impl<W: Width, const ORDER: usize> Rows<W, ORDER> {
    /// The root's rows, before any truncation.
    #[inline(always)]
    pub(super) fn channel_rows(&mut self, input: &Input<W>, out: &mut [W::Vector]) {
        let (width, order, unscaled) = (self.width, self.order(), &self.unscaled[..]);
        let mut registers = [width.splat(0); ORDER];
        let spare = if ORDER == ANY_ORDER { &mut self.scratch[..order] } else { &mut registers };
        for (tile, out) in out.chunks_exact_mut(order).enumerate() {
            match input.form {
                Form::Llrs => Sent::at(width, input, unscaled, tile, order).row(self.ceiling, spare, out),
                Form::Symbols => {
                    Multiplier::at(unscaled, tile, order).undo_row(&input.values[tile * order..][..order], out);
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn check_channel(&mut self, height: usize, input: &Input<W>, out: &mut [W::Vector]) {
        let (width, order, unscaled) = (self.width, self.order(), &self.unscaled[..]);
        let (c2, mut registers) = (&self.stages[height].c2[..order], [width.splat(0); ORDER]);
        let (bottom, rest) = self.scratch[..2 * order].split_at_mut(order);
        let row = if ORDER == ANY_ORDER { rest } else { &mut registers };
        for (tile, out) in out.chunks_exact_mut(order).enumerate() {
            Sent::at(width, input, unscaled, tile + (1 << height), order).row(width.splat(u32::MAX), row, bottom);
            // Rows go by the values that are sent at the top, whose bits are the ones with costs of their own.
            let top = Sent::at(width, input, unscaled, tile, order);
            for (sent, cost) in row.iter_mut().enumerate() {
                *cost = bottom[c2[top.multiplier.undo(sent) & (order - 1)] & (order - 1)];
            }
            // A loop over planes is not unrolled, and would then keep the row in memory.
            take_in_bit(&top, 0, row);
            take_in_bit(&top, 1, row);
            take_in_bit(&top, 2, row);
            take_in_bit(&top, 3, row);
            for plane in 4..top.signs.len() {
                take_in_bit(&top, plane, row);
            }
            top.multiplier.undo_row(row, out);
        }
    }

    #[inline(always)]
    pub(super) fn variable_channel(
        &mut self,
        left: Node,
        words: &Words,
        input: &Input<W>,
        out: &mut [W::Vector],
    ) -> u64 {
        let (width, order, unscaled, stage) = (self.width, self.order(), &self.unscaled[..], &self.stages[left.height]);
        let ([b, c2], mut conflict) = (&mut [[0; ORDER]; 2], width.splat(0));
        let (b, c2) = (held(&stage.b[..order], b), held(&stage.c2[..order], c2));
        let (sums, mut registers) = (self.sums(), [conflict; ORDER]);
        let (halves, rest) = self.scratch[..3 * order].split_at_mut(2 * order);
        let ((top, bottom), row) = (halves.split_at_mut(order), if ORDER == ANY_ORDER { rest } else { &mut registers });
        for (tile, out) in out.chunks_exact_mut(order).enumerate() {
            Sent::at(width, input, unscaled, tile, order).row(width.splat(u32::MAX), row, top);
            Sent::at(width, input, unscaled, tile + (1 << left.height), order).row(width.splat(u32::MAX), row, bottom);
            let mut decided = [0; MOST_BITS];
            for (plane, mask) in decided[..order.ilog2() as usize].iter_mut().enumerate() {
                *mask = words.bit(plane, tile, 0);
            }
            shift(width, top, &decided, row);
            conflict = conflict.max(normalized_sums::<W, ORDER>(sums, row, bottom, [b, c2], &mut out[..order]));
        }
        conflict.simd_ge(width.splat(CONFLICT)).to_bitmask()
    }
}

/// A check node of `row` with the one bit of `top` in this plane, if it has so many.
#[inline(always)]
fn take_in_bit<W: Width>(top: &Sent<'_, W>, plane: usize, row: &mut [W::Vector]) {
    if plane >= top.signs.len() {
        return;
    }
    let [zero, one] = top.bit_costs(plane);
    for pair in 0..row.len() / 2 {
        let x = pair + (pair >> plane << plane);
        let (a, b) = (row[x], row[x + (1 << plane)]);
        row[x] = W::add(a, zero).min(W::add(b, one));
        row[x + (1 << plane)] = W::add(b, zero).min(W::add(a, one));
    }
}
