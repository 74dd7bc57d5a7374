//! Channel symbols that hold parts of several code symbols, with likelihoods that are no products over bits.

use nb_polar_code::{Code, RateMatching};
use nb_polar_decode::Soft;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

/// Over GF(8). Each channel symbol holds the last two bits of one code symbol, and the first bit of the next.
fn split_code() -> Code {
    let order = RateMatching::new(&[], &[]).with_sent_order(&[[1, 11], [0, 1]]);
    small_code(8, &[0, 1, 2, 3], 3).to_builder().rate_matching(order).build().unwrap()
}

/// The product of the marginal likelihoods of a codeword's parts.
fn weight(rows: &[f32], codeword: &[u8]) -> f64 {
    let of_symbol = |(row, bits): (&[f32], &[u8])| {
        let sent = usize::from(bits[0] << 2 | bits[1] << 1 | bits[2]);
        let marginal = |mask| (0..8).filter(|value| (value ^ sent) & mask == 0).map(|value| row[value]).sum::<f32>();
        f64::from(marginal(0b110) * marginal(0b001))
    };
    rows.chunks(8).zip(codeword.chunks(3)).map(of_symbol).product()
}

#[test]
fn each_part_counts_with_its_marginal() {
    let (code, mut rng) = (split_code(), ChaCha8Rng::seed_from_u64(41));
    let words: Vec<_> = all_messages(code.k()).map(|message| encode(&code, &message)).collect();
    let texts = ["scl:list=64", "scl:list=64,exact=true"];
    let (mut decoders, mut decoded) = (texts.map(|text| build(&code, text)), vec![0; code.k()]);
    for _ in 0..50 {
        let rows: Vec<f32> = (0..32).map(|_| rng.random_range(0.1f32..1.0).powi(3)).collect();
        let weights = || words.iter().map(|word| weight(&rows, word));
        let (total, best) = (weights().sum::<f64>(), weights().fold(0.0, f64::max));
        for (decoder, text) in decoders.iter_mut().zip(texts) {
            let outcome = decoder.decode_with_doubt(Soft::SymbolLikelihoods(&rows), &mut decoded).unwrap();
            let (found, doubt) = (weight(&rows, &encode(&code, &decoded)), outcome.doubt().unwrap());
            assert!(found > 0.999 * best, "{text}: {found} for {best}");
            assert!((doubt - (1.0 - found / total)).abs() < 1e-3, "{text}: {doubt}");
        }
    }
}
