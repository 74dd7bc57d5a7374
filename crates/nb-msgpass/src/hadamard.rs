//! The fast Hadamard transform, written once for both float widths and all instruction sets.

use std::cell::Cell;

use fearless_simd::{f32x8, f64x8, prelude::*};

/// Entries in one vector. A fixed width keeps layouts and rounding alike on all processors.
pub(crate) const LANES: usize = 8;

/// Vectors in memory. Cells let a kernel read and write rows of one buffer, also in place.
pub(crate) type Cells<T> = [Cell<[T; LANES]>];

pub(crate) fn cells<T>(values: &mut [T]) -> &Cells<T> {
    Cell::from_mut(values.as_chunks_mut().0).as_slice_of_cells()
}

/// Eight floats that can run the three butterfly stages that stay inside a vector.
pub(crate) trait Vector<S: Simd>: SimdFloat<S> {
    /// Exchanges each lane i with lane i ^ 1, i ^ 2 or i ^ 4.
    fn swap<const DISTANCE: usize>(self) -> Self;
}

impl<S: Simd> Vector<S> for f32x8<S> {
    #[inline(always)]
    fn swap<const DISTANCE: usize>(self) -> Self {
        if DISTANCE == 4 {
            let (low, high) = self.split();
            return high.combine(low);
        }
        let bytes: [u8; 32] = const { xor_swizzle(DISTANCE, 16) };
        self.swizzle_dyn_within_blocks(bytes)
    }
}

impl<S: Simd> Vector<S> for f64x8<S> {
    #[inline(always)]
    fn swap<const DISTANCE: usize>(self) -> Self {
        let (low, high) = self.split();
        match DISTANCE {
            1 => self.slide_within_blocks::<1>(self),
            2 => low.slide::<2>(low).combine(high.slide::<2>(high)),
            _ => high.combine(low),
        }
    }
}

/// Byte indices that move `f32` lane i ^ `shift` to lane i, within blocks of `block` bytes.
pub(crate) const fn xor_swizzle(shift: usize, block: usize) -> [u8; 32] {
    let mut bytes = [0; 32];
    let mut i = 0;
    while i < 32 {
        bytes[i] = ((i ^ (4 * shift)) % block) as u8;
        i += 1;
    }
    bytes
}

#[inline(always)]
fn lane_stage<S: Simd, W: Vector<S>, const DISTANCE: usize>(simd: S, x: W) -> W {
    let signs = W::from_fn(simd, |lane| if lane & DISTANCE == 0 { 1i8 } else { -1i8 }.into());
    x.mul_add(signs, x.swap::<DISTANCE>())
}

/// All butterflies among `N` vectors, in registers.
#[inline(always)]
fn vector_stages<S: Simd, W: Vector<S>, const N: usize>(x: &mut [W; N]) {
    for stage in 0..N.ilog2() {
        let distance = 1 << stage;
        for pair in 0..N / 2 {
            let i = pair / distance * 2 * distance + pair % distance;
            (x[i], x[i + distance]) = (x[i] + x[i + distance], x[i] - x[i + distance]);
        }
    }
}

/// Transforms blocks of `N` neighbouring vectors.
#[inline(always)]
fn first_pass<S: Simd, W: Vector<S>, const N: usize>(
    simd: S,
    load: impl Fn(usize) -> W,
    finish: impl Fn(W) -> W,
    out: &[Cell<W::Array>],
) {
    for (block, out) in out.as_chunks::<N>().0.iter().enumerate() {
        let mut x = [W::splat(simd, 0i8.into()); N];
        for (i, x) in x.iter_mut().enumerate() {
            *x = lane_stage::<S, W, 4>(simd, load(block * N + i));
            *x = lane_stage::<S, W, 2>(simd, *x);
            *x = lane_stage::<S, W, 1>(simd, *x);
        }
        vector_stages(&mut x);
        for (x, out) in x.into_iter().zip(out) {
            out.set(finish(x).to_array());
        }
    }
}

/// Joins each `N` transformed blocks of `stride` vectors.
#[inline(always)]
fn later_pass<S: Simd, W: Vector<S>, const N: usize>(
    simd: S,
    stride: usize,
    finish: impl Fn(W) -> W,
    out: &[Cell<W::Array>],
) {
    for group in out.chunks_exact(N * stride) {
        for first in 0..stride {
            let mut x = [W::splat(simd, 0i8.into()); N];
            for (i, x) in x.iter_mut().enumerate() {
                *x = W::load_array(simd, group[first + i * stride].get());
            }
            vector_stages(&mut x);
            for (i, x) in x.into_iter().enumerate() {
                group[first + i * stride].set(finish(x).to_array());
            }
        }
    }
}

/// Writes the transform of the vectors `load(0)`, `load(1)`, … to `out`, each passed through `finish`.
#[inline(always)]
pub(crate) fn transform<S: Simd, W: Vector<S>>(
    simd: S,
    load: impl Fn(usize) -> W,
    finish: impl Fn(W) -> W,
    out: &[Cell<W::Array>],
) {
    match out.len() {
        1 => first_pass::<S, W, 1>(simd, load, finish, out),
        2 => first_pass::<S, W, 2>(simd, load, finish, out),
        4 => first_pass::<S, W, 4>(simd, load, finish, out),
        8 => first_pass::<S, W, 8>(simd, load, finish, out),
        vectors => {
            first_pass::<S, W, 8>(simd, load, |x| x, out);
            let mut stride = 8;
            while vectors > 4 * stride {
                later_pass::<S, W, 4>(simd, stride, |x| x, out);
                stride *= 4;
            }
            if vectors == 4 * stride {
                later_pass::<S, W, 4>(simd, stride, finish, out);
            } else {
                later_pass::<S, W, 2>(simd, stride, finish, out);
            }
        }
    }
}

/// The textbook transform: for vectors shorter than `LANES`, and the twin that tests compare with.
pub(crate) fn plain_transform<T: num_traits::Float>(values: &mut [T]) {
    for stage in 0..values.len().ilog2() {
        for block in values.chunks_exact_mut(2 << stage) {
            let (low, high) = block.split_at_mut(1 << stage);
            for (a, b) in low.iter_mut().zip(high) {
                (*a, *b) = (*a + *b, *a - *b);
            }
        }
    }
}
