//! What a cost is: how many units less likely a value is than the best one.

use nb_polar_code::Code;

use crate::plan::Arithmetic;

/// Stands for certainty in min-sum on floats.
const FLOAT_CEILING: f64 = (1u128 << 100) as f64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Format {
    /// The nats in one unit.
    pub step: f64,
    pub is_integer: bool,
    /// The greatest cost.
    pub ceiling: f64,
    /// The entries that a message keeps, if that is fewer than all.
    pub keep: Option<u8>,
    /// What the other entries cost more than the worst kept.
    pub offset: f64,
    /// A decision is *close* if the next best value costs less than this much more. With 1, only a tie is.
    pub margin: u8,
    /// Whether costs must be those of the model to the last bit. If not, a close decision declines its frame.
    pub is_bit_true: bool,
}

impl Format {
    /// `None` if the lanes cannot hold the costs.
    pub fn new(code: &Code, arithmetic: Arithmetic) -> Option<Self> {
        let order = code.field().order();
        let format = match arithmetic {
            Arithmetic::WithMargin { step, margin: margin @ 1.. } => {
                // A binary message is one signed byte.
                let ceiling = if order == 2 { i8::MAX.into() } else { u8::MAX.into() };
                Self { step, is_integer: true, ceiling, keep: None, offset: 0.0, margin, is_bit_true: false }
            }
            Arithmetic::BitTrue { bits: bits @ (None | Some(1..=32)), step, keep: keep @ 1.., offset } => {
                let keep = u8::try_from(keep).ok().filter(|_| keep < order);
                let (step, ceiling) = bits.map_or((1.0, FLOAT_CEILING), |bits| (step, ((1u64 << bits) - 1) as f64));
                let is_integer = bits.is_some();
                let format = Self { step, is_integer, ceiling, keep, offset: 0.0, margin: 1, is_bit_true: true };
                Self { offset: format.quantize(offset), ..format }
            }
            Arithmetic::WithMargin { .. } | Arithmetic::BitTrue { .. } => return None,
        };
        // Steps beyond this range could leave that of `f32`, in which soft values are scaled to bytes.
        (!format.is_in_bytes() || (1e-6..=1e6).contains(&format.step)).then_some(format)
    }

    /// The definition of the cost that stands for `nats`, which is not negative. Halves round up.
    pub fn quantize(self, nats: f64) -> f64 {
        if self.is_integer { (nats / self.step + 0.5).min(self.ceiling).floor() } else { nats.min(self.ceiling) }
    }

    /// Whether a cost is held in a byte, rather than in an `f32`.
    pub fn is_in_bytes(self) -> bool {
        self.ceiling <= u8::MAX.into()
    }

    /// Whether a message is one signed number, rather than a cost for each value.
    pub fn is_signed(self, code: &Code) -> bool {
        code.field().order() == 2 && self.keep.is_none() && !self.fills_a_byte()
    }

    /// Whether a cost needs all eight bits, so that neither a sign nor a sum of two fits in its byte.
    pub fn fills_a_byte(self) -> bool {
        self.ceiling == u8::MAX.into()
    }
}
