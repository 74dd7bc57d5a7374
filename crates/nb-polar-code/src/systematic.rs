//! Systematic encoding: finds the u whose code symbols carry the message in their low bits.
//!
//! c_j is d_j·u_j plus terms in later inputs, so the inputs follow one by one from the last.

use std::collections::HashMap;

use crate::error::require;
use crate::{Code, CodeError, Field};

pub(crate) struct Systematic {
    pub positions: Vec<u32>,
    /// Tables from the low bits of d_j·u_j to u_j, and where each symbol's begins.
    inverses: Vec<u16>,
    starts: Vec<usize>,
}

impl Systematic {
    pub fn new(
        field: &Field,
        info_bits: &[u8],
        diagonal: impl Iterator<Item = u16>,
        sent_symbols: &[(usize, u8)],
        k: usize,
    ) -> Result<Self, CodeError> {
        let mut is_whole = vec![false; info_bits.len()];
        sent_symbols.iter().for_each(|&(j, count)| is_whole[j] = u32::from(count) == field.bits());
        let mut systematic = Self { positions: Vec::new(), inverses: Vec::new(), starts: Vec::new() };
        let mut known = HashMap::new();
        for (j, (&bits, factor)) in info_bits.iter().zip(diagonal).enumerate() {
            require(bits == 0 || is_whole[j], "systematic", || {
                format!("code symbol {j} would carry message bits, but is punctured; shorten instead")
            })?;
            let (values, unused) = (1u16 << bits, systematic.inverses.len());
            let low_bits = |u: u16| usize::from(field.mul(factor, u) % values);
            let start = *known.entry((bits, factor)).or_insert(unused);
            if start == unused {
                require((1..values).all(|u| low_bits(u) != 0), "systematic", || {
                    format!(
                        "the {bits} information bits of symbol {j} do not determine its low code bits; \
                         use beta = 1 and no multipliers, or freeze whole symbols"
                    )
                })?;
                systematic.inverses.resize(start + usize::from(values), 0);
                (0..values).for_each(|u| systematic.inverses[start + low_bits(u)] = u);
            }
            systematic.starts.push(start);
            let end = (j as u32 + 1) * field.bits();
            systematic.positions.extend(end - u32::from(bits)..end);
        }
        systematic.positions.truncate(k);
        Ok(systematic)
    }

    /// Turns `symbols`, the wanted low bits of the node's code symbols from `start` on, into its inputs.
    ///
    /// On the XOR graph, `later` holds what later inputs add to the node's outputs, and `word` receives its codeword.
    pub fn solve(&self, code: &Code, start: usize, symbols: &mut [u16], later: &mut [u16], word: &mut [u16]) {
        if let [symbol] = symbols {
            let rest = *symbol ^ code.field().mul(code.output_scales()[start], later[0]);
            *symbol = self.inverses[self.starts[start] + usize::from(rest) % (1 << code.info_bits()[start])];
            word[0] = code.field().mul(code.input_scales()[start], *symbol);
            return;
        }
        let half = symbols.len() / 2;
        let (left_word, right_word) = word.split_at_mut(half);
        self.solve(code, start + half, &mut symbols[half..], &mut later[half..], right_word);
        later.iter_mut().zip(&*right_word).for_each(|(sum, b)| *sum ^= b);
        self.solve(code, start, &mut symbols[..half], &mut later[..half], left_word);
        left_word.iter_mut().zip(&*right_word).for_each(|(a, b)| *a ^= b);
    }
}
