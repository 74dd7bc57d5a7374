#![doc = include_str!("../README.md")]

mod aligned;
mod budget;
mod chacha;
mod channel;
mod count;
mod decode_error;
mod decoder;
pub mod lanewise;
mod normal;
mod options;
mod prefetch;
mod received;
mod rng;
mod simd;
mod snr;
mod soft;
mod soft_kind;

pub use aligned::AlignedFloats;
pub use budget::{BudgetError, MAX_THREADS, MEMORY_LIMIT, threads_that_fit};
pub use channel::{Channel, ChannelError, MAX_BITS_PER_SYMBOL};
pub use count::{CountError, parse_count};
pub use decode_error::DecodeError;
pub use decoder::{Decoder, Outcome};
pub use options::{OptionError, Options};
#[doc(hidden)]
pub use prefetch::prefetch;
pub use received::Received;
pub use rng::FrameRng;
pub use simd::SimdLevel;
pub use snr::{AwgnError, EbN0, EsN0, Snr, SnrScale};
pub use soft::Soft;
pub use soft_kind::SoftKind;
