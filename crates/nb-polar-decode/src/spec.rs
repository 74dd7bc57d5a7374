//! The text form of a decoder, such as `scl:list=8,delta1=1e-6`.

use std::fmt;
use std::str::FromStr;

use crate::SpecError;

const MAX_LIST: usize = 1 << 20;
const MAX_FLIPS: usize = 1_000_000;
const MAX_ITERATIONS: usize = 1_000_000;

/// A decoding algorithm with its parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Algorithm {
    /// `sc`: successive cancellation.
    Sc,
    /// `scf`: SC-flip.
    #[non_exhaustive]
    Flip {
        /// The most attempts after the first pass.
        flips: usize,
    },
    /// `sco`: SC with a genie that corrects the first wrong symbol.
    Oracle,
    /// `scl`: successive cancellation with a list.
    #[non_exhaustive]
    List {
        /// The most paths.
        list: usize,
        /// A path goes if it is less likely than this share of the best.
        delta1: f64,
        /// A path goes, with all after it, if it is less likely than this share of the one before.
        delta2: f64,
        /// Start with one path, and double the list only while the CRC fails.
        adaptive: bool,
    },
    /// `bp`: belief propagation.
    #[non_exhaustive]
    Bp {
        /// The most iterations.
        iterations: usize,
    },
}

/// Names a decoder, and builds it for any code. It is parsed from, and prints as, the text that the crate's front
/// page describes.
#[derive(Clone, Debug, PartialEq)]
pub struct DecoderSpec {
    algorithm: Algorithm,
    exact: bool,
}

impl DecoderSpec {
    /// The algorithm and its parameters.
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// Whether this is the paper's algorithm in `f64`, with no shortcuts.
    pub fn is_exact(&self) -> bool {
        self.exact
    }

    /// Whether the decoder must be given the sent message.
    pub fn needs_genie(&self) -> bool {
        self.algorithm == Algorithm::Oracle
    }

    /// What [`Outcome::work`](crate::Outcome::work) counts.
    pub fn work_unit(&self) -> &'static str {
        match self.algorithm {
            Algorithm::Sc | Algorithm::Flip { .. } | Algorithm::Oracle => "passes",
            Algorithm::List { .. } => "nodes",
            Algorithm::Bp { .. } => "iterations",
        }
    }
}

/// The `key=value` pairs of a spec, taken one by one so that any left over can be named.
struct Options<'a> {
    pairs: Vec<(&'a str, &'a str)>,
    known: Vec<&'static str>,
}

impl<'a> Options<'a> {
    fn split(text: &'a str) -> Result<Self, SpecError> {
        let mut pairs: Vec<(&str, &str)> = Vec::new();
        for pair in text.split(',').map(str::trim).filter(|pair| !pair.is_empty()) {
            let (key, value) = pair.split_once('=').ok_or_else(|| SpecError::NotAnOption(pair.into()))?;
            if pairs.iter().any(|&(earlier, _)| earlier == key.trim()) {
                return Err(SpecError::RepeatedOption(key.trim().into()));
            }
            pairs.push((key.trim(), value.trim()));
        }
        Ok(Self { pairs, known: Vec::new() })
    }

    fn take<T: FromStr>(
        &mut self,
        key: &'static str,
        default: T,
        expected: &str,
        allowed: impl Fn(&T) -> bool,
    ) -> Result<T, SpecError> {
        self.known.push(key);
        let Some(index) = self.pairs.iter().position(|&(found, _)| found == key) else { return Ok(default) };
        let (_, value) = self.pairs.remove(index);
        let bad = || SpecError::BadValue { key, value: value.into(), expected: expected.into() };
        value.parse().ok().filter(allowed).ok_or_else(bad)
    }

    fn count(&mut self, key: &'static str, default: usize, least: usize, most: usize) -> Result<usize, SpecError> {
        self.take(key, default, &format!("a whole number from {least} to {most}"), |n| (least..=most).contains(n))
    }

    fn share(&mut self, key: &'static str) -> Result<f64, SpecError> {
        self.take(key, 0.0, "a number from 0 to 1", |share| (0.0..=1.0).contains(share))
    }

    fn flag(&mut self, key: &'static str) -> Result<bool, SpecError> {
        self.take(key, false, "true or false", |_| true)
    }
}

impl FromStr for DecoderSpec {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let (name, options) = text.split_once(':').unwrap_or((text, ""));
        let mut options = Options::split(options)?;
        let algorithm = match name.trim().to_ascii_lowercase().as_str() {
            "sc" => Algorithm::Sc,
            "scf" => Algorithm::Flip { flips: options.count("flips", 50, 0, MAX_FLIPS)? },
            "sco" => Algorithm::Oracle,
            "scl" => Algorithm::List {
                list: options.count("list", 8, 1, MAX_LIST)?,
                delta1: options.share("delta1")?,
                delta2: options.share("delta2")?,
                adaptive: options.flag("adaptive")?,
            },
            "bp" => Algorithm::Bp { iterations: options.count("iterations", 20, 1, MAX_ITERATIONS)? },
            _ => return Err(SpecError::UnknownDecoder(name.trim().into())),
        };
        let exact = options.flag("exact")?;
        match options.pairs.first() {
            Some(&(key, _)) => Err(SpecError::UnknownOption { key: key.into(), known: options.known.join(", ") }),
            None => Ok(Self { algorithm, exact }),
        }
    }
}

impl fmt::Display for DecoderSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = match self.algorithm {
            Algorithm::Sc => "sc".into(),
            Algorithm::Flip { flips } => format!("scf:flips={flips}"),
            Algorithm::Oracle => "sco".into(),
            Algorithm::List { list, delta1, delta2, adaptive } => {
                let share = |key, delta: f64| if delta > 0.0 { format!(",{key}={delta:e}") } else { String::new() };
                let adaptive = if adaptive { ",adaptive=true" } else { "" };
                format!("scl:list={list}{}{}{adaptive}", share("delta1", delta1), share("delta2", delta2))
            }
            Algorithm::Bp { iterations } => format!("bp:iterations={iterations}"),
        };
        if self.exact {
            text += if text.contains(':') { ",exact=true" } else { ":exact=true" };
        }
        f.pad(&text)
    }
}
