//! Error rates from genie-aided SC decoding of random codewords.

use std::ops::Range;

use nb_polar_code::Code;
use qary_channel::Snr;

use crate::allocation::ErrorTable;
use crate::design::Estimate;
use crate::error::{DesignError, Result};
use crate::frames::CodewordSource;
use crate::layout::Layout;
use crate::sampler::{Purpose, Sampler};
use crate::shape::Shapes;

/// The frames that tell the symbols worth measuring from the hopeless.
const SCREENING_FRAMES: u64 = 200;

/// A number of frames that takes a few seconds on one core.
pub(crate) fn default_frames(code: &Code) -> u64 {
    // Over small fields, a message costs more than its size says.
    let work = Shapes::work(code) * (1 + 32 / code.field().order() as u64);
    (13_107_200_000 / work).clamp(20, 100_000)
}

pub(crate) fn check_frames(frames: u64) -> Result<()> {
    if (1..=1 << 50).contains(&frames) {
        return Ok(());
    }
    Err(DesignError::option("frames", format!("must be from 1 to 2^50, not {frames}")))
}

/// One code at one SNR, on one stream of noise.
#[derive(Clone, Copy)]
pub(crate) struct Experiment<'a> {
    pub code: &'a Code,
    pub snr: Snr,
    pub sampler: Sampler<'a>,
    pub purpose: Purpose,
}

impl<'a> Experiment<'a> {
    pub fn source(&self) -> Result<CodewordSource<'a>> {
        CodewordSource::new(self.code, self.sampler.channel, self.snr)
    }

    /// Measures the symbols that could carry some of `total` bits; the others are only screened.
    pub fn errors(&self, frames: u64, total: usize) -> Result<ErrorTable> {
        let room = Layout::of(self.code).room();
        let mut wanted: Vec<bool> = room.iter().map(|&bits| bits > 0).collect();
        if frames < 10 * SCREENING_FRAMES {
            return self.measure(0..frames, &wanted);
        }
        let screened = self.measure(frames..frames + SCREENING_FRAMES, &wanted)?;
        let hopeless = 0.05 + 3.0 * screened.bler(&screened.allocate(total, &room));
        wanted.iter_mut().enumerate().for_each(|(i, wanted)| *wanted &= screened[i][1] < hopeless);
        let mut errors = self.measure(0..frames, &wanted)?;
        for i in (0..room.len()).filter(|&i| !wanted[i]) {
            errors[i].copy_from_slice(&screened[i]);
        }
        Ok(errors)
    }

    fn measure(&self, frames: Range<u64>, wanted: &[bool]) -> Result<ErrorTable> {
        let (n, r) = (self.code.n(), self.code.field().bits() as usize);
        let share = 1.0 / (frames.end - frames.start) as f64;
        let parts = self.sampler.sample(
            self.purpose,
            frames,
            ((1 << 20) / n).min(256),
            || self.source(),
            || ErrorTable::zeros(n, r),
            |source, sums, rng| {
                source.send(rng, wanted, |i, belief| {
                    sums[i].iter_mut().enumerate().skip(1).for_each(|(t, sum)| *sum += belief.error(t));
                })
            },
        )?;
        Ok(parts.iter().fold(ErrorTable::zeros(n, r), |mean, sums| mean.join(sums, |mean, sum| mean + share * sum)))
    }

    /// The block error rate of SC with the code's own allocation.
    pub fn bler(&self, frames: u64) -> Result<Estimate> {
        let bits = self.code.info_bits();
        let wanted: Vec<bool> = bits.iter().map(|&t| t > 0).collect();
        let parts = self.sampler.sample(
            self.purpose,
            0..frames,
            256,
            || self.source(),
            || (0.0, 0.0),
            |source, (sum, squares), rng| {
                let mut wrong = 0.0;
                source.send(rng, &wanted, |i, belief| wrong += (1.0 - wrong) * belief.error(usize::from(bits[i])))?;
                *sum += wrong;
                *squares += wrong * wrong;
                Ok(())
            },
        )?;
        let (sum, squares) = parts.iter().fold((0.0, 0.0), |all, part| (all.0 + part.0, all.1 + part.1));
        Ok(Estimate::from_sums(sum, squares, frames))
    }
}

/// The block error rate of `code` under SC, from the soft error estimates of a genie-aided decoder.
///
/// It needs about a quarter of the frames that counting errors does, but like counting it cannot see rates far below
/// 1/`frames`. Without `frames`, it takes about a second.
pub fn predict_bler(code: &Code, snr: Snr, frames: Option<u64>, sampler: Sampler<'_>) -> Result<Estimate> {
    let frames = frames.unwrap_or(default_frames(code) / 4);
    check_frames(frames)?;
    Experiment { code, snr, sampler, purpose: Purpose::Prediction }.bler(frames)
}
