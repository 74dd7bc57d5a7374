//! Successive-cancellation list decoding on LLRs, a whole node at a time.
//!
//! All paths move in step, and each step writes one row for each path. A fork copies nothing: a finished node only
//! records which path each survivor came from, and its parent reads the older rows through that record.

use nb_msgpass::SimdLevel;

use crate::kernels::{self, WeakBit};
use crate::plan::{Action, Step, plan};
use crate::pool::{Candidate, Pool};

/// The nodes of one size that are being decoded.
#[derive(Debug)]
struct Stage {
    llrs: Vec<f32>,
    /// The last left child and the last right child.
    decided: [Decided; 2],
}

#[derive(Clone, Debug)]
struct Decided {
    codewords: Vec<u8>,
    /// For each path, its number when it entered the node.
    origins: Vec<u16>,
}

/// How far the search for a path's least reliable bits has come.
#[derive(Clone, Copy, Debug, Default)]
struct Search {
    first: WeakBit,
    latest: WeakBit,
    rank: usize,
}

#[derive(Debug)]
pub(crate) struct List {
    steps: Vec<Step>,
    stages: Vec<Stage>,
    paths: Paths,
}

#[derive(Debug)]
struct Paths {
    limit: usize,
    metrics: Vec<f32>,
    pool: Pool,
    challengers: Vec<Candidate>,
    searches: Vec<Search>,
}

impl List {
    pub(crate) fn new(info_bits: &[u8], capacity: usize) -> Self {
        let root = info_bits.len().ilog2();
        let stage = |stage: u32| {
            let decided = Decided { codewords: vec![0; capacity << stage], origins: vec![0; capacity] };
            let rows = if stage == root { 1 } else { capacity };
            Stage { llrs: vec![0.0; rows << stage], decided: [decided.clone(), decided] }
        };
        let paths = Paths {
            limit: capacity,
            metrics: Vec::with_capacity(capacity),
            pool: Pool::new(capacity),
            challengers: Vec::with_capacity(capacity),
            searches: vec![Search::default(); capacity],
        };
        Self { steps: plan(info_bits), stages: (0..=root).map(stage).collect(), paths }
    }

    /// Decodes finite `llrs` with at most `limit` paths, which is within the capacity.
    pub(crate) fn decode(&mut self, level: SimdLevel, llrs: &[f32], limit: usize) {
        let root = self.stages.len() - 1;
        self.stages[root].llrs.copy_from_slice(llrs);
        self.paths.limit = limit;
        self.paths.metrics.clear();
        self.paths.metrics.push(0.0);
        for &step in &self.steps {
            // Short loops are unrolled only if their length is a constant.
            let run = match step.stage {
                2 => run::<4>,
                3 => run::<8>,
                4 => run::<16>,
                5 => run::<32>,
                _ => run::<0>,
            };
            run(level, step, &mut self.stages, &mut self.paths);
        }
    }

    /// Takes out the likeliest path that is left, and gives the inputs of its codeword.
    pub(crate) fn pop_likeliest(&mut self) -> Option<&[u8]> {
        let paths = self.paths.metrics.iter_mut().enumerate();
        let (path, metric) = paths.filter(|(_, metric)| metric.is_finite()).min_by(|a, b| a.1.total_cmp(b.1))?;
        *metric = f32::INFINITY;
        let root = self.stages.last_mut()?;
        let bits = root.decided[0].codewords.chunks_exact_mut(root.llrs.len()).nth(path)?;
        kernels::transform(bits);
        Some(bits)
    }
}

/// Does one step for all paths. `SIZE` is the node's size, or 0 if only the step knows it.
fn run<const SIZE: usize>(level: SimdLevel, step: Step, stages: &mut [Stage], paths: &mut Paths) {
    level.vectorize(
        #[inline(always)]
        || {
            let size = if SIZE == 0 { 1 << step.stage } else { SIZE };
            let (below, rest) = stages.split_at_mut(step.stage);
            let Stage { llrs, decided } = &mut rest[0];
            let (out, count, half) = (&mut decided[step.side], paths.metrics.len(), size / 2);
            match step.action {
                Action::Left => {
                    let child = below[step.stage - 1].llrs.chunks_exact_mut(half);
                    for (parent, child) in llrs.chunks_exact(size).zip(child).take(count) {
                        kernels::check_node(parent, child);
                    }
                }
                Action::Right => {
                    let Stage { llrs: child, decided: [left, _] } = &mut below[step.stage - 1];
                    let rows = left.codewords.chunks_exact(half).zip(child.chunks_exact_mut(half));
                    for (&origin, (sums, child)) in left.origins[..count].iter().zip(rows) {
                        kernels::variable_node(row(llrs, origin, size), sums, child);
                    }
                }
                Action::Merge => {
                    let [left, right] = &below[step.stage - 1].decided;
                    let rows = right.codewords.chunks_exact(half).zip(out.codewords.chunks_exact_mut(size));
                    for ((&middle, origin), (right, parent)) in
                        right.origins[..count].iter().zip(&mut out.origins).zip(rows)
                    {
                        kernels::merge(row(&left.codewords, middle, half), right, parent);
                        *origin = left.origins[usize::from(middle)];
                    }
                }
                Action::Frozen => paths.decide_frozen(llrs, size, out),
                Action::Repetition => paths.decide_repetition(llrs, size, out),
                Action::Free { even } => paths.decide_free(llrs, size, even, out),
            }
        },
    );
}

#[inline(always)]
fn row<T>(rows: &[T], path: u16, size: usize) -> &[T] {
    &rows[usize::from(path) * size..][..size]
}

impl Paths {
    #[inline(always)]
    fn decide_frozen(&mut self, llrs: &[f32], size: usize, out: &mut Decided) {
        for (path, (metric, llrs)) in self.metrics.iter_mut().zip(llrs.chunks_exact(size)).enumerate() {
            *metric += kernels::constant_cost(llrs, 1.0);
            out.origins[path] = path as u16;
        }
        out.codewords[..self.metrics.len() * size].fill(0);
    }

    #[inline(always)]
    fn decide_repetition(&mut self, llrs: &[f32], size: usize, out: &mut Decided) {
        self.pool.reset(self.limit);
        self.challengers.clear();
        for (path, (metric, llrs)) in self.metrics.iter().zip(llrs.chunks_exact(size)).enumerate() {
            let costs = [kernels::constant_cost(llrs, 1.0), kernels::constant_cost(llrs, -1.0)];
            let likelier = usize::from(costs[1] < costs[0]);
            let candidate =
                |bit: usize| Candidate { metric: metric + costs[bit], origin: path as u16, flips: bit as u64 };
            self.pool.offer(candidate(likelier));
            self.challengers.push(candidate(likelier ^ 1));
        }
        self.admit_challengers();
        self.adopt_pool(out);
        for (candidate, codeword) in self.pool.candidates().iter().zip(out.codewords.chunks_exact_mut(size)) {
            codeword.fill(candidate.flips as u8);
        }
    }

    /// Keeps the likeliest words of all paths: any word, or those of `even` weight.
    #[inline(always)]
    fn decide_free(&mut self, llrs: &[f32], size: usize, even: bool, out: &mut Decided) {
        self.pool.reset(self.limit);
        for (path, (metric, llrs)) in self.metrics.iter().zip(llrs.chunks_exact(size)).enumerate() {
            let first = WeakBit::find(llrs, None);
            self.searches[path] = Search { first, latest: first, rank: 0 };
            let mend = u8::from(even && kernels::is_odd(llrs));
            let metric = metric + kernels::hard_decision_cost(llrs) + f32::from(mend) * first.flip_cost();
            self.pool.offer(Candidate { metric, origin: path as u16, flips: u64::from(mend) << first.place() });
        }
        // Each round flips a more reliable bit, so once no flip gets in, none ever will.
        for rank in usize::from(even)..size.min(self.limit - usize::from(!even)) {
            self.flip_bit_of_rank(rank, llrs, size, even);
            if self.challengers.is_empty() {
                break;
            }
            self.admit_challengers();
        }
        self.adopt_pool(out);
        for (candidate, codeword) in self.pool.candidates().iter().zip(out.codewords.chunks_exact_mut(size)) {
            kernels::hard_decisions(row(llrs, candidate.origin, size), codeword);
            let mut flips = candidate.flips;
            while flips != 0 {
                codeword[flips.trailing_zeros() as usize] ^= 1;
                flips &= flips - 1;
            }
        }
    }

    /// Makes a challenger of each candidate that can afford to flip its origin's `rank`-th least reliable bit.
    #[inline(always)]
    fn flip_bit_of_rank(&mut self, rank: usize, llrs: &[f32], size: usize, even: bool) {
        self.challengers.clear();
        let threshold = self.pool.threshold();
        for &Candidate { mut metric, origin, mut flips } in self.pool.candidates() {
            let search = &mut self.searches[usize::from(origin)];
            if even {
                // The weakest bit flips too, or flips back, to keep the parity.
                flips ^= 1 << search.first.place();
                let cost = search.first.flip_cost();
                metric += if flips >> search.first.place() & 1 == 1 { cost } else { -cost };
            }
            // The last bit found is no dearer than the one wanted, which often spares the search.
            while search.rank < rank && metric + search.latest.flip_cost() < threshold {
                search.latest = WeakBit::find(row(llrs, origin, size), Some(search.latest));
                search.rank += 1;
            }
            metric += search.latest.flip_cost();
            if metric < threshold {
                self.challengers.push(Candidate { metric, origin, flips: flips | 1 << search.latest.place() });
            }
        }
    }

    #[inline(always)]
    fn admit_challengers(&mut self) {
        for &challenger in &self.challengers {
            self.pool.offer(challenger);
        }
    }

    /// Makes the pool the list, with its best metric moved to 0.
    #[inline(always)]
    fn adopt_pool(&mut self, out: &mut Decided) {
        let candidates = self.pool.candidates();
        self.metrics.resize(candidates.len(), 0.0);
        for ((candidate, metric), origin) in candidates.iter().zip(&mut self.metrics).zip(&mut out.origins) {
            (*metric, *origin) = (candidate.metric.abs(), candidate.origin);
        }
        // Floats that are not negative sort like their bits, and an integer minimum is vectorised.
        let best = f32::from_bits(self.metrics.iter().map(|metric| metric.to_bits()).fold(u32::MAX, u32::min));
        self.metrics.iter_mut().for_each(|metric| *metric -= best);
    }
}
