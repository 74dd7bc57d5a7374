//! Random symbols and random codewords through the channel.

use nb_polar_code::{Code, Field};
use nb_polar_decode::Genie;
use qary_channel::{Channel, FrameRng, Received, Snr, Soft};

use crate::error::{DesignError, Result};
use crate::layout::Layout;

fn to_symbol(bits: &[u8]) -> u16 {
    bits.iter().fold(0, |symbol, &bit| symbol << 1 | u16::from(bit))
}

/// Sends uncoded random symbols.
pub(crate) struct SymbolSource<'a> {
    channel: &'a dyn Channel,
    snr: Snr,
    r: usize,
    bits: Vec<u8>,
    received: Received,
    row: Vec<f64>,
}

impl<'a> SymbolSource<'a> {
    /// Symbols in one frame: a multiple of the bits that any constellation point carries, mostly.
    pub const SYMBOLS: usize = 120;
    /// Keeps the squares of products of two probabilities normal numbers.
    const FLOOR: f64 = 1e-70;

    pub fn new(field: &Field, channel: &'a dyn Channel, snr: Snr) -> Self {
        let r = field.bits() as usize;
        Self { channel, snr, r, bits: vec![0; Self::SYMBOLS * r], received: Received::new(), row: vec![0.0; 1 << r] }
    }

    pub fn send(&mut self, rng: &mut FrameRng) -> Result<()> {
        rng.fill_bits(&mut self.bits);
        self.channel.transmit(&self.bits, self.r as u32, self.snr, rng, &mut self.received)?;
        let expected = if self.gives_bit_llrs() { self.bits.len() } else { Self::SYMBOLS << self.r };
        match self.received.soft().values().len() {
            found if found == expected => Ok(()),
            found => Err(DesignError::BadChannelOutput(format!("expected {expected} soft values, found {found}"))),
        }
    }

    /// Whether the last frame came as one LLR for each bit.
    pub fn gives_bit_llrs(&self) -> bool {
        matches!(self.received.soft(), Soft::BitLlrs(_))
    }

    /// Writes P(sent + d | y) of a symbol of the last frame, for each difference d.
    pub fn differences(&mut self, symbol: usize, pmf: &mut [f64]) -> Result<()> {
        let (r, q) = (self.r, 1 << self.r);
        let row = &mut self.row[..];
        match self.received.soft() {
            Soft::BitLlrs(llrs) => {
                row[0] = 1.0;
                for (place, &llr) in llrs[symbol * r..][..r].iter().rev().enumerate() {
                    let weak = f64::from((-llr.abs()).exp());
                    let (zero, one) = if llr < 0.0 { (weak, 1.0) } else { (1.0, weak) };
                    let (low, high) = row.split_at_mut(1 << place);
                    for (low, high) in low.iter_mut().zip(high) {
                        (*low, *high) = (*low * zero, *low * one);
                    }
                }
            }
            Soft::SymbolLogLikelihoods(logs) => {
                let logs = &logs[symbol * q..][..q];
                let peak = logs.iter().copied().fold(f32::NEG_INFINITY, f32::max);
                for (p, &log) in row.iter_mut().zip(logs) {
                    *p = if log == peak { 1.0 } else { f64::from(log - peak).exp() };
                }
            }
            likelihoods => {
                for (p, &likelihood) in row.iter_mut().zip(&likelihoods.values()[symbol * q..]) {
                    *p = f64::from(likelihood);
                }
            }
        }
        if !row.iter().all(|p| (0.0..f64::INFINITY).contains(p)) {
            return Err(DesignError::BadChannelOutput("a likelihood is NaN, negative or infinite".into()));
        }
        let scale = 1.0 / row.iter().sum::<f64>().max(Self::FLOOR);
        let sent = usize::from(to_symbol(&self.bits[symbol * r..][..r]));
        for (difference, p) in pmf.iter_mut().enumerate() {
            *p = (row[sent ^ difference] * scale).max(Self::FLOOR);
        }
        Ok(())
    }
}

/// What the genie-aided SC decoder believes of one symbol u_i, for each number t of bits that it might carry.
#[derive(Default)]
pub(crate) struct Belief {
    /// The posterior of the sent value.
    pub sent: f32,
    /// The summed posteriors of the other 2^t − 1 allowed values.
    pub others: [f32; Belief::SIZE],
    best_other: [f32; Belief::SIZE],
}

impl Belief {
    const SIZE: usize = qary_channel::MAX_BITS_PER_SYMBOL as usize + 1;

    fn new(posterior: &[f32], sent: usize) -> Self {
        let mut belief = Self { sent: posterior[sent], ..Self::default() };
        for t in 0..posterior.len().ilog2() as usize {
            // Freeing bit t allows the block of values beside the one that holds the sent value.
            let (sum, best) = sum_and_max(&posterior[(sent >> t ^ 1) << t..][..1 << t]);
            belief.others[t + 1] = belief.others[t] + sum;
            belief.best_other[t + 1] = belief.best_other[t].max(best);
        }
        belief
    }

    /// The soft error estimate: 1 − the posterior of the best allowed value.
    pub fn error(&self, t: usize) -> f64 {
        // Below this, an f32 transform's rounding is all there is.
        const NOISE_FLOOR: f64 = 1e-7;
        let (sent, others, best) = (f64::from(self.sent), f64::from(self.others[t]), f64::from(self.best_other[t]));
        let values = f64::from(1 << t);
        if sent + others == 0.0 {
            return 1.0 - 1.0 / values;
        }
        let error = (others - (best - sent).max(0.0)).max(0.0) / (sent + others);
        if error < NOISE_FLOOR * values { 0.0 } else { error }
    }
}

fn sum_and_max(values: &[f32]) -> (f32, f32) {
    let (blocks, rest) = values.as_chunks::<8>();
    let (mut sums, mut maxima) = ([0.0; 8], [0.0; 8]);
    sums[..rest.len()].copy_from_slice(rest);
    maxima[..rest.len()].copy_from_slice(rest);
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    for block in blocks {
        for lane in 0..8 {
            sums[lane] += block[lane];
            maxima[lane] = larger(maxima[lane], block[lane]);
        }
    }
    (sums.iter().sum(), maxima.into_iter().fold(0.0, larger))
}

/// Sends random words of a code, frozen bits random too, and decodes them with a genie.
pub(crate) struct CodewordSource<'a> {
    code: &'a Code,
    channel: &'a dyn Channel,
    snr: Snr,
    genie: Genie,
    /// The inverse of each output scale, or 0 where the symbol is shortened.
    unscale_output: Vec<u16>,
    unscale_input: Vec<u16>,
    mother_bits: Vec<u8>,
    sent_bits: Vec<u8>,
    inputs: Vec<u16>,
    received: Received,
}

impl<'a> CodewordSource<'a> {
    pub fn new(code: &'a Code, channel: &'a dyn Channel, snr: Snr) -> Result<Self> {
        let (field, layout) = (code.field(), Layout::of(code));
        let inverse = |&scale: &u16| field.inv(scale).expect("a code's scales are not 0");
        let unscale = |(j, scale)| if layout.is_shortened(j) { 0 } else { inverse(scale) };
        Ok(Self {
            code,
            channel,
            snr,
            genie: Genie::new(code)?,
            unscale_output: code.output_scales().iter().enumerate().map(unscale).collect(),
            unscale_input: code.input_scales().iter().map(inverse).collect(),
            mother_bits: vec![0; code.n() * layout.r],
            sent_bits: vec![0; code.length()],
            inputs: vec![0; code.n()],
            received: Received::new(),
        })
    }

    /// Sends one word and shows `visit` the wanted symbols.
    pub fn send(&mut self, rng: &mut FrameRng, wanted: &[bool], mut visit: impl FnMut(usize, &Belief)) -> Result<()> {
        // The word is drawn first and u found from it, so that rival codes see the very same channel output.
        rng.fill_bits(&mut self.mother_bits);
        for (bit, &position) in self.sent_bits.iter_mut().zip(self.code.sent_positions()) {
            *bit = self.mother_bits[position as usize];
        }
        self.channel.transmit(&self.sent_bits, self.code.field().bits(), self.snr, rng, &mut self.received)?;
        self.invert_transform();
        let inputs = &self.inputs;
        let believe = |i: usize, posterior: &[f32]| visit(i, &Belief::new(posterior, usize::from(inputs[i])));
        Ok(self.genie.posteriors(self.received.soft(), inputs, |i| wanted[i], believe)?)
    }

    fn invert_transform(&mut self) {
        let field = self.code.field();
        let symbols = self.mother_bits.chunks(field.bits() as usize).map(to_symbol);
        for ((u, symbol), &factor) in self.inputs.iter_mut().zip(symbols).zip(&self.unscale_output) {
            *u = field.mul(symbol, factor);
        }
        // Between the scales, the transform is its own inverse.
        for stage in 0..self.inputs.len().ilog2() {
            for block in self.inputs.chunks_mut(2 << stage) {
                let (first, second) = block.split_at_mut(1 << stage);
                first.iter_mut().zip(second).for_each(|(a, b)| *a ^= *b);
            }
        }
        for (u, &factor) in self.inputs.iter_mut().zip(&self.unscale_input) {
            *u = field.mul(*u, factor);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]
        #[test]
        fn soft_error_follows_its_definition(posterior in prop::collection::vec(0.01f32..1.0, 64), sent in 0..64usize) {
            let belief = Belief::new(&posterior, sent);
            for t in 0..=6 {
                let allowed = || (0..64).filter(|value| value >> t == sent >> t).map(|value| posterior[value]);
                let expected = 1.0 - allowed().fold(0.0, f32::max) / allowed().sum::<f32>();
                prop_assert!((belief.error(t) - f64::from(expected)).abs() < 1e-5);
            }
        }
    }
}
