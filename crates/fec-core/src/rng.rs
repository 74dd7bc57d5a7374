use std::convert::Infallible;

use fearless_simd::dispatch;
use rand::{Rng, SeedableRng, TryRng};
use rand_chacha::ChaCha8Rng;

use crate::chacha::{self, BATCH_WORDS, BLOCK_WORDS};
use crate::normal::{self, BLOCK};
use crate::simd::SimdLevel;
use crate::snr::Snr;

/// The random stream of one frame: ChaCha8, keyed by seed, SNR and frame index.
///
/// A frame depends on nothing else, so threads, machines and restarts cannot change it. It is a [`rand::Rng`] too.
#[derive(Clone, Debug)]
pub struct FrameRng {
    stream: ChaCha8Rng,
    script: Option<Script>,
}

/// The values that a steered generator hands out as its normal ones, and what it was asked for.
#[derive(Clone, Debug, Default)]
struct Script {
    normals: Vec<f32>,
    requests: Vec<usize>,
    handed_out: usize,
    /// Where the stream stood when the steering began. Only draws of other kinds move it on.
    stream_position: u128,
}

impl Script {
    fn hand_out(&mut self, values: &mut [f32]) {
        let left = self.normals.get(self.handed_out..).unwrap_or_default();
        let (given, beyond) = values.split_at_mut(left.len().min(values.len()));
        given.copy_from_slice(&left[..given.len()]);
        beyond.fill(0.0);
        self.handed_out += values.len();
        self.requests.push(values.len());
    }
}

impl FrameRng {
    /// The stream of frame number `frame`. The SNR is rounded to 1e-6 dB, so 0.1 + 0.2 and 0.3 are one point.
    pub fn new(seed: u64, snr: Snr, frame: u64) -> Self {
        Self::for_purpose(0, seed, snr, frame)
    }

    /// Like [`new`](Self::new), which is purpose 0. Other purposes give unrelated streams, so that a code is never
    /// measured on the noise that it was designed with.
    pub fn for_purpose(purpose: u64, seed: u64, snr: Snr, frame: u64) -> Self {
        let micro_db = (snr.db() * 1e6).round() as i64;
        let mut key = [0; 32];
        for (bytes, word) in key.chunks_exact_mut(8).zip([seed, micro_db as u64, frame, purpose]) {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        Self { stream: ChaCha8Rng::from_seed(key), script: None }
    }

    /// Makes [`fill_normal`](Self::fill_normal) hand out these values in order, and zeros after them.
    ///
    /// A channel that draws nothing else then sends its frame through noise of the caller's choosing. Steering again
    /// starts afresh, and reuses the memory.
    ///
    /// ```
    /// use fec_core::{FrameRng, Snr};
    ///
    /// let mut rng = FrameRng::new(1, Snr::from_db(0.0)?, 0);
    /// rng.steer(&[0.5, -7.0]);
    /// let mut noise = [1.0; 3];
    /// rng.fill_normal(&mut noise);
    /// assert_eq!((noise, rng.steered_requests()), ([0.5, -7.0, 0.0], Some(&[3][..])));
    /// rng.uniform();
    /// assert_eq!(rng.steered_requests(), None);
    /// # Ok::<(), fec_core::AwgnError>(())
    /// ```
    pub fn steer(&mut self, normals: &[f32]) {
        let script = self.script.get_or_insert_default();
        normals.clone_into(&mut script.normals);
        script.requests.clear();
        script.handed_out = 0;
        script.stream_position = self.stream.get_word_pos();
    }

    /// How many values each call of [`fill_normal`](Self::fill_normal) has asked for since [`steer`](Self::steer).
    ///
    /// `None` if the generator is not steered, or if anything but normal values was drawn from it.
    pub fn steered_requests(&self) -> Option<&[usize]> {
        let script = self.script.as_ref()?;
        (script.stream_position == self.stream.get_word_pos()).then_some(&script.requests)
    }

    /// A uniform value strictly between 0 and 1.
    pub fn uniform(&mut self) -> f64 {
        ((self.stream.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// Fills `bits` with fair zeros and ones.
    pub fn fill_bits(&mut self, bits: &mut [u8]) {
        const LOW_BITS: u64 = u64::from_le_bytes([1; 8]);
        let mut draw = || {
            let word = self.stream.next_u64();
            std::array::from_fn::<_, 8, _>(|shift| (word >> shift & LOW_BITS).to_le_bytes())
        };
        let (blocks, rest) = bits.as_chunks_mut::<64>();
        for block in blocks {
            block.copy_from_slice(draw().as_flattened());
        }
        if !rest.is_empty() {
            rest.copy_from_slice(&draw().as_flattened()[..rest.len()]);
        }
    }

    /// Fills `values` with standard normal values. They are made 64 at a time, so ask for many at once.
    pub fn fill_normal(&mut self, values: &mut [f32]) {
        match &mut self.script {
            Some(script) => script.hand_out(values),
            None => self.fill_normal_at(SimdLevel::best(), values),
        }
    }

    fn fill_normal_at(&mut self, level: SimdLevel, values: &mut [f32]) {
        // Below this many blocks, moving the stream on costs more than making its words in bulk saves.
        const FEW_BLOCKS: usize = 16;
        let (mut blocks, rest) = values.as_chunks_mut::<BLOCK>();
        if blocks.len() >= FEW_BLOCKS {
            self.fill_blocks_in_bulk(level, std::mem::take(&mut blocks));
        }
        let mut last = [[0.0; BLOCK]];
        for block in blocks.iter_mut().chain(last.iter_mut().filter(|_| !rest.is_empty())) {
            let mut bytes = [[0; 4]; BLOCK];
            self.stream.fill_bytes(bytes.as_flattened_mut());
            to_normals(level, &[bytes.map(u32::from_le_bytes)], std::slice::from_mut(block));
        }
        rest.copy_from_slice(&last[0][..rest.len()]);
    }

    fn fill_blocks_in_bulk(&mut self, level: SimdLevel, blocks: &mut [[f32; BLOCK]]) {
        const CHUNK_WORDS: usize = 4 * BATCH_WORDS;
        let (key, position) = (self.stream.get_seed(), self.stream.get_word_pos());
        // The stream may stand within one of ChaCha's blocks. So `words` starts with the block that it stands in, which
        // the chunk before has made, and the chunk's own blocks follow.
        let mut words = [0; BLOCK_WORDS + CHUNK_WORDS];
        let skipped = (position % BLOCK_WORDS as u128) as usize;
        words[skipped..BLOCK_WORDS].fill_with(|| self.stream.next_u32());
        let mut next_block = (position / BLOCK_WORDS as u128) as u64 + 1;
        for chunk in blocks.chunks_mut(CHUNK_WORDS / BLOCK) {
            let batches = words[BLOCK_WORDS..].as_chunks_mut().0;
            for batch in &mut batches[..(chunk.len() * BLOCK).div_ceil(BATCH_WORDS)] {
                dispatch!(level.to_fearless(), simd => chacha::batch(simd, &key, next_block, batch));
                next_block = next_block.wrapping_add((BATCH_WORDS / BLOCK_WORDS) as u64);
            }
            to_normals(level, words[skipped..].as_chunks().0, chunk);
            words.copy_within(CHUNK_WORDS.., 0);
        }
        self.stream.set_word_pos(position + (blocks.len() * BLOCK) as u128);
    }
}

fn to_normals(level: SimdLevel, words: &[[u32; BLOCK]], normals: &mut [[f32; BLOCK]]) {
    dispatch!(level.to_fearless(), simd => normal::blocks(simd, words, normals));
}

impl TryRng for FrameRng {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.stream.try_next_u32()
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.stream.try_next_u64()
    }

    #[inline]
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.stream.try_fill_bytes(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_draws_the_same_bits() {
        let draw = |level| {
            let mut values = vec![0.0; 10_001];
            FrameRng::new(3, Snr::from_db(1.0).unwrap(), 4).fill_normal_at(level, &mut values);
            values
        };
        for level in SimdLevel::available() {
            assert_eq!(draw(level), draw(SimdLevel::best()), "{}", level.name());
        }
    }

    #[test]
    fn many_normals_at_once_are_those_of_many_short_draws() {
        // Within a block, on its edge, and just before the low half of the block's number overflows.
        for position in [0, 5, 16, 63, (16 << 32) - 100] {
            for (length, level) in [1024, 1090, 2300].into_iter().zip(SimdLevel::available().into_iter().cycle()) {
                let mut bulk = FrameRng::new(3, Snr::from_db(1.0).unwrap(), 4);
                bulk.stream.set_word_pos(position);
                let (mut plain, mut values, mut expected) = (bulk.clone(), vec![0.0; length], vec![0.0; length]);
                bulk.fill_normal_at(level, &mut values);
                expected.chunks_mut(BLOCK).for_each(|block| plain.fill_normal(block));
                assert_eq!((values, bulk.uniform()), (expected, plain.uniform()), "{length} from {position}");
            }
        }
    }
}
