//! A user's own code family and decoders, simple enough that their error rates are known.

use std::time::Duration;

use nb_polar_decode::{DecodeError, Decoder, Outcome, Soft};
use polar_sim::{CodeFamily, DecoderFactory, EncodeFn, Run, Simulation, SimulationBuilder};

pub const K: usize = 4;
pub const COPIES: usize = 3;

/// Sends each message bit `COPIES` times.
pub struct Repetition;

impl CodeFamily for Repetition {
    fn family(&self) -> &str {
        "repetition"
    }

    fn definition(&self) -> String {
        format!("{K} bits, {COPIES} times")
    }

    fn k(&self) -> usize {
        K
    }

    fn length(&self) -> usize {
        K * COPIES
    }

    fn encoder(&self) -> EncodeFn {
        Box::new(|message, codeword| {
            codeword.chunks_mut(COPIES).zip(message).for_each(|(copies, &bit)| copies.fill(bit));
            Ok(())
        })
    }
}

struct Closure<F>(F);

impl<F: FnMut(&[f32], &mut [u8]) -> Result<Outcome, DecodeError> + Send> Decoder for Closure<F> {
    fn decode(&mut self, input: Soft<'_>, message: &mut [u8]) -> Result<Outcome, DecodeError> {
        self.0(input.values(), message)
    }
}

pub fn decoder(
    label: &str,
    decode: impl Fn(&[f32], &mut [u8]) -> Result<Outcome, DecodeError> + Clone + Send + Sync + 'static,
) -> DecoderFactory {
    DecoderFactory::new(label, move || Ok(Box::new(Closure(decode.clone()))))
}

/// Adds the first `used` LLRs of each bit. Its work varies from frame to frame.
pub fn decide(llrs: &[f32], used: usize, message: &mut [u8]) -> Outcome {
    for (bit, copies) in message.iter_mut().zip(llrs.chunks(COPIES)) {
        *bit = u8::from(copies[..used].iter().sum::<f32>() < 0.0);
    }
    Outcome::new(llrs.iter().filter(|&&llr| llr < 0.0).count() as u64)
}

/// Maximum likelihood.
pub fn best() -> DecoderFactory {
    decoder("best", |llrs, message| Ok(decide(llrs, COPIES, message)))
}

/// Looks at one copy only.
pub fn hasty() -> DecoderFactory {
    decoder("hasty", |llrs, message| Ok(decide(llrs, 1, message)))
}

pub fn slow() -> DecoderFactory {
    decoder("slow", |llrs, message| {
        std::thread::sleep(Duration::from_millis(10));
        Ok(decide(llrs, COPIES, message))
    })
}

pub fn both() -> SimulationBuilder {
    Simulation::builder(Repetition).decoder(best()).decoder(hasty()).snr(&[0.0, 3.0])
}

pub fn run(builder: SimulationBuilder) -> Run {
    builder.build().unwrap().run().unwrap()
}

/// All that must repeat exactly, whatever the order of the decoders.
pub fn counts(run: &Run) -> Vec<String> {
    let mut counts: Vec<String> = (run.points().iter())
        .map(|p| {
            let errors = [p.block_errors(), p.bit_errors(), p.ml_errors(), p.detected_errors()];
            format!("{} {} {} {errors:?} {} {:?}", p.decoder(), p.snr_db(), p.frames(), p.work(), p.stopped_by())
        })
        .collect();
    counts.sort();
    counts
}
