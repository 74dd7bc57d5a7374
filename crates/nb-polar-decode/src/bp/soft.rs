//! Bit LLRs from BP's symbol messages.

use nb_msgpass::pmf_from_llrs;
use nb_polar_code::Code;

use super::Beliefs;
use super::algebra::Message;
use crate::DecodeError;
use crate::error::other;
use crate::frame::Frame;

/// Keeps the product of a symbol's bit probabilities within `f64`, so that certain bits have an extrinsic LLR too.
const LLR_LIMIT: f32 = 50.0;

/// BP's decision and its LLRs, ln P(0)/P(1). Make it once, and reuse it for every frame.
///
/// An extrinsic LLR is the posterior less what the channel said of that bit. Extrinsic LLRs are always finite.
#[derive(Clone, Debug)]
pub struct SoftOutput {
    message: Vec<u8>,
    of_message: Llrs,
    of_sent_bits: Llrs,
    of_mother_code: Llrs,
    pmf: Vec<f64>,
}

#[derive(Clone, Debug)]
struct Llrs {
    posterior: Vec<f32>,
    extrinsic: Vec<f32>,
}

impl Llrs {
    fn new(count: usize) -> Self {
        Self { posterior: vec![0.0; count], extrinsic: vec![0.0; count] }
    }

    fn gather(&mut self, from: &Self, positions: &[u32]) {
        for ((posterior, extrinsic), &bit) in self.posterior.iter_mut().zip(&mut self.extrinsic).zip(positions) {
            (*posterior, *extrinsic) = (from.posterior[bit as usize], from.extrinsic[bit as usize]);
        }
    }
}

/// The LLRs of the bits that index `pmf`, most significant first. Folds the PMF up as it goes.
fn marginals(mut pmf: &mut [f64], mut visit: impl FnMut(usize, f32)) {
    let log_sum = |half: &[f64]| half.iter().sum::<f64>().max(f64::MIN_POSITIVE).ln();
    for bit in 0..pmf.len().ilog2() as usize {
        let (zero, one) = pmf.split_at_mut(pmf.len() / 2);
        visit(bit, (log_sum(zero) - log_sum(one)) as f32);
        zero.iter_mut().zip(one).for_each(|(zero, one)| *zero += *one);
        pmf = zero;
    }
}

impl SoftOutput {
    /// Room for one frame of `code`.
    pub fn new(code: &Code) -> Self {
        Self {
            message: vec![0; code.k()],
            of_message: Llrs::new(code.k()),
            of_sent_bits: Llrs::new(code.length()),
            of_mother_code: Llrs::new(code.n() * code.field().bits() as usize),
            pmf: vec![0.0; code.field().order()],
        }
    }

    /// The decided message, one bit in each byte. It is decided symbol by symbol, so a doubtful bit may differ from
    /// the sign of its LLR.
    pub fn message(&self) -> &[u8] {
        &self.message
    }

    /// The posterior LLR of each message bit.
    pub fn message_posterior(&self) -> &[f32] {
        &self.of_message.posterior
    }

    /// The extrinsic LLR of each message bit. Unless the code is systematic, the channel says nothing of a message
    /// bit by itself, and this equals the posterior.
    pub fn message_extrinsic(&self) -> &[f32] {
        &self.of_message.extrinsic
    }

    /// The posterior LLR of each sent bit.
    pub fn code_posterior(&self) -> &[f32] {
        &self.of_sent_bits.posterior
    }

    /// The extrinsic LLR of each sent bit.
    pub fn code_extrinsic(&self) -> &[f32] {
        &self.of_sent_bits.extrinsic
    }

    pub(super) fn message_mut(&mut self) -> &mut [u8] {
        &mut self.message
    }

    pub(super) fn require_fit(&self, code: &Code) -> Result<(), DecodeError> {
        let lengths =
            [self.message.len(), self.code_posterior().len(), self.of_mother_code.posterior.len(), self.pmf.len()];
        let fits = lengths == [code.k(), code.length(), code.n() * code.field().bits() as usize, code.field().order()];
        if fits { Ok(()) } else { Err(other("the soft output was made for another code")) }
    }

    pub(super) fn fill(&mut self, beliefs: &Beliefs, frame: Frame<'_>, iterations: u64) {
        let code = &beliefs.graph.code;
        for (j, &from_code) in beliefs.plans[usize::from(iterations > 1)].extrinsic.iter().enumerate() {
            self.fill_code_symbol(beliefs, frame, j, from_code);
        }
        self.of_sent_bits.gather(&self.of_mother_code, code.sent_positions());
        if code.is_systematic() {
            return self.of_message.gather(&self.of_mother_code, code.systematic_positions());
        }
        // The CRC's bits come last, and find no place.
        let mut posteriors = self.of_message.posterior.iter_mut();
        for i in 0..code.n() {
            let (entries, allowed) = (beliefs.rows.entries(beliefs.input_row(i)), beliefs.graph.allowed(i));
            self.pmf.iter_mut().zip(allowed).for_each(|(p, &x)| *p = entries[usize::from(x)].into());
            marginals(&mut self.pmf[..allowed.len()], |_, llr| {
                posteriors.next().into_iter().for_each(|out| *out = llr)
            });
        }
        self.of_message.extrinsic.copy_from_slice(&self.of_message.posterior);
    }

    /// Writes the channel's PMF of sent symbol `j`, in which no symbol is impossible.
    fn load_channel(&mut self, beliefs: &Beliefs, frame: Frame<'_>, j: usize) {
        let bits = self.pmf.len().ilog2() as usize;
        if let Frame::Llrs(llrs) = frame {
            let mut limited = [0.0; 16];
            limited.iter_mut().zip(&llrs[j * bits..]).for_each(|(out, llr)| *out = llr.clamp(-LLR_LIMIT, LLR_LIMIT));
            pmf_from_llrs(&limited[..bits], &mut self.pmf).expect("the frame has been checked");
        } else {
            for (&symbol, &p) in
                beliefs.channel.sent_symbols(j).iter().zip(beliefs.rows.entries(beliefs.layout.channel(j)))
            {
                self.pmf[usize::from(symbol)] = p.into();
            }
        }
    }

    fn fill_code_symbol(&mut self, beliefs: &Beliefs, frame: Frame<'_>, j: usize, from_code: Message) {
        let first = j * self.pmf.len().ilog2() as usize;
        let mut from_channel = [0.0; 16];
        self.load_channel(beliefs, frame, j);
        marginals(&mut self.pmf, |bit, llr| from_channel[bit] = llr);

        self.load_channel(beliefs, frame, j);
        match from_code {
            Message::Uniform => {}
            Message::Zero => self.pmf[1..].fill(0.0),
            Message::Row(row, _) => {
                for (&symbol, &p) in beliefs.channel.sent_symbols(j).iter().zip(beliefs.rows.entries(row as usize)) {
                    self.pmf[usize::from(symbol)] *= f64::from(p);
                }
            }
        }
        let Llrs { posterior, extrinsic } = &mut self.of_mother_code;
        marginals(&mut self.pmf, |bit, llr| {
            extrinsic[first + bit] = llr - from_channel[bit];
            posterior[first + bit] = match frame {
                Frame::Llrs(llrs) => llrs[first + bit] + extrinsic[first + bit],
                Frame::Likelihoods(_) => llr,
            };
        });
    }
}
