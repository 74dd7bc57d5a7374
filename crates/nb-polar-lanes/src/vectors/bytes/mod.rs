//! What only costs in bytes need.
//!
//! | File | Its job |
//! |---|---|
//! | `reader`, `quantize` | Soft values become bytes, and those go to their lanes |
//! | `filter` | Which frames are worth trying |
//! | `ranking` | Sorts the extensions of a list's paths |

mod filter;
mod quantize;
mod ranking;
mod reader;

pub(super) use ranking::ByteRanking;
pub(super) use reader::ByteReader;
