use crate::{DecodeError, Soft};

/// Turns soft information into a message. A decoder owns its scratch and allocates nothing per frame.
pub trait Decoder: Send {
    /// Writes the best guess of the message, one bit in each byte, even if it fails the CRC.
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError>;

    /// Decodes with the `sent` message at hand, as a simulator can. Only genie-aided decoders look at it.
    fn decode_with_genie(&mut self, input: Soft<'_>, sent: &[u8], message: &mut [u8]) -> Result<Outcome, DecodeError> {
        let _ = sent;
        self.decode(input, message)
    }
}

/// What a decoder reports beside the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Whether the message passes its CRC; `None` if the code has none.
    pub crc_ok: Option<bool>,
    /// Passes, nodes or iterations, as the decoder defines its work.
    pub work: u64,
}

impl Outcome {
    /// An outcome with no CRC verdict.
    pub fn new(work: u64) -> Self {
        Self { crc_ok: None, work }
    }

    /// The same outcome with this CRC verdict.
    #[must_use]
    pub fn with_crc(self, crc_ok: Option<bool>) -> Self {
        Self { crc_ok, ..self }
    }
}
