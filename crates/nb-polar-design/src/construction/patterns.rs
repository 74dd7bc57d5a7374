//! Chooses how a code is cut to length.
//!
//! The erasure model ranks the patterns by the worst channel on which each still reaches the target. The best few get
//! their multipliers, and are then *raced*: measured on the very same noise, so that even a small difference shows.

use nb_polar_code::Code;

use super::state::{Construction, RACE_BLER};
use crate::analytic::threshold;
use crate::error::{DesignError, Result};
use crate::method::Method;
use crate::multipliers::scrambled;
use crate::pattern::Pattern;

/// A code whose allocation is still open.
#[derive(Clone)]
pub(super) struct Draft {
    pub code: Code,
    pub pattern: Option<Pattern>,
    pub is_weak_stage: bool,
    /// A race measures no later stage of a HARQ chain, so its result is multiplied by the [outlook](super::arranging).
    /// That has the model's view of this stage too, and of nothing else if it is the last.
    outlook: f64,
}

impl Construction<'_> {
    fn patterns(&self) -> Result<Vec<Option<Pattern>>> {
        if self.length == self.n * self.options.field.bits() as usize {
            return Ok(vec![None]);
        }
        // An extension has an order of its own, in which the parts of several symbols may share one of the channel's.
        let (takes_parts, wanted) = (self.meter.gives_bit_llrs()? || self.extension.is_some(), self.options.pattern);
        if wanted == Some(Pattern::PunctureEven) && !takes_parts {
            return Err(DesignError::option("pattern", "puncture-even needs a channel that gives bit LLRs"));
        }
        if wanted == Some(Pattern::PunctureSearched) && self.extension.is_none() {
            return Err(DesignError::option("pattern", "puncture-searched needs a code to extend"));
        }
        let possible = Pattern::ALL.into_iter().filter(|&pattern| takes_parts || pattern != Pattern::PunctureEven);
        let by_default = |pattern| match pattern {
            Pattern::PunctureEven if self.options.method == Method::Analytic => false,
            Pattern::PunctureEven => self.extension.is_none() || self.options.field.bits() > 1,
            Pattern::PunctureSearched => self.extension.is_some(),
            _ => self.extension.is_none(),
        };
        Ok(possible
            .filter(|&pattern| wanted.map_or(by_default(pattern), |wanted| wanted == pattern))
            .map(Some)
            .collect())
    }

    /// The code before any search, with one bit standing in for the allocation.
    fn draft(&self, pattern: Option<Pattern>) -> Result<Code> {
        if let Some(extension) = &self.extension {
            return extension.draft(pattern.unwrap_or(Pattern::PunctureHead));
        }
        let (options, r) = (self.options, self.options.field.bits() as usize);
        let mut bits = vec![0; self.n];
        bits[0] = 1;
        let cut = pattern.map(|pattern| pattern.cut(self.n, r, self.length)).unwrap_or_default();
        let builder = Code::builder(options.field.clone(), &bits).rate_matching(cut).beta(&options.beta);
        Ok(builder.alpha(options.alpha.as_deref().unwrap_or(&[1])).build()?)
    }

    /// Ranks the patterns on the erasure model; the Monte-Carlo method then races the first few.
    pub(super) fn choose_pattern(&mut self) -> Result<Draft> {
        let options = self.options;
        let stages = self.arrange()?;
        let patterns = self.patterns()?;
        let mut ranked = Vec::new();
        for &pattern in &patterns {
            let code = self.draft(pattern)?;
            let model = self.erasure_model(&code);
            let reach = if patterns.len() > 1 { threshold(&model, self.total, options.target_bler)? } else { 0.0 };
            let mut draft = Draft { code, pattern, is_weak_stage: false, outlook: 1.0 };
            if let (Some(extension), Some(stages)) = (&self.extension, &stages) {
                let pattern = pattern.unwrap_or(Pattern::PunctureHead);
                draft.is_weak_stage = self.is_weak(extension, pattern, stages)?;
                if patterns.len() > 1 {
                    draft.outlook = self.outlook(extension, pattern, stages)?;
                }
            }
            ranked.push((reach, draft));
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let wanted = if options.method == Method::Analytic { 1 } else { 3 };
        let mut drafts = Vec::new();
        for (_, mut draft) in ranked {
            if drafts.len() < wanted {
                if self.chooses_multipliers() {
                    draft.code = scrambled(&draft.code, &self.fixed_multipliers())?;
                    // Multipliers searched for evenly punctured symbols leave general position too far for the
                    // analytic allocation to hold.
                    let is_safe = options.method != Method::Analytic || draft.pattern != Some(Pattern::PunctureEven);
                    if is_safe && self.searches_in(&draft.code) {
                        draft.code = self.search(&draft.code, options.design_snr)?.on_model(&draft.code)?;
                    }
                }
                drafts.extend(self.fit(&draft.code)?.map(|code| Draft { code, ..draft }));
            }
        }
        if drafts.is_empty() {
            let reason = format!(
                "punctures too much for {} bits to be decoded, or to stand in a systematic codeword; shorten instead, or lower k",
                self.total
            );
            return Err(DesignError::option("pattern", reason));
        }
        let mut best = (f64::INFINITY, 0);
        if drafts.len() > 1 {
            let snr = self.snr_for(&drafts[0].code, RACE_BLER)?;
            for (index, draft) in drafts.iter().enumerate() {
                let name = draft.pattern.map(|pattern| pattern.to_string()).unwrap_or_default();
                let (bler, _) = self.measure(&name, &draft.code, snr, self.race_frames())?;
                best = if bler * draft.outlook < best.0 { (bler * draft.outlook, index) } else { best };
            }
        }
        Ok(drafts.swap_remove(best.1))
    }
}
