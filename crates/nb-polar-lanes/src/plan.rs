//! Which codes and decoders the lanes serve.

use std::ops::Range;

use fec_core::{Decoder, SimdLevel};
use nb_polar_code::Code;

use crate::decoder::LanesDecoder;
use crate::format::Format;
use crate::vectors;
use crate::words::MOST_BITS;

/// A check node takes q² steps. Above this field, the decoder of single frames leaves out most of them.
const LARGEST_FIELD_WITH_MARGIN: usize = 16;

/// A byte names the path that an extension came from.
const LONGEST_LIST: usize = 256;

/// Vectors of more bytes than this would leave the last cache, and a batch of such frames would be large too.
const MOST_BYTES: u64 = 96 << 20;

/// How costs are held, and what becomes of a close decision.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arithmetic {
    /// The min-sum that the default decoders try first, on LLRs that are rounded to steps of `step` nats. A frame is
    /// declined unless every decision wins by `margin` steps, and the CRC passes.
    WithMargin { step: f64, margin: u8 },
    /// `rule=min-sum`, with its options. Without `bits`, costs are `f32`. A `keep` of q or more keeps all entries.
    BitTrue { bits: Option<u32>, step: f64, keep: usize, offset: f64 },
}

/// Which passes a frame gets.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Search {
    /// Successive cancellation.
    Sc,
    /// SC as the first pass of a longer search, for which it counts as `work`. A frame that fails the CRC is declined.
    FirstPass { work: u64 },
    /// SC-flip, with at most this many flips.
    Flip(usize),
    /// A list of this many `paths`. An adaptive one has 1, 2, 4 … of them, until one passes the CRC. Pruning drops a path
    /// that is less likely than the first of `deltas` times the best, or the second times the one before it.
    List { paths: usize, is_adaptive: bool, deltas: [f64; 2] },
}

impl Search {
    pub(crate) fn most_paths(self) -> usize {
        match self {
            Self::Sc | Self::FirstPass { .. } | Self::Flip(_) => 1,
            Self::List { paths, .. } => paths,
        }
    }

    /// The paths of the first pass.
    pub(crate) fn first_paths(self) -> usize {
        if matches!(self, Self::List { is_adaptive: false, .. }) { self.most_paths() } else { 1 }
    }
}

/// Tells which frames of LLRs are tried.
#[doc(hidden)]
pub struct Filter {
    /// Those with an entropy in this range are.
    pub entropies: Range<f32>,
    /// A sum over LLRs, whose terms lie between 0 and 1 and fall as the magnitude grows.
    pub entropy: Entropy,
}

type Entropy = Box<dyn Fn(&[f32]) -> f32 + Send>;

/// A decoder in lanes that suits its code, and is not yet built.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub struct Lanes {
    pub(crate) code: Code,
    pub(crate) format: Format,
    pub(crate) search: Search,
    vector_bytes: usize,
}

impl Lanes {
    /// `None` where lanes cannot serve, or would not be faster.
    pub fn plan(code: &Code, arithmetic: Arithmetic, search: Search, level: SimdLevel) -> Option<Self> {
        let (format, vector_bytes) = (Format::new(code, arithmetic)?, vectors::bytes_of_a_vector(level)?);
        let lanes = Self { code: code.clone(), format, search, vector_bytes };
        let (field, paths) = (code.field(), search.most_paths());
        let suits_arithmetic = match search {
            _ if format.is_bit_true => field.bits() as usize <= MOST_BITS,
            Search::Sc | Search::FirstPass { .. } => field.order() <= LARGEST_FIELD_WITH_MARGIN,
            Search::Flip(_) | Search::List { .. } => false,
        };
        // Shortening overrides a precoder at some inputs, which `sums` does not follow.
        let suits_constraints = code.precoder().is_none() || code.rate_matching().shortened().is_empty();
        // With bytes, a path's cost, its parent and its last value are sorted as one integer of 31 bits.
        let extensions = (paths.next_power_of_two() * field.order()) as f64;
        let path_cost_fits = (code.n() as f64 * format.ceiling + 1.0) * extensions <= f64::from(1u32 << 31);
        let suits_list = paths == 1 || (paths <= LONGEST_LIST && (path_cost_fits || !format.is_in_bytes()));
        let is_faster = lanes.fewest_frames(search.first_paths()) <= lanes.width() && lanes.memory() <= MOST_BYTES;
        (suits_arithmetic && suits_constraints && suits_list && is_faster).then_some(lanes)
    }

    /// The frames that are decoded at once.
    pub fn width(&self) -> usize {
        self.vector_bytes / if self.format.is_in_bytes() { 1 } else { size_of::<f32>() }
    }

    /// A pass with so many `paths` takes as long for one frame as for a full batch. About this many frames take the other
    /// decoder as long, by `polar-sim bench` on GF(2), GF(16) and GF(256). It decides the speed, and never an answer.
    pub(crate) fn fewest_frames(&self, paths: usize) -> usize {
        let order = self.code.field().order();
        match (self.format.is_bit_true, paths) {
            (false, _) => self.width() / 4,
            // A check node takes the lanes q² steps, and the plain walk a few times q.
            (true, 1) => order / 16,
            // Moving paths takes the lanes L² steps. And the plain walk spends nothing on the paths that it prunes.
            (true, _) => (order + paths) / 8 * if self.gaps().is_some() { 4 } else { 1 },
        }
    }

    /// For a list that prunes: the costs that its two deltas stand for.
    pub(crate) fn gaps(&self) -> Option<[f64; 2]> {
        let Search::List { deltas, .. } = self.search else { return None };
        (deltas != [0.0; 2]).then(|| deltas.map(|delta| -libm::log(delta) / self.format.step))
    }

    /// The bytes that [`before`](Self::before) reserves, roughly.
    pub fn memory(&self) -> u64 {
        let (n, field, paths) = (self.code.n() as u64, self.code.field(), self.search.most_paths() as u64);
        let (order, bits, format) = (field.order() as u64, u64::from(field.bits()), self.format);
        // For each position. A path's nodes hold twice the root's messages.
        let messages = 2 * paths * if format.is_signed(&self.code) { 1 } else { order };
        let values = (1 + u64::from(self.code.is_rate_matched())) * if format.is_bit_true { order } else { bits };
        let vectors = messages + values;
        // The signs, the partial sums, the payload and the dynamic frozen bits; and a bit-true model's steps for ties, floats and flips.
        let masks = values + bits * (paths + 4 + self.code.constraints().map_or(0, |_| paths + 4));
        let rest = if format.is_bit_true { 96 + 20 * order } else { 24 };
        n * (vectors * self.vector_bytes as u64 + masks * size_of::<u64>() as u64 + rest)
    }

    /// Builds the decoder, for the `level` that it was planned for.
    ///
    /// `other` gets the frames that fail the `filter`, those that the lanes decline, and those that are too few to be
    /// worth a pass. So it must answer as the lanes do, wherever they answer.
    pub fn before(&self, other: Box<dyn Decoder>, filter: Option<Filter>, level: SimdLevel) -> Box<dyn Decoder> {
        Box::new(LanesDecoder::new(self, other, filter, level))
    }
}
