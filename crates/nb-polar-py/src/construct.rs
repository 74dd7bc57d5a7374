//! Code construction.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use nb_polar_design::{DecoderSpec, Designer, Sampler, Snr};
use polar_sim::ChannelSpec;
use pyo3::prelude::*;

use crate::batch::run_beside;
use crate::code::{Code, crc, field};
use crate::errors::value_error;

/// The arguments of `nb_polar.construct`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    q: usize,
    k: usize,
    n: Option<usize>,
    length: Option<usize>,
    pattern: Option<String>,
    crc: Option<u32>,
    crc_polynomial: Option<u64>,
    alpha: Option<Vec<u16>>,
    beta: Vec<u16>,
    polynomial: Option<u32>,
    systematic: bool,
    design_snr: Option<f64>,
    target_bler: f64,
    method: String,
    decoder: Option<String>,
    frames: Option<u64>,
    rounds: u32,
    channel: String,
    seed: u64,
    threads: Option<usize>,
}

impl Options {
    fn designer(&self) -> PyResult<Designer<'static>> {
        let pattern = self.pattern.as_deref().map(str::parse).transpose().map_err(value_error)?;
        let decoder = self.decoder.as_deref().map(str::parse::<DecoderSpec>).transpose().map_err(value_error)?;
        let snr = self.design_snr.map(Snr::from_db).transpose().map_err(value_error)?;
        let crc = self.crc.map(|bits| crc(bits, self.crc_polynomial)).transpose()?;

        let mut designer = Designer::new(&field(self.q, self.polynomial)?, self.k)
            .method(self.method.parse().map_err(value_error)?)
            .beta(&self.beta)
            .systematic(self.systematic)
            .rounds(self.rounds)
            .target_bler(self.target_bler);
        designer = self.n.into_iter().fold(designer, Designer::n);
        designer = self.length.into_iter().fold(designer, Designer::length);
        designer = self.frames.into_iter().fold(designer, Designer::frames);
        designer = self.alpha.as_deref().into_iter().fold(designer, Designer::alpha);
        designer = pattern.into_iter().fold(designer, Designer::pattern);
        designer = decoder.iter().fold(designer, Designer::for_decoder);
        designer = snr.into_iter().fold(designer, Designer::design_snr);
        Ok(crc.into_iter().fold(designer, Designer::crc))
    }
}

#[pyfunction]
pub fn construct(py: Python<'_>, options: Options) -> PyResult<Code> {
    let channel = options.channel.parse::<ChannelSpec>().map_err(value_error)?.build();
    let (code, abandoned) = (OnceLock::new(), AtomicBool::new(false));
    let design = || {
        let observer = |_| if abandoned.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let sampler = Sampler::new().channel(&*channel).seed(options.seed).threads(options.threads.unwrap_or(0));
        let design = options.designer()?.sampler(sampler.observer(&observer)).run().map_err(value_error)?;
        code.get_or_init(|| design.code);
        Ok(())
    };
    // Only Python's main thread can handle signals, so it stays free for them.
    py.detach(|| run_beside(1, design, || Ok(()), &abandoned))?;
    Ok(code.into_inner().expect("a design that has ended well has left its code").into())
}
