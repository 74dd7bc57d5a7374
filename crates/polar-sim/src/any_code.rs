//! The built-in code families, and the CODE argument that names one of their codes.

use std::path::Path;

use nb_polar_code::{Code, Crc, Encoder};
use nb_polar_decode::DecoderSpec;
use nr_polar::{NrCode, NrEncoder};

use crate::{CodeFamily, DecoderFactory, EncodeFn, Run, SimError};

pub(crate) const NB_POLAR: &str = "nb-polar";
const NR_POLAR: &str = "nr-polar";

/// A named code of any built-in family. Cheap to clone.
#[derive(Clone, Debug)]
pub struct AnyCode {
    name: String,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    Polar(Code),
    Nr(NrCode),
}

impl AnyCode {
    /// The code that `name` stands for.
    ///
    /// | Name | Code |
    /// |---|---|
    /// | `paper`, `paper-crc16`, `tuned-sc`, `tuned-list` | A preset |
    /// | `5g`, `5g-crc16`, `5g:n=256,k=128,crc=11` | The 5G polar code; (1024, 512) without a CRC by default |
    /// | `ldpc`, `ldpc:file=PATH` | The (1024, 512) LDPC code over GF(256), or the one in a matrix file |
    /// | A path that ends in `.json` | The code of that run file |
    /// | Any other path | A code file. Write `./paper` for a file that has a preset's name |
    pub fn open(name: &str) -> Result<Self, SimError> {
        let (head, options) = name.split_once(':').unwrap_or((name, ""));
        let kind = match head.to_ascii_lowercase().as_str() {
            "5g" => parse_nr(options, None).map(Kind::Nr),
            "5g-crc16" => parse_nr(options, Some(16)).map(Kind::Nr),
            _ if Path::new(name).extension().is_some_and(|extension| extension == "json") => {
                return Self::of_run(&Run::load(name)?);
            }
            _ => return open_polar(name).map(|code| Self::polar(name, code)),
        };
        Ok(Self { name: name.into(), kind: kind.map_err(|cause| SimError::Invalid(format!("code {name}: {cause}")))? })
    }

    /// The code that a run was made with, if it is of a built-in family.
    pub fn of_run(run: &Run) -> Result<Self, SimError> {
        let (name, definition) = (run.code().name(), run.code().definition());
        let kind = match run.code().family() {
            NB_POLAR => Code::from_toml(definition).map(Kind::Polar).map_err(|cause| cause.to_string()),
            NR_POLAR => parse_nr(definition, None).map(Kind::Nr),
            other => Err(format!("its family, {other}, is not built in")),
        };
        let refusal = |cause| SimError::Invalid(format!("the run's code {name}: {cause}"));
        Ok(Self { name: name.into(), kind: kind.map_err(refusal)? })
    }

    /// A polar code over GF(2^r), under this name.
    pub fn polar(name: impl Into<String>, code: Code) -> Self {
        Self { name: name.into(), kind: Kind::Polar(code) }
    }

    /// The same code under another name.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The polar code, unless this is a reference code.
    pub fn as_polar(&self) -> Option<&Code> {
        match &self.kind {
            Kind::Polar(code) => Some(code),
            _ => None,
        }
    }

    /// This code's decoder, labelled with the canonical SPEC. One that does not suit the code fails when it is built.
    pub fn decoder(&self, spec: &DecoderSpec) -> Result<DecoderFactory, SimError> {
        let memory = match &self.kind {
            Kind::Polar(code) => spec.memory(code),
            Kind::Nr(code) => spec.memory(code.mother()),
        };
        let (kind, owned) = (self.kind.clone(), spec.clone());
        let factory = DecoderFactory::new(spec.to_string(), move || match &kind {
            Kind::Polar(code) => Ok(owned.build(code)?),
            Kind::Nr(code) => Ok(code.decoder(&owned)?),
        });
        if memory > nb_polar_decode::MEMORY_LIMIT {
            return Err(SimError::Memory { needed: memory, limit: nb_polar_decode::MEMORY_LIMIT, threads: 1 });
        }
        Ok(factory.with_work_unit(spec.work_unit()).with_memory(memory))
    }
}

impl CodeFamily for AnyCode {
    fn family(&self) -> &str {
        match self.kind {
            Kind::Polar(_) => NB_POLAR,
            Kind::Nr(_) => NR_POLAR,
        }
    }

    fn definition(&self) -> String {
        match &self.kind {
            Kind::Polar(code) => code.to_toml(),
            Kind::Nr(code) => format!("n={},k={},crc={}", code.length(), code.k(), code.crc().map_or(0, Crc::bits)),
        }
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn k(&self) -> usize {
        match &self.kind {
            Kind::Polar(code) => code.k(),
            Kind::Nr(code) => code.k(),
        }
    }

    fn length(&self) -> usize {
        match &self.kind {
            Kind::Polar(code) => code.length(),
            Kind::Nr(code) => code.length(),
        }
    }

    fn bits_per_symbol(&self) -> u32 {
        match &self.kind {
            Kind::Polar(code) => code.field().bits(),
            Kind::Nr(_) => 1,
        }
    }

    fn encoder(&self) -> EncodeFn {
        match &self.kind {
            Kind::Polar(code) => {
                let mut encoder = Encoder::new(code);
                Box::new(move |message, codeword| Ok(encoder.encode(message, codeword)?))
            }
            Kind::Nr(code) => {
                let mut encoder = NrEncoder::new(code);
                Box::new(move |message, codeword| Ok(encoder.encode(message, codeword)?))
            }
        }
    }
}

fn open_polar(name: &str) -> Result<Code, SimError> {
    let path = Path::new(name);
    match Code::preset(name) {
        Ok(code) => Ok(code),
        Err(_) if path.exists() || name.contains(['.', '/', '\\']) => Code::load(path).map_err(SimError::invalid),
        Err(cause) => {
            Err(SimError::Invalid(format!("{cause}; nor is it a file or a reference code (5g, 5g-crc16, ldpc)")))
        }
    }
}

/// `n=BITS,k=BITS,crc=BITS`, each optional. `k` defaults to half of `n`.
fn parse_nr(options: &str, mut crc: Option<usize>) -> Result<NrCode, String> {
    let (mut length, mut k) = (None, None);
    for option in options.split(',').filter(|option| !option.trim().is_empty()) {
        let (key, value) = option.split_once('=').unwrap_or((option, ""));
        let slot = match key.trim() {
            "n" | "length" => &mut length,
            "k" => &mut k,
            "crc" => &mut crc,
            other => return Err(format!("unknown option {other:?}; the options are n, k and crc")),
        };
        let bits = value.trim().parse().map_err(|_| format!("{key} takes a number of bits, not {value:?}"))?;
        if slot.replace(bits).is_some() {
            return Err(format!("{key} is given twice"));
        }
    }
    let crc = crc.filter(|&bits| bits > 0).map(|bits| Crc::standard(bits.try_into().unwrap_or(u32::MAX)));
    let length = length.unwrap_or(NrCode::MAX_LENGTH);
    NrCode::new(length, k.unwrap_or(length / 2), crc.transpose().map_err(|cause| cause.to_string())?)
        .map_err(|cause| cause.to_string())
}
