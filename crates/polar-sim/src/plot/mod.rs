//! Figures of stacked panels, written as SVG, as pgfplots or as CSV.
//!
//! This module serves the `polar-sim` program and the project's figure jobs. It is no part of the stable API.
//!
//! ```
//! use polar_sim::plot::{Figure, Panel, Point, Series};
//!
//! let points = [Point::new(1.0, 0.3).within(0.25, 0.35), Point::upper_bound(2.0, 1e-3)];
//! let panel = Panel::log("Eb/N0 (dB)", "Block error rate").with(Series::measured("SC", points));
//! assert!(Figure::new("A short run").with(panel).to_svg().starts_with("<svg"));
//! ```

mod axis;
mod escape;
mod figure;
mod legend;
mod pgfplots;
mod svg;

pub use escape::{one_line, spreadsheet_text};
pub use figure::{Figure, Panel, Point, Series};
