#![doc = include_str!("../README.md")]

mod any_code;
mod bench;
mod bytes;
mod fit;
mod hard_bits;
mod link;
mod options;
mod output;
#[cfg(feature = "plot")]
pub mod report;
mod sign_watch;
mod syndromes;
mod tabulated;

pub use any_code::AnyCode;
pub use bench::{Bench, Timing};
pub use bytes::{BytePacker, ByteUnpacker};
pub use fec_core::SoftKind;
pub use fec_sim::*;
pub use fit::{FitCheck, Misfit, MisfitCause};
pub use hard_bits::hard_bit_llr;
pub use link::{LinkOptions, Sender};
pub use nb_polar_decode::DecoderSpec;
pub use options::{SimulationOption, SimulationOptions, parse_time};
pub use output::{check_writable, write_atomically};
pub use qary_channel::ChannelSpec;
pub use sign_watch::SignWatch;
