//! What the multipliers do to the error rates.
//!
//! The erasure model takes all differences d between two symbol values to be equally confusable. They are not: over
//! BPSK, those of low binary weight are the likely errors. A message's *shape* is its Bhattacharyya parameter Z(d)
//! over the erasure model's mean. A variable node multiplies two shapes. A check node keeps a share of each, from the
//! frames in which only that input is in doubt, and is flat otherwise.
//!
//! Shapes are indexed by log d, so a multiplier rotates them.

use nb_msgpass::SimdLevel;
use nb_polar_code::Code;

use crate::allocation::ErrorTable;
use crate::erasure::{Evolution, merges};
use crate::layout::Layout;

/// Shapes stay within this factor of 1, so that their products are normal numbers.
const RANGE: f32 = 1e15;
/// How much of a variable node's gain is its check node's loss, as the two conserve entropy. Fitted to Monte Carlo.
const COUPLING: f64 = 0.5;
/// Groups of up to 2^this positions are also rotated as a whole, which keeps the binary code that they form.
const GROUP_LEVELS: usize = 3;
/// The rotations that one step tries.
const ROTATIONS: usize = 256;

/// The power of u_i's factor that measurements bear out after a search. The model overrates its gains on heavy rows.
pub(crate) fn trust(symbol: usize) -> f64 {
    0.85f64.powi((symbol.count_ones() as i32 - 2).max(0))
}

/// A check node's shape is `(flat + shares·inputs) · mean(variable node's shape)^−coupling`.
#[derive(Clone, Copy, Default)]
struct Mix {
    shares: [f32; 2],
    coupling: f32,
    /// The last factor and the mean that gave it, kept for the gradient.
    factor: f32,
    mean: f32,
}

/// The shapes of all the messages of a code.
pub(crate) struct Shapes {
    simd: SimdLevel,
    n: usize,
    /// q − 1.
    size: usize,
    /// The shape of each position's channel.
    channels: Vec<f32>,
    /// log u for each u from 1.
    logs: Vec<usize>,
    input_logs: Vec<usize>,
    /// How far [`Self::descend`] has rotated each position since [`Self::load`].
    rotations: Vec<usize>,
    mixes: Vec<Vec<Mix>>,
    levels: Vec<Vec<f32>>,
    gradients: Vec<Vec<f32>>,
    wheel: Vec<f32>,
}

impl Shapes {
    /// The numbers that a code's shapes take, and so the work of one [`Self::load`].
    pub fn work(code: &Code) -> u64 {
        (code.n() * code.field().order()) as u64 * u64::from(code.n().ilog2() + 1)
    }

    /// The work of one [`Self::descend`].
    pub fn descent_work(code: &Code) -> u64 {
        let q = code.field().order();
        (code.n() * q * q.min(ROTATIONS) * (GROUP_LEVELS + 1)) as u64 + 32 * Self::work(code)
    }

    /// `None` past 256 MiB, where multipliers are taken to be in general position.
    pub fn new(code: &Code, layout: &Layout, evolution: &Evolution, bhattacharyya: &[f64]) -> Option<Self> {
        if Self::work(code) > 1 << 26 {
            return None;
        }
        let (field, n) = (code.field(), code.n());
        let size = field.order() - 1;
        let mut channels = Vec::with_capacity(n * size);
        for sent in &layout.sent {
            let z = |log| bhattacharyya[usize::from(field.exp(log)) & sent.unwrap_or(0)];
            let mean = (0..size).map(z).sum::<f64>() / size as f64;
            channels.extend((0..size).map(|log| ((z(log) / mean) as f32).max(1.0 / RANGE)));
        }
        let stages = n.ilog2() as usize;
        let mut shapes = Self {
            simd: SimdLevel::best(),
            n,
            size,
            channels,
            logs: (1..=size).filter_map(|u| field.log(u as u16)).collect(),
            input_logs: Vec::new(),
            rotations: vec![0; n],
            mixes: (1..=stages).map(|level| mixes(&evolution.bhattacharyya, level, size)).collect(),
            levels: vec![vec![0.0; n * size]; stages + 1],
            gradients: (0..=stages).map(|level| vec![0.0; size << level]).collect(),
            wheel: vec![0.0; 2 * size + ROTATIONS],
        };
        shapes.load(code);
        Some(shapes)
    }

    /// Takes the kernels and multipliers of `code`.
    pub fn load(&mut self, code: &Code) {
        let log = |&scale: &u16| self.logs[usize::from(scale) - 1];
        self.input_logs = code.input_scales().iter().map(log).collect();
        self.levels[0].copy_from_slice(&self.channels);
        for (shape, scale) in self.levels[0].chunks_mut(self.size).zip(code.output_scales()) {
            shape.rotate_left(log(scale));
        }
        self.rotations.fill(0);
        for level in 1..self.levels.len() {
            (0..self.n >> level).for_each(|group| self.merge(level, group));
        }
    }

    pub fn rotations(&self) -> &[usize] {
        &self.rotations
    }

    /// The factor by which each error rate differs from that with multipliers in general position.
    pub fn factors(&self) -> ErrorTable {
        let r = (self.size + 1).ilog2() as usize;
        let mut table = ErrorTable::zeros(self.n, r);
        for (i, shape) in self.levels[self.levels.len() - 1].chunks(self.size).enumerate() {
            let mut sum = 0.0;
            table[i][0] = 1.0;
            for t in 1..=r {
                let newly_allowed = &self.logs[(1 << (t - 1)) - 1..(1 << t) - 1];
                sum += newly_allowed.iter().map(|&log| f64::from(shape[self.place(i, log)])).sum::<f64>();
                table[i][t] = sum / f64::from((1 << t) - 1);
            }
        }
        table
    }

    fn place(&self, symbol: usize, log: usize) -> usize {
        let place = self.input_logs[symbol] + log;
        if place < self.size { place } else { place - self.size }
    }

    /// Gives each position in turn the multiplier that lowers Σ `rates[i][bits[i]]`·factor most.
    ///
    /// The sum is all but linear in each position's shape. Walking the positions as SC walks the symbols keeps the
    /// gradient up to date in O(n·q·log n) for the whole sweep.
    pub fn descend(&mut self, rates: &ErrorTable, bits: &[u8]) {
        let top = self.levels.len() - 1;
        let total: f64 = bits.iter().enumerate().map(|(i, &t)| rates[i][usize::from(t)]).sum();
        self.gradients[top].fill(0.0);
        for (i, &t) in bits.iter().enumerate() {
            let (share, allowed) = (rates[i][usize::from(t)] / total, (1 << t) - 1);
            if share > 1e-12 {
                for u in 0..allowed {
                    let place = i * self.size + self.place(i, self.logs[u]);
                    self.gradients[top][place] = (share / allowed as f64) as f32;
                }
            }
        }
        self.visit(top, 0);
    }

    fn visit(&mut self, level: usize, group: usize) {
        if level <= GROUP_LEVELS {
            let rotation = self.simd.vectorize(
                #[inline(always)]
                || self.best_rotation(level, group),
            );
            self.rotate(level, group, rotation);
        }
        if level > 0 {
            for side in 0..2 {
                self.pass_gradient(level, group, side);
                self.visit(level - 1, group + side * (self.n >> level));
            }
            self.merge(level, group);
        }
    }

    #[inline(always)]
    fn best_rotation(&mut self, level: usize, group: usize) -> usize {
        const LANES: usize = 32;
        let size = self.size;
        let mut costs = [0.0f32; ROTATIONS];
        let tried = size.min(ROTATIONS);
        let shapes = self.levels[level][(group << level) * size..].chunks(size);
        for (gradient, shape) in self.gradients[level].chunks(size).zip(shapes) {
            self.wheel.chunks_mut(size).for_each(|turn| turn.copy_from_slice(&shape[..turn.len()]));
            for (block, costs) in costs[..tried.next_multiple_of(LANES)].chunks_exact_mut(LANES).enumerate() {
                let mut sums = [0.0; LANES];
                for (slope, window) in gradient.iter().zip(self.wheel[block * LANES..].windows(LANES)) {
                    sums.iter_mut().zip(window).for_each(|(sum, z)| *sum += slope * z);
                }
                costs.iter_mut().zip(sums).for_each(|(cost, sum)| *cost += sum);
            }
        }
        (0..tried).fold(0, |best, rotation| if costs[rotation] < costs[best] { rotation } else { best })
    }

    fn rotate(&mut self, level: usize, group: usize, rotation: usize) {
        if rotation == 0 {
            return;
        }
        let shapes = &mut self.levels[level][(group << level) * self.size..][..self.size << level];
        shapes.chunks_mut(self.size).for_each(|shape| shape.rotate_left(rotation));
        if level == 0 {
            self.rotations[group] = (self.rotations[group] + rotation) % self.size;
        } else {
            self.rotate(level - 1, group, rotation);
            self.rotate(level - 1, group + (self.n >> level), rotation);
        }
    }

    /// Computes a group's shapes from those of its two halves.
    fn merge(&mut self, level: usize, group: usize) {
        let size = self.size;
        let [below, here] = self.levels.get_disjoint_mut([level - 1, level]).expect("the levels differ");
        for place in group << (level - 1)..(group + 1) << (level - 1) {
            let inputs = || below[place * size..][..size].iter().zip(&below[(place + self.n / 2) * size..][..size]);
            let (check, variable) = here[2 * place * size..][..2 * size].split_at_mut(size);
            variable.iter_mut().zip(inputs()).for_each(|(z, (a, b))| *z = (a * b).clamp(1.0 / RANGE, RANGE));
            let mix = &mut self.mixes[level - 1][place];
            mix.mean = dot(variable, None) / size as f32;
            mix.factor = mix.mean.clamp(Mix::MEANS.0, Mix::MEANS.1).powf(-mix.coupling);
            let [first, second] = mix.shares.map(|share| share * mix.factor);
            let flat = (mix.factor - first - second).max(0.0);
            check.iter_mut().zip(inputs()).for_each(|(z, (a, b))| *z = flat + first * a + second * b);
        }
    }

    /// Computes the gradient for one half of a group from the group's.
    fn pass_gradient(&mut self, level: usize, group: usize, side: usize) {
        let size = self.size;
        let [below, here] = self.gradients.get_disjoint_mut([level - 1, level]).expect("the levels differ");
        for (branch, (out, slopes)) in below.chunks_mut(size).zip(here.chunks(2 * size)).enumerate() {
            let place = (group << (level - 1)) + branch;
            let (mix, (check, variable)) = (self.mixes[level - 1][place], slopes.split_at(size));
            let check_cost = dot(check, Some(&self.levels[level][2 * place * size..][..size]));
            let is_coupled = (Mix::MEANS.0..Mix::MEANS.1).contains(&mix.mean);
            let loss = if is_coupled { check_cost * mix.coupling / (mix.mean * size as f32) } else { 0.0 };
            let other = &self.levels[level - 1][(place + (1 - side) * self.n / 2) * size..][..size];
            let share = mix.shares[side] * mix.factor;
            for (((out, check), variable), other) in out.iter_mut().zip(check).zip(variable).zip(other) {
                let slope = (share * check + (variable - loss) * other).clamp(-RANGE, RANGE);
                *out = if slope.abs() < 1e-20 { 0.0 } else { slope };
            }
        }
    }
}

impl Mix {
    /// The coupling is a first-order effect, so it is trusted only between these means.
    const MEANS: (f32, f32) = (0.25, 1.5);
}

fn mixes(bhattacharyya: &[Vec<f64>], level: usize, size: usize) -> Vec<Mix> {
    let (below, here) = (&bhattacharyya[level - 1], &bhattacharyya[level]);
    // The slope of the entropy over ln Z.
    let slope = |z: f64| z * size as f64 / (1.0 + z * size as f64);
    let mut mixes = vec![Mix::default(); here.len() / 2];
    for (first, second, to) in merges(here.len(), level) {
        let (a, b, check, variable) = (below[first], below[second], here[to], here[to + 1]);
        let (shares, coupling) = if check < 1e-100 {
            ([0.5; 2], 0.0)
        } else {
            let shares = [a * (1.0 - b), b * (1.0 - a)].map(|alone| (alone / check).clamp(0.0, 1.0));
            (shares, COUPLING * (slope(variable) / slope(check)).min(1.0) * (1.0 - check) * (shares[0] + shares[1]))
        };
        let to_f32 = |value: f64| if value < 1e-9 { 0.0 } else { value as f32 };
        mixes[first] = Mix { shares: shares.map(to_f32), coupling: to_f32(coupling), ..Mix::default() };
    }
    mixes
}

/// Σ a·b, or Σ a without b, in eight lanes so that it vectorises.
fn dot(a: &[f32], b: Option<&[f32]>) -> f32 {
    let mut sums = [0.0; 8];
    let (blocks, rest) = a.as_chunks::<8>();
    for (index, block) in blocks.iter().enumerate() {
        let weights = b.map_or([1.0; 8], |b| b.as_chunks::<8>().0[index]);
        (0..8).for_each(|lane| sums[lane] += block[lane] * weights[lane]);
    }
    let rest = rest.iter().zip(8 * blocks.len()..).map(|(a, index)| a * b.map_or(1.0, |b| b[index]));
    sums.into_iter().chain(rest).sum()
}
