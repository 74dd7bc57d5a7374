#![doc = include_str!("../README.md")]

mod bp;
mod build;
mod decoder;
mod error;
mod exact;
mod fast;
mod flip;
mod frame;
mod genie;
mod list;
mod paths;
mod sc;
mod shortlist;
mod spec;

pub use bp::{BpDecoder, SoftOutput};
pub use build::MEMORY_LIMIT;
pub use decoder::{Decoder, Outcome};
pub use error::{DecodeError, SpecError};
pub use genie::Genie;
pub use list::{List, ListDecoder, ListEntry};
pub use nb_msgpass::Soft;
pub use spec::{Algorithm, DecoderSpec};
