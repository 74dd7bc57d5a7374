//! The one place that chooses how a decoder works on a code.
//!
//! ```text
//! DecoderSpec + Code ─→ Plan ─→ lanes, for a batch: they answer many frames at once, as the rest would
//!                               shortcuts: each answers a frame, or declines it
//!                               the core: an accelerator for all other frames, or the plain walk
//!                               the plain walk, for the frames that a core in f32 cannot resolve
//! ```
//!
//! [`Plan::new`] chooses, and `assembly` builds what it chose.

pub(crate) mod assembly;
mod parts;

use std::fmt;

use fec_core::SimdLevel;
use nb_msgpass::costs::CostTree;
use nb_polar_code::Code;
use nb_polar_lanes::Lanes;
pub(crate) use parts::Parts;

use crate::lanes::{self, MinSum};
use crate::list::{Growth, Passes};
use crate::settings::{Algorithm, Rule, Settings};
use crate::tuning::DOUBT_WITH_MARGIN;

/// The way of a frame through a decoder: the accelerators that may answer it, in their order, and the plain form.
///
/// Its text is for people to read, and may differ from release to release.
///
/// ```
/// use nb_polar_code::Code;
/// use nb_polar_decode::DecoderSpec;
///
/// let plan = DecoderSpec::sc().with_exact(true).plan(&Code::preset("paper")?);
/// assert_eq!(plan.to_string(), "the plain walk (sum-product)");
/// # Ok::<(), nb_polar_code::CodeError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub(crate) lanes: Option<Lanes>,
    pub(crate) shortcuts: Vec<ShortcutKind>,
    pub(crate) core: Core,
    /// Whether a list must weigh the paths that it drops, also on the binary core.
    pub(crate) weighs: bool,
    algorithm: Algorithm,
    rule: Rule,
    rescales: bool,
    instruction_set: &'static str,
}

/// An accelerator that answers only some frames.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ShortcutKind {
    /// SC by min-sum on bytes, for the frames in which every decision wins by a margin.
    Bytes,
}

/// What decodes the frames that no shortcut answers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Core {
    /// Sum-product in `f32`, with Hadamard transforms.
    Floats,
    /// LLRs in `f32`, for GF(2).
    Binary,
    Plain,
}

impl Plan {
    pub(crate) fn new(code: &Code, algorithm: Algorithm, settings: &Settings, level: SimdLevel) -> Self {
        let core = core_for(code, settings);
        let has_bytes = core == Core::Floats
            && CostTree::serves(level, code.field().order(), code.n())
            && ends_at_a_sure_word(code, algorithm, settings);
        let min_sum = match core {
            Core::Floats => has_bytes.then_some(MinSum::Bytes),
            // A guard may take a frame away from the quick pass.
            Core::Binary => settings.rescale.then_some(MinSum::Binary),
            Core::Plain => (!settings.exact).then_some(MinSum::Model),
        };
        Self {
            lanes: min_sum.and_then(|min_sum| lanes::plan(code, algorithm, settings, min_sum, level)),
            shortcuts: has_bytes.then_some(ShortcutKind::Bytes).into_iter().collect(),
            core,
            weighs: settings.doubt.is_some(),
            algorithm,
            rule: settings.rule,
            rescales: settings.rescale,
            instruction_set: level.name(),
        }
    }

    /// The plan of a list that only weighs the answers of another decoder.
    pub(crate) fn for_weighing(&self, code: &Code, settings: &Settings) -> Self {
        let core = core_for(code, settings);
        Self { lanes: None, shortcuts: Vec::new(), core, weighs: true, rule: Rule::SumProduct, ..self.clone() }
    }

    /// Whether some frames must be rescaled, or left to the plain form. Binary LLRs resolve any conflict. But deciding
    /// nodes whole serves a faint frame better than the reference does, which `rescale=false` must not show.
    pub(crate) fn has_guard(&self) -> bool {
        self.core == Core::Floats || (self.core == Core::Binary && (self.needs_true_scale() || !self.rescales))
    }

    /// Weights mean nothing if the LLRs are overstated. BP and the genie lose many more frames at a wrong scale.
    fn needs_true_scale(&self) -> bool {
        self.weighs || matches!(self.algorithm, Algorithm::Bp { .. } | Algorithm::Oracle)
    }

    /// The processor's widest instruction set that the decoder may use, such as `AVX2`.
    pub fn instruction_set(&self) -> &'static str {
        self.instruction_set
    }
}

fn core_for(code: &Code, settings: &Settings) -> Core {
    if settings.exact || settings.rule == Rule::MinSum {
        Core::Plain
    } else if code.field().order() == 2 {
        Core::Binary
    } else {
        Core::Floats
    }
}

/// Whether the algorithm would answer with SC's word, if that passes the CRC and each of its decisions has a wide margin.
fn ends_at_a_sure_word(code: &Code, algorithm: Algorithm, settings: &Settings) -> bool {
    let passes = Passes::of(settings);
    match (algorithm, passes.growth) {
        (Algorithm::Sc | Algorithm::Flip { .. }, _) | (Algorithm::List { .. }, Growth::UntilCrc) => true,
        (Algorithm::List { .. }, Growth::None) => passes.list == 1,
        // Each bit of a CRC that the word passes halves its doubt.
        (Algorithm::List { .. }, Growth::UntilDoubt(doubt)) => {
            DOUBT_WITH_MARGIN * 0.5f64.powi(code.crc().map_or(0, |crc| crc.bits() as i32)) <= doubt
        }
        (Algorithm::Oracle | Algorithm::Bp { .. }, _) => false,
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = match (self.algorithm, self.rule) {
            (Algorithm::Bp { .. }, _) => "plain BP",
            (_, Rule::SumProduct) => "the plain walk (sum-product)",
            (_, Rule::MinSum) => "the plain walk (min-sum)",
        };
        let shortcuts = self.shortcuts.iter().map(|shortcut| match shortcut {
            ShortcutKind::Bytes => "SC on bytes",
        });
        let rest: &[&str] = match self.core {
            Core::Floats if self.rescales => &["sum-product in f32 with rescaling"],
            Core::Floats => &["sum-product in f32", plain],
            Core::Binary if self.needs_true_scale() && self.rescales => &["binary LLRs in f32 with rescaling"],
            Core::Binary if self.rescales => &["binary LLRs in f32"],
            Core::Binary => &["binary LLRs in f32", plain],
            Core::Plain => &[plain],
        };
        let lanes = self.lanes.as_ref().map(|lanes| format!("{} frames at once in lanes", lanes.width()));
        f.pad(
            &lanes
                .as_deref()
                .into_iter()
                .chain(shortcuts)
                .chain(rest.iter().copied())
                .collect::<Vec<_>>()
                .join(", then "),
        )
    }
}
