#![doc = include_str!("../README.md")]

mod decoder;
mod flips;
mod format;
mod list;
mod parity;
mod payload;
mod plan;
mod sc;
mod sums;
mod vectors;
mod words;

pub use plan::{Arithmetic, Filter, Lanes, Search};
