//! Bit allocation for list decoders.
//!
//! A list decoder fails in two ways. It *loses* the sent path when too many competitors are likelier. Or it keeps that path
//! and prefers another codeword, as a maximum-likelihood decoder would. Both are predicted from genie-aided SC, at a
//! small part of a list decoder's cost, and for any allocation from the same frames.
//!
//! The *odds* against the sent path are the summed probability of all other paths, over its own. Each symbol changes
//! them: the sent path's probability falls by its posterior, new competitors branch off it, and each frozen bit halves what
//! the old competitors keep. A list is taken to lose the sent path when the odds pass its *reach*.
//!
//! Near the finite-length bound, a crowd of heavy codewords causes more errors than the light ones that are counted here.
//! No allocation changes that crowd. So it has no part in a design, but no prediction lies below the normal approximation.

use std::f64::consts::LN_2;

use biawgn_channel::gaussian_tail;
use fec_core::SimdLevel;
use nb_polar_code::Code;
use nb_polar_decode::{Algorithm, DecoderSpec};

use crate::allocation::ErrorTable;
use crate::beliefs::BeliefReader;
use crate::constants::Constants;
use crate::design::Estimate;
use crate::error::Result;
use crate::layout::Layout;
use crate::monte_carlo::Experiment;

const PARTS: usize = 64;
/// The odds stay between these.
const ODDS: (f32, f32) = (1e-12, 1e20);
/// The easy frames are only counted, by their highest odds, in this many bins to each doubling.
const BINS_PER_OCTAVE: f32 = 4.0;
const BINS: usize = 432;
/// For a decoder that searches while in doubt, twice the time is worth 2^this times the errors. This is a choice.
const TIME_EXPONENT: f64 = 0.3;

/// What matters of a list decoder.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ListDecoder {
    paths: f32,
    /// The odds against the sent path at which it is lost.
    reach: f32,
    /// Whether SC runs first, and only the CRC stands between its errors and the output.
    adaptive: bool,
    /// Whether it searches only while in doubt, so that its time depends on the allocation.
    doubting: bool,
    heavier_words: f64,
}

impl ListDecoder {
    /// `None` if the decoder keeps a single path.
    pub fn of(spec: &DecoderSpec, bits_per_symbol: u32, constants: &Constants) -> Option<Self> {
        let Algorithm::List { list, delta1, delta2, adaptive, .. } = spec.algorithm() else { return None };
        let paths = list as f64;
        // Below GF(256) the competitors are fewer for the same odds, and a list holds on longer.
        let bonus = constants.small_field_bonus.powi(8 - bits_per_symbol.min(8) as i32);
        // Most of the competitors' probability lies in paths that are less likely than the sent one, so the reach passes L.
        let reach = bonus.min(paths.powf(constants.bonus_exponent)) * paths.powf(constants.reach_exponent);
        let reach = reach.min(1.0 / delta1.max(delta2)) as f32;
        let (doubting, heavier_words) = (spec.doubt().is_some(), constants.heavier_words);
        (reach > 1.0).then_some(Self { paths: list as f32, reach, adaptive, doubting, heavier_words })
    }

    /// The chance that the sent path is lost, given the highest odds against it.
    fn loss(&self, odds: f32) -> f64 {
        f64::from(odds / (odds + self.reach))
    }

    /// Roughly how many times SC's time a search while in doubt takes at these odds.
    fn time(&self, odds: f32) -> f64 {
        f64::from(1.0 + (4.0 * odds.sqrt()).min(self.paths))
    }
}

/// The hardest frames that each part keeps, within 32 MiB for all.
fn kept_frames(code: &Code) -> usize {
    ((1 << 23) / (code.n() * (code.field().bits() as usize + 1) * PARTS)).min(64)
}

/// Whether enough frames of `code` can be kept to choose among its allocations.
pub(crate) fn can_model(code: &Code) -> bool {
    kept_frames(code) >= 4
}

/// One frame. For each symbol: 1/P(sent value), then the odds against the sent value with t = 1 to r bits.
struct Trace {
    peak_odds: f32,
    values: Vec<f32>,
}

/// The odds against the sent path after a symbol of t bits. Each frozen bit halves the old competitors' probability.
#[inline(always)]
fn next_odds(odds: f32, passing: f32, surprise: f32, new_competitors: f32) -> f32 {
    (odds * passing * surprise + new_competitors).clamp(ODDS.0, ODDS.1)
}

/// Predicts a list decoder's block error rate for any allocation.
pub(crate) struct ListModel {
    decoder: ListDecoder,
    room: Vec<u8>,
    r: usize,
    frames: u64,
    /// The hardest frames, with the values of a [`Trace`] as rows and the frames as columns.
    hardest: Vec<Vec<f32>>,
    /// The highest odds of the other frames, which change little with the allocation, and how many frames have each.
    easy: Vec<(f32, f64)>,
    sc_errors: ErrorTable,
    lightest_words: ErrorTable,
    /// A precoder scrambles the frozen bits, so that a light word too passes them only by chance.
    is_precoded: bool,
    /// The mean and the variance of the information that a frame carries about its symbols, in nats.
    information: (f64, f64),
    /// The model of the code's [sequel](crate::extension), whose cost a design adds to the code's own.
    pub sequel: Option<Box<Self>>,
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
        let kept = kept_frames(experiment.code).max(1);
        let parts = experiment.sampler.sample(
            experiment.order(0..frames, PARTS),
            || Ok((BeliefReader::new(experiment.code)?, vec![0.0; n * (r + 1)])),
            || (Vec::<Trace>::new(), vec![0.0; BINS], ErrorTable::zeros(n, r), [0.0f64; 2]),
            |(reader, values), (traces, easy, errors, moments), frame| {
                let mut nats = 0.0;
                reader.read(frame, &wanted, |i, belief| {
                    let surprise = 1.0 / belief.sent.max(1e-12);
                    values[i * (r + 1)] = surprise;
                    nats += r as f64 * LN_2 - f64::from(surprise.ln());
                    for t in 1..=r {
                        values[i * (r + 1) + t] = belief.others[t] * surprise;
                        errors[i][t] += belief.error(t) / frames as f64;
                    }
                })?;
                *moments = [moments[0] + nats, moments[1] + nats * nats];
                let mut peak_odds = [0.0];
                peaks(|row| std::slice::from_ref(&values[row]), bits, &room, r, &mut [0.0], &mut peak_odds);
                let [peak_odds] = peak_odds;
                let place = traces.partition_point(|trace| trace.peak_odds >= peak_odds);
                traces
                    .insert(place, Trace { peak_odds, values: if place < kept { values.clone() } else { Vec::new() } });
                for dropped in traces.drain(kept.min(traces.len())..) {
                    easy[((dropped.peak_odds / ODDS.0).log2() * BINS_PER_OCTAVE) as usize] += 1.0;
                }
                Ok(())
            },
        )?;
        let row = |row: usize| parts.iter().flat_map(|part| &part.0).map(|trace| trace.values[row]).collect();
        let middle = |bin: usize| ODDS.0 * ((bin as f32 + 0.5) / BINS_PER_OCTAVE).exp2();
        let bin = |bin: usize| (middle(bin), parts.iter().map(|part| part.1[bin]).sum::<f64>());
        let [mean, square] = [0, 1].map(|power| parts.iter().map(|part| part.3[power]).sum::<f64>() / frames as f64);
        Ok(Self {
            information: (mean, square - mean * mean),
            decoder,
            room,
            r,
            frames,
            hardest: (0..n * (r + 1)).map(row).collect(),
            easy: (0..BINS).map(bin).filter(|&(_, frames)| frames > 0.0).collect(),
            sc_errors: parts.iter().fold(ErrorTable::zeros(n, r), |all, part| all.join(&part.2, |a, b| a + b)),
            lightest_words,
            sequel: None,
            is_precoded: experiment.code.precoder().is_some(),
        })
    }

    /// The block error rate with this allocation, the last `crc` bits of which are a CRC.
    pub fn predict(&self, bits: &[u8], crc: usize) -> Estimate {
        self.predict_for(self.decoder, bits, crc)
    }

    /// The same for another decoder than the model's own.
    pub fn predict_for(&self, decoder: ListDecoder, bits: &[u8], crc: usize) -> Estimate {
        let mut estimate = self.estimate(decoder, &self.peak_odds(bits), bits, crc);
        estimate.bler = estimate.bler.max(self.normal_approximation(bits, crc));
        estimate
    }

    /// About the least block error rate of any code of this size: how often a frame carries less than the message.
    fn normal_approximation(&self, bits: &[u8], crc: usize) -> f64 {
        let message_nats = LN_2 * (bits.iter().map(|&t| f64::from(t)).sum::<f64>() - crc as f64);
        let ((mean, variance), length) = (self.information, (bits.len() * self.r) as f64);
        gaussian_tail((mean - message_nats + 0.5 * length.ln()) / variance.max(f64::MIN_POSITIVE).sqrt())
    }

    /// What a design minimises: the block error rate, weighted by the time if that depends on the allocation.
    pub fn cost(&self, bits: &[u8], crc: usize) -> f64 {
        self.own_cost(bits, crc) + self.sequel.as_ref().map_or(0.0, |later| later.own_cost(bits, crc))
    }

    fn own_cost(&self, bits: &[u8], crc: usize) -> f64 {
        let odds = self.peak_odds(bits);
        let bler = self.estimate(self.decoder, &odds, bits, crc).bler;
        if !self.decoder.doubting {
            return bler;
        }
        bler * (self.sum(&odds, |odds| self.decoder.time(odds)) / self.frames as f64).powf(TIME_EXPONENT)
    }

    /// The highest odds of each of the hardest frames.
    fn peak_odds(&self, bits: &[u8]) -> Vec<f32> {
        let mut peak_odds = vec![0.0; self.hardest[0].len()];
        SimdLevel::best().vectorize(
            #[inline(always)]
            || {
                peaks(
                    |row| &self.hardest[row],
                    bits,
                    &self.room,
                    self.r,
                    &mut vec![0.0; peak_odds.len()],
                    &mut peak_odds,
                )
            },
        );
        peak_odds
    }

    /// Adds up `term` of the highest odds, over the `hardest` frames and the easy ones.
    fn sum(&self, hardest: &[f32], term: impl Fn(f32) -> f64) -> f64 {
        let easy: f64 = self.easy.iter().map(|&(odds, frames)| frames * term(odds)).sum();
        easy + hardest.iter().map(|&odds| term(odds)).sum::<f64>()
    }

    fn estimate(&self, decoder: ListDecoder, hardest: &[f32], bits: &[u8], crc: usize) -> Estimate {
        let loss = |odds| decoder.loss(odds);
        let (sum, squares) = (self.sum(hardest, loss), self.sum(hardest, |odds| loss(odds).powi(2)));
        let mut estimate = Estimate::from_sums(sum, squares, self.frames);
        estimate.bler += (estimate.bler - 1.0) * (-self.wrong_codewords(decoder, bits, crc)).exp_m1();
        estimate
    }

    /// How often a wrong codeword comes before the sent one and passes the CRC.
    fn wrong_codewords(&self, decoder: ListDecoder, bits: &[u8], crc: usize) -> f64 {
        let passing = 0.5f64.powi(crc as i32);
        if decoder.adaptive {
            return passing * self.sc_errors.bler(bits);
        }
        // An SC error stands if it is a light codeword, or passes all later frozen bits by chance.
        let (mut sum, mut chance) = (0.0, 1.0);
        for (i, (&t, &room)) in bits.iter().zip(&self.room).enumerate().rev() {
            let (lightest, sc_error) = (self.lightest_words[i][usize::from(t)], self.sc_errors[i][usize::from(t)]);
            let lightest = if self.is_precoded { chance * lightest } else { lightest };
            let union_bound = passing * (decoder.heavier_words * lightest + chance * sc_error);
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
            let mut best = (0.995 * self.cost(bits, crc), None);
            for &from in givers.iter().take(SHORTLIST) {
                for &to in takers.iter().take(SHORTLIST).filter(|&&to| to != from) {
                    let cost = self.cost_after(bits, crc, &[(from, -1), (to, 1)]);
                    if cost < best.0 {
                        best = (cost, Some((from, to)));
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
        costs.iter_mut().for_each(|(cost, i)| *cost = self.cost_after(bits, crc, &[(*i, change)]));
        costs.sort_by(|a, b| a.0.total_cmp(&b.0));
        costs.into_iter().map(|(_, i)| i).collect()
    }

    fn cost_after(&self, bits: &[u8], crc: usize, changes: &[(usize, i8)]) -> f64 {
        let mut bits = bits.to_vec();
        changes.iter().for_each(|&(i, change)| bits[i] = bits[i].wrapping_add_signed(change));
        self.cost(&bits, crc)
    }
}

/// For several frames at once, the highest odds against the sent path at any symbol that splits paths.
///
/// `odds` and `peaks` start as zeros, one for each frame.
#[inline(always)]
fn peaks<'a>(
    row: impl Fn(usize) -> &'a [f32],
    bits: &[u8],
    room: &[u8],
    r: usize,
    odds: &mut [f32],
    peaks: &mut [f32],
) {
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
