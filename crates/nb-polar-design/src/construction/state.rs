//! What all steps of a construction know, and the questions that they all ask.
//!
//! A [`Construction`] is made once from the options. It settles what they leave open (the frames, the threads, the CRCs to
//! choose from), and refuses what cannot work before any time is spent. Each step then adds its own methods to it.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use fec_core::{Channel, Snr};
use nb_polar_code::{Code, Crc};
use nb_polar_decode::{Algorithm, DecoderSpec};
use nb_polar_shape::ShapedCode;

use crate::allocation::ErrorTable;
use crate::analytic::{analyse, best_bler, threshold};
use crate::check::{Allowance, errors_to_count, guessed_work};
use crate::constants::Constants;
use crate::cost::{default_frames, frame_work, model_work, thread_memory};
use crate::design::Candidate;
use crate::designer::Designer;
use crate::erasure::ErasureModel;
use crate::error::{DesignError, Result};
use crate::extension::Extension;
use crate::layout::{Layout, decodable_room};
use crate::list::{ListDecoder, can_model};
use crate::method::Method;
use crate::monte_carlo::Experiment;
use crate::multipliers::{SEARCH_WORK, allow_systematic, can_search};
use crate::progress::Plan;
use crate::quality::Meter;
use crate::sampler::{Purpose, Sampler};
use crate::shape::{Keep, Shapes};

/// Candidates are compared where the analytic model expects this block error rate.
pub(super) const RACE_BLER: f64 = 2e-2;
/// The analytic model is used only at SNRs where the block error rate is in this range. Outside it, most symbols
/// are equally perfect or equally useless.
const MODEL_RANGE: RangeInclusive<f64> = 1e-12..=1e-2;
/// Fewer errors than this are no measurement.
const FEW_ERRORS: f64 = 5.0;
/// About how often a construction runs the analytic model.
const MODEL_RUNS: f64 = 6.0;
/// The work that the check may take by default: after the Monte-Carlo method, and after the analytic one.
const CHECK_WORK: (u64, u64) = (50_000_000_000, 20_000_000_000);

pub(super) struct Construction<'a> {
    pub options: &'a Designer<'a>,
    /// That of the options, with threads that fit in memory.
    pub sampler: Sampler<'a>,
    pub meter: Meter<'a>,
    pub n: usize,
    pub length: usize,
    /// What an earlier code has fixed, if this one extends it.
    pub extension: Option<Extension>,
    /// The frames that the allocation rests on.
    pub frames: u64,
    /// The decoder to design for.
    pub decoder: DecoderSpec,
    /// The same, if it is a list that gets its own allocation.
    pub list: Option<ListDecoder>,
    /// The CRCs to choose from, the shortest first.
    pub crcs: Vec<Option<Crc>>,
    /// Message bits and those of the shortest CRC.
    pub total: usize,
    pub candidates: Vec<Candidate>,
    /// A shaped code to check in the place of its inner code, and the channel that it is sent over.
    pub shaped: Option<(&'a ShapedCode, &'a dyn Channel)>,
    pub plan: &'a Plan,
    /// The answers that [`Self::snr_for`] has given.
    thresholds: RefCell<Vec<(Layout, f64, Snr)>>,
}

pub(super) fn width(crc: &Option<Crc>) -> usize {
    crc.as_ref().map_or(0, |crc| crc.bits() as usize)
}

/// The CRCs that suit the decoder, the shortest first. `list` is `None` if there is no model to choose among them.
fn crc_choices(options: &Designer<'_>, decoder: &DecoderSpec, list: Option<ListDecoder>) -> Result<Vec<Option<Crc>>> {
    let widths = match (&options.crc, list) {
        (Some(None), _) if decoder.needs_crc() => {
            return Err(DesignError::option("crc", format!("is needed by the decoder {decoder}")));
        }
        (Some(crc), _) => return Ok(vec![crc.clone()]),
        (None, Some(_)) if decoder.needs_crc() => 6..=24,
        (None, Some(_)) => 0..=24,
        (None, None)
            if decoder.needs_crc()
                || matches!(decoder.algorithm(), Algorithm::List { list: 2.., delta1: ..1.0, delta2: ..1.0, .. }) =>
        {
            16..=16
        }
        (None, None) => 0..=0,
    };
    widths.map(|bits| Ok((bits > 0).then(|| Crc::recommended(bits)).transpose()?)).collect()
}

impl<'a> Construction<'a> {
    /// Refuses, before any work, all that can be known to fail.
    pub fn new(options: &'a Designer<'a>, plan: &'a Plan) -> Result<Self> {
        Self::with_extension(options, plan, options.extension()?)
    }

    /// The same with another `extension` than that of the options.
    pub fn with_extension(options: &'a Designer<'a>, plan: &'a Plan, extension: Option<Extension>) -> Result<Self> {
        let (n, length) = options.validate()?;
        let n = extension.as_ref().map_or(n, |extension| extension.n);
        let (field, k, constants) = (&options.field, options.k, Constants::default());
        let any_code = Code::builder(field.clone(), &vec![1; n]).build()?;
        let decoder = options.decoder.clone().unwrap_or_else(DecoderSpec::sc);
        let list = ListDecoder::of(&decoder, field.bits(), &constants);
        let sampler = match options.method {
            Method::MonteCarlo => {
                // Cutting a code to length takes one more copy of each frame.
                let copy = if length < any_code.length() { 4 * (n * field.order()) as u64 } else { 0 };
                options.sampler.requiring(thread_memory(&any_code, &DecoderSpec::sc()) + copy)?
            }
            Method::Analytic if list.is_some() => {
                return Err(DesignError::option("method", "analytic designs for SC only; use monte-carlo for a list"));
            }
            // This method's result does not depend on the seed, and so its check must not.
            Method::Analytic => options.sampler.seed(1),
        };
        let list = list.filter(|_| can_model(&any_code));
        let mut crcs = crc_choices(options, &decoder, list)?;
        let crc = width(&crcs[0]);
        crcs.retain(|crc| k.saturating_add(width(crc)) <= length);
        if crcs.is_empty() {
            return Err(DesignError::DoesNotFit { k, crc, length });
        }
        let sampler = sampler.planned(plan);
        plan.expect(u64::MAX);
        let meter = Meter::new(field, sampler, k as f64 / length as f64, constants)?;
        if options.method == Method::Analytic && !meter.has_closed_form() {
            let channel = sampler.channel.describe();
            let reason = format!("analytic knows only bpsk, bec, bsc, qec and qsc; use monte-carlo for {channel}");
            return Err(DesignError::option("method", reason));
        }
        let construction = Self {
            options,
            sampler,
            meter,
            n,
            length,
            extension,
            frames: options.frames.unwrap_or_else(|| default_frames(&any_code)),
            decoder,
            list,
            crcs,
            total: k + crc,
            candidates: Vec::new(),
            shaped: None,
            plan,
            thresholds: RefCell::default(),
        };
        construction.expect_all(&any_code);
        Ok(construction)
    }

    /// Expects the work of all steps. A race takes a fifth of the frames, and the choice of the SNR as many.
    fn expect_all(&self, code: &Code) {
        let (options, searches) = (self.options, f64::from(self.searches_in(code)));
        let (frames, searches) = match options.method {
            Method::MonteCarlo => {
                let patterns = if self.length < code.length() && options.pattern.is_none() { 3.0 } else { 0.0 };
                let races = f64::from(self.races_multipliers(code));
                let rounds = searches * f64::from(options.rounds.saturating_add(options.rounds.min(1)));
                let fifths = patterns + 5.0 * races + f64::from(options.design_snr.is_none());
                (fifths / 5.0 + rounds + 1.5, searches * (1.0 + 3.0 * races + patterns + rounds))
            }
            Method::Analytic => (0.0, searches),
        };
        let sampling = frames * self.codes_sampled() * self.frames as f64 * frame_work(code) as f64;
        let modelling = MODEL_RUNS * model_work(code) as f64 + searches * SEARCH_WORK as f64;
        self.plan.expect((sampling + modelling + self.check_work(code)) as u64);
    }

    /// Expects the work of the allocation, the check and the prediction.
    pub fn expect_from_allocation(&self, code: &Code) {
        let frames = (0.5 + self.codes_sampled()) * self.frames as f64;
        self.plan.expect((frames * frame_work(code) as f64 + self.check_work(code)) as u64);
    }

    pub fn check_allowance(&self) -> Allowance {
        match (self.options.check_frames, self.options.method) {
            (Some(frames), _) => Allowance::Frames(frames),
            (None, Method::MonteCarlo) => Allowance::Work(CHECK_WORK.0),
            (None, Method::Analytic) => Allowance::Work(CHECK_WORK.1),
        }
    }

    fn check_work(&self, code: &Code) -> f64 {
        let (each, target) = (guessed_work(code, &self.decoder), self.options.target_bler);
        let frames = match self.check_allowance() {
            Allowance::Frames(frames) => frames as f64,
            Allowance::Work(work) => work as f64 / each,
        };
        // About every other check has to count twice.
        each * frames.min(1.5 * errors_to_count(frames, target) / target)
    }

    /// Whether the designer chooses multipliers. They change nothing if all wrong values of a symbol are alike.
    pub fn chooses_multipliers(&self) -> bool {
        let are_alike = self.meter.treats_values_alike() && self.length == self.n * self.options.field.bits() as usize;
        self.options.alpha.is_none() && self.options.field.order() > 2 && !are_alike
    }

    /// Whether it also searches them, which the largest codes do not allow.
    pub fn searches_in(&self, code: &Code) -> bool {
        self.chooses_multipliers() && can_search(code)
    }

    pub fn experiment<'b>(&'b self, code: &'b Code, snr: Snr, purpose: Purpose) -> Experiment<'b> {
        Experiment { code, snr, sampler: self.sampler, purpose }
    }

    /// `code` with its allocation, and all else that was asked for.
    pub fn finish(&self, code: &Code, bits: &[u8], crc: Option<Crc>) -> Result<Code> {
        let mut code = code.to_builder().info_bits(bits).crc(crc).build()?;
        if self.options.systematic && self.chooses_multipliers() {
            code = allow_systematic(&code, self.analysis(&code, Keep::Last)?)?;
        }
        let decoder = self.options.decoder.as_ref().map(DecoderSpec::to_string);
        let mut builder = code.to_builder().systematic(self.options.systematic).decoder(decoder.as_deref());
        if let Some(extension) = &self.extension {
            builder = extension.tie(builder, bits);
        }
        Ok(builder.precoder(self.options.precoder.as_deref()).build()?)
    }

    /// The most bits that each u_i can carry.
    pub fn room(&self, code: &Code) -> Result<Vec<u8>> {
        let mut room = decodable_room(code)?;
        if self.options.systematic {
            // The bits of u_i stand in c_i, which must then be sent whole.
            let punctured = code.rate_matching().punctured_bits();
            room.iter_mut().zip(punctured).filter(|(_, bits)| **bits > 0).for_each(|(room, _)| *room = 0);
        }
        self.extension.iter().for_each(|extension| extension.limit(&mut room));
        Ok(room)
    }

    /// `bits`, or the nearest allocation that an extension [allows](Extension::with_copies_first).
    pub fn with_copies_first(&self, bits: Vec<u8>) -> Vec<u8> {
        self.extension.as_ref().map(|extension| extension.with_copies_first(&bits)).unwrap_or(bits)
    }

    /// Whether an extension is designed for a later stage in its mother code too. A design SNR says nothing of that stage.
    pub fn looks_ahead(&self) -> bool {
        let leaves_some = self.extension.as_ref().is_some_and(|extension| self.length < extension.full_length());
        leaves_some && !self.options.is_last && self.options.design_snr.is_none()
    }

    /// The codes that are sampled for each candidate: it, and its sequel.
    fn codes_sampled(&self) -> f64 {
        1.0 + f64::from(self.looks_ahead())
    }

    /// The [next stage](crate::extension) of a HARQ chain, if `code` must suit one too.
    pub fn sequel(&self, code: &Code) -> Result<Option<Code>> {
        self.extension.as_ref().filter(|_| self.looks_ahead()).map(|extension| extension.sequel(code)).transpose()
    }

    /// For each code symbol, whether its multiplier must stay as it is.
    pub fn fixed_multipliers(&self) -> Vec<bool> {
        (0..self.n).map(|j| self.extension.as_ref().is_some_and(|extension| extension.is_sent(j))).collect()
    }

    /// `code`, if it has room for all the bits.
    pub fn fit(&self, code: &Code) -> Result<Option<Code>> {
        // Near rate 1, u₀ is needed although c₀ is punctured in part. A multiplier moves it into the sent bits.
        let punctured = code.rate_matching().punctured_bits().first().map_or(0, |&bits| u32::from(bits));
        let mut multipliers = code.multipliers().map_or(vec![1; self.n], <[u16]>::to_vec);
        if !self.fixed_multipliers()[0] {
            multipliers[0] = 1 << (punctured % code.field().bits());
        }
        for code in [code.clone(), code.to_builder().multipliers(&multipliers).build()?] {
            if self.room(&code)?.iter().map(|&bits| usize::from(bits)).sum::<usize>() >= self.total {
                return Ok(Some(code));
            }
        }
        Ok(None)
    }

    pub fn erasure_model(&self, code: &Code) -> ErasureModel {
        ErasureModel::new(Layout::of(code), self.meter.stand_in)
    }

    /// Where the erasure model expects `bler` of the best allocation.
    pub fn snr_for(&self, code: &Code, bler: f64) -> Result<Snr> {
        let model = self.erasure_model(code);
        if let Some(&(.., snr)) =
            self.thresholds.borrow().iter().find(|known| known.1 == bler && known.0 == model.layout)
        {
            return Ok(snr);
        }
        self.meter.report(0, 1, model_work(code))?;
        let snr = self.meter.snr_at(threshold(&model, self.total, bler)?)?;
        self.thresholds.borrow_mut().push((model.layout, bler, snr));
        Ok(snr)
    }

    pub fn analysis(&self, code: &Code, keep: Keep) -> Result<Shapes> {
        self.analysis_near(code, self.options.design_snr, keep)
    }

    /// The analytic model as near `snr` as makes sense, or else at the target block error rate.
    pub fn analysis_near(&self, code: &Code, snr: Option<Snr>, keep: Keep) -> Result<Shapes> {
        self.meter.report(0, 1, model_work(code))?;
        let mut bler = self.options.target_bler;
        if let Some(snr) = snr {
            bler = best_bler(&self.erasure_model(code), self.total, self.meter.equivocation(snr)?);
            // Over erasures the model is exact, and holds however many frames fail.
            if MODEL_RANGE.contains(&bler) || (self.meter.is_erasure_channel() && (1e-12..0.999).contains(&bler)) {
                return analyse(code, &self.meter, snr, keep);
            }
        }
        analyse(code, &self.meter, self.snr_for(code, bler.clamp(*MODEL_RANGE.start(), *MODEL_RANGE.end()))?, keep)
    }

    /// Measures one candidate on the noise that all share: its block error rate, and those of its symbols.
    ///
    /// If it has a sequel, its bits are allocated for both codes. The block error rate is still its own.
    pub fn measure(&mut self, name: &str, code: &Code, snr: Snr, frames: u64) -> Result<(f64, ErrorTable)> {
        let errors = self.experiment(code, snr, Purpose::Race).errors(frames, self.total)?;
        let mut costs = errors.clone();
        if let Some(sequel) = self.sequel(code)? {
            let snr = self.snr_for(&sequel, RACE_BLER)?;
            costs = costs.join(&self.experiment(&sequel, snr, Purpose::Race).errors(frames, self.total)?, |a, b| a + b);
        }
        let bits = self.with_copies_first(costs.allocate(self.total, &self.room(code)?));
        let (code, bler) = (code.to_builder().info_bits(&bits).build()?, errors.bler(&bits));
        self.candidates.push(Candidate { name: name.to_owned(), code, snr, bler });
        Ok((bler, errors))
    }

    /// Whether the frames are too few to show the errors of a code at its target.
    pub fn has_few_frames(&self) -> bool {
        (self.frames as f64) < FEW_ERRORS / self.options.target_bler
    }

    /// Whether to race multipliers. If the default frames are too few to tell them apart, chance would choose.
    pub fn races_multipliers(&self, code: &Code) -> bool {
        self.searches_in(code) && (self.options.frames.is_some() || self.race_frames() as f64 * RACE_BLER >= FEW_ERRORS)
    }

    pub fn race_frames(&self) -> u64 {
        self.frames.div_ceil(5)
    }
}
