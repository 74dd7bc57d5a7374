//! Dynamic frozen bits, for all lanes at once.
//!
//! Each is a sum of earlier input bits. A path's *state* has a mask for each sum, to which the input bits are added as
//! they are decided:
//!
//! ```text
//! | the frozen bits of the current symbol | the latest bits of the precoder's input v, as a ring | the parity rows |
//! ```

use std::ops::Range;

use nb_polar_code::Code;

use crate::words::{MOST_BITS, Node, Symbols, Words};

/// A list moves its states in blocks of this many slots. The first holds just the frozen bits of the current symbol.
pub(crate) const BLOCK: usize = MOST_BITS;

/// The delays at which a precoder adds a bit of v to later bits of u. Without a precoder there are none.
pub(crate) fn delays(code: &Code) -> Vec<usize> {
    let taps = code.precoder().unwrap_or_default().bytes().enumerate();
    taps.skip(1).filter(|&(_, tap)| tap == b'1').map(|(delay, _)| delay).collect()
}

pub(crate) struct Sums {
    code: Code,
    bits: usize,
    delays: Vec<usize>,
    /// The length of the ring, a power of two.
    ring: usize,
    /// For each input bit, the slot of its parity row if it has one.
    rows: Vec<Option<u32>>,
    /// The slots of the rows that input bit t is a source of are `targets[first_target[t]..first_target[t + 1]]`.
    targets: Vec<u32>,
    first_target: Vec<u32>,
    /// For each block of the state, the symbols over which a list must move it with its paths.
    spans: Vec<Range<usize>>,
}

impl Sums {
    /// `None` if the code has no dynamic frozen bits. With `keeps_v`, the ring holds all of v, and nodes in which v is zero
    /// may be skipped.
    pub fn new(code: &Code, keeps_v: bool) -> Option<Self> {
        code.constraints()?;
        let (bits, delays) = (code.field().bits() as usize, delays(code));
        let ring =
            delays.last().map_or(1, |longest| longest + if keeps_v { code.n() * bits } else { 1 }).next_power_of_two();
        let mut rows = vec![None; code.n() * bits];
        let first_row = (MOST_BITS + ring).next_multiple_of(BLOCK);
        let mut spans = vec![0..if delays.is_empty() { 0 } else { code.n() }; first_row / BLOCK];
        let mut uses = Vec::new();
        for (row, slot) in code.parity().iter().zip(first_row as u32..) {
            rows[row[0]] = Some(slot);
            uses.extend(row[1..].iter().map(|&source| (source, slot)));
        }
        spans.extend(code.parity().chunks(BLOCK).map(|rows| {
            let symbols = rows.iter().flatten().map(|bit| bit / bits);
            symbols.clone().min().unwrap_or(0)..symbols.max().unwrap_or(0)
        }));
        uses.sort_unstable();
        let first_target = (0..=rows.len()).map(|bit| uses.partition_point(|&(source, _)| source < bit) as u32);
        let (first_target, targets) = (first_target.collect(), uses.iter().map(|&(_, slot)| slot).collect());
        Some(Self { code: code.clone(), bits, delays, ring, rows, targets, first_target, spans })
    }

    /// The masks of a path's state. It begins as zeros.
    pub fn state_length(&self) -> usize {
        self.spans.len() * BLOCK
    }

    /// The blocks with a slot that matters between [`freeze`](Self::freeze) and [`accept`](Self::accept) of symbol `i`.
    pub fn live_blocks(&self, i: usize) -> impl Iterator<Item = usize> {
        let has_frozen_bits = usize::from(self.code.info_bits()[i]) < self.bits;
        let is_live = move |&block: &usize| if block == 0 { has_frozen_bits } else { self.spans[block].contains(&i) };
        (0..self.spans.len()).filter(is_live)
    }

    /// Works out the frozen bits of symbol `i`, and takes them in. Returns the symbol with its other bits zero.
    #[inline]
    pub fn freeze(&self, state: &mut [u64], i: usize) -> Symbols {
        let mut symbols = [0; MOST_BITS];
        for plane in (usize::from(self.code.info_bits()[i])..self.bits).rev() {
            let bit = (i + 1) * self.bits - 1 - plane;
            symbols[plane] = self.take_in(state, bit, None);
            state[plane] = symbols[plane];
        }
        symbols
    }

    /// Adds the frozen bits that [`freeze`](Self::freeze) found for symbol `i` to `symbols`.
    pub fn recall_frozen(&self, state: &[u64], i: usize, symbols: &mut Symbols) {
        let frozen = usize::from(self.code.info_bits()[i])..self.bits;
        symbols[frozen.clone()].copy_from_slice(&state[frozen]);
    }

    /// Takes in the information bits of symbol `i`, which follow its frozen ones. `decided` gives the mask of a plane.
    #[inline]
    pub fn accept(&self, state: &mut [u64], i: usize, decided: impl Fn(usize) -> u64) {
        for plane in (0..usize::from(self.code.info_bits()[i])).rev() {
            self.take_in(state, (i + 1) * self.bits - 1 - plane, Some(decided(plane)));
        }
    }

    /// For a single path: writes the `inputs` of a rate-0 node, or reads those of a rate-1 node, and takes them in.
    pub fn pass_node(&self, state: &mut [u64], node: Node, inputs: &mut Words) {
        let is_frozen = self.code.info_bits()[node.start] == 0;
        for i in node.positions() {
            for plane in (0..self.bits).rev() {
                let bit = (i + 1) * self.bits - 1 - plane;
                let input = self.take_in(state, bit, (!is_frozen).then(|| inputs.bit(plane, i, 0)));
                inputs.set_bit(plane, i, 0, input);
            }
        }
    }

    /// The bits of v by their numbers, if the code has a precoder and they are kept.
    pub fn v<'a>(&self, state: &'a [u64]) -> Option<&'a [u64]> {
        (!self.delays.is_empty()).then(|| &state[MOST_BITS..][..self.ring])
    }

    /// Takes in an input bit that was `decided`, or else is frozen, and returns it.
    #[inline(always)]
    fn take_in(&self, state: &mut [u64], bit: usize, decided: Option<u64>) -> u64 {
        let (ring, last) = (&state[MOST_BITS..][..self.ring], self.ring - 1);
        let precoded = self.delays.iter().fold(0, |sum, delay| sum ^ ring[bit.wrapping_sub(*delay) & last]);
        let input = decided.unwrap_or_else(|| self.rows[bit].map_or(precoded, |slot| state[slot as usize]));
        state[MOST_BITS + (bit & last)] = input ^ precoded;
        if !self.targets.is_empty() {
            let targets = &self.targets[self.first_target[bit] as usize..self.first_target[bit + 1] as usize];
            targets.iter().for_each(|&slot| state[slot as usize] ^= input);
        }
        input
    }
}
