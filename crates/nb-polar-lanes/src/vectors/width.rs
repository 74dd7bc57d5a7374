//! The two ways to hold a cost in a lane: as a byte, or as an `f32`.
//!
//! A cost is never negative, and such floats are ordered as the integers that their bits spell. So a vector of costs is
//! always one of unsigned integers. It is compared, selected and counted as that, and only sums need to know better.

use std::ops::Neg;

use fearless_simd::prelude::*;

use super::bytes::{ByteRanking, ByteReader};
use super::floats::{FloatRanking, FloatReader};
use super::input::Reader;
use super::paths::Ranking;

/// A way to hold costs, on one instruction set.
pub(super) trait Width: Copy + Send + 'static {
    type Simd: Simd;
    /// An unsigned integer in each lane: a cost, a value of a symbol, or a count.
    type Vector: SimdInt<Self::Simd, Element: Into<u32>, ByteVector = <Self::Simd as Simd>::u8s>;
    /// The difference of two costs in each lane. One that is not negative has the bits of that cost.
    type Signed: SimdBase<Self::Simd, Mask = Mask<Self>, ByteVector = <Self::Simd as Simd>::u8s>
        + Neg<Output = Self::Signed>;
    type Reader: Reader<Self>;
    type Ranking: Ranking<Self>;

    const IS_BYTES: bool;

    fn simd(self) -> Self::Simd;

    /// The integer that holds a cost, and the reverse.
    fn encode(cost: f64) -> u32;
    fn decode(integer: u32) -> f64;

    /// The low bits of `integer`, in each lane.
    fn splat(self, integer: u32) -> Self::Vector;

    /// A byte saturates.
    fn add(a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn add_signed(a: Self::Signed, b: Self::Signed) -> Self::Signed;

    /// `b` is at most `a`.
    fn subtract(a: Self::Vector, b: Self::Vector) -> Self::Vector;

    #[inline(always)]
    fn cost(self, cost: f64) -> Self::Vector {
        self.splat(Self::encode(cost))
    }

    /// The lanes that have a 1 in `lanes`.
    #[inline(always)]
    fn mask(self, lanes: u64) -> Mask<Self> {
        Mask::<Self>::from_bitmask(self.simd(), lanes)
    }

    /// Compiles `work`, which must be `#[inline(always)]`, for the instruction set.
    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        self.simd().vectorize(work)
    }
}

pub(super) type Mask<W> = <<W as Width>::Vector as SimdBase<<W as Width>::Simd>>::Mask;

/// Integer costs of up to 8 bits.
#[derive(Clone, Copy)]
pub(super) struct Bytes<S>(pub S);

impl<S: Simd> Width for Bytes<S> {
    type Simd = S;
    type Vector = S::u8s;
    type Signed = S::i8s;
    type Reader = ByteReader<S>;
    type Ranking = ByteRanking<S>;

    const IS_BYTES: bool = true;

    #[inline(always)]
    fn simd(self) -> S {
        self.0
    }

    fn encode(cost: f64) -> u32 {
        cost as u32
    }

    fn decode(integer: u32) -> f64 {
        integer.into()
    }

    #[inline(always)]
    fn splat(self, integer: u32) -> S::u8s {
        S::u8s::splat(self.0, integer as u8)
    }

    #[inline(always)]
    fn add(a: S::u8s, b: S::u8s) -> S::u8s {
        a.saturating_add(b)
    }

    #[inline(always)]
    fn add_signed(a: S::i8s, b: S::i8s) -> S::i8s {
        a.saturating_add(b)
    }

    #[inline(always)]
    fn subtract(a: S::u8s, b: S::u8s) -> S::u8s {
        a - b
    }
}

/// Costs in floating point, and wider integer ones, which `f32` holds exactly below 2²⁴.
#[derive(Clone, Copy)]
pub(super) struct Floats<S>(pub S);

impl<S: Simd> Width for Floats<S> {
    type Simd = S;
    type Vector = S::u32s;
    type Signed = S::f32s;
    type Reader = FloatReader<S>;
    type Ranking = FloatRanking<S>;

    const IS_BYTES: bool = false;

    #[inline(always)]
    fn simd(self) -> S {
        self.0
    }

    fn encode(cost: f64) -> u32 {
        (cost as f32).to_bits()
    }

    fn decode(integer: u32) -> f64 {
        f32::from_bits(integer).into()
    }

    #[inline(always)]
    fn splat(self, integer: u32) -> S::u32s {
        S::u32s::splat(self.0, integer)
    }

    #[inline(always)]
    fn add(a: S::u32s, b: S::u32s) -> S::u32s {
        (S::f32s::from_bits(a) + S::f32s::from_bits(b)).to_bits()
    }

    #[inline(always)]
    fn add_signed(a: S::f32s, b: S::f32s) -> S::f32s {
        a + b
    }

    #[inline(always)]
    fn subtract(a: S::u32s, b: S::u32s) -> S::u32s {
        (S::f32s::from_bits(a) - S::f32s::from_bits(b)).to_bits()
    }
}
