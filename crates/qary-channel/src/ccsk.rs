//! Cyclic code-shift keying: label s is sent as the base sequence delayed by s chips.

use biawgn_channel::bpsk;

use crate::correlator::{BATCH, Column, Correlator};
use crate::error::check_order;
use crate::tables::larger;
use crate::{ChannelError, MAX_BITS_PER_SYMBOL, Observation};

/// For each order from 2 up: a primitive polynomial, a start state and a last chip.
///
/// The default sequence is one period of that shift register, and the chip. Each entry has the least off-peak
/// autocorrelation energy of all such sequences.
const REGISTERS: [(u16, u16, u8); MAX_BITS_PER_SYMBOL as usize] = [
    (3, 1, 0),
    (7, 1, 1),
    (11, 1, 1),
    (19, 1, 0),
    (37, 26, 1),
    (67, 2, 1),
    (203, 21, 0),
    (351, 148, 1),
    (731, 73, 0),
    (1615, 115, 0),
    (2119, 1908, 1),
    (4663, 3512, 1),
];

pub(crate) fn default_sequence(label_bits: usize) -> Vec<u8> {
    let (polynomial, mut state, last) = REGISTERS[label_bits - 1];
    let period = (1..1 << label_bits).map(|_| {
        let chip = state >> (label_bits - 1);
        state = (state << 1) ^ (chip * polynomial);
        chip as u8
    });
    period.chain([last]).collect()
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shifts {
    /// The base sequence twice over, so that each shift is one slice.
    chips: Vec<f32>,
    correlator: Correlator,
}

impl Shifts {
    pub(crate) fn new(sequence: &[u8]) -> Result<Self, ChannelError> {
        let order = sequence.len();
        let label_bits = check_order("CCSK (the length of its sequence)", 2, order)?;
        let mut chips = vec![0.0; order];
        bpsk::modulate(sequence, &mut chips)?;
        let mut periods = (0..label_bits).map(|bits| 1 << bits);
        if let Some(period) = periods.find(|&period| sequence[period..] == sequence[..order - period]) {
            return Err(ChannelError::PeriodicSequence(period));
        }
        Ok(Self { correlator: Correlator::new(&chips), chips: chips.repeat(2) })
    }

    #[inline(always)]
    pub(crate) fn of(&self, label: usize) -> &[f32] {
        let order = self.chips.len() / 2;
        &self.chips[order - label..][..order]
    }

    /// Fills one row of `tables` for each sequence with ln p(y | shift), less the row's peak.
    ///
    /// All shifts have the same energy, so this is their correlation with h·y/σ².
    #[inline(always)]
    pub(crate) fn log_likelihoods(&self, observation: Observation<'_>, columns: &mut [Column], tables: &mut [f32]) {
        let order = columns.len();
        let scale = observation.snr.linear() as f32;
        for (batch, rows) in tables.chunks_mut(BATCH * order).enumerate() {
            let place = batch * BATCH * order..batch * BATCH * order + rows.len();
            let mut input = &observation.samples[place.clone()];
            if let Some(gains) = observation.gains {
                rows.iter_mut().zip(input.iter().zip(&gains[place])).for_each(|(value, (y, gain))| *value = y * gain);
                input = rows;
            }
            into_columns(input, columns);
            self.correlator.correlate(columns);
            let mut peaks = [f32::MIN; BATCH];
            for column in columns.iter() {
                peaks = std::array::from_fn(|lane| larger(column[lane], peaks[lane]));
            }
            for column in columns.iter_mut() {
                *column = std::array::from_fn(|lane| (column[lane] - peaks[lane]) * scale);
            }
            into_rows(columns, rows);
        }
    }
}

#[inline(always)]
fn into_columns(rows: &[f32], columns: &mut [Column]) {
    if rows.len() < BATCH * columns.len() {
        columns.fill([0.0; BATCH]);
    }
    for (lane, row) in rows.chunks_exact(columns.len()).enumerate().take(BATCH) {
        columns.iter_mut().zip(row).for_each(|(column, &value)| column[lane] = value);
    }
}

#[inline(always)]
fn into_rows(columns: &[Column], rows: &mut [f32]) {
    for (lane, row) in rows.chunks_exact_mut(columns.len()).enumerate().take(BATCH) {
        columns.iter().zip(row).for_each(|(column, value)| *value = column[lane]);
    }
}
