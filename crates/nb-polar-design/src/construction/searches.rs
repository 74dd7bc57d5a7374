//! Runs multiplier searches, and keeps the one that measures best.

use nb_polar_code::Code;
use qary_channel::Snr;

use super::{Construction, PRIOR_FRAMES, RACE_BLER};
use crate::allocation::ErrorTable;
use crate::analytic::Analysis;
use crate::error::Result;
use crate::multipliers::Search;

/// The work that a multiplier search may take. It keeps the analytic method well under a second.
const SEARCH_WORK: u64 = 3_000_000_000;

impl Construction<'_> {
    /// `measured` are error rates of `code` that replace the erasure model's.
    pub(super) fn search_positions(&self, code: &Code, measured: Option<&ErrorTable>) -> Result<Code> {
        let Analysis { mut general, shapes: Some(mut shapes) } = self.analysis(code)? else { return Ok(code.clone()) };
        if let Some(measured) = measured {
            general = shapes.factors().join(measured, |factor, rate| rate / factor).join(&general, |a, b| a + b);
        }
        Search { shapes: &mut shapes, general: &general, total: self.total, sampler: self.options.sampler }
            .per_position(code, SEARCH_WORK)
    }

    /// Races `searched`, a second search from its measured error rates, and the best kernels with multipliers and without.
    pub(super) fn choose_multipliers(&mut self, searched: &Code) -> Result<Code> {
        let plain = searched.to_builder().multipliers(&[]).build()?;
        let Analysis { general, shapes: Some(mut shapes) } = self.analysis(&plain)? else {
            return Ok(searched.clone());
        };
        let mut search =
            Search { shapes: &mut shapes, general: &general, total: self.total, sampler: self.options.sampler };
        let [one_ratio, per_stage] = search.kernels(&plain)?;
        let snr = self.snr_for(searched, RACE_BLER)?;
        let (bler, measured) = self.race("per position", searched, snr)?;
        let refined = self.search_positions(searched, Some(&measured))?;
        let both = self.search_positions(&per_stage, None)?;
        let mut best = (bler, searched.clone());
        let names = ["per position, refined", "per stage and position", "per stage", "one ratio"];
        for (name, code) in names.into_iter().zip([refined, both, per_stage, one_ratio]) {
            if let Some(code) = self.fit(&code)? {
                let (bler, _) = self.race(name, &code, snr)?;
                best = if bler < best.0 { (bler, code) } else { best };
            }
        }
        Ok(best.1)
    }

    /// Measures the code at the design SNR and searches again from there, round after round. Keeps the best.
    pub(super) fn polish_multipliers(&mut self, mut code: Code, snr: Snr, frames: u64) -> Result<Code> {
        let Analysis { general, shapes: Some(mut shapes) } = self.analysis_near(&code, Some(snr))? else {
            return Ok(code);
        };
        let mut search =
            Search { shapes: &mut shapes, general: &general, total: self.total, sampler: self.options.sampler };
        let (bler, mut measured) = self.measure("before the rounds", &code, snr, frames)?;
        let mut best = (bler, code.clone());
        for round in 1..=self.options.rounds {
            let rates = measured.join(&general, |rate, prior| rate + prior * PRIOR_FRAMES / frames as f64);
            let Some(next) = self.fit(&search.polish(&code, SEARCH_WORK, &rates)?)? else { break };
            let (bler, rates) = self.measure(&format!("round {round}"), &next, snr, frames)?;
            (code, measured) = (next, rates);
            best = if bler < best.0 { (bler, code.clone()) } else { best };
        }
        Ok(best.1)
    }
}
