//! The paths of a list, in each lane by itself: which survive a symbol, and moving their data after them.
//!
//! Each extension of a path is inserted into a sorted list by a chain of minima and maxima, which takes the same steps in
//! every lane.

use fearless_simd::{prelude::*, u64x4, u64x8};
use nb_polar_code::Code;

use super::rules::plane_of;
use super::width::Width;
use crate::list::{Fork, Origins};
use crate::sums::BLOCK;
use crate::words::MOST_BITS;

/// Holds the costs of a list's paths, and sorts their extensions. Of equal ones, that of the earlier path ranks first, and
/// then that with the lower value.
pub(super) trait Ranking<W: Width>: Send {
    /// For up to `size` paths, and values of so many `bits`.
    fn new(width: W, bits: u32, size: usize) -> Self;

    /// Makes the first path cost nothing.
    fn restart(&mut self);

    /// Sorts an extension in among those of the first `listed` places. They must come by path, and then by value.
    fn insert(&mut self, path: usize, value: usize, cost: W::Vector, listed: usize);

    /// The lanes in which the extension at `place` costs over `gap` more than that at an `earlier` one. With a finite gap,
    /// one of a path that is gone does.
    fn exceeds(&self, place: usize, earlier: usize, gap: f64) -> u64;

    /// Makes the extension at `place` a path, which is `gone` in some lanes. Returns its parent, and integers that end in
    /// the bits of its value.
    fn adopt(&mut self, place: usize, gone: u64) -> [W::Vector; 2];
}

pub(super) struct Paths<W: Width> {
    width: W,
    /// The bits of a value.
    bits: u32,
    /// The places of the list.
    size: usize,
    ranking: W::Ranking,
    /// The number of each path's parent: over the node that was decided last, and by height over a left child.
    parents: Vec<W::Vector>,
    left_parents: Vec<Vec<W::Vector>>,
    /// Copies of what is being moved: two vectors of each path, one mask, or a block of them.
    moving: Vec<[W::Vector; 2]>,
    moving_masks: Vec<u64>,
    moving_blocks: Vec<[u64; BLOCK]>,
}

impl<W: Width> Paths<W> {
    pub fn new(width: W, code: &Code, size: usize) -> Self {
        Self {
            width,
            bits: code.field().bits(),
            size,
            ranking: W::Ranking::new(width, code.field().bits(), size),
            parents: vec![width.splat(0); size],
            left_parents: vec![vec![width.splat(0); size]; code.n().ilog2() as usize],
            moving: vec![[width.splat(0); 2]; size],
            moving_masks: vec![0; size],
            moving_blocks: vec![[0; BLOCK]; size],
        }
    }

    /// Begins a list of `size` places with one path that costs nothing.
    pub fn restart(&mut self, size: usize) {
        self.size = size;
        self.ranking.restart();
    }

    /// See [`Messages::extend_paths`](super::Messages::extend_paths). `value_costs` has q for each path.
    pub fn extend(&mut self, value_costs: &[W::Vector], paths: usize, free_bits: usize, fork: Fork<'_>) -> usize {
        let Self { width, bits, size, ref mut ranking, ref mut parents, .. } = *self;
        let Fork { gaps, symbols, origins, present } = fork;
        width.vectorize(
            #[inline(always)]
            move || {
                let mut listed = 0;
                for path in 0..paths {
                    for (value, &cost) in value_costs[path << bits..][..1 << free_bits].iter().enumerate() {
                        ranking.insert(path, value, cost, listed);
                        listed = size.min(listed + 1);
                    }
                }
                let frames = present[0];
                for path in 0..listed {
                    present[path] = present[path.saturating_sub(1)];
                    if let Some([to_best, to_previous]) = gaps.filter(|_| path > 0) {
                        present[path] &=
                            !(ranking.exceeds(path, 0, to_best) | ranking.exceeds(path, path - 1, to_previous));
                    }
                    if present[path] == 0 {
                        return path;
                    }
                    let values;
                    [parents[path], values] = ranking.adopt(path, frames & !present[path]);
                    symbols[path] = [0; MOST_BITS];
                    for (plane, mask) in symbols[path][..free_bits].iter_mut().enumerate() {
                        *mask = plane_of(width, values, plane);
                    }
                    write_origins(width, parents[path], paths, &mut origins[path..], size);
                }
                listed
            },
        )
    }

    pub fn keep_parents(&mut self, height: usize) {
        std::mem::swap(&mut self.parents, &mut self.left_parents[height]);
    }

    /// See [`Messages::join_parents`](super::Messages::join_parents).
    pub fn join_parents(&mut self, height: usize, [before, between, after]: [usize; 3], origins: &mut [u64]) {
        let (width, size, over_left) = (self.width, self.size, &self.left_parents[height][..between]);
        let parents = &mut self.parents[..after];
        width.vectorize(
            #[inline(always)]
            move || {
                for (path, parent) in parents.iter_mut().enumerate() {
                    let mut found = over_left[0];
                    for (origin, &its_parent) in over_left.iter().enumerate().skip(1) {
                        found = width.mask(origins[origin * size + path]).select(its_parent, found);
                    }
                    *parent = found;
                    write_origins(width, found, before, &mut origins[path..], size);
                }
            },
        );
    }

    /// Gives each path the messages of its origin. `node` has a tile of `entries` for each position and path.
    pub fn follow(
        &mut self,
        node: &mut [W::Vector],
        entries: usize,
        Origins { masks: origins, earlier, later }: Origins<'_>,
    ) {
        let (width, size) = (self.width, self.size);
        width.vectorize(
            #[inline(always)]
            move || {
                // Both halves of the node go at once, so that each mask is loaded half as often.
                let ((top, bottom), moving) = (node.split_at_mut(node.len() / 2), &mut self.moving[..earlier]);
                for (top, bottom) in top.chunks_exact_mut(size * entries).zip(bottom.chunks_exact_mut(size * entries)) {
                    for entry in 0..entries {
                        for (path, pair) in moving.iter_mut().enumerate() {
                            *pair = [top[path * entries + entry], bottom[path * entries + entry]];
                        }
                        let mut write = |path: usize, [first, second]: [W::Vector; 2]| {
                            (top[path * entries + entry], bottom[path * entries + entry]) = (first, second);
                        };
                        // Four paths at once share each load of an earlier one.
                        for first in (0..later / 4 * 4).step_by(4) {
                            let four = gather::<W, 4>(width, moving, &origins[first..], size);
                            (first..).zip(four).for_each(|(path, pair)| write(path, pair));
                        }
                        for path in later / 4 * 4..later {
                            write(path, gather::<W, 1>(width, moving, &origins[path..], size)[0]);
                        }
                    }
                }
            },
        );
    }

    /// The same for one `block` of each path's state.
    pub fn follow_states(
        &mut self,
        states: &mut [Vec<u64>],
        block: usize,
        Origins { masks: origins, earlier, later }: Origins<'_>,
    ) {
        self.width.vectorize(
            #[inline(always)]
            move || {
                let (simd, size, old) = (self.width.simd(), self.size, &mut self.moving_blocks[..earlier]);
                for (old, state) in old.iter_mut().zip(&*states) {
                    *old = state.as_chunks().0[block];
                }
                // Two paths at once share each load of an earlier one.
                for (pair, states) in states[..later].chunks_mut(2).enumerate() {
                    let (first, last, mut all) = (2 * pair, 2 * pair + states.len() - 1, [u64x8::splat(simd, 0); 2]);
                    for (masks, origins) in old.iter().zip(origins.chunks(size)) {
                        let masks = u64x8::from_slice(simd, masks);
                        all = [all[0] | masks & origins[first], all[1] | masks & origins[last]];
                    }
                    states.iter_mut().zip(all).for_each(|(state, all)| state.as_chunks_mut().0[block] = all.to_array());
                }
            },
        );
    }

    /// The same for rows of one mask for each path.
    pub fn follow_masks(&mut self, rows: &mut [u64], Origins { masks: origins, earlier, later }: Origins<'_>) {
        let (simd, size) = (self.width.simd(), self.size);
        simd.vectorize(
            #[inline(always)]
            move || {
                let old = &mut self.moving_masks[..earlier];
                for row in rows.chunks_exact_mut(size) {
                    old.iter_mut().zip(&*row).for_each(|(old, mask)| *old = *mask);
                    let (fours, rest) = row[..later].as_chunks_mut::<4>();
                    for (four, new) in fours.iter_mut().enumerate() {
                        let mut all = u64x4::splat(simd, 0);
                        for (origin, &mask) in old.iter().enumerate() {
                            all |= u64x4::from_slice(simd, &origins[origin * size + 4 * four..][..4]) & mask;
                        }
                        *new = all.to_array();
                    }
                    for (new, path) in rest.iter_mut().zip(4 * fours.len()..) {
                        *new = (0..earlier).fold(0, |all, origin| all | origins[origin * size + path] & old[origin]);
                    }
                }
            },
        );
    }
}

/// Writes the origins of one path among so many `earlier` ones, from the number of its `parent`, to every `size`th mask.
#[inline(always)]
fn write_origins<W: Width>(width: W, parent: W::Vector, earlier: usize, origins: &mut [u64], size: usize) {
    for origin in 0..earlier {
        origins[origin * size] = parent.simd_eq(width.splat(origin as u32)).to_bitmask();
    }
}

/// What `N` neighbouring paths take from the `earlier` ones. Their `origins` have a row every `size` masks.
#[inline(always)]
fn gather<W: Width, const N: usize>(
    width: W,
    earlier: &[[W::Vector; 2]],
    origins: &[u64],
    size: usize,
) -> [[W::Vector; 2]; N] {
    let mut pairs = [earlier[0]; N];
    for (origin, &[first, second]) in earlier.iter().enumerate().skip(1) {
        for (pair, &lanes) in pairs.iter_mut().zip(&origins[origin * size..][..N]) {
            let lanes = width.mask(lanes);
            *pair = [lanes.select(first, pair[0]), lanes.select(second, pair[1])];
        }
    }
    pairs
}
