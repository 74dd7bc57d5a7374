use std::fmt;
use std::sync::Arc;

use nb_polar_decode::Algorithm;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::elimination::{Step, eliminate};
use crate::error::require;
use crate::graph::Graph;
use crate::{Decoder, DecoderSpec, Field, LdpcDecoder, LdpcError, coefficients};

/// A row of the parity-check matrix: its columns in order, each with its nonzero coefficient.
pub(crate) type Check = Vec<(usize, u16)>;

/// Σ h·c over the terms of a check.
pub(crate) fn syndrome(field: &Field, check: &[(usize, u16)], symbols: &[u16]) -> u16 {
    check.iter().fold(0, |sum, &(column, coefficient)| sum ^ field.mul(coefficient, symbols[column]))
}

/// An LDPC code over GF(2^r) with the default polynomial: an immutable value that is cheap to clone.
#[derive(Clone)]
pub struct LdpcCode(Arc<Parts>);

struct Parts {
    field: Field,
    n: usize,
    checks: Vec<Check>,
    steps: Vec<Step>,
    message_symbols: Vec<usize>,
}

impl LdpcCode {
    /// The most symbols, and the most checks.
    pub const MAX_SYMBOLS: usize = 8192;
    /// The largest field.
    pub const MAX_ORDER: usize = 4096;
    /// The most checks on one symbol.
    pub const MAX_COLUMN_DEGREE: usize = 12;

    /// The reference of the paper's Fig. 4: `regular(256, 128)`, which sends 512 message bits as 1024.
    pub fn reference() -> Self {
        Self::from_text(include_str!("reference.txt")).expect("a test reads the built-in matrix")
    }

    /// Constructs a (2,4)-regular code of `n` symbols over GF(`q`). The same sizes always give the same code.
    ///
    /// `n` is even and at least 10. The rate is 1/2, or a little more if a check depends on the others.
    pub fn regular(q: usize, n: usize) -> Result<Self, LdpcError> {
        let field = Self::field_of(q)?;
        require(n.is_multiple_of(2) && (10..=Self::MAX_SYMBOLS).contains(&n), || {
            format!("a (2,4)-regular code has an even number of symbols from 10 to {}, not {n}", Self::MAX_SYMBOLS)
        })?;
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let graph = Graph::of_high_girth(n / 2, &mut rng);
        let checks = coefficients::choose(&field, &graph, &mut rng);
        Self::new(field, n, checks)
    }

    pub(crate) fn field_of(q: usize) -> Result<Field, LdpcError> {
        require(q <= Self::MAX_ORDER, || format!("q = {q} is above the limit of {}", Self::MAX_ORDER))?;
        Ok(Field::new(q)?)
    }

    pub(crate) fn new(field: Field, n: usize, mut checks: Vec<Check>) -> Result<Self, LdpcError> {
        checks.iter_mut().for_each(|check| check.sort_unstable());
        let steps = eliminate(&field, &checks)?;
        let mut is_message = vec![true; n];
        steps.iter().for_each(|step| is_message[step.symbol] = false);
        let message_symbols: Vec<usize> = (0..n).filter(|&symbol| is_message[symbol]).collect();
        require(!message_symbols.is_empty(), || format!("the checks fix all {n} symbols and leave no message"))?;
        Ok(Self(Arc::new(Parts { field, n, checks, steps, message_symbols })))
    }

    /// The field of the symbols.
    pub fn field(&self) -> &Field {
        &self.0.field
    }

    /// The number of symbols.
    pub fn n(&self) -> usize {
        self.0.n
    }

    /// The number of message bits.
    pub fn k(&self) -> usize {
        self.message_symbols().len() * self.field().bits() as usize
    }

    /// The number of sent bits.
    pub fn length(&self) -> usize {
        self.n() * self.field().bits() as usize
    }

    /// The rows of the parity-check matrix, as pairs of a column from 0 and its coefficient.
    pub fn checks(&self) -> impl ExactSizeIterator<Item = &[(usize, u16)]> {
        self.0.checks.iter().map(Vec::as_slice)
    }

    /// The code symbols that hold the message, in order. The encoder is systematic.
    pub fn message_symbols(&self) -> &[usize] {
        &self.0.message_symbols
    }

    pub(crate) fn steps(&self) -> &[Step] {
        &self.0.steps
    }

    /// The decoder that `spec` names, which must be `bp`.
    pub fn decoder(&self, spec: &DecoderSpec) -> Result<Box<dyn Decoder>, LdpcError> {
        match spec.algorithm() {
            Algorithm::Bp { iterations, .. } if !spec.is_exact() => Ok(Box::new(LdpcDecoder::new(self, iterations)?)),
            _ => Err(LdpcError::UnsupportedDecoder(spec.to_string())),
        }
    }
}

impl PartialEq for LdpcCode {
    fn eq(&self, other: &Self) -> bool {
        (self.field(), self.n(), &self.0.checks) == (other.field(), other.n(), &other.0.checks)
    }
}

impl Eq for LdpcCode {}

impl fmt::Debug for LdpcCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (q, n, k) = (self.field().order(), self.n(), self.k());
        f.debug_struct("LdpcCode").field("q", &q).field("n", &n).field("k", &k).finish_non_exhaustive()
    }
}
