//! The first check and variable nodes, straight from bit LLRs and with no transform.
//!
//! A symbol's PMF and spectrum are both products over its bits. The products over each half of the bits go into a
//! small table, so a vector of a row is the product of two table entries, whatever the multiplier and the shift.

use fearless_simd::{dispatch, f32x8, prelude::*};
use gf2m::Field;

use super::bit_maps::{BitMaps, LinearMaps, MAX_TABLE, STEPS_PER_VECTOR};
use super::{Batch, Kernels, Rows, TINY, ones};
use crate::SimdLevel;
use crate::exp::exp;
use crate::hadamard::LANES;

/// Larger LLRs would give odds below `TINY`.
const LLR_LIMIT: f32 = 41.0;

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Aligned<T>(T);

/// Entry `form` is 1 in the lanes where that form is 0; entry `form + LANES` is its complement.
static EVEN_LANES: Aligned<[[f32; LANES]; 2 * LANES]> = {
    let mut table = [[0.0; LANES]; 2 * LANES];
    let mut i = 0;
    while i < 2 * LANES * LANES {
        let (form, lane) = (i / LANES, i % LANES);
        table[form][lane] = ((form & (lane | LANES)).count_ones() % 2 == 0) as u8 as f32;
        i += 1;
    }
    Aligned(table)
};

/// The products over half of a symbol's bits. The spare vector lets any byte index it unchecked.
type Table = Aligned<[f32; (MAX_TABLE + 1) * LANES]>;

/// One frame of LLRs, as PMFs of x where position j sends `scales[j]`·x.
pub struct BitLayer {
    level: SimdLevel,
    field_bits: usize,
    vectors: usize,
    maps: BitMaps,
    /// The LLRs, padded with certain zeros for fields smaller than a vector, and up to a whole vector.
    padded: Vec<f32>,
    /// e^−|LLR| for each bit.
    odds: Vec<f32>,
    /// tanh(LLR/2) for each bit.
    biases: Vec<f32>,
    /// The hard decisions, eight to a byte.
    signs: Vec<u8>,
    hard: Vec<u16>,
    tables: Box<[[Table; 2]; 2]>,
}

#[inline(always)]
fn bits_for(vectors: usize) -> usize {
    (vectors * LANES).ilog2() as usize
}

impl BitLayer {
    pub fn new(level: SimdLevel, field: &Field, scales: &[u16]) -> Self {
        let vectors = field.order().div_ceil(LANES);
        let bits = bits_for(vectors);
        let length = (scales.len() * bits).next_multiple_of(LANES);
        Self {
            level,
            field_bits: field.bits() as usize,
            vectors,
            maps: BitMaps::new(field, scales, bits),
            padded: vec![LLR_LIMIT; length],
            odds: vec![0.0; length],
            biases: vec![0.0; length],
            signs: vec![0; length / LANES + 4],
            hard: vec![0; scales.len()],
            tables: Box::new([[Aligned([0.0; _]); 2]; 2]),
        }
    }

    /// Takes the LLRs of all positions, none of them NaN.
    pub fn load(&mut self, llrs: &[f32]) {
        let mut llrs = llrs;
        let bits = bits_for(self.vectors);
        if llrs.len() != self.padded.len() || bits != self.field_bits {
            for (symbol, padded) in llrs.chunks_exact(self.field_bits).zip(self.padded.chunks_exact_mut(bits)) {
                padded[..symbol.len()].copy_from_slice(symbol);
            }
            llrs = &self.padded;
        }
        let outputs = self.odds.as_chunks_mut().0.iter_mut().zip(self.biases.as_chunks_mut().0).zip(&mut self.signs);
        dispatch!(self.level.0, simd => for (llrs, ((odds, biases), signs)) in llrs.as_chunks().0.iter().zip(outputs) {
            let llrs = f32x8::load_array_ref(simd, llrs);
            let against = exp((-llrs.abs()).max(-LLR_LIMIT));
            against.store_array(odds);
            ((1.0 - against) / (1.0 + against)).copysign(llrs).store_array(biases);
            *signs = llrs.simd_lt(0.0).to_bitmask() as u8;
        });
        specialized!(self.level, self.vectors, |_simd, vectors| self.decide(bits_for(vectors)));
    }

    #[inline(always)]
    fn decide(&mut self, bits: usize) {
        for (position, (hard, &map)) in self.hard.iter_mut().zip(&self.maps.of_position).enumerate() {
            let first = position * bits;
            let bytes = self.signs[first / 8..].first_chunk().expect("the signs end in spare bytes");
            let sent = u32::from_le_bytes(*bytes) >> (first % 8) & ((1 << bits) - 1);
            *hard = self.maps.from_sent[usize::from(map)].apply(sent as u16, bits);
        }
    }

    /// The likeliest x at each position.
    pub fn hard_decisions(&self) -> &[u16] {
        &self.hard
    }

    /// The PMFs here have a peak of 1. This is the logarithm of the product of their totals.
    pub fn log_totals(&self) -> f64 {
        let log_product = |chunk: &[f32]| {
            let mut products = [1.0f32; LANES];
            for odds in chunk.as_chunks::<LANES>().0 {
                products.iter_mut().zip(odds).for_each(|(product, odds)| *product *= 1.0 + odds);
            }
            products.into_iter().map(f64::from).product::<f64>().ln()
        };
        // Each factor is at most 2, so these chunks cannot overflow.
        self.odds.chunks(64 * LANES).map(log_product).sum()
    }

    /// The logarithm of the product of the entries `word[j]`.
    pub fn log_likelihood(&self, word: &[u16]) -> f64 {
        let bits = bits_for(self.vectors);
        let (mut log, mut product) = (0.0, 1.0);
        for (position, (&x, &hard)) in word.iter().zip(&self.hard).enumerate() {
            let flipped = self.maps.to_sent[usize::from(self.maps.of_position[position])].apply(x ^ hard, bits);
            product *= ones(flipped.into()).map(|bit| f64::from(self.odds[position * bits + bit])).product::<f64>();
            if product < 1e-80 {
                (log, product) = (log + f64::ln(product), 1.0);
            }
        }
        log + f64::ln(product)
    }

    /// Fills the tables of one side with the PMF of `position`, shifted by `shift`. Returns the index of its map.
    #[inline(always)]
    fn tabulate_pmf<S: Simd>(&mut self, simd: S, bits: usize, side: usize, position: usize, shift: u16) -> usize {
        let map = usize::from(self.maps.of_position[position]);
        let offset = self.maps.to_sent[map].apply(self.hard[position] ^ shift, bits);
        let factors = &self.odds[position * bits..][..bits];
        tabulate(simd, factors, &self.maps.pmf.lane_forms[map], offset, &mut self.tables[side]);
        map
    }

    #[inline(always)]
    fn tabulate_spectrum<S: Simd>(&mut self, simd: S, bits: usize, side: usize, position: usize) -> usize {
        let map = usize::from(self.maps.of_position[position]);
        let factors = &self.biases[position * bits..][..bits];
        tabulate(simd, factors, &self.maps.spectrum.lane_forms[map], 0, &mut self.tables[side]);
        map
    }

    #[inline(always)]
    fn tabulated<'a>(&'a self, maps: &'a LinearMaps, vectors: usize, side: usize, map: usize) -> Tabulated<'a> {
        Tabulated { tables: &self.tables[side], slots: &maps.slots[map * vectors..][..vectors] }
    }

    /// Writes the PMFs of all positions to the rows from `out` on.
    pub fn pmfs(&mut self, rows: &mut Rows, out: usize) {
        specialized!(self.level, self.vectors, |simd, vectors| {
            let kernels = Kernels::new(simd, vectors, rows);
            for position in 0..self.hard.len() {
                let map = self.tabulate_pmf(simd, bits_for(vectors), 0, position, 0);
                let pmf = self.tabulated(&self.maps.pmf, vectors, 0, map);
                kernels.write_pmf(
                    out + position,
                    #[inline(always)]
                    |i| pmf.vector(simd, i),
                );
            }
        });
    }

    /// Like [`Rows::check`], with `a` and `b` positions of the frame.
    pub fn check(&mut self, rows: &mut Rows, batch: Batch) {
        specialized!(self.level, self.vectors, |simd, vectors| {
            let kernels = Kernels::new(simd, vectors, rows);
            for i in ones(batch.mask) {
                let a = self.tabulate_spectrum(simd, bits_for(vectors), 0, batch.a + i);
                let b = self.tabulate_spectrum(simd, bits_for(vectors), 1, batch.b + i);
                let a = self.tabulated(&self.maps.spectrum, vectors, 0, a);
                let b = self.tabulated(&self.maps.spectrum, vectors, 1, b);
                kernels.write_spectrum(
                    batch.out + i,
                    #[inline(always)]
                    |i| a.vector(simd, i).mul_add(b.vector(simd, i), TINY),
                );
            }
        });
    }

    /// Like [`Rows::variable`], with `a` and `b` positions of the frame.
    pub fn variable(&mut self, rows: &mut Rows, batch: Batch, shifts: &[u16], best: &mut [u16]) {
        specialized!(self.level, self.vectors, |simd, vectors| {
            let kernels = Kernels::new(simd, vectors, rows);
            for i in ones(batch.mask) {
                let a = self.tabulate_pmf(simd, bits_for(vectors), 0, batch.a + i, shifts[i]);
                let b = self.tabulate_pmf(simd, bits_for(vectors), 1, batch.b + i, 0);
                let a = self.tabulated(&self.maps.pmf, vectors, 0, a);
                let b = self.tabulated(&self.maps.pmf, vectors, 1, b);
                best[i] = kernels.write_pmf(
                    batch.out + i,
                    #[inline(always)]
                    |i| a.vector(simd, i).mul_add(b.vector(simd, i), TINY),
                );
            }
        });
    }
}

/// A row in factored form.
struct Tabulated<'a> {
    tables: &'a [Table; 2],
    slots: &'a [[u8; 2]],
}

impl Tabulated<'_> {
    #[inline(always)]
    fn vector<S: Simd>(&self, simd: S, i: usize) -> f32x8<S> {
        let [low, high] = self.slots[i].map(|slot| usize::from(slot) * (LANES / STEPS_PER_VECTOR));
        let low = f32x8::from_slice(simd, &self.tables[0].0[low..][..LANES]);
        low.mul_add(f32x8::from_slice(simd, &self.tables[1].0[high..][..LANES]), TINY)
    }
}

/// Entry t of a table: lane by lane, the product of the factors of the bits set in t + `offset` + the lane's image.
#[inline(always)]
fn tabulate<S: Simd>(simd: S, factors: &[f32], lane_forms: &[u8], offset: u16, tables: &mut [Table; 2]) {
    let low = factors.len() / 2;
    tabulate_half(simd, &factors[..low], lane_forms, offset, &mut tables[0]);
    tabulate_half(simd, &factors[low..], &lane_forms[low..], offset >> low, &mut tables[1]);
}

#[inline(always)]
fn tabulate_half<S: Simd>(simd: S, factors: &[f32], lane_forms: &[u8], offset: u16, table: &mut Table) {
    // Each quarter of the bits is multiplied out in registers first.
    let low_bits = factors.len() / 2;
    let low = products(simd, &factors[..low_bits], lane_forms, offset);
    let high = products(simd, &factors[low_bits..], &lane_forms[low_bits..], offset >> low_bits);
    let entries = table.0.as_chunks_mut().0;
    for (h, &high) in high[..1 << (factors.len() - low_bits)].iter().enumerate() {
        for (l, &low) in low[..1 << low_bits].iter().enumerate() {
            let product = if low_bits == 0 { high } else { low.mul_add(high, TINY) };
            product.store_array(&mut entries[h << low_bits | l]);
        }
    }
}

/// The table of at most three bits.
#[inline(always)]
fn products<S: Simd>(simd: S, factors: &[f32], lane_forms: &[u8], offset: u16) -> [f32x8<S>; 8] {
    let mut products = [f32x8::splat(simd, 1.0); 8];
    for (bit, &factor) in factors.iter().enumerate() {
        let form = usize::from(lane_forms[bit]) % LANES + usize::from(offset >> bit & 1) * LANES;
        let even = f32x8::load_array_ref(simd, &EVEN_LANES.0[form]);
        let odd = f32x8::load_array_ref(simd, &EVEN_LANES.0[form ^ LANES]);
        let (clear, set) = (odd.mul_add(factor, even), even.mul_add(factor, odd));
        if bit == 0 {
            (products[0], products[1]) = (clear, set);
            continue;
        }
        for i in 0..1 << bit {
            (products[i], products[i + (1 << bit)]) =
                (products[i].mul_add(clear, TINY), products[i].mul_add(set, TINY));
        }
    }
    products
}
