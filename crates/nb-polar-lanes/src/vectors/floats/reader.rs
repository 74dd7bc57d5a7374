//! From soft values to costs in `f32`. Each frame goes to its lane as it is, and all are then rounded together, in `f64`.

use fearless_simd::prelude::*;
use fec_core::Soft;
use nb_polar_code::Code;

use crate::format::Format;
use crate::plan::Filter;
use crate::vectors::input::{Form, Reader, Sent, nats_below_peak};
use crate::vectors::width::{Floats, Width};

/// `f32` holds every integer up to this.
const EXACT: f64 = (1 << f32::MANTISSA_DIGITS) as f64;

pub(in crate::vectors) struct FloatReader<S: Simd> {
    simd: S,
    format: Format,
    order: usize,
    /// If costs can pass [`EXACT`]: a frame whose costs add up to less than this has no message that does.
    safe_total: Option<f64>,
}

impl<S: Simd> Reader<Floats<S>> for FloatReader<S> {
    fn new(Floats(simd): Floats<S>, code: &Code, format: Format, _: Option<Filter>) -> Self {
        // A check node raises no cost, a variable node adds two, and each truncation adds the offset at most.
        let offsets = format.keep.map_or(0.0, |_| 2.0 * format.offset * code.n() as f64);
        let certainties = format.ceiling * code.rate_matching().shortened().len() as f64;
        let safe_total = (format.is_integer && 2.0 * format.ceiling > EXACT).then_some(EXACT - offsets - certainties);
        Self { simd, format, order: code.field().order(), safe_total }
    }

    fn read(&mut self, frames: &[Soft<'_>], lanes: u64, _fewest: usize, out: Sent<'_, Floats<S>>) -> u64 {
        let Sent { form, length, values, signs } = out;
        let (values, mut readable) = (&mut values[..length], lanes);
        for (lane, &frame) in frames.iter().enumerate().filter(|(lane, _)| lanes >> lane & 1 == 1) {
            match frame {
                _ if frame.validate_values().is_err() => readable ^= 1 << lane,
                Soft::BitLlrs(llrs) => values.iter_mut().zip(llrs).for_each(|(out, llr)| out[lane] = llr.to_bits()),
                Soft::SymbolLikelihoods(_) | Soft::SymbolLogLikelihoods(_) => self.read_symbols(frame, lane, values),
                _ => readable ^= 1 << lane,
            }
        }
        if form == Form::Llrs {
            self.quantize_llrs(values, signs);
        }
        let per_symbol = if form == Form::Llrs { 1 } else { self.order };
        self.safe_total.map_or(readable, |limit| readable & self.add_up_to_less(limit, values, per_symbol))
    }
}

impl<S: Simd> FloatReader<S> {
    fn read_symbols(&self, frame: Soft<'_>, lane: usize, values: &mut [S::u32s]) {
        let is_likelihoods = matches!(frame, Soft::SymbolLikelihoods(_));
        for (row, out) in frame.values().chunks_exact(self.order).zip(values.chunks_exact_mut(self.order)) {
            let peak = row.iter().copied().fold(f32::NEG_INFINITY, f32::max);
            for (out, &value) in out.iter_mut().zip(row) {
                out[lane] = Floats::<S>::encode(self.format.quantize(nats_below_peak(value, peak, is_likelihoods)));
            }
        }
    }

    /// [`Format::quantize`] on the magnitude of each LLR, whose sign goes to `signs`.
    fn quantize_llrs(&self, values: &mut [S::u32s], signs: &mut [u64]) {
        let Format { step, is_integer, ceiling, .. } = self.format;
        self.simd.vectorize(
            #[inline(always)]
            move || {
                for (value, signs) in values.iter_mut().zip(signs) {
                    let llrs = S::f32s::from_bits(*value);
                    let mut halves: [S::f64s; 2] = llrs.abs().widen().into();
                    for nats in &mut halves {
                        *nats = if is_integer { (*nats / step + 0.5).min(ceiling).floor() } else { nats.min(ceiling) };
                    }
                    (*value, *signs) = (halves[0].narrow(halves[1]).to_bits(), llrs.simd_lt(0.0).to_bitmask());
                }
            },
        );
    }

    /// The lanes in which the greatest costs of all groups of this `size` add up to less than `limit`.
    fn add_up_to_less(&self, limit: f64, values: &[S::u32s], size: usize) -> u64 {
        self.simd.vectorize(
            #[inline(always)]
            move || {
                // Rounding begins at `EXACT`, and never leads back below it.
                let mut total = S::f32s::splat(self.simd, 0.0);
                for group in values.chunks_exact(size) {
                    let mut greatest = group[0];
                    for &cost in group {
                        greatest = greatest.max(cost);
                    }
                    total += S::f32s::from_bits(greatest);
                }
                total.simd_lt(limit as f32).to_bitmask()
            },
        )
    }
}
