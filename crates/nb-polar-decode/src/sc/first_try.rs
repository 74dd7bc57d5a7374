//! Chooses the frames that are tried on bytes first.
//!
//! A try that is given up is time lost. And the `f32` tree, which computes only where hard decisions disagree, is the
//! faster on a nearly clean frame. A frame's LLRs tell both in advance, by their *entropy*: the bits of the codeword that
//! they leave unknown. Bytes are tried between two limits on it. Symbols are tried unless they look hopeless, since
//! reading them as bytes costs far less than as floats.
//!
//! How much noise bytes can take depends on how good the code is, which no formula knows. So a new decoder *rehearses*:
//! it tries some frames of its own, always the same ones. Nothing here depends on an earlier frame of the user's.

use std::ops::Range;

use fec_core::{FrameRng, SimdLevel, Snr, Soft};
use nb_msgpass::costs::{CostTree, llr_entropy, symbol_entropy};
use nb_polar_code::Code;

use super::bytes::ByteTree;
use crate::frame::{FrameReader, punctured_bits};
use crate::rescaling::Arrival;

/// A try takes from a third to two thirds of the time of `f32`, so it pays where at least this share is answered.
const ANSWERED_SHARE: f32 = 0.7;

/// Under fading, bytes give up at a slightly lower entropy than in Gaussian noise.
const FOR_OTHER_CHANNELS: f32 = 0.96;

/// On a shorter code, or one whose upper limit is lower, bytes gain too little on LLRs.
const FEWEST_SYMBOLS: usize = 8;
const FEWEST_BITS: f32 = 4.0;

pub(crate) struct FirstTry {
    tree: ByteTree,
    code: Code,
    level: SimdLevel,
    /// The entropies of the LLRs that are tried.
    worthwhile: Range<f32>,
}

impl FirstTry {
    /// `None` for a field or a processor that has no byte kernels.
    pub fn new(code: &Code, level: SimdLevel) -> Option<Self> {
        let worthwhile = least_entropy(code)..0.0;
        let mut first_try = Self { tree: ByteTree::new(code, level)?, code: code.clone(), level, worthwhile };
        if code.n() >= FEWEST_SYMBOLS {
            let most = FOR_OTHER_CHANNELS * first_try.rehearse();
            first_try.worthwhile.end = if most < FEWEST_BITS { 0.0 } else { most };
        }
        Some(first_try)
    }

    pub fn memory(code: &Code) -> u64 {
        let order = code.field().order();
        if (4..=256).contains(&order) { CostTree::memory(order, code.n()) } else { 0 }
    }

    /// Writes `u` and returns true if bytes decode the frame with their margin. Input that is not valid gives false, and
    /// `reader` names its fault when it is asked next.
    #[inline]
    pub fn decode(&mut self, arrival: Arrival<'_>, reader: &mut FrameReader, u: &mut [u16]) -> bool {
        let is_worthwhile = match arrival.input {
            Soft::BitLlrs(_) => self.worthwhile.contains(&arrival.llr_entropy),
            Soft::SymbolLikelihoods(likelihoods) => !self.begins_hopelessly(likelihoods),
            _ => true,
        };
        is_worthwhile && self.try_bytes(arrival.input, reader, u)
    }

    /// Whether the first few rows hold less than their share of the message, and by more than so few rows vary.
    fn begins_hopelessly(&self, likelihoods: &[f32]) -> bool {
        let (field, rows) = (self.code.field(), (self.code.n() / 32).max(2));
        let Some(sample) = likelihoods.get(..rows * field.order()) else { return false };
        let held = 1.0 - symbol_entropy(self.level, sample, field.order()) / (rows as u32 * field.bits()) as f32;
        held * (1.0 + 1.2 / (rows as f32).sqrt()) * (self.code.length() as f32) < self.code.k() as f32
    }

    fn try_bytes(&mut self, input: Soft<'_>, reader: &mut FrameReader, u: &mut [u16]) -> bool {
        if self.code.is_rate_matched() {
            reader.read(input).is_ok_and(|frame| self.tree.decode(frame.as_soft(), u))
        } else {
            self.tree.decode(input, u)
        }
    }

    /// Finds the entropy at which bytes answer [`ANSWERED_SHARE`] of the frames.
    ///
    /// Each frame is the zero word in Gaussian noise. The next has more noise if bytes answer, and less if they give up.
    /// The two steps are so weighted that they cancel at that share, and they shrink whenever the direction turns.
    fn rehearse(&mut self) -> f32 {
        let (length, frames) = (self.code.length(), (8192 / self.code.n()).clamp(24, 128));
        let (mut reader, mut llrs, mut u) = (FrameReader::new(&self.code), vec![0.0; length], vec![0; self.code.n()]);
        let mut noise = FrameRng::new(0, Snr::from_db(0.0).expect("0 dB is an SNR"), 0);
        // The step is a share of the mean LLR. The noise of a frame of this length varies by about the least step.
        let (mut mean_llr, mut step) = (8.0 * self.code.k() as f32 / length as f32, 0.5);
        let (least_step, mut last_answered, mut sum) = (2.0 / (length.max(16) as f32).sqrt(), None, 0.0);
        for frame in 0..frames {
            noise.fill_normal(&mut llrs);
            let deviation = (2.0 * mean_llr).sqrt();
            llrs.iter_mut().for_each(|llr| *llr = mean_llr + deviation * *llr);
            let answered = self.try_bytes(Soft::BitLlrs(&llrs), &mut reader, &mut u);
            if last_answered.replace(answered) == Some(!answered) {
                step = least_step.max(step / 2.0);
            }
            mean_llr *= 1.0 + step * (ANSWERED_SHARE - f32::from(answered));
            // The first third only finds its way there.
            sum += if frame < frames / 3 { 0.0 } else { llr_entropy(self.level, &llrs) };
        }
        sum / (frames - frames / 3) as f32
    }
}

/// The entropy below which `f32` is the faster, fitted to the measured points at which the two take the same time.
fn least_entropy(code: &Code) -> f32 {
    let for_a_symbol = match code.field().bits() {
        ..=2 => 0.06,
        3 => 0.08,
        4 => 0.1,
        5 => 0.6,
        6 => 0.4,
        7.. => 0.5,
    };
    // A high rate leaves bytes fewer nodes to compute. On a short code, what counts is that they are set up at all.
    let for_the_rate = (2.0 - 2.0 * code.k() as f32 / code.length() as f32).clamp(0.0, 1.0).sqrt();
    let for_the_frame = 0.7;
    // A punctured bit is unknown too, though it has no LLR among the sent ones.
    for_a_symbol * for_the_rate * code.n() as f32 + for_the_frame - punctured_bits(code) as f32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rescaling::Rescaler;

    #[test]
    fn bytes_answer_between_the_limits_and_with_the_margin() {
        let code = Code::preset("paper").unwrap();
        for mut bytes in SimdLevel::available().into_iter().filter_map(|level| FirstTry::new(&code, level)) {
            let (mut rescaler, mut u) = (Rescaler::new(&code, SimdLevel::best(), false), vec![1; code.n()]);
            let mut answers = |llrs: &[f32]| {
                bytes.decode(rescaler.receive(Soft::BitLlrs(llrs)).unwrap(), &mut rescaler.reader, &mut u)
            };
            let (too_noisy, too_clean, mut fit) = ([1.0; 1024], [9.0; 1024], [4.5; 1024]);
            assert!(!answers(&too_noisy) && !answers(&too_clean) && answers(&fit));
            // u₉₇ is free, and reaches only these eight positions. With them erased, all its values tie.
            [0, 1, 32, 33, 64, 65, 96, 97].into_iter().for_each(|position| fit[8 * position..][..8].fill(0.0));
            assert!(!answers(&fit));
            assert_eq!(u, [0; 128]);
        }
    }

    #[test]
    fn a_poorer_code_of_the_same_size_is_tried_in_less_noise_and_all_levels_agree() {
        let good = Code::preset("paper").unwrap();
        // Its last symbols are free, whether they are reliable or not.
        let poor = Code::builder(good.field().clone(), &[[0; 64], [8; 64]].concat()).build().unwrap();
        let limits = |code| -> Vec<f32> {
            let tries = SimdLevel::available().into_iter().filter_map(|level| FirstTry::new(code, level));
            tries.map(|bytes| bytes.worthwhile.end).collect()
        };
        let (good, poor) = (limits(&good), limits(&poor));
        assert!(good.iter().all(|&limit| limit == good[0] && (300.0..512.0).contains(&limit)), "{good:?}");
        assert!(poor.iter().all(|&limit| limit == poor[0] && limit < good[0] / 2.0), "{poor:?}");
    }
}
