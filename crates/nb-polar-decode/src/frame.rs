//! Checks a frame and undoes its rate matching, once for all decoders.

use fec_core::{DecodeError, Soft, lanewise};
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

    /// Hands the frame to `decode`, which may name a factor for LLRs that claim more than `f32` resolves. The frame is
    /// then scaled down and handed over again, up to twice.
    #[inline(always)]
    pub fn decode_tempered(
        &mut self,
        input: Soft<'_>,
        mut decode: impl FnMut(Frame<'_>) -> Result<Option<f32>, DecodeError>,
    ) -> Result<(), DecodeError> {
        if let Some(first) = decode(self.read(input)?)?
            && let Some(second) = decode(self.read_scaled(input, first)?)?
        {
            decode(self.read_scaled(input, first * second)?)?;
        }
        Ok(())
    }

    /// Reads the frame with its LLRs, or the logarithms of its likelihoods, times a positive `scale`.
    fn read_scaled<'a>(&'a mut self, input: Soft<'a>, scale: f32) -> Result<Frame<'a>, DecodeError> {
        let code = &self.code;
        let (order, bits) = (code.field().order(), code.field().bits() as usize);
        input.validate(code.length(), code.field().bits())?;
        let copy = &mut self.linear[..input.values().len()];
        let sent = match input {
            Soft::BitLlrs(llrs) if scale == 1.0 => Frame::Llrs(llrs),
            Soft::BitLlrs(llrs) => {
                copy.iter_mut().zip(llrs).for_each(|(copy, llr)| *copy = llr * scale);
                Frame::Llrs(copy)
            }
            Soft::SymbolLikelihoods(likelihoods) if scale == 1.0 => Frame::Likelihoods(likelihoods),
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

/// Turns rows of logarithms, times `scale`, into likelihoods with a peak of 1.
fn exponentiate(logs: &mut [f32], order: usize, scale: f32) -> &[f32] {
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    for row in logs.chunks_exact_mut(order) {
        // Eight maxima side by side are a vector instruction.
        let (blocks, rest) = row.as_chunks::<8>();
        let peaks = blocks.iter().fold([f32::NEG_INFINITY; 8], |a, b| std::array::from_fn(|i| larger(a[i], b[i])));
        let peak = peaks.iter().chain(rest).copied().fold(f32::NEG_INFINITY, larger);
        // An infinite peak must not be subtracted from itself.
        row.iter_mut().for_each(|log| *log = if *log == peak { 0.0 } else { (*log - peak) * scale });
    }
    exp_in_place(logs);
    logs
}
