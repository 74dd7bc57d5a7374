//! The parity rows of a code, for all lanes at once. A row says that a frozen bit is the sum of some earlier input bits,
//! its *sources*.
//!
//! SC keeps the sources, and adds them up when it comes to the row. In a list, they would all have to follow the paths at
//! every fork. So there a source is added at the one node that has it in its left child and the row in its right one.
//! Sources and sums then follow the paths only once at each height, as the partial sums do.

use std::collections::BTreeMap;
use std::ops::Range;

use nb_polar_code::Code;

use crate::words::Node;

pub(crate) struct Parity {
    /// The bits of a symbol.
    bits: usize,
    /// For each input bit and for the end, how many earlier bits have a row, and how many are sources. That numbers both.
    rows_before: Vec<u32>,
    sources_before: Vec<u32>,
    /// The sources of a row, in order, are `terms[first_term[row]..first_term[row + 1]]`.
    terms: Vec<u32>,
    first_term: Vec<u32>,
    /// A mask for each source and path, with room for one more source.
    sources: Vec<u64>,
    paths: usize,
    /// In a list: the same for each row's sum so far, and the first term that it lacks.
    sums: Vec<u64>,
    next_term: Vec<u32>,
}

/// For each of `count` bits and for the end, how many earlier ones are `marked`.
fn counts_before(count: usize, marked: impl Iterator<Item = usize>) -> Vec<u32> {
    let mut before = vec![0; count + 1];
    marked.for_each(|bit| before[bit + 1] = 1);
    (0..count).for_each(|bit| before[bit + 1] += before[bit]);
    before
}

impl Parity {
    /// `None` if the code has no rows.
    pub fn new(code: &Code, most_paths: usize) -> Option<Self> {
        let (bits, constraints) = (code.field().bits() as usize, code.constraints()?);
        // SC skips the symbols that are always zero, and so would never note them.
        let varying = |row: &Vec<usize>| {
            let mut sources: Vec<usize> =
                row[1..].iter().copied().filter(|bit| constraints.is_source(bit / bits)).collect();
            sources.sort_unstable();
            (row[0], sources)
        };
        let rows: BTreeMap<usize, Vec<usize>> = code.parity().iter().map(varying).collect();
        if rows.is_empty() {
            return None;
        }
        let rows_before = counts_before(code.n() * bits, rows.keys().copied());
        let sources_before = counts_before(code.n() * bits, rows.values().flatten().copied());
        let (mut terms, mut first_term) = (Vec::new(), vec![0]);
        for sources in rows.values() {
            terms.extend(sources.iter().map(|&source| sources_before[source]));
            first_term.push(terms.len() as u32);
        }
        let sources = vec![0; (sources_before[code.n() * bits] as usize + 1) * most_paths];
        let (sums, next_term) = (vec![0; rows.len() * most_paths], first_term.clone());
        Some(Self { bits, rows_before, sources_before, terms, first_term, sources, paths: 1, sums, next_term })
    }

    #[inline(always)]
    fn row_of(&self, bit: usize) -> Option<usize> {
        (self.rows_before[bit] < self.rows_before[bit + 1]).then_some(self.rows_before[bit] as usize)
    }

    /// Notes an input bit of a path. One that is no source lands in the place of the next source, which overwrites it.
    #[inline(always)]
    pub fn note(&mut self, bit: usize, path: usize, input: u64) {
        self.sources[self.sources_before[bit] as usize * self.paths + path] = input;
    }

    /// For SC: the value of a frozen `bit`, if it has a row.
    #[inline(always)]
    pub fn add_up(&self, bit: usize) -> Option<u64> {
        let row = self.row_of(bit)?;
        let terms = &self.terms[self.first_term[row] as usize..self.first_term[row + 1] as usize];
        let add = |sum: u64, &source: &u32| sum ^ self.sources[source as usize];
        // Four at a time, so that an addition need not wait for the one before.
        let (fours, rest) = terms.as_chunks::<4>();
        Some(fours.iter().fold(rest.iter().fold(0, add), |sum, four| sum ^ four.iter().fold(0, add)))
    }

    /// Begins a list of so many `paths`.
    pub fn restart(&mut self, paths: usize) {
        self.paths = paths;
        self.sums.fill(0);
        self.next_term.copy_from_slice(&self.first_term);
    }

    /// For a path of a list: the value of a frozen `bit`, if it has a row.
    #[inline(always)]
    pub fn sum(&self, bit: usize, path: usize) -> Option<u64> {
        self.row_of(bit).map(|row| self.sums[row * self.paths + path])
    }

    /// The numbers within a node, by one of the two counts.
    fn within(&self, before: &[u32], node: Node) -> Range<usize> {
        before[node.positions().start * self.bits] as usize..before[node.positions().end * self.bits] as usize
    }

    /// The masks of a node's sources.
    pub fn sources_of(&mut self, node: Node) -> &mut [u64] {
        let sources = self.within(&self.sources_before, node);
        &mut self.sources[sources.start * self.paths..sources.end * self.paths]
    }

    /// The masks of a node's sums.
    pub fn sums_of(&mut self, node: Node) -> &mut [u64] {
        let rows = self.within(&self.rows_before, node);
        &mut self.sums[rows.start * self.paths..rows.end * self.paths]
    }

    /// Adds the sources in a node's `left` child to the sums in its `right` one, which hold all earlier sources already.
    pub fn carry_over(&mut self, [left, right]: [Node; 2]) {
        let (end, paths) = (self.within(&self.sources_before, left).end, self.paths);
        for row in self.within(&self.rows_before, right) {
            let sums = &mut self.sums[row * paths..][..paths];
            let lacking = &self.terms[self.next_term[row] as usize..self.first_term[row + 1] as usize];
            for source in lacking.iter().map(|&source| source as usize).take_while(|&source| source < end) {
                sums.iter_mut().zip(&self.sources[source * paths..]).for_each(|(sum, source)| *sum ^= source);
                self.next_term[row] += 1;
            }
        }
    }
}
