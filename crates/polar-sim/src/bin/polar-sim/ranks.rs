//! This process's part in a run: alone, or one of the ranks of an MPI job.

pub use build::Ranks;

#[cfg(feature = "mpi")]
mod build {
    use std::ops::ControlFlow;

    use polar_sim::{Cluster, Progress, Run, SimError, Simulation};

    use crate::failure::Failure;

    pub struct Ranks(Option<Cluster>);

    impl Ranks {
        /// Shards are separate runs, however they were launched.
        pub fn join(is_shard: bool) -> Result<Self, Failure> {
            Ok(Self(if is_shard { None } else { Cluster::join()? }))
        }

        /// Launchers start a rank for each core, so threads on top would fight over them.
        pub fn default_threads(&self) -> Option<usize> {
            self.0.as_ref().filter(|cluster| cluster.size() > 1).map(|_| 1)
        }

        /// Gives the simulation back to the process that leads. The others work for it here, and get `None`.
        pub fn serve_unless_root(&mut self, built: Result<Simulation, Failure>) -> Result<Option<Simulation>, Failure> {
            let Some(cluster) = self.0.take_if(|cluster| !cluster.is_root()) else { return built.map(Some) };
            // Rank 0 reports every failure and sets the exit status.
            match built {
                Ok(simulation) => drop(cluster.serve(&simulation)),
                Err(Failure::Usage(cause) | Failure::Other(cause)) => cluster.withdraw(cause),
                Err(other) => return Err(other),
            }
            Ok(None)
        }

        pub fn extend(
            &mut self,
            simulation: &Simulation,
            run: &mut Run,
            observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
        ) -> Result<(), SimError> {
            match &mut self.0 {
                Some(cluster) => cluster.lead(simulation, run, observer),
                None => simulation.extend(run, observer),
            }
        }
    }
}

#[cfg(not(feature = "mpi"))]
mod build {
    use std::env;
    use std::ops::ControlFlow;

    use polar_sim::{Progress, Run, SimError, Simulation};

    use crate::failure::Failure;

    pub struct Ranks;

    impl Ranks {
        /// Without MPI, every rank would run the same frames.
        pub fn join(is_shard: bool) -> Result<Self, Failure> {
            let size = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"].iter().find_map(|name| env::var(name).ok());
            if !is_shard && size.is_some_and(|size| size != "1") {
                return Err(Failure::usage("this polar-sim has no MPI: build it with --features mpi, or use --shard"));
            }
            Ok(Self)
        }

        pub fn default_threads(&self) -> Option<usize> {
            None
        }

        pub fn serve_unless_root(&mut self, built: Result<Simulation, Failure>) -> Result<Option<Simulation>, Failure> {
            built.map(Some)
        }

        pub fn extend(
            &mut self,
            simulation: &Simulation,
            run: &mut Run,
            observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
        ) -> Result<(), SimError> {
            simulation.extend(run, observer)
        }
    }
}
