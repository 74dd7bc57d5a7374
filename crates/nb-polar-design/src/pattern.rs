//! Ways to cut a code to any length.

use std::fmt;
use std::str::FromStr;

use nb_polar_code::RateMatching;

use crate::error::{DesignError, Result};

/// Which bits are left out. Shortened symbols are always zero; punctured bits are unknown to the decoder.
///
/// Where whole symbols are left out, one more symbol is punctured in part to reach the exact length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pattern {
    /// Shortens the last symbols.
    ShortenTail,
    /// Shortens the last symbols in bit-reversed order.
    ShortenReversed,
    /// Punctures the first symbols.
    PunctureHead,
    /// Punctures the first symbols in bit-reversed order.
    PunctureReversed,
    /// Punctures about as many bits of each symbol. Unless it extends a code, it needs a channel that gives bit LLRs.
    PunctureEven,
    /// Only for an [extension](crate::Designer::extending): sends the whole symbols that a search finds best.
    PunctureSearched,
}

impl Pattern {
    pub(crate) const ALL: [Self; 6] = [
        Self::ShortenTail,
        Self::ShortenReversed,
        Self::PunctureHead,
        Self::PunctureReversed,
        Self::PunctureEven,
        Self::PunctureSearched,
    ];

    /// Cuts `n` symbols of `r` bits to `length` bits. With no code to extend, nothing is searched.
    pub(crate) fn cut(self, n: usize, r: usize, length: usize) -> RateMatching {
        let removed = n * r - length;
        let (symbols, bits) = (removed / r, (removed % r) as u8);
        let is_reversed = matches!(self, Self::ShortenReversed | Self::PunctureReversed);
        let nth = |place: usize| if is_reversed { place.reverse_bits().rotate_left(n.ilog2()) } else { place };
        let (mut shortened, mut punctured) = (Vec::new(), vec![0; n]);
        match self {
            Self::ShortenTail | Self::ShortenReversed => {
                shortened.extend((n - symbols..n).map(nth));
                punctured[0] = bits;
            }
            Self::PunctureHead | Self::PunctureReversed | Self::PunctureSearched => {
                (0..symbols).for_each(|place| punctured[nth(place)] = r as u8);
                punctured[nth(symbols)] = bits;
            }
            Self::PunctureEven => {
                punctured = (0..n).map(|j| (removed / n + usize::from(j < removed % n)) as u8).collect();
            }
        }
        RateMatching::new(&shortened, &punctured)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ShortenTail => "shorten-tail",
            Self::ShortenReversed => "shorten-reversed",
            Self::PunctureHead => "puncture-head",
            Self::PunctureReversed => "puncture-reversed",
            Self::PunctureEven => "puncture-even",
            Self::PunctureSearched => "puncture-searched",
        })
    }
}

impl FromStr for Pattern {
    type Err = DesignError;

    fn from_str(text: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|pattern| pattern.to_string() == text).ok_or_else(|| {
            let names = Self::ALL.map(|pattern| pattern.to_string()).join(", ");
            DesignError::option("pattern", format!("must be one of {names}, not {text:?}"))
        })
    }
}
