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
use crate::layout::Layout;
use crate::pattern::Pattern;

/// The stages that an outlook covers, this one first: the length of each, and the equivocation of its channel.
struct Stages(Vec<(usize, f64)>);

impl Construction<'_> {
    /// Arranges the extension, and returns the outlook of each of the `patterns`. They are equal if there is no choice.
    pub(super) fn arrange(&mut self, patterns: &[Option<Pattern>]) -> Result<Vec<f64>> {
        let Some(extension) = &self.extension else { return Ok(vec![1.0; patterns.len()]) };
        let pattern = self.options.pattern.unwrap_or(Pattern::PunctureSearched);
        let (variants, swaps) = (extension.variants(), extension.swaps(pattern));
        if variants.len() == 1 && swaps.is_empty() {
            return Ok(vec![1.0; patterns.len()]);
        }
        let (stages, mut best) = (self.stages(extension)?, (f64::INFINITY, extension.clone()));
        for variant in variants {
            let improved = self.improve(variant, &swaps, pattern, &stages)?;
            best = if improved.0 < best.0 { improved } else { best };
        }
        let outlooks = patterns.iter().map(|raced| self.outlook(&best.1, raced.unwrap_or(pattern), &stages)).collect();
        self.extension = Some(best.1);
        outlooks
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

    fn outlook(&self, extension: &Extension, pattern: Pattern, stages: &Stages) -> Result<f64> {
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
        for pattern in [Pattern::ShortenTail, Pattern::ShortenReversed, Pattern::PunctureHead] {
            let cut = pattern.cut(bits.len(), r, length);
            let code = Code::builder(self.options.field.clone(), &bits).rate_matching(cut).build()?;
            reach = reach.max(threshold(&self.erasure_model(&code), self.total, self.options.target_bler)?);
        }
        Ok(reach)
    }

    /// The extension's draft with its best allocation at this `equivocation`, and its block error rate there.
    fn allocate_on_model(&self, extension: &Extension, pattern: Pattern, equivocation: f64) -> Result<(Code, f64)> {
        let draft = extension.draft(pattern)?;
        let errors = self.erasure_model(&draft).evolve(equivocation).errors;
        let mut room = Layout::of(&draft).room();
        extension.limit(&mut room);
        let bits = extension.with_copies_first(&errors.allocate(self.total, &room));
        Ok((draft.to_builder().info_bits(&bits).build()?, errors.bler(&bits)))
    }
}
