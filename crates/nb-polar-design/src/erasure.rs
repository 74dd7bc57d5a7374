//! Density evolution over an erasure channel that stands in for the real one.
//!
//! Over an erasure channel, a message says that a symbol lies in a coset of a binary subspace. A check node adds two
//! subspaces and a variable node intersects them. If multipliers put them in general position, only their dimensions
//! matter, and the distribution of the dimension evolves in closed form.

use crate::allocation::ErrorTable;
use crate::layout::Layout;

/// Noise varies more from symbol to symbol than independent erasures do, so a symbol's erasures are correlated.
/// This value and the next were fitted to Monte-Carlo tables for q = 16, 64 and 256 at rates 1/4 to 3/4.
const CORRELATION: f64 = 0.07;
/// SC does a little worse over AWGN than over an erasure channel of the same capacity.
const HANDICAP: f64 = 0.04;

const SIZE: usize = qary_channel::MAX_BITS_PER_SYMBOL as usize + 1;

/// The probability of each dimension.
type Dimensions = [f64; SIZE];

/// The stand-in for the channels of one code's symbols.
pub(crate) struct ErasureModel {
    pub layout: Layout,
    /// `meet[a][b][c]`: the probability that random subspaces of dimensions a and b share c dimensions.
    meet: Vec<[Dimensions; SIZE]>,
}

/// The result of density evolution.
pub(crate) struct Evolution {
    /// The error rates of the u_i.
    pub errors: ErrorTable,
    /// The mean Bhattacharyya parameter of each message, by level from the channel; see [`merges`] for their order.
    pub bhattacharyya: Vec<Vec<f64>>,
}

/// The butterflies that make a level, as the places of two messages one level down and that of the check node's
/// result. The variable node's result follows that.
///
/// On level l, the 2^l messages that depend on the positions congruent to j modulo n/2^l start at j·2^l.
pub(crate) fn merges(n: usize, level: usize) -> impl Iterator<Item = (usize, usize, usize)> {
    let branches = 1 << (level - 1);
    let places = (0..branches).flat_map(move |branch| (0..n >> level).map(move |group| group * branches + branch));
    places.map(move |place| (place, place + n / 2, 2 * place))
}

/// The number of k-dimensional subspaces of an n-dimensional binary space.
fn subspaces(n: usize, k: usize) -> f64 {
    let vectors = |dimension: usize| f64::from((1 << dimension) - 1);
    if k > n { 0.0 } else { (0..k).map(|i| vectors(n - i) / vectors(i + 1)).product() }
}

impl ErasureModel {
    pub fn new(layout: Layout) -> Self {
        let r = layout.r;
        let mut meet = vec![[[0.0; SIZE]; SIZE]; r + 1];
        for (a, meet) in meet.iter_mut().enumerate() {
            for (b, meet) in meet[..=r].iter_mut().enumerate() {
                for (c, p) in meet[..=a.min(b)].iter_mut().enumerate() {
                    let ways = 2f64.powi(((a - c) * (b - c)) as i32) * subspaces(a, c) * subspaces(r - a, b - c);
                    *p = ways / subspaces(r, b);
                }
            }
        }
        Self { layout, meet }
    }

    /// Evolves the channel that leaves `equivocation` of each sent bit unknown.
    pub fn evolve(&self, equivocation: f64) -> Evolution {
        let (n, r) = (self.layout.n(), self.layout.r);
        let erased = equivocation * (1.0 + HANDICAP * (1.0 - equivocation));
        let by_sent_bits: Vec<_> = (0..=r).map(|sent| self.channel(sent, erased)).collect();
        let known = std::array::from_fn(|dimension| f64::from(dimension == 0));
        let channel = |sent: &Option<usize>| sent.map_or(known, |mask| by_sent_bits[mask.count_ones() as usize]);
        let mut messages: Vec<Dimensions> = self.layout.sent.iter().map(channel).collect();
        let mut next = messages.clone();
        let share = |p: &Dimensions| (1..=r).map(|d| p[d] * subspaces(d, 1)).sum::<f64>() / subspaces(r, 1);
        let mut bhattacharyya = vec![messages.iter().map(share).collect::<Vec<_>>()];
        for level in 1..=n.ilog2() as usize {
            // Neighbours are mostly alike, so the last result is kept.
            let mut last = (known, known, [known; 2]);
            for (first, second, to) in merges(n, level) {
                if (&last.0, &last.1) != (&messages[first], &messages[second]) {
                    last = (messages[first], messages[second], self.butterfly(&messages[first], &messages[second]));
                }
                next[to..to + 2].copy_from_slice(&last.2);
            }
            std::mem::swap(&mut messages, &mut next);
            bhattacharyya.push(messages.iter().map(share).collect());
        }
        Evolution { errors: self.errors(&messages), bhattacharyya }
    }

    /// The punctured bits, and a beta-binomial number of the sent ones.
    fn channel(&self, sent: usize, erased: f64) -> Dimensions {
        let urn = 1.0 / CORRELATION - 1.0;
        let rising = |from: f64, steps: usize| (0..steps).map(|step| from + step as f64).product::<f64>();
        let mut p = [0.0; SIZE];
        for lost in 0..=sent {
            let orders = rising((sent - lost + 1) as f64, lost) / rising(1.0, lost);
            let one_order = rising(urn * erased, lost) * rising(urn * (1.0 - erased), sent - lost) / rising(urn, sent);
            p[self.layout.r - sent + lost] = orders * one_order;
        }
        p
    }

    /// The results of the check node and of the variable node.
    fn butterfly(&self, first: &Dimensions, second: &Dimensions) -> [Dimensions; 2] {
        let r = self.layout.r;
        let (mut sum, mut intersection) = ([0.0; SIZE], [0.0; SIZE]);
        for (a, p_a) in first[..=r].iter().enumerate() {
            for (b, p_b) in second[..=r].iter().enumerate() {
                for c in (a + b).saturating_sub(r)..=a.min(b) {
                    let p = p_a * p_b * self.meet[a][b][c];
                    sum[a + b - c] += p;
                    intersection[c] += p;
                }
            }
        }
        // The floor keeps products normal numbers.
        [sum, intersection].map(|p| p.map(|p| if p < 1e-120 { 0.0 } else { p }))
    }

    /// The decoder guesses among the allowed values that its message leaves open.
    fn errors(&self, messages: &[Dimensions]) -> ErrorTable {
        let r = self.layout.r;
        let guess = |open: &Dimensions| (1..=r).map(|c| open[c] * (1.0 - 0.5f64.powi(c as i32))).sum::<f64>();
        let wrong: Vec<Vec<f64>> = self.meet.iter().map(|meet| meet[..=r].iter().map(guess).collect()).collect();
        let mut table = ErrorTable::zeros(messages.len(), r);
        for (i, message) in messages.iter().enumerate() {
            for (rate, wrong) in table[i].iter_mut().zip(&wrong) {
                *rate = message.iter().zip(wrong).map(|(p, wrong)| p * wrong).sum();
            }
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn model(r: usize, n: usize) -> ErasureModel {
        ErasureModel::new(Layout { r, sent: vec![Some((1 << r) - 1); n] })
    }

    #[test]
    fn binary_evolution_is_arikans() {
        let e = 0.5 * (1.0 + HANDICAP * 0.5);
        let (worse, better) = (|z: f64| 2.0 * z - z * z, |z: f64| z * z);
        let expected = [worse(worse(e)), better(worse(e)), worse(better(e)), better(better(e))];
        let errors = model(1, 4).evolve(0.5).errors;
        for (i, erased) in expected.into_iter().enumerate() {
            assert!((errors[i][1] - erased / 2.0).abs() < 1e-12);
        }
    }

    #[test]
    fn a_butterfly_keeps_probability_and_entropy() {
        let moment = |p: &Dimensions, power| p.iter().zip(0..).map(|(p, d)| p * f64::from(d).powi(power)).sum::<f64>();
        for r in 1..=12 {
            let model = model(r, 2);
            let (a, b) = (model.channel(r, 0.3), model.channel(r / 2, 0.6));
            assert!((moment(&a, 1) - 0.3 * r as f64).abs() < 1e-9);
            let [sum, intersection] = model.butterfly(&a, &b);
            assert!((moment(&sum, 0) - 1.0).abs() < 1e-9);
            assert!((moment(&sum, 1) + moment(&intersection, 1) - moment(&a, 1) - moment(&b, 1)).abs() < 1e-9);
        }
    }
}
