#![doc = include_str!("../README.md")]

#[cfg(feature = "plot")]
#[doc(hidden)]
pub mod plot;
