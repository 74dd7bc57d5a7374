//! Cyclic correlation by FFT, laid out so that it needs no shuffle.
//!
//! Cut into blocks of 8 chips, the correlation is cyclic in the block index. An FFT over the blocks, with a block in
//! each vector, therefore leaves one 8 × 8 matrix product for each frequency. The forward transform gives frequencies
//! in bit-reversed order, and the inverse takes them so. The base sequence is real, so the real and the imaginary
//! part carry two received sequences at once.

use std::f64::consts::TAU;

use crate::tables::vectorize_inside;

pub(crate) const LANES: usize = 8;
/// A block of chips of one sequence, then the same block of another: real and imaginary parts.
pub(crate) type Block = [f32; 2 * LANES];

type Complex = (f32, f32);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Correlator {
    /// e^(−πi·j/half) at index half + j, for each butterfly span `half`.
    twiddles: Vec<Complex>,
    /// For each frequency and each input lane, what it adds to the output lanes.
    matrices: Vec<[Block; LANES]>,
}

impl Correlator {
    /// For a base sequence of 8, 16, 32 … chips.
    pub(crate) fn new(chips: &[f32]) -> Self {
        let count = chips.len() / LANES;
        let twiddle = |index: usize| {
            let half = 1 << index.max(1).ilog2();
            let (sin, cos) = libm::sincos(-TAU * (index % half) as f64 / (2 * half) as f64);
            (cos as f32, sin as f32)
        };
        let mut correlator = Self { twiddles: (0..count).map(twiddle).collect(), matrices: Vec::new() };
        let mut matrices = vec![[[0.0; 2 * LANES]; LANES]; count];
        for input in 0..LANES {
            let mut response = vec![[0.0; 2 * LANES]; count];
            for shift in 0..chips.len() {
                response[shift / LANES][shift % LANES] =
                    chips[(input + chips.len() - shift) % chips.len()] / count as f32;
            }
            correlator.forward(&mut response);
            matrices.iter_mut().zip(response).for_each(|(matrix, block)| matrix[input] = block);
        }
        correlator.matrices = matrices;
        correlator
    }

    /// Replaces each sequence y by Σ_i y\[i\]·chips\[i − shift\], indexed by shift. Takes any number of pairs.
    #[inline(always)]
    pub(crate) fn correlate(&self, blocks: &mut [Block]) {
        self.forward(blocks);
        for pair in blocks.chunks_exact_mut(self.matrices.len()) {
            for (block, matrix) in pair.iter_mut().zip(&self.matrices) {
                vectorize_inside();
                let mut sum = times(matrix[0], (block[0], block[LANES]));
                for lane in 1..LANES {
                    (sum, _) = butterfly(sum, times(matrix[lane], (block[lane], block[LANES + lane])));
                }
                *block = sum;
            }
        }
        for stage in 0..self.twiddles.len().ilog2() {
            self.stage(
                blocks,
                1 << stage,
                #[inline(always)]
                |a, b, (re, im)| butterfly(a, times(b, (re, -im))),
            );
        }
    }

    #[inline(always)]
    fn forward(&self, blocks: &mut [Block]) {
        for stage in (0..self.twiddles.len().ilog2()).rev() {
            self.stage(
                blocks,
                1 << stage,
                #[inline(always)]
                |a, b, twiddle| {
                    let (sum, difference) = butterfly(a, b);
                    (sum, times(difference, twiddle))
                },
            );
        }
    }

    #[inline(always)]
    fn stage(&self, blocks: &mut [Block], half: usize, step: impl Fn(Block, Block, Complex) -> (Block, Block)) {
        for group in blocks.chunks_exact_mut(2 * half) {
            let (upper, lower) = group.split_at_mut(half);
            // The first twiddle is 1.
            (upper[0], lower[0]) = butterfly(upper[0], lower[0]);
            for ((a, b), &twiddle) in upper[1..].iter_mut().zip(&mut lower[1..]).zip(&self.twiddles[half + 1..]) {
                vectorize_inside();
                (*a, *b) = step(*a, *b, twiddle);
            }
        }
    }
}

#[inline(always)]
fn butterfly(mut a: Block, mut b: Block) -> (Block, Block) {
    for lane in 0..2 * LANES {
        (a[lane], b[lane]) = (a[lane] + b[lane], a[lane] - b[lane]);
    }
    (a, b)
}

#[inline(always)]
fn times(mut block: Block, (re, im): Complex) -> Block {
    for lane in 0..LANES {
        let (x, y) = (block[lane], block[LANES + lane]);
        (block[lane], block[LANES + lane]) = (x * re - y * im, x * im + y * re);
    }
    block
}
