//! What only costs in `f32` need: `reader` brings soft values to their lanes, and `ranking` sorts the extensions of paths.

mod ranking;
mod reader;

pub(super) use ranking::FloatRanking;
pub(super) use reader::FloatReader;
