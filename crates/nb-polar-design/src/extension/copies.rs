//! Moves message bits to the open inputs of a longer code, while the first code's inputs keep their values.
//!
//! An input bit that holds a bit of the message or of its CRC is a *carrier*. Each new carrier is a copy of an old one,
//! which is *vacated*: it becomes a dynamic frozen bit. SC must decide the copy first.

use nb_polar_code::{Code, CodeBuilder};

use super::Extension;
use crate::layout::inputs_that_reach;

/// The inputs of `code` that are always zero, and that reach no code symbol that is sent or shortened.
pub(super) fn open_inputs(code: &Code, sent_bits: &[usize]) -> Vec<bool> {
    let mut is_fixed: Vec<bool> = sent_bits.iter().map(|&bits| bits > 0).collect();
    code.rate_matching().shortened().iter().for_each(|&j| is_fixed[j] = true);
    let inputs = inputs_that_reach(is_fixed).into_iter().zip(code.info_bits());
    let mut is_open: Vec<bool> = inputs.map(|(is_bound, &bits)| !is_bound && bits == 0).collect();
    code.parity().iter().for_each(|row| is_open[row[0] / code.field().bits() as usize] = false);
    is_open
}

impl Extension {
    /// The bits that each input carries in the first code.
    fn old_bits(&self) -> impl Iterator<Item = u8> {
        std::iter::repeat_n(0, self.offset).chain(self.first.info_bits().iter().copied())
    }

    /// Lowers `room` to what keeps the first code's bits as they are.
    pub fn limit(&self, room: &mut [u8]) {
        let inputs = room.iter_mut().zip(self.old_bits()).zip(&self.is_open);
        inputs.filter(|(_, is_open)| !**is_open).for_each(|((room, old), _)| *room = old.min(*room));
    }

    /// The allocation nearest to `wanted` in which each copy comes before the carrier that it vacates.
    ///
    /// A carrier with no copy before it stays, and the next copy is left out for it.
    pub fn with_copies_first(&self, wanted: &[u8]) -> Vec<u8> {
        // The carriers so far beyond the first code's: in `wanted`, and in the result, where they are never negative.
        let (mut wanted_lead, mut lead) = (0, 0);
        let settle = |(&bits, old): (&u8, u8)| {
            wanted_lead += i64::from(bits) - i64::from(old);
            let change = wanted_lead.max(0) - lead;
            lead += change;
            (i64::from(old) + change) as u8
        };
        wanted.iter().zip(self.old_bits()).map(settle).collect()
    }

    /// `builder` with the allocation `wanted`, and with the copies and the order of the message that keep the first code.
    pub fn tie(&self, builder: CodeBuilder, wanted: &[u8]) -> CodeBuilder {
        let (r, shift, bits) = (self.r(), self.offset * self.r(), self.with_copies_first(wanted));
        let old: Vec<usize> = carriers(self.first.info_bits(), r).map(|bit| shift + bit).collect();
        let new: Vec<usize> = carriers(&bits, r).collect();

        // The open inputs were zero in the first code's sums, and now they may not be.
        let in_use =
            |row: &Vec<usize>| row.iter().map(|bit| shift + bit).filter(|bit| !self.is_open[bit / r]).collect();
        let mut parity: Vec<Vec<usize>> = self.first.parity().iter().map(in_use).collect();
        parity.retain(|row| row.len() > 1);

        let mut vacated = (0..old.len()).filter(|&place| new.binary_search(&old[place]).is_err());
        let mut payload_order = Vec::new();
        for &bit in &new {
            let place = old.binary_search(&bit).unwrap_or_else(|_| {
                let place = vacated.next().expect("both codes carry as many bits");
                parity.push(vec![old[place], bit]);
                place
            });
            payload_order.push(self.first.payload_order().map_or(place, |order| order[place]));
        }
        parity.sort_unstable();
        builder.info_bits(&bits).parity(&parity).payload_order(&payload_order)
    }
}

/// The numbers of the input bits that are carriers.
fn carriers(info_bits: &[u8], r: usize) -> impl Iterator<Item = usize> {
    info_bits.iter().enumerate().flat_map(move |(i, &bits)| (i + 1) * r - usize::from(bits)..(i + 1) * r)
}

#[cfg(test)]
mod tests {
    use nb_polar_code::{Field, RateMatching};

    use super::*;

    #[test]
    fn a_carrier_stays_if_no_copy_comes_before_it() {
        // Symbols 1 and 3 are sent, so inputs 0 and 2 are open.
        let first = Code::builder(Field::new(4).unwrap(), &[0, 2, 0, 2]);
        let first = first.rate_matching(RateMatching::new(&[], &[2, 0, 2, 0])).build().unwrap();
        let extension = Extension::new(&first, 8).unwrap();
        assert_eq!(extension.is_open, [true, false, true, false]);
        assert_eq!(extension.with_copies_first(&[1, 0, 2, 1]), [1, 1, 1, 1]);
        assert_eq!(extension.with_copies_first(&[1, 1, 2, 0]), [1, 1, 2, 0]);
    }
}
