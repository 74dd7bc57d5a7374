//! The polar transform without multipliers, which the encoder and the fast decoders share.

/// Turns (a, b) into (a + b, b).
#[inline]
pub fn xor_combine(word: &mut [u16]) {
    let (left, right) = word.split_at_mut(word.len() / 2);
    left.iter_mut().zip(right).for_each(|(a, b)| *a ^= *b);
}

/// Multiplies by the Kronecker power of [[1, 0], [1, 1]], which is its own inverse.
pub fn xor_transform(word: &mut [u16]) {
    let mut size = 2;
    if word.len() >= 4 {
        // The two shortest stages fit in one integer.
        for four in word.as_chunks_mut::<4>().0 {
            let mut packed = four.iter().rev().fold(0, |packed, &x| packed << 16 | u64::from(x));
            packed ^= packed >> 16 & 0x0000_ffff_0000_ffff;
            packed ^= packed >> 32;
            *four = [0, 16, 32, 48].map(|shift| (packed >> shift) as u16);
        }
        size = 8;
    }
    if word.len() >= 16 {
        word.as_chunks_mut::<8>().0.iter_mut().for_each(|node| xor_combine(node));
        word.as_chunks_mut::<16>().0.iter_mut().for_each(|node| xor_combine(node));
        size = 32;
    }
    while size <= word.len() {
        word.chunks_exact_mut(size).for_each(xor_combine);
        size *= 2;
    }
}
