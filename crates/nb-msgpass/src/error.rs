use thiserror::Error;

/// Why an operation refused its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum MessageError {
    /// A vector's length is not the order of a field.
    #[error("a vector of {0} entries fits no field: the length must be a power of two")]
    NotAPowerOfTwo(usize),
    /// Two lengths that must agree do not.
    #[error("wrong length: expected {expected} entries, found {found}")]
    WrongLength {
        /// The length that the other arguments ask for.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A constant lies outside the field.
    #[error("{element} is not an element of GF({order})")]
    NotAnElement {
        /// The constant.
        element: u16,
        /// The field's order.
        order: usize,
    },
    /// Multiplying by zero is no permutation.
    #[error("the factor of a permutation must not be 0")]
    ZeroFactor,
    /// A probability is NaN or infinite, or an LLR is NaN.
    #[error("a probability is NaN or infinite, or an LLR is NaN")]
    NotFinite,
}
