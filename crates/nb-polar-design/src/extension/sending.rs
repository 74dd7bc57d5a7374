//! Which bits of the longer mother code an extension sends, and in which order.
//!
//! Input i reaches code symbol j if i has every binary digit 1 that j has. So the more ones a symbol's index has, the fewer
//! inputs it binds. An extension therefore sends the symbols with the largest indices, where an [`Arrangement`] says how
//! much each digit counts. If the highest counts most, those are the last symbols; if the lowest does, every other one.

use std::cmp::Reverse;

use nb_polar_code::RateMatching;

use super::Extension;
use crate::pattern::Pattern;

/// Only so many of the highest digits change places. That bounds the search, and the runs of a code file's `sent_order`.
const MOVABLE_DIGITS: usize = 10;

/// What an extension is free to choose about the symbols that it sends.
#[derive(Clone, Debug)]
pub(super) struct Arrangement {
    /// The binary digits of a symbol's index, from the one that counts most.
    digits: Vec<u32>,
    /// Whether the new parts are shortened like the first code. If not, they are punctured there, which suits a low rate.
    shortens: bool,
}

impl Arrangement {
    pub fn natural(n: usize) -> Self {
        Self { digits: (0..n.ilog2()).rev().collect(), shortens: false }
    }

    /// The index j, with its digits in this order.
    fn rank(&self, j: usize) -> usize {
        self.digits.iter().fold(0, |rank, digit| rank << 1 | j >> digit & 1)
    }
}

/// The shortened symbols of a code, and the unsent ones that lie over them in an earlier part.
pub(super) fn idle_symbols(shortened: &[usize], sent_bits: &[usize]) -> Vec<bool> {
    let last = sent_bits.len() - 1;
    let mut is_idle = vec![false; last + 1];
    shortened.iter().for_each(|&j| is_idle[j] = true);
    for j in (0..last).rev().filter(|&j| sent_bits[j] == 0) {
        let highest_zero = 1 << (last - j).ilog2();
        is_idle[j] |= is_idle[j | highest_zero];
    }
    is_idle
}

impl Extension {
    /// This extension, and if the first code is shortened also the one that repeats that.
    pub fn variants(&self) -> Vec<Self> {
        let mut shortening = self.clone();
        shortening.arrangement.shortens = true;
        let differs = shortening.shortened() != self.shortened();
        [self.clone()].into_iter().chain(differs.then_some(shortening)).collect()
    }

    /// The pairs of places to try [`swapping`](Self::swapping). There are none if the arrangement can change nothing.
    pub fn swaps(&self, pattern: Pattern) -> Vec<(usize, usize)> {
        if self.length == self.full_length() || matches!(pattern, Pattern::PunctureHead | Pattern::PunctureReversed) {
            return Vec::new();
        }
        let movable = MOVABLE_DIGITS.min(self.arrangement.digits.len());
        (0..movable).flat_map(|first| (first + 1..movable).map(move |second| (first, second))).collect()
    }

    /// This extension, with the digits at two places of its arrangement exchanged.
    pub fn swapping(&self, (first, second): (usize, usize)) -> Self {
        let mut swapped = self.clone();
        swapped.arrangement.digits.swap(first, second);
        swapped
    }

    /// Sends the first code's bits, and then those that `pattern` would puncture last.
    pub(super) fn rate_matching(&self, pattern: Pattern) -> RateMatching {
        let (r, shortened) = (self.r(), self.shortened());
        let is_due = |&bit: &usize| bit % r >= self.sent_before[bit / r] && !self.is_idle[bit / r];
        let mut added: Vec<usize> = (0..self.n * r).filter(is_due).collect();
        // Symbols that were sent in part are filled up first, and evenly. After one such symbol, whole ones line up again.
        added.sort_by_cached_key(|bit| {
            let (j, place) = (bit / r, bit % r);
            let round = if self.is_sent(j) || pattern == Pattern::PunctureEven { place } else { 0 };
            let rank = match pattern {
                Pattern::PunctureHead => j,
                Pattern::PunctureReversed => j.reverse_bits(),
                _ => self.arrangement.rank(j),
            };
            (!self.is_sent(j), round, Reverse(rank), place)
        });
        added.truncate(self.length - self.first.length());

        let mut punctured: Vec<u8> = self.sent_before.iter().map(|&bits| (r - bits) as u8).collect();
        added.iter().for_each(|bit| punctured[bit / r] -= 1);
        shortened.iter().for_each(|&j| punctured[j] = 0);
        added.sort_by_key(|&bit| (!self.is_sent(bit / r), punctured[bit / r] > 0, bit));
        let earlier = self.first.sent_positions().iter().map(|&bit| self.offset * r + bit as usize);
        let order: Vec<usize> = earlier.chain(added).collect();
        let runs: Vec<_> = order.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0], run.len()]).collect();
        RateMatching::new(&shortened, &punctured).with_sent_order(&runs)
    }

    fn shortened(&self) -> Vec<usize> {
        let in_each_part = |start: usize| self.first.rate_matching().shortened().iter().map(move |j| start + j);
        let from = if self.arrangement.shortens { 0 } else { self.offset };
        (from..self.n).step_by(self.first.n()).flat_map(in_each_part).collect()
    }
}
