//! Builds the decoder that a plan names, and says how much memory that takes.

use fec_core::Decoder;

use super::{Core, Parts, ShortcutKind};
use crate::binary::{BinaryBp, BinaryList, BinarySc};
use crate::bp::{BpDecoder, FloatBp, PlainBp};
use crate::bytes::ByteSc;
use crate::cascade::{Cascade, Shortcut};
use crate::doubt::Doubting;
use crate::flip::Flip;
use crate::floats::{FloatList, FloatSc};
use crate::frame::FrameReader;
use crate::genie::{Inspect, Oracle};
use crate::lanes;
use crate::list::{ListDecoder, ListEngine, Passes, Search};
use crate::memory::Deferred;
use crate::plain;
use crate::rescaling::Rescaler;
use crate::runner::{Engine, Runner, WithGenie};
use crate::sc::{ScEngine, ScPass};
use crate::settings::{Rule, Settings};
use crate::tuning::{PATHS_FOR_SC, REFINED_DOUBT};

/// How one algorithm is built on each core, and the bytes that it then takes.
struct Recipe<E> {
    build: fn(&Parts) -> E,
    bytes: fn(&Parts) -> u64,
}

const SC: Recipe<ScEngine> = Recipe { build: |parts| ScEngine::new(sc_pass(parts), 1), bytes: sc_pass_bytes };

const FLIP: Recipe<Flip> =
    Recipe { build: |parts| Flip::new(sc_pass(parts), parts.settings.flips), bytes: sc_pass_bytes };

const ORACLE: Recipe<Oracle> = Recipe { build: |parts| Oracle::new(&parts.code, sc_pass(parts)), bytes: sc_pass_bytes };

const LIST: Recipe<ListEngine> = Recipe { build: list_engine, bytes: list_engine_bytes };

const PLAIN_BP: Recipe<PlainBp> =
    Recipe { build: |parts| PlainBp::new(&parts.code, &parts.settings), bytes: |parts| PlainBp::memory(&parts.code) };

impl<E: Engine> Recipe<E> {
    /// The engine on the plan's core, with the plain one behind it if that core needs a guard.
    fn runner(&self, parts: &Parts) -> Runner<E> {
        match parts.plan.has_guard() {
            true => Runner::guarded(parts, (self.build)(parts), self.deferred_plain(parts)),
            false => Runner::new(&parts.code, (self.build)(parts)),
        }
    }

    fn deferred_plain(&self, parts: &Parts) -> Deferred<E> {
        let parts = on_plain_core(parts);
        let bytes = (self.bytes)(&parts);
        Deferred::new("to resolve soft values of this size", parts, bytes, self.build)
    }

    /// The bytes of a runner with its shortcuts, where the engine itself takes `core_bytes`.
    fn bytes_around(&self, parts: &Parts, core_bytes: u64) -> u64 {
        let code = &parts.code;
        let plain = if parts.settings.rescale { 0 } else { (self.bytes)(&on_plain_core(parts)) };
        let guard =
            if parts.plan.has_guard() { Rescaler::memory(code.length(), code.field().order()) + plain } else { 0 };
        let lanes = parts.plan.lanes.as_ref().map_or(0, |lanes| lanes.memory());
        let shortcuts = parts.plan.shortcuts.iter().map(|kind| match kind {
            ShortcutKind::Bytes => ByteSc::memory(code),
        });
        core_bytes + FrameReader::memory(code) + guard + lanes + shortcuts.sum::<u64>()
    }

    fn runner_bytes(&self, parts: &Parts) -> u64 {
        self.bytes_around(parts, (self.bytes)(parts))
    }
}

fn on_plain_core(parts: &Parts) -> Parts {
    let mut parts = parts.clone();
    parts.plan.core = Core::Plain;
    parts
}

/// Puts the plan's shortcuts in front of `rest`. An answer of theirs counts as `work`.
fn cascade<D>(parts: &Parts, work: u64, rest: D) -> Cascade<D> {
    let build = |kind: &ShortcutKind| match kind {
        ShortcutKind::Bytes => Box::new(ByteSc::new(parts, work)) as Box<dyn Shortcut>,
    };
    Cascade::new(parts.plan.shortcuts.iter().map(build).collect(), rest)
}

fn sc_pass(parts: &Parts) -> Box<dyn ScPass> {
    match parts.plan.core {
        Core::Binary => Box::new(BinarySc::new(parts)),
        Core::Floats | Core::Plain => inspector(parts),
    }
}

/// SC on a core that can show each symbol's posterior.
pub(crate) fn inspector(parts: &Parts) -> Box<dyn Inspect> {
    match parts.plan.core {
        Core::Plain => plain::sc(parts),
        Core::Floats | Core::Binary => Box::new(FloatSc::new(parts)),
    }
}

fn sc_pass_bytes(parts: &Parts) -> u64 {
    match parts.plan.core {
        Core::Floats => FloatSc::memory(&parts.code),
        Core::Binary => nb_polar_binary::sc_memory(&parts.code),
        Core::Plain => plain::memory(parts, 1),
    }
}

fn list_engine(parts: &Parts) -> ListEngine {
    let (code, passes) = (&parts.code, Passes::of(&parts.settings));
    let search: Box<dyn Search> = match parts.plan.core {
        Core::Floats => Box::new(FloatList::new(code, passes.list, parts.level)),
        Core::Binary => Box::new(BinaryList::new(parts, passes.list)),
        Core::Plain => plain::list(parts, passes.list),
    };
    ListEngine::new(code, passes, search, has_scout(parts).then(|| FloatSc::new(parts)))
}

fn has_scout(parts: &Parts) -> bool {
    parts.plan.core == Core::Floats && ListEngine::gains_by_scout(&Passes::of(&parts.settings))
}

fn list_engine_bytes(parts: &Parts) -> u64 {
    let (code, paths) = (&parts.code, Passes::of(&parts.settings).list);
    match parts.plan.core {
        Core::Floats => FloatList::memory(code, paths) + if has_scout(parts) { FloatSc::memory(code) } else { 0 },
        Core::Binary => nb_polar_binary::list_memory(code, paths, parts.plan.weighs),
        Core::Plain => plain::memory(parts, paths),
    }
}

/// The list that gives the doubt of a decoder that cannot weigh its own answers. With `reject=`, each frame needs it.
struct Referee(Parts);

impl Referee {
    fn with(parts: &Parts, settings: Settings) -> Self {
        let settings = Settings { rule: Rule::SumProduct, keep: None, bits: None, ..settings };
        Self(Parts { settings, plan: parts.plan.for_weighing(&parts.code, &settings), trace: None, ..parts.clone() })
    }

    fn of_sc(parts: &Parts) -> Self {
        Self::with(parts, Settings { list: PATHS_FOR_SC, doubt: Some(REFINED_DOUBT), ..parts.settings })
    }

    fn of_list(parts: &Parts) -> Option<Self> {
        let weighs_itself =
            (parts.plan.core != Core::Binary || parts.plan.weighs) && parts.settings.rule == Rule::SumProduct;
        (!weighs_itself).then(|| Self::with(parts, parts.settings))
    }

    fn bytes_at_once(&self) -> u64 {
        self.0.settings.reject.map_or(0, |_| LIST.runner_bytes(&self.0))
    }

    fn deferred(self) -> Deferred<Runner<ListEngine>> {
        let (bytes, is_needed) = (LIST.runner_bytes(&self.0), self.0.settings.reject.is_some());
        let mut referee = Deferred::new("to give doubt and soft output", self.0, bytes, |parts| LIST.runner(parts));
        if is_needed {
            referee.build_now();
        }
        referee
    }
}

pub(crate) fn sc(parts: &Parts) -> Box<dyn Decoder> {
    let inner = lanes::before(parts, Box::new(cascade(parts, 1, SC.runner(parts))));
    Box::new(Doubting::new(&parts.code, inner, Referee::of_sc(parts).deferred(), parts.settings.reject))
}

pub(crate) fn sc_bytes(parts: &Parts) -> u64 {
    SC.runner_bytes(parts) + Referee::of_sc(parts).bytes_at_once()
}

pub(crate) fn flip(parts: &Parts) -> Box<dyn Decoder> {
    lanes::before(parts, Box::new(cascade(parts, 1, FLIP.runner(parts))))
}

pub(crate) fn flip_bytes(parts: &Parts) -> u64 {
    FLIP.runner_bytes(parts)
}

pub(crate) fn oracle(parts: &Parts) -> Box<dyn Decoder> {
    Box::new(WithGenie(ORACLE.runner(parts)))
}

pub(crate) fn oracle_bytes(parts: &Parts) -> u64 {
    ORACLE.runner_bytes(parts)
}

pub(crate) fn list(parts: &Parts) -> ListDecoder {
    let lists = cascade(parts, parts.code.n() as u64, LIST.runner(parts));
    ListDecoder::over(&parts.code, lists, Referee::of_list(parts).map(Referee::deferred), parts.settings.reject)
}

pub(crate) fn list_for_batches(parts: &Parts) -> Box<dyn Decoder> {
    let Some(referee) = Referee::of_list(parts) else { return lanes::before(parts, Box::new(list(parts))) };
    let inner = lanes::before(parts, Box::new(cascade(parts, parts.code.n() as u64, LIST.runner(parts))));
    Box::new(Doubting::new(&parts.code, inner, referee.deferred(), parts.settings.reject))
}

pub(crate) fn list_bytes(parts: &Parts) -> u64 {
    LIST.runner_bytes(parts) + Referee::of_list(parts).map_or(0, |referee| referee.bytes_at_once())
}

pub(crate) fn bp(parts: &Parts) -> Box<dyn Decoder> {
    match parts.plan.core {
        Core::Plain => Box::new(PLAIN_BP.runner(parts)),
        Core::Floats => Box::new(float_bp(parts)),
        Core::Binary => Box::new(Runner::guarded(parts, BinaryBp::new(parts), PLAIN_BP.deferred_plain(parts))),
    }
}

pub(crate) fn float_bp(parts: &Parts) -> BpDecoder {
    BpDecoder::over(Runner::guarded(parts, FloatBp::new(parts), PLAIN_BP.deferred_plain(parts)))
}

pub(crate) fn bp_bytes(parts: &Parts) -> u64 {
    match parts.plan.core {
        Core::Plain => PLAIN_BP.runner_bytes(parts),
        Core::Floats => float_bp_bytes(parts),
        Core::Binary => PLAIN_BP.bytes_around(parts, nb_polar_binary::bp_memory(&parts.code)),
    }
}

pub(crate) fn float_bp_bytes(parts: &Parts) -> u64 {
    PLAIN_BP.bytes_around(parts, FloatBp::memory(&parts.code))
}
