//! SC-flip on one frame, with another flip in each lane.
//!
//! Every lane holds the same frame. A first pass ranks the *alternatives*: the allowed values that SC did not take. In each
//! later pass, every lane takes one of them at its symbol, and decides all other symbols as SC does.

use std::cmp::Ordering;

use nb_polar_code::Code;

use crate::words::Symbols;

#[derive(Clone, Copy)]
struct Alternative {
    /// How much more it costs than the value that SC took.
    extra: f64,
    symbol: u32,
    /// Of the free bits.
    value: u8,
}

fn cheapest_first(a: &Alternative, b: &Alternative) -> Ordering {
    a.extra.total_cmp(&b.extra).then((a.symbol, a.value).cmp(&(b.symbol, b.value)))
}

pub(crate) struct Flips {
    alternatives: Vec<Alternative>,
    is_ranking: bool,
    /// The alternatives that this pass has still to take, with their lanes. The next is last.
    due: Vec<(Alternative, usize)>,
}

impl Flips {
    pub fn new(code: &Code, lanes: usize) -> Self {
        let alternatives = code.info_bits().iter().map(|&bits| (1 << bits) - 1).sum();
        Self { alternatives: Vec::with_capacity(alternatives), is_ranking: false, due: Vec::with_capacity(lanes) }
    }

    /// Makes the next pass the one that ranks.
    pub fn begin_ranking(&mut self) {
        self.alternatives.clear();
        self.is_ranking = true;
    }

    /// After that pass: keeps the `most` cheapest alternatives, and returns how many there are.
    pub fn end_ranking(&mut self, most: usize) -> usize {
        if most < self.alternatives.len() {
            self.alternatives.select_nth_unstable_by(most, cheapest_first);
            self.alternatives.truncate(most);
        }
        self.alternatives.sort_unstable_by(cheapest_first);
        self.is_ranking = false;
        self.alternatives.len()
    }

    /// Makes the next pass try the alternatives from the `first` on, in so many `lanes`.
    pub fn begin_trying(&mut self, first: usize, lanes: usize) {
        self.due.clear();
        self.due.extend(self.alternatives[first..].iter().copied().zip(0..lanes));
        self.due.sort_unstable_by_key(|(alternative, _)| std::cmp::Reverse(alternative.symbol));
    }

    /// Meets the decision on symbol `i`, and may change its `free_bits`. `cost` gives that of a value in the first lane.
    #[inline(never)]
    pub fn visit(&mut self, i: usize, free_bits: usize, cost: &dyn Fn(usize) -> f64, decided: &mut Symbols) {
        let (symbol, planes) = (i as u32, &mut decided[..free_bits]);
        if self.is_ranking {
            let taken = planes.iter().rev().fold(0, |value, mask| value << 1 | (mask & 1) as usize);
            let others = (0..1 << free_bits).filter(|&value| value != taken);
            let least = cost(taken);
            self.alternatives.extend(others.map(|value| Alternative {
                extra: cost(value) - least,
                symbol,
                value: value as u8,
            }));
        }
        while let Some((alternative, lane)) = self.due.pop_if(|(alternative, _)| alternative.symbol == symbol) {
            for (plane, mask) in planes.iter_mut().enumerate() {
                *mask = *mask & !(1 << lane) | u64::from(alternative.value >> plane & 1) << lane;
            }
        }
    }
}
