//! Dynamic frozen bits for SC, in blocks of 64 inputs.
//!
//! Within a block, one integer holds the values that its frozen bits are *expected* to have, if the free bits still to come
//! are zero. Each node that is decided adds the effect of its free bits, from a table for each four of them.

use std::cell::Cell;
use std::collections::HashSet;
use std::sync::Arc;

use fearless_simd::Simd;
use nb_polar_code::Code;

use super::linear::{Prober, Term};
use super::packed::BLOCK;

/// The effects of each value of four inputs.
type Table = [[u64; 16]; BLOCK / 4];

/// So many neighbouring words of the state change together.
const CHUNK: usize = 2;

/// The four bits of the word `source` from `shift` on choose what is added to `N` neighbouring words.
struct Lookup<const N: usize> {
    table: Arc<[[u64; N]; 16]>,
    source: u32,
    shift: u32,
}

/// The tables that have been made. Equal ones are shared, so that they stay in the cache.
type Tables<const N: usize> = HashSet<Arc<[[u64; N]; 16]>>;

/// Gathers `terms` whose targets lie in one run of `N` words.
fn lookups<const N: usize>(mut terms: Vec<Term>, tables: &mut Tables<N>) -> Vec<Lookup<N>> {
    let place = |term: &Term| (term.source, term.bit / 4 * 4);
    let gather = |terms: &[Term]| {
        let ((source, shift), mut table) = (place(&terms[0]), [[0; N]; 16]);
        for term in terms {
            let entries = (0..).zip(&mut table).filter(|(value, _)| value >> (term.bit % 4) & 1 == 1);
            entries.for_each(|(_, entry)| entry[term.target as usize % N] ^= term.mask);
        }
        let table = tables.get(&table).cloned().unwrap_or_else(|| Arc::new(table));
        tables.insert(table.clone());
        Lookup { table, source, shift }
    };
    terms.sort_by_key(place);
    terms.chunk_by(|a, b| place(a) == place(b)).map(gather).collect()
}

/// Adds to `sum` the entry that each lookup takes, given the word that is its source.
#[inline(always)]
fn add<const N: usize>(mut sum: [u64; N], lookups: &[Lookup<N>], word: impl Fn(u32) -> u64) -> [u64; N] {
    for lookup in lookups {
        let entry = &lookup.table[(word(lookup.source) >> lookup.shift) as usize % 16];
        sum = std::array::from_fn(|word| sum[word] ^ entry[word]);
    }
    sum
}

/// The table of `terms` that all have the block's inputs as their source. `None` if there are none.
fn table(terms: Vec<Term>) -> Option<Box<Table>> {
    let (mut whole, lookups) = (Box::new([[0; 16]; BLOCK / 4]), lookups(terms, &mut Tables::new()));
    lookups.iter().for_each(|lookup| whole[lookup.shift as usize / 4] = lookup.table.map(|[entry]| entry));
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

/// What a block does to one chunk of the state.
struct Change {
    chunk: usize,
    /// The bits that it does not clear.
    kept: [u64; CHUNK],
    by_state: Vec<Lookup<CHUNK>>,
    by_inputs: Vec<Lookup<CHUNK>>,
    /// The new words, until all changes have read the old ones.
    result: Cell<[u64; CHUNK]>,
}

impl Change {
    fn new(terms: &[Term], state_words: usize, tables: &mut Tables<CHUNK>) -> Self {
        let (mut kept, mut terms) = ([u64::MAX; CHUNK], terms.to_vec());
        let chunk = terms[0].target as usize / CHUNK;
        // A bit that is added to itself is cleared, which needs no table.
        for term in terms.iter_mut().filter(|term| term.source == term.target) {
            let itself = term.mask & 1 << term.bit;
            kept[term.target as usize % CHUNK] ^= itself;
            term.mask ^= itself;
        }
        terms.retain(|term| term.mask != 0);
        let (by_state, by_inputs) = terms.into_iter().partition(|term| (term.source as usize) < state_words);
        let [by_state, by_inputs] = [by_state, by_inputs].map(|terms| lookups(terms, tables));
        Self { chunk, kept, by_state, by_inputs, result: Cell::default() }
    }
}

/// The maps of a block's [`Stretch`](super::linear::Stretch).
struct Block {
    state_to_frozen: Vec<Lookup<1>>,
    free_to_frozen: Option<Box<Table>>,
    changes: Vec<Change>,
}

/// It is in cells, so that the walk's functions can share it.
#[derive(Default)]
pub(super) struct ScConstraints {
    blocks: Vec<Block>,
    /// The state before the open block, in whole chunks.
    state: Vec<Cell<u64>>,
    open: Cell<usize>,
    expected: Cell<u64>,
}

impl ScConstraints {
    pub fn new(code: &Code) -> Self {
        let Some(mut prober) = Prober::new(code, BLOCK) else { return Self::default() };
        let state_words = prober.state_words();
        let (mut tables_of_chunks, mut tables_of_words) = (Tables::new(), Tables::new());
        let block = |start| {
            let to_change = prober.change_by_all_inputs(start..start + BLOCK);
            let stretch = prober.next(start..start + BLOCK);
            let by_chunk = to_change.chunk_by(|a, b| a.target as usize / CHUNK == b.target as usize / CHUNK);
            Block {
                changes: by_chunk.map(|terms| Change::new(terms, state_words, &mut tables_of_chunks)).collect(),
                state_to_frozen: lookups(stretch.state_to_frozen, &mut tables_of_words),
                free_to_frozen: table(stretch.free_to_frozen),
            }
        };
        let mut blocks: Vec<Block> = (0..code.n()).step_by(BLOCK).map(block).collect();
        // After the last block that reads the state, it need not be kept up.
        let last_reader = blocks.iter().rposition(|block| !block.state_to_frozen.is_empty()).unwrap_or(0);
        blocks[last_reader..].iter_mut().for_each(|block| block.changes.clear());
        Self { blocks, state: vec![Cell::new(0); state_words.next_multiple_of(CHUNK)], ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// Opens the first block.
    pub fn restart(&self) {
        self.state.iter().for_each(|word| word.set(0));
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
    pub fn finish_block(&self, simd: impl Simd, inputs: u64) {
        simd.vectorize(
            #[inline(always)]
            move || {
                let open = self.open.replace(self.open.get() + 1);
                let Some(next) = self.blocks.get(open + 1) else { return };
                let (changes, chunks) = (&self.blocks[open].changes, self.state.as_chunks::<CHUNK>().0);
                let state = |word: u32| self.state[word as usize].get();
                for change in changes {
                    let kept = std::array::from_fn(|word| chunks[change.chunk][word].get() & change.kept[word]);
                    change.result.set(add(add(kept, &change.by_state, state), &change.by_inputs, |_| inputs));
                }
                for change in changes {
                    chunks[change.chunk].iter().zip(change.result.get()).for_each(|(word, new)| word.set(new));
                }
                self.expected.set(add([0], &next.state_to_frozen, state)[0]);
            },
        )
    }

    /// Fills in the frozen bits of whole blocks, from the open one on. Any that are set already must be right.
    pub fn complete(&self, simd: impl Simd, blocks: &mut [u64]) {
        for inputs in blocks {
            *inputs |= self.expected.get() ^ if *inputs == 0 { 0 } else { self.effect(0, BLOCK, *inputs) };
            self.finish_block(simd, *inputs);
        }
    }
}
