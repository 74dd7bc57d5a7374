//! SC-flip: while the CRC fails, change one doubtful decision and decode again from there.

use crate::sc::{ScDecoder, Tree, likeliest_allowed};
use crate::shortlist::{Pruning, Shortlist};
use crate::{DecodeError, Decoder, Outcome, Soft};

pub(crate) struct FlipDecoder<T> {
    sc: ScDecoder<T>,
    flips: usize,
    /// The largest entries of the paper's matrix Λ.
    rivals: Shortlist,
    first_estimate: Vec<u16>,
}

impl<T: Tree> FlipDecoder<T> {
    pub fn new(sc: ScDecoder<T>, flips: usize) -> Self {
        Self { flips, rivals: Shortlist::new(flips), first_estimate: sc.u.clone(), sc }
    }

    /// Repeats the first pass symbol by symbol. Most frames pass the CRC, and never pay for this.
    fn rank_rivals(&mut self) {
        let info_bits = self.sc.code.info_bits();
        self.rivals.restart(self.flips, 0.0);
        let decide = |i: usize, pmf: &[T::Real]| {
            let best = likeliest_allowed(pmf, info_bits[i]);
            let scale = pmf[usize::from(best)].into().max(f64::MIN_POSITIVE).recip();
            for value in (0..1 << info_bits[i]).filter(|&value| value != best) {
                self.rivals.offer(pmf[usize::from(value)].into() * scale, i, value);
            }
            best
        };
        self.sc.tree.inspect(&mut self.sc.u, |i| info_bits[i] > 0, decide);
        self.first_estimate.copy_from_slice(&self.sc.u);
    }
}

impl<T: Tree> Decoder for FlipDecoder<T> {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        let mut outcome = self.sc.decode(input, message)?;
        if outcome.crc_ok == Some(true) || self.flips == 0 {
            return Ok(outcome);
        }
        self.rank_rivals();
        if self.sc.write_message(message)? == Some(true) {
            return Ok(outcome.with_crc(Some(true)));
        }
        for rival in self.rivals.finish(Pruning::default()) {
            let position = rival.source as usize;
            self.sc.u[position] = rival.symbol;
            self.sc.tree.decode(position + 1, &mut self.sc.u);
            outcome.work += 1;
            if self.sc.write_message(message)? == Some(true) {
                return Ok(outcome.with_crc(Some(true)));
            }
            self.sc.u.copy_from_slice(&self.first_estimate);
        }
        self.sc.write_message(message)?;
        Ok(outcome)
    }
}
