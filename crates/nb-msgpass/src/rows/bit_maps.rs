//! How the entries of a row depend on the sent bits, for each multiplier of a code.
//!
//! A position sends the bits of `scale`·x, each a linear form in x. Entry x of its PMF is the product of one factor
//! for each form that is 1 at x. Its spectrum has the same shape under the dual forms.

use gf2m::Field;

use crate::hadamard::LANES;

/// The most bits in a symbol.
pub(super) const MAX_BITS: usize = 12;

/// The most entries in the table of half a symbol's bits.
pub(super) const MAX_TABLE: usize = 1 << (MAX_BITS / 2);

/// Tables are indexed in steps of two floats, so that a byte reaches every vector with no further arithmetic.
pub(super) const STEPS_PER_VECTOR: usize = LANES / 2;

/// One linear map for each distinct multiplier. Bit b of an image stands for the symbol's sent bit b.
#[derive(Default)]
pub(super) struct LinearMaps {
    /// For each sent bit, the bits of a lane's index that it sums.
    pub lane_forms: Vec<[u8; MAX_BITS]>,
    /// For each vector, where the low and the high half of its first entry's image lie in their tables.
    pub slots: Vec<[u8; 2]>,
}

impl LinearMaps {
    fn push(&mut self, bits: usize, image: impl Fn(usize) -> usize) {
        let lane_form = |bit| (0..3).map(|lane_bit| (image(1 << lane_bit) >> bit & 1) << lane_bit).sum::<usize>() as u8;
        self.lane_forms.push(std::array::from_fn(lane_form));
        self.slots.extend((0..1 << bits).step_by(LANES).map(|x| halves(image(x), bits).map(to_steps)));
    }
}

fn to_steps(index: usize) -> u8 {
    (index * STEPS_PER_VECTOR) as u8
}

#[inline(always)]
fn halves(word: usize, bits: usize) -> [usize; 2] {
    [word & ((1 << (bits / 2)) - 1), word >> (bits / 2)]
}

/// A linear map of whole words, by one small table for each half.
pub(super) struct WordMap([[u16; MAX_TABLE]; 2]);

impl WordMap {
    fn new(bits: usize, image: impl Fn(usize) -> usize) -> Self {
        Self([0, bits / 2].map(|shift| std::array::from_fn(|half| image((half << shift) % (1 << bits)) as u16)))
    }

    #[inline(always)]
    pub fn apply(&self, word: u16, bits: usize) -> u16 {
        let [low, high] = halves(word.into(), bits);
        self.0[0][low % MAX_TABLE] ^ self.0[1][high % MAX_TABLE]
    }
}

#[derive(Default)]
pub(super) struct BitMaps {
    /// For each position, the index of its multiplier in the other fields.
    pub of_position: Vec<u16>,
    pub pmf: LinearMaps,
    pub spectrum: LinearMaps,
    pub to_sent: Vec<WordMap>,
    pub from_sent: Vec<WordMap>,
}

impl BitMaps {
    /// `bits` may exceed the field's: such padding bits map to themselves.
    pub fn new(field: &Field, scales: &[u16], bits: usize) -> Self {
        let mut maps = Self::default();
        let mut known = vec![None; field.order()];
        for &scale in scales {
            let index = *known[usize::from(scale)].get_or_insert_with(|| maps.push(field, scale, bits));
            maps.of_position.push(index);
        }
        maps
    }

    fn push(&mut self, field: &Field, scale: u16, bits: usize) -> u16 {
        let inverse = field.inv(scale).expect("a code's multipliers are not zero");
        let symbol = field.order() - 1;
        let in_sending_order = |word: u16| word.reverse_bits() >> (16 - field.bits());
        let to_sent = |x: usize| usize::from(in_sending_order(field.mul(scale, (x & symbol) as u16))) | x & !symbol;
        let from_sent = |c: usize| usize::from(field.mul(inverse, in_sending_order((c & symbol) as u16))) | c & !symbol;
        let dual = |w: usize| (0..bits).map(|bit| ((w & from_sent(1 << bit)).count_ones() as usize % 2) << bit).sum();
        self.pmf.push(bits, to_sent);
        self.spectrum.push(bits, dual);
        self.to_sent.push(WordMap::new(bits, to_sent));
        self.from_sent.push(WordMap::new(bits, from_sent));
        (self.to_sent.len() - 1) as u16
    }
}
