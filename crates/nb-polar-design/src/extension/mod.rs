//! Extends a code, for HARQ by incremental redundancy: a longer code whose sent bits begin with those of the first.
//!
//! The transform makes c = (a + b, b) of two shorter codewords. So the first code can be b, the last part of a longer
//! mother code, in which everything that was not sent counts as punctured. An extension [sends some of those bits](sending).
//!
//! The first code's inputs must keep their values. But an input that reaches none of the bits sent so far is *open*: it
//! may take any value. Where an open input is more reliable than one that carries a message bit, it gets a
//! [copy](copies) of that bit. SC decides the copy first, and the old place becomes a dynamic frozen bit. So the decoder
//! sees an allocation that suits the longer code (Yuan, Steiner, Prinz and Böcherer, arXiv:1805.07078).
//!
//! What a stage sends is fixed for good: the multipliers of those symbols, and the bits of the inputs that reach them. So a
//! stage that leaves a part of its mother code unsent is designed for two codes at once: itself, and its *sequel*, which
//! stands for the next stage.

mod copies;
mod sending;

use nb_polar_code::Code;

use crate::error::{DesignError, Result};
use crate::pattern::Pattern;
use sending::Arrangement;

/// Keeping gaps doubles the mother code, and with it the decoder's work. Without a limit, every stage could do so again.
const MOST_MOTHER_BITS_PER_SENT_BIT: usize = 8;

/// The first code, as the last part of a longer mother code.
#[derive(Clone)]
pub(crate) struct Extension {
    first: Code,
    /// The symbols of the longer mother code, and how many of them come before the first code's.
    pub n: usize,
    offset: usize,
    length: usize,
    arrangement: Arrangement,
    /// For each code symbol, how many of its bits the first code sends. They are its highest.
    sent_before: Vec<usize>,
    /// The code symbols that this extension leaves out at any length, as where the symbol of b in them is shortened.
    is_idle: Vec<bool>,
    is_open: Vec<bool>,
}

/// How many bits of each symbol `code` sends.
fn sent_bits(code: &Code) -> Vec<usize> {
    let mut sent = vec![0; code.n()];
    code.sent_positions().iter().for_each(|&bit| sent[bit as usize / code.field().bits() as usize] += 1);
    sent
}

impl Extension {
    pub fn new(first: &Code, length: usize) -> Result<Self> {
        for (has_it, what) in [(first.is_systematic(), "is systematic"), (first.precoder().is_some(), "has a precoder")]
        {
            if has_it {
                return Err(DesignError::option("extend", format!("cannot take a code that {what}")));
            }
        }
        Self::around(first, length, sending::idle_symbols(first.rate_matching().shortened(), &sent_bits(first)))
    }

    /// The extension that never sends what the first code punctures, and leaves the same gaps in its new parts. `None` if
    /// that is no other, or if its mother code would be too long.
    ///
    /// Gaps that lie among the sent symbols are not worth filling, since their open inputs come too late for copies.
    pub fn keeping_gaps(&self) -> Option<Self> {
        let is_idle: Vec<bool> = self.sent_before[self.offset..].iter().map(|&bits| bits == 0).collect();
        let other = (is_idle != self.is_idle[self.offset..]).then(|| Self::around(&self.first, self.length, is_idle));
        other?.ok().filter(|other| other.n * self.r() <= MOST_MOTHER_BITS_PER_SENT_BIT * self.length)
    }

    /// `is_idle` tells the idle symbols of the first code, which each part repeats.
    fn around(first: &Code, length: usize, is_idle: Vec<bool>) -> Result<Self> {
        let (r, sent_before) = (first.field().bits() as usize, sent_bits(first));
        let bits_in_a_part = is_idle.iter().filter(|&&is_idle| !is_idle).count() * r;
        let most = Code::MAX_SYMBOLS / first.n() * bits_in_a_part;
        if length <= first.length() || length > most {
            let reason =
                format!("must be above the first code's {} bits and at most {most}, not {length}", first.length());
            return Err(DesignError::option("length", reason));
        }
        let parts = length.div_ceil(bits_in_a_part).next_power_of_two();
        let (n, offset) = (parts * first.n(), (parts - 1) * first.n());
        Ok(Self {
            first: first.clone(),
            n,
            offset,
            length,
            arrangement: Arrangement::natural(n),
            is_open: [vec![true; offset], copies::open_inputs(first, &sent_before)].concat(),
            sent_before: [vec![0; offset], sent_before].concat(),
            is_idle: is_idle.repeat(parts),
        })
    }

    fn r(&self) -> usize {
        self.first.field().bits() as usize
    }

    /// The length of the code that sends all that this mother code has to send.
    pub fn full_length(&self) -> usize {
        self.is_idle.iter().filter(|&&is_idle| !is_idle).count() * self.r()
    }

    /// Whether code symbol j has been sent, wholly or in part, so that its multiplier must stay.
    pub fn is_sent(&self, j: usize) -> bool {
        self.sent_before[j] > 0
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

    /// The sequel of `stage`, which is a draft of this extension. Its allocation is that of `stage`, with no new copies.
    ///
    /// It sends the rest of each symbol that `stage` sends in part, and at least half as many bits as `stage` adds. A
    /// longer sequel would gain by copies, and a design that took no account of them would serve it badly.
    pub fn sequel(&self, stage: &Code) -> Result<Code> {
        let punctured = stage.rate_matching().punctured_bits().iter().map(|&bits| usize::from(bits));
        let rest_of_symbols: usize = punctured.filter(|&bits| bits < self.r()).sum();
        let half_a_step = (self.length - self.first.length()).div_ceil(2);
        let length = (self.length + rest_of_symbols.max(half_a_step)).min(self.full_length());
        let rate_matching = self.continued(stage, length)?.rate_matching(Pattern::PunctureSearched);
        Ok(stage.to_builder().rate_matching(rate_matching).build()?)
    }

    /// The lengths that stand for all later stages in this mother code: they add all of its bits, a half, and a quarter.
    pub fn later_lengths(&self) -> impl Iterator<Item = usize> {
        let (before, unsent) = (self.first.length(), self.full_length() - self.first.length());
        [1, 2, 4].into_iter().map(move |share| before + unsent / share).filter(|&length| length > self.length)
    }

    /// The extension of `stage`, which is a draft of this one, that goes on in the same arrangement.
    pub fn continued(&self, stage: &Code, length: usize) -> Result<Self> {
        Ok(Self { arrangement: self.arrangement.clone(), ..Self::around(stage, length, self.is_idle.clone())? })
    }
}
