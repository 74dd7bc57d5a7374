//! Where and why an input was refused.

use std::{fmt, io};

use thiserror::Error;

use super::Shape;

/// A place in the input, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Whole,
    Line(u64),
    Frame(u64),
}

#[derive(Debug)]
pub struct FrameError {
    pub place: Place,
    pub cause: Cause,
}

impl fmt::Display for FrameError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Place::Whole => write!(f, "{}", self.cause),
            Place::Line(line) => write!(f, "line {line}: {}", self.cause),
            Place::Frame(frame) => write!(f, "frame {frame}: {}", self.cause),
        }
    }
}

impl std::error::Error for FrameError {}

impl From<io::Error> for FrameError {
    fn from(error: io::Error) -> Self {
        Cause::Io(error).at(Place::Whole)
    }
}

#[derive(Debug, Error)]
pub enum Cause {
    #[error("cannot open it: {0}")]
    Open(io::Error),
    #[error("cannot read it: {0}")]
    Io(io::Error),
    #[error("this is {0}; save the frames as text, CSV or .npy")]
    Foreign(&'static str),
    #[error("this is binary data, not text; for raw numbers give --input-format f32, f64, i8 or u8")]
    Binary,
    #[error("this is text, not raw numbers; give --input-format text")]
    TextAsRaw,
    #[error("--skip-lines and --skip-columns apply to text only")]
    SkipInBinary,
    #[error("this is UTF-32; save it as UTF-8 or UTF-16")]
    Utf32,
    #[error("the UTF-16 text ends in the middle of a character")]
    CutCharacter,
    #[error("the line is longer than the limit of {limit} bytes")]
    LongLine { limit: usize },
    #[error("a quotation mark is not closed")]
    OpenQuote,
    #[error("value {position} is missing: its cell is empty")]
    EmptyCell { position: usize },
    #[error("value {position} is NaN")]
    NotANumber { position: usize },
    #[error("value {position}, {text:?}, is not a number{hint}")]
    Unreadable { position: usize, text: String, hint: &'static str },
    #[error("value {position}, {text:?}, is not a bit (0 or 1)")]
    NotABit { position: usize, text: String },
    #[error("the groups of digits differ in length, so they may be numbers rather than bits")]
    UnevenGroups,
    #[error("this is a string of bits, not soft values; a sure 0 has a large positive LLR, a sure 1 a negative one")]
    HardBits,
    #[error(
        "{text:?} and an earlier value differ in their decimal mark, or it is not the one of --decimal; \
         thousands separators are not read"
    )]
    MixedMarks { text: String },
    #[error(
        "the comma in {text:?} may be a decimal mark or a thousands separator; \
         give --decimal comma, or save the numbers without thousands separators"
    )]
    DecimalOrThousands { text: String },
    #[error("a comma in {text:?} may be a decimal mark or separate values; give --decimal comma or --decimal point")]
    DecimalOrSeparator { text: String },
    #[error("line {line} may be column numbers; give --skip-lines {line} if it is, or else --no-header")]
    CountingRow { line: u64 },
    #[error("the columns are numbered out of order; sort them, or give --skip-lines {line} to take them as they stand")]
    ShuffledColumns { line: u64 },
    #[error("wrong length: expected {shape}, found {found}{hint}")]
    WrongLength { shape: Shape, found: usize, hint: &'static str },
    #[error("wrong length: expected {expected} as on the lines before, found {found} values")]
    Ragged { expected: usize, found: usize },
    #[error(
        "wrong length: the column goes on after one frame of {shape}; \
         give --layout flat if it holds several, or --skip-lines if it starts with a column number"
    )]
    LongColumn { shape: Shape },
    #[error("wrong length: expected {shape}, but the input ends after {found}")]
    CutFrame { shape: Shape, found: usize },
    #[error("expected {shape}, found only words, such as {text:?}")]
    OnlyTitles { shape: Shape, text: String },
    #[error("not a valid .npy file: {0}")]
    BadNpy(&'static str),
    #[error("the array has type {0:?}; only real floats of up to 64 bits, integers and booleans are read")]
    NpyType(String),
    #[error("unsigned or boolean values cannot be LLRs, which have a sign")]
    Unsigned,
    #[error("wrong length: expected {shape} along the last axis, but the array's shape is {axes:?}{hint}")]
    NpyShape { shape: Shape, axes: Vec<u64>, hint: &'static str },
}

impl Cause {
    pub fn at(self, place: Place) -> FrameError {
        FrameError { place, cause: self }
    }
}

/// The start of a text, short enough for a message.
pub fn excerpt(text: &str) -> String {
    const SHOWN: usize = 40;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
