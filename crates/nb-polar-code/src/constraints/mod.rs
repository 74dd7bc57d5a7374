//! Dynamic frozen bits: frozen bits that are sums of earlier input bits, rather than zero.
//!
//! A code file describes them in two ways: [`parity`] lists the sums, and a [`precoder`] is a convolution. Either way,
//! the frozen bits of an input symbol are a linear function of the symbols before it. So an encoder, or one path of a
//! decoder, can walk through the symbols with a small state that holds the sums in progress.

mod parity;
mod precoder;

use std::ops::Range;

use crate::error::CodeError;
use parity::{Accumulators, Check};
use precoder::Precoder;

/// The dynamic frozen bits of a code, as a state machine for one decoding path.
///
/// The state is [`state_words`](Self::state_words) integers, all zero before the first symbol. For each input symbol in
/// turn, [`frozen_value`](Self::frozen_value) gives its frozen bits, the decoder chooses its information bits, and
/// [`advance`](Self::advance) takes in the whole symbol. The state is linear in the inputs.
///
/// ```
/// use nb_polar_code::{Code, Field};
///
/// let code = Code::builder(Field::new(2)?, &[0, 1, 0, 1]).parity(&[vec![2, 1]]).build()?;
/// let constraints = code.constraints().unwrap();
/// let mut state = vec![0; constraints.state_words()];
/// constraints.advance(&mut state, 1, 1);
/// assert_eq!(constraints.frozen_value(&state, 2), 1); // a copy of input 1
/// # Ok::<(), nb_polar_code::CodeError>(())
/// ```
#[derive(Debug)]
pub struct Constraints {
    symbols: Vec<Symbol>,
    /// Its register is the first word of the state.
    precoder: Option<Precoder>,
    accumulators: Accumulators,
}

#[derive(Clone, Copy, Debug)]
struct Symbol {
    frozen_mask: u16,
    is_source: bool,
    is_dynamic: bool,
}

impl Constraints {
    /// `None` if every frozen bit is zero and there is no precoder.
    pub(crate) fn new(
        info_bits: &[u8],
        bits: u32,
        rows: &[Vec<usize>],
        taps: Option<&str>,
        shortened: &[usize],
    ) -> Result<Option<Self>, CodeError> {
        if rows.is_empty() && taps.is_none() {
            return Ok(None);
        }
        let precoder = taps.map(|taps| Precoder::new(taps, bits)).transpose()?;
        let (width, memory) = (bits as usize, precoder.as_ref().map_or(0, Precoder::memory));
        let mut rows = parity::sorted_rows(rows, info_bits, width)?.into_iter().peekable();
        let stays_zero = reaches_any(shortened, info_bits.len());

        // One pass finds the bits that can be 1. Sums need only those as their sources.
        let mut can_be_one = vec![false; info_bits.len() * width];
        // The precoder's register is zero from this bit on, until v is 1 again.
        let mut drained_at = 0;
        let (mut symbols, mut checks) = (Vec::new(), Vec::new());
        for (i, &free) in info_bits.iter().enumerate() {
            let (start, first_free, end) = (i * width, (i + 1) * width - usize::from(free), (i + 1) * width);
            for bit in start..end {
                let is_reached = bit < drained_at;
                let row = rows.next_if(|row| row[0] == bit).map(|row| &row[1..]);
                let v_can_be_one = if bit >= first_free {
                    can_be_one[bit] = true;
                    true
                } else if row.is_some() || stays_zero[i] {
                    let sources: Vec<_> = row.into_iter().flatten().copied().filter(|&bit| can_be_one[bit]).collect();
                    can_be_one[bit] = !sources.is_empty();
                    let has_effect = can_be_one[bit] || is_reached;
                    checks.extend(has_effect.then_some(Check { bit, sources }));
                    has_effect
                } else {
                    can_be_one[bit] = is_reached;
                    false
                };
                if v_can_be_one && precoder.is_some() {
                    drained_at = bit + 1 + memory;
                }
            }
            symbols.push(Symbol {
                frozen_mask: ((1 << bits) - 1) >> free << free,
                is_source: start < drained_at,
                is_dynamic: can_be_one[start..first_free].contains(&true),
            });
        }
        checks.iter().flat_map(|check| &check.sources).for_each(|source| symbols[source / width].is_source = true);
        let accumulators = Accumulators::new(&checks, symbols.len(), width, usize::from(precoder.is_some()));
        Ok((precoder.is_some() || !checks.is_empty()).then_some(Self { symbols, precoder, accumulators }))
    }

    /// The size of a path's state.
    #[inline]
    pub fn state_words(&self) -> usize {
        self.accumulators.end_word()
    }

    /// Whether input symbol `i` can change the state. If not, [`advance`](Self::advance) may be left out for it.
    ///
    /// A frozen symbol can be a source, since it moves a precoder's register on.
    #[inline]
    pub fn is_source(&self, i: usize) -> bool {
        self.symbols[i].is_source
    }

    /// Whether a frozen bit of input symbol `i` can be 1. If not, [`frozen_value`](Self::frozen_value) is zero.
    #[inline]
    pub fn is_dynamic(&self, i: usize) -> bool {
        self.symbols[i].is_dynamic
    }

    /// The frozen bits of u_i in their places, with its information bits zero. `state` has seen the symbols before `i`.
    #[inline(always)]
    pub fn frozen_value(&self, state: &[u64], i: usize) -> u16 {
        self.input(state, i, 0) & self.symbols[i].frozen_mask
    }

    /// Takes in `input`, which is the whole symbol u_i, with its frozen bits.
    #[inline(always)]
    pub fn advance(&self, state: &mut [u64], i: usize, input: u16) {
        if let Some(precoder) = &self.precoder {
            precoder.undo(&mut state[0], input);
        }
        self.accumulators.add(state, i, &[input]);
    }

    /// The same for the symbols from u_`start` on, which it overwrites.
    #[doc(hidden)]
    #[inline]
    pub fn advance_through(&self, state: &mut [u64], start: usize, inputs: &mut [u16]) {
        self.accumulators.add(state, start, inputs);
        if let Some(precoder) = &self.precoder {
            precoder.undo_all(&mut state[0], inputs);
        }
    }

    /// The bits of the state that these symbols read or overwrite. To the others they only add.
    #[doc(hidden)]
    pub fn state_in_use(&self, symbols: Range<usize>) -> Vec<u64> {
        let mut in_use = vec![0; self.state_words()];
        if self.precoder.is_some() {
            in_use[0] = u64::MAX;
        }
        self.accumulators.slots_in_use(symbols).for_each(|(word, slots)| in_use[word as usize] |= slots);
        in_use
    }

    /// Turns the inputs u into v, which holds the message at the information bits. Without a precoder, v is u.
    ///
    /// The bits come in the order of their numbers, 64 to a word, and the first is the lowest of its word.
    #[inline]
    pub fn undo_precoder(&self, words: &mut [u64]) {
        if let Some(precoder) = &self.precoder {
            precoder.undo_packed(words);
        }
    }

    /// u_i, for the information bits `carried`.
    #[inline(always)]
    fn input(&self, state: &[u64], i: usize, carried: u16) -> u16 {
        let precode = |v| self.precoder.as_ref().map_or(v, |precoder| precoder.within_symbol(v));
        let mut input = precode(carried) ^ self.precoder.as_ref().map_or(0, |precoder| precoder.pending(state[0]));
        // A listed sum overrides the precoder: v takes the value there that makes the sum hold.
        for (place, sum) in self.accumulators.sums(state, i) {
            input ^= precode((input ^ sum) & place);
        }
        input
    }

    /// Turns symbols that hold only their information bits into u.
    pub(crate) fn apply(&self, symbols: &mut [u16], state: &mut [u64]) {
        state.fill(0);
        for (i, symbol) in symbols.iter_mut().enumerate() {
            *symbol = self.input(state, i, *symbol);
            self.advance(state, i, *symbol);
        }
    }

    /// Sets the frozen bits of any u to the values that its information bits call for.
    pub(crate) fn enforce(&self, inputs: &mut [u16], state: &mut [u64]) {
        state.fill(0);
        for (i, input) in inputs.iter_mut().enumerate() {
            *input = *input & !self.symbols[i].frozen_mask | self.frozen_value(state, i);
            self.advance(state, i, *input);
        }
    }

    /// Like [`undo_precoder`](Self::undo_precoder), with one symbol in each integer.
    pub(crate) fn undo_precoder_on_symbols(&self, symbols: &mut [u16]) {
        if let Some(precoder) = &self.precoder {
            precoder.undo_all(&mut 0, symbols);
        }
    }
}

/// Which of the n inputs reach one of the code symbols `outputs`: those whose index has all the ones of its index.
fn reaches_any(outputs: &[usize], n: usize) -> Vec<bool> {
    let mut reaches = vec![false; n];
    outputs.iter().filter(|&&j| j < n).for_each(|&j| reaches[j] = true);
    for stage in 0..n.ilog2() {
        (0..n).for_each(|j| reaches[j | 1 << stage] |= reaches[j]);
    }
    reaches
}
