#![doc = include_str!("../README.md")]

mod bp;
mod channel;
mod decoder;
mod leaves;
mod linear;
mod list;
mod list_constraints;
mod odds;
mod origins;
mod packed;
mod recheck;
mod roster;
mod sc;
mod sc_constraints;
mod search;
mod shape;
mod single_path;
mod weigher;

use fearless_simd::Simd;
use fec_core::{SimdLevel, Soft, dispatch};
use nb_polar_code::Code;

use self::bp::BinaryBp;
use self::decoder::BinarySc;
use self::search::BinarySearch;
use self::shape::{LANES, has_special_copies, padded_length};

/// SC's quick pass rounds each LLR to a multiple of this many nats, halves away from zero. Its sums are then exact, and a
/// decoder on integers can repeat its decisions.
#[doc(hidden)]
pub const QUICK_STEP: f32 = 0.25;

/// SC. A frame is valid LLRs or likelihoods of the mother code, and a loaded one can have many passes.
#[doc(hidden)]
pub trait Sc: Send {
    fn load(&mut self, frame: Soft<'_>);

    /// Makes a pass that takes the first `given` inputs as they stand, and decides the rest.
    fn decide(&mut self, given: usize);

    /// The u of the last pass.
    fn inputs(&mut self) -> &mut [u16];

    /// Makes a pass bit by bit, and shows `visit` each free input with its value and the |LLR| that decided it.
    fn inspect(&mut self, visit: &mut dyn FnMut(usize, u16, f32));

    /// Writes the k bits of the message that the inputs hold, and returns its CRC verdict.
    fn read_message(&mut self, message: &mut [u8]) -> Option<bool>;
}

/// A list. It takes frames as [`Sc`] does.
#[doc(hidden)]
pub trait List: Send {
    fn load(&mut self, frame: Soft<'_>);

    /// Makes a pass with at most `size` paths, and returns Σ L_i.
    fn search(&mut self, size: usize, pruning: Pruning) -> u64;

    /// The same where only the likeliest codeword is wanted, so that paths which cannot beat a known one may be dropped.
    fn search_for_best(&mut self, size: usize, pruning: Pruning) -> u64;

    /// Makes a pass in exact arithmetic, and returns Σ L_i and what it dropped. A path also goes if ln(w·2^−f) falls
    /// below `floor`, unless it is the best. `None` if the list was built without `log_chances`.
    fn weigh(&mut self, size: usize, pruning: Pruning, floor: f64) -> Option<(u64, &[Dropped])>;

    /// The greatest |LLR| of the channel that a surviving path contradicts.
    fn greatest_contradiction(&self, path: usize) -> f32;

    /// ln P(u | y) of each surviving path, the likeliest first.
    fn metrics(&self) -> &[f64];

    fn inputs(&self, path: usize, u: &mut [u16]);

    /// Writes the k bits of a path's message, and returns its CRC verdict.
    fn read_message(&mut self, path: usize, message: &mut [u8]) -> Option<bool>;
}

/// Belief propagation, for a code without dynamic frozen bits. It takes frames as [`Sc`] does.
#[doc(hidden)]
pub trait Bp: Send {
    /// Writes the k bits of the message.
    fn decode(&mut self, frame: Soft<'_>, message: &mut [u8]) -> BpOutcome;
}

/// The options of `bp`.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct BpOptions {
    pub iterations: usize,
    /// Whether nodes are visited in SC's order, rather than stage by stage.
    pub scans: bool,
    pub damping: f32,
    pub stops_at_crc: bool,
}

#[doc(hidden)]
pub struct BpOutcome {
    pub iterations: usize,
    pub crc_ok: Option<bool>,
    /// The most that two messages have contradicted each other, as odds.
    pub conflict: f32,
}

/// A path goes if it is less likely than `delta1` times the best, or `delta2` times the one before it.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Pruning {
    pub delta1: f64,
    pub delta2: f64,
}

/// What a pass dropped in the inputs since its last report. Weights are P(a path's inputs | y).
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Dropped {
    /// The inputs so far.
    pub inputs: usize,
    /// The dropped paths count as paths of that many inputs that weigh `units`·e^`log_unit` together.
    pub log_unit: f64,
    pub units: f64,
    /// The log weight of the best path that goes on, and whether the list has room for more.
    pub log_best: f64,
    pub has_room: bool,
}

/// SC that trusts min-sum where an |LLR| is at least `margin`.
#[doc(hidden)]
pub fn sc(code: &Code, level: SimdLevel, margin: f32) -> Box<dyn Sc> {
    dispatch!(level.to_fearless(), simd => Box::new(BinarySc::new(simd, code, margin)) as Box<dyn Sc>)
}

/// The bytes that [`sc`] reserves.
#[doc(hidden)]
pub fn sc_memory(code: &Code) -> u64 {
    // Six layers of LLRs, two tables of nodes, the inputs, and the message with its runs.
    // Dynamic frozen bits add their tables.
    code.constraints().map_or(36, |_| 150) * code.n() as u64 + 2 * code.k() as u64
}

#[doc(hidden)]
pub fn bp(code: &Code, level: SimdLevel, options: BpOptions) -> Box<dyn Bp> {
    dispatch!(level.to_fearless(), simd => Box::new(BinaryBp::new(simd, code, options)) as Box<dyn Bp>)
}

/// The bytes that [`bp`] reserves.
#[doc(hidden)]
pub fn bp_memory(code: &Code) -> u64 {
    // Four floats for each position and height, and the message with its runs.
    let n = padded_length(code) as u64;
    16 * n * u64::from(n.ilog2() + 1) + 4 * n + 2 * code.k() as u64
}

/// A list of up to `size` paths. `margin` is for the SC that stands in for a single one.
///
/// A list that is to weigh needs `log_chances`: ln 2^−f for a path of 0 to n inputs, with f checks still to come.
#[doc(hidden)]
pub fn list(code: &Code, size: usize, level: SimdLevel, margin: f32, log_chances: Option<Vec<f64>>) -> Box<dyn List> {
    fn at<S: Simd>(simd: S, code: &Code, size: usize, margin: f32, log_chances: Option<Vec<f64>>) -> Box<dyn List> {
        if const { has_special_copies::<S>() } && size <= LANES {
            return Box::new(BinarySearch::<_, true>::new(simd, code, size, margin, log_chances));
        }
        Box::new(BinarySearch::<_, false>::new(simd, code, size, margin, log_chances))
    }
    dispatch!(level.to_fearless(), simd => at(simd, code, size, margin, log_chances))
}

/// The bytes that [`list`] reserves, with those of the driver around it.
#[doc(hidden)]
pub fn list_memory(code: &Code, size: usize, weighs: bool) -> u64 {
    let n = padded_length(code) as u64;
    // A layer of LLRs, five of packed bits, and a few numbers for each stage.
    let each_slot = 4 * n + 5 * n / 8 + code.k() as u64 + 8 * u64::from(n.ilog2()) + 128;
    // The driver's encoders, its votes for soft output, and what weighing takes.
    let driver = if weighs { 160 } else { 100 } * n;
    size.next_multiple_of(LANES) as u64 * each_slot + sc_memory(code) + driver
}
