//! A union bound on maximum-likelihood errors, over the codewords with the fewest non-zero symbols.

use nb_polar_code::Code;

use crate::allocation::ErrorTable;
use crate::erasure::merges;
use crate::layout::Layout;

/// For each u_i and t, the summed pairwise error rates of the lightest words whose first non-zero input is u_i.
///
/// Between the scales, such a word repeats one value on 2^weight(i) positions: a check node takes either of its
/// inputs, and a variable node takes both.
pub(crate) fn lightest_words(code: &Code, bhattacharyya: &[f64]) -> ErrorTable {
    let (field, n, layout) = (code.field(), code.n(), Layout::of(code));
    let (mut words, mut next) = (vec![0.0; n], vec![0.0; n]);
    let mut table = ErrorTable::zeros(n, layout.r);
    let inverses: Vec<u16> = code.input_scales().iter().filter_map(|&scale| field.inv(scale)).collect();
    for value in 1..field.order() as u16 {
        for ((word, sent), &scale) in words.iter_mut().zip(&layout.sent).zip(code.output_scales()) {
            *word = sent.map_or(0.0, |mask| bhattacharyya[usize::from(field.mul(scale, value)) & mask]);
        }
        for level in 1..=n.ilog2() as usize {
            for (first, second, to) in merges(n, level) {
                next[to] = words[first] + words[second];
                next[to + 1] = (words[first] * words[second]).min(1e100);
            }
            std::mem::swap(&mut words, &mut next);
        }
        for (i, (word, &inverse)) in words.iter().zip(&inverses).enumerate() {
            let bits_needed = field.mul(value, inverse).ilog2() as usize + 1;
            table[i][bits_needed..].iter_mut().for_each(|sum| *sum += word);
        }
    }
    // The Bhattacharyya bound overstates a Gaussian tail by about this factor.
    let mean = bhattacharyya[1..].iter().sum::<f64>() / (field.order() - 1) as f64;
    for i in 0..n {
        let exponent = -mean.ln() * f64::from(1 << i.count_ones());
        table[i].iter_mut().for_each(|sum| *sum /= (4.0 + 3.0 * std::f64::consts::PI * exponent).sqrt());
    }
    table
}
