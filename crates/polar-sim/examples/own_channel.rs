//! Designs a code for a channel of your own, and simulates it: `cargo run --release --example own_channel`.

use nb_polar_code::Field;
use nb_polar_design::{Designer, Sampler};
use polar_sim::{AnyCode, Simulation};
use qary_channel::{Channel, ChannelError, FrameRng, Received, Snr};

/// One tone for each symbol value, through Rayleigh fading, to a receiver that measures only energies.
struct NoncoherentFsk;

impl Channel for NoncoherentFsk {
    fn describe(&self) -> String {
        "noncoherent-fsk".into()
    }

    fn transmit(
        &self,
        bits: &[u8],
        r: u32,
        snr: Snr,
        rng: &mut FrameRng,
        out: &mut Received,
    ) -> Result<(), ChannelError> {
        // A tone has the energy of r BPSK bits, so the default conversion to Eb/N0 holds.
        let signal = f64::from(r) * snr.linear() / 2.0;
        let symbols = bits.chunks(r as usize);
        for (row, bits) in out.log_likelihoods_mut(symbols.len(), 1 << r).chunks_mut(1 << r).zip(symbols) {
            let sent = bits.iter().fold(0, |value, &bit| 2 * value + usize::from(bit)) << (r as usize - bits.len());
            for (tone, log_likelihood) in row.iter_mut().enumerate() {
                let energy = -rng.uniform().ln() * if tone == sent { 1.0 + signal } else { 1.0 };
                *log_likelihood = (energy * signal / (1.0 + signal)) as f32;
            }
        }
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sampler = Sampler::new().channel(&NoncoherentFsk);
    let design = Designer::new(&Field::new(16)?, 128).n(64).frames(20_000).sampler(sampler).run()?;
    let code = AnyCode::polar("fsk", design.code);
    let decoder = code.decoder(&"sc".parse()?)?;
    let simulation = Simulation::builder(code).decoder(decoder).channel(Box::new(NoncoherentFsk));
    for point in simulation.ebn0(&[7.0, 8.0, 9.0]).build()?.run()?.points() {
        println!("Eb/N0 {:.1} dB: BLER {:.1e}", point.ebn0_db(), point.bler());
    }
    Ok(())
}
