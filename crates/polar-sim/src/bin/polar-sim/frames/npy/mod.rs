//! Frames from NumPy's `.npy` files, or from several arrays saved one after the other.

mod fortran;
mod header;

use fortran::FortranArray;
use header::Header;
pub use header::MAGIC;

use super::element::Element;
use super::source::Source;
use super::{Cause, FrameError, Frames, Place, Shape};

pub struct NpyFrames {
    source: Source,
    shape: Shape,
    flat: bool,
    array: Option<Array>,
    count: u64,
    bytes: Vec<u8>,
}

struct Array {
    element: Element,
    frames: std::ops::Range<u64>,
    fortran: Option<FortranArray>,
}

impl NpyFrames {
    pub fn new(source: Source, shape: Shape, flat: bool) -> Self {
        Self { source, shape, flat, array: None, count: 0, bytes: Vec::new() }
    }

    fn next_array(&mut self) -> Result<Option<Array>, Cause> {
        let Some(mut header) = Header::read(&mut self.source)? else { return Ok(None) };
        header.element.check_fits(self.shape)?;
        let stated_axes = header.axes.clone();
        // Axes of length 1 change neither order.
        header.axes.retain(|&axis| axis != 1);
        let axes = &header.axes[..];
        let (width, total) = (self.shape.width() as u64, header.bytes / header.element.size as u64);
        let is_fortran = header.fortran_order && axes.len() > 1 && total > 0;
        let split = match (self.shape, axes) {
            _ if width == 1 && (axes.len() < 2 || stated_axes.last() == Some(&1)) => axes.len(),
            (_, [frames @ .., last]) if *last == width => frames.len(),
            (Shape::Symbols { count, q }, [frames @ .., a, b]) if [*a, *b] == [count as u64, q as u64] => frames.len(),
            _ if self.flat && !is_fortran && total.is_multiple_of(width) => 0,
            _ => {
                let hint = match axes {
                    [first, _] if *first == width => "; if frames are columns, save the transpose",
                    [_] if total.is_multiple_of(width) => "; if it holds frame after frame, give --layout flat",
                    _ => "",
                };
                return Err(Cause::NpyShape { shape: self.shape, axes: stated_axes, hint });
            }
        };
        let fortran = is_fortran.then(|| FortranArray::new(&mut self.source, &header, split)).transpose()?;
        Ok(Some(Array { element: header.element, frames: 0..total / width, fortran }))
    }
}

impl Frames for NpyFrames {
    fn read(&mut self, values: &mut Vec<f64>) -> Result<Option<Place>, FrameError> {
        loop {
            if let Some(array) = &mut self.array
                && let Some(frame) = array.frames.next()
            {
                self.count += 1;
                let place = Place::Frame(self.count);
                if let Some(fortran) = &mut array.fortran {
                    fortran.read(frame, values)?;
                    return Ok(Some(place));
                }
                let size = array.element.size;
                self.source.read_up_to(self.shape.width() * size, &mut self.bytes)?;
                values.extend(self.bytes.chunks_exact(size).map(|bytes| array.element.value(bytes)));
                if values.len() < self.shape.width() {
                    return Err(Cause::BadNpy("it has fewer values than its header states").at(place));
                }
                return Ok(Some(place));
            }
            self.array = self.next_array().map_err(|cause| cause.at(Place::Whole))?;
            if self.array.is_none() {
                return Ok(None);
            }
        }
    }
}
