use std::sync::Arc;
use std::sync::Mutex;
use std::sync::atomic::Ordering;
use std::time::Duration;

use fec_core::{DecodeError, Decoder, Outcome, Soft};
use fec_sim::{DecoderFactory, Simulation, SimulationBuilder, Splitting, StopRules};

use crate::toy::{Batched, Repetition, best_in_batches, both, counts, hasty, run};

/// The decoder's batches are neither the channel's nor a part of them, and the other decoder takes none.
fn assert_batches_change_nothing(method: impl Fn(SimulationBuilder) -> SimulationBuilder) {
    let (most_decoded, most_sent) = (Arc::default(), Arc::default());
    let in_batches =
        || Simulation::builder(Repetition).decoder(best_in_batches(&most_decoded)).decoder(hasty()).snr(&[0.0, 3.0]);
    let plain = counts(&run(method(both())));
    assert_eq!(counts(&run(method(in_batches()).threads(3))), plain);
    assert_eq!(counts(&run(method(in_batches()).channel(Box::new(Batched(Arc::clone(&most_sent)))))), plain);
    assert_eq!([most_decoded, most_sent].map(|most| most.load(Ordering::Relaxed)), [5, 7]);
}

#[test]
fn a_decoder_that_wants_batches_gets_them_and_gives_the_same_counts() {
    assert_batches_change_nothing(|builder| builder);
}

#[test]
fn splitting_gives_it_batches_too() {
    assert_batches_change_nothing(|builder| {
        builder.splitting(Splitting::default().with_particles(50).with_replicas(2))
    });
}

/// Notes the size of each batch, and sleeps over each frame.
struct Noting(Arc<Mutex<Vec<usize>>>, Duration);

impl Decoder for Noting {
    fn decode(&mut self, _: Soft<'_>, _: &mut [u8]) -> Result<Outcome, DecodeError> {
        unreachable!("it wants batches")
    }

    fn decode_batch(&mut self, frames: &[Soft<'_>], _: &mut [u8], out: &mut Vec<Outcome>) -> Result<(), DecodeError> {
        self.0.lock().unwrap().push(frames.len());
        std::thread::sleep(self.1 * frames.len() as u32);
        out.extend(frames.iter().map(|_| Outcome::new(1)));
        Ok(())
    }

    fn batch_size(&self) -> usize {
        64
    }
}

#[test]
fn the_batches_of_a_paced_decoder_grow_only_while_they_are_quick() {
    let sizes = |each: Duration, frames: u64, snrs: &[f64]| {
        let sizes = Arc::<Mutex<Vec<usize>>>::default();
        let noted = Arc::clone(&sizes);
        let decoder = DecoderFactory::new("noting", move || Ok(Box::new(Noting(Arc::clone(&noted), each)))).paced();
        let stop = StopRules::new(u64::MAX).with_max_frames(frames);
        run(Simulation::builder(Repetition).decoder(decoder).snr(snrs).stop(stop).threads(1));
        sizes.lock().unwrap().clone()
    };
    assert_eq!(sizes(Duration::from_millis(300), 3, &[0.0]), [1, 1, 1]);
    let quick = sizes(Duration::ZERO, 1000, &[0.0, 1.0]);
    let second_point =
        quick.iter().scan(0, |sum, size| Some(std::mem::replace(sum, *sum + size))).position(|sum| sum == 1000);
    assert!(quick[0] == 1 && quick[second_point.unwrap()] == 1 && quick.contains(&64), "{quick:?}");
}
