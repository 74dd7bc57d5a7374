//! What a valid frame says of the sent bits by itself, without the code. It is seldom needed.

use std::f64::consts::LN_2;

use fec_core::{DecodeError, Soft};
use nb_polar_code::Code;

use crate::error::other;
use crate::frame::peak_of;
use crate::log_sum::LogSum;

/// No log-likelihood counts for more, so that infinities can be added and subtracted.
const LOG_LIMIT: f64 = 1e9;

/// The log-likelihoods of one group of sent bits: a bit of its own, or a symbol.
struct Group<'a> {
    bits: usize,
    log_likelihood: &'a dyn Fn(usize) -> f64,
}

impl Group<'_> {
    /// The logarithm of the summed likelihoods of some values.
    fn log_sum(&self, is_counted: impl Fn(usize) -> bool) -> f64 {
        let mut sum = LogSum::ZERO;
        for value in (0..1 << self.bits).filter(|&value| is_counted(value)) {
            sum.add(self.of(value), 1.0);
        }
        sum.ln()
    }

    /// The logarithm of the probability that the group has these `bits` from its bit `first` on.
    fn log_marginal(&self, first: usize, bits: &[u8]) -> f64 {
        let wanted = bits.iter().fold(0, |value, &bit| value << 1 | usize::from(bit));
        let (lowest, mask) = (self.bits - first - bits.len(), (1 << bits.len()) - 1);
        self.log_sum(|value| value >> lowest & mask == wanted) - self.log_sum(|_| true)
    }

    fn of(&self, value: usize) -> f64 {
        (self.log_likelihood)(value).clamp(-LOG_LIMIT, LOG_LIMIT)
    }
}

/// Visits each group, with the place of its first bit.
fn for_each_group(code: &Code, input: Soft<'_>, mut visit: impl FnMut(usize, Group<'_>)) -> Result<(), DecodeError> {
    let mut visit_symbols = |rows: &[f32], to_log: fn(f64) -> f64| {
        let symbol_bits = code.field().bits() as usize;
        for (row, first) in rows.chunks_exact(1 << symbol_bits).zip((0..).step_by(symbol_bits)) {
            // A last short symbol is padded with zeros.
            let bits = symbol_bits.min(code.length() - first);
            visit(first, Group { bits, log_likelihood: &|value| to_log(row[value << (symbol_bits - bits)].into()) });
        }
    };
    match input {
        Soft::SymbolLikelihoods(rows) => visit_symbols(rows, f64::ln),
        Soft::SymbolLogLikelihoods(rows) => visit_symbols(rows, |log| log),
        Soft::BitLlrs(llrs) => {
            for (first, &llr) in llrs.iter().enumerate() {
                visit(first, Group { bits: 1, log_likelihood: &|bit| f64::from([llr, -llr][bit]).min(0.0) });
            }
        }
        _ => return Err(other("this kind of soft input is not supported")),
    }
    Ok(())
}

/// Splits the `positions` of a group's bits into the runs that lie in one code symbol each.
pub(crate) fn parts(positions: &[u32], symbol_bits: usize) -> impl Iterator<Item = &[u32]> {
    positions.chunk_by(move |&a, &b| a + 1 == b && !(b as usize).is_multiple_of(symbol_bits))
}

/// The log weight of the path that sends `codeword`. As in the decoders, each part of a group counts with its marginal.
pub(crate) fn log_weight(code: &Code, input: Soft<'_>, codeword: &[u8]) -> Result<f64, DecodeError> {
    let (symbol_bits, positions) = (code.field().bits() as usize, code.sent_positions());
    let unshortened_bits = (code.n() - code.rate_matching().shortened().len()) * symbol_bits;
    // Each punctured bit is as likely 0 as 1.
    let mut log = -LN_2 * (unshortened_bits - code.length()) as f64;
    for_each_group(code, input, |first, group| {
        let mut place = 0;
        for part in parts(&positions[first..][..group.bits], symbol_bits) {
            log += group.log_marginal(place, &codeword[first + place..][..part.len()]);
            place += part.len();
        }
    })?;
    Ok(log)
}

/// How many nats less likely `codeword` is than the hard decisions. Every frame at a wrong scale comes here, so it takes
/// no more than one logarithm for each symbol.
pub(crate) fn cost(code: &Code, input: Soft<'_>, codeword: &[u8]) -> f64 {
    let bits = code.field().bits() as usize;
    let of_symbols = |rows: &[f32], lack: fn(f64, f64) -> f64| -> f64 {
        let of_symbol = |(row, sent): (&[f32], &[u8])| {
            // A last short symbol is padded with zeros.
            let value = sent.iter().fold(0, |value, &bit| value << 1 | usize::from(bit)) << (bits - sent.len());
            let peak = peak_of(row);
            if row[value] == peak { 0.0 } else { lack(peak.into(), row[value].into()).min(LOG_LIMIT) }
        };
        rows.chunks_exact(1 << bits).zip(codeword.chunks(bits)).map(of_symbol).sum()
    };
    match input {
        Soft::SymbolLikelihoods(rows) => of_symbols(rows, |peak, sent| (peak / sent).ln()),
        Soft::SymbolLogLikelihoods(rows) => of_symbols(rows, |peak, sent| peak - sent),
        _ => {
            let against = |(&llr, &bit): (&f32, &u8)| -f32::from_bits(llr.to_bits() ^ u32::from(bit) << 31);
            input.values().iter().zip(codeword).map(|pair| f64::from(against(pair)).clamp(0.0, LOG_LIMIT)).sum()
        }
    }
}

/// Writes the finite LLR of each sent bit.
pub(crate) fn llrs(code: &Code, input: Soft<'_>, out: &mut [f32]) -> Result<(), DecodeError> {
    for_each_group(code, input, |first, group| {
        for (llr, shift) in out[first..].iter_mut().zip((0..group.bits).rev()) {
            let [zero, one] = [0, 1].map(|bit| group.log_sum(|value| value >> shift & 1 == bit));
            *llr = (zero - one) as f32;
        }
    })
}

#[cfg(test)]
mod tests {
    use nb_polar_code::{Field, RateMatching};

    use super::*;

    #[test]
    fn a_path_weighs_the_product_of_its_parts() {
        let code = Code::builder(Field::new(4).unwrap(), &[2, 2]).alpha(&[2]);
        let split = code.clone().rate_matching(RateMatching::new(&[], &[]).with_sent_order(&[[1, 3], [0, 1]]));
        let input = Soft::SymbolLikelihoods(&[0.4, 0.1, 0.1, 0.4, 0.4, 0.1, 0.1, 0.4]);
        for (code, expected) in [(code, 0.1 * 0.4), (split, 1.0 / 16.0)] {
            let weight = log_weight(&code.build().unwrap(), input, &[0, 1, 1, 1]).unwrap().exp();
            assert!((weight - expected).abs() < 1e-6, "{weight} for {expected}");
        }
    }
}
