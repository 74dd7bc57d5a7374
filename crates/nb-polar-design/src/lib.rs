#![doc = include_str!("../README.md")]

mod allocation;
mod analytic;
mod construction;
mod design;
mod designer;
mod distance;
mod erasure;
mod error;
mod frames;
mod kernel;
mod layout;
mod list;
mod monte_carlo;
mod multipliers;
mod pattern;
mod quality;
mod sampler;
mod shape;

pub use analytic::{analytic_bler, analytic_snr};
pub use design::{Candidate, Design, Estimate};
pub use designer::{Designer, Method};
pub use error::DesignError;
pub use kernel::{KernelRanking, KernelScore, KernelSearch};
pub use monte_carlo::predict_bler;
pub use nb_polar_code::{Code, Crc, Field};
pub use nb_polar_decode::DecoderSpec;
pub use pattern::Pattern;
pub use qary_channel::{Channel, Snr};
pub use sampler::{Progress, Sampler};
