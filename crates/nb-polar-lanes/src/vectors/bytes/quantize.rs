//! From the soft values of one frame to bytes.
//!
//! A bit-true model defines its costs in `f64`, which is slow. Here they are found in `f32`, as fixed-point numbers whose
//! error is known. Only a value that comes that near to a boundary between two costs is worked out by the definition.

use fearless_simd::prelude::*;
use fec_core::{Soft, lanewise, prefetch};
use nb_polar_code::Code;

use crate::format::Format;
use crate::vectors::input::nats_below_peak;
use crate::words::MOST_LANES;

/// A unit of cost, in fixed point. The greatest cost is then below 2²⁰, which `f32` holds to a sixteenth.
const FRACTION_BITS: u32 = 12;
const UNIT: i32 = 1 << FRACTION_BITS;

/// The error of [`lanewise::ln`] and of the quotient that it is given, in nats, apart from a share that grows with it.
const LOGARITHM_ERROR: f64 = 4e-7;

/// A ratio of likelihoods leaves the range of `f32` soon after this many nats.
const GREATEST_LOGARITHM: f64 = 80.0;

/// Where a frame goes. The places between are those of the other frames.
pub(super) struct Out<'a, S: Simd> {
    /// Every `S::u8s::LEN`th vector takes the costs of as many magnitudes.
    pub costs: &'a mut [S::u8s],
    /// Every [`MOST_LANES`]th word takes as many signs, with a 1 for a negative value.
    pub signs: &'a mut [u64],
}

pub(super) struct Quantizer<S: Simd> {
    simd: S,
    format: Format,
    order: usize,
    /// Of a symbol's value: the nats by which it is less likely than the best. Whole vectors of bytes long.
    nats: Vec<f32>,
}

impl<S: Simd> Quantizer<S> {
    pub fn new(simd: S, code: &Code, format: Format) -> Self {
        let order = code.field().order();
        Self {
            simd,
            format,
            order,
            nats: vec![0.0; if format.is_bit_true { (code.n() * order).next_multiple_of(MOST_LANES) } else { 0 }],
        }
    }

    /// Writes a frame of the right length to `out`. Returns false if it cannot be read. A `later` frame is brought into
    /// the cache meanwhile.
    pub fn quantize(&mut self, frame: Soft<'_>, later: &[f32], out: Out<'_, S>) -> bool {
        let (format, order) = (self.format, self.order);
        let scale = f64::from(UNIT) / format.step;
        let (is_likelihoods, rows) = match frame {
            Soft::BitLlrs(llrs) => {
                // Multiplying by a power of two is exact.
                let error = if scale.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - 1 { 0.0 } else { 0.5 };
                return self.round(llrs, later, error, &|index| llrs[index].abs().into(), out);
            }
            Soft::SymbolLikelihoods(rows) if format.ceiling * format.step < GREATEST_LOGARITHM => (true, rows),
            Soft::SymbolLogLikelihoods(rows) => (false, rows),
            _ => return false,
        };
        if frame.validate_values().is_err() {
            return false;
        }
        self.nats[..rows.len()].copy_from_slice(rows);
        self.compare_with_peaks(rows.len(), is_likelihoods);
        let definition = |index: usize| {
            let peak = rows[index / order * order..][..order].iter().copied().fold(f32::NEG_INFINITY, f32::max);
            nats_below_peak(rows[index], peak, is_likelihoods)
        };
        self.round(&self.nats[..rows.len()], later, 0.5 + LOGARITHM_ERROR * scale, &definition, out)
    }

    /// Turns the first `length` of `nats` from rows of likelihoods, or of their logarithms, into what it is named for.
    fn compare_with_peaks(&mut self, length: usize, is_likelihoods: bool) {
        let (simd, order, floats) = (self.simd, self.order, S::f32s::LEN);
        let nats = &mut self.nats[..length.next_multiple_of(floats)];
        simd.vectorize(
            #[inline(always)]
            || {
                let bytes = S::u8s::from_fn(simd, |byte| byte as u8);
                for rows in nats.chunks_exact_mut(order.max(floats)) {
                    let mut peaks = S::f32s::splat(simd, f32::NEG_INFINITY);
                    for values in rows.chunks_exact(floats) {
                        peaks = peaks.max(S::f32s::from_slice(simd, values));
                    }
                    // Each lane meets the other lanes of its row.
                    for round in 0..order.min(floats).ilog2() {
                        peaks = peaks.max(peaks.swizzle_dyn(bytes ^ ((size_of::<f32>() as u8) << round)));
                    }
                    for out in rows.chunks_exact_mut(floats) {
                        // A peak may be infinite or zero, and must then not meet itself.
                        let values = S::f32s::from_slice(simd, out);
                        let (of_peak, of_others) = match is_likelihoods {
                            true => (1.0, (peaks / values.abs()).min(f32::MAX)),
                            false => (0.0, peaks - values),
                        };
                        values.simd_eq(peaks).select(S::f32s::splat(simd, of_peak), of_others).store_slice(out);
                    }
                }
                if is_likelihoods {
                    for ratio in nats {
                        *ratio = lanewise::ln(*ratio);
                    }
                }
            },
        );
    }

    /// Rounds the magnitudes of `values` to costs, and returns false if one is NaN.
    ///
    /// In fixed point they are off by at most `error`, and `definition` gives the true magnitude of one, in nats.
    fn round(
        &self,
        values: &[f32],
        later: &[f32],
        error: f64,
        definition: &dyn Fn(usize) -> f64,
        out: Out<'_, S>,
    ) -> bool {
        let (simd, format) = (self.simd, self.format);
        let tolerance = if format.is_bit_true { error.ceil().min(UNIT.into()) as i32 } else { 0 };
        let (scale, ceiling) = ((f64::from(UNIT) / format.step) as f32, (format.ceiling * f64::from(UNIT)) as f32);
        simd.vectorize(
            #[inline(always)]
            move || {
                // What the closure captures is no constant to it, and is read again after each store.
                let (width, later, tolerance) = (S::u8s::LEN, later.as_ptr(), tolerance);
                let out = Out::<S> { costs: &mut *out.costs, signs: &mut *out.signs };
                let (scale, ceiling) = (S::f32s::splat(simd, scale), S::f32s::splat(simd, ceiling));
                // With this bias, a fraction within the band is near a boundary.
                let (bias, band) = (S::i32s::splat(simd, UNIT / 2 + tolerance), S::i32s::splat(simd, 2 * tolerance));
                let (mut greatest, mut padded, mut signs) = (S::i32s::splat(simd, 0), [0.0; MOST_LANES], 0);
                for (chunk, values) in values.chunks(width).enumerate() {
                    let whole = if values.len() == width {
                        values
                    } else {
                        padded[..values.len()].copy_from_slice(values);
                        &padded[..width]
                    };
                    let (place, mut fixed) = (chunk * width, [greatest; 4]);
                    prefetch(later.wrapping_add(place), width);
                    signs = if place % MOST_LANES == 0 { 0 } else { signs };
                    for (quarter, fixed) in fixed.iter_mut().enumerate() {
                        let nats = S::f32s::from_slice(simd, &whole[..width][quarter * width / 4..][..width / 4]);
                        // Read as integers, NaNs are greater than infinity.
                        greatest = greatest.max(nats.abs().bitcast::<S::i32s>());
                        signs |= nats.simd_lt(0.0).to_bitmask() << (place % MOST_LANES + quarter * width / 4);
                        *fixed = (nats.abs() * scale).min(ceiling).to_int::<S::i32s>() + bias;
                    }
                    let [a, b, c, d] = fixed;
                    let low: S::u16s = (a >> FRACTION_BITS).saturating_narrow(b >> FRACTION_BITS).bitcast();
                    let high: S::u16s = (c >> FRACTION_BITS).saturating_narrow(d >> FRACTION_BITS).bitcast();
                    out.costs[place] = low.saturating_narrow(high);
                    out.signs[place / MOST_LANES * MOST_LANES] = signs;
                    if tolerance > 0 {
                        let mut near = 0;
                        for (quarter, &fixed) in fixed.iter().enumerate() {
                            near |= (fixed & (UNIT - 1)).simd_lt(band).to_bitmask() << (quarter * width / 4);
                        }
                        if near != 0 {
                            let costs = &mut out.costs[place].as_mut_slice()[..values.len()];
                            define(near, &|lane| format.quantize(definition(place + lane)) as u8, costs);
                        }
                    }
                }
                !greatest.simd_gt(f32::INFINITY.to_bits() as i32).any_true()
            },
        )
    }
}

/// Writes the costs of these `lanes` anew.
#[cold]
#[inline(never)]
fn define(lanes: u64, cost_of: &dyn Fn(usize) -> u8, costs: &mut [u8]) {
    for (lane, cost) in costs.iter_mut().enumerate().filter(|(lane, _)| lanes >> lane & 1 == 1) {
        *cost = cost_of(lane);
    }
}
