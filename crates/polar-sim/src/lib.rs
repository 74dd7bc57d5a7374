#![doc = include_str!("../README.md")]

#[cfg(feature = "plot")]
#[doc(hidden)]
pub mod plot;

mod any_code;
mod atomic;
#[cfg(feature = "mpi")]
mod cluster;
mod engine;
mod error;
mod family;
mod run;
mod shard;
mod simulation;
mod snr_list;
mod soft_kind;
mod stop;

pub use any_code::AnyCode;
#[doc(hidden)]
pub use atomic::{check_writable, write_atomically};
#[cfg(feature = "mpi")]
pub use cluster::Cluster;
#[doc(hidden)]
pub use engine::FrameSource;
pub use engine::Progress;
pub use error::SimError;
pub use family::{BoxError, CodeFamily, DecoderFactory, EncodeFn};
pub use nb_polar_decode::{DecodeError, Decoder, DecoderSpec, Outcome, Soft};
pub use qary_channel::{Channel, ChannelSpec};
#[doc(hidden)]
pub use run::interval;
pub use run::{CodeRecord, DecoderRecord, Point, Run};
pub use shard::Shard;
pub use simulation::{MAX_THREADS, Simulation, SimulationBuilder};
pub use snr_list::{MAX_SNR_POINTS, SnrList};
#[doc(hidden)]
pub use soft_kind::SoftKind;
pub use stop::{StopReason, StopRules};
