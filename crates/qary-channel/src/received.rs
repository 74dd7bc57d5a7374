use crate::Soft;
use crate::link::Air;
use crate::modem::Scratch;

/// What the receiver knows of one frame. Reuse it: it allocates only when a frame is larger than any before.
///
/// A channel asks for one of the three buffers and overwrites all of it.
#[derive(Clone, Debug, Default)]
pub struct Received {
    kind: Kind,
    values: Buffer,
    pub(crate) scratch: Scratch,
    pub(crate) air: Air,
}

#[derive(Clone, Copy, Debug, Default)]
enum Kind {
    #[default]
    BitLlrs,
    Likelihoods,
    LogLikelihoods,
}

impl Received {
    /// An empty buffer.
    pub fn new() -> Self {
        Self::default()
    }

    /// The last frame, as decoders take it.
    pub fn soft(&self) -> Soft<'_> {
        let values = self.values.as_slice();
        match self.kind {
            Kind::BitLlrs => Soft::BitLlrs(values),
            Kind::Likelihoods => Soft::SymbolLikelihoods(values),
            Kind::LogLikelihoods => Soft::SymbolLogLikelihoods(values),
        }
    }

    /// Room for ln P(0)/P(1) of each of `length` bits.
    pub fn bit_llrs_mut(&mut self, length: usize) -> &mut [f32] {
        self.kind = Kind::BitLlrs;
        self.values.resized(length)
    }

    /// Room for p(y | value), at any scale: one row of `q` for each symbol.
    pub fn likelihoods_mut(&mut self, symbols: usize, q: usize) -> &mut [f32] {
        self.kind = Kind::Likelihoods;
        self.values.resized(symbols * q)
    }

    /// Room for ln p(y | value), at any offset: one row of `q` for each symbol.
    pub fn log_likelihoods_mut(&mut self, symbols: usize, q: usize) -> &mut [f32] {
        self.kind = Kind::LogLikelihoods;
        self.values.resized(symbols * q)
    }
}

/// Floats that start on a cache line, so that no vector load or store straddles two.
#[derive(Clone, Debug, Default)]
pub(crate) struct Buffer {
    storage: Vec<f32>,
    start: usize,
}

impl Buffer {
    const LINE_BYTES: usize = 64;

    /// Keeps whatever values were there.
    pub(crate) fn resized(&mut self, length: usize) -> &mut [f32] {
        let room = length + Self::LINE_BYTES / size_of::<f32>();
        self.storage.reserve(room.saturating_sub(self.storage.len()));
        self.start = self.storage.as_ptr().addr().wrapping_neg() % Self::LINE_BYTES / size_of::<f32>();
        self.storage.resize(self.start + length, 0.0);
        &mut self.storage[self.start..]
    }

    pub(crate) fn as_slice(&self) -> &[f32] {
        &self.storage[self.start..]
    }
}
