//! Holding back Ctrl-C and a scheduler's SIGTERM until the work is saved.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::failure::Failure;

pub struct Signals {
    caught: Arc<AtomicUsize>,
    next_is_fatal: Arc<AtomicBool>,
}

impl Signals {
    pub fn hold() -> Result<Self, Failure> {
        let signals = Self { caught: Arc::default(), next_is_fatal: Arc::default() };
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_default(signal, Arc::clone(&signals.next_is_fatal))
                .and_then(|_| flag::register_usize(signal, Arc::clone(&signals.caught), signal as usize))
                .map_err(|cause| Failure::other(format_args!("cannot catch signals: {cause}")))?;
        }
        // A file size limit then fails the write like a full disk, and does not kill the program.
        #[cfg(unix)]
        let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
        Ok(signals)
    }

    /// The signal that has come, if any. Only from here on is a second one fatal: `timeout` sends two at once.
    pub fn caught(&self) -> Option<i32> {
        let signal = self.caught.load(Ordering::Relaxed) as i32;
        self.next_is_fatal.store(signal != 0, Ordering::Relaxed);
        (signal != 0).then_some(signal)
    }
}
