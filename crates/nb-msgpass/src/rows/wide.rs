//! The costliest kernels on long rows, in vectors of 16 floats, for processors that have those.
//!
//! Each takes the steps of its form for 8 floats in the same order, and so rounds as that does.

use std::cell::Cell;

use fearless_simd::{f32x8, f32x16, i32x16, prelude::*, u8x64};

use super::layout::TINY;
use crate::hadamard::{Cells, LANES, vector_stage};

/// The vectors of 16 that the first pass holds in registers.
const HELD: usize = 16;

type Pair = [Cell<[f32; LANES]>; 2];

/// Whether rows of so many `vectors` of 8 are served.
#[inline(always)]
pub(super) fn serves<S: Simd>(vectors: usize) -> bool {
    S::f32s::LEN == 2 * LANES && vectors >= 2 * HELD
}

#[inline(always)]
fn load<S: Simd>(simd: S, [low, high]: &Pair) -> f32x16<S> {
    f32x8::load_array(simd, low.get()).combine(f32x8::load_array(simd, high.get()))
}

#[inline(always)]
fn store<S: Simd>(entries: f32x16<S>, [low, high]: &Pair) {
    let entries = entries.to_array();
    low.set(entries.as_chunks().0[0]);
    high.set(entries.as_chunks().0[1]);
}

/// The butterflies between the lanes that are `DISTANCE` apart.
#[inline(always)]
fn lane_stage<S: Simd, const DISTANCE: usize>(simd: S, vectors: &mut [f32x16<S>; HELD]) {
    let signs = f32x16::from_fn(simd, inlined!(|lane| if lane & DISTANCE == 0 { 1.0 } else { -1.0 }));
    let partners = u8x64::from_fn(simd, inlined!(|byte| (byte ^ (DISTANCE * size_of::<f32>())) as u8));
    for x in vectors {
        *x = x.mul_add(signs, x.swizzle_dyn(partners));
    }
}

/// Joins each `N` transformed blocks of `stride` vectors.
#[inline(always)]
fn later_pass<S: Simd, const N: usize>(simd: S, stride: usize, finish: impl Fn(f32x16<S>) -> f32x16<S>, out: &[Pair]) {
    for group in out.chunks_exact(N * stride) {
        for first in 0..stride {
            let mut x = [f32x16::splat(simd, 0.0); N];
            for (i, x) in x.iter_mut().enumerate() {
                *x = load(simd, &group[first + i * stride]);
            }
            vector_stage(1, &mut x);
            vector_stage(2, &mut x);
            for (i, x) in x.into_iter().enumerate() {
                store(finish(x), &group[first + i * stride]);
            }
        }
    }
}

/// Writes the transform of `from` to `out`, which may be the same, with each vector passed through `finish`.
#[inline(always)]
pub(super) fn transform<S: Simd>(
    simd: S,
    from: &Cells<f32>,
    finish: impl Fn(f32x16<S>) -> f32x16<S>,
    out: &Cells<f32>,
) {
    let (from, out): (&[Pair], &[Pair]) = (from.as_chunks().0, out.as_chunks().0);
    for (from, block) in from.as_chunks::<HELD>().0.iter().zip(out.as_chunks::<HELD>().0) {
        let mut x = [f32x16::splat(simd, 0.0); HELD];
        for (x, from) in x.iter_mut().zip(from) {
            *x = load(simd, from);
        }
        lane_stage::<S, 4>(simd, &mut x);
        lane_stage::<S, 8>(simd, &mut x);
        lane_stage::<S, 2>(simd, &mut x);
        vector_stage(1, &mut x);
        lane_stage::<S, 1>(simd, &mut x);
        vector_stage(2, &mut x);
        vector_stage(4, &mut x);
        vector_stage(8, &mut x);
        for (x, pair) in x.into_iter().zip(block) {
            store(if out.len() == HELD { finish(x) } else { x }, pair);
        }
    }
    let mut stride = HELD;
    while out.len() > 4 * stride {
        later_pass::<S, 4>(simd, stride, |x| x, out);
        stride *= 4;
    }
    match out.len() / stride {
        4 => later_pass::<S, 4>(simd, stride, finish, out),
        2 => later_pass::<S, 2>(simd, stride, finish, out),
        _ => {}
    }
}

/// Writes out(x) = a(x + `shift`)·(`scale`·b(x)) + `TINY`, where no `shift` is zero. Returns the peak as `Row::tally` finds it.
#[inline(always)]
pub(super) fn product<S: Simd>(simd: S, [a, b, out]: [&Cells<f32>; 3], shift: Option<u16>, scale: f32) -> u32 {
    const WIDTH: usize = 2 * LANES;
    let (a, b, out): (&[Pair], &[Pair], &[Pair]) = (a.as_chunks().0, b.as_chunks().0, out.as_chunks().0);
    let (distance, symbol_bits) = (shift.map_or(0, usize::from), (out.len() * WIDTH - 1) as i32);
    let partners = u8x64::from_fn(simd, inlined!(|byte| byte as u8)) ^ (distance % WIDTH * size_of::<f32>()) as u8;
    let (mut symbols, mut peak) = (i32x16::from_fn(simd, inlined!(|lane| lane as i32)), i32x16::splat(simd, i32::MIN));
    for i in 0..out.len() {
        let a = load(simd, &a[(i ^ (distance / WIDTH)) & (a.len() - 1)]);
        let a = if shift.is_some() { a.swizzle_dyn(partners) } else { a };
        let entries = a.mul_add(load(simd, &b[i]) * scale, TINY);
        store(entries, &out[i]);
        peak = peak.max(entries.bitcast::<i32x16<S>>() & !symbol_bits | symbols);
        symbols += WIDTH as i32;
    }
    peak.reduce_max() as u32
}
