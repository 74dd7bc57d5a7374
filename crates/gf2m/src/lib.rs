#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;

use alloc::{sync::Arc, vec};
use core::{fmt, hash};

use thiserror::Error;

/// The default polynomial for r = 1, 2, …; those for r = 2 to 8 are Table I of Yuan and Steiner.
const DEFAULT_POLYNOMIALS: [u32; 16] =
    [3, 7, 11, 19, 37, 67, 137, 285, 529, 1033, 2053, 4179, 8219, 17475, 32771, 69643];

/// The field GF(q), q = 2^r. Clones share their tables.
///
/// An element is a `u16` whose bit i is the coefficient of x^i. Addition and subtraction are both `^`.
/// Every method ignores an argument's bits from r up.
#[derive(Clone)]
pub struct Field {
    /// q − 1: the mask of an element's bits, and the order of the multiplicative group.
    largest: u16,
    polynomial: u32,
    /// Zero has the stand-in 2(q − 1), so that any sum with it lands in the zero tail of `powers`.
    logs: Arc<[u32]>,
    /// Two periods of x^i, then zeros: a product needs neither a branch nor a remainder.
    powers: Arc<[u16]>,
}

/// Why a field could not be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum FieldError {
    /// The number of elements is not supported.
    #[error("q = {q} is not a power of two from 2 to 65536")]
    Order {
        /// The number of elements asked for.
        q: usize,
    },
    /// The polynomial's degree is not r.
    #[error("polynomial {polynomial} has the wrong degree for GF({q}): it must lie between {q} and {}", 2 * q)]
    Degree {
        /// The number of elements.
        q: usize,
        /// The polynomial given.
        polynomial: u32,
    },
    /// The powers of x do not reach every non-zero element.
    #[error("polynomial {polynomial} is not primitive, so x does not generate GF({q})")]
    NotPrimitive {
        /// The number of elements.
        q: usize,
        /// The polynomial given.
        polynomial: u32,
    },
}

fn bits_of(q: usize) -> Result<usize, FieldError> {
    if q.is_power_of_two() && (2..=1 << 16).contains(&q) {
        Ok(q.ilog2() as usize)
    } else {
        Err(FieldError::Order { q })
    }
}

impl Field {
    /// GF(`q`) with its default polynomial.
    pub fn new(q: usize) -> Result<Self, FieldError> {
        Self::with_polynomial(q, DEFAULT_POLYNOMIALS[bits_of(q)? - 1])
    }

    /// GF(`q`) modulo a primitive `polynomial`, leading term included: x⁸ + x⁴ + x³ + x² + 1 is 285.
    pub fn with_polynomial(q: usize, polynomial: u32) -> Result<Self, FieldError> {
        let bits = bits_of(q)?;
        if polynomial >> bits != 1 {
            return Err(FieldError::Degree { q, polynomial });
        }
        let period = q - 1;
        let mut logs = vec![2 * period as u32; q];
        let mut powers = vec![0; 4 * period + 1];
        let mut power = 1;
        for i in 0..period {
            logs[power as usize] = i as u32;
            powers[i] = power as u16;
            powers[i + period] = power as u16;
            power <<= 1;
            if power >> bits != 0 {
                power ^= polynomial;
            }
            if (power == 1) != (i + 1 == period) {
                return Err(FieldError::NotPrimitive { q, polynomial });
            }
        }
        Ok(Self { largest: period as u16, polynomial, logs: logs.into(), powers: powers.into() })
    }

    /// q, the number of elements.
    #[inline]
    pub fn order(&self) -> usize {
        usize::from(self.largest) + 1
    }

    /// r, the number of bits in an element.
    #[inline]
    pub fn bits(&self) -> u32 {
        self.largest.trailing_ones()
    }

    /// The primitive polynomial, leading term included.
    #[inline]
    pub fn polynomial(&self) -> u32 {
        self.polynomial
    }

    /// The product a·b.
    #[inline]
    pub fn mul(&self, a: u16, b: u16) -> u16 {
        self.powers[self.log_or_stand_in(a) + self.log_or_stand_in(b)]
    }

    /// 1/a, or `None` for zero.
    #[inline]
    pub fn inv(&self, a: u16) -> Option<u16> {
        self.div(1, a)
    }

    /// a/b, or `None` if b is zero.
    #[inline]
    pub fn div(&self, a: u16, b: u16) -> Option<u16> {
        Some(self.powers[self.log_or_stand_in(a) + usize::from(self.largest) - self.log(b)?])
    }

    /// x^i, for any i.
    #[inline]
    pub fn exp(&self, i: usize) -> u16 {
        self.powers[i % usize::from(self.largest)]
    }

    /// The i below q − 1 with x^i = a, or `None` for zero.
    #[inline]
    pub fn log(&self, a: u16) -> Option<usize> {
        (a & self.largest != 0).then(|| self.log_or_stand_in(a))
    }

    #[inline]
    fn log_or_stand_in(&self, a: u16) -> usize {
        self.logs[usize::from(a & self.largest)] as usize
    }
}

// The polynomial's degree gives q, so it alone identifies the field.
impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.polynomial == other.polynomial
    }
}

impl Eq for Field {}

impl hash::Hash for Field {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.polynomial.hash(state);
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Field").field("q", &self.order()).field("polynomial", &self.polynomial).finish()
    }
}
