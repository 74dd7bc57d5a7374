//! Messages as *odds*, P(1)/P(0). Their rules are exact, and need no logarithm:
//!
//! ```text
//! check node:  (a + b) / (1 + a·b)        variable node:  a·b
//! ```

use fearless_simd::{f32x8, prelude::*};

/// Odds are kept between this and its inverse, so that a product of two stays within `f32`. It is an LLR of 41.
const LEAST: f32 = 1e-18;

#[inline(always)]
pub(super) fn bounded<S: Simd>(odds: f32x8<S>) -> f32x8<S> {
    odds.max(LEAST).min(LEAST.recip())
}

#[inline(always)]
pub(super) fn check_node<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> f32x8<S> {
    (a + b) / a.mul_add(b, 1.0)
}
