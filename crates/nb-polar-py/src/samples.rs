//! A NumPy batch of soft values, read in place one frame at a time.

use numpy::PyReadonlyArray3;
use numpy::ndarray::{ArrayView2, ArrayView3, Axis};
use polar_sim::{Soft, SoftKind};
use pyo3::prelude::*;

use crate::errors::value_error;

/// Frames × rows × values, with any strides. LLRs have one row, and symbols a row each.
#[derive(FromPyObject)]
enum Floats<'py> {
    Single(PyReadonlyArray3<'py, f32>),
    Double(PyReadonlyArray3<'py, f64>),
    /// The bits of half-precision floats.
    Half(PyReadonlyArray3<'py, u16>),
}

/// The array, whether its bytes are in the other machines' order, and the name of its kind.
#[derive(FromPyObject)]
pub struct Batch<'py>(Floats<'py>, bool, String);

impl Batch<'_> {
    pub fn view(&self) -> PyResult<Samples<'_>> {
        let kind = match self.2.as_str() {
            "llrs" => SoftKind::Llrs,
            "likelihoods" => SoftKind::Likelihoods,
            "log-likelihoods" => SoftKind::LogLikelihoods,
            other => return Err(value_error(format_args!("unknown kind of soft values: {other}"))),
        };
        let view = match &self.0 {
            Floats::Single(array) => View::Single(array.as_array()),
            Floats::Double(array) => View::Double(array.as_array()),
            Floats::Half(array) => View::Half(array.as_array()),
        };
        Ok(Samples { view, swapped: self.1, kind })
    }
}

enum View<'a> {
    Single(ArrayView3<'a, f32>),
    Double(ArrayView3<'a, f64>),
    Half(ArrayView3<'a, u16>),
}

/// A [`Batch`] that threads can read without the GIL.
pub struct Samples<'a> {
    view: View<'a>,
    swapped: bool,
    kind: SoftKind,
}

/// A worker's room for a frame that cannot be read in place.
#[derive(Default)]
pub struct Scratch {
    wide: Vec<f64>,
    narrow: Vec<f32>,
}

impl Samples<'_> {
    pub fn frame<'a>(&'a self, index: usize, scratch: &'a mut Scratch) -> Soft<'a> {
        let Scratch { wide, narrow } = scratch;
        match &self.view {
            View::Single(batch) => {
                let frame = batch.index_axis(Axis(0), index);
                self.kind.wrap(match frame.to_slice() {
                    _ if self.swapped => gather(frame, narrow, |value| f32::from_bits(value.to_bits().swap_bytes())),
                    Some(values) => values,
                    None => gather(frame, narrow, |value| value),
                })
            }
            View::Double(batch) => {
                let frame = batch.index_axis(Axis(0), index);
                let values = match frame.to_slice() {
                    _ if self.swapped => gather(frame, wide, |value| f64::from_bits(value.to_bits().swap_bytes())),
                    Some(values) => values,
                    None => gather(frame, wide, |value| value),
                };
                self.kind.narrow(values, frame.ncols(), narrow)
            }
            View::Half(batch) => {
                let frame = batch.index_axis(Axis(0), index);
                self.kind.wrap(match self.swapped {
                    true => gather(frame, narrow, |value| widen(value.swap_bytes())),
                    false => gather(frame, narrow, widen),
                })
            }
        }
    }
}

fn gather<'a, T: Copy, U>(frame: ArrayView2<'_, T>, values: &'a mut Vec<U>, convert: impl Fn(T) -> U) -> &'a [U] {
    values.clear();
    for row in frame.rows() {
        match row.to_slice() {
            Some(row) => values.extend(row.iter().map(|&value| convert(value))),
            None => values.extend((0..row.len()).map(|at| convert(row[at]))),
        }
    }
    values
}

/// Half to single precision without branches, so that the loop around it is vectorised.
fn widen(half: u16) -> f32 {
    const REBIAS: f32 = f32::from_bits((2 * 127 - 15) << 23);
    let (sign, magnitude) = (u32::from(half & 0x8000) << 16, u32::from(half & 0x7fff) << 13);
    let not_finite = if half & 0x7c00 == 0x7c00 { 0x7f80_0000 } else { 0 };
    f32::from_bits((f32::from_bits(magnitude) * REBIAS).to_bits() | not_finite | sign)
}
