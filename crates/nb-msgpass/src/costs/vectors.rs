//! Byte vectors of 16, 32 or 64 lanes, seen as blocks of 16.
//!
//! A block is what one byte shuffle reaches on every processor. So a *shift*, which moves entry x of a row to x ^ s,
//! has two parts: the high bits of s choose which block is loaded, and its low four bits shuffle that block.

use fearless_simd::{prelude::*, u8x16, u8x32, u8x64};

/// Entries in a block.
pub(super) const BLOCK: usize = 16;
pub(super) type Block = [u8; BLOCK];

/// The entries of the longest row.
pub(super) const MAX_WIDTH: usize = 256;

/// A row in registers. Only the first `Q / V::LEN` vectors are used, and the compiler drops the rest.
pub(super) type Registers<V> = [V; MAX_WIDTH / BLOCK];

/// Starts its content on a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Line<T>(pub T);

/// For each s below 16, the shuffle that shifts by s, repeated to fill the widest vector.
static SHIFTS: Line<[[u8; 64]; BLOCK]> = {
    let mut shuffles = [[0; 64]; BLOCK];
    let mut i = 0;
    while i < 64 * BLOCK {
        shuffles[i / 64][i % 64] = (((i / 64) ^ i) % BLOCK) as u8;
        i += 1;
    }
    Line(shuffles)
};

/// The greatest limit that [`Vector::at_most`] takes.
pub(super) const MAX_LIMIT: u8 = 127;

pub(super) trait Vector<S: Simd>: SimdInt<S, Element = u8, ByteVector = Self, Block = u8x16<S>> {
    const BLOCKS: usize = Self::LEN / BLOCK;

    fn from_blocks(simd: S, block: impl Fn(usize) -> Block) -> Self;

    /// Exchanges each block i with block i ^ `distance`, which is below `BLOCKS`.
    fn swap_blocks(self, distance: usize) -> Self;

    /// Vector `i` of a row.
    #[inline(always)]
    fn load(simd: S, row: &[u8], i: usize) -> Self {
        Self::from_slice(simd, &row[i * Self::LEN..][..Self::LEN])
    }

    #[inline(always)]
    fn store(self, row: &mut [u8], i: usize) {
        self.store_slice(&mut row[i * Self::LEN..][..Self::LEN]);
    }

    /// Lane i becomes lane `lanes[i]` of its own block.
    #[inline(always)]
    fn shuffle(self, lanes: Self) -> Self {
        self.swizzle_dyn_within_blocks(lanes)
    }

    /// Shifts each block by the low four bits of `shift`.
    #[inline(always)]
    fn shift_blocks(self, shift: usize) -> Self {
        self.shuffle(Self::load(self.token(), &SHIFTS.0[shift % BLOCK], 0))
    }

    /// Vector `i` of a row that is shifted by `shift`.
    #[inline(always)]
    fn load_shifted<const Q: usize>(simd: S, row: &[u8; Q], i: usize, shift: usize) -> Self {
        let start = |block: usize| ((i * Self::BLOCKS + block) * BLOCK) ^ (shift & (Q - BLOCK));
        Self::from_blocks(simd, inlined!(|block| block_at(row, start(block)))).shift_blocks(shift)
    }

    /// The least entry of each block, in all its lanes.
    #[inline(always)]
    fn least_of_blocks(self) -> Self {
        let least = self.min(self.shift_blocks(8));
        let least = least.min(least.shift_blocks(4));
        // A shift by 2 would serve too, but compiles to two instructions.
        let least = least.min(least.shift_blocks(3));
        least.min(least.shift_blocks(1))
    }

    /// The least entry, in all lanes.
    #[inline(always)]
    fn least(self) -> Self {
        let least = if Self::BLOCKS > 2 { self.min(self.swap_blocks(2)) } else { self };
        if Self::BLOCKS > 1 { least.min(least.swap_blocks(1)) } else { least }.least_of_blocks()
    }

    /// Whether these least sums of variable nodes, or their OR, are all below 128.
    ///
    /// A saturated cost is too low, and each least sum that is taken off brings it nearer to winning.
    #[inline(always)]
    fn is_mild(self) -> bool {
        self.simd_ge(128).to_bitmask() == 0
    }

    /// A bit for each lane that is at most `limit`: the top bit of 128 + `limit` less the lane.
    #[inline(always)]
    fn at_most(self, limit: u8) -> u64 {
        Self::splat(self.token(), 128 | limit).saturating_sub(self).simd_ge(128).to_bitmask()
    }
}

#[inline(always)]
pub(super) fn block_at(bytes: &[u8], start: usize) -> Block {
    bytes[start..start + BLOCK].as_chunks().0[0]
}

impl<S: Simd> Vector<S> for u8x16<S> {
    #[inline(always)]
    fn from_blocks(simd: S, block: impl Fn(usize) -> Block) -> Self {
        Self::load_array(simd, block(0))
    }

    #[inline(always)]
    fn swap_blocks(self, _: usize) -> Self {
        self
    }
}

impl<S: Simd> Vector<S> for u8x32<S> {
    #[inline(always)]
    fn from_blocks(simd: S, block: impl Fn(usize) -> Block) -> Self {
        u8x16::load_array(simd, block(0)).combine(u8x16::load_array(simd, block(1)))
    }

    #[inline(always)]
    fn swap_blocks(self, distance: usize) -> Self {
        let (low, high) = self.split();
        if distance & 1 == 0 { self } else { high.combine(low) }
    }
}

impl<S: Simd> Vector<S> for u8x64<S> {
    #[inline(always)]
    #[allow(clippy::redundant_closure, reason = "a call through a reference might not be inlined")]
    fn from_blocks(simd: S, block: impl Fn(usize) -> Block) -> Self {
        u8x32::from_blocks(simd, inlined!(|i| block(i))).combine(u8x32::from_blocks(simd, inlined!(|i| block(i + 2))))
    }

    #[inline(always)]
    fn swap_blocks(self, distance: usize) -> Self {
        let (low, high) = self.split();
        let (low, high) = (low.swap_blocks(distance), high.swap_blocks(distance));
        if distance & 2 == 0 { low.combine(high) } else { high.combine(low) }
    }
}
