#![doc = include_str!("../README.md")]

mod bounds;
pub mod bpsk;
mod error;
#[doc(hidden)]
pub mod lanewise;
mod normal;
mod rng;
mod snr;

pub use bounds::{NormalApproximation, capacity, dispersion, gaussian_tail};
pub use error::AwgnError;
pub use rng::FrameRng;
pub use snr::{EbN0, EsN0, Snr, SnrScale};
