//! The LLR of each bit, from a weighed list.
//!
//! Each known codeword votes for its bits with its weight. The unseen weight is split by what is known of a bit without
//! the code: by the channel for a sent bit, and evenly for a message bit that is not sent.

use fec_core::{DecodeError, Soft};
use nb_polar_code::{Code, Encoder};

use crate::error::other;
use crate::list::survivors::List;
use crate::sent_bits;

/// No bit's value has fewer votes than this share of the heaviest weight, so that every LLR is finite.
const LEAST_VOTES: f64 = 1e-300;

/// The channel's LLRs count up to this, so that a certain bit has an extrinsic LLR too.
const CHANNEL_LIMIT: f32 = 600.0;

pub(crate) struct Ballot {
    code: Code,
    encoder: Encoder,
    codeword: Vec<u8>,
    /// Where the message bits of a systematic code are sent.
    message_positions: Option<Vec<usize>>,
    /// The votes for 0 and 1 of each message bit, and then of each sent bit.
    votes: Vec<[f64; 2]>,
}

impl Ballot {
    pub fn new(code: &Code) -> Self {
        Self {
            code: code.clone(),
            encoder: Encoder::new(code),
            codeword: vec![0; code.length()],
            message_positions: code.message_positions(),
            votes: vec![[0.0; 2]; code.k() + code.length()],
        }
    }

    /// Writes the posterior and extrinsic LLRs of the message, and those of the sent bits.
    pub fn count(
        &mut self,
        input: Soft<'_>,
        (known, log_unseen): (&List, f64),
        [message_posterior, message_extrinsic, code_posterior, code_extrinsic]: [&mut [f32]; 4],
    ) -> Result<(), DecodeError> {
        let heaviest = known.iter().map(|codeword| codeword.log_metric()).fold(log_unseen, f64::max);
        self.votes.fill([LEAST_VOTES; 2]);
        for codeword in known.iter() {
            self.encoder.encode(codeword.message(), &mut self.codeword).map_err(other)?;
            let weight = (codeword.log_metric() - heaviest).exp();
            for (votes, &bit) in self.votes.iter_mut().zip(codeword.message().iter().chain(&self.codeword)) {
                votes[usize::from(bit)] += weight;
            }
        }
        let unseen = (log_unseen - heaviest).exp();
        let posterior = |[zero, one]: [f64; 2], prior: f32| {
            let share = |llr: f32| unseen / (1.0 + f64::from(-llr).exp());
            ((zero + share(prior)).ln() - (one + share(-prior)).ln()) as f32
        };
        let (of_message, of_code) = self.votes.split_at(self.code.k());
        sent_bits::llrs(&self.code, input, code_extrinsic)?;
        for ((&votes, out), extrinsic) in of_code.iter().zip(&mut *code_posterior).zip(&mut *code_extrinsic) {
            let channel = extrinsic.clamp(-CHANNEL_LIMIT, CHANNEL_LIMIT);
            *out = posterior(votes, channel);
            *extrinsic = *out - channel;
        }
        for (bit, (out, extrinsic)) in message_posterior.iter_mut().zip(message_extrinsic).enumerate() {
            (*out, *extrinsic) = match &self.message_positions {
                Some(positions) => (code_posterior[positions[bit]], code_extrinsic[positions[bit]]),
                None => [posterior(of_message[bit], 0.0); 2].into(),
            };
        }
        Ok(())
    }
}
