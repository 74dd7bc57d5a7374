#![doc = include_str!("../README.md")]

mod level;
mod soft;

pub use level::SimdLevel;
pub use soft::Soft;
