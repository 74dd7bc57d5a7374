use crate::decode_error::DecodeError;
use crate::simd::SimdLevel;

/// What a demodulator knows about one frame.
///
/// Symbol variants hold `q` values for each symbol, symbol after symbol, indexed by the symbol's value.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Soft<'a> {
    /// ln P(0)/P(1) for each sent bit, each symbol's most significant bit first. Infinities are allowed.
    BitLlrs(&'a [f32]),
    /// p(y | symbol): finite and not negative, at any scale for each symbol.
    SymbolLikelihoods(&'a [f32]),
    /// ln p(y | symbol), at any offset for each symbol. Infinities are allowed.
    SymbolLogLikelihoods(&'a [f32]),
}

impl<'a> Soft<'a> {
    /// The numbers, whatever they stand for.
    #[inline]
    pub fn values(self) -> &'a [f32] {
        match self {
            Self::BitLlrs(values) | Self::SymbolLikelihoods(values) | Self::SymbolLogLikelihoods(values) => values,
        }
    }

    /// Checks a frame of `length` sent bits, in symbols of `bits_per_symbol`: its size, and then its values.
    #[inline]
    pub fn validate(self, length: usize, bits_per_symbol: u32) -> Result<(), DecodeError> {
        self.validate_size(length, bits_per_symbol)?;
        self.validate_values()
    }

    /// Checks that there is an LLR for each of `length` bits, or a row for each symbol, a last short one included.
    #[inline]
    pub fn validate_size(self, length: usize, bits_per_symbol: u32) -> Result<(), DecodeError> {
        match self {
            Self::BitLlrs(llrs) => DecodeError::require_length("LLRs", length, llrs.len()),
            Self::SymbolLikelihoods(rows) | Self::SymbolLogLikelihoods(rows) => {
                let symbols = length.div_ceil(bits_per_symbol.max(1) as usize);
                let expected = symbols.saturating_mul(2usize.saturating_pow(bits_per_symbol));
                DecodeError::require_length("symbol likelihoods", expected, rows.len())
            }
        }
    }

    /// Names the first NaN, or else the first likelihood that is negative or infinite.
    ///
    /// A decoder that meets such a value in a pass of its own calls this for the error.
    #[inline]
    pub fn validate_values(self) -> Result<(), DecodeError> {
        let values = self.values();
        let are_likelihoods = matches!(self, Self::SymbolLikelihoods(_));
        // Read as integers, floats sort so: from 0 to infinity, NaNs, and then the same with a minus sign.
        let (counted_bits, most) = if are_likelihoods { (u32::MAX, f32::MAX) } else { (u32::MAX >> 1, f32::INFINITY) };
        if greatest_bits(values, counted_bits) <= most.to_bits() { Ok(()) } else { name_fault(values) }
    }
}

#[cold]
fn name_fault(values: &[f32]) -> Result<(), DecodeError> {
    if let Some(index) = values.iter().position(|value| value.is_nan()) {
        return Err(DecodeError::NotANumber { index });
    }
    // −0 comes here too, and passes.
    let unfit = values.iter().position(|value| !(0.0..=f32::MAX).contains(value));
    unfit.map_or(Ok(()), |index| Err(DecodeError::NotALikelihood { index }))
}

/// It has no early exit, so it vectorises.
fn greatest_bits(values: &[f32], counted_bits: u32) -> u32 {
    SimdLevel::best().vectorize(
        #[inline(always)]
        || {
            let mut greatest = 0;
            for value in values {
                greatest = greatest.max(value.to_bits() & counted_bits);
            }
            greatest
        },
    )
}
