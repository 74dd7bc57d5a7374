//! Decoders that know what was sent: for bounds, error statistics and code construction.

use fec_core::{DecodeError, Outcome, SimdLevel, Soft};
use nb_polar_code::{Code, Encoder};

use crate::error::{SpecError, other};
use crate::frame::{FrameReader, Reading};
use crate::planner::assembly;
use crate::runner::Engine;
use crate::sc::ScPass;
use crate::spec::DecoderSpec;

/// Chooses u_i. It is given i, a function that finds SC's own choice, and the PMF P(u_i | y, the inputs before it).
pub(crate) type Choose<'a> = &'a mut dyn FnMut(usize, &dyn Fn() -> u16, &[f32]) -> u16;

/// SC that can show each symbol's posterior.
pub(crate) trait Inspect: ScPass + Sync {
    /// Makes a pass in which `choose` decides the `wanted` inputs. Of the others, those before `given` stand as they are.
    fn inspect(&mut self, given: usize, wanted: &dyn Fn(usize) -> bool, choose: Choose<'_>);
}

/// The inputs that a message is sent as.
struct SentInputs {
    k: usize,
    encoder: Encoder,
    u: Vec<u16>,
}

impl SentInputs {
    fn new(code: &Code) -> Self {
        Self { k: code.k(), encoder: Encoder::new(code), u: vec![0; code.n()] }
    }

    fn of(&mut self, message: &[u8]) -> Result<&[u16], DecodeError> {
        DecodeError::require_length("sent message bits", self.k, message.len())?;
        self.encoder.message_to_inputs(message, &mut self.u).map_err(other)?;
        Ok(&self.u)
    }
}

/// SCO-1: SC whose first wrong symbol is corrected.
pub(crate) struct Oracle {
    sc: Box<dyn ScPass>,
    sent: SentInputs,
    has_failed: bool,
}

impl Oracle {
    pub fn new(code: &Code, sc: Box<dyn ScPass>) -> Self {
        Self { sc, sent: SentInputs::new(code), has_failed: false }
    }
}

impl Engine for Oracle {
    fn decode(&mut self, frame: Reading<'_>, sent: Option<&[u8]>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        let sent = self.sent.of(sent.ok_or(DecodeError::NeedsGenie)?)?;
        self.sc.load(frame);
        self.sc.decide(0);
        let decided = self.sc.inputs();
        self.has_failed = decided != sent;
        if self.has_failed {
            let first_error = decided.iter().zip(sent).take_while(|(decided, sent)| decided == sent).count();
            decided[first_error] = sent[first_error];
            self.sc.decide(first_error + 1);
            self.has_failed = self.sc.inputs() != sent;
        }
        Ok(Outcome::new(1).with_crc(self.sc.read_message(message)?))
    }

    /// The binary core notes no conflicts. But a lost frame has them, and the genie knows one.
    fn conflict(&self) -> f32 {
        if self.has_failed { f32::INFINITY } else { self.sc.conflict() }
    }
}

/// SC in which every earlier symbol is the one that was sent. It takes each frame as it is, with no rescaling.
pub struct Genie {
    code: Code,
    reader: FrameReader,
    sc: Box<dyn Inspect>,
    sent: SentInputs,
}

impl Genie {
    /// A genie in `f32`. It does not resolve probabilities below about 1e-8.
    pub fn new(code: &Code) -> Result<Self, SpecError> {
        Self::of(code, DecoderSpec::oracle())
    }

    /// A genie on the plain walk, which is right at any scale of the soft values.
    pub fn exact(code: &Code) -> Result<Self, SpecError> {
        Self::of(code, DecoderSpec::oracle().with_exact(true))
    }

    fn of(code: &Code, spec: DecoderSpec) -> Result<Self, SpecError> {
        let sc = assembly::inspector(&spec.checked_parts(code, SimdLevel::best())?);
        Ok(Self { code: code.clone(), reader: FrameReader::new(code), sc, sent: SentInputs::new(code) })
    }

    /// The number of symbols that the channel alone makes SC decide wrongly (the paper's Fig. 5).
    pub fn count_errors(&mut self, input: Soft<'_>, sent_message: &[u8]) -> Result<usize, DecodeError> {
        self.sc.load(self.reader.read(input)?);
        let (info_bits, sent, mut errors) = (self.code.info_bits(), self.sent.of(sent_message)?, 0);
        self.sc.decide(0);
        if self.sc.inputs() != sent {
            self.sc.inspect(0, &|i| info_bits[i] > 0, &mut |i, likeliest, _| {
                errors += usize::from(likeliest() != sent[i]);
                sent[i]
            });
        }
        Ok(errors)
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
        let Self { code, reader, sc, .. } = self;
        DecodeError::require_length("input symbols", code.n(), u.len())?;
        let order = code.field().order();
        if let Some(symbol) = u.iter().find(|&&symbol| usize::from(symbol) >= order) {
            return Err(other(format_args!("the input symbol {symbol} is not an element of GF({order})")));
        }
        sc.load(reader.read(input)?);
        sc.inputs().copy_from_slice(u);
        sc.inspect(u.len(), &wanted, &mut |i, _, pmf| {
            visit(i, pmf);
            u[i]
        });
        Ok(())
    }
}
