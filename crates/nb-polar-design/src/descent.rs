//! Improves multipliers one position at a time.
//!
//! The predicted block error rate is nearly a linear function of any one position's [shape](crate::shape). So its
//! *gradient*, the slope by each entry of that shape, prices every rotation at once: a rotation costs its dot product
//! with the gradient. The gradient is known at the symbols u_i, and is passed back through the butterflies.
//!
//! ```text
//! visit(group):
//!     if the group is small: rotate it as a whole, by the cheapest rotation
//!     for each of its two halves: pass the gradient to the half, and visit it
//!     compute the group's shapes again from its halves
//! ```
//!
//! That is how SC walks a code, and like SC it takes n·q·log n steps for all positions.

use fec_core::SimdLevel;
use nb_polar_code::Code;

use crate::allocation::ErrorTable;
use crate::cost::entries;
use crate::shape::{Butterfly, RANGE, Shapes, dot};

/// Groups of up to 2^this positions are also rotated as a whole, which keeps the short code that they form.
const GROUP_STAGES: usize = 3;
/// The rotations that one step tries.
const ROTATIONS: usize = 256;

/// The multiplications in one [`Descent::sweep`].
pub(crate) fn sweep_work(code: &Code) -> u64 {
    let (n, q) = (code.n() as u64, code.field().order() as u64);
    n * q * q.min(ROTATIONS as u64) * (GROUP_STAGES as u64 + 1) + 32 * entries(code)
}

/// Rotates the shapes of one or more codes that share their multipliers, and lowers the sum of their error rates.
pub(crate) struct Descent<'a> {
    pub codes: Vec<Sloped<'a>>,
    /// How far each position has been rotated: the logarithm of what its multiplier is to be multiplied by.
    pub rotations: Vec<usize>,
    /// The positions that must not be rotated.
    fixed: &'a [bool],
    level: SimdLevel,
    /// One shape repeated, so that each rotation of it is a slice.
    wheel: Vec<f32>,
}

/// The shapes of one code, which must [keep all their stages](crate::shape::Keep::All).
pub(crate) struct Sloped<'a> {
    pub shapes: &'a mut Shapes,
    /// For each stage, the gradient of the group in hand.
    gradients: Vec<Vec<f32>>,
}

impl<'a> Descent<'a> {
    pub fn new(codes: impl Iterator<Item = &'a mut Shapes>, fixed: &'a [bool]) -> Self {
        let with_gradients = |shapes: &'a mut Shapes| Sloped {
            gradients: (0..=shapes.stages()).map(|stage| vec![0.0; shapes.size << stage]).collect(),
            shapes,
        };
        let codes: Vec<_> = codes.map(with_gradients).collect();
        let wheel = vec![0.0; 2 * codes[0].shapes.size + ROTATIONS];
        Self { codes, rotations: vec![0; fixed.len()], fixed, level: SimdLevel::best(), wheel }
    }

    /// Gives each position in turn the multiplier that most lowers the sum of `rates[i][bits[i]]` times its factor. Each
    /// code has its own table of rates.
    pub fn sweep(&mut self, rates: &[ErrorTable], bits: &[u8]) {
        let sum = |rates: &ErrorTable| bits.iter().enumerate().map(|(i, &t)| rates[i][usize::from(t)]).sum::<f64>();
        let total = rates.iter().map(sum).sum();
        self.codes.iter_mut().zip(rates).for_each(|(code, rates)| code.begin_gradient(rates, bits, total));
        self.visit(self.fixed.len().ilog2() as usize, 0);
    }

    fn visit(&mut self, stage: usize, group: usize) {
        let stride = self.fixed.len() >> stage;
        if stage <= GROUP_STAGES && !self.fixed[group..].iter().step_by(stride).any(|&fixed| fixed) {
            let rotation = self.level.vectorize(
                #[inline(always)]
                || self.best_rotation(stage, group),
            );
            self.rotate(stage, group, rotation);
        }
        if stage > 0 {
            for side in 0..2 {
                self.codes.iter_mut().for_each(|code| code.pass_gradient(stage, group, side));
                self.visit(stage - 1, group + side * stride);
            }
            self.codes.iter_mut().for_each(|code| code.shapes.merge(stage, group));
        }
    }

    #[inline(always)]
    fn best_rotation(&mut self, stage: usize, group: usize) -> usize {
        const LANES: usize = 32;
        let size = self.codes[0].shapes.size;
        let mut costs = [0.0f32; ROTATIONS];
        let tried = size.min(ROTATIONS);
        for Sloped { shapes, gradients } in &self.codes {
            let shapes = shapes.values[stage][(group << stage) * size..].chunks(size);
            for (gradient, shape) in gradients[stage].chunks(size).zip(shapes) {
                self.wheel.chunks_mut(size).for_each(|turn| turn.copy_from_slice(&shape[..turn.len()]));
                for (block, costs) in costs[..tried.next_multiple_of(LANES)].chunks_exact_mut(LANES).enumerate() {
                    let mut sums = [0.0; LANES];
                    for (slope, window) in gradient.iter().zip(self.wheel[block * LANES..].windows(LANES)) {
                        sums.iter_mut().zip(window).for_each(|(sum, z)| *sum += slope * z);
                    }
                    costs.iter_mut().zip(sums).for_each(|(cost, sum)| *cost += sum);
                }
            }
        }
        (0..tried).fold(0, |best, rotation| if costs[rotation] < costs[best] { rotation } else { best })
    }

    fn rotate(&mut self, stage: usize, group: usize, rotation: usize) {
        if rotation == 0 {
            return;
        }
        let size = self.codes[0].shapes.size;
        for code in &mut self.codes {
            let shapes = &mut code.shapes.values[stage][(group << stage) * size..][..size << stage];
            shapes.chunks_mut(size).for_each(|shape| shape.rotate_left(rotation));
        }
        if stage == 0 {
            self.rotations[group] = (self.rotations[group] + rotation) % size;
        } else {
            self.rotate(stage - 1, group, rotation);
            self.rotate(stage - 1, group + (self.fixed.len() >> stage), rotation);
        }
    }
}

impl Sloped<'_> {
    /// Sets the gradient at the symbols u_i, in shares of the `total` error rate.
    fn begin_gradient(&mut self, rates: &ErrorTable, bits: &[u8], total: f64) {
        let top = self.shapes.stages();
        self.gradients[top].fill(0.0);
        for (i, &t) in bits.iter().enumerate() {
            let (share, allowed) = (rates[i][usize::from(t)] / total, (1 << t) - 1);
            if share > 1e-19 {
                for difference in 1..=allowed {
                    let place = i * self.shapes.size + self.shapes.place(i, difference);
                    self.gradients[top][place] = (share / allowed as f64) as f32;
                }
            }
        }
    }

    /// Computes the gradient for one half of a group from the group's.
    fn pass_gradient(&mut self, stage: usize, group: usize, side: usize) {
        let size = self.shapes.size;
        let [below, here] = self.gradients.get_disjoint_mut([stage - 1, stage]).expect("the stages differ");
        for (branch, (out, slopes)) in below.chunks_mut(size).zip(here.chunks(2 * size)).enumerate() {
            let place = (group << (stage - 1)) + branch;
            let (butterfly, (check, variable)) = (self.shapes.butterflies[stage - 1][place], slopes.split_at(size));
            let check_cost = dot(check, Some(&self.shapes.values[stage][2 * place * size..][..size]));
            let is_coupled = (Butterfly::COUPLED.0..Butterfly::COUPLED.1).contains(&butterfly.average);
            let loss =
                if is_coupled { check_cost * butterfly.coupling / (butterfly.average * size as f32) } else { 0.0 };
            let other = &self.shapes.values[stage - 1][(place + (1 - side) * self.shapes.n / 2) * size..][..size];
            let share = butterfly.shares[side] * butterfly.scale;
            for (((out, check), variable), other) in out.iter_mut().zip(check).zip(variable).zip(other) {
                let slope = (share * check + (variable - loss) * (other * butterfly.gain).max(1.0 / RANGE))
                    .clamp(-RANGE, RANGE);
                *out = if slope.abs() < 1e-20 { 0.0 } else { slope };
            }
        }
    }
}
