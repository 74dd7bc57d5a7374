//! Arithmetic on one path's LLRs, in loops that the compiler vectorises.

use std::f32::consts::LN_2;

use crate::plan::MAX_FORKING_SIZE;

const SIGN: u32 = 1 << 31;
const LANES: usize = 8;

#[inline(always)]
fn positive_part(x: f32) -> f32 {
    if x > 0.0 { x } else { 0.0 }
}

/// ln(1 + e^−x) for x ≥ 0, to within 0.02, with the right value and slope at 0.
#[inline(always)]
fn correction(x: f32) -> f32 {
    let t = positive_part(1.0 - x * (0.125 / LN_2));
    (t * t) * (t * t) * LN_2
}

/// Sets `out[i] = rule(a[i], b[i], c[i])`, for a length that is a power of two.
#[inline(always)]
fn combine<A: Copy, B: Copy, C: Copy, T: Copy>(a: &[A], b: &[B], c: &[C], out: &mut [T], rule: impl Fn(A, B, C) -> T) {
    // Copies cannot overlap the output, so each becomes one vector with no check at run time.
    macro_rules! by_chunks_of {
        ($width:expr) => {{
            let inputs = a.as_chunks::<$width>().0.iter().zip(b.as_chunks::<$width>().0).zip(c.as_chunks::<$width>().0);
            for (out, ((&a, &b), &c)) in out.as_chunks_mut::<$width>().0.iter_mut().zip(inputs) {
                // Keeps the compiler from vectorising across chunks, which takes many shuffles.
                std::hint::black_box(());
                for lane in 0..$width {
                    out[lane] = rule(a[lane], b[lane], c[lane]);
                }
            }
        }};
    }
    match out.len() {
        ..=2 => by_chunks_of!(1),
        4 => by_chunks_of!(4),
        8 => by_chunks_of!(8),
        _ => by_chunks_of!(16),
    }
}

/// The LLRs of a ⊕ b: min-sum with its two correction terms.
#[inline(always)]
pub(crate) fn check_node(parent: &[f32], child: &mut [f32]) {
    let (first, second) = parent.split_at(child.len());
    combine(
        first,
        second,
        second,
        child,
        #[inline(always)]
        |a, b, _| {
            let (x, y) = (a.abs(), b.abs());
            let least = if x < y { x } else { y };
            let magnitude = least + (correction(x + y) - correction((x - y).abs()));
            f32::from_bits(magnitude.to_bits() ^ (a.to_bits() ^ b.to_bits()) & SIGN)
        },
    );
}

/// The LLRs of b, once a ⊕ b is known to be `sums`.
#[inline(always)]
pub(crate) fn variable_node(parent: &[f32], sums: &[u8], child: &mut [f32]) {
    let (first, second) = parent.split_at(child.len());
    combine(first, second, sums, child, |a, b, sum| b + f32::from_bits(a.to_bits() ^ u32::from(sum) << 31));
}

/// (left ⊕ right, right).
#[inline(always)]
pub(crate) fn merge(left: &[u8], right: &[u8], parent: &mut [u8]) {
    let (first, second) = parent.split_at_mut(right.len());
    combine(left, right, right, first, |a, b, _| a ^ b);
    combine(right, right, right, second, |b, _, _| b);
}

#[inline(always)]
pub(crate) fn hard_decisions(llrs: &[f32], bits: &mut [u8]) {
    combine(llrs, llrs, llrs, bits, |llr, _, _| (llr.to_bits() >> 31) as u8);
}

/// Sums in a fixed order that suits vectors, so every instruction set gives the same result.
#[inline(always)]
fn sum(llrs: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    let (vectors, rest) = llrs.as_chunks::<LANES>();
    if vectors.is_empty() {
        return rest.iter().map(|&llr| term(llr)).sum();
    }
    let mut sums = [0.0; LANES];
    for vector in vectors {
        for lane in 0..LANES {
            sums[lane] += term(vector[lane]);
        }
    }
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

/// −ln P(every bit is its hard decision).
#[inline(always)]
pub(crate) fn hard_decision_cost(llrs: &[f32]) -> f32 {
    sum(llrs, |llr| correction(llr.abs()))
}

/// −ln P(every bit is 0), for `sign` = 1, or −ln P(every bit is 1), for `sign` = −1.
#[inline(always)]
pub(crate) fn constant_cost(llrs: &[f32], sign: f32) -> f32 {
    sum(llrs, |llr| correction(llr.abs()) + positive_part(-sign * llr))
}

/// Whether the hard decisions hold an odd number of ones.
#[inline(always)]
pub(crate) fn is_odd(llrs: &[f32]) -> bool {
    llrs.iter().fold(0, |all, llr| all ^ llr.to_bits()) & SIGN != 0
}

/// A bit's |LLR| with its place in the lowest mantissa bits, so that one integer minimum finds both.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WeakBit(u32);

impl WeakBit {
    const PLACE: u32 = MAX_FORKING_SIZE as u32 - 1;

    /// The least reliable bit, or the next one `after` another.
    #[inline(always)]
    pub(crate) fn find(llrs: &[f32], after: Option<Self>) -> Self {
        // The subtraction wraps the bits found before to the top of the range.
        let least = after.map_or(0, |bit| bit.0.wrapping_add(1));
        let mut found = u32::MAX;
        for (place, llr) in llrs.iter().enumerate() {
            found = found.min((llr.abs().to_bits() & !Self::PLACE | place as u32).wrapping_sub(least));
        }
        Self(found.wrapping_add(least))
    }

    #[inline(always)]
    pub(crate) fn place(self) -> usize {
        (self.0 & Self::PLACE) as usize
    }

    #[inline(always)]
    pub(crate) fn flip_cost(self) -> f32 {
        f32::from_bits(self.0 & !Self::PLACE)
    }
}

/// Multiplies by the polar transform, which is its own inverse. The length is a power of two, 8 or more.
#[inline(always)]
pub(crate) fn transform(bits: &mut [u8]) {
    let (words, _) = bits.as_chunks_mut::<8>();
    for bytes in words.iter_mut() {
        let mut word = u64::from_le_bytes(*bytes);
        word ^= word >> 8 & 0x00ff_00ff_00ff_00ff;
        word ^= word >> 16 & 0x0000_ffff_0000_ffff;
        *bytes = (word ^ word >> 32).to_le_bytes();
    }
    for stage in 0..words.len().ilog2() {
        for block in words.chunks_exact_mut(2 << stage) {
            let (first, second) = block.split_at_mut(1 << stage);
            for (a, b) in first.iter_mut().zip(second) {
                *a = (u64::from_ne_bytes(*a) ^ u64::from_ne_bytes(*b)).to_ne_bytes();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn check_node_is_close_to_the_tanh_rule() {
        let grid = || (-60..=60).map(|step| step as f32 * 0.2);
        for (a, b) in grid().flat_map(|a| grid().map(move |b| (a, b))) {
            let mut fast = [0.0];
            check_node(&[a, b], &mut fast);
            let exact = 2.0 * ((f64::from(a) / 2.0).tanh() * (f64::from(b) / 2.0).tanh()).atanh();
            assert!((f64::from(fast[0]) - exact).abs() < 0.02, "{a} {b}");
        }
    }
}
