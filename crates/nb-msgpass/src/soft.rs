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
    pub fn values(self) -> &'a [f32] {
        match self {
            Self::BitLlrs(values) | Self::SymbolLikelihoods(values) | Self::SymbolLogLikelihoods(values) => values,
        }
    }
}
