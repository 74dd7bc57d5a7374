//! What the exact tree and the fast one have in common.

use crate::frame::Frame;
use crate::rescaling::Overconfidence;

/// The recursion that SC, SC-flip and the genies share. A loaded frame can be decoded many times.
pub(crate) trait Tree: Send {
    type Real: Copy + PartialOrd + Into<f64>;

    fn load(&mut self, frame: Frame<'_>);

    /// Takes `u[..given]` as decided, and decides the rest.
    fn decode(&mut self, given: usize, u: &mut [u16]);

    /// After `decode`: a factor for the frame's LLRs, if they were too large for this tree's arithmetic.
    fn tempering(&self, _: Overconfidence) -> Option<f32> {
        None
    }

    /// Whether `inspect` is to hide the ties that only rounding makes. SC-flip would spend all its flips on them.
    fn hide_false_ties(&mut self, _: bool) {}

    /// Has `decide` choose each wanted u_i from P(u_i | y, u before i). The other symbols are taken from `u`.
    fn inspect(
        &mut self,
        u: &mut [u16],
        wanted: impl Fn(usize) -> bool,
        decide: impl FnMut(usize, &[Self::Real]) -> u16,
    );
}

/// The paper's hard decision: the likeliest value of a symbol with `info_bits` free bits.
pub(crate) fn likeliest_allowed<T: PartialOrd>(pmf: &[T], info_bits: u8) -> u16 {
    (1..1 << info_bits).fold(0, |best, value| if pmf[value] > pmf[best] { value } else { best }) as u16
}
