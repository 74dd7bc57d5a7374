//! SC in front of a list, where that saves work.
//!
//! SC on bytes answers only if each of its decisions won by a wide margin. That settles the frame for a list that would
//! stop at its first path anyway. SC in `f32` always answers. It stands in for a first pass of one path, and its word
//! tells a plain list which paths cannot win.

use fec_core::{DecodeError, Outcome, SimdLevel};
use nb_polar_code::{Code, Encoder};

use crate::error::other;
use crate::frame::{Frame, FrameReader};
use crate::list::plan::{Growth, Plan};
use crate::rescaling::Arrival;
use crate::sc::{FastTree, FirstTry, Tree};

/// A word that wins by the margin of bytes has less doubt than about this. Each bit of a CRC that it passes halves that.
const DOUBT_WITH_MARGIN: f64 = 1e-2;

pub(super) struct Scout {
    bytes: Option<FirstTry>,
    floats: Option<FastTree>,
    encoder: Encoder,
    u: Vec<u16>,
}

impl Scout {
    /// A scout that never answers.
    pub fn idle(code: &Code) -> Self {
        Self { bytes: None, floats: None, encoder: Encoder::new(code), u: vec![0; code.n()] }
    }

    pub fn new(code: &Code, plan: &Plan, level: SimdLevel) -> Self {
        let bytes = bytes_serve(code, plan).then(|| FirstTry::new(code, level)).flatten();
        Self { bytes, floats: floats_serve(plan).then(|| FastTree::new(code, level)), ..Self::idle(code) }
    }

    /// Writes a message that needs no search, if bytes find one.
    #[inline]
    pub fn try_bytes(
        &mut self,
        arrival: Arrival<'_>,
        reader: &mut FrameReader,
        message: &mut [u8],
    ) -> Result<Option<Outcome>, DecodeError> {
        let Some(bytes) = &mut self.bytes else { return Ok(None) };
        if !bytes.decode(arrival, reader, &mut self.u) {
            return Ok(None);
        }
        Ok(Some(self.write_message(message)?).filter(|outcome| outcome.crc_ok != Some(false)))
    }

    /// Writes the message of SC in `f32`, if that is of use to this list.
    pub fn try_floats(&mut self, frame: Frame<'_>, message: &mut [u8]) -> Result<Option<Outcome>, DecodeError> {
        let Some(tree) = &mut self.floats else { return Ok(None) };
        tree.load(frame);
        tree.decode(0, &mut self.u);
        self.write_message(message).map(Some)
    }

    /// The tree that holds the word of [`try_floats`](Self::try_floats).
    pub fn floats(&self) -> Option<&FastTree> {
        self.floats.as_ref()
    }

    fn write_message(&mut self, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        let verdict = self.encoder.inputs_to_message(&self.u, message).map_err(other)?;
        Ok(Outcome::new(self.u.len() as u64).with_crc(verdict))
    }
}

fn bytes_serve(code: &Code, plan: &Plan) -> bool {
    let crc_bits = code.crc().map_or(0, |crc| crc.bits());
    match plan.growth {
        Growth::None => plan.list == 1,
        Growth::UntilCrc => true,
        Growth::UntilDoubt(doubt) => DOUBT_WITH_MARGIN * 0.5f64.powi(crc_bits as i32) <= doubt,
    }
}

/// A pruned list must count the nodes of its whole search, and a search by doubt must weigh what its first path drops.
fn floats_serve(plan: &Plan) -> bool {
    match plan.growth {
        Growth::None => plan.list == 1 || !plan.pruning.is_on(),
        Growth::UntilCrc => true,
        Growth::UntilDoubt(_) => false,
    }
}
