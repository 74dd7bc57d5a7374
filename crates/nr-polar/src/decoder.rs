//! Undoes the rate matching, and chooses a decoder for the mother code.

use nb_msgpass::SimdLevel;
use nb_polar_code::{Code, Encoder};
use nb_polar_decode::{Algorithm, DecodeError, Decoder, DecoderSpec, Outcome, Soft};

use crate::list::List;
use crate::pool::MAX_LIST;
use crate::{NrCode, NrError};

/// Stands for certainty. It is finite so that contradictory bits cancel, and small so that path metrics stay precise.
const CERTAIN: f32 = 1e4;
/// An adaptive list grows by this factor after each failed CRC.
const GROWTH: usize = 2;

pub(crate) fn build(code: &NrCode, spec: &DecoderSpec, level: SimdLevel) -> Result<Box<dyn Decoder>, NrError> {
    let mother = code.mother();
    let inner: Box<dyn Decoder> = match spec.algorithm() {
        Algorithm::Sc if !spec.is_exact() => Box::new(Binary::new(mother, level, vec![Pass { list: 1, work: 1 }])),
        Algorithm::List { list, delta1: 0.0, delta2: 0.0, adaptive, .. }
            if !spec.is_exact() && list <= MAX_LIST && (!adaptive || code.crc().is_some()) =>
        {
            let grow = |&size: &usize| (size < list).then(|| list.min(GROWTH * size));
            let sizes = std::iter::successors(Some(if adaptive { 1 } else { list }), grow);
            Box::new(Binary::new(mother, level, sizes.map(|list| Pass::new(mother, list)).collect()))
        }
        _ => spec.build(mother)?,
    };
    Ok(Box::new(RateMatched { code: code.clone(), inner, llrs: vec![0.0; mother.n()] }))
}

struct RateMatched {
    code: NrCode,
    inner: Box<dyn Decoder>,
    llrs: Vec<f32>,
}

impl RateMatched {
    /// Fills `llrs` for the mother code: 0 where punctured, certain where shortened, summed where repeated.
    fn expand(&mut self, input: Soft<'_>) -> Result<(), DecodeError> {
        let values = input.values();
        let (what, per_bit) = if matches!(input, Soft::BitLlrs(_)) { ("LLRs", 1) } else { ("likelihoods", 2) };
        check_length(what, per_bit * self.code.length(), values.len())?;
        if let Some(index) = values.iter().position(|value| value.is_nan()) {
            return Err(DecodeError::NotANumber { index });
        }
        // Two impossible values, or two certain ones, say nothing.
        let difference = |zero: f32, one: f32| if zero == one { 0.0 } else { zero - one };
        let pairs = values.as_chunks().0.iter();
        match input {
            Soft::BitLlrs(_) => self.scatter(values.iter().copied()),
            Soft::SymbolLogLikelihoods(_) => self.scatter(pairs.map(|&[zero, one]| difference(zero, one))),
            Soft::SymbolLikelihoods(_) => {
                if let Some(index) = values.iter().position(|value| *value < 0.0 || value.is_infinite()) {
                    return Err(DecodeError::NotALikelihood { index });
                }
                self.scatter(pairs.map(|&[zero, one]| difference(zero.ln(), one.ln())));
            }
            _ => return Err(DecodeError::Other("the 5G decoder does not take this kind of input".into())),
        }
        Ok(())
    }

    fn scatter(&mut self, sent: impl Iterator<Item = f32>) {
        self.llrs.fill(0.0);
        for (&place, llr) in self.code.rate_matching.sent.iter().zip(sent) {
            self.llrs[place] += llr.clamp(-CERTAIN, CERTAIN);
        }
        for &place in &self.code.rate_matching.shortened {
            self.llrs[place] = CERTAIN;
        }
    }
}

impl Decoder for RateMatched {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        self.expand(input)?;
        self.inner.decode(Soft::BitLlrs(&self.llrs), message)
    }

    fn decode_with_genie(&mut self, input: Soft<'_>, sent: &[u8], message: &mut [u8]) -> Result<Outcome, DecodeError> {
        self.expand(input)?;
        self.inner.decode_with_genie(Soft::BitLlrs(&self.llrs), sent, message)
    }
}

/// One run of the list decoder.
struct Pass {
    list: usize,
    work: u64,
}

impl Pass {
    /// The work is Σ L_i, the paths alive after each input bit.
    fn new(code: &Code, list: usize) -> Self {
        let alive = code.info_bits().iter().scan(1, |paths, &bits| {
            *paths = list.min(*paths << bits);
            Some(*paths as u64)
        });
        Self { list, work: alive.sum() }
    }
}

/// Runs its passes until a path satisfies the CRC. Its input is the finite LLRs that [`RateMatched`] makes.
struct Binary {
    level: SimdLevel,
    passes: Vec<Pass>,
    list: List,
    encoder: Encoder,
    inputs: Vec<u16>,
    runner_up: Vec<u8>,
}

impl Binary {
    fn new(code: &Code, level: SimdLevel, passes: Vec<Pass>) -> Self {
        let list = List::new(code.info_bits(), passes.iter().map(|pass| pass.list).fold(1, usize::max));
        Self {
            level,
            passes,
            list,
            encoder: Encoder::new(code),
            inputs: vec![0; code.n()],
            runner_up: vec![0; code.k()],
        }
    }

    /// Writes the likeliest path that passes the CRC, or else the likeliest.
    fn pick(&mut self, message: &mut [u8]) -> Result<Option<bool>, DecodeError> {
        let mut likeliest = true;
        while let Some(bits) = self.list.pop_likeliest() {
            self.inputs.iter_mut().zip(bits).for_each(|(input, &bit)| *input = bit.into());
            let verdict = self.encoder.inputs_to_message(&self.inputs, &mut self.runner_up);
            let verdict = verdict.map_err(|error| DecodeError::Other(error.to_string()))?;
            if std::mem::take(&mut likeliest) || verdict == Some(true) {
                message.copy_from_slice(&self.runner_up);
            }
            if verdict != Some(false) {
                return Ok(verdict);
            }
        }
        Ok(Some(false))
    }
}

impl Decoder for Binary {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        check_length("message bits", self.runner_up.len(), message.len())?;
        let (mut work, mut verdict) = (0, None);
        for pass in 0..self.passes.len() {
            self.list.decode(self.level, input.values(), self.passes[pass].list);
            work += self.passes[pass].work;
            verdict = self.pick(message)?;
            if verdict != Some(false) {
                break;
            }
        }
        Ok(Outcome::new(work).with_crc(verdict))
    }
}

fn check_length(what: &'static str, expected: usize, found: usize) -> Result<(), DecodeError> {
    if expected == found { Ok(()) } else { Err(DecodeError::WrongLength { what, expected, found }) }
}

#[cfg(test)]
mod tests {
    use biawgn_channel::{FrameRng, Snr, bpsk};

    use super::*;

    #[test]
    fn every_instruction_set_decides_alike() {
        let (code, snr) = (NrCode::new(512, 300, None).unwrap(), Snr::from_db(1.0).unwrap());
        let decisions = |level| {
            let mut decoder = build(&code, &"scl:list=8".parse().unwrap(), level).unwrap();
            std::array::from_fn::<_, 20, _>(|frame| {
                let (mut llrs, mut message) = ([0.0; 512], [0; 300]);
                bpsk::transmit(&[0; 512], snr, &mut FrameRng::new(1, snr, frame as u64), &mut llrs).unwrap();
                decoder.decode(Soft::BitLlrs(&llrs), &mut message).unwrap();
                message
            })
        };
        let widest = decisions(SimdLevel::best());
        assert!(widest.iter().any(|message| message.contains(&1)));
        assert!(SimdLevel::available().into_iter().all(|level| decisions(level) == widest));
    }
}
