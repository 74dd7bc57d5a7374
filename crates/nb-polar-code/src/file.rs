//! The code file, and the presets that ship as such files.

use std::fmt::{Display, Write};
use std::path::Path;

use fec_files::text;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::code::Code;
use crate::crc::Crc;
use crate::error::CodeError;
use crate::long_lists::LongLists;
use crate::rate_matching::RateMatching;

const FORMAT: u32 = 1;

/// Twice the file of the longest code with all its lists.
const MAX_FILE_BYTES: usize = 64 << 20;
/// The keys whose lists may have an entry for each symbol.
const LONG_LISTS: [&str; 5] = ["info_bits", "multipliers", "shortened", "punctured_bits", "payload_order"];
/// The key that may have a row for each frozen bit.
const LONG_ROWS: &str = "parity";

const PRESETS: [(&str, &str); 9] = [
    ("paper", include_str!("../presets/paper.toml")),
    ("paper-crc16", include_str!("../presets/paper-crc16.toml")),
    ("tuned-sc", include_str!("../presets/tuned-sc.toml")),
    ("tuned-list", include_str!("../presets/tuned-list.toml")),
    ("tuned-128", include_str!("../presets/tuned-128.toml")),
    ("tuned-256", include_str!("../presets/tuned-256.toml")),
    ("tuned-512", include_str!("../presets/tuned-512.toml")),
    ("tuned-1024", include_str!("../presets/tuned-1024.toml")),
    ("fsk-78", include_str!("../presets/fsk-78.toml")),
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
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    bit_reversed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    decoder: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    precoder: Option<String>,
    info_bits: Vec<u8>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    multipliers: Vec<u16>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    shortened: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    punctured_bits: Vec<u8>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    sent_order: Vec<[usize; 2]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    payload_order: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    parity: Vec<Vec<usize>>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a field element, or a list with one for each stage")]
enum Constants {
    One(u16),
    PerStage(Vec<u16>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a CRC such as { bits = 16, polynomial = 0x1021 }")]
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
            bit_reversed: code.is_bit_reversed(),
            decoder: code.decoder().map(str::to_owned),
            precoder: code.precoder().map(str::to_owned),
            parity: code.parity().to_vec(),
            info_bits: code.info_bits().to_vec(),
            multipliers: code.multipliers().unwrap_or_default().to_vec(),
            shortened: code.rate_matching().shortened().to_vec(),
            punctured_bits: code.rate_matching().punctured_bits().to_vec(),
            sent_order: code.rate_matching().sent_order().to_vec(),
            payload_order: code.payload_order().unwrap_or_default().to_vec(),
        }
    }

    fn build_with(mut self, lists: &LongLists<'_>) -> Result<Code, CodeError> {
        let [info_bits, multipliers, shortened, punctured_bits, payload_order] = LONG_LISTS;
        lists.restore(info_bits, &mut self.info_bits)?;
        lists.restore(multipliers, &mut self.multipliers)?;
        lists.restore(shortened, &mut self.shortened)?;
        lists.restore(punctured_bits, &mut self.punctured_bits)?;
        lists.restore(payload_order, &mut self.payload_order)?;
        lists.restore_rows(LONG_ROWS, &mut self.parity);
        self.build()
    }

    fn build(self) -> Result<Code, CodeError> {
        require_format(self.format)?;
        let field = Code::field_for(self.q, self.polynomial)?;
        let crc = |CrcEntry { bits, polynomial }| {
            polynomial.map_or_else(|| Crc::standard(bits), |given| Crc::new(bits, given))
        };
        Code::builder(field, &self.info_bits)
            .alpha(self.alpha.as_slice())
            .beta(self.beta.as_ref().map_or(&[1], Constants::as_slice))
            .multipliers(&self.multipliers)
            .crc(self.crc.map(crc).transpose()?)
            .rate_matching(RateMatching::new(&self.shortened, &self.punctured_bits).with_sent_order(&self.sent_order))
            .systematic(self.systematic)
            .bit_reversed(self.bit_reversed)
            .payload_order(&self.payload_order)
            .parity(&self.parity)
            .precoder(self.precoder.as_deref())
            .decoder(self.decoder.as_deref())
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

/// A list of lists, with as many on each line as fit.
fn rows(key: &str, rows: &[impl AsRef<[usize]>]) -> String {
    const WIDTH: usize = 100;
    let mut lines: Vec<String> = Vec::new();
    for entry in rows.iter().map(|row| format!(" {:?},", row.as_ref())) {
        match lines.last_mut().filter(|line| line.len() + entry.len() <= WIDTH) {
            Some(line) => *line += &entry,
            None => lines.push(format!(" {entry}")),
        }
    }
    if lines.is_empty() { String::new() } else { format!("{key} = [\n{}\n]\n", lines.join("\n")) }
}

/// One line that names the place and the cause, however long the faulty line is.
fn malformed(lists: &LongLists<'_>, error: &toml::de::Error) -> CodeError {
    let source = &lists.rest;
    let cause = text::excerpt(error.message(), 240);
    let cause = cause
        .replace("expected usize", "expected an index from 0")
        .replace("expected u8", "expected a number of bits")
        .replace("expected u16", "expected an element");
    // A missing key is blamed on an empty span at the start.
    let Some(span) = error.span().filter(|span| span.end > 0) else { return CodeError::File(cause) };
    let breaks = source.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
    let quoted = text::excerpt(source.lines().nth(breaks).unwrap_or("").trim(), 60);
    CodeError::File(format!("line {} (`{quoted}`): {cause}", breaks + 1 + lists.lines_cut_before(span.start)))
}

impl Code {
    /// The names of the presets.
    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.into_iter().map(|(name, _)| name)
    }

    /// A code that ships with the crate: `paper`, `paper-crc16`, `tuned-sc` or `tuned-list`; or `tuned-128`,
    /// `tuned-256`, `tuned-512` or `tuned-1024`, which send that many bits at rate 1/2 and name their own decoder;
    /// or `fsk-78`, for 63 symbols of non-coherent 64-FSK.
    pub fn preset(name: &str) -> Result<Self, CodeError> {
        let preset = PRESETS.into_iter().find(|&(known, _)| known == name);
        Self::from_toml(preset.ok_or_else(|| CodeError::UnknownPreset(name.into()))?.1)
    }

    /// Parses the text of a code file.
    pub fn from_toml(text: &str) -> Result<Self, CodeError> {
        Self::from_bytes(text.as_bytes())
    }

    /// Parses a code file in UTF-8 or UTF-16, with any line ends.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, CodeError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        if bytes.len() > MAX_FILE_BYTES {
            return Err(CodeError::File(format!("the file is above the limit of {} MiB", MAX_FILE_BYTES >> 20)));
        }
        let whole = text::decode_any_size(bytes)?;
        let lists = LongLists::cut_from(&whole, &LONG_LISTS, LONG_ROWS)?;
        toml::from_str::<CodeFile>(&lists.rest).map_or_else(
            |error| {
                // A later format may have keys that this one lacks; then the version is the cause to name.
                require_format(toml::from_str(&lists.rest).map_or(FORMAT, |version: Version| version.format))?;
                Err(malformed(&lists, &error))
            },
            |file| file.build_with(&lists),
        )
    }

    /// Reads a code file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, CodeError> {
        Ok(text::load_up_to(path.as_ref(), MAX_FILE_BYTES, Self::from_bytes)?)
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
        if file.bit_reversed {
            text += "bit_reversed = true\n";
        }
        if let Some(spec) = self.decoder() {
            _ = writeln!(text, "decoder = \"{spec}\"");
        }
        if let Some(taps) = self.precoder() {
            _ = writeln!(text, "precoder = \"{taps}\"");
        }
        text + &array("info_bits", &file.info_bits)
            + &array("multipliers", &file.multipliers)
            + &array("shortened", &file.shortened)
            + &array("punctured_bits", &file.punctured_bits)
            + &rows("sent_order", &file.sent_order)
            + &array("payload_order", &file.payload_order)
            + &rows("parity", &file.parity)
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
