//! The two things that the analytic model needs to know of a channel.

use nb_polar_code::Field;
use qary_channel::Snr;

use crate::error::{DesignError, Result};
use crate::frames::SymbolSource;
use crate::sampler::{Purpose, Sampler};

/// Finds where `is_past` turns true between `low` and `high`, to within `tolerance`.
pub(crate) fn bisect(
    (mut low, mut high): (f64, f64),
    tolerance: f64,
    mut is_past: impl FnMut(f64) -> Result<bool>,
) -> Result<f64> {
    while high - low > tolerance {
        let middle = (low + high) / 2.0;
        *(if is_past(middle)? { &mut high } else { &mut low }) = middle;
    }
    Ok((low + high) / 2.0)
}

/// Measures a channel: in closed form for BPSK over AWGN, else by sampling.
#[derive(Clone, Copy)]
pub(crate) struct Meter<'a> {
    pub field: &'a Field,
    pub sampler: Sampler<'a>,
}

impl Meter<'_> {
    /// H(c | y) for each sent bit: 1 − the capacity.
    pub fn equivocation(&self, snr: Snr) -> Result<f64> {
        if self.sampler.is_biawgn() {
            return Ok((1.0 - biawgn_channel::capacity(snr)).clamp(0.0, 1.0));
        }
        let entropy = self.average(snr, 1, |pmf, sums| {
            sums[0] -= pmf.iter().filter(|&&p| p > 1e-12).map(|&p| p * f64::from((p as f32).log2())).sum::<f64>();
        })?;
        Ok((entropy[0] / f64::from(self.field.bits())).clamp(0.0, 1.0))
    }

    /// The SNR at which the channel has this equivocation.
    pub fn snr_at(&self, equivocation: f64) -> Result<Snr> {
        let tolerance = if self.sampler.is_biawgn() { 1e-4 } else { 0.02 };
        let db = bisect((-70.0, 70.0), tolerance, |db| Ok(self.equivocation(Snr::from_db(db)?)? < equivocation))?;
        Ok(Snr::from_db(db)?)
    }

    /// The Bhattacharyya parameter of two symbols, for each difference between them.
    pub fn bhattacharyya(&self, snr: Snr) -> Result<Vec<f64>> {
        const FLOOR: f64 = 1e-30;
        let q = self.field.order();
        if self.sampler.is_biawgn() {
            let of_weight = |weight: u32| (-0.5 * snr.linear() * f64::from(weight)).exp().max(FLOOR);
            return Ok((0..q).map(|difference| of_weight(difference.count_ones())).collect());
        }
        // Σ √(P(c)·P(c + d)) is an autocorrelation, so its spectrum is a square.
        let transform = |values: &mut [f64]| nb_msgpass::fht(values).expect("q is a power of two");
        let mut spectrum = self.average(snr, q, |pmf, sums| {
            pmf.iter_mut().for_each(|p| *p = p.sqrt());
            transform(pmf);
            sums.iter_mut().zip(pmf).for_each(|(sum, root)| *sum += *root * *root);
        })?;
        transform(&mut spectrum);
        Ok(spectrum.iter().map(|z| (z / q as f64).clamp(1e-12, 1.0)).collect())
    }

    /// Whether the channel gives one LLR for each bit, so that single bits can be left out anywhere.
    pub fn gives_bit_llrs(&self) -> Result<bool> {
        let mut source = SymbolSource::new(self.field, self.sampler.channel, Snr::from_db(0.0)?);
        source.send(&mut self.sampler.rng(Purpose::Channel, 0)?)?;
        Ok(source.gives_bit_llrs())
    }

    pub fn require_biawgn(&self) -> Result<()> {
        if self.sampler.is_biawgn() {
            return Ok(());
        }
        let channel = self.sampler.channel.describe();
        Err(DesignError::option(
            "method",
            format!("analytic knows only the channel bpsk; use monte-carlo for {channel}"),
        ))
    }

    fn average(&self, snr: Snr, size: usize, add: impl Fn(&mut [f64], &mut [f64]) + Sync) -> Result<Vec<f64>> {
        let q = self.field.order();
        let frames = (16_384 / q as u64).clamp(16, 128);
        let parts = self.sampler.sample(
            Purpose::Channel,
            0..frames,
            16,
            || Ok((SymbolSource::new(self.field, self.sampler.channel, snr), vec![0.0; q])),
            || vec![0.0; size],
            |(source, pmf), sums, rng| {
                source.send(rng)?;
                (0..SymbolSource::SYMBOLS)
                    .try_for_each(|symbol| source.differences(symbol, pmf).map(|()| add(pmf, sums)))
            },
        )?;
        let symbols = frames as f64 * SymbolSource::SYMBOLS as f64;
        Ok((0..size).map(|index| parts.iter().map(|sums| sums[index]).sum::<f64>() / symbols).collect())
    }
}
