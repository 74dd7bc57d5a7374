#![doc = include_str!("../README.md")]

mod code;
mod decoder;
mod encoder;
mod error;
mod kernels;
mod list;
mod plan;
mod pool;
mod rate_matching;
mod sequence;

pub use code::NrCode;
pub use encoder::NrEncoder;
pub use error::NrError;
pub use nb_polar_code::Crc;
pub use nb_polar_decode::{Decoder, DecoderSpec, Soft};
pub use sequence::RELIABILITY_ORDER;
