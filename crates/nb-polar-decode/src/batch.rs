//! Batches for a decoder that judges the answers of another.

use fec_core::{DecodeError, Decoder, Outcome, Soft};

/// Has `inner` decode a batch, and replaces each outcome by what `judge` makes of the frame, its message and that outcome.
///
/// As in any batch, the outcomes end before the first frame that fails, in either step.
pub(crate) fn decode_and_judge(
    inner: &mut dyn Decoder,
    frames: &[Soft<'_>],
    messages: &mut [u8],
    outcomes: &mut Vec<Outcome>,
    mut judge: impl FnMut(Soft<'_>, &[u8], Outcome) -> Result<Outcome, DecodeError>,
) -> Result<(), DecodeError> {
    let (earlier, k) = (outcomes.len(), messages.len() / frames.len().max(1));
    let decoded = inner.decode_batch(frames, messages, outcomes);
    for (i, &frame) in frames[..outcomes.len() - earlier].iter().enumerate() {
        let judged = judge(frame, &messages[i * k..][..k], outcomes[earlier + i]);
        outcomes[earlier + i] = judged.inspect_err(|_| outcomes.truncate(earlier + i))?;
    }
    decoded
}
