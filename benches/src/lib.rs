//! Codes, frame pools and timing, shared by the benchmarks.

pub mod errors;

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use nb_polar_code::{Code, Encoder};
use nb_polar_decode::{Decoder, DecoderSpec, Soft};
use qary_channel::{Channel, ChannelSpec, FrameRng, Modem, Observation, Received, Snr};

/// Enough distinct frames that the branch predictor cannot learn them. Codes of over 256 symbols need fewer.
pub const POOL_FRAMES: usize = 1000;

/// The work that SC is timed on: a code, a channel, and an SNR in dB for a block error rate near 1e-3.
pub const SC_WORK: [(&str, &str, f64); 6] = [
    ("paper", "bpsk", 2.5),
    ("gf64_n64", "bpsk", 3.3),
    ("gf64_n256", "bpsk", 2.4),
    ("gf16_n256", "bpsk", 2.8),
    ("ccsk_gf64_n64", "ccsk", -8.5),
    ("qam_gf256_n128", "qam:order=256", 15.52),
];

/// The code of that name in `benches/codes`, or else the preset.
pub fn code(name: &str) -> Result<Code> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("codes").join(name).with_extension("toml");
    Ok(if path.exists() { Code::load(path)? } else { Code::preset(name)? })
}

/// A channel, and its `setting`: an SNR in dB, or the probability of a discrete channel.
fn channel_at(spec: &str, setting: f64) -> Result<(Box<dyn Channel>, Snr)> {
    let channel = spec.parse::<ChannelSpec>()?.build();
    let snr = if channel.is_discrete() { Snr::from_probability(setting)? } else { Snr::from_db(setting)? };
    Ok((channel, snr))
}

/// Noisy frames of one code at one SNR.
pub struct Pool {
    /// The code that the frames were sent with.
    pub code: Code,
    messages: Vec<u8>,
    soft: Vec<f32>,
    is_llrs: bool,
}

impl Pool {
    /// Sends random messages over BPSK.
    pub fn bpsk(code: &Code, snr_db: f64) -> Result<Self> {
        Self::new(code, "bpsk", snr_db)
    }

    /// Sends random messages over the channel that `spec` names.
    pub fn new(code: &Code, spec: &str, snr_db: f64) -> Result<Self> {
        let (channel, snr) = (spec.parse::<ChannelSpec>()?.build(), Snr::from_db(snr_db)?);
        let (mut encoder, mut codeword, mut received) = (Encoder::new(code), vec![0; code.length()], Received::new());
        let frames = (POOL_FRAMES * 256 / code.n()).clamp(1, POOL_FRAMES);
        let (mut messages, mut soft) = (vec![0; frames * code.k()], Vec::new());
        for (frame, message) in (0..).zip(messages.chunks_exact_mut(code.k())) {
            let mut rng = FrameRng::new(1, snr, frame);
            rng.fill_bits(message);
            encoder.encode(message, &mut codeword)?;
            channel.transmit(&codeword, code.field().bits(), snr, &mut rng, &mut received)?;
            soft.extend_from_slice(received.soft().values());
        }
        Ok(Self { code: code.clone(), messages, soft, is_llrs: matches!(received.soft(), Soft::BitLlrs(_)) })
    }

    /// The same messages under another `code` of this length, over BPSK. The noise is mirrored where the codewords differ,
    /// so that each frame stays as hard as it was.
    pub fn mirrored(&self, code: &Code) -> Result<Self> {
        let (mut encoders, mut soft) = ([&self.code, code].map(Encoder::new), self.soft.clone());
        let (mut old, mut new) = (vec![0; code.length()], vec![0; code.length()]);
        for (message, llrs) in self.messages.chunks(code.k()).zip(soft.chunks_mut(code.length())) {
            encoders[0].encode(message, &mut old)?;
            encoders[1].encode(message, &mut new)?;
            (0..llrs.len()).filter(|&bit| old[bit] != new[bit]).for_each(|bit| llrs[bit] = -llrs[bit]);
        }
        Ok(Self { code: code.clone(), messages: self.messages.clone(), soft, is_llrs: true })
    }

    /// How many frames there are.
    pub fn frame_count(&self) -> usize {
        self.messages.len() / self.code.k()
    }

    /// Each sent message with what the receiver knows of it.
    pub fn frames(&self) -> impl Iterator<Item = (&[u8], Soft<'_>)> + Clone {
        let kind = if self.is_llrs { Soft::BitLlrs } else { Soft::SymbolLikelihoods };
        self.messages
            .chunks_exact(self.code.k())
            .zip(self.soft.chunks_exact(self.soft.len() / self.frame_count()).map(kind))
    }

    /// The decoder that `spec` names, for this pool's code.
    pub fn decoder(&self, spec: &str) -> Result<Box<dyn Decoder>> {
        Ok(spec.parse::<DecoderSpec>()?.build(&self.code)?)
    }

    /// Decodes every frame by itself. A decoder with a genie is told the sent message.
    pub fn decode_singly(&self, decoder: &mut dyn Decoder) -> Result<()> {
        let mut decoded = vec![0; self.code.k()];
        for (sent, soft) in self.frames() {
            decoder.decode_with_genie(soft, sent, black_box(&mut decoded))?;
        }
        Ok(())
    }

    /// The first frames, if it has more than so many.
    pub fn first(&self, frames: usize) -> Self {
        let (frames, values) = (frames.min(self.frame_count()), self.soft.len() / self.frame_count());
        let (messages, soft) = (self.messages[..frames * self.code.k()].into(), self.soft[..frames * values].into());
        Self { code: self.code.clone(), messages, soft, is_llrs: self.is_llrs }
    }

    /// Decodes every frame, in batches if the decoder wants them, and returns the mean work.
    pub fn decode(&self, decoder: &mut dyn Decoder) -> Result<f64> {
        let (batch, k, mut work) = (decoder.batch_size(), self.code.k(), 0);
        let (frames, mut decoded, mut outcomes) =
            (Vec::from_iter(self.frames().map(|(_, soft)| soft)), vec![0; batch * k], vec![]);
        for frames in frames.chunks(batch) {
            decoder.decode_batch(frames, black_box(&mut decoded[..frames.len() * k]), &mut outcomes)?;
            work += outcomes.drain(..).map(|outcome| outcome.work).sum::<u64>();
        }
        Ok(work as f64 / self.frame_count() as f64)
    }
}

/// Demaps noisy frames of random bits, each as long as one of `code`.
pub struct Demapper {
    modem: Modem,
    samples: Vec<f32>,
    snr: Snr,
    length: usize,
    symbol_bits: u32,
    received: Received,
}

impl Demapper {
    /// Draws the frames.
    pub fn new(modem: Modem, code: &Code, snr_db: f64) -> Result<Self> {
        let (snr, length) = (Snr::from_db(snr_db)?, code.length());
        let (mut bits, mut signal) = (vec![0; length], vec![0.0; modem.samples(length)]);
        let mut samples = vec![0.0; POOL_FRAMES * signal.len()];
        for (frame, samples) in (0..).zip(samples.chunks_exact_mut(signal.len())) {
            let mut rng = FrameRng::new(1, snr, frame);
            rng.fill_bits(&mut bits);
            rng.fill_normal(samples);
            modem.modulate(&bits, &mut signal)?;
            samples.iter_mut().zip(&signal).for_each(|(sample, x)| *sample = x + *sample * snr.sigma() as f32);
        }
        Ok(Self { modem, samples, snr, length, symbol_bits: code.field().bits(), received: Received::new() })
    }

    /// Demaps frame `index`, counted round the pool.
    pub fn demap(&mut self, index: usize) -> Result<()> {
        let size = self.samples.len() / POOL_FRAMES;
        let observation = Observation::new(&self.samples[index % POOL_FRAMES * size..][..size], self.snr);
        Ok(self.modem.demap(observation, self.length, self.symbol_bits, black_box(&mut self.received))?)
    }
}

/// The least seconds of each job: a shared host can only slow it down. The jobs take turns, so all see its calm moments.
pub fn least_seconds<const N: usize>(rounds: usize, mut jobs: [&mut dyn FnMut() -> Result<()>; N]) -> Result<[f64; N]> {
    let seconds = least_seconds_of_all(rounds, &mut jobs)?;
    Ok(std::array::from_fn(|job| seconds[job]))
}

/// The same for any number of jobs.
pub fn least_seconds_of_all(rounds: usize, jobs: &mut [impl FnMut() -> Result<()>]) -> Result<Vec<f64>> {
    let mut seconds = vec![f64::INFINITY; jobs.len()];
    for _ in 0..rounds {
        for (job, seconds) in jobs.iter_mut().zip(&mut seconds) {
            let start = Instant::now();
            job()?;
            *seconds = seconds.min(start.elapsed().as_secs_f64());
        }
    }
    Ok(seconds)
}
