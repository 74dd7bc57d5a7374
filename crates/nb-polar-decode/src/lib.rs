#![doc = include_str!("../README.md")]

mod decoder;
mod error;

pub use decoder::{Decoder, Outcome};
pub use error::DecodeError;
pub use nb_msgpass::Soft;
