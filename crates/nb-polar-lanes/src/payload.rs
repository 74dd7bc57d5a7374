//! From a decided codeword to the *payload*, which is the message and then its CRC, with a mask for each bit.

use nb_polar_code::Code;

use crate::sc::Sc;
use crate::sums::delays;
use crate::words::{Node, Times, Words};

pub(crate) struct PayloadReader {
    code: Code,
    /// For each payload bit, its position and its plane.
    places: Vec<(u32, u8)>,
    /// The multiplier of each position, if the payload stands in the codeword and the code has any.
    multipliers: Option<Vec<Times>>,
    /// The precoder's delays, and room for v, which begins with a zero for each step of the longest.
    delays: Vec<usize>,
    v: Vec<u64>,
    /// The CRC's polynomial: how many bits after its leading term each other term comes.
    crc_terms: Vec<usize>,
    remainder: Vec<u64>,
    /// What [`read`](Self::read) found.
    pub payload: Vec<u64>,
}

impl PayloadReader {
    pub fn new(code: &Code) -> Self {
        let planes = |(position, &bits): (usize, &u8)| (0..bits).rev().map(move |plane| (position as u32, plane));
        let in_order: Vec<_> = code.info_bits().iter().enumerate().flat_map(planes).collect();
        let mut places = in_order.clone();
        code.payload_order().unwrap_or_default().iter().zip(in_order).for_each(|(&bit, place)| places[bit] = place);
        let multipliers = code.multipliers().filter(|_| code.is_systematic());
        let (crc_bits, polynomial) = code.crc().map_or((0, 0), |crc| (crc.bits() as usize, crc.polynomial()));
        let delays = delays(code);
        Self {
            code: code.clone(),
            multipliers: multipliers.map(|all| all.iter().map(|&factor| Times::new(code.field(), factor)).collect()),
            v: vec![0; delays.last().map_or(0, |longest| longest + code.n() * code.field().bits() as usize)],
            delays,
            crc_terms: (1..=crc_bits).filter(|after| polynomial >> (crc_bits - after) & 1 == 1).collect(),
            remainder: vec![0; places.len()],
            payload: vec![0; places.len()],
            places,
        }
    }

    /// Turns the root's codewords into what [`read`](Self::read) takes: their inputs, unless the code is systematic.
    pub fn prepare(&self, words: &mut Words) {
        if !self.code.is_systematic() {
            words.unencode(Node::root(&self.code));
        }
    }

    /// Reads the payload of a path. Returns the frames in which it fails the CRC.
    pub fn read(&mut self, words: &Words, path: usize) -> u64 {
        let places = self.places.iter().map(|&(position, plane)| (position as usize, usize::from(plane)));
        let payload = self.payload.iter_mut().zip(places);
        if let Some(multipliers) = &self.multipliers {
            for (bit, (position, plane)) in payload {
                let terms = multipliers[position].0.iter().filter(|&&(to, _)| to == plane);
                *bit = terms.fold(0, |sum, &(_, from)| sum ^ words.bit(from, position, path));
            }
        } else if let Some(&longest) = self.delays.last() {
            let (bits, mut next) = (self.code.field().bits() as usize, longest);
            for position in 0..self.code.n() {
                for plane in (0..bits).rev() {
                    self.v[next] =
                        self.delays.iter().fold(words.bit(plane, position, path), |v, delay| v ^ self.v[next - delay]);
                    next += 1;
                }
            }
            let v = std::mem::take(&mut self.v);
            let failed = self.read_from_v(&v[longest..]);
            self.v = v;
            return failed;
        } else {
            payload.for_each(|(bit, (position, plane))| *bit = words.bit(plane, position, path));
        }
        self.crc_failures()
    }

    /// The same for the single path of a pass of SC.
    pub fn read_after(&mut self, sc: &mut Sc) -> u64 {
        if let Some(v) = sc.v() {
            return self.read_from_v(v);
        }
        self.prepare(&mut sc.words);
        self.read(&sc.words, 0)
    }

    /// The same from the bits of a precoder's input.
    fn read_from_v(&mut self, v: &[u64]) -> u64 {
        let bits = self.code.field().bits() as usize;
        for (bit, &(position, plane)) in self.payload.iter_mut().zip(&self.places) {
            *bit = v[(position as usize + 1) * bits - 1 - usize::from(plane)];
        }
        self.crc_failures()
    }

    /// Long division: a payload passes if the CRC's polynomial divides it.
    fn crc_failures(&mut self) -> u64 {
        if self.crc_terms.is_empty() {
            return 0;
        }
        self.remainder.copy_from_slice(&self.payload);
        for bit in 0..self.code.k() {
            let leading = self.remainder[bit];
            self.crc_terms.iter().for_each(|after| self.remainder[bit + after] ^= leading);
        }
        self.remainder[self.code.k()..].iter().fold(0, |any, bit| any | bit)
    }
}
