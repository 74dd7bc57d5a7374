//! The arguments that say how to read frames.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fec_core::parse_count;
use fec_files::frames::{Format, Layout, Mark, ReadOptions};

/// How to read the input.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Reading the input")]
pub struct ReadArgs {
    /// The type of raw little-endian numbers, unless the file's name ends in it. Text, .npy, .npz and .mat are recognised
    #[arg(long, value_name = "FORMAT", value_parser = one_of(Format::NAMES))]
    input_format: Option<Format>,
    /// The variable of a .mat or .npz file [default: the only one that fits]
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// Whether a frame, or a symbol's values, are in each of the `rows` or `columns`, or run on `flat` wherever the rows
    /// end. `frames` means rows, and in a .mat file whichever fit
    #[arg(long, default_value = "frames", value_parser = one_of(Layout::NAMES))]
    layout: Layout,
    /// The decimal mark, where the text leaves it open
    #[arg(long, value_name = "MARK", value_parser = one_of(Mark::NAMES))]
    decimal: Option<Mark>,
    /// Skip this many lines at the top
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = parse_count::<u64>)]
    skip_lines: u64,
    /// Skip this many columns at the left, such as frame numbers
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = parse_count::<usize>)]
    skip_columns: usize,
    /// Take no line for a title or header
    #[arg(long)]
    no_header: bool,
}

fn one_of<T: Copy + Send + Sync>(names: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    let value_of = |word: String| names.iter().find(|(name, _)| *name == word).expect("no other word is parsed").1;
    PossibleValuesParser::new(names.iter().map(|&(name, _)| name)).map(value_of)
}

impl ReadArgs {
    pub fn options(&self) -> ReadOptions {
        ReadOptions::default()
            .input_format(self.input_format)
            .variable(self.variable.as_deref())
            .layout(self.layout)
            .decimal(self.decimal)
            .skip_lines(self.skip_lines)
            .skip_columns(self.skip_columns)
            .no_header(self.no_header)
    }
}
