//! Extends a code, for HARQ by incremental redundancy: a longer code whose sent bits begin with those of the first.
//!
//! The transform makes c = (a + b, b) of two shorter codewords. So the first code can be b, the last part of a longer
//! mother code, in which everything that was not sent counts as punctured. An extension sends some of those bits.
//!
//! The first code's inputs must keep their values. But an input that reaches none of the bits sent so far is *open*: it
//! may take any value. Where an open input is more reliable than one that carries a message bit, it gets a copy of that
//! bit. SC decides the copy first, and the old place becomes a dynamic frozen bit. So the decoder sees an allocation
//! that suits the longer code (Yuan, Steiner, Prinz and Böcherer, arXiv:1805.07078).
//!
//! What a stage sends is fixed for good: the multipliers of those symbols, and the bits of the inputs that reach them. So a
//! stage that leaves a part of its mother code unsent is designed for two codes at once: itself, and its *sequel*, which
//! stands for the next stage.

use std::cmp::Reverse;

use nb_polar_code::{Code, CodeBuilder, RateMatching};

use crate::error::{DesignError, Result};
use crate::pattern::Pattern;

/// The first code, as the last part of a longer mother code.
pub(crate) struct Extension {
    first: Code,
    /// The symbols of the longer mother code, and how many of them come before the first code's.
    pub n: usize,
    offset: usize,
    length: usize,
    /// For each code symbol, how many of its bits the first code sends. They are its highest.
    sent_before: Vec<usize>,
    /// Each part of the longer code is shortened like the first code.
    shortened: Vec<usize>,
    /// The most bits that each input may carry.
    room: Vec<u8>,
}

impl Extension {
    pub fn new(first: &Code, length: usize) -> Result<Self> {
        let (r, shortened) = (first.field().bits() as usize, first.rate_matching().shortened());
        for (has_it, what) in [(first.is_systematic(), "is systematic"), (first.precoder().is_some(), "has a precoder")]
        {
            if has_it {
                return Err(DesignError::option("extend", format!("cannot take a code that {what}")));
            }
        }
        let bits_in_a_part = (first.n() - shortened.len()) * r;
        let most = Code::MAX_SYMBOLS / first.n() * bits_in_a_part;
        if length <= first.length() || length > most {
            let reason =
                format!("must be above the first code's {} bits and at most {most}, not {length}", first.length());
            return Err(DesignError::option("length", reason));
        }
        let n = first.n() * length.div_ceil(bits_in_a_part).next_power_of_two();
        let (offset, mut sent_before) = (n - first.n(), vec![0; n]);
        first.sent_positions().iter().for_each(|&bit| sent_before[offset + bit as usize / r] += 1);
        let in_each_part = |start: usize| shortened.iter().map(move |j| start + j);
        let shortened: Vec<usize> = (0..n).step_by(first.n()).flat_map(in_each_part).collect();

        // Input i reaches each code symbol whose index has only ones that i has too.
        let mut is_bound: Vec<bool> = sent_before.iter().map(|&bits| bits > 0).collect();
        shortened.iter().for_each(|&j| is_bound[j] = true);
        for stage in 0..n.ilog2() {
            (0..n).for_each(|j| is_bound[j | 1 << stage] |= is_bound[j]);
        }
        let mut room = [&vec![0; offset], first.info_bits()].concat();
        // A copy must be decided before the bit that it stands for.
        let before_the_message = room.iter_mut().zip(is_bound).take_while(|(bits, _)| **bits == 0);
        before_the_message.filter(|(_, is_bound)| !is_bound).for_each(|(bits, _)| *bits = r as u8);
        Ok(Self { first: first.clone(), n, offset, length, sent_before, shortened, room })
    }

    fn r(&self) -> usize {
        self.first.field().bits() as usize
    }

    /// Whether code symbol j has been sent, wholly or in part, so that its multiplier must stay.
    pub fn is_sent(&self, j: usize) -> bool {
        self.sent_before[j] > 0
    }

    /// Lowers `room` to what keeps the first code's bits as they are.
    pub fn limit(&self, room: &mut [u8]) {
        room.iter_mut().zip(&self.room).for_each(|(room, &most)| *room = most.min(*room));
    }

    /// The longer code before any search, with one bit standing in for the allocation.
    pub fn draft(&self, pattern: Pattern) -> Result<Code> {
        let after_ones = |ones: usize, own: &[u16]| [&vec![1; ones], own].concat();
        let (first, new_stages) = (&self.first, (self.n / self.first.n()).ilog2() as usize);
        let mut bits = vec![0; self.n];
        bits[0] = 1;
        let builder = Code::builder(first.field().clone(), &bits)
            .alpha(&after_ones(new_stages, first.alpha()))
            .beta(&after_ones(new_stages, first.beta()))
            .multipliers(&first.multipliers().map_or(Vec::new(), |own| after_ones(self.offset, own)));
        Ok(builder.rate_matching(self.rate_matching(pattern)).build()?)
    }

    /// Sends the first code's bits, and then those that `pattern` would puncture last.
    fn rate_matching(&self, pattern: Pattern) -> RateMatching {
        let r = self.r();
        let is_unsent = |&bit: &usize| bit % r >= self.sent_before[bit / r];
        let mut added: Vec<usize> = (0..self.n * r).filter(is_unsent).collect();
        added.retain(|bit| self.shortened.binary_search(&(bit / r)).is_err());
        // Symbols that were sent in part are filled up first, and evenly. After one such symbol, whole ones line up again.
        added.sort_by_key(|bit| {
            let (j, place) = (bit / r, bit % r);
            let round = if self.is_sent(j) || pattern == Pattern::PunctureEven { place } else { 0 };
            let rank = if pattern == Pattern::PunctureReversed { j.reverse_bits() } else { j };
            (!self.is_sent(j), round, Reverse(rank), place)
        });
        added.truncate(self.length - self.first.length());

        let mut punctured: Vec<u8> = self.sent_before.iter().map(|&bits| (r - bits) as u8).collect();
        added.iter().for_each(|bit| punctured[bit / r] -= 1);
        self.shortened.iter().for_each(|&j| punctured[j] = 0);
        added.sort_by_key(|&bit| (!self.is_sent(bit / r), punctured[bit / r] > 0, bit));
        let earlier = self.first.sent_positions().iter().map(|&bit| self.offset * r + bit as usize);
        let order: Vec<usize> = earlier.chain(added).collect();
        let runs: Vec<_> = order.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0], run.len()]).collect();
        RateMatching::new(&self.shortened, &punctured).with_sent_order(&runs)
    }

    /// The sequel of `stage`, which is a draft of this extension. Its allocation is that of `stage`, with no new copies.
    ///
    /// It sends the rest of each symbol that `stage` sends in part, and at least half as many bits as `stage` adds. A
    /// longer sequel would gain by copies, and a design that took no account of them would serve it badly.
    pub fn sequel(&self, stage: &Code) -> Result<Option<Code>> {
        let punctured = stage.rate_matching().punctured_bits().iter().map(|&bits| usize::from(bits));
        let rest_of_symbols: usize = punctured.filter(|&bits| bits < self.r()).sum();
        let half_a_step = (self.length - self.first.length()) / 2;
        let length = (self.length + rest_of_symbols.max(half_a_step)).min((self.n - self.shortened.len()) * self.r());
        if length == self.length {
            return Ok(None);
        }
        let rate_matching = Self::new(stage, length)?.rate_matching(Pattern::PunctureHead);
        Ok(Some(stage.to_builder().rate_matching(rate_matching).build()?))
    }

    /// `builder`, whose allocation is `bits`, with the copies and the order of the message that keep the first code.
    pub fn tie(&self, builder: CodeBuilder, bits: &[u8]) -> CodeBuilder {
        let (r, shift) = (self.r(), self.offset * self.r());
        let old: Vec<usize> = carriers(self.first.info_bits(), r).map(|bit| shift + bit).collect();
        let new: Vec<usize> = carriers(bits, r).collect();

        // Before its message the first code's inputs were zero, and now they may not be.
        let in_use = |row: &Vec<usize>| row.iter().map(|bit| shift + bit).filter(|bit| bit / r >= old[0] / r).collect();
        let mut parity: Vec<Vec<usize>> = self.first.parity().iter().map(in_use).collect();
        parity.retain(|row| row.len() > 1);

        let mut vacated = (0..old.len()).filter(|&place| new.binary_search(&old[place]).is_err());
        let mut payload_order = Vec::new();
        for &bit in &new {
            let place = old.binary_search(&bit).unwrap_or_else(|_| {
                let place = vacated.next().expect("both codes carry as many bits");
                parity.push(vec![old[place], bit]);
                place
            });
            payload_order.push(self.first.payload_order().map_or(place, |order| order[place]));
        }
        parity.sort_unstable();
        builder.parity(&parity).payload_order(&payload_order)
    }
}

/// The numbers of the input bits that carry the message and its CRC.
fn carriers(info_bits: &[u8], r: usize) -> impl Iterator<Item = usize> {
    info_bits.iter().enumerate().flat_map(move |(i, &bits)| (i + 1) * r - usize::from(bits)..(i + 1) * r)
}
