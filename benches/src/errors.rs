//! Counts the errors of a fast decoder and of its exact twin, on the same frames.

use anyhow::Result;
use nb_polar_code::{Code, Encoder};
use nb_polar_decode::{DecoderSpec, Soft};
use qary_channel::{FrameRng, Received};

/// One point of the comparison.
pub struct Case<'a> {
    /// The code.
    pub code: &'a Code,
    /// The fast decoder's spec.
    pub decoder: &'a str,
    /// The channel's spec.
    pub channel: &'a str,
    /// The SNR in dB, or the probability of a discrete channel.
    pub setting: f64,
    /// What the LLRs, or the logarithms of the likelihoods, are multiplied by.
    pub scale: f32,
    /// How many frames are sent.
    pub frames: u64,
    /// The frames that the twin decodes.
    pub twin: Twin,
}

/// On which frames the twin runs. It is some 50 times slower, so at low error rates it gets only some. Its count is then
/// a lower bound, which can only overstate the fast decoder's excess.
#[derive(Clone, Copy, PartialEq)]
pub enum Twin {
    /// Every frame.
    All,
    /// Those that the fast decoder gets wrong.
    Failed,
    /// Those too on which SC-flip needs more than one pass. The twin's flips may take another way there.
    Flipped,
    /// Those that the fast decoder gets wrong, and one in 50 of the others. That serves where the twin is far worse.
    Sampled,
}

/// Wrong frames.
#[derive(Clone, Copy, Debug, Default)]
pub struct Errors {
    /// Of the fast decoder.
    pub fast: u64,
    /// Of the twin. Unless it decodes every frame, this is a lower bound.
    pub exact: u64,
}

impl Case<'_> {
    /// Sends and decodes the frames.
    pub fn count(&self) -> Result<Errors> {
        let (code, spec) = (self.code, self.decoder.parse::<DecoderSpec>()?);
        let (mut fast, mut exact) = (spec.build(code)?, spec.with_exact(true).build(code)?);
        let (channel, snr) = crate::channel_at(self.channel, self.setting)?;
        let (mut encoder, mut received, mut scaled) = (Encoder::new(code), Received::new(), Vec::new());
        let (mut message, mut decoded, mut codeword) = (vec![0; code.k()], vec![0; code.k()], vec![0; code.length()]);
        let mut errors = Errors::default();
        for frame in 0..self.frames {
            let mut rng = FrameRng::new(1, snr, frame);
            rng.fill_bits(&mut message);
            encoder.encode(&message, &mut codeword)?;
            channel.transmit(&codeword, code.field().bits(), snr, &mut rng, &mut received)?;
            let soft = scale(received.soft(), self.scale, &mut scaled);
            let outcome = fast.decode_with_genie(soft, &message, &mut decoded)?;
            let fast_fails = decoded != message;
            errors.fast += u64::from(fast_fails);
            let is_chosen = match self.twin {
                Twin::All => true,
                Twin::Failed => false,
                Twin::Flipped => outcome.work > 1,
                Twin::Sampled => frame % 50 == 0,
            };
            if fast_fails || is_chosen {
                exact.decode_with_genie(soft, &message, &mut decoded)?;
                errors.exact += u64::from(decoded != message);
            }
        }
        Ok(errors)
    }
}

/// The frame as a receiver would give it whose estimate of the noise's power is `factor` times too small.
fn scale<'a>(soft: Soft<'a>, factor: f32, scaled: &'a mut Vec<f32>) -> Soft<'a> {
    if factor == 1.0 {
        return soft;
    }
    let is_linear = matches!(soft, Soft::SymbolLikelihoods(_));
    scaled.clear();
    scaled.extend(soft.values().iter().map(|&value| factor * if is_linear { value.ln() } else { value }));
    if matches!(soft, Soft::BitLlrs(_)) { Soft::BitLlrs(scaled) } else { Soft::SymbolLogLikelihoods(scaled) }
}
