//! Asks for a frame's values before they are read. A frame is seldom in a near cache, and processors do not guess
//! across the end of a page.

use fec_core::prefetch;

/// How many floats ahead the input is asked for.
const DISTANCE: usize = 512;

/// Asks for the start of a frame, which [`beyond`] would miss.
#[inline(always)]
pub(super) fn start(frame: &[f32]) {
    prefetch(frame.as_ptr(), frame.len().min(DISTANCE));
}

/// Asks for as many values as these, further on.
#[inline(always)]
pub(super) fn beyond(values: &[f32]) {
    prefetch(values.as_ptr().wrapping_add(DISTANCE), values.len());
}
