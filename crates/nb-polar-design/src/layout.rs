//! Which bits are sent, and how many bits each u_i has room for.
//!
//! Cutting a code to length takes room away. A shortened code symbol must be zero, so its u_i is frozen. A punctured bit
//! tells the decoder nothing, so some values of the first u_i can never be told apart.

use nb_polar_code::Code;
use nb_polar_decode::{Genie, Soft};

use crate::error::Result;

/// Which bits of each code symbol reach the channel.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layout {
    /// Bits in a symbol.
    pub r: usize,
    /// The mask of each symbol's sent bits; `None` if the symbol is shortened.
    pub sent: Vec<Option<usize>>,
}

impl Layout {
    pub fn of(code: &Code) -> Self {
        let r = code.field().bits() as usize;
        let mut llrs = vec![0.0; code.n() * r];
        code.expand_llrs(&vec![1.0; code.length()], &mut llrs);
        let mask = |symbol: &[f32]| symbol.iter().fold(0, |mask, &llr| mask << 1 | usize::from(llr != 0.0));
        Self { r, sent: llrs.chunks(r).map(|symbol| symbol[0].is_finite().then(|| mask(symbol))).collect() }
    }

    pub fn n(&self) -> usize {
        self.sent.len()
    }

    pub fn is_shortened(&self, symbol: usize) -> bool {
        self.sent[symbol].is_none()
    }

    /// The most bits that each u_i can carry: c_j can be shortened only if every input that reaches it is frozen.
    pub fn room(&self) -> Vec<u8> {
        let is_fixed = inputs_that_reach(self.sent.iter().map(Option::is_none).collect());
        is_fixed.into_iter().map(|is_fixed| if is_fixed { 0 } else { self.r as u8 }).collect()
    }
}

/// Which inputs reach one of the `marked` code symbols. Input i reaches symbol j if i has every binary digit 1 that j has.
pub(crate) fn inputs_that_reach(mut marked: Vec<bool>) -> Vec<bool> {
    for stage in 0..marked.len().ilog2() {
        (0..marked.len()).for_each(|j| marked[j | 1 << stage] |= marked[j]);
    }
    marked
}

/// The most bits that each u_i can carry so that SC never fails without noise, despite the punctured bits.
pub(crate) fn decodable_room(code: &Code) -> Result<Vec<u8>> {
    let layout = Layout::of(code);
    let mut room = layout.room();
    if layout.sent.iter().flatten().any(|&mask| mask != (1 << layout.r) - 1) {
        let zero_word = vec![f32::INFINITY; code.length()];
        let limit = |i: usize, posterior: &[f32]| {
            if let Some(alternative) = (1..posterior.len()).find(|&value| posterior[value] > 0.5 * posterior[0]) {
                room[i] = room[i].min(alternative.ilog2() as u8);
            }
        };
        Genie::new(code)?.posteriors(Soft::BitLlrs(&zero_word), &vec![0; code.n()], |_| true, limit)?;
    }
    Ok(room)
}
