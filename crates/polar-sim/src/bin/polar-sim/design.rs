//! What `construct` and `info` share.

use std::ops::ControlFlow;

use indicatif::{ProgressBar, ProgressStyle};
use nb_polar_design::{DesignError, Estimate, Progress, Sampler};
use qary_channel::ChannelSpec;

use crate::args::parse_threads;
use crate::failure::Failure;

#[derive(clap::Args)]
pub struct SamplingArgs {
    /// bpsk, ask:order=4, qam:order=256 or ccsk; each takes fading=rayleigh
    #[arg(long, value_name = "SPEC", default_value_t)]
    pub channel: ChannelSpec,
    /// Picks the noise
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// Threads to use; the result does not depend on them [default: all cores]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    threads: Option<usize>,
}

impl SamplingArgs {
    /// Runs `work` with a progress bar, if standard error is a terminal.
    pub fn run<T>(&self, work: impl FnOnce(Sampler<'_>) -> Result<T, DesignError>) -> Result<T, Failure> {
        let style = ProgressStyle::with_template("{msg:24} {wide_bar} {percent:>3}%").expect("the template is valid");
        let bar = ProgressBar::new(1).with_style(style);
        let show = |progress: Progress| {
            if progress.done.is_multiple_of(progress.total / 200 + 1) {
                bar.set_message(progress.step);
                bar.set_length(progress.total);
                bar.set_position(progress.done);
            }
            ControlFlow::Continue(())
        };
        let channel = self.channel.build();
        let sampler = Sampler::new().channel(channel.as_ref()).seed(self.seed).threads(self.threads.unwrap_or(0));
        let result = work(sampler.observer(&show));
        bar.finish_and_clear();
        result.map_err(Failure::usage)
    }
}

/// A rate too small for its frames to show is given as a bound, never as a number that looks measured.
pub fn describe_estimate(estimate: Estimate) -> String {
    let (bler, bound) = (estimate.bler, 3.0 / estimate.frames as f64);
    match estimate.standard_error {
        None if bler < 1e-15 => "< 1e-15 (analytic)".into(),
        None => format!("{bler:.1e} (analytic)"),
        Some(_) if bler < bound / 3.0 => format!("< {:.1e}", bound.min(1.0)),
        Some(error) => format!("{bler:.2e} ± {error:.1e}"),
    }
}
