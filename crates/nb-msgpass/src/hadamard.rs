//! The fast Hadamard transform, written once for both float widths and all instruction sets.

use std::cell::Cell;

use fearless_simd::{f32x4, f32x8, f64x4, f64x8, prelude::*};

/// Entries in one vector. A fixed width keeps layouts and rounding alike on all processors.
pub(crate) const LANES: usize = 8;

/// Vectors in memory. Cells let a kernel read and write rows of one buffer, also in place.
pub(crate) type Cells<T> = [Cell<[T; LANES]>];

pub(crate) fn cells<T>(values: &mut [T]) -> &Cells<T> {
    Cell::from_mut(values.as_chunks_mut().0).as_slice_of_cells()
}

/// Eight floats that can run the three butterfly stages that stay inside a vector.
pub(crate) trait Vector<S: Simd>: SimdFloat<S> {
    /// The low half of an array twice over, and its high half twice over. Loads do this with no shuffle.
    fn doubled_halves(simd: S, array: &Self::Array) -> [Self; 2];

    /// Exchanges each lane i with lane i ^ 1, or with lane i ^ 2.
    fn swap<const DISTANCE: usize>(self) -> Self;
}

impl<S: Simd> Vector<S> for f32x8<S> {
    #[inline(always)]
    fn doubled_halves(simd: S, array: &[f32; LANES]) -> [Self; 2] {
        let (low, high) = (f32x4::from_slice(simd, &array[..4]), f32x4::from_slice(simd, &array[4..]));
        [low.combine(low), high.combine(high)]
    }

    #[inline(always)]
    fn swap<const DISTANCE: usize>(self) -> Self {
        let bytes: [u8; 32] = const { xor_swizzle(DISTANCE, 16) };
        self.swizzle_dyn_within_blocks(bytes)
    }
}

impl<S: Simd> Vector<S> for f64x8<S> {
    #[inline(always)]
    fn doubled_halves(simd: S, array: &[f64; LANES]) -> [Self; 2] {
        let (low, high) = (f64x4::from_slice(simd, &array[..4]), f64x4::from_slice(simd, &array[4..]));
        [low.combine(low), high.combine(high)]
    }

    #[inline(always)]
    fn swap<const DISTANCE: usize>(self) -> Self {
        if DISTANCE == 1 {
            return self.slide_within_blocks::<1>(self);
        }
        let (low, high) = self.split();
        low.slide::<2>(low).combine(high.slide::<2>(high))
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

/// +1 in the lanes that take a butterfly's sum, and −1 in those that take its difference.
#[inline(always)]
fn signs<S: Simd, W: Vector<S>>(simd: S, distance: usize) -> W {
    W::from_fn(simd, |lane| if lane & distance == 0 { 1i8 } else { -1i8 }.into())
}

#[inline(always)]
fn lane_stage<S: Simd, W: Vector<S>, const DISTANCE: usize>(simd: S, vectors: &mut [W]) {
    for x in vectors {
        *x = x.mul_add(signs::<S, W>(simd, DISTANCE), x.swap::<DISTANCE>());
    }
}

/// The butterflies between vectors that are `distance` apart, if there are any.
#[inline(always)]
pub(crate) fn vector_stage<S: Simd, W: SimdFloat<S>, const N: usize>(distance: usize, x: &mut [W; N]) {
    for pair in 0..if distance < N { N / 2 } else { 0 } {
        let i = pair / distance * 2 * distance + pair % distance;
        (x[i], x[i + distance]) = (x[i] + x[i + distance], x[i] - x[i + distance]);
    }
}

/// Transforms blocks of `N` neighbouring vectors, in registers.
#[inline(always)]
fn first_pass<S: Simd, W: Vector<S>, const N: usize>(
    simd: S,
    from: &[Cell<W::Array>],
    finish: impl Fn(W) -> W,
    out: &[Cell<W::Array>],
) {
    for (from, out) in from.as_chunks::<N>().0.iter().zip(out.as_chunks::<N>().0) {
        let mut x = [W::splat(simd, 0i8.into()); N];
        for (x, from) in x.iter_mut().zip(from) {
            let [low, high] = W::doubled_halves(simd, &from.get());
            *x = high.mul_add(signs::<S, W>(simd, 4), low);
        }
        // The two kinds of stage use different execution units, so they take turns.
        vector_stage(1, &mut x);
        lane_stage::<S, W, 2>(simd, &mut x);
        vector_stage(2, &mut x);
        lane_stage::<S, W, 1>(simd, &mut x);
        vector_stage(4, &mut x);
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
            vector_stage(1, &mut x);
            vector_stage(2, &mut x);
            for (i, x) in x.into_iter().enumerate() {
                group[first + i * stride].set(finish(x).to_array());
            }
        }
    }
}

/// Writes the transform of `from` to `out`, which may be the same, with each vector passed through `finish`.
#[inline(always)]
pub(crate) fn transform<S: Simd, W: Vector<S>>(
    simd: S,
    from: &[Cell<W::Array>],
    finish: impl Fn(W) -> W,
    out: &[Cell<W::Array>],
) {
    match out.len() {
        1 => first_pass::<S, W, 1>(simd, from, finish, out),
        2 => first_pass::<S, W, 2>(simd, from, finish, out),
        4 => first_pass::<S, W, 4>(simd, from, finish, out),
        8 => first_pass::<S, W, 8>(simd, from, finish, out),
        vectors => {
            first_pass::<S, W, 8>(simd, from, |x| x, out);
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
