//! Min-sum over GF(2). Of a message's two costs one is zero, so a signed number holds both: the cost of 1 less that of 0.
//!
//! With a margin, the lanes must decide as min-sum does without any saturation. A saturated magnitude is too low, but
//! has the right sign, and so has whatever is made from it as long as the lesser of two contradicting LLRs is exact. So
//! each node knows a limit below which all its magnitudes are exact. A variable node lowers it by the greatest such
//! lesser magnitude, and a frame is declined if none of it is left.

use fearless_simd::prelude::*;
use nb_polar_code::Code;

use super::input::{Form, Input};
use super::rules::{Halves, Rules};
use super::width::Width;
use crate::format::Format;
use crate::words::{Node, Symbols, Words};

pub(super) struct Llrs<W: Width> {
    width: W,
    ceiling: W::Signed,
    margin: u8,
    /// By height: the magnitudes of the open node are exact below this.
    exact_below: Vec<W::Signed>,
}

impl<W: Width> Llrs<W> {
    pub fn new(width: W, code: &Code, format: Format) -> Self {
        let ceiling = width.cost(format.ceiling).bitcast();
        Self { width, ceiling, margin: format.margin, exact_below: vec![ceiling; Node::root(code).height + 1] }
    }
}

/// The lesser magnitude, with the product of the signs.
#[inline(always)]
fn check_node<W: Width>(a: W::Signed, b: W::Signed) -> W::Signed {
    a.min(b).max(-a.max(b))
}

/// Negates the LLRs of these lanes.
#[inline(always)]
fn flip<W: Width>(width: W, llrs: W::Vector, lanes: u64) -> W::Signed {
    let negated: W::Vector = (-llrs.bitcast::<W::Signed>()).bitcast();
    width.mask(lanes).select(negated, llrs).bitcast()
}

/// The costs of 0 and of 1.
#[inline(always)]
fn costs_of_a_bit<W: Width>(width: W, llrs: W::Signed) -> [W::Vector; 2] {
    let (free, magnitude): (_, W::Vector) = (width.splat(0), llrs.abs().bitcast());
    let is_one = llrs.simd_lt(free.bitcast::<W::Signed>());
    [is_one.select(magnitude, free), is_one.select(free, magnitude)]
}

impl<W: Width> Rules<W> for Llrs<W> {
    #[inline(always)]
    fn entries(&self) -> usize {
        1
    }

    fn root(&mut self, input: &Input<W>, out: &mut [W::Vector]) {
        self.width.vectorize(
            #[inline(always)]
            || match input.form {
                Form::Symbols => {
                    for (out, &[zero, one]) in out.iter_mut().zip(input.values.as_chunks().0) {
                        *out = (one.bitcast::<W::Signed>() - zero.bitcast::<W::Signed>()).bitcast();
                    }
                }
                Form::Llrs => {
                    for (out, (&magnitude, &signs)) in out.iter_mut().zip(input.values.iter().zip(&input.signs)) {
                        *out = flip(self.width, magnitude, signs).bitcast();
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn check(&mut self, height: usize, [top, bottom]: Halves<'_, W>, out: &mut [W::Vector]) {
        self.exact_below[height] = self.exact_below[height + 1];
        self.width.vectorize(
            #[inline(always)]
            || {
                for (out, (&a, &b)) in out.iter_mut().zip(top.iter().zip(bottom)) {
                    *out = check_node::<W>(a.bitcast(), b.bitcast()).bitcast();
                }
            },
        );
    }

    #[inline(always)]
    fn variable(&mut self, left: Node, words: &Words, [top, bottom]: Halves<'_, W>, out: &mut [W::Vector]) -> u64 {
        let (width, ceiling, decided) = (self.width, self.ceiling, words.plane(0, left));
        width.vectorize(
            #[inline(always)]
            || {
                // Where two LLRs contradict each other, their check node is minus the lesser magnitude.
                let zero: W::Signed = width.splat(0).bitcast();
                let mut agreement = zero;
                for ((out, &decided), (&a, &b)) in out.iter_mut().zip(decided).zip(top.iter().zip(bottom)) {
                    let (a, b) = (flip(width, a, decided), b.bitcast());
                    *out = W::add_signed(a, b).min(ceiling).max(-ceiling).bitcast();
                    agreement = agreement.min(check_node::<W>(a, b));
                }
                self.exact_below[left.height] = W::add_signed(self.exact_below[left.height + 1], agreement);
                self.exact_below[left.height].simd_le(zero).to_bitmask()
            },
        )
    }

    #[inline(always)]
    fn take_best(&mut self, messages: &[W::Vector], node: Node, words: &mut Words) -> u64 {
        let (width, margin) = (self.width, self.margin);
        width.vectorize(
            #[inline(always)]
            || {
                let mut least = width.splat(u32::MAX);
                for (mask, llrs) in words.plane_mut(0, node).iter_mut().zip(messages) {
                    let llrs: W::Signed = llrs.bitcast();
                    *mask = llrs.simd_lt(width.splat(0).bitcast::<W::Signed>()).to_bitmask();
                    least = least.min(llrs.abs().bitcast::<W::Vector>());
                }
                least.simd_lt(width.splat(margin.into())).to_bitmask()
            },
        )
    }

    #[inline(always)]
    fn costs(&mut self, tiles: &[W::Vector], frozen: &[Symbols], out: &mut [W::Vector]) {
        let width = self.width;
        width.vectorize(
            #[inline(always)]
            || {
                for ((out, &llrs), frozen) in out.as_chunks_mut().0.iter_mut().zip(tiles).zip(frozen) {
                    *out = costs_of_a_bit(width, flip(width, llrs, frozen[0]));
                }
            },
        );
    }
}
