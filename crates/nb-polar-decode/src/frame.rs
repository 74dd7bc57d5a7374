//! Checks a frame and undoes its rate matching, once for all decoders.

use nb_msgpass::{SimdLevel, exp_in_place};
use nb_polar_code::Code;

use crate::error::{other, require_length};
use crate::{DecodeError, Soft};

/// Valid soft information on all n symbols of the mother code.
#[derive(Clone, Copy)]
pub(crate) enum Frame<'a> {
    Llrs(&'a [f32]),
    Likelihoods(&'a [f32]),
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

    pub fn read<'a>(&'a mut self, input: Soft<'a>) -> Result<Frame<'a>, DecodeError> {
        let (code, values) = (&self.code, input.values());
        let (order, bits) = (code.field().order(), code.field().bits() as usize);
        match input {
            Soft::BitLlrs(_) => require_length("LLRs", code.length(), values.len())?,
            _ => require_length("symbol likelihoods", code.length().div_ceil(bits) * order, values.len())?,
        }
        let likelihoods = match input {
            Soft::BitLlrs(llrs) => {
                require_numbers(llrs)?;
                if !code.is_rate_matched() {
                    return Ok(Frame::Llrs(llrs));
                }
                let expanded = &mut self.expanded[..code.n() * bits];
                code.expand_llrs(llrs, expanded);
                return Ok(Frame::Llrs(expanded));
            }
            Soft::SymbolLikelihoods(likelihoods) => {
                if let Some(index) = find(likelihoods, |value| !(0.0..=f32::MAX).contains(&value)) {
                    require_numbers(likelihoods)?;
                    return Err(DecodeError::NotALikelihood { index });
                }
                likelihoods
            }
            Soft::SymbolLogLikelihoods(logs) => {
                require_numbers(logs)?;
                exponentiate(logs, order, &mut self.linear[..logs.len()]);
                &self.linear[..logs.len()]
            }
            _ => return Err(other("this kind of soft input is not supported")),
        };
        if !code.is_rate_matched() {
            return Ok(Frame::Likelihoods(likelihoods));
        }
        code.expand_likelihoods(likelihoods, &mut self.expanded).map_err(other)?;
        Ok(Frame::Likelihoods(&self.expanded))
    }
}

/// The first pass has no early exit, so it vectorises.
fn find(values: &[f32], is_bad: impl Fn(f32) -> bool) -> Option<usize> {
    let any = SimdLevel::best().vectorize(
        #[inline(always)]
        || {
            let mut any = 0;
            for &value in values {
                any |= -i32::from(is_bad(value));
            }
            any
        },
    );
    if any == 0 { None } else { values.iter().position(|&value| is_bad(value)) }
}

fn require_numbers(values: &[f32]) -> Result<(), DecodeError> {
    find(values, f32::is_nan).map_or(Ok(()), |index| Err(DecodeError::NotANumber { index }))
}

fn exponentiate(logs: &[f32], order: usize, linear: &mut [f32]) {
    for (logs, linear) in logs.chunks_exact(order).zip(linear.chunks_exact_mut(order)) {
        let peak = logs.iter().copied().fold(f32::NEG_INFINITY, f32::max);
        for (&log, linear) in logs.iter().zip(linear) {
            // An infinite peak must not be subtracted from itself.
            *linear = if log == peak { 0.0 } else { log - peak };
        }
    }
    exp_in_place(linear);
}
