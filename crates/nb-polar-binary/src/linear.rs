//! Dynamic frozen bits, a stretch of inputs at a time.
//!
//! A code's `Constraints` are a state machine that takes one input at a time, which is too slow for walks that decide whole
//! nodes. But it is linear. So what a stretch does follows from what it does to each single bit, and that is tried once.
//!
//! A long code has many sums in progress, and a stretch touches few of them. Its maps leave the others out.

use std::ops::Range;

use nb_polar_code::{Code, Constraints};

/// If `bit` of the word `source` is set, add `mask` to the word `target`.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub source: u32,
    pub bit: u32,
    pub target: u32,
    pub mask: u64,
}

/// The linear maps of one stretch. The terms of each are sorted by their target.
#[derive(Default)]
pub(super) struct Stretch {
    /// From the state before it, to its frozen inputs if its free ones are zero.
    pub state_to_frozen: Vec<Term>,
    /// From its free inputs to its frozen ones.
    pub free_to_frozen: Vec<Term>,
    /// To the change of the state, from the words of the state followed by those of its inputs.
    pub to_change: Vec<Term>,
}

/// The places of the ones in `bits`.
pub(super) fn ones(bits: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// What one set bit leads to in a stretch: the state after it, how that differs from the one before, and its frozen inputs.
struct Effects {
    state: Vec<u64>,
    change: Vec<u64>,
    frozen: Vec<u64>,
}

/// Works out the stretches of a code, one after the other.
pub(super) struct Prober<'a> {
    code: &'a Code,
    constraints: &'a Constraints,
    /// The bits of a word: 32 or 64.
    width: usize,
    /// The bits of the state that can be set before the next stretch.
    live: Vec<u64>,
}

impl<'a> Prober<'a> {
    pub fn new(code: &'a Code, width: usize) -> Option<Self> {
        let constraints = code.constraints()?;
        Some(Self { code, constraints, width, live: vec![0; constraints.state_words()] })
    }

    pub fn state_words(&self) -> usize {
        self.live.len() * 64 / self.width
    }

    /// The next stretch. Inputs past the end of the code, and frozen ones before the first stretch, are zero.
    pub fn next(&mut self, inputs: Range<usize>) -> Stretch {
        let inputs = self.within_the_code(inputs);
        let (mut stretch, in_use) = (Stretch::default(), self.constraints.state_in_use(inputs.clone()));
        let mut live_after: Vec<u64> = self.live.iter().zip(in_use).map(|(live, in_use)| live & !in_use).collect();
        for cause in self.causes(inputs.clone(), |i| self.code.info_bits()[i] > 0) {
            let Effects { state, change, frozen } = self.run(inputs.clone(), cause, true);
            live_after.iter_mut().zip(&state).for_each(|(live, word)| *live |= word);
            stretch.to_change.extend(self.terms(cause, &change));
            match cause.checked_sub(self.state_bits()) {
                Some(place) => stretch.free_to_frozen.extend(self.terms(place, &frozen)),
                None => stretch.state_to_frozen.extend(self.terms(cause, &frozen)),
            }
        }
        stretch.state_to_frozen.sort_by_key(|term| term.target);
        stretch.to_change.sort_by_key(|term| term.target);
        self.live = live_after;
        stretch
    }

    /// Like [`Stretch::to_change`] of the next stretch, but from all its inputs, with the frozen ones given. That does not
    /// depend on which are frozen, so a precoder has the same map in every stretch of one size.
    pub fn change_by_all_inputs(&self, inputs: Range<usize>) -> Vec<Term> {
        let (inputs, mut terms) = (self.within_the_code(inputs), Vec::new());
        for cause in self.causes(inputs.clone(), |_| true) {
            terms.extend(self.terms(cause, &self.run(inputs.clone(), cause, false).change));
        }
        terms.sort_by_key(|term| term.target);
        terms
    }

    /// The walks pad a short code, so a stretch may end past its last input, or even begin there.
    fn within_the_code(&self, inputs: Range<usize>) -> Range<usize> {
        inputs.start.min(self.code.n())..inputs.end.min(self.code.n())
    }

    fn state_bits(&self) -> usize {
        64 * self.live.len()
    }

    /// The bits that can have an effect in a stretch. Those of the state are numbered first, and then the chosen inputs.
    fn causes(&self, inputs: Range<usize>, is_chosen: impl Fn(usize) -> bool) -> Vec<usize> {
        let words = (0..).zip(self.live.iter().zip(self.constraints.state_in_use(inputs.clone())));
        let held = words.flat_map(|(word, (live, in_use))| ones(live & in_use).map(move |bit| 64 * word + bit));
        let sources = inputs.clone().filter(|&i| is_chosen(i) && self.constraints.is_source(i));
        held.chain(sources.map(|i| self.state_bits() + i - inputs.start)).collect()
    }

    /// Goes through a stretch with just one `cause` set, and with the frozen inputs zero unless it `sets_frozen`.
    fn run(&self, inputs: Range<usize>, cause: usize, sets_frozen: bool) -> Effects {
        let (mut before, set_input) = (vec![0; self.live.len()], cause.checked_sub(self.state_bits()));
        if set_input.is_none() {
            before[cause / 64] = 1 << (cause % 64);
        }
        let (mut state, mut frozen) = (before.clone(), vec![0; inputs.len().div_ceil(64)]);
        for (place, i) in inputs.enumerate().skip(set_input.unwrap_or(0)) {
            let value = if sets_frozen { self.constraints.frozen_value(&state, i) } else { 0 };
            frozen[place / 64] |= u64::from(value) << (place % 64);
            self.constraints.advance(&mut state, i, value | u16::from(set_input == Some(place)));
        }
        Effects { change: state.iter().zip(before).map(|(after, before)| after ^ before).collect(), state, frozen }
    }

    /// The terms by which source `bit` adds `effect`.
    fn terms(&self, bit: usize, effect: &[u64]) -> impl Iterator<Item = Term> {
        let width = self.width;
        let pieces =
            move |&word: &u64| (0..64).step_by(width).map(move |shift| word >> shift & u64::MAX >> (64 - width));
        let term = move |(target, mask)| Term { source: (bit / width) as u32, bit: (bit % width) as u32, target, mask };
        (0..).zip(effect.iter().flat_map(pieces)).filter(|&(_, mask)| mask != 0).map(term)
    }
}
