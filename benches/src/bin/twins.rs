//! Prints the block errors of each fast decoder beside its exact twin's, on the same frames.

use anyhow::Result;
use polar_sim::{AnyCode, Simulation, StopRules};

/// An SNR in dB, and its frames.
type Point = (f64, u64);

/// The points lie near block error rates of 1e-1, 1e-3 and 1e-4.
const CASES: [(&str, &str, &[Point]); 7] = [
    ("paper", "sc", &[(1.35, 5_000), (2.25, 60_000), (2.6, 400_000)]),
    ("paper-crc16", "scf:flips=50", &[(1.25, 3_000), (1.95, 50_000)]),
    ("paper-crc16", "sco", &[(1.25, 3_000), (1.95, 50_000)]),
    ("paper", "scl:list=8", &[(1.0, 3_000), (1.7, 30_000)]),
    ("paper-crc16", "scl:list=32,adaptive=true", &[(1.05, 2_000), (1.75, 40_000)]),
    ("paper-crc16", "scl:list=32,delta1=1e-6,delta2=1e-5", &[(1.05, 2_000), (1.75, 40_000), (2.0, 300_000)]),
    ("paper", "bp:iterations=20", &[(1.15, 1_000), (2.0, 20_000)]),
];

fn main() -> Result<()> {
    println!("| Decoder | Code | SNR, dB | Frames | Errors, fast | exact | Work, fast | exact |");
    println!("|---|---|---|---|---|---|---|---|");
    for (preset, fast, points) in CASES {
        let (code, exact) =
            (AnyCode::open(preset)?, format!("{fast}{}exact=true", if fast.contains(':') { ',' } else { ':' }));
        for &(snr_db, frames) in points {
            let run = Simulation::builder(code.clone())
                .decoder(code.decoder(&fast.parse()?)?)
                .decoder(code.decoder(&exact.parse()?)?)
                .snr(&[snr_db])
                .stop(StopRules::new(u64::MAX).with_max_frames(frames))
                .threads(std::thread::available_parallelism()?.get())
                .build()?
                .run()?;
            let [fast_point, exact_point] =
                [fast, &exact].map(|spec| run.curve(spec).next().expect("the point has run"));
            let (errors, exact_errors) = (fast_point.block_errors(), exact_point.block_errors());
            let (work, exact_work) = (fast_point.work(), exact_point.work());
            println!(
                "| `{fast}` | `{preset}` | {snr_db} | {frames} | {errors} | {exact_errors} | {work:.2} | {exact_work:.2} |"
            );
        }
    }
    Ok(())
}
