//! Runs multiplier searches, and keeps the one that measures best.
//!
//! A search on the model finds what the model likes, which is not always what the decoder likes. So several are *raced*:
//! measured on the very same noise. One of them starts from measured error rates, and trusts the model only for how those
//! change. The rounds that a user can ask for repeat that same step, [`search_again`], with more frames.

use fec_core::Snr;
use nb_polar_code::Code;

use super::state::{Construction, RACE_BLER};
use crate::allocation::{ErrorTable, PRIOR_FRAMES};
use crate::error::Result;
use crate::layout::Layout;
use crate::multipliers::Search;
use crate::shape::Keep;

impl<'a> Construction<'a> {
    /// A search on the model near `snr`, for codes with the size and pattern of `code`.
    pub(super) fn search(&self, code: &Code, snr: Option<Snr>) -> Result<Search<'a>> {
        let shapes = self.analysis_near(code, snr, Keep::All)?;
        let (mut room, fixed) = (Layout::of(code).room(), self.fixed_multipliers());
        self.extension.iter().for_each(|extension| extension.limit(&mut room));
        let sequel = self.sequel(code)?.map(|code| self.analysis(&code, Keep::All)).transpose()?;
        Ok(Search {
            shapes,
            sequel,
            room,
            fixed,
            total: self.total,
            constants: self.meter.constants,
            sampler: self.sampler,
        })
    }

    /// Races `searched`, a second search from its measured error rates, and the best kernels with multipliers and without.
    pub(super) fn choose_multipliers(&mut self, searched: &Code) -> Result<Code> {
        let mut search = self.search(searched, self.options.design_snr)?;
        let mut with_kernels = Vec::new();
        // An extension keeps the kernels of its first code.
        if self.extension.is_none() {
            let [one_ratio, per_stage] = search.kernels(&searched.to_builder().multipliers(&[]).build()?)?;
            with_kernels = vec![search.on_model(&per_stage)?, per_stage, one_ratio];
        }
        let (snr, frames) = (self.snr_for(searched, RACE_BLER)?, self.race_frames());
        let (bler, measured) = self.measure("per position", searched, snr, frames)?;
        let refined = search_again(&mut search, searched, measured, frames)?;
        let mut best = (bler, searched.clone());
        let names = ["per position, refined", "per stage and position", "per stage", "one ratio"];
        for (name, code) in names.into_iter().zip([refined].into_iter().chain(with_kernels)) {
            if let Some(code) = self.fit(&code)? {
                let (bler, _) = self.measure(name, &code, snr, frames)?;
                best = if bler < best.0 { (bler, code) } else { best };
            }
        }
        Ok(best.1)
    }

    /// Measures the code at the design SNR and searches again from there, round after round. Keeps the best.
    pub(super) fn polish_multipliers(&mut self, mut code: Code, snr: Snr) -> Result<Code> {
        let mut search = self.search(&code, Some(snr))?;
        let (bler, mut measured) = self.measure("before the rounds", &code, snr, self.frames)?;
        let mut best = (bler, code.clone());
        for round in 1..=self.options.rounds {
            let Some(next) = self.fit(&search_again(&mut search, &code, measured, self.frames)?)? else { break };
            let (bler, rates) = self.measure(&format!("round {round}"), &next, snr, self.frames)?;
            (code, measured) = (next, rates);
            best = if bler < best.0 { (bler, code.clone()) } else { best };
        }
        Ok(best.1)
    }
}

/// Searches from the error rates that `frames` frames of `code` showed. The model fills in those too rare to show.
fn search_again(search: &mut Search<'_>, code: &Code, measured: ErrorTable, frames: u64) -> Result<Code> {
    search.shapes.load(code);
    let rates = measured.join(&search.shapes.errors(), |rate, prior| rate + prior * PRIOR_FRAMES / frames as f64);
    search.on_measurement(code, &rates)
}
