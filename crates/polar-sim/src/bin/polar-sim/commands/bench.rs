//! `polar-sim bench`

use std::time::{Duration, Instant};

use nb_polar_decode::{Decoder, MEMORY_LIMIT};
use polar_sim::{AnyCode, CodeFamily, Simulation, StopRules};
use qary_channel::{Received, Snr, Soft};
use serde::Serialize;

use crate::args::{Experiment, parse_count, parse_time};
use crate::failure::Failure;
use crate::output::{note, print};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    experiment: Experiment,
    /// Distinct noisy frames in the pool
    #[arg(long, value_name = "N", default_value = "1000", value_parser = parse_count)]
    frames: u64,
    /// Go over the pool again and again for this long, for each decoder and SNR
    #[arg(long, value_name = "TIME", default_value = "1s", value_parser = parse_time)]
    time: Duration,
    /// How to print the results
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Table,
    Json,
}

/// Times are medians over the passes, on one thread.
#[derive(Serialize)]
struct Timing {
    decoder: String,
    snr_db: f64,
    frames: u64,
    passes: usize,
    block_errors: u64,
    work: f64,
    /// From soft values to message.
    decode_us: f64,
    /// Message bits decoded in a microsecond.
    mbit_per_s: f64,
    /// Message, encoder, channel, decoder and counting, in the engine.
    simulated_frame_us: f64,
}

struct Frame {
    message: Vec<u8>,
    received: Received,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (code, factories) = args.experiment.open()?;
    let whole_pool = StopRules::new(u64::MAX).with_max_frames(args.frames);
    let builder = |decoder| args.experiment.builder(&code, &factories[decoder..=decoder]).stop(whole_pool).threads(1);
    if cfg!(debug_assertions) {
        note("warning: this is a debug build; time one made with --release");
    }
    let width = factories.iter().map(|factory| factory.label().len()).fold(7, usize::max);
    let sweep = builder(0).build()?;
    let mut timings = Vec::new();
    for snr_db in sweep.snr_db() {
        let pool = draw_pool(&sweep, snr_db, args.frames)?;
        for (place, factory) in factories.iter().enumerate() {
            let simulation = builder(place).snr(&[snr_db]).build()?;
            let timing = measure(&simulation, factory.build()?.as_mut(), &pool, args.time)?;
            if args.format == Format::Table {
                let header = if timings.is_empty() { table_header(&code, args.frames, width) } else { String::new() };
                print(header + &table_row(&timing, width))?;
            }
            timings.push(timing);
        }
    }
    if args.format == Format::Json {
        let report = serde_json::json!({ "code": code.name(), "timings": timings });
        print(format_args!("{report:#}\n"))?;
    }
    Ok(())
}

/// The first frames that a simulation would see. Many distinct ones keep the branch predictor from learning them.
fn draw_pool(simulation: &Simulation, snr_db: f64, frames: u64) -> Result<Vec<Frame>, Failure> {
    let snr = Snr::from_db(snr_db).map_err(Failure::usage)?;
    let mut source = simulation.frame_source();
    source.draw(snr, 0)?;
    let frame_bytes = size_of::<Frame>() + source.message().len() + size_of_val(source.soft().values());
    let bytes = frames.saturating_mul(frame_bytes as u64);
    if bytes > MEMORY_LIMIT {
        let (needed, limit) = (bytes.div_ceil(1 << 20), MEMORY_LIMIT >> 20);
        return Err(Failure::Usage(format!(
            "the pool needs {needed} MiB, past the limit of {limit} MiB; lower --frames"
        )));
    }
    let draw = |frame| {
        source.draw(snr, frame)?;
        Ok(Frame { message: source.message().into(), received: copy_of(source.soft()) })
    };
    (0..frames).map(draw).collect()
}

/// The values without the channel's scratch, aligned as the engine has them.
fn copy_of(soft: Soft<'_>) -> Received {
    let (mut copy, values) = (Received::new(), soft.values());
    let room = match soft {
        Soft::BitLlrs(_) => copy.bit_llrs_mut(values.len()),
        Soft::SymbolLikelihoods(_) => copy.likelihoods_mut(values.len(), 1),
        _ => copy.log_likelihoods_mut(values.len(), 1),
    };
    room.copy_from_slice(values);
    copy
}

/// The two timings take turns, so that a busy moment weighs on both alike.
fn measure(
    simulation: &Simulation,
    decoder: &mut dyn Decoder,
    pool: &[Frame],
    time: Duration,
) -> Result<Timing, Failure> {
    let mut decoded = vec![0; pool[0].message.len()];
    let (mut decoding, mut simulating) = (Vec::new(), Vec::new());
    let started = Instant::now();
    loop {
        let (pass_started, mut block_errors) = (Instant::now(), 0);
        for Frame { message, received } in pool {
            decoder.decode_with_genie(received.soft(), message, &mut decoded).map_err(Failure::usage)?;
            block_errors += u64::from(decoded != *message);
        }
        decoding.push(pass_started.elapsed().as_secs_f64());

        let run = simulation.run()?;
        let point = &run.points()[0];
        simulating.push(point.seconds());
        if started.elapsed() >= time {
            let microseconds = |passes: &mut Vec<f64>| median(passes) * 1e6 / pool.len() as f64;
            let decode_us = microseconds(&mut decoding);
            return Ok(Timing {
                decoder: point.decoder().into(),
                snr_db: point.snr_db(),
                frames: point.frames(),
                passes: decoding.len(),
                block_errors,
                work: point.work(),
                decode_us,
                mbit_per_s: decoded.len() as f64 / decode_us,
                simulated_frame_us: microseconds(&mut simulating),
            });
        }
    }
}

fn median(values: &mut [f64]) -> f64 {
    *values.select_nth_unstable_by((values.len() - 1) / 2, f64::total_cmp).1
}

fn table_header(code: &AnyCode, frames: u64, width: usize) -> String {
    format!(
        "# {} ({}, {}), {frames} distinct frames, one thread, median pass\n{:width$}  {:>7} {:>11} {:>9} {:>11} {:>6} {:>7} {:>9}\n",
        code.name(),
        code.length(),
        code.k(),
        "decoder",
        "snr",
        "decode µs",
        "Mbit/s",
        "frame µs",
        "ratio",
        "errors",
        "work"
    )
}

fn table_row(timing: &Timing, width: usize) -> String {
    let Timing { decoder, snr_db, decode_us, mbit_per_s, simulated_frame_us: frame_us, block_errors, work, .. } =
        timing;
    let ratio = frame_us / decode_us;
    format!(
        "{decoder:width$}  {snr_db:7.3} {decode_us:11.2} {mbit_per_s:9.3} {frame_us:11.2} {ratio:6.2} {block_errors:7} {work:9.2}\n"
    )
}
