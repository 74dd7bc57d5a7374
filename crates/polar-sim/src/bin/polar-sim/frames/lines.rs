//! Lines of text in UTF-8, UTF-16 or a one-byte code page, ended by LF, CRLF or CR.

use std::io::BufRead;

use super::source::Source;
use super::{Cause, FrameError, Place};

#[derive(Clone, Copy)]
enum Encoding {
    /// Digits and separators are the same in UTF-8 and in the code pages, so only titles can come out garbled.
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
}

pub struct Lines {
    source: Source,
    encoding: Encoding,
    limit: usize,
    number: u64,
    /// A line is handed out at its CR, without waiting to see whether an LF follows.
    after_cr: bool,
    ended: bool,
    bytes: Vec<u8>,
    units: Vec<u16>,
}

impl Lines {
    /// `start` is the first bytes of `source`; `limit` is the longest line allowed.
    pub fn new(source: Source, start: &[u8], limit: usize) -> Result<Self, FrameError> {
        let encoding = match start {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err(Cause::Utf32.at(Place::Whole)),
            [0xff, 0xfe, ..] | [b'\t'..=b'~', 0, ..] => Encoding::Utf16(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, b'\t'..=b'~', ..] => Encoding::Utf16(u16::from_be_bytes),
            _ => Encoding::Bytes,
        };
        let (bytes, units) = (Vec::new(), Vec::new());
        Ok(Self { source, encoding, limit, number: 0, after_cr: false, ended: false, bytes, units })
    }

    /// The number of the line read last.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Replaces `line` with the next one; false at the end of the input.
    pub fn read(&mut self, line: &mut String) -> Result<bool, FrameError> {
        line.clear();
        if self.ended {
            return Ok(false);
        }
        let read = match self.encoding {
            Encoding::Bytes => self.read_bytes(line),
            Encoding::Utf16(unit) => self.read_utf16(unit, line),
        };
        read.map_err(|cause| cause.at(Place::Line(self.number + 1)))?;
        let found = !(self.ended && line.is_empty());
        self.number += u64::from(found);
        Ok(found)
    }

    fn read_bytes(&mut self, line: &mut String) -> Result<(), Cause> {
        self.bytes.clear();
        loop {
            let available = self.source.fill_buf().map_err(Cause::Io)?;
            let Some(&first) = available.first() else {
                self.ended = true;
                break;
            };
            if std::mem::take(&mut self.after_cr) && first == b'\n' {
                self.source.consume(1);
                continue;
            }
            let stop = available.iter().position(|&byte| !is_printable(byte.into()));
            let count = stop.unwrap_or(available.len());
            let control = stop.map(|stop| available[stop]);
            self.bytes.extend_from_slice(&available[..count]);
            self.source.consume(count + usize::from(stop.is_some()));
            if self.bytes.len() > self.limit {
                return Err(Cause::LongLine { limit: self.limit });
            }
            if let Some(control) = control {
                self.end_line(control.into())?;
                break;
            }
        }
        line.push_str(&String::from_utf8_lossy(&self.bytes));
        Ok(())
    }

    fn read_utf16(&mut self, unit: fn([u8; 2]) -> u16, line: &mut String) -> Result<(), Cause> {
        self.units.clear();
        loop {
            let Some(first) = self.next_byte()? else {
                self.ended = true;
                break;
            };
            let unit = unit([first, self.next_byte()?.ok_or(Cause::CutCharacter)?]);
            if std::mem::take(&mut self.after_cr) && unit == u16::from(b'\n') {
                continue;
            }
            if !is_printable(unit) {
                self.end_line(unit)?;
                break;
            }
            self.units.push(unit);
            if self.units.len() > self.limit {
                return Err(Cause::LongLine { limit: 2 * self.limit });
            }
        }
        line.extend(char::decode_utf16(self.units.iter().copied()).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)));
        Ok(())
    }

    fn next_byte(&mut self) -> Result<Option<u8>, Cause> {
        let byte = self.source.fill_buf().map_err(Cause::Io)?.first().copied();
        self.source.consume(usize::from(byte.is_some()));
        Ok(byte)
    }

    fn end_line(&mut self, control: u16) -> Result<(), Cause> {
        self.after_cr = control == u16::from(b'\r');
        if self.after_cr || control == u16::from(b'\n') { Ok(()) } else { Err(Cause::Binary) }
    }
}

/// Tabs, form feeds and the end-of-file mark of DOS count as spaces.
fn is_printable(unit: u16) -> bool {
    unit >= 0x20 || matches!(unit, 0x09 | 0x0c | 0x1a)
}
