#![doc = include_str!("../README.md")]

mod ccsk;
mod channel;
mod constellation;
mod correlator;
mod error;
mod interleaver;
mod link;
mod modem;
mod received;
mod spec;
mod tables;

pub use biawgn_channel::{AwgnError, EbN0, EsN0, FrameRng, Snr, SnrScale};
pub use channel::Channel;
pub use error::ChannelError;
pub use modem::{Modem, Observation};
pub use nb_msgpass::Soft;
pub use received::Received;
pub use spec::ChannelSpec;

/// The most bits that a code symbol or a modulation symbol may carry.
pub const MAX_BITS_PER_SYMBOL: u32 = 12;
