//! Encodes by tables, for any short code that is linear over GF(2), or linear but for a constant.
//!
//! Such a codeword is that of the zero message, plus a row of the generator matrix for each 1 of the message. A table holds
//! the 16 sums of each four rows, with eight sent bits in a byte. That takes the same few steps for every family, whatever
//! its CRC, multipliers, precoder or rate matching.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use fec_core::SimdLevel;
use fec_sim::{BoxError, EncodeFn};

/// Larger tables would push the decoder out of the second cache.
const MOST_BYTES: usize = 512 << 10;

/// The message bits that choose one entry of a table.
const GROUP: usize = 4;

/// A stretch of 512 sent bits. Bit b of byte j is the stretch's bit 64·b + j, so a shift gives 64 of them in order.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([u8; 64]);

const LINE_BITS: usize = 8 * size_of::<Line>();

impl Line {
    fn of(bits: &[u8]) -> Self {
        let mut line = [0; 64];
        for (place, bits) in bits.chunks(64).enumerate() {
            line.iter_mut().zip(bits).for_each(|(byte, bit)| *byte |= bit << place);
        }
        Self(line)
    }

    #[inline(always)]
    fn plus(mut self, other: &Self) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(sum, term)| *sum ^= term);
        self
    }
}

/// What all encoders of one code share.
#[derive(Default)]
pub(crate) struct Tabulation {
    /// The messages that were encoded without tables.
    encoded: AtomicUsize,
    tables: OnceLock<Option<Tables>>,
}

impl Tabulation {
    /// `plain`, until so many messages have been encoded that tables would have paid for themselves, and then those.
    ///
    /// `plain` still gets every input that is not valid, and names the fault.
    pub fn speed_up(self: Arc<Self>, k: usize, length: usize, mut plain: EncodeFn) -> EncodeFn {
        if k.div_ceil(GROUP) * length.div_ceil(LINE_BITS) * size_of::<Table>() > MOST_BYTES {
            return plain;
        }
        let (level, mut groups) = (SimdLevel::best(), vec![0; k.div_ceil(GROUP)]);
        Box::new(move |message, codeword| {
            if self.tables.get().is_none() && self.encoded.fetch_add(1, Ordering::Relaxed) == k {
                self.tables.get_or_init(|| Tables::new(k, length, &mut plain).ok());
            }
            let has_lengths = (message.len(), codeword.len()) == (k, length);
            match self.tables.get() {
                Some(Some(tables)) if has_lengths && message.iter().fold(0, |all, bit| all | bit) <= 1 => {
                    tables.encode(level, message, &mut groups, codeword);
                    Ok(())
                }
                _ => plain(message, codeword),
            }
        })
    }
}

impl fmt::Debug for Tabulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tabulation").finish_non_exhaustive()
    }
}

type Table = [Line; 1 << GROUP];

struct Tables {
    /// For each line of the codeword: that of the zero message, and a table for each group of message bits.
    lines: Vec<(Line, Vec<Table>)>,
}

impl Tables {
    fn new(k: usize, length: usize, plain: &mut EncodeFn) -> Result<Self, BoxError> {
        let (mut message, mut codeword) = (vec![0; k], vec![0; length]);
        plain(&message, &mut codeword)?;
        let empty = vec![[Line([0; 64]); 1 << GROUP]; k.div_ceil(GROUP)];
        let mut lines: Vec<_> = codeword.chunks(LINE_BITS).map(|bits| (Line::of(bits), empty.clone())).collect();
        for bit in 0..k {
            message[bit] = 1;
            plain(&message, &mut codeword)?;
            message[bit] = 0;
            for ((constant, tables), bits) in lines.iter_mut().zip(codeword.chunks(LINE_BITS)) {
                let (row, (without, with)) =
                    (Line::of(bits).plus(constant), tables[bit / GROUP].split_at_mut(1 << (bit % GROUP)));
                with.iter_mut().zip(without).for_each(|(with, without)| *with = without.plus(&row));
            }
        }
        Ok(Self { lines })
    }

    /// `groups` is room for the value of each group of the message, with its first bit lowest.
    fn encode(&self, level: SimdLevel, message: &[u8], groups: &mut [u8], codeword: &mut [u8]) {
        level.vectorize(
            #[inline(always)]
            || {
                let (fours, rest) = message.as_chunks::<GROUP>();
                for (group, &bits) in groups.iter_mut().zip(fours) {
                    // The product has the low bit of byte i at bit 24 + i.
                    *group = (u32::from_le_bytes(bits).wrapping_mul(0x0102_0408) >> 24) as u8;
                }
                if let Some(last) = groups.get_mut(fours.len()) {
                    *last = rest.iter().rev().fold(0, |group, bit| group << 1 | bit);
                }
                for ((constant, tables), bits) in self.lines.iter().zip(codeword.chunks_mut(LINE_BITS)) {
                    let mut sum = *constant;
                    for (table, &group) in tables.iter().zip(&*groups) {
                        sum = sum.plus(&table[usize::from(group) % (1 << GROUP)]);
                    }
                    for (place, bits) in bits.chunks_mut(64).enumerate() {
                        bits.iter_mut().zip(&sum.0).for_each(|(bit, byte)| *bit = byte >> place & 1);
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use fec_core::{FrameRng, Snr};
    use fec_sim::CodeFamily;

    use super::*;
    use crate::AnyCode;

    #[test]
    fn tables_take_over_from_the_plain_encoder_of_a_short_code() {
        for (k, length, is_short) in [(512, 1024, true), (2048, 4096, false)] {
            let calls = Arc::new(AtomicUsize::new(0));
            let counted = Arc::clone(&calls);
            let plain: EncodeFn = Box::new(move |_, _| {
                counted.fetch_add(1, Ordering::Relaxed);
                Ok(())
            });
            let mut encode = Arc::<Tabulation>::default().speed_up(k, length, plain);
            (0..3 * k).for_each(|_| encode(&vec![0; k], &mut vec![0; length]).unwrap());
            // Making the tables takes a call for each row, and one for the zero message.
            assert_eq!(calls.load(Ordering::Relaxed), if is_short { 2 * k + 1 } else { 3 * k });
        }
    }

    #[test]
    fn tables_give_the_codewords_and_the_errors_of_the_plain_encoder() {
        let mut rng = FrameRng::new(1, Snr::from_db(0.0).unwrap(), 0);
        for name in ["paper-crc16", "fsk-78", "ldpc", "5g:n=432,k=39,link=down,rnti=7", "5g:n=1201,k=401,link=up"] {
            let code = AnyCode::open(name).unwrap();
            let (k, length, mut plain, mut switching) = (code.k(), code.length(), code.plain_encoder(), code.encoder());
            let tables = Tables::new(k, length, &mut plain).unwrap();
            let (mut message, mut expected, mut found) = (vec![0; k], vec![0; length], vec![2; length]);
            for frame in 0..k + 20 {
                rng.fill_bits(&mut message);
                plain(&message, &mut expected).unwrap();
                switching(&message, &mut found).unwrap();
                assert_eq!(found, expected, "{name}, frame {frame}");
            }
            for level in SimdLevel::available() {
                found.fill(2);
                tables.encode(level, &message, &mut vec![0; k.div_ceil(GROUP)], &mut found);
                assert_eq!(found, expected, "{name} at {}", level.name());
            }
            message[5] = 2;
            for (message, length) in [(&message[..], length), (&message[6..], length), (&vec![0; k][..], length - 1)] {
                let [plain, switching] =
                    [&mut plain, &mut switching].map(|encode| encode(message, &mut found[..length]));
                assert_eq!(switching.unwrap_err().to_string(), plain.unwrap_err().to_string());
            }
        }
    }
}
