//! Simulations and their run files.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use polar_sim::{AnyCode, ChannelSpec, Simulation, SnrList, StopRules};
use pyo3::prelude::*;

use crate::batch::check_signals;
use crate::code::Code;
use crate::errors::{sim_error, value_error};

#[pyclass(frozen, module = "nb_polar._native")]
pub struct Run(polar_sim::Run);

#[pymethods]
impl Run {
    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        polar_sim::Run::load(path).map(Self).map_err(sim_error)
    }

    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Self> {
        polar_sim::Run::from_json(text).map(Self).map_err(sim_error)
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.0.save(path).map_err(sim_error)
    }

    fn code(&self) -> PyResult<Code> {
        AnyCode::of_run(&self.0).map(Code::from).map_err(sim_error)
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn to_csv(&self) -> String {
        self.0.to_csv()
    }

    fn to_table(&self) -> String {
        self.0.to_table()
    }
}

#[derive(FromPyObject)]
enum Decibels {
    Text(String),
    Values(Vec<f64>),
}

/// The arguments of `nb_polar.simulate`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    decoders: Vec<String>,
    unit: String,
    decibels: Decibels,
    errors: u64,
    max_frames: Option<u64>,
    max_time: Option<f64>,
    min_bler: Option<f64>,
    channel: String,
    seed: u64,
    threads: Option<usize>,
    output: Option<PathBuf>,
}

impl Options {
    fn simulation(self, code: &AnyCode) -> PyResult<Simulation> {
        let max_time = self.max_time.map(Duration::try_from_secs_f64).transpose();
        let stop = StopRules::new(self.errors)
            .with_max_frames(self.max_frames)
            .with_max_time(max_time.map_err(|_| value_error("max_time must be a finite number of seconds above 0"))?)
            .with_min_bler(self.min_bler);
        let mut builder = Simulation::builder(code.clone())
            .channel(self.channel.parse::<ChannelSpec>().map_err(value_error)?.build())
            .stop(stop)
            .seed(self.seed)
            .threads(self.threads);
        for spec in &self.decoders {
            builder = builder.decoder(code.decoder(&spec.parse().map_err(value_error)?).map_err(sim_error)?);
        }
        if let Some(path) = self.output {
            builder = builder.output(path);
        }
        let decibels = match self.decibels {
            Decibels::Text(text) => text.parse::<SnrList>().map_err(value_error)?.values().to_vec(),
            Decibels::Values(values) => values,
        };
        let builder = match self.unit.as_str() {
            "ebn0" => builder.ebn0(&decibels),
            "esn0" => builder.esn0(&decibels),
            _ => builder.snr(&decibels),
        };
        builder.build().map_err(sim_error)
    }
}

#[pyfunction]
pub fn simulate(py: Python<'_>, code: &Code, options: Options) -> PyResult<Run> {
    let simulation = options.simulation(&code.any)?;
    let mut signals = Ok(());
    let run = py.detach(|| {
        simulation.run_with(|_| {
            if signals.is_ok() {
                signals = check_signals();
            }
            if signals.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    });
    // A failed save matters more than the interrupt that led to it.
    let run = run.map_err(sim_error)?;
    signals.map(|()| Run(run))
}
