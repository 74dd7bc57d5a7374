//! Error rates without sampling: the erasure model, corrected for the code's own multipliers.

use nb_polar_code::Code;
use qary_channel::Snr;

use crate::allocation::ErrorTable;
use crate::erasure::ErasureModel;
use crate::error::{Result, check_bler};
use crate::layout::Layout;
use crate::quality::{Meter, bisect};
use crate::sampler::Sampler;
use crate::shape::{Shapes, trust};

/// The analytic model of one code at one SNR.
pub(crate) struct Analysis {
    /// The error rates with multipliers in general position.
    pub general: ErrorTable,
    pub shapes: Option<Shapes>,
}

impl Analysis {
    pub fn new(code: &Code, meter: Meter<'_>, snr: Snr) -> Result<Self> {
        let model = ErasureModel::new(Layout::of(code));
        let evolution = model.evolve(meter.equivocation(snr)?);
        let shapes = Shapes::new(code, &model.layout, &evolution, &meter.bhattacharyya(snr)?);
        Ok(Self { general: evolution.errors, shapes })
    }

    /// The error rates with the code's multipliers.
    pub fn errors(&self) -> ErrorTable {
        match &self.shapes {
            Some(shapes) => shapes.factors().join(&self.general, |factor, rate| factor * rate),
            None => self.general.clone(),
        }
    }

    /// Costs to allocate bits by, for multipliers that were searched on this very model and so flatter it.
    ///
    /// The model is too hopeful of heavy rows, early symbols and symbols with few bits. The weights were fitted to
    /// Monte-Carlo tables for q = 16, 64 and 256 at rates 1/4 to 3/4.
    pub fn cautious_errors(&self, n: usize) -> ErrorTable {
        let Some(shapes) = &self.shapes else { return self.general.clone() };
        let (mut costs, stages) = (shapes.factors(), n.ilog2() as i32);
        for i in 0..n {
            let caution = 1.3f64.powi(i.count_ones() as i32 - stages) * 6f64.powf(-(i as f64) / n as f64);
            for (t, (cost, rate)) in costs[i].iter_mut().zip(&self.general[i]).enumerate() {
                *cost = rate * cost.powf(trust(i)) * caution * 1.15f64.powi(-(t as i32));
            }
        }
        costs
    }
}

/// The equivocation at which the best allocation of `total` bits has this block error rate.
pub(crate) fn threshold(model: &ErasureModel, total: usize, bler: f64) -> Result<f64> {
    let room = model.layout.room();
    let from_log_odds = |log_odds: f64| 1.0 / (1.0 + (-log_odds).exp());
    let log_odds = bisect((-25.0, 15.0), 1e-3, |log_odds| {
        let errors = model.evolve(from_log_odds(log_odds)).errors;
        Ok(errors.bler(&errors.allocate(total, &room)) > bler)
    })?;
    Ok(from_log_odds(log_odds))
}

/// The block error rate of `code` under SC, with BPSK over AWGN, from the analytic model.
///
/// It samples nothing and is rough: expect a factor of 2 or 3. [`predict_bler`](crate::predict_bler) is closer.
pub fn analytic_bler(code: &Code, snr: Snr) -> Result<f64> {
    let meter = Meter { field: code.field(), sampler: Sampler::new() };
    Ok(Analysis::new(code, meter, snr)?.errors().bler(code.info_bits()))
}

/// The SNR at which the analytic model expects SC to reach `bler` with `code`, over the channel of `sampler`.
///
/// Of any channel but BPSK over AWGN, the model samples the capacity and the Bhattacharyya parameters.
pub fn analytic_snr(code: &Code, bler: f64, sampler: Sampler<'_>) -> Result<Snr> {
    check_bler(bler)?;
    let meter = Meter { field: code.field(), sampler };
    let db = bisect((-70.0, 70.0), 0.005, |db| {
        Ok(Analysis::new(code, meter, Snr::from_db(db)?)?.errors().bler(code.info_bits()) < bler)
    })?;
    Ok(Snr::from_db(db)?)
}
