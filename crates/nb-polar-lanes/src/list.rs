//! List decoding, for all frames at once.
//!
//! Path p of all frames shares its vectors, and only where it came from differs from lane to lane. That is told by
//! *origins*: for each earlier path and each new one, the mask of the lanes in which the second continues the first.
//! With pruning, a path may be *gone* in some lanes. It then holds rubbish there, and ranks behind all others.
//!
//! Nothing is copied when paths fork. Each node reports the origins over all its symbols, and its parent brings its own
//! messages and its left codeword into the new order just when it needs them. Until the list is full, its other places
//! hold rubbish.

use nb_polar_code::Code;

use crate::sums::Sums;
use crate::vectors::Messages;
use crate::words::{MOST_BITS, Node, Symbols, Words};

/// Where each of the `later` paths came from among the `earlier` ones. `masks` has a row for each place of the list.
#[derive(Clone, Copy)]
pub(crate) struct Origins<'a> {
    pub masks: &'a [u64],
    pub earlier: usize,
    pub later: usize,
}

/// What a leaf's extension of the paths reads and writes.
pub(crate) struct Fork<'a> {
    pub gaps: Option<[f64; 2]>,
    /// It comes with the frozen bits of each earlier path, and leaves with the free bits of each new one.
    pub symbols: &'a mut [Symbols],
    pub origins: &'a mut [u64],
    pub present: &'a mut [u64],
}

pub(crate) struct List {
    code: Code,
    /// If it prunes: a path goes if it costs this much more than the best, or than the one before it.
    gaps: Option<[f64; 2]>,
    /// By path: the frames in which it is not gone.
    pub present: Vec<u64>,
    sums: Option<Sums>,
    /// By path: the state of the sums, and the last symbol.
    states: Vec<Vec<u64>>,
    symbols: Vec<Symbols>,
    pub words: Words,
    /// The origins over the node that was decided last, with a row for each earlier path.
    origins: Vec<u64>,
    /// The places of this pass's list, and how many of them are taken.
    size: usize,
    paths: usize,
    work: Work,
}

/// Σ L_i so far: a part that all frames share, and the binary digits of the rest, with a mask for each.
#[derive(Default)]
struct Work {
    shared: u64,
    digits: [u64; 32],
}

impl Work {
    fn add_one(&mut self, frames: u64) {
        let (mut carries, mut digit) = (frames, 0);
        while carries != 0 {
            (self.digits[digit], carries) = (self.digits[digit] ^ carries, self.digits[digit] & carries);
            digit += 1;
        }
    }
}

impl List {
    pub fn new(code: &Code, size: usize, gaps: Option<[f64; 2]>) -> Self {
        let sums = Sums::new(code, Some(size));
        Self {
            code: code.clone(),
            gaps,
            present: vec![0; size],
            states: vec![vec![0; sums.as_ref().map_or(0, Sums::state_length)]; size],
            sums,
            symbols: vec![[0; MOST_BITS]; size],
            words: Words::new(code, size),
            origins: vec![0; size * size],
            size,
            paths: 1,
            work: Work::default(),
        }
    }

    /// Searches these loaded `frames` with at most `size` paths, and returns how many there are in the end.
    ///
    /// Their codewords are then in `words`, the cheapest first.
    pub fn run(&mut self, messages: &mut dyn Messages, size: usize, frames: u64) -> usize {
        (self.size, self.paths, self.present[0], self.work) = (size, 1, frames, Work::default());
        self.words.restart(size);
        self.states.iter_mut().for_each(|state| state.fill(0));
        self.sums.iter_mut().flat_map(|sums| &mut sums.parity).for_each(|parity| parity.restart(size));
        messages.begin_list(size);
        self.decide(messages, Node::root(&self.code));
        self.paths
    }

    /// Σ L_i of a frame in the last search.
    pub fn work(&self, frame: usize) -> u64 {
        self.work.shared + self.work.digits.iter().rev().fold(0, |rest, digits| rest << 1 | digits >> frame & 1)
    }

    /// Decides a node whose messages were just made, and leaves the origins over it.
    fn decide(&mut self, messages: &mut dyn Messages, node: Node) {
        if node.height == 0 {
            return self.extend(messages, node.start);
        }
        let ([left, right], entering) = (node.children(), self.paths);
        messages.open_left(left.height);
        self.decide(messages, left);
        let between = self.paths;
        let over_left = Origins { masks: &self.origins, earlier: entering, later: between };
        messages.follow(node.height, over_left);
        if let Some(Sums { parity: Some(parity), .. }) = &mut self.sums {
            messages.follow_masks(parity.sums_of(right), over_left);
            parity.carry_over([left, right]);
        }
        messages.open_right(left, &self.words);
        messages.keep_parents(left.height);
        self.decide(messages, right);

        let over_right = Origins { masks: &self.origins, earlier: between, later: self.paths };
        for plane in 0..self.code.field().bits() as usize {
            messages.follow_masks(self.words.plane_mut(plane, left), over_right);
        }
        if let Some(Sums { parity: Some(parity), .. }) = &mut self.sums {
            messages.follow_masks(parity.sources_of(left), over_right);
        }
        self.words.combine(node);
        messages.join_parents(left.height, [entering, between, self.paths], &mut self.origins);
    }

    /// Extends every path by every allowed value of symbol `i`, and keeps the cheapest.
    fn extend(&mut self, messages: &mut dyn Messages, i: usize) {
        let Self { gaps, paths: earlier, ref mut symbols, ref mut origins, ref mut present, .. } = *self;
        for (path, (symbols, state)) in symbols[..earlier].iter_mut().zip(&mut self.states).enumerate() {
            *symbols = self.sums.as_ref().map_or([0; MOST_BITS], |sums| sums.freeze(state, i, path));
        }
        let free_bits = usize::from(self.code.info_bits()[i]);
        self.paths = messages.extend_paths(earlier, free_bits, Fork { gaps, symbols, origins, present });
        if let Some(sums) = &mut self.sums {
            let origins = Origins { masks: origins, earlier, later: self.paths };
            sums.live_blocks(i).for_each(|block| messages.follow_states(&mut self.states, block, origins));
            for (path, (symbols, state)) in symbols[..self.paths].iter_mut().zip(&mut self.states).enumerate() {
                sums.recall_frozen(state, i, symbols);
                sums.accept(state, i, path, symbols);
            }
        }
        for (path, &frames) in present[..self.paths].iter().enumerate() {
            self.words.set_symbols(i, path, &symbols[path]);
            if frames == present[0] { self.work.shared += 1 } else { self.work.add_one(frames) }
        }
    }
}
