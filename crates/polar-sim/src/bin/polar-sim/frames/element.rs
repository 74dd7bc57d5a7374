//! The types of number in binary files.

use super::{Cause, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Float,
    Signed,
    Unsigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element {
    kind: Kind,
    pub size: usize,
    big_endian: bool,
}

impl Element {
    pub const F32: Self = Self { kind: Kind::Float, size: 4, big_endian: false };
    pub const F64: Self = Self { size: 8, ..Self::F32 };
    pub const I8: Self = Self { kind: Kind::Signed, size: 1, big_endian: false };
    pub const U8: Self = Self { kind: Kind::Unsigned, ..Self::I8 };

    /// Reads NumPy's name for a type, such as `<f4`.
    pub fn from_numpy(name: &str) -> Option<Self> {
        let &[order, kind, digit] = name.as_bytes() else { return None };
        let kind = match (kind, digit) {
            (b'f', b'2' | b'4' | b'8') => Kind::Float,
            (b'i', b'1' | b'2' | b'4' | b'8') => Kind::Signed,
            (b'u', b'1' | b'2' | b'4' | b'8') | (b'b', b'1') => Kind::Unsigned,
            _ => return None,
        };
        let element = Self { kind, size: usize::from(digit - b'0'), big_endian: order == b'>' };
        matches!((order, digit), (b'<' | b'>', _) | (b'|', b'1')).then_some(element)
    }

    /// Unsigned LLRs are hard bits, or carry an offset that the file does not state.
    pub fn check_fits(self, shape: Shape) -> Result<(), Cause> {
        if self.kind == Kind::Unsigned && matches!(shape, Shape::Llrs(_)) { Err(Cause::Unsigned) } else { Ok(()) }
    }

    /// The value of `size` bytes.
    pub fn value(self, bytes: &[u8]) -> f64 {
        let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        let word = if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
        let unused = 64 - 8 * self.size;
        match (self.kind, self.size) {
            (Kind::Float, 2) => half_precision(word as u16),
            (Kind::Float, 4) => f32::from_bits(word as u32).into(),
            (Kind::Float, _) => f64::from_bits(word),
            (Kind::Signed, _) => ((word << unused) as i64 >> unused) as f64,
            (Kind::Unsigned, _) => word as f64,
        }
    }
}

fn half_precision(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff) / 1024.0;
    let magnitude = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction / 16384.0,
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 0 { magnitude } else { -magnitude }
}
