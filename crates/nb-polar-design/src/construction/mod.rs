//! The steps of a construction, in order.
//!
//! All of them rest on one table: how often SC decides symbol u_i wrongly if it carries t bits, and if all earlier
//! symbols were right. The *analytic model* computes that table roughly and at once; the *Monte-Carlo method* measures it.
//!
//! 1. [`patterns`]: if the code is shorter than its n symbols, choose which bits to leave out. For an extension,
//!    [`arranging`] proposes them.
//! 2. [`searches`]: choose the multipliers that make the table's entries small.
//! 3. [`allocations`]: find the SNR at which the code will reach its target, and there give the bits to the symbols that
//!    fail least.
//! 4. [`checking`]: run the real decoder on fresh frames, and move the reported SNR to where the target is truly met.
//!
//! The analytic method takes steps 1 to 3 on the model alone. The Monte-Carlo method lets the model propose, and decides
//! by measuring.

mod allocations;
mod arranging;
mod checking;
mod patterns;
mod searches;
mod shaped;
mod state;

use fec_core::Snr;
use nb_polar_code::Code;

use crate::allocation::ErrorTable;
use crate::analytic::{cautious_errors, model_bler, model_snr};
use crate::design::{Design, Estimate};
use crate::designer::Designer;
use crate::error::Result;
use crate::method::Method;
use crate::progress::Plan;
use crate::sampler::Purpose;
use crate::shape::Keep;
use allocations::Allocation;
use patterns::Draft;
use state::Construction;

impl Designer<'_> {
    /// Constructs the code, and checks it by simulation.
    ///
    /// A code that misses its target, or could not be checked, is no error: see [`Design::warnings`].
    pub fn run(&self) -> Result<Design> {
        let plan = Plan::default();
        let mut construction = Construction::new(self, &plan)?;
        let Draft { code, pattern, is_weak_stage, .. } = construction.choose_pattern()?;
        let ((code, snr), frames) = match self.method {
            Method::MonteCarlo => (construction.by_sampling(code)?, construction.frames),
            Method::Analytic => (construction.by_model(&code)?, 0),
        };
        let (snr, predicted, check) = match self.design_snr {
            Some(snr) => {
                let predicted = construction.predict(&code, snr)?;
                (snr, predicted, construction.check_at(&code, snr, predicted.bler.max(self.target_bler))?)
            }
            None => {
                let (snr, check) = construction.check_near(&code, snr)?;
                (snr, construction.predict(&code, snr)?, check)
            }
        };
        // The way through decibels leaves rounding in the last digits.
        let tidy = |p: f64| format!("{p:.11e}").parse().expect("a number was printed");
        let probability = self.sampler.channel.is_discrete().then(|| tidy(snr.probability()));
        let (predicted_for, candidates) = (construction.list.and(self.decoder.clone()), construction.candidates);
        Ok(Design {
            code,
            snr,
            probability,
            check,
            predicted,
            predicted_for,
            pattern,
            candidates,
            frames,
            is_weak_stage,
        })
    }
}

impl Construction<'_> {
    /// The Monte-Carlo method: the finished code, and the SNR that it was made at.
    fn by_sampling(&mut self, mut code: Code) -> Result<(Code, Snr)> {
        if self.races_multipliers(&code) {
            code = self.choose_multipliers(&code)?;
        }
        let snr = self.options.design_snr.map_or_else(|| self.choose_snr(&code), Ok)?;
        if self.options.rounds > 0 && self.searches_in(&code) {
            code = self.polish_multipliers(code, snr)?;
        }
        self.expect_from_allocation(&code);
        let Allocation { bits, crc, .. } = self.allocate(&code, snr, Purpose::Allocation, self.frames)?;
        Ok((self.finish(&code, &bits, crc)?, snr))
    }

    /// The same for the analytic method.
    fn by_model(&self, code: &Code) -> Result<(Code, Snr)> {
        let (options, room) = (self.options, self.room(code)?);
        let mut snr = options.design_snr.map_or_else(|| self.snr_for(code, options.target_bler), Ok)?;
        let allocate_at = |snr| -> Result<Vec<u8>> {
            let costs_of = |code: &Code, snr| -> Result<ErrorTable> {
                let shapes = self.analysis_near(code, snr, Keep::Last)?;
                Ok(if self.searches_in(code) {
                    cautious_errors(&shapes, &self.meter.constants)
                } else {
                    shapes.errors()
                })
            };
            let mut costs = costs_of(code, snr)?;
            if let Some(sequel) = self.sequel(code)? {
                costs = costs.join(&costs_of(&sequel, None)?, |own, later| own + later);
            }
            Ok(costs.allocate(self.total, &room))
        };
        let mut bits = allocate_at(options.design_snr)?;
        if options.design_snr.is_none() && options.alpha.is_some() {
            // Given kernels may need much more SNR than multipliers in general position do.
            snr = model_snr(&code.to_builder().info_bits(&bits).build()?, &self.meter, options.target_bler)?;
            bits = allocate_at(Some(snr))?;
        }
        Ok((self.finish(code, &bits, self.crcs[0].clone())?, snr))
    }

    /// The block error rate of the finished code, by the means that designed it but on fresh noise.
    fn predict(&self, code: &Code, snr: Snr) -> Result<Estimate> {
        let (fresh, frames) = (self.experiment(code, snr, Purpose::Prediction), self.frames.div_ceil(2));
        let crc = code.crc().map_or(0, |crc| crc.bits() as usize);
        match (self.options.method, self.list) {
            (Method::Analytic, _) => {
                Ok(Estimate { bler: model_bler(code, &self.meter, snr)?, standard_error: None, frames: 0 })
            }
            (Method::MonteCarlo, Some(list)) => {
                Ok(self.list_model(fresh, frames, list)?.predict(code.info_bits(), crc))
            }
            (Method::MonteCarlo, None) => fresh.bler(frames),
        }
    }
}
