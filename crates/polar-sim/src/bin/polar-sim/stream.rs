//! The loop of `encode` and `decode`: one line out for each frame in.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::failure::Failure;
use crate::frames::{Cause, FrameError, FrameReader, Place, ReadOptions, Shape};
use crate::output::note;

/// A frame and where it stands in the input.
pub struct Numbered<'a> {
    pub values: &'a [f64],
    /// Counted from 1, so it is also the line of the output.
    pub number: u64,
    place: Place,
}

impl std::fmt::Display for Numbered<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.place {
            Place::Line(line) => write!(f, "frame {} (line {line})", self.number),
            _ => write!(f, "frame {}", self.number),
        }
    }
}

/// Has `answer` write a line's text for each frame, and returns the number of frames.
/// The lines before a bad frame are written out all the same.
pub fn answer_each_frame(
    file: Option<&Path>,
    shape: Shape,
    options: &ReadOptions,
    mut answer: impl FnMut(&Numbered<'_>, &mut Vec<u8>) -> Result<(), polar_sim::BoxError>,
) -> Result<u64, Failure> {
    let file = file.filter(|path| *path != Path::new("-"));
    let name = file.map_or("standard input".into(), |path| path.display().to_string());
    let refusal = |error: FrameError| match error.cause {
        Cause::Io(_) => Failure::other(format_args!("{name}: {error}")),
        _ => Failure::usage(format_args!("{name}: {error}")),
    };
    let mut reader = FrameReader::open(file, shape, options).map_err(refusal)?;
    let is_live = reader.is_live();
    let mut output = BufWriter::new(io::stdout().lock());
    let (mut number, mut line) = (0, Vec::new());
    while let Some(frame) = reader.next_frame(|text| note(format_args!("note: {name}: {text}"))).map_err(refusal)? {
        number += 1;
        let frame = Numbered { values: frame.values, number, place: frame.place };
        line.clear();
        answer(&frame, &mut line).map_err(|cause| Failure::usage(format_args!("{name}: {frame}: {cause}")))?;
        line.push(b'\n');
        output.write_all(&line)?;
        if is_live {
            output.flush()?;
        }
    }
    output.flush()?;
    if number == 0 {
        note(format_args!("warning: {name} holds no frames"));
    }
    Ok(number)
}

pub fn write_bits(bits: &[u8], line: &mut Vec<u8>) {
    line.extend(bits.iter().map(|bit| b'0' + bit));
}
