//! What the engine needs of a code and of a decoder.

use std::error::Error;
use std::fmt;
use std::sync::Arc;

use fec_core::{Channel, Decoder};

use crate::error::SimError;
use crate::run::DecoderRecord;

/// Any error from a user's encoder or decoder factory.
pub type BoxError = Box<dyn Error + Send + Sync>;

/// Turns a message into a codeword, one bit in each byte. It may own scratch.
pub type EncodeFn = Box<dyn FnMut(&[u8], &mut [u8]) -> Result<(), BoxError> + Send>;

/// A block code of any family. `polar_sim::AnyCode` covers the built-in ones.
pub trait CodeFamily: Send + Sync {
    /// The family's name, such as `nb-polar`.
    fn family(&self) -> &str;

    /// The whole code as text. Runs are resumed and merged only if their definitions agree.
    fn definition(&self) -> String;

    /// A short name for tables and legends.
    fn name(&self) -> &str {
        self.family()
    }

    /// Message bits.
    fn k(&self) -> usize;

    /// Sent bits.
    fn length(&self) -> usize;

    /// How many sent bits the channel should treat as one symbol.
    fn bits_per_symbol(&self) -> u32 {
        1
    }

    /// A new encoder. Each thread takes its own.
    fn encoder(&self) -> EncodeFn;

    /// The channel to use in the place of the one that was asked for, if that does not suit the code as it is.
    ///
    /// A shaped code sends less power than uniform bits do, and scales the points so that the SNR stays true.
    fn fit_channel(&self, asked: &dyn Channel) -> Result<Option<Box<dyn Channel>>, SimError> {
        let _ = asked;
        Ok(None)
    }
}

/// A labelled way to build a decoder. Each thread builds its own.
///
/// A decoder's answer must depend on the frame alone, or counts will depend on the number of threads.
#[derive(Clone)]
pub struct DecoderFactory {
    pub(crate) record: DecoderRecord,
    pub(crate) memory: u64,
    pub(crate) limits_false_accepts: bool,
    pub(crate) is_paced: bool,
    build: Arc<dyn Fn() -> Result<Box<dyn Decoder>, BoxError> + Send + Sync>,
}

impl DecoderFactory {
    /// A resumed run knows the decoder by its `label` alone, so put every parameter in it.
    pub fn new(
        label: impl Into<String>,
        build: impl Fn() -> Result<Box<dyn Decoder>, BoxError> + Send + Sync + 'static,
    ) -> Self {
        let record = DecoderRecord { label: label.into(), work_unit: "work".into(), unknown: Default::default() };
        Self { record, memory: 0, limits_false_accepts: false, is_paced: false, build: Arc::new(build) }
    }

    /// The same decoder under another label.
    #[must_use]
    pub fn with_label(mut self, label: impl Into<String>) -> Self {
        self.record.label = label.into();
        self
    }

    /// Names what the decoder's work counts, such as `iterations`.
    #[must_use]
    pub fn with_work_unit(mut self, unit: impl Into<String>) -> Self {
        self.record.work_unit = unit.into();
        self
    }

    /// States the bytes that one decoder takes, to be counted against the memory limit.
    #[must_use]
    pub fn with_memory(self, bytes: u64) -> Self {
        Self { memory: bytes, ..self }
    }

    /// States whether the decoder has `false-accepts`, so that a channel on which that is not proven is refused.
    #[doc(hidden)]
    #[must_use]
    pub fn with_limit_on_false_accepts(self, limits_false_accepts: bool) -> Self {
        Self { limits_false_accepts, ..self }
    }

    /// Lets the engine give the decoder smaller batches than it would like while its frames are slow, so that a run can be
    /// stopped promptly. It does not suit a decoder that takes long over any batch, or over each new size.
    #[doc(hidden)]
    #[must_use]
    pub fn paced(self) -> Self {
        Self { is_paced: true, ..self }
    }

    /// The name that its points carry.
    pub fn label(&self) -> &str {
        &self.record.label
    }

    /// The bytes that one decoder takes, as far as they were stated.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    /// Builds one decoder.
    pub fn build(&self) -> Result<Box<dyn Decoder>, SimError> {
        (self.build)().map_err(|cause| match cause.to_string() {
            cause if cause.contains(&format!("`{}`", self.label())) => SimError::Invalid(cause),
            cause => SimError::Invalid(format!("decoder {}: {cause}", self.label())),
        })
    }
}

impl fmt::Debug for DecoderFactory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DecoderFactory").field("label", &self.label()).finish_non_exhaustive()
    }
}
