//! The ChaCha8 stream in bulk: the words of `rand_chacha`'s `ChaCha8Rng`, and several times as fast with wide vectors.
//!
//! That generator makes four blocks at once, and mostly waits for its own results. Here each lane of a vector works on
//! a block of its own, so the quarter-rounds of a round run side by side.

use fearless_simd::prelude::*;

/// Words in a block.
pub(crate) const BLOCK_WORDS: usize = 16;
/// The words of the blocks that the widest vector makes at once.
pub(crate) const BATCH_WORDS: usize = 16 * BLOCK_WORDS;

/// Writes the blocks from number `first` on, of stream 0.
#[inline(always)]
pub(crate) fn batch<S: Simd>(simd: S, key: &[u8; 32], mut first: u64, out: &mut [u32; BATCH_WORDS]) {
    let (mut start, lanes) = ([S::u32s::splat(simd, 0); BLOCK_WORDS], S::u32s::LEN);
    let (constants, key) = (b"expand 32-byte k".as_chunks().0, key.as_chunks().0);
    for (i, word) in start[..12].iter_mut().enumerate() {
        *word = S::u32s::splat(simd, u32::from_le_bytes(if i < 4 { constants[i] } else { key[i - 4] }));
    }
    for out in out.chunks_exact_mut(lanes * BLOCK_WORDS) {
        // The block's number has 64 bits.
        start[12] = S::u32s::from_fn(simd, |lane| lane as u32) + first as u32;
        let high = S::u32s::splat(simd, (first >> 32) as u32);
        start[13] = start[12].simd_lt(first as u32).select(high + 1, high);
        first = first.wrapping_add(lanes as u64);

        let mut x = start;
        two_rounds::<S>(&mut x);
        two_rounds::<S>(&mut x);
        two_rounds::<S>(&mut x);
        two_rounds::<S>(&mut x);
        for word in 0..BLOCK_WORDS {
            x[word] += start[word];
        }
        // Each interleaving moves one bit of a word's number from the top of its index to the bottom.
        let by_block = interleaved::<S>(interleaved::<S>(interleaved::<S>(interleaved::<S>(x))));
        for (words, out) in by_block.iter().zip(out.chunks_exact_mut(lanes)) {
            words.store_slice(out);
        }
    }
}

/// Mixes the four columns of the state, and then its four diagonals.
#[inline(always)]
fn two_rounds<S: Simd>(x: &mut [S::u32s; BLOCK_WORDS]) {
    quarter_rounds::<S>(x, [0, 4, 8, 12], [1, 5, 9, 13]);
    quarter_rounds::<S>(x, [2, 6, 10, 14], [3, 7, 11, 15]);
    quarter_rounds::<S>(x, [0, 5, 10, 15], [1, 6, 11, 12]);
    quarter_rounds::<S>(x, [2, 7, 8, 13], [3, 4, 9, 14]);
}

/// Two at a time keep the processor busy, and fit in its registers.
#[inline(always)]
fn quarter_rounds<S: Simd>(x: &mut [S::u32s; BLOCK_WORDS], first: [usize; 4], second: [usize; 4]) {
    macro_rules! step {
        ($sum:literal += $added:literal, $mixed:literal rotated by $bits:literal) => {
            for i in 0..2 {
                let words = if i == 0 { first } else { second };
                x[words[$sum]] += x[words[$added]];
                let mixed = x[words[$mixed]] ^ x[words[$sum]];
                x[words[$mixed]] = (mixed << $bits) | (mixed >> (32 - $bits));
            }
        };
    }
    step!(0 += 1, 3 rotated by 16);
    step!(2 += 3, 1 rotated by 12);
    step!(0 += 1, 3 rotated by 8);
    step!(2 += 3, 1 rotated by 7);
}

/// Takes the words of the two halves of `x` in turn.
#[inline(always)]
fn interleaved<S: Simd>(x: [S::u32s; BLOCK_WORDS]) -> [S::u32s; BLOCK_WORDS] {
    let mut out = x;
    for pair in 0..BLOCK_WORDS / 2 {
        (out[2 * pair], out[2 * pair + 1]) = x[pair].interleave(x[pair + BLOCK_WORDS / 2]);
    }
    out
}
