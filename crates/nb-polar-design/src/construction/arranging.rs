//! Chooses the symbols that an [extension](crate::extension) sends.
//!
//! The inputs that reach them can never take more bits than this stage gives them. So the symbols that suit this stage
//! best may bind the very inputs that a later one needs most. A choice is therefore judged, on the erasure model, by its
//! *outlook*: the block error rate of this stage, plus the mean of those of some later stages. Each is taken on the channel
//! where a code designed for that length alone reaches the target, so the stage that loses most counts most.

use nb_polar_code::Code;

use super::state::Construction;
use crate::analytic::threshold;
use crate::error::Result;
use crate::extension::Extension;
use crate::pattern::Pattern;

/// A stage is *weak* if the model gives it this many times the errors of a code of its own.
const WEAK: f64 = 10.0;

/// The stages that an outlook covers, this one first: the length of each, and the equivocation of its channel.
pub(super) struct Stages(Vec<(usize, f64)>);

impl Construction<'_> {
    /// Arranges the extension, if there is one. If it is weak, one that keeps the first code's gaps may take its place.
    pub(super) fn arrange(&mut self) -> Result<Option<Stages>> {
        let Some(extension) = &self.extension else { return Ok(None) };
        let pattern = self.options.pattern.unwrap_or(Pattern::PunctureSearched);
        let mut best = self.best_variant(extension, pattern)?;
        if let Some(keeping_gaps) = extension.keeping_gaps()
            && self.is_weak(&best.1, pattern, &best.2)?
        {
            let other = self.best_variant(&keeping_gaps, pattern)?;
            best = if other.0 < best.0 { other } else { best };
        }
        let (_, extension, stages) = best;
        if extension.n == self.n {
            self.extension = Some(extension);
        } else {
            *self = Self::with_extension(self.options, self.plan, Some(extension))?;
        }
        Ok(Some(stages))
    }

    pub(super) fn is_weak(&self, extension: &Extension, pattern: Pattern, stages: &Stages) -> Result<bool> {
        let (_, bler) = self.allocate_on_model(extension, pattern, stages.0[0].1)?;
        // By the frames that succeed, so that it also works for a target near 1.
        Ok(1.0 - bler < (1.0 - self.options.target_bler).powf(WEAK))
    }

    /// The best outlook, the variant that has it, and the stages that it covers.
    fn best_variant(&self, extension: &Extension, pattern: Pattern) -> Result<(f64, Extension, Stages)> {
        let (stages, swaps) = (self.stages(extension)?, extension.swaps(pattern));
        let mut best = (f64::INFINITY, extension.clone());
        for variant in extension.variants() {
            let improved = self.improve(variant, &swaps, pattern, &stages)?;
            best = if improved.0 < best.0 { improved } else { best };
        }
        Ok((best.0, best.1, stages))
    }

    fn stages(&self, extension: &Extension) -> Result<Stages> {
        let lengths = [self.length].into_iter().chain(extension.later_lengths().filter(|_| self.looks_ahead()));
        lengths.map(|length| Ok((length, self.reach_alone(length)?))).collect::<Result<_>>().map(Stages)
    }

    /// Makes `swaps` for as long as they improve the outlook, and returns that too.
    fn improve(
        &self,
        mut extension: Extension,
        swaps: &[(usize, usize)],
        pattern: Pattern,
        stages: &Stages,
    ) -> Result<(f64, Extension)> {
        let (mut least, mut before) = (self.outlook(&extension, pattern, stages)?, f64::INFINITY);
        while least < before {
            before = least;
            for (done, &swap) in (0..).zip(swaps) {
                self.sampler.report("choosing the symbols to send", done, swaps.len() as u64, 0)?;
                let other = extension.swapping(swap);
                let outlook = self.outlook(&other, pattern, stages)?;
                if outlook < least {
                    (least, extension) = (outlook, other);
                }
            }
        }
        Ok((least, extension))
    }

    /// The block error rate of this stage, plus the mean of those of the later `stages`.
    pub(super) fn outlook(&self, extension: &Extension, pattern: Pattern, stages: &Stages) -> Result<f64> {
        let (&(_, own_channel), later) = stages.0.split_first().expect("this stage is among them");
        let (stage, mut outlook) = self.allocate_on_model(extension, pattern, own_channel)?;
        for &(length, channel) in later {
            let (_, bler) = self.allocate_on_model(&extension.continued(&stage, length)?, pattern, channel)?;
            outlook += bler / later.len() as f64;
        }
        Ok(outlook)
    }

    /// The worst channel, as its equivocation, on which some pattern of whole symbols reaches the target with `length` bits.
    fn reach_alone(&self, length: usize) -> Result<f64> {
        let r = self.options.field.bits() as usize;
        let mut bits = vec![0; length.div_ceil(r).next_power_of_two()];
        bits[0] = 1;
        let mut reach = 0f64;
        let patterns = [Pattern::ShortenTail, Pattern::ShortenReversed, Pattern::PunctureHead];
        for pattern in &patterns[..if length == bits.len() * r { 1 } else { 3 }] {
            let cut = pattern.cut(bits.len(), r, length);
            let code = Code::builder(self.options.field.clone(), &bits).rate_matching(cut).build()?;
            reach = reach.max(threshold(&self.erasure_model(&code), self.total, self.options.target_bler)?);
        }
        Ok(reach)
    }

    /// The extension's draft with its best allocation at this `equivocation`, and its block error rate there.
    fn allocate_on_model(&self, extension: &Extension, pattern: Pattern, equivocation: f64) -> Result<(Code, f64)> {
        let draft = extension.draft(pattern)?;
        let model = self.erasure_model(&draft);
        let (errors, mut room) = (model.evolve(equivocation).errors, model.layout.room());
        extension.limit(&mut room);
        let bits = extension.with_copies_first(&errors.allocate(self.total, &room));
        Ok((draft.to_builder().info_bits(&bits).build()?, errors.bler(&bits)))
    }
}
