#![doc = include_str!("../README.md")]

mod batch;
mod binary;
mod bp;
mod bytes;
mod cascade;
mod doubt;
mod dynamic;
mod error;
mod false_accepts;
mod flip;
mod floats;
mod frame;
mod genie;
mod graph;
mod lanes;
mod list;
mod log_sum;
mod memory;
mod paths;
mod plain;
mod planner;
#[doc(hidden)]
pub mod rescaling;
mod runner;
mod sc;
mod sent_bits;
mod settings;
mod shortlist;
#[doc(hidden)]
pub mod signal;
mod soft_decoder;
mod soft_output;
mod spec;
pub mod syndrome;
mod table;
mod tracer;
#[doc(hidden)]
pub mod tuning;

/// The lightest codewords of a code, from the crate `nb-polar-weights`.
pub mod weights {
    pub use nb_polar_weights::{LowWeights, WeightSearch};
}

pub use bp::BpDecoder;
pub use error::SpecError;
pub use fec_core::{DecodeError, Decoder, MEMORY_LIMIT, Outcome, SimdLevel, Soft};
pub use genie::Genie;
pub use list::{List, ListDecoder, ListEntry};
pub use planner::Plan;
pub use settings::{Algorithm, Rule, Schedule, Stop};
pub use soft_decoder::SoftDecoder;
pub use soft_output::SoftOutput;
pub use spec::DecoderSpec;
pub use tracer::Tracer;
