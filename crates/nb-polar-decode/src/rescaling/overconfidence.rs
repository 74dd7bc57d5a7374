//! Tells, after decoding, that a frame's LLRs may be too large for `f32`, and by what factor to temper them.
//!
//! A transform resolves about 1e-8 of a row's total, and rounding decides between values below that. Two numbers show it:
//!
//! - The *cost* of the decoded word is ln P(the hard decisions) − ln P(that word). With true LLRs it is mostly below the
//!   frame's entropy, in nats. LLRs that are s times too large make the cost s times larger, and the entropy s times
//!   smaller.
//! - A *clash* is one over the probability of a row's best value, where two sources meet. Near 1e8 it is unresolved,
//!   whatever its cause. With true LLRs that is rare, but at a high SNR the decoder's own errors are rarer still.
//!
//! Only a *clean* frame is tempered: one of so little entropy that it is seldom lost. Any other claims little, and has
//! large clashes only once it is lost anyway.

use std::f64::consts::LN_2;

use nb_polar_code::Code;

/// Even two such clashes in a row stay within what `f32` resolves.
const HARMLESS_CLASH: f32 = 1e3;
const UNRESOLVED_CLASH: f32 = 3e6;
/// Its logarithm.
const UNRESOLVED_COST: f64 = 15.0;
const SUSPICIOUS_RATIO: f64 = 2.0;

/// Half the LLRs bring an unresolved clash within reach.
const MILDEST_FACTOR: f64 = 0.5;
const HARSHEST_FACTOR: f64 = 0.2;

/// The most entropy, in bits, that a clean frame has.
pub(super) fn clean_entropy(code: &Code) -> f32 {
    let checks = code.length().saturating_sub(code.k()) as f32;
    // A high rate has few checks, and each of them does less.
    3.5 + 0.7 * checks * (checks / code.length() as f32).sqrt()
}

/// The test for one clean frame.
#[derive(Clone, Copy)]
pub(crate) struct Overconfidence {
    /// Of the sent bits, in bits.
    pub(super) entropy: f32,
}

impl Overconfidence {
    /// For a decoder of one word. Most frames have no clash to speak of, and never pay for the cost.
    #[inline]
    pub fn after_clash(self, clash: f32, cost: impl FnOnce() -> f64) -> Option<f32> {
        let for_clash = (clash > UNRESOLVED_CLASH).then_some(MILDEST_FACTOR as f32);
        (clash > HARMLESS_CLASH).then(cost).and_then(|cost| self.by_cost(cost)).or(for_clash)
    }

    /// For a list, whose wrong paths always clash. `metric` is ln P(its answer), and `of_hard` ln P(the hard decisions).
    #[inline]
    pub fn after_search(self, metric: f64, of_hard: impl FnOnce() -> f64) -> Option<f32> {
        (-metric > UNRESOLVED_COST).then(of_hard).and_then(|of_hard| self.by_cost(of_hard - metric))
    }

    fn by_cost(self, cost: f64) -> Option<f32> {
        let entropy = LN_2 * f64::from(self.entropy.max(0.0));
        // Too much confidence costs less than too little, so this leaves the LLRs about twice too large.
        let factor = || (1.3 * (entropy / cost).sqrt()).clamp(HARSHEST_FACTOR, MILDEST_FACTOR) as f32;
        (cost > UNRESOLVED_COST + SUSPICIOUS_RATIO * entropy).then(factor)
    }
}
