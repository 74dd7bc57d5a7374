//! Checks a frame and undoes its rate matching, once for all decoders.

use std::f32::consts::SQRT_2;

use fec_core::{DecodeError, SimdLevel, Soft, lanewise};
use nb_msgpass::exp_in_place;
use nb_polar_code::Code;

use crate::error::other;

/// Valid soft information on all n symbols of the mother code.
#[derive(Clone, Copy)]
pub(crate) enum Frame<'a> {
    Llrs(&'a [f32]),
    Likelihoods(&'a [f32]),
}

impl<'a> Frame<'a> {
    pub fn as_soft(self) -> Soft<'a> {
        match self {
            Self::Llrs(llrs) => Soft::BitLlrs(llrs),
            Self::Likelihoods(likelihoods) => Soft::SymbolLikelihoods(likelihoods),
        }
    }
}

pub(crate) struct FrameReader {
    code: Code,
    linear: Vec<f32>,
    expanded: Vec<f32>,
}

impl FrameReader {
    pub fn new(code: &Code) -> Self {
        let entries = code.n() * code.field().order();
        let expanded = vec![0.0; if code.is_rate_matched() { entries } else { 0 }];
        Self { code: code.clone(), linear: vec![0.0; entries], expanded }
    }

    pub fn memory(code: &Code) -> u64 {
        4 * (code.n() * code.field().order()) as u64 * (1 + u64::from(code.is_rate_matched()))
    }

    #[inline(always)]
    pub fn read<'a>(&'a mut self, input: Soft<'a>) -> Result<Frame<'a>, DecodeError> {
        match input {
            // A short frame is decoded in a fraction of a microsecond, so the commonest case takes no detour.
            Soft::BitLlrs(llrs) if !self.code.is_rate_matched() => {
                input.validate(self.code.length(), self.code.field().bits()).map(|()| Frame::Llrs(llrs))
            }
            _ => self.read_scaled(input, 1.0),
        }
    }

    /// Reads the frame with its LLRs, or the logarithms of its likelihoods, times a positive `scale`.
    ///
    /// A scale other than 1 is for a frame that was read before. For likelihoods, one above 1 is rounded to a power of two.
    pub fn read_scaled<'a>(&'a mut self, input: Soft<'a>, scale: f32) -> Result<Frame<'a>, DecodeError> {
        let code = &self.code;
        let (order, bits) = (code.field().order(), code.field().bits() as usize);
        if scale == 1.0 {
            input.validate(code.length(), code.field().bits())?;
        }
        let copy = &mut self.linear[..input.values().len()];
        let sent = match input {
            Soft::BitLlrs(llrs) if scale == 1.0 => Frame::Llrs(llrs),
            Soft::BitLlrs(llrs) => {
                copy.iter_mut().zip(llrs).for_each(|(copy, llr)| *copy = llr * scale);
                Frame::Llrs(copy)
            }
            Soft::SymbolLikelihoods(likelihoods) if scale == 1.0 => Frame::Likelihoods(likelihoods),
            Soft::SymbolLikelihoods(likelihoods) if scale > 1.0 => {
                square(likelihoods, order, ((scale * SQRT_2) as u32).ilog2(), copy);
                Frame::Likelihoods(copy)
            }
            Soft::SymbolLikelihoods(likelihoods) => {
                let log = |p: f32| if p > 0.0 { lanewise::ln(p.max(f32::MIN_POSITIVE)) } else { f32::NEG_INFINITY };
                copy.iter_mut().zip(likelihoods).for_each(|(copy, &p)| *copy = log(p));
                Frame::Likelihoods(exponentiate(copy, order, scale))
            }
            Soft::SymbolLogLikelihoods(logs) => {
                copy.copy_from_slice(logs);
                Frame::Likelihoods(exponentiate(copy, order, scale))
            }
            _ => return Err(other("this kind of soft input is not supported")),
        };
        if !code.is_rate_matched() {
            return Ok(sent);
        }
        Ok(match sent {
            Frame::Llrs(llrs) => {
                let expanded = &mut self.expanded[..code.n() * bits];
                code.expand_llrs(llrs, expanded);
                Frame::Llrs(expanded)
            }
            Frame::Likelihoods(likelihoods) => {
                code.expand_likelihoods(likelihoods, &mut self.expanded).map_err(other)?;
                Frame::Likelihoods(&self.expanded)
            }
        })
    }
}

/// The bits of the mother code that are not sent, and so have the LLR 0 in a [`Frame`].
pub(crate) fn punctured_bits(code: &Code) -> u32 {
    code.rate_matching().punctured_bits().iter().map(|&bits| u32::from(bits)).sum()
}

#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn peak_of(row: &[f32]) -> f32 {
    // Eight maxima side by side are a vector instruction.
    let (blocks, short_row) = row.as_chunks::<8>();
    if blocks.is_empty() {
        return short_row.iter().copied().fold(f32::NEG_INFINITY, larger);
    }
    let peaks = blocks.iter().fold([f32::NEG_INFINITY; 8], |a, b| std::array::from_fn(|i| larger(a[i], b[i])));
    let [a, b, c, d] = std::array::from_fn(|i| larger(peaks[i], peaks[i + 4]));
    larger(larger(a, c), larger(b, d))
}

/// Brings each row of likelihoods to a peak of 1, and squares it so many `times`.
fn square(likelihoods: &[f32], order: usize, times: u32, out: &mut [f32]) {
    /// Its square is not denormal, and as good as 0.
    const LEAST: f32 = 1e-18;
    /// So many values stay in the nearest cache.
    const STRETCH: usize = 4096;
    SimdLevel::best().vectorize(
        #[inline(always)]
        || {
            for (rows, out) in likelihoods.chunks(STRETCH).zip(out.chunks_mut(STRETCH)) {
                for (row, out) in rows.chunks_exact(order).zip(out.chunks_exact_mut(order)) {
                    let scale = larger(peak_of(row), f32::MIN_POSITIVE).recip();
                    for (out, p) in out.iter_mut().zip(row) {
                        *out = p * scale;
                    }
                }
                for _ in 0..times {
                    for p in out.iter_mut() {
                        *p = larger(*p, LEAST) * larger(*p, LEAST);
                    }
                }
            }
        },
    );
}

/// Turns rows of logarithms, times `scale`, into likelihoods with a peak of 1.
fn exponentiate(logs: &mut [f32], order: usize, scale: f32) -> &[f32] {
    for row in logs.chunks_exact_mut(order) {
        let peak = peak_of(row);
        // An infinite peak must not be subtracted from itself.
        row.iter_mut().for_each(|log| *log = if *log == peak { 0.0 } else { (*log - peak) * scale });
    }
    exp_in_place(logs);
    logs
}
