//! The constants and masks that all row kernels share.

/// Added to every product, so that no row becomes all zero and no product of two entries is denormal.
pub(super) const TINY: f32 = 1e-18;

/// The least probability that an inverse transform returns: just under its rounding noise.
pub(super) const NOISE_FLOOR: f32 = 1e-9;

/// Up to 64 like operations: for each bit i of `mask`, rows `a + i` and `b + i` give row `out + i`.
#[derive(Clone, Copy, Debug)]
pub struct Batch {
    /// The first row of the first input.
    pub a: usize,
    /// The first row of the second input.
    pub b: usize,
    /// The first row of the result.
    pub out: usize,
    /// Which of the 64 operations to do.
    pub mask: u64,
}

/// The positions of the ones in `mask`, lowest first.
#[inline(always)]
pub(super) fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        position
    })
}

/// One more than the position of the highest one in `mask`.
#[inline(always)]
pub(super) fn span(mask: u64) -> usize {
    (u64::BITS - mask.leading_zeros()) as usize
}

/// A PMF, seen from one of its symbols, the *favourite*.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Peak {
    /// The favourite's entry, with the row's scale.
    pub height: f32,
    /// The sum of all other entries, over the favourite's.
    pub odds: f32,
}
