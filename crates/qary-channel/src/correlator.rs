//! Cyclic correlation by FFT, with one sequence in each vector lane.
//!
//! The forward transform leaves its output in bit-reversed order and the inverse takes it so, which spares both the
//! shuffle. The base sequence is real, so real and imaginary parts can carry different sequences.

use std::f64::consts::TAU;

const LANES: usize = 8;
/// Sequences that are correlated at once.
pub(crate) const BATCH: usize = 2 * LANES;
/// One chip of each sequence of a batch: the real parts, then the imaginary parts.
pub(crate) type Column = [f32; BATCH];

type Complex = (f32, f32);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Correlator {
    /// e^(−πi·j/half) at index half + j, for each butterfly span `half`.
    twiddles: Vec<Complex>,
    /// The base sequence's conjugate spectrum over its length, in the forward transform's order.
    filter: Vec<Complex>,
}

impl Correlator {
    pub(crate) fn new(chips: &[f32]) -> Self {
        let twiddle = |index: usize| {
            let half = 1 << index.max(1).ilog2();
            let (sin, cos) = libm::sincos(-TAU * (index % half) as f64 / (2 * half) as f64);
            (cos as f32, sin as f32)
        };
        let mut correlator = Self { twiddles: (0..chips.len()).map(twiddle).collect(), filter: Vec::new() };
        let mut columns = vec![[0.0; BATCH]; chips.len()];
        for (column, chip) in columns.iter_mut().zip(chips) {
            column[0] = chip / chips.len() as f32;
        }
        correlator.forward(&mut columns, 1);
        correlator.filter = columns.iter().map(|column| (column[0], -column[LANES])).collect();
        correlator
    }

    /// Replaces each sequence y by Σ_i y[i]·chips[i − shift], indexed by shift.
    #[inline(always)]
    pub(crate) fn correlate(&self, columns: &mut [Column]) {
        self.forward(columns, 2);
        // The innermost butterflies have no twiddles, and are done in one pass with the filter.
        for ([a, b], [first, second]) in columns.as_chunks_mut().0.iter_mut().zip(self.filter.as_chunks().0) {
            let (sum, difference) = butterfly(*a, *b);
            (*a, *b) = butterfly(times(sum, *first), times(difference, *second));
        }
        let mut half = 2;
        while half < columns.len() {
            self.stage(
                columns,
                half,
                #[inline(always)]
                |a, b, (re, im)| butterfly(a, times(b, (re, -im))),
            );
            half *= 2;
        }
    }

    #[inline(always)]
    fn forward(&self, columns: &mut [Column], shortest_span: usize) {
        let mut half = columns.len() / 2;
        while half >= shortest_span {
            self.stage(
                columns,
                half,
                #[inline(always)]
                |a, b, twiddle| {
                    let (sum, difference) = butterfly(a, b);
                    (sum, times(difference, twiddle))
                },
            );
            half /= 2;
        }
    }

    #[inline(always)]
    fn stage(&self, columns: &mut [Column], half: usize, step: impl Fn(Column, Column, Complex) -> (Column, Column)) {
        let twiddles = &self.twiddles[half..2 * half];
        for block in columns.chunks_exact_mut(2 * half) {
            let (upper, lower) = block.split_at_mut(half);
            for ((a, b), &twiddle) in upper.iter_mut().zip(lower).zip(twiddles) {
                (*a, *b) = step(*a, *b, twiddle);
            }
        }
    }
}

#[inline(always)]
fn butterfly(mut a: Column, mut b: Column) -> (Column, Column) {
    for lane in 0..BATCH {
        (a[lane], b[lane]) = (a[lane] + b[lane], a[lane] - b[lane]);
    }
    (a, b)
}

#[inline(always)]
fn times(mut column: Column, (re, im): Complex) -> Column {
    for lane in 0..LANES {
        let (x, y) = (column[lane], column[LANES + lane]);
        (column[lane], column[LANES + lane]) = (x * re - y * im, x * im + y * re);
    }
    column
}
