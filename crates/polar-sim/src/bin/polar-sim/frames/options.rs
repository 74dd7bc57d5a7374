//! The options that settle what a file leaves open.

use std::path::Path;

use clap::{Args, ValueEnum};

/// How to read the input.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading the input")]
pub struct ReadOptions {
    /// Text and .npy are recognised; raw little-endian numbers need this, or a name ending in .f32, .f64, .i8 or .u8
    #[arg(long, value_name = "FORMAT")]
    pub(super) input_format: Option<Format>,
    /// How the values are grouped into frames
    #[arg(long, default_value = "frames")]
    pub(super) layout: Layout,
    /// The decimal mark, where the text leaves it open
    #[arg(long, value_name = "MARK")]
    pub(super) decimal: Option<Mark>,
    /// Skip this many lines at the top
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(super) skip_lines: u64,
    /// Skip this many columns at the left, such as frame numbers
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(super) skip_columns: usize,
    /// Take no line for a title or header
    #[arg(long)]
    pub(super) no_header: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Npy,
    F32,
    F64,
    I8,
    U8,
}

impl Format {
    /// Raw files carry no mark, so only a name that states the type is trusted.
    pub fn of_raw_extension(path: &Path) -> Option<Self> {
        let format = Self::from_str(path.extension()?.to_str()?, true).ok()?;
        (!matches!(format, Self::Text | Self::Npy)).then_some(format)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Layout {
    /// A frame in each row, a symbol's values in each row, or a single frame as one column
    #[default]
    Frames,
    /// Frame after frame, wherever the rows end
    Flat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Mark {
    Point,
    Comma,
}
