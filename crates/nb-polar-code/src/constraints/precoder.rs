//! The convolution of a PAC code: bit t of u is the sum of g_j·v_(t−j) over the taps g_0 = 1, g_1, g_2 and so on.
//!
//! The *register* holds what the bits of v so far add to the next 64 bits of u, with the next bit highest. Since
//! g_0 = 1, the next bit of v is the next bit of u plus the register's. Tables take a whole symbol in one step,
//! or a byte of short ones.

use crate::error::{CodeError, require};

/// The register is one word.
const MAX_TAPS: usize = 64;

#[derive(Debug)]
pub(super) struct Precoder {
    /// The bits of a symbol.
    bits: u32,
    memory: usize,
    /// For each symbol of v, what it adds to the same symbol of u.
    within_symbol: Vec<u16>,
    /// For each such addition, the symbol of v behind it, and what that adds to the following bits.
    steps: Vec<(u16, u64)>,
    /// The same for symbols of 8 bits.
    byte_steps: Box<[(u16, u64); 256]>,
    /// For packed words, as polynomials with the first bit lowest: each byte times 1/g, and what a word's last byte times
    /// g adds to the next word.
    quotients: Box<[u64; 256]>,
    products: Box<[u64; 256]>,
}

/// The product of two polynomials over GF(2).
fn multiply(a: u64, b: u64) -> u128 {
    (0..u64::BITS - a.leading_zeros()).filter(|bit| a >> bit & 1 == 1).fold(0, |sum, bit| sum ^ u128::from(b) << bit)
}

/// The fields `within_symbol` and `steps`, for symbols of so many `bits`. The first of the `taps` is the lowest.
fn tables(taps: u64, bits: u32) -> (Vec<u16>, Vec<(u16, u64)>) {
    let (mut within_symbol, mut steps) = (Vec::new(), vec![(0, 0); 1 << bits]);
    for v in 0..1 << bits {
        // The symbol's own bits are the highest `bits` of 63 + `bits`.
        let product = multiply(v.into(), taps.reverse_bits());
        within_symbol.push((product >> 63) as u16);
        steps[(product >> 63) as usize] = (v, (product as u64) << 1);
    }
    (within_symbol, steps)
}

impl Precoder {
    pub fn new(taps: &str, bits: u32) -> Result<Self, CodeError> {
        require(taps.starts_with('1') && taps.bytes().all(|tap| matches!(tap, b'0' | b'1')), "precoder", || {
            let shown = fec_files::text::excerpt(taps, 70);
            format!("it must be the taps as 0s and 1s, beginning with 1, such as \"1011011\", not \"{shown}\"")
        })?;
        require(taps.len() <= MAX_TAPS, "precoder", || format!("it has at most {MAX_TAPS} taps, not {}", taps.len()))?;
        let first_lowest = taps.bytes().rfold(0, |all, tap| all << 1 | u64::from(tap - b'0'));
        let (within_symbol, steps) = tables(first_lowest, bits);
        // Each step cancels the lowest term of g·inverse that should not be there.
        let inverse = (1..64).fold(1, |inverse, bit| inverse | multiply(inverse, first_lowest) as u64 & 1 << bit);
        Ok(Self {
            bits,
            memory: first_lowest.ilog2() as usize,
            within_symbol,
            steps,
            byte_steps: tables(first_lowest, 8).1.try_into().expect("a byte has 256 values"),
            quotients: Box::new(std::array::from_fn(|byte| multiply(byte as u64, inverse) as u64)),
            products: Box::new(std::array::from_fn(|byte| (multiply(byte as u64, first_lowest) >> 8) as u64)),
        })
    }

    /// How many later bits of u a bit of v reaches.
    pub fn memory(&self) -> usize {
        self.memory
    }

    /// What the earlier symbols of v add to the next symbol of u.
    #[inline]
    pub fn pending(&self, register: u64) -> u16 {
        (register >> (64 - self.bits)) as u16
    }

    #[inline]
    pub fn within_symbol(&self, v: u16) -> u16 {
        self.within_symbol[usize::from(v)]
    }

    /// Takes in the next symbol of u, and gives that of v.
    #[inline(always)]
    pub fn undo(&self, register: &mut u64, input: u16) -> u16 {
        let (v, following) = self.steps[usize::from(input ^ self.pending(*register))];
        *register = *register << self.bits ^ following;
        v
    }

    /// The same for many `symbols`, in place. Each step waits for the one before, so short symbols go a byte at a time.
    #[inline]
    pub fn undo_all(&self, register: &mut u64, symbols: &mut [u16]) {
        let mut held = *register;
        let rest = match self.bits {
            1 => self.undo_bytes::<8>(&mut held, symbols),
            2 => self.undo_bytes::<4>(&mut held, symbols),
            4 => self.undo_bytes::<2>(&mut held, symbols),
            _ => symbols,
        };
        rest.iter_mut().for_each(|symbol| *symbol = self.undo(&mut held, *symbol));
        *register = held;
    }

    /// Takes the symbols `N` at a time, and returns those that are left over.
    #[inline(always)]
    fn undo_bytes<'a, const N: usize>(&self, register: &mut u64, symbols: &'a mut [u16]) -> &'a mut [u16] {
        let ((bytes, rest), bits) = (symbols.as_chunks_mut::<N>(), 8 / N);
        for symbols in bytes {
            let byte = symbols.iter().fold(0, |byte, &symbol| byte << bits | symbol) as u8;
            let (v, following) = self.byte_steps[usize::from(byte ^ (*register >> 56) as u8)];
            *register = *register << 8 ^ following;
            *symbols = std::array::from_fn(|place| v >> (8 - bits * (place + 1)) & ((1 << bits) - 1));
        }
        rest
    }

    /// The same, 64 bits at a time: divide by g, and carry the rest of v·g into the next word.
    pub fn undo_packed(&self, words: &mut [u64]) {
        let quotient = |word: u64, byte: usize| self.quotients[usize::from((word >> (8 * byte)) as u8)] << (8 * byte);
        // Only so many bytes at the end of v reach the next word, and as many at its start. Only these wait for each other.
        let (bytes, mut carry) = (self.memory.div_ceil(8), 0);
        for word in words {
            let own = (0..8).fold(0, |v, byte| v ^ quotient(*word, byte));
            let v = (0..bytes).fold(own, |v, byte| v ^ quotient(carry, byte));
            let beyond = |byte: usize| self.products[usize::from((v >> (56 - 8 * byte)) as u8)] >> (8 * byte);
            (*word, carry) = (v, (0..bytes).fold(0, |carry, byte| carry ^ beyond(byte)));
        }
    }
}
