//! Dynamic frozen bits for the list, with one path in each lane.
//!
//! In a node that is decided whole, all frozen bits come before the free ones. So they add one word, the *offset*, to each
//! of the words that the node would have with static frozen bits. The offset is taken out of the LLRs, the node is decided
//! as usual, and the offset is added to the words that leave it.
//!
//! The offset is linear in the path's state, and the next state is linear in the state and the node's word. Each such map is
//! a sum of look-ups: three bits choose one of eight values, which is one permutation of a vector.
//!
//! When paths fork, their states must follow them. A long code has a long state, and a few nodes in a row, an *epoch*, use
//! little of it. The other words *rest*: they follow only once, at the epoch's end.

use std::collections::{BTreeMap, BTreeSet};

use fearless_simd::{f32x8, prelude::*, u32x8};
use nb_msgpass::binary::permute;
use nb_polar_code::Code;

use super::leaves::{Exits, LANE_BITS};
use super::linear::{Prober, Stretch, Term, ones};
use super::origins::Sources;
use super::shape::LANES;

/// The nodes of an epoch.
const EPOCH: usize = 32;

/// What each source bit adds to one word. Bits are numbered through all source words.
type Effects = BTreeMap<usize, u32>;

/// The bits of `source` from `shift` on choose an entry of `table`.
struct Lookup<S: Simd> {
    table: u32x8<S>,
    source: u32,
    shift: u32,
}

/// A linear map from some words to one.
struct Map<S: Simd>(Vec<Lookup<S>>);

impl<S: Simd> Map<S> {
    fn new(simd: S, mut effects: Effects) -> Self {
        effects.retain(|_, effect| *effect != 0);
        let mut lookups = Vec::new();
        while let Some(&first) = effects.keys().next() {
            let end = (first + LANES.ilog2() as usize).min((first + 1).next_multiple_of(LANE_BITS));
            let mut table = [0; LANES];
            for (place, effect) in (first..end).map(|bit| effects.remove(&bit).unwrap_or(0)).enumerate() {
                let entries = table.iter_mut().enumerate().filter(|(value, _)| value >> place & 1 == 1);
                entries.for_each(|(_, entry)| *entry ^= effect);
            }
            let (source, shift) = ((first / LANE_BITS) as u32, (first % LANE_BITS) as u32);
            lookups.push(Lookup { table: u32x8::load_array(simd, table), source, shift });
        }
        Self(lookups)
    }

    fn sources(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|lookup| lookup.source as usize)
    }

    #[inline(always)]
    fn add_to(&self, mut sum: u32x8<S>, sources: &[u32x8<S>]) -> u32x8<S> {
        for lookup in &self.0 {
            sum ^= permute(lookup.table, sources[lookup.source as usize] >> lookup.shift);
        }
        sum
    }
}

/// The maps of one node.
struct NodeMaps<S: Simd> {
    /// For each 32 bits of the offset, from the state. It is empty if the offset is always zero.
    offset: Vec<Map<S>>,
    changes: Vec<Change<S>>,
}

/// What is added to one word of the state.
struct Change<S: Simd> {
    target: usize,
    by_state: Map<S>,
    /// By the node's word without the offset.
    by_word: Map<S>,
}

impl<S: Simd> NodeMaps<S> {
    fn new(simd: S, stretch: &Stretch, size: usize, state_words: usize) -> Self {
        let number = |word: u32, bit: usize| word as usize * LANE_BITS + bit;
        let pieces = if stretch.state_to_frozen.is_empty() { 0 } else { size.div_ceil(LANE_BITS) };
        let mut offset = vec![Effects::new(); pieces];
        for term in &stretch.state_to_frozen {
            for place in ones(term.mask).flat_map(|bit| submasks(number(term.target, bit))) {
                let effect = offset[place / LANE_BITS].entry(number(term.source, term.bit as usize));
                *effect.or_default() ^= 1 << (place % LANE_BITS);
            }
        }
        let change = |terms: &[Term]| {
            let (mut by_state, mut by_word) = (Effects::new(), vec![0; size]);
            for term in terms {
                let source = number(term.source, term.bit as usize);
                match source.checked_sub(state_words * LANE_BITS) {
                    Some(input) => by_word[input] = term.mask as u32,
                    None => by_state.extend([(source, term.mask as u32)]),
                }
            }
            // So far that is by the inputs. Bit j of the word is a term of each input whose index has only ones of j.
            for half in (0..size.ilog2()).map(|stage| 1 << stage) {
                (0..size).filter(|j| j & half != 0).for_each(|j| by_word[j] ^= by_word[j - half]);
            }
            let by_word = Map::new(simd, by_word.into_iter().enumerate().collect());
            Change { target: terms[0].target as usize, by_state: Map::new(simd, by_state), by_word }
        };
        Self {
            offset: offset.into_iter().map(|effects| Map::new(simd, effects)).collect(),
            changes: stretch.to_change.chunk_by(|a, b| a.target == b.target).map(change).collect(),
        }
    }

    /// The words of the state that it reads or changes.
    fn words(&self) -> impl Iterator<Item = usize> {
        let changed = self.changes.iter().flat_map(|change| change.by_state.sources().chain([change.target]));
        self.offset.iter().flat_map(Map::sources).chain(changed)
    }
}

/// The words of the state that follow the paths at each node of an epoch, and those that rest.
struct Epoch {
    active: Vec<usize>,
    resting: Vec<usize>,
}

impl Epoch {
    /// While words rest, the word `ancestors` is active, and holds the slot in which each path stood when the epoch began.
    fn all<S: Simd>(nodes: &[NodeMaps<S>], ancestors: usize) -> Vec<Self> {
        let words_of = |nodes: &[NodeMaps<S>]| nodes.iter().flat_map(NodeMaps::words).collect::<BTreeSet<_>>();
        let used = words_of(nodes);
        let epoch = |active: BTreeSet<usize>| {
            let resting: Vec<usize> = used.difference(&active).copied().collect();
            Self { active: active.into_iter().chain(resting.first().map(|_| ancestors)).collect(), resting }
        };
        nodes.chunks(EPOCH).map(words_of).map(epoch).collect()
    }
}

/// The numbers that have only ones of `index`. They are the bits of a node's word that its input `index` reaches.
fn submasks(index: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(index), move |&mask| Some(mask.checked_sub(1)? & index))
}

pub(super) struct ListConstraints<S: Simd, const ONE_GROUP: bool> {
    simd: S,
    /// Of the nodes that are decided whole, in their order; and how many of them this search has left.
    nodes: Vec<NodeMaps<S>>,
    done: usize,
    epochs: Vec<Epoch>,
    /// For each group of paths, `words` vectors: the state, and then the [ancestors](Epoch::all).
    states: Vec<u32x8<S>>,
    /// The same, with each path's state where the path stands after its fork.
    moved: Vec<u32x8<S>>,
    words: usize,
}

impl<S: Simd, const ONE_GROUP: bool> ListConstraints<S, ONE_GROUP> {
    /// `nodes` are the first input and the size of each node that is decided whole. `None` for a code without constraints.
    pub fn new(simd: S, code: &Code, groups: usize, nodes: &[(usize, usize)]) -> Option<Self> {
        let mut prober = Prober::new(code, LANE_BITS)?;
        let state_words = prober.state_words();
        let maps = |&(start, size)| NodeMaps::new(simd, &prober.next(start..start + size), size, state_words);
        let (nodes, words): (Vec<_>, _) = (nodes.iter().map(maps).collect(), state_words + 1);
        let (epochs, states) = (Epoch::all(&nodes, state_words), vec![u32x8::splat(simd, 0); groups * words]);
        Some(Self { simd, nodes, done: 0, epochs, moved: states.clone(), states, words })
    }

    pub fn restart(&mut self) {
        self.states[..self.words].fill(u32x8::splat(self.simd, 0));
        self.done = 0;
    }

    /// Takes each path's offset out of its `llrs` of the next node, which has `size` bits.
    #[inline(always)]
    pub fn enter(&mut self, size: usize, llrs: &mut [f32x8<S>], groups: usize) {
        for (piece, map) in self.nodes[self.done].offset.iter().enumerate() {
            for group in 0..groups {
                let mut offset = map.add_to(u32x8::splat(self.simd, 0), &self.states[group * self.words..]);
                for llr in &mut llrs[group * size + piece * LANE_BITS..][..size.min(LANE_BITS)] {
                    (*llr, offset) = (f32x8::from_bits(llr.to_bits() ^ offset << 31), offset >> 1);
                }
            }
        }
    }

    /// Follows the paths that leave the node, and adds the offset to their words.
    #[inline(always)]
    pub fn leave(&mut self, size: usize, exits: &mut Exits<S>, groups: usize) {
        let (node, epoch) = (&self.nodes[self.done], &self.epochs[self.done / EPOCH]);
        let (words, pieces) = (self.words, size.div_ceil(LANE_BITS));
        let (states, moved) = (&mut self.states[..], &mut self.moved[..]);
        for group in 0..groups {
            Self::follow(exits.origins[group], &epoch.active, states, &mut moved[group * words..][..words]);
        }
        for group in 0..groups {
            let (state, moved) = (&mut states[group * words..][..words], &moved[group * words..][..words]);
            let word = &mut exits.words[group * pieces..][..pieces];
            epoch.active.iter().for_each(|&active| state[active] = moved[active]);
            for Change { target, by_state, by_word } in &node.changes {
                state[*target] = by_word.add_to(by_state.add_to(moved[*target], moved), word);
            }
            for (piece, map) in word.iter_mut().zip(&node.offset) {
                *piece = map.add_to(*piece, moved);
            }
        }
        self.done += 1;
        if self.done.is_multiple_of(EPOCH) {
            self.finish_epoch(groups);
        }
    }

    /// The resting words follow the paths, and each path becomes its own ancestor.
    #[inline(always)]
    fn finish_epoch(&mut self, groups: usize) {
        let (resting, words) = (&self.epochs[self.done / EPOCH - 1].resting, self.words);
        for (group, moved) in self.moved.chunks_mut(words).enumerate().take(groups) {
            Self::follow(self.states[(group + 1) * words - 1], resting, &self.states, moved);
        }
        for (group, (state, moved)) in
            self.states.chunks_mut(words).zip(self.moved.chunks(words)).enumerate().take(groups)
        {
            resting.iter().for_each(|&word| state[word] = moved[word]);
            state[words - 1] = u32x8::load_array(self.simd, std::array::from_fn(|lane| (group * LANES + lane) as u32));
        }
    }

    /// Fills these `words` of one group's `moved` state from the `states` of its `origins`.
    #[inline(always)]
    fn follow(origins: u32x8<S>, words: &[usize], states: &[u32x8<S>], moved: &mut [u32x8<S>]) {
        for source in Sources::<S, ONE_GROUP>::of(origins) {
            let old = &states[source.group * moved.len()..][..moved.len()];
            for &word in words {
                moved[word] = source.merge(source.bits(old[word]), moved[word]);
            }
        }
    }
}
