//! The built-in code families, and the CODE argument that names one of their codes.

mod details;
mod names;

use std::path::Path;
use std::sync::Arc;

use fec_core::Channel;
use fec_sim::{CodeFamily, DecoderFactory, EncodeFn, Run, SimError};
use nb_ldpc::{Coefficients, LdpcCode, LdpcEncoder, MatrixOptions};
use nb_polar_code::{Code, Crc, Encoder};
use nb_polar_decode::DecoderSpec;
use nb_polar_shape::{ShapedCode, ShapedEncoder};
use nr_polar::{NrCode, NrEncoder};
use qary_channel::ChannelSpec;

use self::names::{nr_definition, open_polar, parse_ldpc, parse_nr, parse_polar};

use crate::tabulated::Tabulation;

const NB_POLAR: &str = "nb-polar";
const NB_POLAR_SHAPED: &str = "nb-polar-shaped";
const NB_LDPC: &str = "nb-ldpc";
const NR_POLAR: &str = "nr-polar";

/// A named code of any built-in family. Cheap to clone.
#[derive(Clone, Debug)]
pub struct AnyCode {
    name: String,
    kind: Kind,
    tabulation: Arc<Tabulation>,
}

#[derive(Clone, Debug)]
enum Kind {
    Polar(Code),
    Shaped(ShapedCode),
    Nr(NrCode),
    Ldpc(LdpcCode),
}

impl AnyCode {
    /// The code that `name` stands for.
    ///
    /// | Name | Code |
    /// |---|---|
    /// | `paper`, `tuned-sc`, … | A preset |
    /// | `5g`, `5g-crc16`, `5g:n=256,k=128,crc=11` | The 5G polar code; (1024, 512) without a CRC by default |
    /// | `5g:n=864,k=32,link=down`, or `link=up` | The same with the bits of TS 38.212 on that link |
    /// | `5g:n=432,k=39,link=down,rnti=65535` | Downlink control information for that RNTI |
    /// | `ldpc`, `ldpc:q=64,n=96` | A (2,4)-regular LDPC code of `n` symbols; 128 over GF(256) by default |
    /// | `ldpc:file=PATH` | The LDPC code of a matrix file. It also takes `coefficients=exponents` or `elements`, `polynomial=P`, and `message=first` or `last` |
    /// | A path that ends in `.json` | The code of that run file |
    /// | Any other path | A code file. Write `./paper` for a file that has a preset's name |
    pub fn open(name: &str) -> Result<Self, SimError> {
        let (head, options) = name.split_once(':').unwrap_or((name, ""));
        let kind = match head.to_ascii_lowercase().as_str() {
            "5g" => parse_nr(options, None).map(Kind::Nr),
            "5g-crc16" => parse_nr(options, Some(16)).map(Kind::Nr),
            "ldpc" => parse_ldpc(options).map(Kind::Ldpc),
            _ if Path::new(name).extension().is_some_and(|extension| extension == "json") => {
                return Self::of_run(&Run::load(name)?);
            }
            _ => return open_polar(name).map(|kind| Self::new(name, kind)),
        };
        Ok(Self::new(name, kind.map_err(|cause| SimError::Invalid(format!("code {name}: {cause}")))?))
    }

    /// The code that a run was made with, if it is of a built-in family.
    pub fn of_run(run: &Run) -> Result<Self, SimError> {
        Self::from_definition(run.code().family(), run.code().definition(), run.code().name())
    }

    /// The code that has this [`family`](CodeFamily::family) and [`definition`](CodeFamily::definition).
    pub fn from_definition(family: &str, definition: &str, name: &str) -> Result<Self, SimError> {
        let kind = match family {
            NB_POLAR => Code::from_toml(definition).map(Kind::Polar).map_err(Into::into),
            NB_POLAR_SHAPED => ShapedCode::from_toml(definition).map(Kind::Shaped).map_err(Into::into),
            NR_POLAR => parse_nr(definition, None).map(Kind::Nr),
            NB_LDPC => {
                let options = MatrixOptions::default().coefficients(Coefficients::Exponents);
                LdpcCode::from_bytes_with(definition.as_bytes(), options).map(Kind::Ldpc).map_err(Into::into)
            }
            other => Err(format!("its family, {other}, is not built in").into()),
        };
        let refusal = |cause| SimError::Invalid(format!("the run's code {name}: {cause}"));
        Ok(Self::new(name, kind.map_err(refusal)?))
    }

    /// A polar code over GF(2^r), under this name.
    pub fn polar(name: impl Into<String>, code: Code) -> Self {
        Self::new(name, Kind::Polar(code))
    }

    /// A shaped code, under this name.
    pub fn shaped(name: impl Into<String>, code: ShapedCode) -> Self {
        Self::new(name, Kind::Shaped(code))
    }

    /// The plain or shaped polar code that the text of a code file describes, under this name.
    pub fn from_toml(name: impl Into<String>, text: &str) -> Result<Self, SimError> {
        Ok(Self::new(name, parse_polar(text.as_bytes()).map_err(invalid)?))
    }

    fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self { name: name.into(), kind, tabulation: Arc::default() }
    }

    /// The same code under another name.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The code's CRC, if it has one.
    pub fn crc(&self) -> Option<&Crc> {
        match &self.kind {
            Kind::Polar(code) => code.crc(),
            Kind::Shaped(code) => code.crc(),
            Kind::Nr(code) => code.crc(),
            Kind::Ldpc(_) => None,
        }
    }

    /// The polar code, unless this is a reference code or a shaped one.
    pub fn as_polar(&self) -> Option<&Code> {
        match &self.kind {
            Kind::Polar(code) => Some(code),
            Kind::Shaped(_) | Kind::Nr(_) | Kind::Ldpc(_) => None,
        }
    }

    /// The shaped code, if this is one.
    pub fn as_shaped(&self) -> Option<&ShapedCode> {
        if let Kind::Shaped(code) = &self.kind { Some(code) } else { None }
    }

    /// The plain polar code, for `what` only such a code has. Any other is refused by name.
    pub fn polar_for(&self, what: &str) -> Result<&Code, SimError> {
        let kind = if self.as_shaped().is_some() { "shaped" } else { "reference" };
        self.as_polar().ok_or_else(|| invalid(format_args!("{}: a {kind} code has no {what}", self.name)))
    }

    /// The channel to use when none is named: `bpsk`, or the one that the code is shaped for.
    pub fn default_channel(&self) -> ChannelSpec {
        self.as_shaped().map_or_else(ChannelSpec::default, |code| code.constellation().channel())
    }

    /// The channel that `spec` names, as this code is sent over it. For a shaped code, the points are scaled to a mean
    /// power of 1, and another constellation is refused. A simulation does this by itself.
    pub fn channel(&self, spec: &ChannelSpec) -> Result<ChannelSpec, SimError> {
        self.as_shaped().map_or_else(|| Ok(spec.clone()), |code| code.channel(spec).map_err(invalid))
    }

    /// The 5G code, if this is one.
    pub fn as_5g(&self) -> Option<&NrCode> {
        match &self.kind {
            Kind::Nr(code) => Some(code),
            Kind::Polar(_) | Kind::Shaped(_) | Kind::Ldpc(_) => None,
        }
    }

    /// The decoder to use when none is named: the one in the code file, or else `sc`; `bp` for an LDPC code.
    pub fn default_decoder(&self) -> Result<DecoderSpec, SimError> {
        let text = match &self.kind {
            Kind::Polar(code) => code.decoder().unwrap_or("sc"),
            Kind::Shaped(code) => code.decoder_spec().unwrap_or("sc"),
            Kind::Nr(_) => "sc",
            Kind::Ldpc(_) => "bp",
        };
        text.parse().map_err(|cause| SimError::Invalid(format!("the decoder of code {}: {cause}", self.name)))
    }

    /// Whether this decoder says of each frame if it passed: by a CRC, an LDPC code's checks, or a limit on doubt
    /// or on false accepts.
    pub fn gives_verdict(&self, spec: &DecoderSpec) -> bool {
        self.crc().is_some() || spec.reject().or(spec.false_accepts()).is_some() || matches!(self.kind, Kind::Ldpc(_))
    }

    /// What had to be assumed to open the code, one sentence each, for the user to see.
    pub fn notes(&self) -> &[String] {
        match &self.kind {
            Kind::Polar(_) | Kind::Shaped(_) | Kind::Nr(_) => &[],
            Kind::Ldpc(code) => code.notes(),
        }
    }

    /// What sets a reference code apart, as pairs of a label and its value. A polar code has none: see
    /// [`as_polar`](Self::as_polar).
    pub fn details(&self) -> Vec<(&'static str, String)> {
        match &self.kind {
            Kind::Polar(_) | Kind::Shaped(_) => Vec::new(),
            Kind::Nr(code) => details::of_nr(code),
            Kind::Ldpc(code) => details::of_ldpc(code),
        }
    }

    /// The family's own encoder.
    pub(crate) fn plain_encoder(&self) -> EncodeFn {
        match &self.kind {
            Kind::Polar(code) => {
                let mut encoder = Encoder::new(code);
                Box::new(move |message, codeword| Ok(encoder.encode(message, codeword)?))
            }
            Kind::Shaped(code) => {
                let mut encoder = ShapedEncoder::new(code);
                Box::new(move |message, codeword| Ok(encoder.encode(message, codeword)?))
            }
            Kind::Ldpc(code) => {
                let mut encoder = LdpcEncoder::new(code);
                Box::new(move |message, codeword| Ok(encoder.encode(message, codeword)?))
            }
            Kind::Nr(code) => {
                let mut encoder = NrEncoder::new(code);
                Box::new(move |message, codeword| Ok(encoder.encode(message, codeword)?))
            }
        }
    }

    /// The way of a frame through a decoder of a polar code, for people to read.
    pub(crate) fn plan(&self, spec: &DecoderSpec) -> Option<String> {
        let inner = self.as_5g().map(NrCode::mother).or(self.as_shaped().map(ShapedCode::inner));
        self.as_polar().or(inner).map(|code| spec.plan(code).to_string())
    }

    /// This code's decoder, labelled with the canonical SPEC. One that does not suit the code is refused.
    pub fn decoder(&self, spec: &DecoderSpec) -> Result<DecoderFactory, SimError> {
        let memory = match &self.kind {
            Kind::Polar(code) => spec.memory(code),
            Kind::Shaped(code) => code.memory(spec),
            Kind::Nr(code) => spec.memory(code.mother()),
            Kind::Ldpc(code) => code.decoder_memory(spec),
        };
        fec_core::threads_that_fit(Some(1), memory)?;
        let (kind, owned) = (self.kind.clone(), spec.clone());
        let factory = DecoderFactory::new(spec.to_string(), move || match &kind {
            Kind::Polar(code) => Ok(owned.build(code)?),
            Kind::Shaped(code) => Ok(code.decoder(&owned)?),
            Kind::Nr(code) => Ok(code.decoder(&owned)?),
            Kind::Ldpc(code) => Ok(code.decoder(&owned)?),
        });
        factory.build()?;
        let factory = factory.with_limit_on_false_accepts(spec.false_accepts().is_some());
        Ok(factory.with_work_unit(spec.work_unit()).with_memory(memory).paced())
    }
}

impl CodeFamily for AnyCode {
    fn family(&self) -> &str {
        match self.kind {
            Kind::Polar(_) => NB_POLAR,
            Kind::Shaped(_) => NB_POLAR_SHAPED,
            Kind::Nr(_) => NR_POLAR,
            Kind::Ldpc(_) => NB_LDPC,
        }
    }

    fn definition(&self) -> String {
        match &self.kind {
            Kind::Polar(code) => code.to_toml(),
            Kind::Shaped(code) => code.to_toml(),
            Kind::Nr(code) => nr_definition(code),
            Kind::Ldpc(code) => code.to_text(),
        }
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn k(&self) -> usize {
        match &self.kind {
            Kind::Polar(code) => code.k(),
            Kind::Shaped(code) => code.k(),
            Kind::Nr(code) => code.k(),
            Kind::Ldpc(code) => code.k(),
        }
    }

    fn length(&self) -> usize {
        match &self.kind {
            Kind::Polar(code) => code.length(),
            Kind::Shaped(code) => code.length(),
            Kind::Nr(code) => code.length(),
            Kind::Ldpc(code) => code.length(),
        }
    }

    fn bits_per_symbol(&self) -> u32 {
        match &self.kind {
            Kind::Polar(code) => code.field().bits(),
            Kind::Shaped(code) => code.inner().field().bits(),
            Kind::Nr(_) => 1,
            Kind::Ldpc(code) => code.field().bits(),
        }
    }

    fn encoder(&self) -> EncodeFn {
        match self.kind {
            Kind::Polar(_) | Kind::Ldpc(_) | Kind::Nr(_) => {
                Arc::clone(&self.tabulation).speed_up(self.k(), self.length(), self.plain_encoder())
            }
            Kind::Shaped(_) => self.plain_encoder(),
        }
    }

    fn fit_channel(&self, asked: &dyn Channel) -> Result<Option<Box<dyn Channel>>, SimError> {
        let Some(code) = self.as_shaped() else { return Ok(None) };
        let (own, asked) = (code.constellation(), asked.describe());
        let unknown = |_| invalid(format_args!("this code is shaped for the built-in channel {own}, not for {asked}"));
        Ok(Some(self.channel(&asked.parse().map_err(unknown)?)?.build()))
    }
}

fn invalid(cause: impl std::fmt::Display) -> SimError {
    SimError::Invalid(cause.to_string())
}
