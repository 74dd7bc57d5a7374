//! Decoders that know what was sent: for bounds, error statistics and code construction.

use fec_core::{DecodeError, Decoder, Outcome, SimdLevel, Soft};
use nb_polar_code::Code;

use crate::error::{SpecError, other};
use crate::memory::require_memory;
use crate::rescaling::Arrival;
use crate::sc::{ExactTree, FastTree, ScDecoder, Tree, likeliest_allowed};

/// SCO-1: SC whose first wrong symbol is corrected.
pub(crate) struct OracleDecoder<T> {
    sc: ScDecoder<T>,
    sent: Vec<u16>,
}

impl<T: Tree> OracleDecoder<T> {
    pub fn new(sc: ScDecoder<T>) -> Self {
        Self { sent: sc.u.clone(), sc }
    }

    fn take_sent(&mut self, message: &[u8]) -> Result<(), DecodeError> {
        DecodeError::require_length("sent message bits", self.sc.code.k(), message.len())?;
        self.sc.encoder.message_to_inputs(message, &mut self.sent).map_err(other)
    }

    /// Counts the wrong decisions of SC if each is corrected. The frame is taken as it is.
    fn count_errors(&mut self, input: Soft<'_>, sent: &[u8]) -> Result<usize, DecodeError> {
        self.take_sent(sent)?;
        self.sc.load(input)?;
        self.sc.tree.decode(0, &mut self.sc.u);
        Ok(correct(&self.sc.code, &mut self.sc.tree, &mut self.sc.u, &self.sent, usize::MAX))
    }
}

/// If SC's `u` is wrong, decides it again with the first `corrections` wrong symbols corrected. Counts all wrong decisions.
fn correct<T: Tree>(code: &Code, tree: &mut T, u: &mut [u16], sent: &[u16], corrections: usize) -> usize {
    let (info_bits, mut errors) = (code.info_bits(), 0);
    if u != sent {
        let decide = |i: usize, pmf: &[T::Real]| {
            let best = likeliest_allowed(pmf, info_bits[i]);
            errors += usize::from(best != sent[i]);
            if errors <= corrections { sent[i] } else { best }
        };
        tree.inspect(u, |i| info_bits[i] > 0, decide);
    }
    errors
}

impl<T: Tree> Decoder for OracleDecoder<T> {
    fn decode(&mut self, _: Soft<'_>, _: &mut [u8]) -> Result<Outcome, DecodeError> {
        Err(DecodeError::NeedsGenie)
    }

    fn decode_with_genie(&mut self, input: Soft<'_>, sent: &[u8], message: &mut [u8]) -> Result<Outcome, DecodeError> {
        self.take_sent(sent)?;
        let correct_one = |code: &Code, tree: &mut T, u: &mut [u16]| _ = correct(code, tree, u, &self.sent, 1);
        let arrival = Arrival { sent: Some(sent), ..self.sc.rescaler.receive(input)? };
        Ok(Outcome::new(1).with_crc(self.sc.decide_in_tree(arrival, message, correct_one)?))
    }
}

/// SC in which every earlier symbol is the one that was sent.
pub struct Genie(Precision);

enum Precision {
    Fast(Box<OracleDecoder<FastTree>>),
    Exact(Box<OracleDecoder<ExactTree>>, Vec<f32>),
}

impl Genie {
    /// A genie on the fast path. It does not resolve probabilities below about 1e-8.
    pub fn new(code: &Code) -> Result<Self, SpecError> {
        require_memory(code, FastTree::memory(code))?;
        let sc = ScDecoder::floats(code, SimdLevel::best());
        Ok(Self(Precision::Fast(Box::new(OracleDecoder::new(sc)))))
    }

    /// A genie that works as the paper does, in `f64`.
    pub fn exact(code: &Code) -> Result<Self, SpecError> {
        require_memory(code, ExactTree::memory(code))?;
        let sc = ScDecoder::exact(code);
        Ok(Self(Precision::Exact(Box::new(OracleDecoder::new(sc)), vec![0.0; code.field().order()])))
    }

    /// The number of symbols that the channel alone makes SC decide wrongly (the paper's Fig. 5).
    pub fn count_errors(&mut self, input: Soft<'_>, sent_message: &[u8]) -> Result<usize, DecodeError> {
        match &mut self.0 {
            Precision::Fast(oracle) => oracle.count_errors(input, sent_message),
            Precision::Exact(oracle, _) => oracle.count_errors(input, sent_message),
        }
    }

    /// Shows `visit` the PMF P(u_i | y, `u` before i) of each wanted symbol i, in order.
    ///
    /// `u` is the transform's true input; the code's frozen bits play no part.
    pub fn posteriors(
        &mut self,
        input: Soft<'_>,
        u: &[u16],
        wanted: impl Fn(usize) -> bool,
        mut visit: impl FnMut(usize, &[f32]),
    ) -> Result<(), DecodeError> {
        match &mut self.0 {
            Precision::Fast(oracle) => posteriors(&mut oracle.sc, input, u, wanted, visit),
            Precision::Exact(oracle, narrow) => posteriors(&mut oracle.sc, input, u, wanted, |i, pmf| {
                narrow.iter_mut().zip(pmf).for_each(|(narrow, &p)| *narrow = p as f32);
                visit(i, narrow);
            }),
        }
    }
}

fn posteriors<T: Tree>(
    sc: &mut ScDecoder<T>,
    input: Soft<'_>,
    u: &[u16],
    wanted: impl Fn(usize) -> bool,
    mut visit: impl FnMut(usize, &[T::Real]),
) -> Result<(), DecodeError> {
    DecodeError::require_length("input symbols", sc.u.len(), u.len())?;
    let order = sc.code.field().order();
    if let Some(symbol) = u.iter().find(|&&symbol| usize::from(symbol) >= order) {
        return Err(other(format_args!("the input symbol {symbol} is not an element of GF({order})")));
    }
    sc.load(input)?;
    sc.u.copy_from_slice(u);
    sc.tree.inspect(&mut sc.u, wanted, |i, pmf| {
        visit(i, pmf);
        u[i]
    });
    Ok(())
}
