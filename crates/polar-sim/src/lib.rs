#![doc = include_str!("../README.md")]

#[cfg(feature = "plot")]
#[doc(hidden)]
pub mod plot;

mod atomic;
mod error;
mod run;
mod shard;
mod snr_list;
mod stop;

#[doc(hidden)]
pub use atomic::{check_writable, write_atomically};
pub use error::SimError;
#[doc(hidden)]
pub use run::interval;
pub use run::{CodeRecord, DecoderRecord, Point, Run};
pub use shard::Shard;
pub use snr_list::{MAX_SNR_POINTS, SnrList};
pub use stop::{StopReason, StopRules};

/// The most threads in one process.
pub const MAX_THREADS: usize = 1024;
