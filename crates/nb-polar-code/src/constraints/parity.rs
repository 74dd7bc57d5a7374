//! Frozen bits that are listed sums of earlier bits.
//!
//! Each sum is kept in one bit of the state, its *slot*, from its first source until it is read. The slot then serves
//! another sum, so the state needs only as many bits as there are sums in progress at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::error::{CodeError, require};

/// Frozen input `bit` is the sum of the input bits `sources`.
pub(super) struct Check {
    pub bit: usize,
    pub sources: Vec<usize>,
}

/// Checks the rows of a code file's `parity`, for symbols of `width` bits, and sorts them by the bit that they set.
pub(super) fn sorted_rows<'a>(
    rows: &'a [Vec<usize>],
    info_bits: &[u8],
    width: usize,
) -> Result<Vec<&'a [usize]>, CodeError> {
    let total = info_bits.len() * width;
    for row in rows {
        require(!row.is_empty(), "parity", || "a row is empty; it must list a frozen bit and then its sources".into())?;
        let (bit, mut sources) = (row[0], row[1..].to_vec());
        require(bit < total, "parity", || format!("there is no input bit {bit} among {total}"))?;
        require(bit % width < width - usize::from(info_bits[bit / width]), "parity", || {
            format!("input bit {bit} is not frozen, so it cannot be a sum of others")
        })?;
        sources.sort_unstable();
        if let Some(&last) = sources.last() {
            require(last / width < bit / width, "parity", || {
                format!("input bit {bit} depends on bit {last}, which does not lie in an earlier symbol")
            })?;
        }
        for pair in sources.windows(2) {
            require(pair[0] != pair[1], "parity", || format!("input bit {bit} lists its source {} twice", pair[0]))?;
        }
    }
    let mut sorted: Vec<&[usize]> = rows.iter().map(Vec::as_slice).collect();
    sorted.sort_by_key(|row| row[0]);
    for pair in sorted.windows(2) {
        require(pair[0][0] != pair[1][0], "parity", || format!("input bit {} has two rows", pair[0][0]))?;
    }
    Ok(sorted)
}

#[derive(Debug)]
pub(super) struct Accumulators {
    terms: BySymbol<Term>,
    /// For each term and each value of its bits, the slots of the sums that this adds 1 to.
    added: Vec<u64>,
    reads: BySymbol<Read>,
    end_word: usize,
}

/// What up to four neighbouring bits of a symbol do to one word of the state.
#[derive(Debug)]
struct Term {
    symbol: u32,
    word: u32,
    /// The lowest of the bits, and where their table begins in [`Accumulators::added`].
    shift: u32,
    table: u32,
    /// The slots of the sums that begin with these bits, and may still hold an earlier sum.
    cleared: u64,
}

/// The bits of a [`Term`].
const TERM_BITS: usize = 4;

/// Where a frozen bit of a symbol is found in the state.
#[derive(Debug)]
struct Read {
    place: u16,
    word: u32,
    /// The rotation to the right that brings its slot to its `place`.
    turn: u32,
    /// The same as `place`, or zero for a sum of nothing.
    kept: u16,
}

impl Accumulators {
    /// The `checks` come in the order of their bits. Their slots begin at `first_word` of the state.
    pub fn new(checks: &[Check], n: usize, width: usize, first_word: usize) -> Self {
        let slots = assign_slots(checks, width);
        let place = |bit: usize| 1u16 << (width - 1 - bit % width);
        let locate = |slot: usize| ((first_word + slot / 64) as u32, 1u64 << (slot % 64));
        let (mut reads, mut uses) = (Vec::new(), Vec::new());
        for (check, slot) in checks.iter().zip(&slots) {
            let (word, slot) = slot.map_or((0, 0), locate);
            let turn = slot.trailing_zeros().wrapping_sub(place(check.bit).ilog2());
            let kept = slot.rotate_right(turn) as u16;
            reads.push((check.bit / width, Read { place: place(check.bit), word, turn, kept }));
            let first = check.sources.iter().min();
            uses.extend(check.sources.iter().map(|source| (*source, word, slot, Some(source) == first)));
        }
        // A symbol's high bits come first, so that a slot is cleared before any of them is added to it.
        let group = |&(source, word, ..): &(usize, u32, u64, bool)| {
            (source / width, word, Reverse(place(source).ilog2() as usize / TERM_BITS * TERM_BITS))
        };
        uses.sort_unstable_by_key(group);
        let (mut terms, mut added) = (Vec::new(), Vec::new());
        for uses in uses.chunk_by(|a, b| group(a) == group(b)) {
            let (symbol, word, Reverse(shift)) = group(&uses[0]);
            let cleared = uses.iter().filter(|&&(.., is_first)| is_first).fold(0, |all, &(.., slot, _)| all | slot);
            let (shift, table) = (shift as u32, added.len() as u32);
            terms.push((symbol, Term { symbol: symbol as u32, word, shift, table, cleared }));
            added.extend((0..1u16 << (width - shift as usize).min(TERM_BITS)).map(|value| {
                let set = uses.iter().filter(|&&(source, ..)| value << shift & place(source) != 0);
                set.fold(0, |sum, &(.., slot, _)| sum ^ slot)
            }));
        }
        let end_word = first_word + slots.iter().flatten().max().map_or(0, |last| last / 64 + 1);
        Self { terms: BySymbol::new(terms, n), added, reads: BySymbol::new(reads, n), end_word }
    }

    pub fn end_word(&self) -> usize {
        self.end_word
    }

    /// The slots that these symbols read or clear, each with its word.
    pub fn slots_in_use(&self, symbols: Range<usize>) -> impl Iterator<Item = (u32, u64)> {
        let reads = self
            .reads
            .of_all(symbols.clone())
            .iter()
            .map(|read| (read.word, u64::from(read.kept).rotate_left(read.turn)));
        reads.chain(self.terms.of_all(symbols).iter().map(|term| (term.word, term.cleared)))
    }

    /// Takes in the symbols from u_`start` on.
    #[inline(always)]
    pub fn add(&self, state: &mut [u64], start: usize, inputs: &[u16]) {
        for term in self.terms.of_all(start..start + inputs.len()) {
            let value = usize::from(inputs[term.symbol as usize - start] >> term.shift) % (1 << TERM_BITS);
            let word = &mut state[term.word as usize];
            *word = *word & !term.cleared ^ self.added[term.table as usize + value];
        }
    }

    /// Each listed bit of symbol `i` as a mask, the highest first, with its sum in that place.
    #[inline(always)]
    pub fn sums(&self, state: &[u64], i: usize) -> impl Iterator<Item = (u16, u16)> {
        let sum = |read: &Read| state[read.word as usize].rotate_right(read.turn) as u16 & read.kept;
        self.reads.of_all(i..i + 1).iter().map(move |read| (read.place, sum(read)))
    }
}

/// Gives each check that has sources the lowest slot that is free at its first one.
fn assign_slots(checks: &[Check], width: usize) -> Vec<Option<usize>> {
    let first_symbol = |check: &Check| check.sources.iter().min().map(|source| source / width);
    let mut starts: Vec<_> =
        checks.iter().zip(0..).filter_map(|(check, at)| Some((first_symbol(check)?, at))).collect();
    starts.sort_unstable();
    let (mut slots, mut free, mut busy) = (vec![None; checks.len()], BinaryHeap::new(), BinaryHeap::new());
    for (start, index) in starts {
        // A symbol's sums are read before it is added to any, so their slots are free for it.
        while let Some(&Reverse((_, slot))) = busy.peek().filter(|&&Reverse((end, _))| end <= start) {
            busy.pop();
            free.push(Reverse(slot));
        }
        let slot = free.pop().map_or(busy.len(), |Reverse(slot)| slot);
        busy.push(Reverse((checks[index].bit / width, slot)));
        slots[index] = Some(slot);
    }
    slots
}

/// A list of items for each symbol, in one array.
#[derive(Debug)]
struct BySymbol<T> {
    items: Vec<T>,
    starts: Vec<usize>,
}

impl<T> BySymbol<T> {
    /// The items come in the order of their symbols.
    fn new(items: impl IntoIterator<Item = (usize, T)>, n: usize) -> Self {
        let (symbols, items): (Vec<usize>, Vec<T>) = items.into_iter().unzip();
        Self { items, starts: (0..=n).map(|i| symbols.partition_point(|&symbol| symbol < i)).collect() }
    }

    #[inline(always)]
    fn of_all(&self, symbols: Range<usize>) -> &[T] {
        &self.items[self.starts[symbols.start]..self.starts[symbols.end]]
    }
}
