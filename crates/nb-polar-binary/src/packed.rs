//! Words with 64 bits to an integer, the first bit lowest.

use nb_polar_code::Code;

pub(super) const BLOCK: usize = u64::BITS as usize;

/// Ones in the first half of each group of 2·`half` bits.
#[inline(always)]
fn first_halves(half: usize) -> u64 {
    u64::MAX / ((1 << half) + 1)
}

/// Multiplies a word of up to `size` ≤ 64 bits by the polar transform, which is its own inverse.
#[inline(always)]
pub(super) fn transform_block(mut bits: u64, size: usize) -> u64 {
    let mut half = 1;
    while half < size {
        bits ^= bits >> half & first_halves(half);
        half *= 2;
    }
    bits
}

/// Turns the words (a, b) into (a + b, b).
#[inline(always)]
pub(super) fn join(word: &mut [u64]) {
    let (left, right) = word.split_at_mut(word.len() / 2);
    left.iter_mut().zip(right).for_each(|(a, b)| *a ^= *b);
}

/// Turns a codeword into its inputs, or inputs into their codeword.
pub(super) fn transform(word: &mut [u64]) {
    word.iter_mut().for_each(|block| *block = transform_block(*block, BLOCK));
    for stage in 0..word.len().ilog2() {
        word.chunks_exact_mut(2 << stage).for_each(join);
    }
}

/// Each byte's bits as eight bytes.
static SPREAD: [[u8; 8]; 256] = {
    let (mut table, mut entry) = ([[0; 8]; 256], 0);
    while entry < 256 * 8 {
        table[entry / 8][entry % 8] = ((entry / 8) >> (entry % 8) & 1) as u8;
        entry += 1;
    }
    table
};

/// Writes one bit of `word` into each of `bits`.
pub(super) fn unpack(word: &[u64], bits: &mut [u16]) {
    for (bits, byte) in bits.chunks_mut(8).zip(word.iter().flat_map(|block| block.to_le_bytes())) {
        let spread = SPREAD[usize::from(byte)].map(u16::from);
        match bits.first_chunk_mut() {
            Some(eight) => *eight = spread,
            None => bits.copy_from_slice(&spread[..bits.len()]),
        }
    }
}

/// The reverse of [`unpack`]. Bits past the end of `bits` become zero.
pub(super) fn pack(bits: &[u16], word: &mut [u64]) {
    word.fill(0);
    for (block, bits) in word.iter_mut().zip(bits.chunks(BLOCK)) {
        *block = bits.iter().rev().fold(0, |block, &bit| block << 1 | u64::from(bit));
    }
}

/// Up to eight free inputs in a row, within one block, that carry bits in a row of the message and its CRC.
struct Run {
    start: u32,
    /// The number of its first bit among those.
    offset: u32,
}

/// Reads the message from the inputs, and checks its CRC.
pub(super) struct MessageReader {
    code: Code,
    runs: Vec<Run>,
    /// Where the message is not in the inputs themselves: the codeword, or the inputs with the precoder undone.
    carrier: Vec<u64>,
    /// The message and its CRC, and room for the last run to write eight bits.
    payload: Vec<u8>,
}

impl MessageReader {
    pub fn new(code: &Code) -> Self {
        let free: Vec<u32> =
            (0..).zip(code.info_bits()).filter(|(_, bits)| **bits > 0).map(|(input, _)| input).collect();
        let mut inputs = free.clone();
        code.payload_order().unwrap_or_default().iter().zip(free).for_each(|(&bit, input)| inputs[bit] = input);
        let mut runs = Vec::<Run>::new();
        for (offset, &input) in (0..).zip(&inputs) {
            let extends = |run: &Run| input == run.start + (offset - run.offset) && offset - run.offset < 8;
            if (input as usize).is_multiple_of(BLOCK) || !runs.last().is_some_and(extends) {
                runs.push(Run { start: input, offset });
            }
        }
        Self {
            code: code.clone(),
            runs,
            carrier: vec![0; code.n().div_ceil(BLOCK)],
            payload: vec![0; inputs.len() + 8],
        }
    }

    /// Writes the k bits of `message`, and returns the CRC's verdict.
    pub fn read(&mut self, inputs: &[u64], message: &mut [u8]) -> Option<bool> {
        let mut word = inputs;
        if self.code.is_systematic() {
            self.carrier.copy_from_slice(inputs);
            transform(&mut self.carrier);
            word = &self.carrier;
        } else if let Some(constraints) = self.code.constraints() {
            self.carrier.copy_from_slice(inputs);
            constraints.undo_precoder(&mut self.carrier);
            word = &self.carrier;
        }
        // Each run writes eight bits, and the next overwrites those that were too many.
        for &Run { start, offset } in &self.runs {
            let byte = (word[start as usize / BLOCK] >> (start as usize % BLOCK)) as u8;
            self.payload[offset as usize..][..8].copy_from_slice(&SPREAD[usize::from(byte)]);
        }
        let (found, parity) = self.payload[..self.payload.len() - 8].split_at(message.len());
        message.copy_from_slice(found);
        self.code.crc().map(|crc| crc.parity(found).eq(parity.iter().copied()))
    }
}
