use biawgn_channel::AwgnError;
use thiserror::Error;

use crate::MAX_BITS_PER_SYMBOL;

/// Why a channel or a frame was refused.
#[derive(Clone, Debug, PartialEq, Error)]
#[non_exhaustive]
pub enum ChannelError {
    /// A bad SNR, length or bit.
    #[error(transparent)]
    Awgn(#[from] AwgnError),
    /// The modulation does not come in this size.
    #[error("the order of {modulation} must be a power of {base} from {base} to {max}, not {order}", max = 1 << MAX_BITS_PER_SYMBOL)]
    BadOrder {
        /// The modulation's name.
        modulation: &'static str,
        /// What the order must be a power of.
        base: usize,
        /// The order asked for.
        order: usize,
    },
    /// Two shifts of a CCSK sequence are the same signal.
    #[error("the CCSK sequence repeats after {0} chips, so different symbols would be sent alike")]
    PeriodicSequence(usize),
    /// A code symbol has no bits, or too many.
    #[error("a code symbol must have 1 to {MAX_BITS_PER_SYMBOL} bits, not {0}")]
    BadSymbolSize(u32),
    /// A sample or gain is NaN, infinite or absurdly large.
    #[error("{what} {index} (counted from 0) is NaN or beyond ±1e9; the signal should have a power of 1")]
    BadSample {
        /// "sample" or "gain".
        what: &'static str,
        /// Its place in the input.
        index: usize,
    },
    /// A channel's description cannot be read.
    #[error("bad channel: {0}")]
    BadSpec(String),
    /// Any other reason, for channels defined elsewhere.
    #[error("{0}")]
    Other(String),
}

pub(crate) fn check_symbol_size(bits_per_symbol: u32) -> Result<usize, ChannelError> {
    match bits_per_symbol {
        1..=MAX_BITS_PER_SYMBOL => Ok(bits_per_symbol as usize),
        _ => Err(ChannelError::BadSymbolSize(bits_per_symbol)),
    }
}

/// log2 of `order`, which must be a power of `base`.
pub(crate) fn check_order(modulation: &'static str, base: usize, order: usize) -> Result<usize, ChannelError> {
    let fits = order.is_power_of_two() && (base..=1 << MAX_BITS_PER_SYMBOL).contains(&order);
    if fits && order.ilog2().is_multiple_of(base.ilog2()) {
        Ok(order.ilog2() as usize)
    } else {
        Err(ChannelError::BadOrder { modulation, base, order })
    }
}
