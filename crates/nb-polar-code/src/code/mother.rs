//! The code as a decoder sees it: all n symbols, on a graph without multipliers.

use super::Code;
use crate::bits::Run;
use crate::constraints::Constraints;
use crate::error::{CodeError, require_length};

/// For those who write a decoder.
///
/// The *mother code* is the code of all n symbols in natural order, before any bit is left out or moved. Its bit
/// j·r + b is bit b of symbol j, counted from the most significant.
///
/// The kernel factors as `diag(1, α)·[[1, 0], [1, 1]]·diag(1, β/α)`. So the transform is: scale each input, apply
/// [`xor_transform`](crate::xor_transform), scale each output. A decoder that takes the scales into its first and last
/// step needs no multiplication between them.
impl Code {
    /// Input i of the XOR transform is `input_scales()[i]`·u_i.
    pub fn input_scales(&self) -> &[u16] {
        &self.0.input_scales
    }

    /// c_j is `output_scales()[j]` times output j of the XOR transform. The multipliers are included.
    pub fn output_scales(&self) -> &[u16] {
        &self.0.output_scales
    }

    /// How the frozen bits depend on earlier inputs; `None` if they are all zero and there is no precoder.
    #[inline]
    pub fn constraints(&self) -> Option<&Constraints> {
        self.0.constraints.as_ref()
    }

    /// Whether the sent bits differ from the mother code's: some are left out, or they are sent in another order.
    ///
    /// If so, a frame must pass through [`expand_llrs`](Self::expand_llrs) or
    /// [`expand_likelihoods`](Self::expand_likelihoods) before it is decoded.
    #[inline]
    pub fn is_rate_matched(&self) -> bool {
        let is_reordered = self.is_bit_reversed() || !self.rate_matching().sent_order().is_empty();
        is_reordered || self.length() != self.n() * self.field().bits() as usize
    }

    /// For each sent bit, its index among the mother code's bits.
    pub fn sent_positions(&self) -> &[u32] {
        &self.0.sent_positions
    }

    /// For each message bit of a systematic code, its index among the mother code's bits; empty for other codes.
    pub fn systematic_positions(&self) -> &[u32] {
        self.systematic().map_or(&[], |systematic| &systematic.positions)
    }

    /// Spreads `length` LLRs over the n·r bits of the mother code: 0 where punctured, +∞ where shortened.
    ///
    /// # Panics
    /// If `sent` has not `length` values, or `full` fewer than n·r.
    pub fn expand_llrs(&self, sent: &[f32], full: &mut [f32]) {
        let bits = self.field().bits() as usize;
        assert!(sent.len() == self.length() && full.len() >= self.n() * bits, "wrong number of LLRs");
        full.fill(0.0);
        for &j in self.rate_matching().shortened() {
            full[j * bits..][..bits].fill(f32::INFINITY);
        }
        for (&llr, &position) in sent.iter().zip(self.sent_positions()) {
            full[position as usize] = llr;
        }
    }

    /// Spreads the q likelihoods of each sent symbol over the n symbols of the mother code.
    ///
    /// If the last sent symbol is cut short, its missing bits count as zeros in `sent`.
    ///
    /// With a [`sent_order`](crate::RateMatching::sent_order), a group of r sent bits may hold parts of several symbols.
    /// Each part then gets its marginal likelihoods, which loses nothing if the channel treats bits independently.
    pub fn expand_likelihoods(&self, sent: &[f32], full: &mut [f32]) -> Result<(), CodeError> {
        let (order, bits, symbols) = (self.field().order(), self.field().bits() as u8, self.sent_runs());
        let (last, others) = symbols.split_last().expect("a code sends something");
        let is_aligned = others.iter().all(|run| run.count == bits) && last.lowest + last.count == bits;
        if !is_aligned && self.rate_matching().sent_order().is_empty() {
            return Err(CodeError::UnalignedSymbols);
        }
        require_length("symbol likelihoods", self.length().div_ceil(bits.into()) * order, sent.len())?;
        require_length("likelihoods of the mother code", self.n() * order, full.len())?;
        full.fill(1.0);
        for &j in self.rate_matching().shortened() {
            full[j * order..][1..order].fill(0.0);
        }
        if !is_aligned {
            self.multiply_by_marginals(sent, full);
            return Ok(());
        }
        for (&Run { symbol: j, count, .. }, sent) in symbols.iter().zip(sent.chunks_exact(order)) {
            let (row, alike) = (&mut full[j * order..][..order], 1 << (bits - count));
            row.copy_from_slice(sent);
            if alike > 1 {
                row.chunks_exact_mut(alike).for_each(|values| values.fill(values[0]));
            }
        }
        Ok(())
    }

    /// Cuts the runs of sent bits where a group of r ends, and gives each piece's symbol what its group says of it.
    fn multiply_by_marginals(&self, sent: &[f32], full: &mut [f32]) {
        let (order, r) = (self.field().order(), self.field().bits() as usize);
        let (mut sums, mut marginals, mut position) = ([0.0f64; Self::MAX_ORDER], [0.0f32; Self::MAX_ORDER / 2], 0);
        for run in self.sent_runs() {
            let mut left = usize::from(run.count);
            while left > 0 {
                let (group, place) = (position / r, position % r);
                let count = left.min(r - place);
                (left, position) = (left - count, position + count);
                let (of_group, row) = (&sent[group * order..][..order], &mut full[run.symbol * order..][..order]);
                if count == r {
                    row.copy_from_slice(of_group);
                    continue;
                }
                // A value is made of the bits above the piece, the piece, and the bits below it.
                let (below, missing) = (r - place - count, ((group + 1) * r).saturating_sub(self.length()));
                let (sums, marginals) = (&mut sums[..1 << (count + below)], &mut marginals[..1 << count]);
                sums.fill(0.0);
                for values in of_group.chunks_exact(sums.len()) {
                    sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum += f64::from(value));
                }
                for piece in 0..1 << count {
                    sums[piece] = sums[piece << below..][..1 << below].iter().step_by(1 << missing).sum();
                }
                // A peak of 1 keeps the products in range. It may have been 0 or infinite.
                let peak = sums[..1 << count].iter().copied().fold(0.0, f64::max);
                for (marginal, &sum) in marginals.iter_mut().zip(&*sums) {
                    *marginal = if sum == peak { 1.0 } else { (sum / peak) as f32 };
                }
                let lowest = usize::from(run.lowest) + left;
                for values in row.chunks_exact_mut(1 << (count + lowest)) {
                    if lowest == 0 {
                        values.iter_mut().zip(&*marginals).for_each(|(value, marginal)| *value *= marginal);
                    } else {
                        for (alike, marginal) in values.chunks_exact_mut(1 << lowest).zip(&*marginals) {
                            alike.iter_mut().for_each(|value| *value *= marginal);
                        }
                    }
                }
            }
        }
    }
}
