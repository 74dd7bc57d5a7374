//! Searches for kernels and multipliers on the analytic model.
//!
//! A variable node sees one value through two code symbols. Over BPSK each of them confuses the values that differ in few
//! bits. If the two have different multipliers, a difference that is small in one is large in the other, and the pair is
//! far more reliable than two plain copies. A search picks multipliers so that this holds wherever it matters.
//!
//! It alternates two steps: allocate the bits for the present multipliers, then [sweep](crate::descent) over the positions
//! to improve the multipliers for that allocation.

use nb_polar_code::Code;

use crate::allocation::ErrorTable;
use crate::constants::Constants;
use crate::cost::entries;
use crate::descent::{Descent, Sloped, sweep_work};
use crate::error::Result;
use crate::sampler::Sampler;
use crate::shape::Shapes;

const STEP: &str = "searching multipliers";
/// The multiplications that one search may take. It keeps a search under a second.
const SEARCH_MULTIPLICATIONS: u64 = 3_000_000_000;
/// The same in the [unit of work](crate::cost), in which a multiplication is cheap.
pub(crate) const SEARCH_WORK: u64 = SEARCH_MULTIPLICATIONS / 3;

/// Whether the shapes of all stages, which a search needs, fit in 256 MiB. A sequel takes as much again.
pub(crate) fn can_search(code: &Code) -> bool {
    entries(code) <= 1 << 26
}

fn sweeps(code: &Code) -> u64 {
    (SEARCH_MULTIPLICATIONS / sweep_work(code)).clamp(1, 96)
}

/// `code` with multipliers that have no structure, which is where a search starts. The `fixed` ones stay.
pub(crate) fn scrambled(code: &Code, fixed: &[bool]) -> Result<Code> {
    let field = code.field();
    let multiplier = |position: u64| {
        if fixed[position as usize] {
            return code.multipliers().map_or(1, |multipliers| multipliers[position as usize]);
        }
        let mixed = (position + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ mixed >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        field.exp((mixed >> 40) as usize % (field.order() - 1))
    };
    Ok(code.to_builder().multipliers(&(0..code.n() as u64).map(multiplier).collect::<Vec<_>>()).build()?)
}

/// Changes the multipliers that keep `code` from being systematic to the best that do not.
///
/// The low t bits of c_j must determine the t bits of u_j, which about one multiplier in three allows.
pub(crate) fn allow_systematic(code: &Code, mut shapes: Shapes) -> Result<Code> {
    let (field, bits) = (code.field(), code.info_bits());
    let mut multipliers = code.multipliers().map_or(vec![1; code.n()], <[u16]>::to_vec);
    let allows = |j: usize, change: u16| {
        let factor = field.mul(change, field.mul(code.input_scales()[j], code.output_scales()[j]));
        (1..1 << bits[j]).all(|u| field.mul(factor, u).trailing_zeros() < u32::from(bits[j]))
    };
    let in_the_way: Vec<usize> = (0..code.n()).filter(|&j| !allows(j, 1)).collect();
    let tries = (100_000_000 / (entries(code) * in_the_way.len().max(1) as u64)).max(1) as usize;
    for j in in_the_way {
        let (before, mut best) = (multipliers[j], (f64::INFINITY, 1));
        for change in (1..field.order() as u16).filter(|&change| allows(j, change)).take(tries) {
            multipliers[j] = field.mul(before, change);
            let mut bler = 0.0;
            if tries > 1 {
                shapes.load(&code.to_builder().multipliers(&multipliers).build()?);
                bler = shapes.errors().bler(bits);
            }
            best = if bler < best.0 { (bler, multipliers[j]) } else { best };
        }
        multipliers[j] = best.1;
    }
    Ok(code.to_builder().multipliers(&multipliers).build()?)
}

/// Lowers the predicted block error rate of a code that is to carry `total` bits.
pub(crate) struct Search<'a> {
    /// They must [keep all stages](crate::shape::Keep::All).
    pub shapes: Shapes,
    /// Those of the code's [sequel](crate::extension), which is to fail as seldom with the same multipliers and bits.
    pub sequel: Option<Shapes>,
    /// The most bits that each u_i can carry.
    pub room: Vec<u8>,
    /// The positions whose multipliers must stay.
    pub fixed: Vec<bool>,
    pub total: usize,
    pub constants: Constants,
    pub sampler: Sampler<'a>,
}

impl Search<'_> {
    /// Improves the multipliers of `code`, one for each position, on the model alone.
    pub fn on_model(&mut self, code: &Code) -> Result<Code> {
        self.shapes.load(code);
        self.descend(code, self.total / 32 + 2, |shapes| (shapes.errors(), shapes.flat_rates.clone()))
    }

    /// The same from the `measured` error rates of `code`. The model only says by what factor they change.
    pub fn on_measurement(&mut self, code: &Code, measured: &ErrorTable) -> Result<Code> {
        self.shapes.load(code);
        let (start, constants) = (self.shapes.factors(), self.constants);
        self.descend(code, self.total / 64, |shapes| {
            let factors = shapes.factors();
            let change = factors.clone().join(&start, |now, start| now / start);
            let errors = change.map(|i, change| change.powf(constants.trust_in(i))).join(measured, |a, b| a * b);
            let slopes = errors.clone().join(&factors, |rate, factor| rate / factor);
            (errors, slopes.map(|i, slope| slope * constants.trust_in(i)))
        })
    }

    /// Sweeps over the positions again and again. `predict` gives the error rates, and their slopes by the factors.
    ///
    /// A symbol that carries nothing is not optimised for, so it would never become worth using. The search therefore
    /// starts with `extra` bits more than the code needs, and sheds them.
    fn descend(
        &mut self,
        code: &Code,
        extra: usize,
        predict: impl Fn(&Shapes) -> (ErrorTable, ErrorTable),
    ) -> Result<Code> {
        let (room, sweeps) = (&self.room, sweeps(code));
        let extra = extra.min(room.iter().map(|&bits| usize::from(bits)).sum::<usize>() - self.total);
        let shedding = sweeps as usize * 3 / 4;
        self.sequel.iter_mut().for_each(|shapes| shapes.load(code));
        let mut descent = Descent::new([&mut self.shapes].into_iter().chain(&mut self.sequel), &self.fixed);
        for sweep in 0..sweeps {
            self.sampler.report(STEP, sweep, sweeps, sweep_work(code) / 3)?;
            let total = self.total + extra * shedding.saturating_sub(sweep as usize) / shedding.max(1);
            let (mut errors, slopes) = predict(descent.codes[0].shapes);
            let mut slopes = vec![slopes];
            if let Some(Sloped { shapes: sequel, .. }) = descent.codes.get(1) {
                // The two are modelled at different error rates, and are to weigh alike.
                let (later, least) =
                    (sequel.errors(), |errors: &ErrorTable| errors.bler(&errors.allocate(total, room)));
                let weight = least(&errors) / least(&later).max(f64::MIN_POSITIVE);
                errors = errors.join(&later, |own, later| own + weight * later);
                slopes.push(sequel.flat_rates.clone().map(|_, rate| weight * rate));
            }
            descent.sweep(&slopes, &errors.allocate(total, room));
        }
        let field = code.field();
        let before = |position: usize| code.multipliers().map_or(1, |multipliers| multipliers[position]);
        let rotated = |(position, &rotation)| field.mul(before(position), field.exp(rotation));
        let multipliers: Vec<u16> = descent.rotations.iter().enumerate().map(rotated).collect();
        Ok(code.to_builder().multipliers(&multipliers).build()?)
    }

    /// The best code with one α for all stages, as in the paper, and the best found with one for each stage.
    pub fn kernels(&mut self, code: &Code) -> Result<[Code; 2]> {
        let (stages, q) = (code.alpha().len(), code.field().order());
        let tries = (200_000_000 / (entries(code) * stages.max(1) as u64)).clamp(4, q as u64) as usize;
        let mut best = (f64::INFINITY, code.clone());
        let mut one_ratio = code.clone();
        // Round 0 changes all stages at once; the others change one each.
        for round in 0..=2 * stages {
            for step in 0..tries {
                let (done, total) = (round * tries + step, (2 * stages + 1) * tries);
                self.sampler.report(STEP, done as u64, total as u64, 2 * entries(code))?;
                let mut alpha = best.1.alpha().to_vec();
                let changed = if round == 0 { &mut alpha[..] } else { &mut alpha[(round - 1) % stages..][..1] };
                changed.fill(code.field().exp((round + step * (q - 1) / tries) % (q - 1)));
                let candidate = code.to_builder().alpha(&alpha).build()?;
                self.shapes.load(&candidate);
                let errors = self.shapes.errors();
                let bler = errors.bler(&errors.allocate(self.total, &self.room));
                if bler < best.0 {
                    best = (bler, candidate);
                }
            }
            if round == 0 {
                one_ratio = best.1.clone();
            }
        }
        Ok([one_ratio, best.1])
    }
}
