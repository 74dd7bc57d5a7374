//! Where paths fork and are dropped: at a leaf, or at a whole node.
//!
//! A path's *favourite* is its likeliest extension, and all others are its *rivals*. Weights are relative to the
//! largest factor of any path, so that they are numbers near 1.

use nb_msgpass::rows::Peak;
use nb_polar_code::Code;

use crate::graph::{Graph, NodeKind, Source};
use crate::list::fast::factor::{Factor, Unit};
use crate::list::fast::layers::Layers;
use crate::list::paths::Paths;
use crate::list::search::{Limits, Weighed};
use crate::list::unseen::Unseen;
use crate::shortlist::{Candidate, Pruning, Shortlist};

/// Thresholds in `f32` are lowered by this, and the shortlist compares again in full precision.
const ROUNDING: f64 = 0.999;

/// A word of a free node that is being made: its path's favourite, with some symbols changed.
#[derive(Clone, Copy)]
struct Draft {
    weight: f64,
    path: u32,
    /// The last of its changes, or `UNCHANGED`.
    change: u32,
}

#[derive(Clone, Copy)]
struct Change {
    earlier: u32,
    position: u16,
    symbol: u16,
}

const UNCHANGED: u32 = u32::MAX;

pub(super) struct Forks {
    pub paths: Paths,
    limits: Limits,
    weighs: bool,
    unseen: Unseen,
    visited: u64,
    shortlist: Shortlist,
    /// For each path at a leaf: what turns its entries into weights, and its favourite.
    favourites: Vec<(f64, u16)>,
    /// For each slot of the node that is being decided.
    peaks: Vec<Peak>,
    drafts: [Vec<Draft>; 2],
    changes: Vec<Change>,
    symbols: Vec<u16>,
}

impl Forks {
    pub fn new(code: &Code, size: usize) -> Self {
        Self {
            paths: Paths::new(code.n().ilog2() as usize, size),
            limits: Limits { size, pruning: Pruning::default(), floor: f64::NEG_INFINITY },
            weighs: false,
            unseen: Unseen::new(code),
            visited: 0,
            shortlist: Shortlist::new(size),
            favourites: Vec::with_capacity(size),
            peaks: Vec::with_capacity(size * code.n() / 2),
            drafts: [(); 2].map(|()| Vec::with_capacity(size)),
            changes: Vec::with_capacity(size * code.n() / 2),
            symbols: vec![0; code.field().order()],
        }
    }

    pub fn bytes_per_path(n: usize) -> u64 {
        (n / 2 * (size_of::<Peak>() + size_of::<Change>()) + 2 * size_of::<Draft>() + size_of::<(f64, u16)>()) as u64
    }

    pub fn restart(&mut self, limits: Limits, weighs: bool) {
        (self.limits, self.weighs, self.visited) = (limits, weighs, 0);
        self.paths.restart();
        self.unseen.restart();
    }

    pub fn report(&self) -> Weighed {
        self.unseen.report(self.visited)
    }

    /// Pruning may drop a path at any frozen symbol, and the paper's count of nodes must show where.
    pub fn may_skip_frozen_nodes(&self) -> bool {
        self.weighs || self.paths.count() == 1 || !self.limits.pruning.is_on()
    }

    pub fn skip_frozen(&mut self, height: usize) {
        let (count, exits) = (self.paths.count(), &mut self.paths.last[height]);
        exits.words[..count << height].fill(0);
        exits.origins[..count].iter_mut().zip(0..).for_each(|(origin, path)| *origin = path);
        self.count_nodes(height);
    }

    fn count_nodes(&mut self, height: usize) {
        self.visited += (self.paths.count() as u64) << height;
    }

    /// The unit of weight, and the least weight that a path of `symbols` symbols may have.
    fn unit_and_floor(&self, factors: &[Factor], symbols: usize) -> (Unit, f64) {
        let (unit, floor) = (Unit::of(&factors[..self.paths.count()]), self.limits.floor);
        let floor = if self.weighs { self.unseen.least_log_weight(symbols, floor) } else { floor };
        (unit, if floor == f64::NEG_INFINITY { 0.0 } else { (floor - unit.ln()).exp() })
    }

    /// Offers each path's favourite first, so that the threshold turns most rivals away unseen.
    pub fn leaf(&mut self, graph: &Graph, layers: &mut Layers, i: usize) {
        layers.need_leaf_pmfs();
        let (rows, leaf, is_free) = (&mut layers.rows, &layers.at[0], graph.kind(0, i) == NodeKind::Free);
        let (unit, floor) = self.unit_and_floor(&leaf.factors, i + 1);
        let row_of = |path| leaf.pmf_row(leaf.slots.at(path, 0));
        let mut strongest = 0.0f64;
        self.favourites.clear();
        for path in 0..self.paths.count() {
            let (row, has_hard) = (row_of(path), is_free && leaf.source == Source::Variable);
            let best = if has_hard { leaf.hard[leaf.slots.at(path, 0)] } else { graph.likeliest(i, rows, row) };
            let scale = unit.count(leaf.factors[path]) * f64::from(rows.scale(row));
            strongest = strongest.max(scale * f64::from(rows.entries(row)[usize::from(best)]));
            self.favourites.push((scale, best));
        }
        self.shortlist.restart(self.limits.size, floor.max(self.limits.pruning.delta1 * strongest));
        let mut total = 0.0;
        for (path, &(scale, best)) in self.favourites.iter().enumerate() {
            let weight = scale * f64::from(rows.entries(row_of(path))[usize::from(best)]);
            self.shortlist.offer(weight, path, best);
            total += weight;
        }
        self.shortlist.tighten();
        let mut all_rivals = 0.0;
        for (path, &(scale, best)) in self.favourites.iter().enumerate() {
            let row = row_of(path);
            if self.weighs {
                let rivals: f32 = if is_free {
                    let mut peak = [Peak::default()];
                    rows.peaks(row, &[best], &mut peak);
                    peak[0].odds * rows.entries(row)[usize::from(best)]
                } else {
                    graph.allowed(i).iter().filter(|&&x| x != best).map(|&x| rows.entries(row)[usize::from(x)]).sum()
                };
                all_rivals += scale * f64::from(rivals);
                if scale * f64::from(rivals) < self.shortlist.threshold() {
                    continue;
                }
            }
            let rivals = if is_free {
                let threshold = (ROUNDING * self.shortlist.threshold() / scale.max(f64::MIN_POSITIVE)) as f32;
                let count = rows.symbols_above(row, threshold, &mut self.symbols);
                &self.symbols[..count]
            } else {
                graph.allowed(i)
            };
            let entries = rows.entries(row);
            for &x in rivals.iter().filter(|&&x| x != best) {
                self.shortlist.offer(scale * f64::from(entries[usize::from(x)]), path, x);
            }
        }
        let survivors = self.shortlist.finish(self.limits.pruning);
        self.paths.advance(0, survivors, unit.ln(), |survivor, word| word[0] = survivor.symbol);
        if self.weighs {
            let dropped = total - weight_of(survivors) + all_rivals;
            self.unseen.add(i + 1, (unit.ln(), dropped), &self.paths.metrics, self.limits.size);
        }
        self.count_nodes(0);
    }

    /// Decides a node of variable-node rows without entering it, if that can be done.
    #[inline]
    pub fn decide_node(&mut self, graph: &Graph, layers: &mut Layers, height: usize, start: usize) -> bool {
        let kind = graph.kind(height, start);
        if self.weighs && kind == NodeKind::Free {
            self.fork_free_node(layers, height, start);
            return true;
        }
        let can_drop_rivals = self.limits.pruning.is_on() || self.limits.floor.is_finite();
        !self.weighs && can_drop_rivals && self.settle(graph, layers, height, start)
    }

    fn find_peaks(&mut self, Layers { rows, at, .. }: &mut Layers, height: usize) {
        let (layer, pool) = (&at[height], at[height].slots.pool);
        if self.peaks.len() < pool {
            self.peaks.resize(pool, Peak::default());
        }
        rows.peaks(layer.pmf_row(0), &layer.hard[..pool], &mut self.peaks);
    }

    /// Of a path's favourite word: the product of its entries, and the odds of all other words, and of those among
    /// them that differ from it in one symbol.
    #[inline]
    fn word_odds(&self, slots: impl Iterator<Item = usize>) -> (f64, f64, f64) {
        slots.map(|slot| self.peaks[slot]).fold(
            (1.0, 0.0, 0.0),
            |(product, all, neighbours), Peak { height, odds, .. }| {
                let odds = f64::from(odds);
                // The limit keeps a long node of flat rows finite.
                (product * f64::from(height), (all * (1.0 + odds) + odds).min(1e300), neighbours + odds)
            },
        )
    }

    /// Takes each path's favourite word, if it is a codeword and all others together are too unlikely to survive.
    fn settle(&mut self, graph: &Graph, layers: &mut Layers, height: usize, start: usize) -> bool {
        let (layer, kind, count) = (&layers.at[height], graph.kind(height, start), self.paths.count());
        let is_codeword = |path| graph.allows(start, layer.slots.of(path).fold(0, |sum, slot| sum ^ layer.hard[slot]));
        if !(kind == NodeKind::Free || kind == NodeKind::Parity && (0..count).all(is_codeword)) {
            return false;
        }
        self.find_peaks(layers, height);
        let layer = &layers.at[height];
        let (unit, floor) = self.unit_and_floor(&layer.factors, start + (1 << height));
        let (mut strongest, mut strongest_rival) = (0.0f64, 0.0f64);
        self.shortlist.restart(self.limits.size, floor);
        for path in 0..count {
            let (product, all, neighbours) = self.word_odds(layer.slots.of(path));
            let weight = unit.count(layer.factors[path]) * product;
            // Where the sum must be zero, no codeword differs in just one symbol.
            let rivals = if graph.kind(0, start) == NodeKind::Frozen { all - neighbours } else { all };
            strongest = strongest.max(weight);
            strongest_rival = strongest_rival.max(weight * rivals);
            self.shortlist.offer(weight, path, 0);
        }
        let Pruning { delta1, delta2 } = self.limits.pruning;
        let share = if count == 1 { delta1.max(delta2) } else { delta1 };
        if strongest_rival >= floor.max(share * strongest) {
            return false;
        }
        let survivors = self.shortlist.finish(self.limits.pruning);
        self.paths
            .advance(height, survivors, unit.ln(), |survivor, word| layer.write_hard(survivor.source as usize, word));
        self.count_nodes(height);
        true
    }

    /// Keeps the likeliest words of a node whose rows are independent.
    ///
    /// The drafts begin as the favourites. Row by row, each may also take a rival, and the heaviest go on.
    fn fork_free_node(&mut self, layers: &mut Layers, height: usize, start: usize) {
        self.find_peaks(layers, height);
        let (rows, layer, end) = (&mut layers.rows, &layers.at[height], start + (1 << height));
        let (unit, floor) = self.unit_and_floor(&layer.factors, end);
        let (mut total, mut all_rivals, mut strongest) = (0.0, 0.0, 0.0f64);
        self.changes.clear();
        self.drafts[0].clear();
        for path in 0..self.paths.count() {
            let (product, odds, _) = self.word_odds(layer.slots.of(path));
            let weight = unit.count(layer.factors[path]) * product;
            (total, all_rivals, strongest) = (total + weight, all_rivals + weight * odds, strongest.max(weight));
            self.drafts[0].push(Draft { weight, path: path as u32, change: UNCHANGED });
        }
        let [drafts, next] = &mut self.drafts;
        let mut threshold = floor.max(self.limits.pruning.delta1 * strongest);
        drafts.retain(|draft| draft.weight >= threshold);
        let offer_all = |shortlist: &mut Shortlist, drafts: &[Draft], threshold, symbol: &dyn Fn(&Draft) -> u16| {
            shortlist.restart(self.limits.size, threshold);
            drafts.iter().enumerate().for_each(|(place, draft)| shortlist.offer(draft.weight, place, symbol(draft)));
        };
        // With one path, no rival can displace the favourite.
        for position in (0..1 << height).filter(|_| self.limits.size > 1) {
            let slot_of = |draft: &Draft| layer.slots.at(draft.path as usize, position);
            let rivals_of = |draft: &Draft| draft.weight * f64::from(self.peaks[slot_of(draft)].odds);
            if drafts.iter().all(|draft| rivals_of(draft) < threshold) {
                continue;
            }
            offer_all(&mut self.shortlist, drafts, threshold, &|draft| layer.hard[slot_of(draft)]);
            self.shortlist.tighten();
            for (place, draft) in drafts.iter().enumerate() {
                if rivals_of(draft) < self.shortlist.threshold() {
                    continue;
                }
                let (row, best) = (layer.pmf_row(slot_of(draft)), layer.hard[slot_of(draft)]);
                let scale = draft.weight / f64::from(rows.entries(row)[usize::from(best)]);
                let least = (ROUNDING * self.shortlist.threshold() / scale.max(f64::MIN_POSITIVE)) as f32;
                let count = rows.symbols_above(row, least, &mut self.symbols);
                for &x in self.symbols[..count].iter().filter(|&&x| x != best) {
                    self.shortlist.offer(scale * f64::from(rows.entries(row)[usize::from(x)]), place, x);
                }
            }
            next.clear();
            for &Candidate { weight, source, symbol } in self.shortlist.sorted() {
                let mut draft = Draft { weight, ..drafts[source as usize] };
                if symbol != layer.hard[slot_of(&draft)] {
                    self.changes.push(Change { earlier: draft.change, position: position as u16, symbol });
                    draft.change = self.changes.len() as u32 - 1;
                }
                next.push(draft);
            }
            threshold = self.shortlist.threshold();
            std::mem::swap(drafts, next);
        }
        offer_all(&mut self.shortlist, drafts, 0.0, &|_| 0);
        let survivors = self.shortlist.finish(self.limits.pruning);
        self.paths.advance(height, survivors, unit.ln(), |survivor, word| {
            let Draft { path, mut change, .. } = drafts[survivor.source as usize];
            layer.write_hard(path as usize, word);
            while let Some(&Change { earlier, position, symbol }) = self.changes.get(change as usize) {
                (word[usize::from(position)], change) = (symbol, earlier);
            }
        });
        let dropped = total - weight_of(survivors) + all_rivals;
        self.unseen.add(end, (unit.ln(), dropped), &self.paths.metrics, self.limits.size);
        let origins = &mut self.paths.last[height].origins[..survivors.len()];
        origins.iter_mut().for_each(|origin| *origin = drafts[*origin as usize].path);
        self.count_nodes(height);
    }
}

fn weight_of(survivors: &[Candidate]) -> f64 {
    survivors.iter().map(|survivor| survivor.weight).sum()
}
