//! `polar-sim simulate`

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use polar_sim::{Progress, Run, Shard, Simulation, StopRules};

use crate::args::{Experiment, parse_count, parse_threads, parse_time};
use crate::failure::Failure;
use crate::output::{RunFormat, note, print};
use crate::plotting::{PlotOptions, check_plot_path, curves_of_run, save_plot};
use crate::progress::SweepBar;
use crate::ranks::Ranks;
use crate::signals::Signals;

/// After this many frames without an error, a run with no other limit is told that it may never end.
const ENDLESS_FRAMES: u64 = 1_000_000;

#[derive(clap::Args)]
#[command(mut_group("PlotOptions", |options| options.requires("plot")))]
pub struct Args {
    #[command(flatten)]
    experiment: Experiment,
    /// Leave a point at this many block errors
    #[arg(long, value_name = "N", default_value = "100", value_parser = parse_count)]
    errors: u64,
    /// Leave a point at this many frames
    #[arg(long, value_name = "N", value_parser = parse_count)]
    max_frames: Option<u64>,
    /// Leave a point after this long, such as 60s or 2h
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    max_time: Option<Duration>,
    /// End a decoder's sweep with its first point below this BLER
    #[arg(long, value_name = "BLER")]
    min_bler: Option<f64>,
    /// Threads; they never change a count [default: all cores, or 1 for each MPI rank]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    threads: Option<usize>,
    /// Run only part I of N, counted from 0; `merge` adds the parts up
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// How to print the results
    #[arg(long, value_enum, default_value = "table")]
    format: RunFormat,
    /// Save to this run file as the sweep goes, and resume from it
    #[arg(short, long, value_name = "RUN.json")]
    output: Option<PathBuf>,
    /// Draw the results: .svg, or .tex for pgfplots
    #[arg(long, value_name = "RUN.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    plot_options: PlotOptions,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let mut ranks = Ranks::join(args.shard.is_some())?;
    let signals = Signals::hold()?;
    let built = build(&args, args.threads.or(ranks.default_threads()));
    let Some(simulation) = ranks.serve_unless_root(built)? else { return Ok(()) };

    let mut run = simulation.open()?;
    if let Some(path) = &args.plot {
        check_plot_path(path, args.output.as_deref())?;
        args.plot_options.check(&curves_of_run(&args.experiment.code, &run))?;
    }
    if let Some(path) = args.output.as_ref().filter(|_| !run.points().is_empty()) {
        note(format_args!("resuming {}", path.display()));
    }
    let mut display = Display::new(&args);
    let mut printed = Ok(());
    let result = ranks.extend(&simulation, &mut run, |progress| {
        printed = display.update(progress);
        if printed.is_ok() && signals.caught().is_none() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    display.bar.clear();
    // Counts that could not be saved still reach the user.
    if printed.is_ok() && (result.is_ok() || display.has_started) {
        printed = display.finish(&run);
    }
    if let Some(path) = args.plot.as_ref().filter(|_| !run.points().is_empty()) {
        printed = save_plot(&curves_of_run(&args.experiment.code, &run), &args.plot_options, path).and(printed);
    }
    result?;

    if let Some(signal) = signals.caught().filter(|_| !run.is_complete()) {
        match &args.output {
            Some(path) => note(format_args!("interrupted; the same command resumes from {}", path.display())),
            None => note("interrupted; with -o FILE a run can be resumed"),
        }
        return Err(Failure::Signal(signal));
    }
    printed
}

fn build(args: &Args, threads: Option<usize>) -> Result<Simulation, Failure> {
    if args.format == RunFormat::Aff3ct && args.experiment.decoders.len() > 1 {
        return Err(Failure::usage("an AFF3CT trace holds one curve: run each --decoder alone, on the same seed"));
    }
    let (code, decoders) = args.experiment.open()?;
    let stop = StopRules::new(args.errors)
        .with_max_frames(args.max_frames)
        .with_max_time(args.max_time)
        .with_min_bler(args.min_bler);
    let shard = args.shard.unwrap_or(Shard::WHOLE);
    let mut builder = args.experiment.builder(&code, &decoders).stop(stop).shard(shard).threads(threads);
    if let Some(path) = &args.output {
        builder = builder.output(path);
    }
    Ok(builder.build()?)
}

/// What the user sees. A table grows as each SNR ends; the other formats come at the end.
struct Display {
    format: RunFormat,
    bar: SweepBar,
    has_started: bool,
    snrs_done: usize,
    rows_printed: Option<usize>,
    may_be_endless: bool,
}

impl Display {
    fn new(args: &Args) -> Self {
        Self {
            format: args.format,
            bar: SweepBar::new(),
            has_started: false,
            snrs_done: 0,
            rows_printed: None,
            may_be_endless: args.max_frames.is_none() && args.max_time.is_none() && args.min_bler.is_none(),
        }
    }

    fn update(&mut self, progress: &Progress<'_>) -> Result<(), Failure> {
        self.has_started = true;
        self.bar.show(progress);
        let is_errorless =
            progress.point().is_some_and(|point| point.is_upper_bound() && point.frames() > ENDLESS_FRAMES);
        if is_errorless && std::mem::take(&mut self.may_be_endless) {
            let hint = "--max-frames, --max-time or --min-bler would end this point, and Ctrl-C prints the results";
            self.bar.aside(|| note(format_args!("no error yet at snr {} dB; {hint}", progress.snr_db())));
        }
        let has_ended_an_snr = std::mem::replace(&mut self.snrs_done, progress.snrs_done()) < progress.snrs_done();
        if has_ended_an_snr && self.format == RunFormat::Table {
            self.print_rows(progress.run(), progress.snr_db())?;
        }
        Ok(())
    }

    fn finish(&mut self, run: &Run) -> Result<(), Failure> {
        match self.format {
            RunFormat::Table => self.print_rows(run, f64::INFINITY),
            format => print(format.render(run)),
        }
    }

    fn print_rows(&mut self, run: &Run, up_to_snr_db: f64) -> Result<(), Failure> {
        let end = run.points().partition_point(|point| point.snr_db() <= up_to_snr_db);
        let start = self.rows_printed.replace(end);
        let header = if start.is_none() { run.table_header() } else { String::new() };
        let text =
            run.points()[start.unwrap_or(0)..end].iter().fold(header, |text, point| text + &run.table_row(point));
        self.bar.aside(|| print(text))
    }
}
