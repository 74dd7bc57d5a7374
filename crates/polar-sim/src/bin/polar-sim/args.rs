//! Arguments that several commands share.

use std::time::Duration;

use nb_polar_code::Code;
use nb_polar_decode::DecoderSpec;
use polar_sim::{AnyCode, DecoderFactory, Simulation, SimulationBuilder, SnrList};
use qary_channel::ChannelSpec;

use crate::failure::Failure;

/// Help for a `--code` that takes every family.
pub const ANY_CODE_HELP: &str = "A code file, a run file, a preset (paper, paper-crc16, tuned-sc, tuned-list) or a \
    reference code (ldpc, ldpc:q=Q,n=SYMBOLS, ldpc:file=PATH, 5g, 5g-crc16, 5g:n=BITS,k=BITS,crc=BITS)";

/// The frames and decoders of `simulate` and `bench`.
#[derive(clap::Args)]
pub struct Experiment {
    #[arg(long, help = ANY_CODE_HELP)]
    pub code: String,
    /// sc, scf:flips=50, sco, scl:list=8[,delta1=1e-6,delta2=1e-5] or bp:iterations=20; several see the same frames
    #[arg(long = "decoder", value_name = "SPEC", required = true)]
    pub decoders: Vec<DecoderSpec>,
    #[command(flatten)]
    snr: SnrArgs,
    #[command(flatten)]
    channel: ChannelArg,
    /// The seed of all messages and noise
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl Experiment {
    pub fn open(&self) -> Result<(AnyCode, Vec<DecoderFactory>), Failure> {
        let code = AnyCode::open(&self.code)?;
        let decoders = self.decoders.iter().map(|spec| code.decoder(spec)).collect::<Result<_, _>>()?;
        Ok((code, decoders))
    }

    pub fn builder(&self, code: &AnyCode, decoders: &[DecoderFactory]) -> SimulationBuilder {
        let builder = Simulation::builder(code.clone()).channel(self.channel.channel.build()).seed(self.seed);
        decoders.iter().cloned().fold(self.snr.apply(builder), SimulationBuilder::decoder)
    }
}

/// The polar code that CODE names: a code file, a run file or a preset.
pub fn load_code(name: &str) -> Result<Code, Failure> {
    let refusal = || Failure::usage(format_args!("{name} is a reference code, which this command does not take"));
    AnyCode::open(name)?.as_polar().cloned().ok_or_else(refusal)
}

/// Exactly one of `--snr`, `--ebn0` and `--esn0`.
#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub struct SnrArgs {
    /// 1/σ² in dB, the paper's "Es/N0": a value, a list 1,1.5,2 or start:step:stop
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    snr: Option<SnrList>,
    /// The same as Eb/N0
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    ebn0: Option<SnrList>,
    /// The same as the usual Es/N0, which for BPSK is 3.01 dB below --snr
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    esn0: Option<SnrList>,
}

impl SnrArgs {
    pub fn apply(&self, builder: SimulationBuilder) -> SimulationBuilder {
        match (&self.snr, &self.ebn0, &self.esn0) {
            (Some(list), ..) => builder.snr(list.values()),
            (_, Some(list), _) => builder.ebn0(list.values()),
            (.., Some(list)) => builder.esn0(list.values()),
            _ => builder,
        }
    }
}

/// `--channel`
#[derive(clap::Args)]
pub struct ChannelArg {
    /// bpsk, ask:order=4, qam:order=256 or ccsk; each takes fading=rayleigh
    #[arg(long, value_name = "SPEC", default_value = "bpsk")]
    pub channel: ChannelSpec,
}

/// A time such as `90s`, `1.5h` or `1h 30m`. A bare number counts seconds.
pub fn parse_time(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let time = seconds.or_else(|| humantime::parse_duration(text).ok());
    time.filter(|time| !time.is_zero()).ok_or_else(|| "expected a time above 0, such as 60s, 10m or 2h".into())
}

/// A count, also written as `1e6` or `1_000_000`.
pub fn parse_count(text: &str) -> Result<u64, String> {
    let digits = text.replace('_', "");
    let whole = |number: &f64| number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(number);
    let count = digits.parse().ok().or_else(|| digits.parse().ok().filter(whole).map(|number| number as u64));
    count.filter(|&count| count > 0).ok_or_else(|| "expected a whole number from 1 up, such as 100 or 1e6".into())
}

/// A number of threads, from 1 to the limit.
pub fn parse_threads(text: &str) -> Result<usize, String> {
    let threads = text.parse().ok().filter(|threads| (1..=polar_sim::MAX_THREADS).contains(threads));
    threads.ok_or_else(|| format!("expected a number of threads from 1 to {}", polar_sim::MAX_THREADS))
}
