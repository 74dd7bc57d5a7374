//! Where random frames come from, and how they are spread over threads.

use std::fmt;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex};

use qary_channel::{Channel, ChannelSpec, FrameRng, Snr};

use crate::error::{DesignError, Result};

static BPSK: LazyLock<Box<dyn Channel>> = LazyLock::new(|| ChannelSpec::default().build());

type Observer<'a> = &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync);

/// The channel, seed and threads of a search or a construction. Results never depend on the number of threads.
#[derive(Clone, Copy)]
pub struct Sampler<'a> {
    pub(crate) channel: &'a dyn Channel,
    seed: u64,
    threads: usize,
    observer: Option<Observer<'a>>,
}

/// How far one step of the work has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, for people to read.
    pub step: &'static str,
    /// Frames or rounds finished in this step.
    pub done: u64,
    /// Frames or rounds in this step.
    pub total: u64,
}

/// Each use of randomness has its own streams, and none shares those of a simulation.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    Kernel = 1,
    Channel = 2,
    Pilot = 3,
    Race = 4,
    Allocation = 5,
    Prediction = 6,
}

impl Purpose {
    fn step(self) -> &'static str {
        match self {
            Self::Kernel => "scoring kernels",
            Self::Channel => "measuring the channel",
            Self::Pilot => "choosing the design SNR",
            Self::Race => "comparing candidates",
            Self::Allocation => "measuring symbols",
            Self::Prediction => "predicting the BLER",
        }
    }
}

impl<'a> Sampler<'a> {
    /// BPSK over AWGN, seed 1, one thread.
    pub fn new() -> Self {
        Self { channel: BPSK.as_ref(), seed: 1, threads: 1, observer: None }
    }

    /// Designs for this channel. It need not be symmetric: codewords are random.
    #[must_use]
    pub fn channel(self, channel: &'a dyn Channel) -> Self {
        Self { channel, ..self }
    }

    /// Picks the noise. A simulation with the same seed sees other noise.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Uses this many threads, the caller's included; 0 means one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        Self { threads: if threads == 0 { cores() } else { threads }, ..self }
    }

    /// Calls `observer` often, from any thread. If it breaks, the work ends with [`DesignError::Interrupted`].
    #[must_use]
    pub fn observer(self, observer: &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync)) -> Self {
        Self { observer: Some(observer), ..self }
    }

    pub(crate) fn is_biawgn(&self) -> bool {
        self.channel.describe() == BPSK.describe()
    }

    /// A frame's stream. It is the same at every SNR, so that estimates vary smoothly with the SNR.
    pub(crate) fn rng(&self, purpose: Purpose, frame: u64) -> Result<FrameRng> {
        Ok(FrameRng::for_purpose(purpose as u64, self.seed, Snr::from_db(0.0)?, frame))
    }

    pub(crate) fn report(&self, step: &'static str, done: u64, total: u64) -> Result<()> {
        match self.observer.map(|observer| observer(Progress { step, done, total })) {
            Some(ControlFlow::Break(())) => Err(DesignError::Interrupted),
            _ => Ok(()),
        }
    }

    /// Cuts `frames` into at most `parts` runs and returns the sums of each run, in order.
    ///
    /// The cuts ignore the number of threads, so even the rounding of the sums does.
    pub(crate) fn sample<Worker, Sums: Send>(
        &self,
        purpose: Purpose,
        frames: Range<u64>,
        parts: usize,
        new_worker: impl Fn() -> Result<Worker> + Sync,
        new_sums: impl Fn() -> Sums + Sync,
        add_frame: impl Fn(&mut Worker, &mut Sums, &mut FrameRng) -> Result<()> + Sync,
    ) -> Result<Vec<Sums>> {
        let total = frames.end - frames.start;
        let parts = total.min(parts as u64);
        let start = |part: u64| frames.start + (u128::from(total) * u128::from(part) / u128::from(parts)) as u64;
        let (next_part, done, failed) = (AtomicU64::new(0), AtomicU64::new(0), AtomicBool::new(false));
        let results = Mutex::new(Vec::new());
        let run_parts = || -> Result<Vec<(u64, Sums)>> {
            let (mut worker, mut finished) = (new_worker()?, Vec::new());
            loop {
                let part = next_part.fetch_add(1, Relaxed);
                if part >= parts {
                    return Ok(finished);
                }
                let mut sums = new_sums();
                for frame in start(part)..start(part + 1) {
                    if failed.load(Relaxed) {
                        return Ok(finished);
                    }
                    add_frame(&mut worker, &mut sums, &mut self.rng(purpose, frame)?)?;
                    self.report(purpose.step(), done.fetch_add(1, Relaxed) + 1, total)?;
                }
                finished.push((part, sums));
            }
        };
        let work = || {
            let result = run_parts();
            failed.fetch_or(result.is_err(), Relaxed);
            results.lock().expect("no thread panics with the lock").push(result);
        };
        std::thread::scope(|scope| {
            for _ in 1..self.threads.min(parts as usize) {
                // If the system has no more threads, the others take this one's share.
                let _ = std::thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        let mut all = Vec::new();
        for result in results.into_inner().expect("no thread panics with the lock") {
            all.extend(result?);
        }
        all.sort_by_key(|&(part, _)| part);
        Ok(all.into_iter().map(|(_, sums)| sums).collect())
    }
}

impl Default for Sampler<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Sampler<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sampler")
            .field("channel", &self.channel.describe())
            .field("seed", &self.seed)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
