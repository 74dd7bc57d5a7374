//! Bit allocation for list decoders.
//!
//! A list decoder fails in two ways. It *loses* the sent path when too many rivals are likelier, or it keeps the path
//! and prefers another codeword, as a maximum-likelihood decoder would. Both are predicted from genie-aided SC, at a
//! small part of a list decoder's cost, and for any allocation from the same frames.

use nb_msgpass::SimdLevel;
use nb_polar_decode::{Algorithm, DecoderSpec};

use crate::allocation::ErrorTable;
use crate::design::Estimate;
use crate::error::Result;
use crate::layout::Layout;
use crate::monte_carlo::Experiment;

/// Most of the rivals' probability lies in paths that are less likely than the sent one. So a list of L holds on until
/// they outweigh it L^this times. Fitted to simulated lists of 4 to 256, as is the next.
const REACH_EXPONENT: f64 = 2.1;
/// All codewords cause about this many times the errors of the lightest ones.
const HEAVIER_WORDS: f64 = 4.0;
const PARTS: usize = 64;

/// What matters of a list decoder.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ListDecoder {
    /// The odds against the sent path at which it is lost.
    reach: f32,
    /// Whether SC runs first, and only the CRC stands between its errors and the output.
    adaptive: bool,
}

impl ListDecoder {
    /// `None` if the decoder keeps a single path.
    pub fn of(spec: &DecoderSpec, bits_per_symbol: u32) -> Option<Self> {
        let Algorithm::List { list, delta1, delta2, adaptive, .. } = spec.algorithm() else { return None };
        // Below GF(256) the rivals are fewer for the same odds, and a list holds on longer. This too is a fit.
        let bonus = 2.5f64.powi(8 - bits_per_symbol.min(8) as i32).min((list as f64).powf(1.5));
        let reach = (bonus * (list as f64).powf(REACH_EXPONENT)).min(1.0 / delta1.max(delta2));
        (reach > 1.0).then_some(Self { reach: reach as f32, adaptive })
    }
}

/// One frame. For each symbol: 1/P(sent value), then the odds against the sent value with t = 1 to r bits.
struct Trace {
    peak_odds: f32,
    values: Vec<f32>,
}

/// The odds against the sent path after a symbol of t bits. Each frozen bit halves the old rivals' probability.
#[inline(always)]
fn next_odds(odds: f32, passing: f32, surprise: f32, new_rivals: f32) -> f32 {
    (odds * passing * surprise + new_rivals).clamp(1e-12, 1e20)
}

/// Predicts a list decoder's block error rate for any allocation.
pub(crate) struct ListModel {
    decoder: ListDecoder,
    room: Vec<u8>,
    r: usize,
    frames: u64,
    /// The hardest frames, with the values of a [`Trace`] as rows and the frames as columns.
    hardest: Vec<Vec<f32>>,
    /// The summed losses of the other frames, which change little with the allocation.
    easy_losses: f64,
    sc_errors: ErrorTable,
    lightest_words: ErrorTable,
}

impl ListModel {
    /// Samples `frames` frames and keeps those that are hardest for the experiment's allocation.
    pub fn measure(
        experiment: Experiment<'_>,
        frames: u64,
        decoder: ListDecoder,
        lightest_words: ErrorTable,
    ) -> Result<Self> {
        let layout = Layout::of(experiment.code);
        let (n, r, room, bits) = (layout.n(), layout.r, layout.room(), experiment.code.info_bits());
        let wanted: Vec<bool> = room.iter().map(|&bits| bits > 0).collect();
        let kept = ((1 << 23) / (n * (r + 1) * PARTS)).clamp(1, 64);
        let parts = experiment.sampler.sample(
            experiment.purpose,
            0..frames,
            PARTS,
            || Ok((experiment.source()?, vec![0.0; n * (r + 1)])),
            || (Vec::<Trace>::new(), 0.0, ErrorTable::zeros(n, r)),
            |(source, values), (traces, easy_losses, errors), rng| {
                source.send(rng, &wanted, |i, belief| {
                    let surprise = 1.0 / belief.sent.max(1e-12);
                    values[i * (r + 1)] = surprise;
                    for t in 1..=r {
                        values[i * (r + 1) + t] = belief.others[t] * surprise;
                        errors[i][t] += belief.error(t) / frames as f64;
                    }
                })?;
                let mut peak_odds = [0.0];
                peaks(|row| std::slice::from_ref(&values[row]), bits, &room, r, &mut peak_odds);
                let [peak_odds] = peak_odds;
                let place = traces.partition_point(|trace| trace.peak_odds >= peak_odds);
                traces
                    .insert(place, Trace { peak_odds, values: if place < kept { values.clone() } else { Vec::new() } });
                let dropped = traces.drain(kept.min(traces.len())..);
                *easy_losses += dropped.map(|trace| f64::from(loss(trace.peak_odds, decoder.reach))).sum::<f64>();
                Ok(())
            },
        )?;
        let row = |row: usize| parts.iter().flat_map(|part| &part.0).map(|trace| trace.values[row]).collect();
        Ok(Self {
            decoder,
            room,
            r,
            frames,
            hardest: (0..n * (r + 1)).map(row).collect(),
            easy_losses: parts.iter().map(|part| part.1).sum(),
            sc_errors: parts.iter().fold(ErrorTable::zeros(n, r), |all, part| all.join(&part.2, |a, b| a + b)),
            lightest_words,
        })
    }

    /// The block error rate with this allocation, the last `crc` bits of which are a CRC.
    pub fn predict(&self, bits: &[u8], crc: usize) -> Estimate {
        let mut peak_odds = vec![0.0; self.hardest[0].len()];
        SimdLevel::best().vectorize(
            #[inline(always)]
            || peaks(|row| &self.hardest[row], bits, &self.room, self.r, &mut peak_odds),
        );
        let losses = peak_odds.iter().map(|&odds| f64::from(loss(odds, self.decoder.reach)));
        let (sum, squares) = losses.fold((self.easy_losses, 0.0), |sums, loss| (sums.0 + loss, sums.1 + loss * loss));
        let mut estimate = Estimate::from_sums(sum, squares, self.frames);
        estimate.bler += (estimate.bler - 1.0) * (-self.wrong_codewords(bits, crc)).exp_m1();
        estimate
    }

    /// How often a wrong codeword comes before the sent one and passes the CRC.
    fn wrong_codewords(&self, bits: &[u8], crc: usize) -> f64 {
        let passing = 0.5f64.powi(crc as i32);
        if self.decoder.adaptive {
            return passing * self.sc_errors.bler(bits);
        }
        // An SC error stands if it is a light codeword, or passes all later frozen bits by chance.
        let (mut sum, mut chance) = (0.0, 1.0);
        for (i, (&t, &room)) in bits.iter().zip(&self.room).enumerate().rev() {
            let (lightest, sc_error) = (self.lightest_words[i][usize::from(t)], self.sc_errors[i][usize::from(t)]);
            let union_bound = passing * (HEAVIER_WORDS * lightest + chance * sc_error);
            // The bound counts a frame once for each wrong word, but a list errs here no more often than SC does.
            let cap = sc_error.max(lightest.min(1.0 / self.frames as f64));
            sum += union_bound * cap / (union_bound + cap + f64::MIN_POSITIVE);
            chance *= 0.5f64.powi(i32::from(room) - i32::from(t));
        }
        sum
    }

    /// Adds bits until there are `total`, then moves one at a time while that helps.
    pub fn improve(
        &self,
        bits: &mut [u8],
        room: &[u8],
        total: usize,
        crc: usize,
        mut go_on: impl FnMut() -> Result<()>,
    ) -> Result<()> {
        const SHORTLIST: usize = 4;
        for _ in bits.iter().map(|&t| usize::from(t)).sum()..total {
            go_on()?;
            let best = self.best_changes(bits, room, crc, 1)[0];
            bits[best] += 1;
        }
        loop {
            go_on()?;
            let (givers, takers) = (self.best_changes(bits, room, crc, -1), self.best_changes(bits, room, crc, 1));
            // A gain below half a percent is noise.
            let mut best = (0.995 * self.predict(bits, crc).bler, None);
            for &from in givers.iter().take(SHORTLIST) {
                for &to in takers.iter().take(SHORTLIST).filter(|&&to| to != from) {
                    let bler = self.predict_changed(bits, crc, &[(from, -1), (to, 1)]);
                    if bler < best.0 {
                        best = (bler, Some((from, to)));
                    }
                }
            }
            let Some((from, to)) = best.1 else { return Ok(()) };
            bits[from] -= 1;
            bits[to] += 1;
        }
    }

    /// The symbols that can best take one bit more, or gain most from one less.
    fn best_changes(&self, bits: &[u8], room: &[u8], crc: usize, change: i8) -> Vec<usize> {
        const BORDERLINE: usize = 32;
        let changed = |i: usize| bits[i].checked_add_signed(change).filter(|&t| t <= room[i]);
        let sc_cost = |i: usize, t: u8| self.sc_errors[i][usize::from(t)] - self.sc_errors[i][usize::from(bits[i])];
        let mut costs: Vec<_> = (0..bits.len()).filter_map(|i| Some((sc_cost(i, changed(i)?), i))).collect();
        costs.sort_by(|a, b| a.0.total_cmp(&b.0));
        costs.truncate(BORDERLINE);
        costs.iter_mut().for_each(|(cost, i)| *cost = self.predict_changed(bits, crc, &[(*i, change)]));
        costs.sort_by(|a, b| a.0.total_cmp(&b.0));
        costs.into_iter().map(|(_, i)| i).collect()
    }

    fn predict_changed(&self, bits: &[u8], crc: usize, changes: &[(usize, i8)]) -> f64 {
        let mut bits = bits.to_vec();
        changes.iter().for_each(|&(i, change)| bits[i] = bits[i].wrapping_add_signed(change));
        self.predict(&bits, crc).bler
    }
}

/// The chance that the sent path is lost, given the highest odds against it.
fn loss(odds: f32, reach: f32) -> f32 {
    odds / (odds + reach)
}

/// For several frames at once, the highest odds against the sent path at any symbol that splits paths.
#[inline(always)]
fn peaks<'a>(row: impl Fn(usize) -> &'a [f32], bits: &[u8], room: &[u8], r: usize, peaks: &mut [f32]) {
    let mut odds = vec![0.0; peaks.len()];
    for (i, &t) in bits.iter().enumerate().filter(|&(i, _)| room[i] > 0) {
        let (t, surprises) = (usize::from(t), row(i * (r + 1)));
        let passing = 0.5f32.powi((r - t) as i32);
        if t == 0 {
            odds.iter_mut()
                .zip(surprises)
                .for_each(|(odds, &surprise)| *odds = next_odds(*odds, passing, surprise, 0.0));
            continue;
        }
        for (((odds, peak), &surprise), &new) in
            odds.iter_mut().zip(&mut *peaks).zip(surprises).zip(row(i * (r + 1) + t))
        {
            *odds = next_odds(*odds, passing, surprise, new);
            *peak = peak.max(*odds);
        }
    }
}
