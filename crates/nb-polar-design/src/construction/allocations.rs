//! Chooses the design SNR and the bits of each symbol, from measurements.
//!
//! For SC, the measured error rates go straight into the [knapsack](crate::allocation). For a list, that answer is only
//! the start: bits then move between symbols, and the CRC grows, for as long as the [list model](crate::list) gains.

use std::ops::Add;

use fec_core::Snr;
use nb_polar_code::{Code, Crc};

use super::state::{Construction, RACE_BLER, width};
use crate::allocation::ErrorTable;
use crate::cost::default_frames;
use crate::distance::lightest_words;
use crate::error::Result;
use crate::list::{ListDecoder, ListModel};
use crate::monte_carlo::Experiment;
use crate::sampler::Purpose;
use crate::shape::Keep;

/// The bits of each symbol and the CRC among them.
pub(super) struct Allocation {
    pub bits: Vec<u8>,
    pub crc: Option<Crc>,
    /// The block error rate on the very frames that chose the allocation.
    bler: f64,
}

impl Construction<'_> {
    /// Measures where errors are common, and follows the erasure model's slope from there to the target.
    pub(super) fn choose_snr(&self, code: &Code) -> Result<Snr> {
        let frames = self.frames.div_ceil(10).max((default_frames(code) / 3).min(300));
        // Too few frames to show an error say nothing against the model.
        let least = (0.5 / frames as f64).min(RACE_BLER);
        let mut snr = self.snr_for(code, if self.list.is_some() { 0.3 } else { RACE_BLER })?;
        for goal in [RACE_BLER.max(self.options.target_bler), self.options.target_bler] {
            let bler = self.allocate(code, snr, Purpose::Pilot, frames)?.bler.clamp(least, 0.5);
            let db = snr.db() + self.snr_for(code, goal)?.db() - self.snr_for(code, bler)?.db();
            snr = Snr::from_db(db.clamp(self.meter.range.0, self.meter.range.1))?;
        }
        Ok(snr)
    }

    /// The final allocation also suits the code's sequel, at the SNR where that reaches the target.
    pub(super) fn allocate(&self, code: &Code, snr: Snr, purpose: Purpose, frames: u64) -> Result<Allocation> {
        let (prior, room) = (self.analysis(code, Keep::Last)?.errors(), self.room(code)?);
        let sequel = if matches!(purpose, Purpose::Allocation) { self.sequel(code)? } else { None };
        let sequel = sequel.map(|code| self.choose_snr(&code).map(|snr| (code, snr))).transpose()?;
        let Some(list) = self.list else {
            let measure = |code: &Code, snr: Snr, prior: &ErrorTable| {
                let experiment = self.experiment(code, snr, purpose);
                match self.has_few_frames() {
                    true => experiment.rare_errors(frames, self.total, prior),
                    false => Ok((experiment.errors(frames, self.total)?, frames as f64)),
                }
            };
            let ((mut errors, worth), mut prior) = (measure(code, snr, &prior)?, prior);
            if let Some((code, snr)) = &sequel {
                let later_prior = self.analysis(code, Keep::Last)?.errors();
                errors = errors.join(&measure(code, *snr, &later_prior)?.0, f64::add);
                prior = prior.join(&later_prior, f64::add);
            }
            let bits = self.with_copies_first(errors.allocate_with_prior(worth, &prior, self.total, &room));
            let bler = errors.bler(&bits);
            return Ok(Allocation { bits, crc: self.crcs[0].clone(), bler });
        };
        let most = room.iter().map(|&bits| usize::from(bits)).sum::<usize>();
        // Frames are kept if they are hard for a slightly fuller code, so that they cover all nearby allocations.
        let fuller_bits = prior.allocate((self.total + 8).min(most), &room);
        let model_of = |code: &Code, snr: Snr| {
            let fuller =
                code.to_builder().info_bits(&fuller_bits).precoder(self.options.precoder.as_deref()).build()?;
            self.list_model(self.experiment(&fuller, snr, purpose), frames, list)
        };
        let mut model = model_of(code, snr)?;
        model.sequel = sequel.map(|(code, snr)| model_of(&code, snr).map(Box::new)).transpose()?;
        let mut bits = prior.allocate(self.total, &room);
        let mut best = (f64::INFINITY, Allocation { bits: bits.clone(), crc: self.crcs[0].clone(), bler: 1.0 });
        for (index, crc) in self.crcs.iter().enumerate() {
            let total = self.options.k + width(crc);
            if total > most || (index > 0 && width(crc) > width(&best.1.crc) + 3) {
                break;
            }
            let go_on = || self.sampler.report("allocating for the list", index as u64, self.crcs.len() as u64, 0);
            model.improve(&mut bits, &room, total, width(crc), go_on)?;
            let (cost, bler) = (model.cost(&bits, width(crc)), model.predict(&bits, width(crc)).bler);
            if cost < best.0 {
                best = (cost, Allocation { bits: bits.clone(), crc: crc.clone(), bler });
            }
        }
        Ok(best.1)
    }

    pub(super) fn list_model(&self, experiment: Experiment<'_>, frames: u64, list: ListDecoder) -> Result<ListModel> {
        let lightest = lightest_words(experiment.code, &self.meter.bhattacharyya(experiment.snr)?);
        ListModel::measure(experiment, frames, list, lightest)
    }
}
