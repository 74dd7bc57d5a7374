#![doc = include_str!("../README.md")]

mod error;
mod exp;
mod hadamard;
mod level;
mod ops;
mod real;
#[doc(hidden)]
pub mod rows;
mod soft;

pub use error::MessageError;
#[doc(hidden)]
pub use exp::exp_in_place;
pub use level::SimdLevel;
pub use ops::{check_node, fht, normalize, permute_add, permute_mul, pmf_from_llrs, variable_node};
pub use real::Real;
pub use soft::Soft;
