//! Takes a frame to an [`Engine`], and sees to it that rounding does not decide its answer.
//!
//! An engine in `f32` works with Hadamard transforms, which resolve only so much (see `rescaling`). So it has a *guard*:
//!
//! | The frame | With `rescale=true` | With `rescale=false` |
//! |---|---|---|
//! | Faint | It is scaled up | It goes to the plain engine |
//! | Unresolved | It is decoded again, scaled down, and the likelier of the two messages stands | It goes to the plain engine |
//!
//! Frames with true LLRs are unresolved now and then, and nearly always decoded right all the same. So if the second attempt
//! confirms the first, and the soft values are not overstated, the first stands under either setting.
//!
//! Which of two messages is likelier depends on no scale, so a false alarm costs only time. A decoder with a genie takes
//! its second attempt only if that is right, and the sent word shows the soft values to be overstated.

use fec_core::{DecodeError, Decoder, Outcome, Soft};
use nb_polar_code::{Code, Encoder};

use crate::error::other;
use crate::frame::{FrameReader, Reading};
use crate::memory::Deferred;
use crate::planner::Parts;
use crate::rescaling::Rescaler;
use crate::sent_bits;
use crate::signal::SignalTest;

/// One algorithm in one arithmetic.
pub(crate) trait Engine: Send {
    /// Writes the k bits of `message`. Only a decoder with a genie looks at the `sent` ones.
    fn decode(&mut self, frame: Reading<'_>, sent: Option<&[u8]>, message: &mut [u8]) -> Result<Outcome, DecodeError>;

    /// The worst conflict on the way to the last answer, if the arithmetic has transforms.
    fn conflict(&self) -> f32 {
        1.0
    }

    /// SC, if this algorithm ends as soon as that passes the CRC. A guard runs it first, so that no long search is spent on
    /// a frame that only needs rescaling.
    fn first_pass(&mut self) -> Option<&mut dyn Engine> {
        None
    }
}

pub(crate) struct Runner<E, P = E> {
    code: Code,
    reader: FrameReader,
    pub engine: E,
    guard: Option<(Guard, Deferred<P>)>,
}

struct Guard {
    code: Code,
    rescaler: Rescaler,
    rescales: bool,
    /// Whether the last attempt took its frame as it was.
    is_at_face_value: bool,
    encoder: Encoder,
    codeword: Vec<u8>,
    second_message: Vec<u8>,
}

/// A frame on its way through a guard.
#[derive(Clone, Copy)]
struct Arrival<'a> {
    input: Soft<'a>,
    sent: Option<&'a [u8]>,
}

impl<E: Engine, P: Engine> Runner<E, P> {
    /// For an engine that resolves every frame.
    pub fn new(code: &Code, engine: E) -> Self {
        Self { code: code.clone(), reader: FrameReader::new(code), engine, guard: None }
    }

    /// For an engine in `f32`, with the `plain` one that takes what it cannot resolve.
    pub fn guarded(parts: &Parts, engine: E, mut plain: Deferred<P>) -> Self {
        let (code, settings) = (&parts.code, &parts.settings);
        let guard = Guard {
            code: code.clone(),
            rescaler: Rescaler::new(code.k(), code.length(), code.field().order(), parts.level, &settings.tuning),
            rescales: settings.rescale,
            is_at_face_value: false,
            encoder: Encoder::new(code),
            codeword: vec![0; code.length()],
            second_message: vec![0; code.k()],
        };
        if !settings.rescale {
            plain.build_now();
        }
        Self { guard: Some((guard, plain)), ..Self::new(code, engine) }
    }

    #[inline]
    fn run(&mut self, arrival: Arrival<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        let outcome = self.find_message(arrival, message)?;
        Ok(self.signal_test().judge(arrival.input, message, outcome))
    }

    pub fn signal_test(&self) -> SignalTest {
        SignalTest::new(self.code.k(), self.code.field().bits())
    }

    #[inline]
    fn find_message(
        &mut self,
        arrival @ Arrival { input, sent }: Arrival<'_>,
        message: &mut [u8],
    ) -> Result<Outcome, DecodeError> {
        DecodeError::require_length("message bits", self.code.k(), message.len())?;
        let Self { reader, engine, guard: Some((guard, plain)), .. } = self else {
            return self.engine.decode(self.reader.read(input)?, sent, message);
        };
        if let Some(first_pass) = engine.first_pass()
            && let Some(outcome) = guard.attempt(reader, first_pass, arrival, message)?
            && outcome.crc_ok == Some(true)
        {
            return Ok(outcome);
        }
        match guard.attempt(reader, engine, arrival, message)? {
            Some(outcome) => Ok(outcome),
            None => plain.get()?.decode(reader.read(input)?, sent, message),
        }
    }

    /// The engine and a frame for it, with no guard between them.
    pub fn unguarded<'a>(&'a mut self, input: Soft<'a>) -> Result<(&'a mut E, Reading<'a>), DecodeError> {
        Ok((&mut self.engine, self.reader.read(input)?))
    }

    /// Whether the engine still holds the frame that was decoded last, as it was given.
    pub fn holds_frame(&self) -> bool {
        self.guard.as_ref().is_none_or(|(guard, _)| guard.is_at_face_value)
    }
}

impl<E: Engine> Runner<E> {
    /// Has `weigh` work out probabilities, which mean something only at the frame's own scale. Returns its result, whether
    /// that is of the frame rescaled, and the engine that it ran on last.
    ///
    /// `weigh` leaves the frame's likeliest `message` there. If that shows the soft values to be overstated, it runs again:
    /// on the frame scaled down if `may_rescale` and the settings allow, and otherwise on the plain engine.
    pub fn weigh<R>(
        &mut self,
        input: Soft<'_>,
        may_rescale: bool,
        message: &mut [u8],
        mut weigh: impl FnMut(&mut E, Reading<'_>, &mut [u8]) -> Result<R, DecodeError>,
    ) -> Result<(R, bool, &mut E), DecodeError> {
        let Self { reader, engine, guard, .. } = self;
        let frame = reader.read(input)?;
        let result = weigh(engine, frame, message)?;
        let Some((guard, plain)) = guard else { return Ok((result, false, engine)) };
        let entropy = guard.rescaler.entropy(frame.linear);
        if !guard.rescaler.is_unresolved(entropy, engine.conflict()) || !guard.is_overstated(input, entropy, message)? {
            Ok((result, false, engine))
        } else if may_rescale && guard.rescales {
            Ok((weigh(engine, reader.read_valid(guard.rescaler.rescale(input, entropy))?, message)?, true, engine))
        } else {
            let plain = plain.get()?;
            Ok((weigh(plain, frame, message)?, false, plain))
        }
    }
}

impl Guard {
    /// `None` declines the frame.
    #[inline(always)]
    fn attempt<E: Engine + ?Sized>(
        &mut self,
        reader: &mut FrameReader,
        engine: &mut E,
        arrival @ Arrival { input, sent }: Arrival<'_>,
        message: &mut [u8],
    ) -> Result<Option<Outcome>, DecodeError> {
        // For LLRs, the pass that finds the entropy also finds any NaN.
        let llr_entropy = match input {
            Soft::BitLlrs(llrs) if llrs.len() == self.codeword.len() => self.rescaler.entropy(input),
            _ => f32::NAN,
        };
        let frame = if llr_entropy.is_nan() { reader.read(input)? } else { reader.read_valid(input)? };
        let entropy = if llr_entropy.is_nan() { self.rescaler.entropy(frame.linear) } else { llr_entropy };
        self.is_at_face_value = false;
        if self.rescaler.is_faint(entropy) {
            if !self.rescales {
                return Ok(None);
            }
            let scaled = reader.read_valid(self.rescaler.rescale(input, entropy))?;
            return Ok(Some(engine.decode(scaled, sent, message)?.rescaled()));
        }
        let first = engine.decode(frame, sent, message)?;
        if !self.rescaler.is_unresolved(entropy, engine.conflict()) {
            self.is_at_face_value = true;
            return Ok(Some(first));
        }
        let scaled = reader.read_valid(self.rescaler.rescale(input, entropy))?;
        let second = engine.decode(scaled, sent, &mut self.second_message)?;
        self.choose(arrival, entropy, [first, second], message)
    }

    /// Chooses between the attempt at face value, which wrote `message`, and the one on the frame scaled down.
    #[cold]
    fn choose(
        &mut self,
        Arrival { input, sent }: Arrival<'_>,
        entropy: f32,
        [first, second]: [Outcome; 2],
        message: &mut [u8],
    ) -> Result<Option<Outcome>, DecodeError> {
        if message == self.second_message && first.crc_ok == second.crc_ok {
            let is_confirmed = !self.is_overstated(input, entropy, message)?;
            return Ok(if is_confirmed { Some(first) } else { self.rescales.then(|| second.rescaled()) });
        } else if !self.rescales {
            return Ok(None);
        }
        // To pick the right one of two attempts would give a genie more than its one correction.
        if let Some(sent) = sent
            && !self.is_overstated(input, entropy, sent)?
        {
            return Ok(Some(first));
        }
        let mut cost = |message: &[u8]| {
            self.encoder.encode(message, &mut self.codeword).map_err(other)?;
            Ok::<_, DecodeError>(sent_bits::cost(&self.code, input, &self.codeword))
        };
        let is_second_better = match sent {
            Some(sent) => self.second_message == sent,
            None => (-cost(&self.second_message)?, second.crc_ok) > (-cost(message)?, first.crc_ok),
        };
        if !is_second_better {
            return Ok(Some(first));
        }
        message.copy_from_slice(&self.second_message);
        Ok(Some(second.rescaled()))
    }

    fn is_overstated(&mut self, input: Soft<'_>, entropy: f32, message: &[u8]) -> Result<bool, DecodeError> {
        self.encoder.encode(message, &mut self.codeword).map_err(other)?;
        Ok(Rescaler::is_overstated(entropy, sent_bits::cost(&self.code, input, &self.codeword)))
    }
}

impl<E: Engine, P: Engine> Decoder for Runner<E, P> {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        self.run(Arrival { input, sent: None }, message)
    }
}

/// A runner whose engine has a genie. No other is ever shown the sent message.
pub(crate) struct WithGenie<E>(pub Runner<E>);

impl<E: Engine> Decoder for WithGenie<E> {
    fn decode(&mut self, _: Soft<'_>, _: &mut [u8]) -> Result<Outcome, DecodeError> {
        Err(DecodeError::NeedsGenie)
    }

    fn decode_with_genie(&mut self, input: Soft<'_>, sent: &[u8], message: &mut [u8]) -> Result<Outcome, DecodeError> {
        self.0.run(Arrival { input, sent: Some(sent) }, message)
    }
}
