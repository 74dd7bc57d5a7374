//! From soft values to costs in bytes. Each frame is quantised by itself, and squares of bytes are then transposed.

use fearless_simd::prelude::*;
use fec_core::Soft;
use nb_polar_code::Code;

use super::filter::LaneFilter;
use super::quantize::{Out, Quantizer};
use crate::format::Format;
use crate::plan::Filter;
use crate::vectors::input::{Form, Reader, Sent, are_fewer};
use crate::vectors::width::Bytes;
use crate::words::{MOST_LANES, transpose_bits};

/// While one frame is quantised, the one this many places later is fetched from memory.
const FRAMES_AHEAD: usize = 2;

pub(in crate::vectors) struct ByteReader<S: Simd> {
    simd: S,
    quantizer: Quantizer<S>,
    filter: Option<LaneFilter>,
    /// Room for one square of a transposition.
    spare: Vec<S::u8s>,
}

impl<S: Simd> Reader<Bytes<S>> for ByteReader<S> {
    fn new(Bytes(simd): Bytes<S>, code: &Code, format: Format, filter: Option<Filter>) -> Self {
        Self {
            simd,
            quantizer: Quantizer::new(simd, code, format),
            filter: filter.map(|filter| LaneFilter::new(filter, format)),
            spare: vec![S::u8s::splat(simd, 0); S::u8s::LEN],
        }
    }

    fn read(&mut self, frames: &[Soft<'_>], lanes: u64, fewest: usize, out: Sent<'_, Bytes<S>>) -> u64 {
        let (Sent { form, length, values, signs }, width, mut readable) = (out, S::u8s::LEN, 0);
        // This leaves a vector of each frame for each stretch of a vector's length, and a word for each 64 signs.
        for (lane, &frame) in frames.iter().enumerate().filter(|(lane, _)| lanes >> lane & 1 == 1) {
            let out = Out { costs: &mut values[lane..], signs: &mut signs[lane..] };
            let later = frames.get(lane + FRAMES_AHEAD).unwrap_or(&frame).values();
            readable |= u64::from(self.quantizer.quantize(frame, later, out)) << lane;
        }
        for square in values[..length.next_multiple_of(width)].chunks_exact_mut(width) {
            transpose(self.simd, square, &mut self.spare);
        }
        if let (Some(filter), Form::Llrs) = (&self.filter, form) {
            readable = filter.passing(self.simd, frames, &values[..length], readable);
        }
        if form == Form::Llrs && !are_fewer(readable, fewest) {
            self.simd.vectorize(
                #[inline(always)]
                || {
                    for square in signs[..length.next_multiple_of(MOST_LANES)].as_chunks_mut().0 {
                        transpose_bits(square);
                    }
                },
            );
        }
        readable
    }
}

/// Exchanges lane j of vector i with lane i of vector j, among as many vectors as each has lanes.
///
/// Interleaving the two halves of all those bytes rotates the bits of each byte's index by one. Rotating by half of the
/// bits exchanges those that name the vector with those that name the lane.
fn transpose<S: Simd>(simd: S, square: &mut [S::u8s], spare: &mut [S::u8s]) {
    simd.vectorize(
        #[inline(always)]
        || {
            let width = S::u8s::LEN;
            // There are 4, 5 or 6 rotations. Those done at once stay in registers.
            let (square, spare) = (&mut square[..width], &mut spare[..width]);
            match width.ilog2() {
                4 => rotate::<S, 4>(square, spare),
                _ => rotate::<S, 8>(square, spare),
            }
            match width.ilog2() {
                4 | 5 => rotate::<S, 4>(spare, square),
                _ => rotate::<S, 8>(spare, square),
            }
        },
    );
}

/// Interleaves the `PARTS` equal parts of `bytes`, which rotates each index by log₂ `PARTS` bits.
#[inline(always)]
fn rotate<S: Simd, const PARTS: usize>(bytes: &[S::u8s], out: &mut [S::u8s]) {
    for (index, out) in out.as_chunks_mut::<PARTS>().0.iter_mut().enumerate() {
        let mut group = [bytes[index]; PARTS];
        for (part, vector) in group.iter_mut().enumerate() {
            *vector = bytes[index + part * bytes.len() / PARTS];
        }
        for _ in 0..PARTS.ilog2() {
            let halves = group;
            for pair in 0..PARTS / 2 {
                (group[2 * pair], group[2 * pair + 1]) = halves[pair].interleave(halves[pair + PARTS / 2]);
            }
        }
        *out = group;
    }
}
