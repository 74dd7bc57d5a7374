//! Numbers as programs and spreadsheets spell them, with one decimal mark to a file.

use super::error::excerpt;
use super::options::Mark;
use super::{Cause, FrameError, Place};

/// The value of a cell, whichever its decimal mark.
pub fn parse(cell: &str) -> Option<f64> {
    if let Ok(value) = cell.parse() {
        return Some(value);
    }
    let plain: String = cell
        .chars()
        .map(|c| match c {
            ',' => '.',
            '\u{2212}' => '-',
            // Fortran's exponent.
            'D' | 'd' => 'e',
            c => c,
        })
        .collect();
    let sign = if plain.starts_with('-') { -1.0 } else { 1.0 };
    // Microsoft's C library writes 1.#INF00 and -1.#IND00.
    match plain.strip_prefix(['+', '-']).unwrap_or(&plain).trim_end_matches('0') {
        "∞" | "1.#INF" => Some(sign * f64::INFINITY),
        "1.#QNAN" | "1.#INe" => Some(f64::NAN),
        _ => plain.parse().ok(),
    }
}

/// The value of a cell that spells out a bit as `True` or `FALSE`.
pub fn parse_truth(cell: &str) -> Option<f64> {
    [("false", 0.0), ("true", 1.0)].iter().find(|(word, _)| cell.eq_ignore_ascii_case(word)).map(|&(_, bit)| bit)
}

pub fn is_bit_string(cell: &str) -> bool {
    !cell.is_empty() && cell.bytes().all(|byte| matches!(byte, b'0' | b'1'))
}

/// What the values so far tell about the file's decimal mark.
pub struct MarkEvidence {
    mark: Option<Mark>,
    /// The first value like `1,234`, which proves nothing.
    doubt: Option<(u64, String)>,
}

impl MarkEvidence {
    pub fn new(mark: Option<Mark>) -> Self {
        Self { mark, doubt: None }
    }

    pub fn mark(&self) -> Option<Mark> {
        self.mark
    }

    /// Takes in a cell that `parse` has accepted.
    pub fn observe(&mut self, cell: &str, line: u64) -> Result<(), Cause> {
        let seen = match cell.bytes().find(|byte| matches!(byte, b'.' | b',')) {
            Some(b'.') => Mark::Point,
            Some(_) => Mark::Comma,
            None => return Ok(()),
        };
        if self.mark.is_none() && could_be_thousands(cell) {
            self.doubt.get_or_insert_with(|| (line, excerpt(cell)));
            return Ok(());
        }
        if *self.mark.get_or_insert(seen) != seen || (seen == Mark::Point && self.doubt.is_some()) {
            return Err(Cause::MixedMarks { text: excerpt(cell) });
        }
        Ok(())
    }

    /// Fails if a frame would rest on a guess.
    pub fn settle(&mut self) -> Result<(), FrameError> {
        match self.doubt.take() {
            Some((line, text)) if self.mark.is_none() => Err(Cause::DecimalOrThousands { text }.at(Place::Line(line))),
            _ => Ok(()),
        }
    }
}

fn could_be_thousands(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '\u{2212}']).split_once(',').is_some_and(|(high, low)| {
        (1..=3).contains(&high.len())
            && !high.starts_with('0')
            && low.len() == 3
            && low.bytes().all(|byte| byte.is_ascii_digit())
    })
}
