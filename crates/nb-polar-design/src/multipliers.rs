//! Searches for kernels and multipliers on the analytic model.

use nb_polar_code::Code;

use crate::allocation::ErrorTable;
use crate::analytic::Analysis;
use crate::error::Result;
use crate::layout::Layout;
use crate::sampler::Sampler;
use crate::shape::{Shapes, trust};

const STEP: &str = "searching multipliers";

/// `code` with multipliers that have no structure, which is where a search starts.
pub(crate) fn scrambled(code: &Code) -> Result<Code> {
    let field = code.field();
    let multiplier = |position: u64| {
        let mixed = (position + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ mixed >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        field.exp((mixed >> 40) as usize % (field.order() - 1))
    };
    Ok(code.to_builder().multipliers(&(0..code.n() as u64).map(multiplier).collect::<Vec<_>>()).build()?)
}

/// Changes the multipliers that keep `code` from being systematic to the best that do not.
///
/// The low t bits of c_j must determine the t bits of u_j, which about one multiplier in three allows.
pub(crate) fn allow_systematic(code: &Code, mut analysis: Analysis) -> Result<Code> {
    let (field, bits) = (code.field(), code.info_bits());
    let mut multipliers = code.multipliers().map_or(vec![1; code.n()], <[u16]>::to_vec);
    let allows = |j: usize, change: u16| {
        let factor = field.mul(change, field.mul(code.input_scales()[j], code.output_scales()[j]));
        (1..1 << bits[j]).all(|u| field.mul(factor, u).trailing_zeros() < u32::from(bits[j]))
    };
    let in_the_way: Vec<usize> = (0..code.n()).filter(|&j| !allows(j, 1)).collect();
    let tries = (100_000_000 / (Shapes::work(code) * in_the_way.len().max(1) as u64)).max(1) as usize;
    for j in in_the_way {
        let (before, mut best) = (multipliers[j], (f64::INFINITY, 1));
        for change in (1..field.order() as u16).filter(|&change| allows(j, change)).take(tries) {
            multipliers[j] = field.mul(before, change);
            let mut bler = 0.0;
            if let Some(shapes) = analysis.shapes.as_mut().filter(|_| tries > 1) {
                shapes.load(&code.to_builder().multipliers(&multipliers).build()?);
                bler = analysis.errors().bler(bits);
            }
            best = if bler < best.0 { (bler, multipliers[j]) } else { best };
        }
        multipliers[j] = best.1;
    }
    Ok(code.to_builder().multipliers(&multipliers).build()?)
}

/// Lowers the predicted block error rate of `total` bits, given the error rates for multipliers in general position.
pub(crate) struct Search<'a> {
    pub shapes: &'a mut Shapes,
    pub general: &'a ErrorTable,
    pub total: usize,
    pub sampler: Sampler<'a>,
}

impl Search<'_> {
    fn errors(&self) -> ErrorTable {
        self.shapes.factors().join(self.general, |factor, rate| factor * rate)
    }

    /// Improves the multipliers of `code`, one for each position, within about `work` multiplications.
    pub fn per_position(&mut self, code: &Code, work: u64) -> Result<Code> {
        let general = self.general;
        self.sweep(code, work, self.total / 32 + 2, |factors| {
            (factors.join(general, |factor, rate| factor * rate), general.clone())
        })
    }

    /// Like [`Self::per_position`], but from the `measured` error rates of `code`: the model only says how they change.
    pub fn polish(&mut self, code: &Code, work: u64, measured: &ErrorTable) -> Result<Code> {
        self.shapes.load(code);
        let start = self.shapes.factors();
        self.sweep(code, work, self.total / 64, |factors| {
            let change = factors.clone().join(&start, |now, start| now / start).map(|i, change| change.powf(trust(i)));
            let errors = change.join(measured, |change, rate| change * rate);
            let slopes = errors.clone().join(&factors, |rate, factor| rate / factor).map(|i, slope| slope * trust(i));
            (errors, slopes)
        })
    }

    /// `predict` turns the model's factors into error rates, and their derivatives by those factors.
    ///
    /// A symbol that carries nothing is not optimised for, so it would never become worth using. The search therefore
    /// starts with `extra` bits more than the code needs, and sheds them.
    fn sweep(
        &mut self,
        code: &Code,
        work: u64,
        extra: usize,
        predict: impl Fn(ErrorTable) -> (ErrorTable, ErrorTable),
    ) -> Result<Code> {
        let room = Layout::of(code).room();
        let sweeps = (work / Shapes::descent_work(code)).clamp(1, 96) as usize;
        let extra = extra.min(room.iter().map(|&bits| usize::from(bits)).sum::<usize>() - self.total);
        let shedding = sweeps * 3 / 4;
        self.shapes.load(code);
        for sweep in 0..sweeps {
            self.sampler.report(STEP, sweep as u64, sweeps as u64)?;
            let total = self.total + extra * shedding.saturating_sub(sweep) / shedding.max(1);
            let (errors, slopes) = predict(self.shapes.factors());
            self.shapes.descend(&slopes, &errors.allocate(total, &room));
        }
        let field = code.field();
        let before = |position: usize| code.multipliers().map_or(1, |multipliers| multipliers[position]);
        let rotated = |(position, &rotation)| field.mul(before(position), field.exp(rotation));
        let multipliers: Vec<u16> = self.shapes.rotations().iter().enumerate().map(rotated).collect();
        Ok(code.to_builder().multipliers(&multipliers).build()?)
    }

    /// The best code with one α for all stages, as in the paper, and the best found with one for each stage.
    pub fn kernels(&mut self, code: &Code) -> Result<[Code; 2]> {
        let (stages, q) = (code.alpha().len(), code.field().order());
        let tries = (200_000_000 / (Shapes::work(code) * stages.max(1) as u64)).clamp(4, q as u64) as usize;
        let room = Layout::of(code).room();
        let mut best = (f64::INFINITY, code.clone());
        let mut one_ratio = code.clone();
        // Round 0 changes all stages at once; the others change one each.
        for round in 0..=2 * stages {
            for step in 0..tries {
                self.sampler.report(STEP, (round * tries + step) as u64, ((2 * stages + 1) * tries) as u64)?;
                let mut alpha = best.1.alpha().to_vec();
                let changed = if round == 0 { &mut alpha[..] } else { &mut alpha[(round - 1) % stages..][..1] };
                changed.fill(code.field().exp((round + step * (q - 1) / tries) % (q - 1)));
                let candidate = code.to_builder().alpha(&alpha).build()?;
                self.shapes.load(&candidate);
                let errors = self.errors();
                let bler = errors.bler(&errors.allocate(self.total, &room));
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
