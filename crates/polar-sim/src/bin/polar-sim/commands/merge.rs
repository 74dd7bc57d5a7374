//! `polar-sim merge`

use std::path::PathBuf;

use polar_sim::Run;

use crate::failure::Failure;
use crate::output::{RunFormat, note, print};

#[derive(clap::Args)]
pub struct Args {
    /// Run files written by `simulate --shard`, or by an earlier merge
    #[arg(required = true, value_name = "SHARD.json")]
    shards: Vec<PathBuf>,
    /// Write the merged run file here
    #[arg(short, long, value_name = "RUN.json")]
    output: Option<PathBuf>,
    /// How to print the merged run
    #[arg(long, value_enum, default_value = "table")]
    format: RunFormat,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let names: Vec<String> = args.shards.iter().map(|path| path.display().to_string()).collect();
    let runs = args.shards.iter().map(Run::load).collect::<Result<Vec<_>, _>>()?;
    let named = || names.iter().map(String::as_str).zip(&runs);
    let merged = Run::merge(named())?;
    if let Some(path) = &args.output {
        merged.save(path)?;
    }
    for (name, _) in named().filter(|(_, run)| !run.is_complete()) {
        note(format_args!("warning: {name} is unfinished; its frames so far are counted"));
    }
    warn_of_missing_shards(&merged);
    print(args.format.render(&merged))
}

fn warn_of_missing_shards(merged: &Run) {
    const SHOWN: usize = 20;
    let count = merged.shards().next().map_or(0, |shard| shard.count());
    let held: Vec<u32> = merged.shards().map(|shard| shard.index()).collect();
    let missing = count as usize - held.len();
    if missing > 0 {
        let absent = (0..count).filter(|index| held.binary_search(index).is_err());
        let list = absent.take(SHOWN).map(|index| index.to_string()).collect::<Vec<_>>().join(", ");
        let more = if missing > SHOWN { ", ..." } else { "" };
        note(format_args!("warning: missing {missing} of {count} shards: {list}{more}"));
    }
}
