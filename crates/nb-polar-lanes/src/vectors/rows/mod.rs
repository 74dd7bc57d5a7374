//! Min-sum on *rows*: messages with a cost for each of the q values.
//!
//! Each entry is a vector of its own. So multiplying by a constant only changes the order in which entries are read, and
//! a check node is q² additions and minima with no shuffle. Only adding a decided symbol differs from lane to lane: each
//! of its bits exchanges the entries that differ in that bit, in the lanes where it is set.

mod root;
mod truncation;

use fearless_simd::prelude::*;
use nb_polar_code::Code;

use self::truncation::truncate;
use super::input::Input;
use super::rules::{Halves, Rules, best_of, plane_of};
use super::width::{Mask, Width};
use crate::format::Format;
use crate::words::{MOST_BITS, Node, Symbols, Words};

/// As the `ORDER` of [`Rows`]: q is known only at run time.
pub(super) const ANY_ORDER: usize = 0;

/// With a margin, costs are those of `nb_msgpass::costs`, where a sum saturates at 255. A saturated cost is too low, and
/// could win once enough has been taken off its row. So, as there, a least sum of this much declines its frame.
const CONFLICT: u32 = 128;

/// For one stage, and each value y of α·b: the values of b and of c₂.
struct Stage {
    b: Vec<usize>,
    c2: Vec<usize>,
}

pub(super) struct Rows<W: Width, const ORDER: usize> {
    width: W,
    format: Format,
    ceiling: W::Vector,
    order: usize,
    /// Entry h is for the kernels that make nodes of height h.
    stages: Vec<Stage>,
    /// For each position and sent value, the value before its multiplier. Empty if the code has no multipliers.
    unscaled: Vec<u8>,
    scratch: Vec<W::Vector>,
}

impl<W: Width, const ORDER: usize> Rows<W, ORDER> {
    pub fn new(width: W, code: &Code, format: Format) -> Self {
        let (field, order) = (code.field(), code.field().order());
        let times = |factor: u16| (0..order).map(move |value| field.mul(factor, value as u16) as u8);
        let stage = |(&alpha, &beta): (&u16, &u16)| {
            let over_alpha = |factor| {
                times(field.div(factor, alpha).expect("a code's constants are not zero")).map(usize::from).collect()
            };
            Stage { b: over_alpha(1), c2: over_alpha(beta) }
        };
        let over = |&factor: &u16| times(field.div(1, factor).expect("a code's constants are not zero"));
        Self {
            width,
            format,
            ceiling: width.cost(format.ceiling),
            order,
            stages: code.alpha().iter().zip(code.beta()).rev().map(stage).collect(),
            unscaled: code.multipliers().unwrap_or_default().iter().flat_map(over).collect(),
            scratch: vec![width.splat(0); 3 * order],
        }
    }

    /// The same q, as a constant if it is one.
    #[inline(always)]
    fn known(order: usize) -> usize {
        if ORDER == ANY_ORDER { order } else { ORDER }
    }

    #[inline(always)]
    fn order(&self) -> usize {
        Self::known(self.order)
    }

    #[inline(always)]
    fn sums(&self) -> Sums<W> {
        (self.width, self.ceiling, self.format.is_bit_true && self.format.fills_a_byte())
    }

    /// Keeps the best entries of each row. Of equal costs, the lower value ranks first.
    #[inline(always)]
    fn truncate(&mut self, rows: &mut [W::Vector]) {
        if let Some(keep) = self.format.keep {
            truncate(self.width, self.format, keep, &mut self.scratch[..self.order], rows);
        }
    }
}

/// A stage's `values`, as a local `copy` if q is a constant. A loop then works out their addresses once, not for each tile.
#[inline(always)]
fn held<'a, const ORDER: usize>(values: &'a [usize], copy: &'a mut [usize; ORDER]) -> &'a [usize] {
    copy.copy_from_slice(&values[..ORDER]);
    if ORDER == ANY_ORDER { values } else { copy }
}

/// Sets out(x) to the least a(x + y) + b(y), in blocks of `BLOCK` entries that fit in registers.
#[inline(always)]
fn least_sums<W: Width, const BLOCK: usize>(
    a: &[W::Vector],
    b: &[W::Vector],
    ceiling: W::Vector,
    out: &mut [W::Vector],
) {
    let (a, b) = (a.as_chunks::<BLOCK>().0, b.as_chunks::<BLOCK>().0);
    for (x_block, out) in out.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
        let mut least = [ceiling; BLOCK];
        for (y_block, b) in b.iter().enumerate() {
            let a = &a[x_block ^ y_block];
            for x in 0..BLOCK {
                let mut sum = W::add(a[x], b[0]);
                for y in 1..BLOCK {
                    sum = sum.min(W::add(a[x ^ y], b[y]));
                }
                least[x] = least[x].min(sum);
            }
        }
        *out = least;
    }
}

/// Sets out(x) to row(x + s), where each lane has its own symbol s.
#[inline(always)]
fn shift<W: Width>(width: W, row: &[W::Vector], symbols: &Symbols, out: &mut [W::Vector]) {
    #[inline(always)]
    fn exchange<W: Width>(lanes: Mask<W>, a: W::Vector, b: W::Vector) -> [W::Vector; 2] {
        [lanes.select(b, a), lanes.select(a, b)]
    }
    /// Two planes at once, which halves the loads and stores.
    #[inline(always)]
    fn exchange_twice<W: Width>(width: W, planes: &[u64], [a, b, c, d]: [W::Vector; 4]) -> [W::Vector; 4] {
        let (low, high) = (width.mask(planes[0]), width.mask(planes[1]));
        let ([a, b], [c, d]) = (exchange::<W>(low, a, b), exchange::<W>(low, c, d));
        let ([a, c], [b, d]) = (exchange::<W>(high, a, c), exchange::<W>(high, b, d));
        [a, b, c, d]
    }
    let (bits, order) = (row.len().ilog2() as usize, row.len());
    if bits % 2 == 1 {
        for (out, &[a, b]) in out.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0) {
            *out = exchange::<W>(width.mask(symbols[0]), a, b);
        }
    } else {
        for (out, &four) in out.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0) {
            *out = exchange_twice(width, symbols, four);
        }
    }
    let mut plane = 2 - bits % 2;
    while plane < bits {
        for four in 0..order / 4 {
            let (x, step) = (four + 3 * (four >> plane << plane), 1 << plane);
            let old = [out[x], out[x + step], out[x + 2 * step], out[x + 3 * step]];
            [out[x], out[x + step], out[x + 2 * step], out[x + 3 * step]] =
                exchange_twice(width, &symbols[plane..], old);
        }
        plane += 2;
    }
}

/// How a variable node's sums are held: the width, the ceiling, and whether they must be exact where a byte saturates.
type Sums<W> = (W, <W as Width>::Vector, bool);

/// Sets out(b(y)) to top(y) + bottom(c2(y)), less the least such sum, and returns that.
#[inline(always)]
fn normalized_sums<W: Width, const ORDER: usize>(
    (width, ceiling, takes_nine_bits): Sums<W>,
    top: &[W::Vector],
    bottom: &[W::Vector],
    [b, c2]: [&[usize]; 2],
    out: &mut [W::Vector],
) -> W::Vector {
    let order = out.len();
    // Some sum has a term of zero, so the least is never one that saturated.
    let mut least = [width.splat(u32::MAX); 2];
    // Sums are kept if they fit in registers, and otherwise worked out twice.
    let mut kept = [least[0]; ORDER];
    for pair in 0..order / 2 {
        for (y, least) in (2 * pair..).zip(&mut least) {
            let sum = W::add(top[y], bottom[c2[y] & (order - 1)]);
            *least = least.min(sum);
            if ORDER != ANY_ORDER {
                kept[y] = sum;
            }
        }
    }
    let least = least[0].min(least[1]);
    if W::IS_BYTES && takes_nine_bits {
        // The least is taken off its terms.
        for y in 0..order {
            let sum = top[y].saturating_sub(least).saturating_add(bottom[c2[y] & (order - 1)]);
            out[b[y] & (order - 1)] = sum - least.saturating_sub(top[y]);
        }
    } else {
        for y in 0..order {
            let sum = if ORDER == ANY_ORDER { W::add(top[y], bottom[c2[y] & (order - 1)]) } else { kept[y] };
            out[b[y] & (order - 1)] = W::subtract(sum, least).min(ceiling);
        }
    }
    least
}

impl<W: Width, const ORDER: usize> Rules<W> for Rows<W, ORDER> {
    #[inline(always)]
    fn entries(&self) -> usize {
        self.order()
    }

    fn root(&mut self, input: &Input<W>, out: &mut [W::Vector]) {
        self.width.vectorize(
            #[inline(always)]
            || self.channel_rows(input, out),
        );
        self.truncate(out);
    }

    fn check_root(&mut self, height: usize, input: &Input<W>, out: &mut [W::Vector]) {
        assert!(W::IS_BYTES, "only bytes have a margin");
        self.width.vectorize(
            #[inline(always)]
            || self.check_channel(height, input, out),
        );
    }

    fn variable_root(&mut self, left: Node, words: &Words, input: &Input<W>, out: &mut [W::Vector]) -> u64 {
        assert!(W::IS_BYTES, "only bytes have a margin");
        self.width.vectorize(
            #[inline(always)]
            || self.variable_channel(left, words, input, out),
        )
    }

    #[inline(always)]
    fn check(&mut self, height: usize, [top, bottom]: Halves<'_, W>, out: &mut [W::Vector]) {
        self.width.vectorize(
            #[inline(always)]
            || {
                let (order, ceiling) = (self.order(), self.ceiling);
                let (mut copy, mut registers) = ([0; ORDER], [ceiling; ORDER]);
                let c2 = held(&self.stages[height].c2[..order], &mut copy);
                let by_y = if ORDER == ANY_ORDER { &mut self.scratch[..order] } else { &mut registers };
                let halves = top.chunks_exact(order).zip(bottom.chunks_exact(order));
                for (out, (top, bottom)) in out.chunks_exact_mut(order).zip(halves) {
                    for y in 0..order {
                        by_y[y] = bottom[c2[y] & (order - 1)];
                    }
                    match order {
                        2 => least_sums::<W, 2>(top, by_y, ceiling, out),
                        _ => least_sums::<W, 4>(top, by_y, ceiling, out),
                    }
                }
            },
        );
        self.truncate(out);
    }

    #[inline(always)]
    fn variable(&mut self, left: Node, words: &Words, [top, bottom]: Halves<'_, W>, out: &mut [W::Vector]) -> u64 {
        let width = self.width;
        let conflicts = width.vectorize(
            #[inline(always)]
            || {
                let (order, stage) = (self.order(), &self.stages[left.height]);
                let (sums, [b, c2], mut conflict) = (self.sums(), &mut [[0; ORDER]; 2], width.splat(0));
                let (b, c2) = (held(&stage.b[..order], b), held(&stage.c2[..order], c2));
                let mut registers = [conflict; ORDER];
                let by_y = if ORDER == ANY_ORDER { &mut self.scratch[..order] } else { &mut registers };
                let (bits, mut planes) = (order.ilog2() as usize, [&[][..]; MOST_BITS]);
                for (plane, masks) in planes[..bits].iter_mut().enumerate() {
                    *masks = words.plane(plane, left);
                }
                let halves = top.chunks_exact(order).zip(bottom.chunks_exact(order));
                for (tile, (out, (top, bottom))) in out.chunks_exact_mut(order).zip(halves).enumerate() {
                    let mut decided = [0; MOST_BITS];
                    for plane in 0..bits {
                        decided[plane] = planes[plane][tile];
                    }
                    let (out, top, bottom) = (&mut out[..order], &top[..order], &bottom[..order]);
                    // After a rate-0 node there is nothing to shift by. In registers, shifting costs less than asking.
                    let least = if ORDER == ANY_ORDER && decided.iter().fold(0, |any, mask| any | mask) == 0 {
                        normalized_sums::<W, ORDER>(sums, top, bottom, [b, c2], out)
                    } else {
                        shift(width, top, &decided, by_y);
                        normalized_sums::<W, ORDER>(sums, by_y, bottom, [b, c2], out)
                    };
                    conflict = conflict.max(least);
                }
                conflict.simd_ge(width.splat(CONFLICT)).to_bitmask()
            },
        );
        self.truncate(out);
        conflicts
    }

    #[inline(always)]
    fn take_best(&mut self, messages: &[W::Vector], node: Node, words: &mut Words) -> u64 {
        self.width.vectorize(
            #[inline(always)]
            || {
                let (order, mut least_lead) = (self.order(), self.width.splat(u32::MAX));
                for (tile, row) in messages.chunks_exact(order).enumerate() {
                    let (best, lead) = best_of(self.width, row);
                    least_lead = least_lead.min(lead);
                    for plane in 0..order.ilog2() as usize {
                        words.plane_mut(plane, node)[tile] = plane_of(self.width, best, plane);
                    }
                }
                least_lead.simd_lt(self.width.splat(self.format.margin.into())).to_bitmask()
            },
        )
    }

    #[inline(always)]
    fn costs(&mut self, tiles: &[W::Vector], frozen: &[Symbols], out: &mut [W::Vector]) {
        let (width, order) = (self.width, self.order);
        width.vectorize(
            #[inline(always)]
            || {
                let order = Self::known(order);
                for ((out, row), frozen) in out.chunks_exact_mut(order).zip(tiles.chunks_exact(order)).zip(frozen) {
                    shift(width, row, frozen, out);
                }
            },
        );
    }
}
