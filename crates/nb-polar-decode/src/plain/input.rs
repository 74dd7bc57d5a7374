//! From soft values to the costs of a code symbol. Min-sum uses only correctly rounded operations and `libm`'s logarithm,
//! so that every processor gives the same integers.

use fec_core::Soft;
use nb_polar_code::Code;

use super::cost::Cost;
use super::format::Format;
use super::trace::Trace;
use crate::frame::{MotherFrame, Reading};
use crate::log_sum::LogSum;
use crate::sent_bits;
use crate::settings::Rule;

/// Writes the rows of the transform's n outputs to `costs`. `sent` is scratch for one row.
pub(crate) fn load<C: Cost>(
    (code, format): (&Code, Format),
    frame: Reading<'_>,
    costs: &mut [C],
    sent: &mut [C],
    trace: Option<&Trace>,
) {
    let (order, bits) = (sent.len(), code.field().bits() as usize);
    if let MotherFrame::Llrs(llrs) = frame.mother {
        for (j, (llrs, costs)) in llrs.chunks_exact(bits).zip(costs.chunks_exact_mut(order)).enumerate() {
            from_llrs(format, llrs, costs);
            if let Some(trace) = trace {
                trace.record("llr", &[j], llrs.iter().map(|&llr| quantize_llr(format, llr)));
            }
        }
    } else {
        // What was not sent is either unknown, or known to be zero.
        costs.fill(C::default());
        for &j in code.rate_matching().shortened() {
            costs[j * order..][1..order].fill(C::from_f64(format.ceiling));
        }
        let are_logs = matches!(frame.given, Soft::SymbolLogLikelihoods(_));
        for (sent_bits, row) in code.sent_positions().chunks(bits).zip(frame.given.values().chunks_exact(order)) {
            from_symbols(format, row, are_logs, order >> sent_bits.len(), sent);
            add_group(format, sent_bits, sent, costs);
        }
    }
    for (j, costs) in costs.chunks_exact_mut(order).enumerate() {
        if let Some(trace) = trace {
            trace.record("input", &[j], costs.iter().copied());
        }
        if let Some(multipliers) = code.multipliers() {
            sent.copy_from_slice(costs);
            for (symbol, cost) in costs.iter_mut().enumerate() {
                *cost = sent[usize::from(code.field().mul(multipliers[j], symbol as u16))];
            }
        }
    }
}

/// Adds the costs of a `group` of sent bits to the rows of the code symbols that its `positions` lie in.
///
/// Mostly the group is one symbol. If it holds parts of several, each value of a part gets the [`marginal`] cost of
/// the group's values that have it.
fn add_group<C: Cost>(format: Format, positions: &[u32], group: &[C], costs: &mut [C]) {
    let (order, bits, ceiling) = (group.len(), group.len().ilog2() as usize, C::from_f64(format.ceiling));
    let mut lowest_in_group = bits;
    for part in sent_bits::parts(positions, bits) {
        let (row, count) = (&mut costs[part[0] as usize / bits * order..][..order], part.len());
        if count == bits {
            return row.copy_from_slice(group);
        }
        lowest_in_group -= count;
        let lowest_in_row = bits - count - part[0] as usize % bits;
        for value in 0..1 << count {
            // The values of a symbol that have this one in the bits from `lowest` up.
            let having_it = |lowest: usize| {
                (0..order >> count)
                    .map(move |rest| (rest >> lowest << count | value) << lowest | rest & ((1 << lowest) - 1))
            };
            let cost = marginal(format, having_it(lowest_in_group).map(|at| group[at]));
            having_it(lowest_in_row).for_each(|at| row[at] = (row[at] + cost).lesser(ceiling));
        }
        // Summed likelihoods can exceed the peak, but the best value must cost 0.
        let least = row.iter().fold(ceiling, |least, &cost| least.lesser(cost));
        row.iter_mut().for_each(|cost| *cost = *cost - least);
    }
}

/// The cost that any one of several values was sent: that of their summed likelihoods, or in min-sum their least.
fn marginal<C: Cost>(format: Format, costs: impl Iterator<Item = C>) -> C {
    if format.rule != Rule::SumProduct {
        return costs.fold(C::from_f64(format.ceiling), C::lesser);
    }
    let mut sum = LogSum::ZERO;
    for cost in costs {
        sum.add(-cost.into(), 1.0);
    }
    C::from_f64(-sum.ln())
}

/// An LLR in units of cost, with its sign.
fn quantize_llr(format: Format, llr: f32) -> f64 {
    format.quantize(llr.abs().into()).copysign(llr.into())
}

/// A value costs the sum of |LLR| over the bits in which it contradicts the LLR's sign.
fn from_llrs<C: Cost>(format: Format, llrs: &[f32], costs: &mut [C]) {
    let ceiling = C::from_f64(format.ceiling);
    costs[0] = C::default();
    // Each bit, from the least significant up, doubles the values that are known.
    for (bit, &llr) in llrs.iter().rev().enumerate() {
        let (with_zero, with_one) = costs[..2 << bit].split_at_mut(1 << bit);
        with_one.copy_from_slice(with_zero);
        let magnitude = C::from_f64(quantize_llr(format, llr).abs());
        for cost in if llr < 0.0 { with_zero } else { with_one } {
            *cost = (*cost + magnitude).lesser(ceiling);
        }
    }
}

/// A value costs what its log-likelihood lacks of the greatest.
///
/// A symbol of which only the first bits were sent has `alike` values for each one that can be told apart, and the
/// first of them speaks for all.
fn from_symbols<C: Cost>(format: Format, row: &[f32], are_logs: bool, alike: usize, costs: &mut [C]) {
    let values = row.iter().step_by(alike).map(|&value| f64::from(value));
    let peak = values.clone().fold(f64::NEG_INFINITY, f64::max);
    for (value, costs) in values.zip(costs.chunks_exact_mut(alike)) {
        // The peak may be infinite or zero, and must then not meet itself. A likelihood of zero may have either sign.
        let nats = match (value == peak, are_logs) {
            (true, _) => 0.0,
            (false, true) => peak - value,
            (false, false) => libm::log(peak / value.abs()),
        };
        costs.fill(C::from_f64(format.quantize(nats)));
    }
}
