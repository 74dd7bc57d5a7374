//! What is asked of a construction.

use fec_core::Snr;
use nb_polar_code::{Code, Crc, Field};
use nb_polar_decode::DecoderSpec;

use crate::cost::check_frames;
use crate::error::{DesignError, Result, check_bler, check_order};
use crate::extension::Extension;
use crate::method::Method;
use crate::pattern::Pattern;
use crate::sampler::Sampler;

/// Constructs a code. Give [`n`](Self::n) or [`length`](Self::length); the designer can choose all the rest.
#[derive(Clone, Debug)]
#[must_use]
pub struct Designer<'a> {
    pub(crate) field: Field,
    pub(crate) k: usize,
    n: Option<usize>,
    length: Option<usize>,
    pub(crate) pattern: Option<Pattern>,
    /// `None` leaves the choice to the designer.
    pub(crate) crc: Option<Option<Crc>>,
    pub(crate) alpha: Option<Vec<u16>>,
    pub(crate) beta: Vec<u16>,
    pub(crate) systematic: bool,
    pub(crate) precoder: Option<String>,
    /// The code to extend.
    first: Option<Code>,
    pub(crate) is_last: bool,
    pub(crate) design_snr: Option<Snr>,
    pub(crate) target_bler: f64,
    pub(crate) method: Method,
    pub(crate) decoder: Option<DecoderSpec>,
    pub(crate) frames: Option<u64>,
    pub(crate) rounds: u32,
    pub(crate) check_frames: Option<u64>,
    pub(crate) sampler: Sampler<'a>,
}

impl<'a> Designer<'a> {
    /// A design for `k` message bits over `field`.
    pub fn new(field: &Field, k: usize) -> Self {
        Self {
            field: field.clone(),
            k,
            n: None,
            length: None,
            pattern: None,
            crc: None,
            alpha: None,
            beta: vec![1],
            systematic: false,
            precoder: None,
            first: None,
            is_last: false,
            design_snr: None,
            target_bler: 1e-3,
            method: Method::default(),
            decoder: None,
            frames: None,
            rounds: 0,
            check_frames: None,
            sampler: Sampler::new(),
        }
    }

    /// A design for HARQ by incremental redundancy: a code of `length` bits that begin with the bits that `first` sends
    /// for the same message. It can be extended again.
    ///
    /// The field, the kernels and the CRC are those of `first`, and so is the decoder unless another is given.
    pub fn extending(first: &Code, length: usize) -> Self {
        let decoder = first.decoder().and_then(|spec| spec.parse().ok());
        Self { first: Some(first.clone()), decoder, ..Self::new(first.field(), first.k()) }
            .length(length)
            .crc(first.crc().cloned())
    }

    /// Says that this [extension](Self::extending) is the last, so that it is designed for itself alone. By default it gives
    /// up a little for the stage after it.
    pub fn last(self, is_last: bool) -> Self {
        Self { is_last, ..self }
    }

    /// The number of symbols, a power of two. The default is the least that holds [`length`](Self::length).
    pub fn n(self, symbols: usize) -> Self {
        Self { n: Some(symbols), ..self }
    }

    /// The number of sent bits. The default is all the bits of [`n`](Self::n) symbols.
    pub fn length(self, bits: usize) -> Self {
        Self { length: Some(bits), ..self }
    }

    /// How to cut the code to length. The default is the pattern with the fewest predicted errors.
    pub fn pattern(self, pattern: Pattern) -> Self {
        Self { pattern: Some(pattern), ..self }
    }

    /// The CRC, or none. The default is none for SC and BP, 16 bits for SC-flip, and the best width for a list.
    pub fn crc(self, crc: Option<Crc>) -> Self {
        Self { crc: Some(crc), ..self }
    }

    /// Fixes α: one element, or one for each stage. The default is to search kernels and multipliers.
    pub fn alpha(self, alpha: &[u16]) -> Self {
        Self { alpha: Some(alpha.to_vec()), ..self }
    }

    /// Sets β: one element, or one for each stage. The default is 1.
    pub fn beta(self, beta: &[u16]) -> Self {
        Self { beta: beta.to_vec(), ..self }
    }

    /// Makes the message appear in the codeword. It is an error if the allocation cannot support that.
    pub fn systematic(self, systematic: bool) -> Self {
        Self { systematic, ..self }
    }

    /// Makes a PAC code with these taps, such as `"1011011"`. A design for a list counts on its fewer light codewords.
    pub fn precoder(self, taps: &str) -> Self {
        Self { precoder: Some(taps.into()), ..self }
    }

    /// The SNR to design at. The default is where the code reaches the [`target_bler`](Self::target_bler).
    ///
    /// For a discrete channel, give [`Snr::from_probability`].
    pub fn design_snr(self, snr: Snr) -> Self {
        Self { design_snr: Some(snr), ..self }
    }

    /// The block error rate that picks the design SNR and the pattern. The default is 1e-3.
    pub fn target_bler(self, target_bler: f64) -> Self {
        Self { target_bler, ..self }
    }

    /// How symbol error rates are found. The default is Monte Carlo.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The decoder to design for, which the code then names.
    ///
    /// A list trades reliability against distance; all others get the allocation for SC.
    pub fn for_decoder(self, decoder: &DecoderSpec) -> Self {
        Self { decoder: Some(decoder.clone()), ..self }
    }

    /// The frames that the Monte-Carlo allocation rests on. Aim at 50/BLER or more. The default takes some seconds.
    pub fn frames(self, frames: u64) -> Self {
        Self { frames: Some(frames), ..self }
    }

    /// Rounds that measure the code at the design SNR and search its multipliers again. The default is none.
    ///
    /// Each takes [`frames`](Self::frames) frames, and needs about 1000/BLER to tell the rounds apart.
    pub fn rounds(self, rounds: u32) -> Self {
        Self { rounds, ..self }
    }

    /// The most frames for the [`Check`](crate::Check) by simulation; 0 leaves it out. It needs about 50/BLER, and
    /// stops when it has enough. The default takes at most about a core-minute.
    pub fn check_frames(self, frames: u64) -> Self {
        Self { check_frames: Some(frames), ..self }
    }

    /// Sets the channel, seed and threads.
    pub fn sampler(self, sampler: Sampler<'a>) -> Self {
        Self { sampler, ..self }
    }

    /// Refuses what cannot be designed, and gives the symbols and the sent bits.
    pub(crate) fn validate(&self) -> Result<(usize, usize)> {
        check_order(self.field.order())?;
        check_bler(self.target_bler)?;
        self.frames.map_or(Ok(()), check_frames)?;
        let size = match (self.extension()?, self.length) {
            (Some(extension), Some(length)) => (extension.n, length),
            _ => self.size()?,
        };
        let one_symbol = Code::builder(self.field.clone(), &[1]).precoder(self.precoder.as_deref());
        one_symbol.systematic(self.systematic).build()?;
        if self.k == 0 {
            return Err(DesignError::option("k", "must be at least 1"));
        }
        if self.rounds > 0 && (self.alpha.is_some() || self.method == Method::Analytic) {
            return Err(DesignError::option("rounds", "need the monte-carlo method and a search for alpha"));
        }
        if self.decoder.as_ref().is_some_and(|decoder| decoder.false_accepts().is_some()) {
            qary_channel::require_symmetric_noise(self.sampler.channel, size.1, self.field.bits())?;
        }
        Ok(size)
    }

    pub(crate) fn extension(&self) -> Result<Option<Extension>> {
        let (Some(first), Some(length)) = (&self.first, self.length) else { return Ok(None) };
        let changes = [
            ("n", self.n.is_some()),
            ("crc", self.crc != Some(first.crc().cloned())),
            ("alpha", self.alpha.is_some()),
            ("beta", self.beta != [1]),
            ("systematic", self.systematic),
            ("precoder", self.precoder.is_some()),
        ];
        if let Some((name, _)) = changes.into_iter().find(|&(_, is_changed)| is_changed) {
            return Err(DesignError::fixed_by_the_first_code(name));
        }
        if matches!(self.pattern, Some(Pattern::ShortenTail | Pattern::ShortenReversed)) {
            return Err(DesignError::option(
                "pattern",
                "must puncture, since the bits that an extension leaves out may be sent later",
            ));
        }
        Extension::new(first, length).map(Some)
    }

    /// The symbols and the sent bits.
    fn size(&self) -> Result<(usize, usize)> {
        let (r, most) = (self.field.bits() as usize, Code::MAX_SYMBOLS);
        let n = match (self.n, self.length) {
            (Some(n), _) if n.is_power_of_two() && n <= most => n,
            (Some(n), _) => {
                let reason =
                    format!("must be a power of two from 1 to {most}, not {n}; for other sizes, give a length");
                return Err(DesignError::option("n", reason));
            }
            (None, Some(length)) => length.div_ceil(r).min(most).next_power_of_two(),
            (None, None) => return Err(DesignError::option("n", "or a length must be given")),
        };
        match self.length.unwrap_or(n * r) {
            length if (1..=n * r).contains(&length) => Ok((n, length)),
            length => {
                let reason = format!("must be from 1 to the {} bits of {n} symbols, not {length}", n * r);
                Err(DesignError::option("length", reason))
            }
        }
    }
}
