//! Puts `nb-polar-lanes` before a decoder, for batches.
//!
//! The lanes answer a frame only as that decoder would. For `rule=min-sum` that is their definition. For the default
//! decoders, they repeat the min-sum that it tries first: SC on bytes, or the quick pass of binary SC. So they take the
//! rounding, the margin and the choice of frames from there.

use fec_core::{Decoder, SimdLevel};
use nb_msgpass::costs::STEPS_PER_NAT;
use nb_polar_code::Code;
use nb_polar_lanes::{Arithmetic, Lanes, Search};

use crate::bytes::Worthwhile;
use crate::list::{Growth, Passes};
use crate::planner::{Parts, ShortcutKind};
use crate::settings::{Algorithm, Settings};
use crate::signal::SignalTest;

/// The min-sum that a decoder of single frames runs first.
#[derive(Clone, Copy)]
pub(crate) enum MinSum {
    Bytes,
    Binary,
    Model,
}

pub(crate) fn plan(
    code: &Code,
    algorithm: Algorithm,
    settings: &Settings,
    min_sum: MinSum,
    level: SimdLevel,
) -> Option<Lanes> {
    let tuning = &settings.tuning;
    let arithmetic = match min_sum {
        MinSum::Bytes => {
            Arithmetic::WithMargin { step: f64::from(STEPS_PER_NAT).recip(), margin: tuning.byte_margin as u8 }
        }
        MinSum::Binary => {
            let step = nb_polar_binary::QUICK_STEP.into();
            Arithmetic::WithMargin { step, margin: (f64::from(tuning.binary_margin as f32) / step).ceil() as u8 }
        }
        MinSum::Model => {
            let Settings { bits, step, keep, offset, .. } = *settings;
            Arithmetic::BitTrue { bits, step, keep: keep.unwrap_or(usize::MAX), offset }
        }
    };
    let passes = Passes::of(settings);
    let search = match (algorithm, min_sum) {
        (Algorithm::Sc, _) => Search::Sc,
        (Algorithm::Flip { flips }, MinSum::Model) => Search::Flip(flips),
        (Algorithm::Flip { .. }, _) => Search::FirstPass { work: 1 },
        (Algorithm::List { .. }, MinSum::Model) => Search::List {
            paths: passes.list,
            is_adaptive: passes.growth == Growth::UntilCrc,
            deltas: [passes.pruning.delta1, passes.pruning.delta2],
        },
        // This list weighs its answers itself, so with `reject=` nothing can answer for it.
        (Algorithm::List { .. }, MinSum::Bytes) if settings.reject.is_some() => return None,
        (Algorithm::List { .. }, MinSum::Binary) if passes.growth != Growth::UntilCrc => return None,
        (Algorithm::List { .. }, _) => Search::FirstPass { work: code.n() as u64 },
        (Algorithm::Oracle | Algorithm::Bp { .. }, _) => return None,
    };
    Lanes::plan(code, arithmetic, search, level)
}

/// `decoder` with the plan's lanes before it, if it has any. A trace needs every message of every frame.
pub(crate) fn before(
    Parts { code, settings, level, plan, trace, .. }: &Parts,
    decoder: Box<dyn Decoder>,
) -> Box<dyn Decoder> {
    let Some(lanes) = plan.lanes.as_ref().filter(|_| trace.is_none()) else { return decoder };
    if plan.shortcuts.contains(&ShortcutKind::Bytes) {
        let filter = Worthwhile::new(code, &settings.tuning, *level).into_filter();
        return lanes.before(decoder, Some(filter), *level);
    }
    // Alone, these frames go through a runner, which tests them for a signal.
    SignalTest::new(code.k(), code.field().bits()).wrap(lanes.before(decoder, None, *level))
}
