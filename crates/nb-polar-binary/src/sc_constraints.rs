//! Dynamic frozen bits for SC, in blocks of 64 inputs.
//!
//! Within a block, one integer holds the values that its frozen bits are *expected* to have, if the free bits still to come
//! are zero. Each node that is decided adds the effect of its free bits, from a table for each four of them.

use std::cell::Cell;

use nb_polar_code::Code;

use super::linear::{MOST_STATE_WORDS, Prober, Term};
use super::packed::BLOCK;

/// The effects of each value of four inputs.
type Table = [[u64; 16]; BLOCK / 4];

/// The four bits of the word `source` from `shift` on choose what is added to a word.
struct Lookup {
    table: [u64; 16],
    source: u32,
    shift: u32,
}

/// Gathers neighbouring terms.
fn lookups(terms: &[Term]) -> Vec<Lookup> {
    let place = |term: &Term| (term.target, term.source, term.bit / 4 * 4);
    let gather = |terms: &[Term]| {
        let (_, source, shift) = place(&terms[0]);
        let entry = |value: usize| {
            terms.iter().filter(|term| value >> (term.bit % 4) & 1 == 1).fold(0, |sum, term| sum ^ term.mask)
        };
        Lookup { table: std::array::from_fn(entry), source, shift }
    };
    terms.chunk_by(|a, b| place(a) == place(b)).map(gather).collect()
}

#[inline(always)]
fn sum(lookups: &[Lookup], state: &State) -> u64 {
    let value =
        |lookup: &Lookup| (state[lookup.source as usize % MOST_STATE_WORDS].get() >> lookup.shift) as usize % 16;
    lookups.iter().fold(0, |sum, lookup| sum ^ lookup.table[value(lookup)])
}

/// The table of `lookups` that all have the block's inputs as their source. `None` if there are none.
fn table(lookups: Vec<Lookup>) -> Option<Box<Table>> {
    let mut whole = Box::new([[0; 16]; BLOCK / 4]);
    lookups.iter().for_each(|lookup| whole[lookup.shift as usize / 4] = lookup.table);
    (!lookups.is_empty()).then_some(whole)
}

/// The sum of the entries for `size` `inputs` from `place` on.
#[inline(always)]
fn look_up(table: &Option<Box<Table>>, place: usize, size: usize, inputs: u64) -> u64 {
    let Some(table) = table else { return 0 };
    let mut sum = 0;
    for four in 0..size.div_ceil(4) {
        sum ^= table[(place / 4 + four) % (BLOCK / 4)][(inputs << (place % 4) >> (4 * four)) as usize % 16];
    }
    sum
}

/// The maps of a block's [`Stretch`](super::linear::Stretch).
struct Block {
    state_to_frozen: Vec<Lookup>,
    free_to_frozen: Option<Box<Table>>,
    /// For each word of the state: its change by the state, and by the block's inputs.
    to_change: Vec<(Vec<Lookup>, Option<Box<Table>>)>,
}

type State = [Cell<u64>; MOST_STATE_WORDS];

/// It is in cells, so that the walk's functions can share it.
#[derive(Default)]
pub(super) struct ScConstraints {
    blocks: Vec<Block>,
    /// The state before each even block, and before each odd one.
    states: [State; 2],
    state_words: usize,
    open: Cell<usize>,
    expected: Cell<u64>,
}

impl ScConstraints {
    pub fn new(code: &Code) -> Self {
        let Some(mut prober) = Prober::new(code, BLOCK) else { return Self::default() };
        let state_words = prober.state_words();
        let block = |start| {
            let stretch = prober.next(start..start + BLOCK);
            let change_of = |word: u32| {
                let terms = stretch.to_change.iter().filter(|term| term.target == word);
                let (by_state, by_inputs): (Vec<_>, Vec<_>) =
                    terms.partition(|term| (term.source as usize) < state_words);
                (lookups(&by_state), table(lookups(&by_inputs)))
            };
            Block {
                state_to_frozen: lookups(&stretch.state_to_frozen),
                free_to_frozen: table(lookups(&stretch.free_to_frozen)),
                to_change: (0..state_words as u32).map(change_of).collect(),
            }
        };
        Self { blocks: (0..code.n()).step_by(BLOCK).map(block).collect(), state_words, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// Opens the first block.
    pub fn restart(&self) {
        self.states[0][..self.state_words].iter().for_each(|word| word.set(0));
        self.open.set(0);
        self.expected.set(0);
    }

    /// The expected frozen bits from input `place` of the open block on.
    #[inline(always)]
    pub fn expected(&self, place: usize) -> u64 {
        self.expected.get() >> place
    }

    /// Takes the `size` `inputs` from `place` on, if their `frozen` bits have the right values. Tells whether they do.
    #[inline(always)]
    pub fn accept(&self, place: usize, size: usize, inputs: u64, frozen: u64) -> bool {
        let expected = self.expected.get() ^ self.effect(place, size, inputs);
        let is_right = (inputs ^ expected >> place) & frozen == 0;
        if is_right {
            self.expected.set(expected);
        }
        is_right
    }

    #[inline(always)]
    fn effect(&self, place: usize, size: usize, inputs: u64) -> u64 {
        look_up(&self.blocks[self.open.get()].free_to_frozen, place, size, inputs)
    }

    /// Ends the open block, which has these `inputs`, and opens the next.
    #[inline(never)]
    pub fn finish_block(&self, inputs: u64) {
        let open = self.open.replace(self.open.get() + 1);
        let Some(next) = self.blocks.get(open + 1) else { return };
        let (before, after) = (&self.states[open % 2], &self.states[(open + 1) % 2]);
        for ((after, word), (by_state, by_inputs)) in after.iter().zip(before).zip(&self.blocks[open].to_change) {
            after.set(word.get() ^ sum(by_state, before) ^ look_up(by_inputs, 0, BLOCK, inputs));
        }
        self.expected.set(sum(&next.state_to_frozen, after));
    }

    /// Fills in the frozen bits of whole blocks, from the open one on. Any that are set already must be right.
    pub fn complete(&self, blocks: &mut [u64]) {
        for inputs in blocks {
            *inputs |= self.expected.get() ^ if *inputs == 0 { 0 } else { self.effect(0, BLOCK, *inputs) };
            self.finish_block(*inputs);
        }
    }
}
