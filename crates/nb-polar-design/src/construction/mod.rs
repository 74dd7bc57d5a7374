//! The steps of a construction: pattern, multipliers, design SNR, allocation.

mod patterns;
mod searches;

use std::ops::RangeInclusive;

use nb_polar_code::{Code, Crc};
use nb_polar_decode::Algorithm;
use qary_channel::Snr;

use crate::allocation::ErrorTable;
use crate::analytic::{Analysis, analytic_bler, analytic_snr, threshold};
use crate::design::{Candidate, Design, Estimate};
use crate::designer::{Designer, Method};
use crate::distance::lightest_words;
use crate::erasure::ErasureModel;
use crate::error::{DesignError, Result};
use crate::layout::{Layout, decodable_room};
use crate::list::{ListDecoder, ListModel};
use crate::monte_carlo::{Experiment, default_frames};
use crate::multipliers::allow_systematic;
use crate::pattern::Pattern;
use crate::quality::Meter;
use crate::sampler::Purpose;
use patterns::Draft;

/// The analytic model counts as this many frames. It breaks ties, and covers errors too rare to be sampled.
const PRIOR_FRAMES: f64 = 2000.0;
/// The analytic model is used only at SNRs where the block error rate is in this range. Outside it, most symbols
/// are equally perfect or equally useless.
const MODEL_RANGE: RangeInclusive<f64> = 1e-12..=1e-2;
/// Candidates are compared where the analytic model expects this block error rate.
const RACE_BLER: f64 = 2e-2;

/// The bits of each symbol and the CRC among them.
struct Allocation {
    bits: Vec<u8>,
    crc: Option<Crc>,
    /// The block error rate on the very frames that chose the allocation.
    bler: f64,
}

pub(crate) struct Construction<'a> {
    options: &'a Designer<'a>,
    meter: Meter<'a>,
    n: usize,
    length: usize,
    list: Option<ListDecoder>,
    /// The CRCs to choose from, the shortest first.
    crcs: Vec<Option<Crc>>,
    /// Message bits and those of the shortest CRC.
    total: usize,
    candidates: Vec<Candidate>,
}

fn width(crc: &Option<Crc>) -> usize {
    crc.as_ref().map_or(0, |crc| crc.bits() as usize)
}

impl<'a> Construction<'a> {
    pub fn new(options: &'a Designer<'a>, n: usize, length: usize) -> Result<Self> {
        let meter = Meter { field: &options.field, sampler: options.sampler };
        let list = options.decoder.as_ref().and_then(|spec| ListDecoder::of(spec, options.field.bits()));
        if options.method == Method::Analytic {
            meter.require_biawgn()?;
            if list.is_some() {
                return Err(DesignError::option("method", "analytic designs for SC only; use monte-carlo for a list"));
            }
        }
        let standard = |widths: RangeInclusive<u32>| {
            widths
                .map(|bits| (bits > 0).then(|| Crc::standard(bits)).transpose())
                .collect::<std::result::Result<_, _>>()
        };
        let mut crcs: Vec<_> = match (options.crc.clone(), options.decoder.as_ref().map(|spec| spec.algorithm())) {
            (Some(None), Some(Algorithm::Flip { .. } | Algorithm::List { adaptive: true, .. })) => {
                return Err(DesignError::option("crc", "is needed by SC-flip and by adaptive lists"));
            }
            (Some(crc), _) => vec![crc],
            (None, Some(Algorithm::List { adaptive: true, .. })) => standard(6..=24)?,
            (None, Some(Algorithm::Flip { .. })) => standard(16..=16)?,
            (None, _) => standard(0..=if list.is_some() { 24 } else { 0 })?,
        };
        let (k, crc) = (options.k, width(&crcs[0]));
        crcs.retain(|crc| k.saturating_add(width(crc)) <= length);
        if crcs.is_empty() {
            return Err(DesignError::DoesNotFit { k, crc, length });
        }
        Ok(Self { options, meter, n, length, list, crcs, total: k + crc, candidates: Vec::new() })
    }

    pub fn run(mut self) -> Result<Design> {
        let Draft { mut code, pattern } = self.choose_pattern()?;
        if self.options.method == Method::Analytic {
            return self.run_analytic(&code, pattern);
        }
        let frames = self.frames(&code);
        if self.searches() {
            code = self.choose_multipliers(&code)?;
        }
        let snr = self.options.design_snr.map_or_else(|| self.choose_snr(&code), Ok)?;
        if self.options.rounds > 0 && self.searches() {
            code = self.polish_multipliers(code, snr, frames)?;
        }
        let Allocation { bits, crc, .. } = self.allocate(&code, snr, Purpose::Allocation, frames)?;
        let code = self.finish(&code, &bits, crc.clone())?;
        let (fresh, frames_to_confirm) = (self.experiment(&code, snr, Purpose::Prediction), frames.div_ceil(2));
        let predicted = match self.list {
            Some(list) => self.list_model(fresh, frames_to_confirm, list)?.predict(&bits, width(&crc)),
            None => fresh.bler(frames_to_confirm)?,
        };
        let predicted_for = self.list.and(self.options.decoder.clone());
        Ok(Design { code, snr, predicted, predicted_for, pattern, candidates: self.candidates, frames })
    }

    fn run_analytic(&self, code: &Code, pattern: Option<Pattern>) -> Result<Design> {
        let (options, room) = (self.options, self.room(code)?);
        let analysis = self.analysis(code)?;
        let costs = if self.searches() { analysis.cautious_errors(self.n) } else { analysis.errors() };
        let mut bits = costs.allocate(self.total, &room);
        let snr = match options.design_snr {
            Some(snr) => snr,
            None if self.searches() => round(self.snr_for(code, options.target_bler)?)?,
            None => {
                // Given kernels may need much more SNR than multipliers in general position do.
                let first_try = code.to_builder().info_bits(&bits).build()?;
                let snr = round(analytic_snr(&first_try, options.target_bler, options.sampler)?)?;
                bits = self.analysis_near(code, Some(snr))?.errors().allocate(self.total, &room);
                snr
            }
        };
        let code = self.finish(code, &bits, self.crcs[0].clone())?;
        let predicted = Estimate { bler: analytic_bler(&code, snr)?, standard_error: None, frames: 0 };
        Ok(Design { code, snr, predicted, predicted_for: None, pattern, candidates: Vec::new(), frames: 0 })
    }

    fn searches(&self) -> bool {
        self.options.alpha.is_none() && self.options.field.order() > 2
    }

    fn frames(&self, code: &Code) -> u64 {
        self.options.frames.unwrap_or_else(|| default_frames(code))
    }

    fn experiment<'b>(&'b self, code: &'b Code, snr: Snr, purpose: Purpose) -> Experiment<'b> {
        Experiment { code, snr, sampler: self.options.sampler, purpose }
    }

    fn finish(&self, code: &Code, bits: &[u8], crc: Option<Crc>) -> Result<Code> {
        let mut code = code.to_builder().info_bits(bits).crc(crc).build()?;
        if self.options.systematic && self.searches() {
            code = allow_systematic(&code, self.analysis(&code)?)?;
        }
        Ok(code.to_builder().systematic(self.options.systematic).build()?)
    }

    /// The most bits that each u_i can carry.
    fn room(&self, code: &Code) -> Result<Vec<u8>> {
        let mut room = decodable_room(code)?;
        if self.options.systematic {
            // The bits of u_i stand in c_i, which must then be sent whole.
            let punctured = code.rate_matching().punctured_bits();
            room.iter_mut().zip(punctured).filter(|(_, bits)| **bits > 0).for_each(|(room, _)| *room = 0);
        }
        Ok(room)
    }

    /// `code`, if it has room for all the bits.
    fn fit(&self, code: &Code) -> Result<Option<Code>> {
        // Near rate 1, u₀ is needed although c₀ is punctured in part. A multiplier moves it into the sent bits.
        let punctured = code.rate_matching().punctured_bits().first().map_or(0, |&bits| usize::from(bits));
        let mut multipliers = code.multipliers().map_or(vec![1; self.n], <[u16]>::to_vec);
        multipliers[0] = code.field().exp(punctured);
        for code in [code.clone(), code.to_builder().multipliers(&multipliers).build()?] {
            if self.room(&code)?.iter().map(|&bits| usize::from(bits)).sum::<usize>() >= self.total {
                return Ok(Some(code));
            }
        }
        Ok(None)
    }

    /// Where the erasure model expects `bler` of the best allocation.
    fn snr_for(&self, code: &Code, bler: f64) -> Result<Snr> {
        self.meter.snr_at(threshold(&ErasureModel::new(Layout::of(code)), self.total, bler)?)
    }

    fn analysis(&self, code: &Code) -> Result<Analysis> {
        self.analysis_near(code, self.options.design_snr)
    }

    /// The analytic model as near `snr` as makes sense, or else at the target block error rate.
    fn analysis_near(&self, code: &Code, snr: Option<Snr>) -> Result<Analysis> {
        let mut bler = self.options.target_bler;
        if let Some(snr) = snr {
            let analysis = Analysis::new(code, self.meter, snr)?;
            bler = analysis.general.bler(&analysis.general.allocate(self.total, &Layout::of(code).room()));
            if MODEL_RANGE.contains(&bler) {
                return Ok(analysis);
            }
        }
        Analysis::new(code, self.meter, self.snr_for(code, bler.clamp(*MODEL_RANGE.start(), *MODEL_RANGE.end()))?)
    }

    fn prior(&self, code: &Code) -> Result<ErrorTable> {
        Ok(self.analysis(code)?.errors())
    }

    fn race(&mut self, name: &str, code: &Code, snr: Snr) -> Result<(f64, ErrorTable)> {
        self.measure(name, code, snr, self.frames(code).div_ceil(5))
    }

    /// Measures one candidate on the noise that all share.
    fn measure(&mut self, name: &str, code: &Code, snr: Snr, frames: u64) -> Result<(f64, ErrorTable)> {
        let errors = self.experiment(code, snr, Purpose::Race).errors(frames, self.total)?;
        let bits = errors.allocate(self.total, &self.room(code)?);
        let (code, bler) = (code.to_builder().info_bits(&bits).build()?, errors.bler(&bits));
        self.candidates.push(Candidate { name: name.to_owned(), code, snr, bler });
        Ok((bler, errors))
    }

    /// Measures where errors are common, and follows the erasure model's slope from there to the target.
    fn choose_snr(&self, code: &Code) -> Result<Snr> {
        let frames = self.frames(code).div_ceil(10).max(default_frames(code).min(300));
        // Too few frames to show an error say nothing against the model.
        let least = (0.5 / frames as f64).min(RACE_BLER);
        let mut snr = self.snr_for(code, if self.list.is_some() { 0.3 } else { RACE_BLER })?;
        for goal in [RACE_BLER.max(self.options.target_bler), self.options.target_bler] {
            let bler = self.allocate(code, snr, Purpose::Pilot, frames)?.bler.clamp(least, 0.5);
            snr = Snr::from_db(snr.db() + self.snr_for(code, goal)?.db() - self.snr_for(code, bler)?.db())?;
        }
        round(snr)
    }

    fn allocate(&self, code: &Code, snr: Snr, purpose: Purpose, frames: u64) -> Result<Allocation> {
        let (prior, room) = (self.prior(code)?, self.room(code)?);
        let Some(list) = self.list else {
            let errors = self.experiment(code, snr, purpose).errors(frames, self.total)?;
            let bits = errors.allocate_with_prior(&prior, PRIOR_FRAMES / frames as f64, self.total, &room);
            let bler = errors.bler(&bits);
            return Ok(Allocation { bits, crc: self.crcs[0].clone(), bler });
        };
        let most = room.iter().map(|&bits| usize::from(bits)).sum::<usize>();
        // Frames are kept if they are hard for a slightly fuller code, so that they cover all nearby allocations.
        let fuller = code.to_builder().info_bits(&prior.allocate((self.total + 8).min(most), &room)).build()?;
        let model = self.list_model(self.experiment(&fuller, snr, purpose), frames, list)?;
        let mut bits = prior.allocate(self.total, &room);
        let mut best = Allocation { bits: bits.clone(), crc: None, bler: f64::INFINITY };
        for (index, crc) in self.crcs.iter().enumerate() {
            let total = self.options.k + width(crc);
            if total > most || (index > 0 && width(crc) > width(&best.crc) + 3) {
                break;
            }
            let go_on = || self.options.sampler.report("allocating for the list", index as u64, self.crcs.len() as u64);
            model.improve(&mut bits, &room, total, width(crc), go_on)?;
            let bler = model.predict(&bits, width(crc)).bler;
            if bler < best.bler {
                best = Allocation { bits: bits.clone(), crc: crc.clone(), bler };
            }
        }
        Ok(best)
    }

    fn list_model(&self, experiment: Experiment<'_>, frames: u64, list: ListDecoder) -> Result<ListModel> {
        let lightest = lightest_words(experiment.code, &self.meter.bhattacharyya(experiment.snr)?);
        ListModel::measure(experiment, frames, list, lightest)
    }
}

fn round(snr: Snr) -> Result<Snr> {
    Ok(Snr::from_db((snr.db() * 20.0).round() / 20.0 + 0.0)?)
}
