//! All work on vectors of costs. It is compiled for each instruction set, behind one trait that the walks call.
//!
//! A *tile* is one message of all frames: a vector for each of its entries, with a lane for each frame. A node has a tile
//! for each of its positions and, within a position, for each path.
//!
//! | File | Its job |
//! |---|---|
//! | `width`, `bytes`, `floats` | The two ways to hold a cost, and what each needs of its own |
//! | `input` | Soft values become costs, and go to their lanes and positions |
//! | `output` | Decided bits leave their lanes |
//! | `rules` | What the tree asks of an arithmetic |
//! | `llrs`, `rows` | The two arithmetics: one signed number for a binary message, or a cost for each value |
//! | `tree` | The messages of the open nodes |
//! | `paths` | Which paths of a list survive, and moving their data after them |

mod bytes;
mod floats;
mod input;
mod llrs;
mod output;
mod paths;
mod rows;
mod rules;
mod tree;
mod width;

use fearless_simd::prelude::*;
use fec_core::{SimdLevel, Soft};
use nb_polar_code::Code;

use self::input::Input;
pub(crate) use self::input::are_fewer;
use self::llrs::Llrs;
use self::rows::{ANY_ORDER, Rows};
use self::rules::Rules;
use self::tree::Tree;
use self::width::{Bytes, Floats, Width};
use crate::format::Format;
use crate::list::{Fork, Origins};
use crate::plan::Filter;
use crate::sc::Sc;
use crate::words::{Node, Symbols, Words};

/// Calls a function with the token of an instruction set. Twice the lanes are up to twice as fast, so AVX-512 has a copy
/// of its own. Older processors than AVX2 have none, since they get the same answers without lanes.
macro_rules! at_level {
    ($level:expr, $function:ident $(, $argument:expr)*) => {{
        let level = $level.to_fearless();
        #[cfg(target_arch = "x86_64")]
        let result = match level.as_avx512() {
            Some(simd) => Some($function(simd $(, $argument)*)),
            None => level.as_avx2().map(|simd| $function(simd $(, $argument)*)),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = Some(fearless_simd::dispatch!(level, simd => $function(simd $(, $argument)*)));
        result
    }};
}

/// The messages of the decoding tree. One node of each height is open at a time, with a set of messages for each path.
pub(crate) trait Messages: Send {
    /// Makes the root's messages, and returns the frames that have them: none, if those would be under `fewest`.
    ///
    /// A frame is left out if it is not valid, if it fails the filter, or if it is LLRs and the first is not, or the reverse.
    fn load(&mut self, frames: &[Soft<'_>], fewest: usize) -> u64;

    /// Writes the bits of the first frames, frame by frame and one in each byte, from a mask for each bit.
    fn write_bits(&self, masks: &[u64], out: &mut [u8]);

    /// Calls [`Sc::run`], compiled for this instruction set and arithmetic.
    fn run_sc(&mut self, sc: &mut Sc, frames: u64) -> u64;

    /// Opens a left child of this height, by check nodes.
    fn open_left(&mut self, height: usize);

    /// Opens the sibling of the decided node `left`, by variable nodes. Returns the lanes that saturation may mislead.
    fn open_right(&mut self, left: Node, words: &Words) -> u64;

    /// Writes the best value of each message of an open node, the lower of equals. Returns the lanes where it was close.
    fn take_best(&mut self, node: Node, words: &mut Words) -> u64
    where
        Self: Sized;

    /// The same for the open leaf, among the values that differ from `symbols` only in their lowest `free_bits`.
    fn take_best_allowed(&mut self, free_bits: usize, symbols: &mut Symbols) -> u64
    where
        Self: Sized;

    /// After that: what a `value` of the free bits costs in the first lane.
    fn first_leaf_cost(&self, value: usize) -> f64
    where
        Self: Sized;

    /// Begins a list of `size` places, no fewer than any since the frames were loaded, with one path.
    fn begin_list(&mut self, size: usize);

    /// Extends so many `paths` at the open leaf, keeps the cheapest, and returns how many survive in any lane.
    fn extend_paths(&mut self, paths: usize, free_bits: usize, fork: Fork<'_>) -> usize;

    /// Sets aside each path's parent over the left child of this height, which was just decided.
    fn keep_parents(&mut self, height: usize);

    /// Turns the `origins` over its sibling into those over both. `paths` counts those before, between and after the two.
    fn join_parents(&mut self, height: usize, paths: [usize; 3], origins: &mut [u64]);

    /// Gives each path the messages that its origin had on the open node of this height.
    fn follow(&mut self, height: usize, origins: Origins<'_>);

    /// The same for rows of one mask for each path.
    fn follow_masks(&mut self, masks: &mut [u64], origins: Origins<'_>);

    /// The same for one `block` of each path's state of the sums.
    fn follow_states(&mut self, states: &mut [Vec<u64>], block: usize, origins: Origins<'_>);
}

/// The bytes of a vector, unless nothing is compiled for this instruction set.
pub(crate) fn bytes_of_a_vector(level: SimdLevel) -> Option<usize> {
    fn bytes<S: Simd>(_: S) -> usize {
        S::u8s::LEN
    }
    at_level!(level, bytes)
}

pub(crate) fn messages(
    code: &Code,
    format: Format,
    paths: usize,
    filter: Option<Filter>,
    level: SimdLevel,
) -> Box<dyn Messages> {
    at_level!(level, messages_for, code, format, paths, filter).expect("lanes are planned only where they have a width")
}

fn messages_for<S: Simd>(
    simd: S,
    code: &Code,
    format: Format,
    paths: usize,
    filter: Option<Filter>,
) -> Box<dyn Messages> {
    fn tree<W: Width>(
        width: W,
        (code, format, paths, filter): (&Code, Format, usize, Option<Filter>),
        rules: impl Rules<W> + 'static,
    ) -> Box<dyn Messages> {
        Box::new(Tree::new(width, code, format, paths, Input::new(width, code, format, filter), rules))
    }
    let (bytes, floats, parts) = (Bytes(simd), Floats(simd), (code, format, paths, filter));
    match (format.is_in_bytes(), code.field().order()) {
        (true, _) if format.is_signed(code) => tree(bytes, parts, Llrs::new(bytes, code, format)),
        // Rows of a known length stay in registers, which counts where they are short.
        (true, 4) => tree(bytes, parts, Rows::<_, 4>::new(bytes, code, format)),
        (true, 16) => tree(bytes, parts, Rows::<_, 16>::new(bytes, code, format)),
        (true, _) => tree(bytes, parts, Rows::<_, ANY_ORDER>::new(bytes, code, format)),
        (false, _) if format.is_signed(code) => tree(floats, parts, Llrs::new(floats, code, format)),
        (false, _) => tree(floats, parts, Rows::<_, ANY_ORDER>::new(floats, code, format)),
    }
}
