//! Dynamic frozen bits, for all lanes at once.
//!
//! Each is a sum of earlier input bits: that of its [parity row](crate::parity), or else the precoder's. A path's *state*
//! has a mask for each of these bits:
//!
//! ```text
//! | the frozen bits of the current symbol | the latest bits of the precoder's input v, as a ring |
//! ```

use std::ops::Range;

use nb_polar_code::Code;

use crate::parity::Parity;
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
    pub parity: Option<Parity>,
    /// Whether this serves a list, rather than SC.
    is_list: bool,
}

impl Sums {
    /// `None` if the code has no dynamic frozen bits. Without a `list` of up to so many paths, the ring holds all of v, and
    /// nodes in which v is zero may be skipped.
    pub fn new(code: &Code, list: Option<usize>) -> Option<Self> {
        code.constraints()?;
        let (bits, delays, is_list) = (code.field().bits() as usize, delays(code), list.is_some());
        let ring =
            delays.last().map_or(1, |longest| longest + if is_list { 1 } else { code.n() * bits }).next_power_of_two();
        Some(Self { code: code.clone(), bits, delays, ring, parity: Parity::new(code, list.unwrap_or(1)), is_list })
    }

    /// The masks of a path's state. It begins as zeros.
    pub fn state_length(&self) -> usize {
        (MOST_BITS + self.ring).next_multiple_of(BLOCK)
    }

    /// The blocks with a slot that matters between [`freeze`](Self::freeze) and [`accept`](Self::accept) of symbol `i`.
    pub fn live_blocks(&self, i: usize) -> Range<usize> {
        let is_all_free = usize::from(self.code.info_bits()[i]) == self.bits;
        usize::from(is_all_free)..if self.delays.is_empty() { 1 } else { self.state_length() / BLOCK }
    }

    /// Works out the frozen bits of a path's symbol `i`, and takes them in. Returns the symbol with its other bits zero.
    #[inline]
    pub fn freeze(&self, state: &mut [u64], i: usize, path: usize) -> Symbols {
        let mut symbols = [0; MOST_BITS];
        for plane in (usize::from(self.code.info_bits()[i])..self.bits).rev() {
            let bit = (i + 1) * self.bits - 1 - plane;
            symbols[plane] = self.take_in(state, bit, self.listed(bit, path));
            state[plane] = symbols[plane];
        }
        symbols
    }

    /// Adds the frozen bits that [`freeze`](Self::freeze) found for symbol `i` to `symbols`.
    pub fn recall_frozen(&self, state: &[u64], i: usize, symbols: &mut Symbols) {
        let frozen = usize::from(self.code.info_bits()[i])..self.bits;
        symbols[frozen.clone()].copy_from_slice(&state[frozen]);
    }

    /// Takes in a path's decided `symbols` i, after their frozen bits.
    #[inline]
    pub fn accept(&mut self, state: &mut [u64], i: usize, path: usize, symbols: &Symbols) {
        let last = (i + 1) * self.bits - 1;
        for plane in (0..usize::from(self.code.info_bits()[i])).rev() {
            self.take_in(state, last - plane, Some(symbols[plane]));
        }
        if let Some(parity) = &mut self.parity {
            (0..self.bits).rev().for_each(|plane| parity.note(last - plane, path, symbols[plane]));
        }
    }

    /// For SC: writes the `inputs` of a rate-0 node, or reads those of a rate-1 node, and takes them in.
    pub fn pass_node(&mut self, state: &mut [u64], node: Node, inputs: &mut Words) {
        let is_frozen = self.code.info_bits()[node.start] == 0;
        for i in node.positions() {
            for plane in (0..self.bits).rev() {
                let bit = (i + 1) * self.bits - 1 - plane;
                let known = if is_frozen { self.listed(bit, 0) } else { Some(inputs.bit(plane, i, 0)) };
                let input = self.take_in(state, bit, known);
                inputs.set_bit(plane, i, 0, input);
                self.parity.iter_mut().for_each(|parity| parity.note(bit, 0, input));
            }
        }
    }

    /// The bits of v by their numbers, if the code has a precoder and they are kept.
    pub fn v<'a>(&self, state: &'a [u64]) -> Option<&'a [u64]> {
        (!self.delays.is_empty()).then(|| &state[MOST_BITS..][..self.ring])
    }

    /// The value of a frozen `bit` on a path, if it has a parity row.
    #[inline(always)]
    fn listed(&self, bit: usize, path: usize) -> Option<u64> {
        let parity = self.parity.as_ref()?;
        if self.is_list { parity.sum(bit, path) } else { parity.add_up(bit) }
    }

    /// Takes in an input bit that is `known`, or else is the precoder's, and returns it.
    #[inline(always)]
    fn take_in(&self, state: &mut [u64], bit: usize, known: Option<u64>) -> u64 {
        let (ring, last) = (&state[MOST_BITS..][..self.ring], self.ring - 1);
        let precoded = self.delays.iter().fold(0, |sum, delay| sum ^ ring[bit.wrapping_sub(*delay) & last]);
        let input = known.unwrap_or(precoded);
        state[MOST_BITS + (bit & last)] = input ^ precoded;
        input
    }
}
