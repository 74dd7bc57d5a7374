//! The code file, and the presets that ship as such files.

use std::fmt::{Display, Write};
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Code, CodeError, Crc, Field, RateMatching};

const FORMAT: u32 = 1;

/// Several times the file of the longest code.
const MAX_FILE_BYTES: u64 = 16 << 20;

const PRESETS: [(&str, &str); 4] = [
    ("paper", include_str!("../presets/paper.toml")),
    ("paper-crc16", include_str!("../presets/paper-crc16.toml")),
    ("tuned-sc", include_str!("../presets/tuned-sc.toml")),
    ("tuned-list", include_str!("../presets/tuned-list.toml")),
];

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CodeFile {
    format: u32,
    q: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    polynomial: Option<u32>,
    alpha: Constants,
    #[serde(skip_serializing_if = "Option::is_none")]
    beta: Option<Constants>,
    #[serde(skip_serializing_if = "Option::is_none")]
    crc: Option<CrcEntry>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    systematic: bool,
    info_bits: Vec<u8>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    multipliers: Vec<u16>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    shortened: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    punctured_bits: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a field element, or a list with one for each stage")]
enum Constants {
    One(u16),
    PerStage(Vec<u16>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CrcEntry {
    bits: u32,
    polynomial: Option<u64>,
}

impl Constants {
    fn of(stages: &[u16]) -> Self {
        let first = stages.first().copied().unwrap_or(1);
        if stages.iter().all(|&constant| constant == first) {
            Self::One(first)
        } else {
            Self::PerStage(stages.to_vec())
        }
    }

    fn as_slice(&self) -> &[u16] {
        match self {
            Self::One(constant) => std::slice::from_ref(constant),
            Self::PerStage(constants) => constants,
        }
    }
}

impl Display for Constants {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::One(constant) => write!(f, "{constant}"),
            Self::PerStage(constants) => write!(f, "{constants:?}"),
        }
    }
}

fn require_format(format: u32) -> Result<(), CodeError> {
    crate::error::require(format == FORMAT, "format", || format!("this release reads format {FORMAT}, not {format}"))
}

impl CodeFile {
    fn of(code: &Code) -> Self {
        Self {
            format: FORMAT,
            q: code.field().order(),
            polynomial: Some(code.field().polynomial()),
            alpha: Constants::of(code.alpha()),
            beta: Some(Constants::of(code.beta())),
            crc: code.crc().map(|crc| CrcEntry { bits: crc.bits(), polynomial: Some(crc.polynomial()) }),
            systematic: code.is_systematic(),
            info_bits: code.info_bits().to_vec(),
            multipliers: code.multipliers().unwrap_or_default().to_vec(),
            shortened: code.rate_matching().shortened().to_vec(),
            punctured_bits: code.rate_matching().punctured_bits().to_vec(),
        }
    }

    fn build(self) -> Result<Code, CodeError> {
        require_format(self.format)?;
        let field =
            self.polynomial.map_or_else(|| Field::new(self.q), |given| Field::with_polynomial(self.q, given))?;
        let crc = |CrcEntry { bits, polynomial }| {
            polynomial.map_or_else(|| Crc::standard(bits), |given| Crc::new(bits, given))
        };
        Code::builder(field, &self.info_bits)
            .alpha(self.alpha.as_slice())
            .beta(self.beta.as_ref().map_or(&[1], Constants::as_slice))
            .multipliers(&self.multipliers)
            .crc(self.crc.map(crc).transpose()?)
            .rate_matching(RateMatching::new(&self.shortened, &self.punctured_bits))
            .systematic(self.systematic)
            .build()
    }
}

fn array<T: Display>(key: &str, values: &[T]) -> String {
    if values.is_empty() {
        return String::new();
    }
    let line = |values: &[T]| values.iter().fold(" ".to_owned(), |line, value| format!("{line} {value},")) + "\n";
    format!("{key} = [\n{}]\n", values.chunks(16).map(line).collect::<String>())
}

/// UTF-8, or UTF-16 as Windows saves it. Other encodings can differ only in comments.
fn decode_text(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    }
}

impl Code {
    /// The names of the presets.
    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.into_iter().map(|(name, _)| name)
    }

    /// A code that ships with the crate: `paper`, `paper-crc16`, `tuned-sc` or `tuned-list`.
    pub fn preset(name: &str) -> Result<Self, CodeError> {
        let preset = PRESETS.into_iter().find(|&(known, _)| known == name);
        Self::from_toml(preset.ok_or_else(|| CodeError::UnknownPreset(name.into()))?.1)
    }

    /// Parses the text of a code file.
    pub fn from_toml(text: &str) -> Result<Self, CodeError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let text = text.trim_start_matches('\u{feff}');
        let malformed = |error: toml::de::Error| CodeError::File(error.to_string().trim_end().into());
        // A later format may have keys that this one lacks; then the version is the cause to name.
        require_format(toml::from_str::<Version>(text).map_err(malformed)?.format)?;
        toml::from_str::<CodeFile>(text).map_err(malformed)?.build()
    }

    /// Parses a code file in UTF-8 or UTF-16.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, CodeError> {
        Self::from_toml(&decode_text(bytes))
    }

    /// Reads a code file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, CodeError> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        let failed = |cause: &dyn Display| CodeError::File(format!("{}: {cause}", path.display()));
        let file = std::fs::File::open(path).map_err(|error| failed(&error))?;
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|error| failed(&error))?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(failed(&format_args!("a code file has at most {} MiB", MAX_FILE_BYTES >> 20)));
        }
        Self::from_bytes(&bytes).map_err(|error| failed(&error))
    }

    /// The text of this code's file.
    pub fn to_toml(&self) -> String {
        let (file, polynomial, beta) = (CodeFile::of(self), self.field().polynomial(), Constants::of(self.beta()));
        let mut text = format!(
            "format = {FORMAT}\nq = {}\npolynomial = {polynomial}\nalpha = {}\nbeta = {beta}\n",
            file.q, file.alpha
        );
        if let Some(crc) = self.crc() {
            _ = writeln!(text, "crc = {{ bits = {}, polynomial = {:#x} }}", crc.bits(), crc.polynomial());
        }
        if file.systematic {
            text += "systematic = true\n";
        }
        text + &array("info_bits", &file.info_bits)
            + &array("multipliers", &file.multipliers)
            + &array("shortened", &file.shortened)
            + &array("punctured_bits", &file.punctured_bits)
    }
}

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        CodeFile::of(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        CodeFile::deserialize(deserializer)?.build().map_err(serde::de::Error::custom)
    }
}
