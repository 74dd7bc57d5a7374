//! The polar transform without multipliers, which the encoder and the fast decoders share.

/// One stage of [`xor_transform`]: turns the halves (a, b) of `word` into (a + b, b). Its length is a power of two.
#[inline(always)]
pub fn xor_combine(word: &mut [u16]) {
    #[inline(always)]
    fn in_blocks<const N: usize>(word: &mut [u16]) {
        let (left, right) = word.split_at_mut(word.len() / 2);
        for (a, b) in left.as_chunks_mut::<N>().0.iter_mut().zip(right.as_chunks::<N>().0) {
            *a = std::array::from_fn(|i| a[i] ^ b[i]);
        }
    }
    match word.len() {
        2 => in_blocks::<1>(word),
        4 => in_blocks::<2>(word),
        8 => in_blocks::<4>(word),
        _ => in_blocks::<8>(word),
    }
}

/// Multiplies `word`, whose length is a power of two, by the Kronecker power of `[[1, 0], [1, 1]]`.
///
/// This is the polar transform with α = β = 1. It is its own inverse.
pub fn xor_transform(word: &mut [u16]) {
    /// The two shortest stages fit in one integer.
    #[inline(always)]
    fn two_stages(four: &[u16; 4]) -> u64 {
        let packed = (0..4).fold(0, |packed, i| packed | u64::from(four[i]) << (16 * i));
        let pairs = packed ^ (packed >> 16 & 0x0000_ffff_0000_ffff);
        pairs ^ pairs >> 32
    }
    /// The stages within each group of `N` fours.
    #[inline(always)]
    fn in_groups<const N: usize>(word: &mut [u16], later_stages: impl Fn([u64; N]) -> [u64; N]) {
        for group in word.as_chunks_mut::<4>().0.as_chunks_mut::<N>().0 {
            let fours = later_stages(std::array::from_fn(|i| two_stages(&group[i])));
            *group = fours.map(|four| std::array::from_fn(|i| (four >> (16 * i)) as u16));
        }
    }
    match word.len() {
        2 => xor_combine(word),
        4 => in_groups(word, |[a]| [a]),
        8 => in_groups(word, |[a, b]| [a ^ b, b]),
        _ => in_groups(word, |[a, b, c, d]| [a ^ b ^ c ^ d, b ^ d, c ^ d, d]),
    }
    let mut size = 32;
    while size <= word.len() {
        word.chunks_exact_mut(size).for_each(xor_combine);
        size *= 2;
    }
}
