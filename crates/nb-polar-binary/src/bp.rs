//! Belief propagation (BP) on odds, with neighbouring positions side by side in a vector.
//!
//! A kernel has a and b on u's side, and c₁ = a + b and c₂ = b on the channel's. An *inward* message travels towards u, and
//! an *outward* one towards the channel. The four that a kernel sends have two forms, where ⊞ is a check node:
//!
//! ```text
//! at the top:     to a = c₁ ⊞ (b·c₂)      to c₁ = a ⊞ (b·c₂)
//! at the bottom:  to b = c₂·(a ⊞ c₁)      to c₂ = b·(a ⊞ c₁)
//! ```
//!
//! So each passes on the message that enters at its own position, joined with the two that enter at its *partner's*.
//! A node is *active* if it has both frozen and free inputs. No other's outward messages ever change. Those of a frozen one
//! are odds of exactly zero, which nothing can outweigh.

use std::ops::Range;

use fearless_simd::{f32x8, mask32x8, prelude::*};
use fec_core::Soft;
use nb_msgpass::binary::exponential;
use nb_polar_code::Code;

use super::channel;
use super::odds::{bounded, check_node};
use super::packed::{self, BLOCK, MessageReader};
use super::shape::{LANES, padded_length, partners};
use crate::{Bp, BpOptions, BpOutcome};

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    /// With the share of its last message that each position of an active node keeps.
    Inward(f32),
    Outward,
}

pub(super) struct BinaryBp<S: Simd> {
    simd: S,
    options: BpOptions,
    /// By height, then by position. The root's inward messages are the channel's.
    inward: Vec<Vec<f32x8<S>>>,
    outward: Vec<Vec<f32x8<S>>>,
    /// The outward messages before the first iteration: 0 in a frozen node, and else 1.
    first_outward: Vec<Vec<f32x8<S>>>,
    /// 1 in an active node, and else 0.
    is_active: Vec<Vec<f32x8<S>>>,
    /// A bit for each position: the free inputs, the decided codeword and its inputs, and the decided inputs.
    free: Vec<u64>,
    word: Vec<u64>,
    implied: Vec<u64>,
    inputs: Vec<u64>,
    messages: MessageReader,
}

impl<S: Simd> BinaryBp<S> {
    pub fn new(simd: S, code: &Code, options: BpOptions) -> Self {
        let (n, mut free) = (padded_length(code), vec![0; code.n().div_ceil(BLOCK)]);
        let mut is_free: Vec<u16> = code.info_bits().iter().map(|&bits| bits.into()).collect();
        packed::pack(&is_free, &mut free);
        is_free.resize(n, 0);
        // Each position gets what `holds` says of the free inputs and the size of its node.
        let layers = |holds: fn(usize, usize) -> bool| -> Vec<Vec<_>> {
            let of_node = |node: &[u16]| {
                let free_inputs = node.iter().map(|&bit| usize::from(bit)).sum();
                vec![f32::from(holds(free_inputs, node.len())); node.len()]
            };
            let layer = |height: u32| {
                let values: Vec<f32> = is_free.chunks(1 << height).flat_map(of_node).collect();
                values.chunks(LANES).map(|values| f32x8::from_slice(simd, values)).collect()
            };
            (0..=code.n().ilog2()).map(layer).collect()
        };
        let first_outward = layers(|free, _| free > 0);
        Self {
            simd,
            options,
            inward: first_outward.clone(),
            outward: first_outward.clone(),
            first_outward,
            is_active: layers(|free, size| 0 < free && free < size),
            word: free.clone(),
            implied: free.clone(),
            inputs: free.clone(),
            free,
            messages: MessageReader::new(code),
        }
    }

    fn root(&self) -> usize {
        self.inward.len() - 1
    }

    fn all(&self) -> Range<usize> {
        0..self.inward[0].len() * LANES
    }

    fn load(&mut self, frame: Soft<'_>) {
        let (simd, root) = (self.simd, self.root());
        self.outward.iter_mut().zip(&self.first_outward).for_each(|(outward, first)| outward.copy_from_slice(first));
        simd.vectorize(
            #[inline(always)]
            || {
                channel::load(simd, frame, &mut self.inward[root]);
                for llrs in &mut self.inward[root] {
                    *llrs = bounded(exponential(-*llrs));
                }
                for inward in &mut self.inward[..root] {
                    inward.fill(f32x8::splat(simd, 1.0));
                }
            },
        );
    }

    /// Has the kernels of this `height` send their messages at these `positions`: those of a child, a node or all.
    fn send(&mut self, direction: Direction, height: usize, positions: Range<usize>) {
        let (simd, half) = (self.simd, 1 << (height - 1));
        let ((to_children, from_parent), (from_children, to_parent)) =
            (self.inward.split_at_mut(height), self.outward.split_at_mut(height));
        let (inward, outward) = (&from_parent[0][..], &from_children[height - 1][..]);
        let (own, out, kept) = match direction {
            Direction::Inward(kept) => (inward, &mut to_children[height - 1][..], kept),
            Direction::Outward => (outward, &mut to_parent[0][..], 0.0),
        };
        let is_active = &self.is_active[height - 1];
        simd.vectorize(
            #[inline(always)]
            move || {
                let lanes = |bits: u64| mask32x8::from_bitmask(simd, bits);
                let wanted = lanes(((1 << positions.len().min(LANES)) - 1) << (positions.start % LANES));
                for i in positions.start / LANES..positions.end.div_ceil(LANES) {
                    let partner = i ^ (half / LANES);
                    let new = if half < LANES {
                        let (x, y) = (partners(simd, inward[i], half), partners(simd, outward[i], half));
                        let is_top = lanes(0xff / ((1 << half) + 1));
                        let checked = check_node(is_top.select(own[i], x), is_top.select(product(x, y), y));
                        is_top.select(checked, product(own[i], checked))
                    } else if i < partner {
                        check_node(own[i], product(inward[partner], outward[partner]))
                    } else {
                        product(own[i], check_node(inward[partner], outward[partner]))
                    };
                    let new = if kept > 0.0 { mixed(out[i], new, is_active[i] * kept) } else { new };
                    out[i] = wanted.select(new, out[i]);
                }
            },
        );
    }

    fn sweep_inward(&mut self, kept: f32) {
        (1..=self.root()).rev().for_each(|height| self.send(Direction::Inward(kept), height, self.all()));
    }

    /// SC's order: the left child, then the right, which already hears from the left, and then back out.
    fn scan(&mut self, height: usize, start: usize, kept: f32) {
        let half = 1 << (height - 1);
        for child in [start, start + half] {
            if self.is_active[height - 1][child / LANES][child % LANES] > 0.0 {
                self.send(Direction::Inward(kept), height, child..child + half);
                self.scan(height - 1, child, kept);
            }
        }
        self.send(Direction::Outward, height, start..start + 2 * half);
    }

    /// The greatest odds that the two messages on an edge give to its bit having two values.
    fn conflict(&self) -> f32 {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let mut greatest = f32x8::splat(self.simd, 1.0);
                for (inward, outward) in self.inward.iter().zip(&self.outward) {
                    for (&inward, &outward) in inward.iter().zip(outward) {
                        greatest = greatest.max(check_node(inward, outward));
                    }
                }
                greatest.reduce_max()
            },
        )
    }
}

impl<S: Simd> Bp for BinaryBp<S> {
    fn decode(&mut self, frame: Soft<'_>, message: &mut [u8]) -> BpOutcome {
        let (BpOptions { iterations: most, scans, damping, stops_at_crc }, root) = (self.options, self.root());
        self.load(frame);
        let (mut iterations, mut conflict) = (0, 1.0);
        loop {
            iterations += 1;
            let kept = if iterations == 1 { 0.0 } else { damping };
            if scans && root > 0 {
                self.scan(root, 0, kept);
            } else {
                (1..=root).for_each(|height| self.send(Direction::Outward, height, self.all()));
                self.sweep_inward(kept);
            }
            conflict = self.conflict().max(conflict);
            decide(self.simd, &self.inward[root], &self.outward[root], &mut self.word);
            self.implied.copy_from_slice(&self.word);
            packed::transform(&mut self.implied);
            // No u encodes to a word outside the code, so u need not be decided yet.
            let is_in_code = self.implied.iter().zip(&self.free).all(|(inputs, free)| inputs & !free == 0);
            if !is_in_code && !stops_at_crc && iterations < most {
                continue;
            }
            if scans {
                // The nodes that are not active have heard nothing yet.
                self.sweep_inward(1.0);
            }
            decide(self.simd, &self.inward[0], &self.outward[0], &mut self.inputs);
            let crc_ok = self.messages.read(&self.inputs, message);
            let has_ended = if stops_at_crc { crc_ok == Some(true) } else { self.inputs == self.implied };
            if has_ended || iterations == most {
                return BpOutcome { iterations, crc_ok, conflict };
            }
        }
    }
}

/// A variable node. Odds of zero stay that.
#[inline(always)]
fn product<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> f32x8<S> {
    (a * b).simd_eq(0.0).select(a * b, bounded(a * b))
}

/// The odds of a bit that follows the `old` ones with the probability `kept`, and otherwise the `new`.
#[inline(always)]
fn mixed<S: Simd>(old: f32x8<S>, new: f32x8<S>, kept: f32x8<S>) -> f32x8<S> {
    let (of_old, of_new) = (kept * (new + 1.0), (1.0 - kept) * (old + 1.0));
    old.mul_add(of_old, new * of_new) / (of_old + of_new)
}

/// Sets the bits that are more likely 1, by both messages at their position.
fn decide<S: Simd>(simd: S, inward: &[f32x8<S>], outward: &[f32x8<S>], bits: &mut [u64]) {
    simd.vectorize(
        #[inline(always)]
        move || {
            bits.fill(0);
            for (i, (&inward, &outward)) in inward.iter().zip(outward).enumerate() {
                bits[i * LANES / BLOCK] |= (inward * outward).simd_gt(1.0).to_bitmask() << (i * LANES % BLOCK);
            }
        },
    );
}
