use crate::{ChannelError, FrameRng, Received, Snr, SnrScale};

/// Everything between the encoder and the decoder: modulator, noise and demapper.
///
/// Construction and simulation take any implementation. All randomness must come from `rng`, or runs do not repeat.
pub trait Channel: Send + Sync {
    /// Names the channel with all its parameters. Runs are resumed and merged only if their descriptions are equal.
    fn describe(&self) -> String;

    /// Sends one codeword and leaves what the receiver knows of it in `received`.
    ///
    /// `bits` holds one bit a byte. Each `bits_per_symbol` of them are a code symbol, most significant bit first; a
    /// last, short symbol counts as padded with zeros. Give one LLR for each bit, or one row for each symbol.
    fn transmit(
        &self,
        bits: &[u8],
        bits_per_symbol: u32,
        snr: Snr,
        rng: &mut FrameRng,
        received: &mut Received,
    ) -> Result<(), ChannelError>;

    /// Relates SNR, Es/N0 and Eb/N0 for `k` message bits in `length` sent bits. By default, as for BPSK.
    fn snr_scale(&self, k: usize, length: usize, bits_per_symbol: u32) -> Result<SnrScale, ChannelError> {
        let _ = bits_per_symbol;
        Ok(SnrScale::bpsk(k, length)?)
    }
}
