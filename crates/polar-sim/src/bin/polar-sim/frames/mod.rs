//! Reads frames of bits or soft values from the files that users have, in constant memory.
//!
//! A file either gives the numbers that its writer meant, or an error that names the place and the cause.

mod cells;
mod element;
mod error;
mod lines;
mod npy;
mod number;
mod options;
mod raw;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod title;

use std::fs::File;
use std::io;
use std::path::Path;

use element::Element;
pub use error::{Cause, FrameError, Place};
use npy::NpyFrames;
pub use number::parse as parse_number;
pub use options::ReadOptions;
use options::{Format, Layout};
use raw::RawFrames;
use source::Source;
use text::TextFrames;

/// What one frame consists of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// This many zeros and ones.
    Bits(usize),
    /// This many LLRs.
    Llrs(usize),
    /// `q` values for each symbol.
    Symbols { count: usize, q: usize },
}

impl Shape {
    /// The number of values in a frame.
    pub fn width(self) -> usize {
        match self {
            Self::Bits(width) | Self::Llrs(width) => width,
            Self::Symbols { count, q } => count * q,
        }
    }

    fn is_bits(self) -> bool {
        matches!(self, Self::Bits(_))
    }
}

impl std::fmt::Display for Shape {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Bits(width) => write!(f, "{width} bits"),
            Self::Llrs(width) => write!(f, "{width} LLRs"),
            Self::Symbols { count, q } => write!(f, "{} values ({count} symbols of {q})", self.width()),
        }
    }
}

/// One file format's reader.
trait Frames {
    /// Appends the next frame to the empty `values` and tells where it starts; `None` at the end of the input.
    fn read(&mut self, values: &mut Vec<f64>) -> Result<Option<Place>, FrameError>;

    /// What the reader has assumed since the last call, and the user should know.
    fn take_notes(&mut self) -> Vec<String> {
        Vec::new()
    }
}

/// A frame of the right length with no NaN in it.
pub struct Frame<'a> {
    pub values: &'a [f64],
    pub place: Place,
}

/// A stream of frames.
pub struct FrameReader {
    frames: Box<dyn Frames>,
    shape: Shape,
    values: Vec<f64>,
    is_live: bool,
}

impl FrameReader {
    /// Opens a file, or standard input if there is none.
    pub fn open(path: Option<&Path>, shape: Shape, options: &ReadOptions) -> Result<Self, FrameError> {
        let Some(path) = path else {
            return Self::new(Source::stream(io::stdin()), shape, options);
        };
        let source = File::open(path).and_then(Source::file).map_err(|error| Cause::Open(error).at(Place::Whole))?;
        let input_format = options.input_format.or_else(|| Format::of_raw_extension(path));
        Self::new(source, shape, &ReadOptions { input_format, ..options.clone() })
    }

    fn new(mut source: Source, shape: Shape, options: &ReadOptions) -> Result<Self, FrameError> {
        let is_live = !source.is_file();
        let start = source.peek_start()?;
        let format = if start.starts_with(npy::MAGIC) {
            Format::Npy
        } else if let Some(kind) = foreign_format(&start) {
            return Err(Cause::Foreign(kind).at(Place::Whole));
        } else {
            options.input_format.unwrap_or(Format::Text)
        };
        if format != Format::Text && (options.skip_lines > 0 || options.skip_columns > 0) {
            return Err(Cause::SkipInBinary.at(Place::Whole));
        }
        let frames: Box<dyn Frames> = match format {
            Format::Text => Box::new(TextFrames::new(source, &start, shape, options)?),
            Format::Npy => Box::new(NpyFrames::new(source, shape, options.layout == Layout::Flat)),
            Format::F32 => Box::new(RawFrames::new(source, shape, Element::F32)?),
            Format::F64 => Box::new(RawFrames::new(source, shape, Element::F64)?),
            Format::I8 => Box::new(RawFrames::new(source, shape, Element::I8)?),
            Format::U8 => Box::new(RawFrames::new(source, shape, Element::U8)?),
        };
        Ok(Self { frames, shape, values: Vec::new(), is_live })
    }

    /// Whether someone may be waiting for each answer before sending the next frame.
    pub fn is_live(&self) -> bool {
        self.is_live
    }

    /// The next frame. Lines that were skipped as titles are told to `note`.
    pub fn next_frame(&mut self, note: impl FnMut(String)) -> Result<Option<Frame<'_>>, FrameError> {
        self.values.clear();
        let read = self.frames.read(&mut self.values);
        self.frames.take_notes().into_iter().for_each(note);
        let Some(place) = read? else { return Ok(None) };
        for (index, &value) in self.values.iter().enumerate() {
            if value.is_nan() {
                return Err(Cause::NotANumber { position: index + 1 }.at(place));
            }
            if self.shape.is_bits() && value != 0.0 && value != 1.0 {
                return Err(Cause::NotABit { position: index + 1, text: value.to_string() }.at(place));
            }
        }
        Ok(Some(Frame { values: &self.values, place }))
    }
}

/// Names the containers that people try by mistake.
fn foreign_format(start: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 6] = [
        (b"PK\x03\x04", "a zip archive (.npz, .xlsx or .ods)"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "an Excel workbook"),
        (b"MATLAB 5.0 MAT", "a MAT-file"),
        (b"MATLAB 7.3 MAT", "a MAT-file"),
        (b"\x89HDF", "an HDF5 file"),
        (b"\x1f\x8b\x08", "compressed with gzip"),
    ];
    SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)).map(|&(_, kind)| kind)
}
