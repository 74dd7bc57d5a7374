//! Every fused kernel against the plain `f64` rules, for every field and instruction set.

use gf2m::Field;
use nb_msgpass::rows::{Batch, BitLayer, Op, Peak, Rows, hard};
use nb_msgpass::{SimdLevel, check_node, permute_add, permute_mul, pmf_from_llrs, variable_node};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

struct Case {
    field: Field,
    layer: BitLayer,
    rows: Rows,
    /// The plain PMFs of x at the two positions.
    plain: [Vec<f64>; 2],
    shift: u16,
}

fn cases() -> impl Iterator<Item = Case> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let grid = SimdLevel::available().into_iter().flat_map(|level| (0..24).map(move |i| (level, i / 2 + 1)));
    grid.map(move |(level, bits)| {
        let field = Field::new(1 << bits).unwrap();
        let q = field.order();
        let scales = [0; 2].map(|_| rng.random_range(1..q) as u16);
        let llrs: Vec<f32> = (0..2 * bits).map(|_| rng.random_range(-4.0..4.0)).collect();
        let plain = [0, 1].map(|position| {
            let (mut sent, mut unscaled) = (vec![0.0; q], vec![0.0; q]);
            pmf_from_llrs(&llrs[position * bits..][..bits], &mut sent).unwrap();
            permute_mul(&field, field.inv(scales[position]).unwrap(), &sent, &mut unscaled).unwrap();
            unscaled
        });
        let mut layer = BitLayer::new(level, &field, &scales);
        let mut rows = Rows::new(level, q, 6);
        layer.load(&llrs);
        layer.pmfs(&mut rows, 0);
        Case { field, layer, rows, plain, shift: rng.random_range(0..q) as u16 }
    })
}

fn assert_row(rows: &mut Rows, row: usize, plain: &[f64]) {
    assert!(rows.entries(row).iter().all(|entry| entry * rows.scale(row) < 1.001));
    rows.normalize(row, 1);
    for (&fast, &exact) in rows.entries(row).iter().zip(plain) {
        let fast = f64::from(fast * rows.scale(row));
        assert!((fast - exact).abs() < 1e-7 + 2e-5 * exact, "{fast} for {exact}, q = {}", plain.len());
    }
}

fn assert_best(best: u16, plain: &[f64]) {
    assert!(plain.iter().all(|&p| p <= 1.001 * plain[usize::from(best)]));
}

#[test]
fn channel_rows_decisions_and_likelihoods() {
    for Case { layer, mut rows, plain, shift, .. } in cases() {
        for (position, plain) in plain.iter().enumerate() {
            assert_row(&mut rows, position, plain);
            assert_best(layer.hard_decisions()[position], plain);
            assert_best(rows.best(position), plain);
        }
        let expected = (plain[0][usize::from(shift)] * plain[1][1]).ln();
        assert!((layer.log_likelihood(&[shift, 1]) - layer.log_totals() - expected).abs() < 1e-4);

        let peak = plain[0].iter().copied().fold(0.0, f64::max);
        assert!((f64::from(layer.entry(0, shift)) * peak / plain[0][usize::from(shift)] - 1.0).abs() < 1e-4);

        let best = rows.load(2, |row| row.iter_mut().zip(&plain[0]).for_each(|(x, &p)| *x = 1e20 * p as f32));
        assert_row(&mut rows, 2, &plain[0]);
        assert_best(best, &plain[0]);
    }
}

#[test]
fn check_nodes() {
    for Case { field, mut layer, mut rows, plain, .. } in cases() {
        let mut expected = vec![0.0; field.order()];
        check_node(&plain[0], &plain[1], &mut expected, &mut vec![0.0; field.order()]).unwrap();
        layer.check(&mut rows, Batch { a: 0, b: 1, out: 2, mask: 1 });
        rows.to_pmfs(2, 3, 1);
        assert_row(&mut rows, 3, &expected);

        rows.to_spectra(0, 4, 0b11);
        rows.check(Batch { a: 4, b: 5, out: 4, mask: 1 });
        rows.to_pmfs(4, 4, 1);
        assert_row(&mut rows, 4, &expected);

        let program = [
            Op::ToSpectrum { from: 0, to: 0 },
            Op::ToSpectrum { from: 1, to: 2 },
            Op::Check { a: 0, b: 2, to: 2 },
            Op::ToPmf { from: 2, to: 2 },
            Op::Copy { from: 2, to: 5 },
        ];
        rows.run(&program, &mut []);
        assert_row(&mut rows, 5, &expected);

        rows.run(&[Op::Blend { from: 1, to: 5, kept: 0.25 }], &mut []);
        let blend: Vec<f64> = expected.iter().zip(&plain[1]).map(|(old, new)| 0.25 * old + 0.75 * new).collect();
        assert_row(&mut rows, 5, &blend);
    }
}

#[test]
fn variable_nodes() {
    for Case { field, mut layer, mut rows, plain, shift } in cases() {
        let (mut shifted, mut expected, mut best) = (vec![0.0; field.order()], vec![0.0; field.order()], [0]);
        permute_add(shift, &plain[0], &mut shifted).unwrap();
        variable_node(&shifted, &plain[1], &mut expected).unwrap();
        layer.variable(&mut rows, Batch { a: 0, b: 1, out: 2, mask: 1 }, &[shift], &mut best);
        assert_row(&mut rows, 2, &expected);
        assert_best(best[0], &expected);

        rows.normalize(0, 0b11);
        let conflict = rows.variable(Batch { a: 0, b: 1, out: 3, mask: 1 }, Some(&[shift]), &mut best);
        let peak = shifted.iter().zip(&plain[1]).map(|(a, b)| a * b).fold(0.0, f64::max);
        assert!((f64::from(conflict) * peak - 1.0).abs() < 1e-3);
        assert_row(&mut rows, 3, &expected);
        assert_best(best[0], &expected);
        let agreement: f64 = shifted.iter().zip(&plain[1]).map(|(a, b)| a * b).sum();
        assert!((f64::from(rows.scale(3)) * agreement - 1.0).abs() < 1e-4);

        variable_node(&plain[0], &plain[1], &mut expected).unwrap();
        rows.variable(Batch { a: 0, b: 1, out: 5, mask: 1 }, None, &mut best);
        assert_row(&mut rows, 5, &expected);
        assert_best(best[0], &expected);
        let conflict = rows.run(&[Op::Variable { a: 0, b: 1, to: 4 }, Op::Decide { from: 4, decision: 0 }], &mut best);
        let agreement: f64 = plain[0].iter().zip(&plain[1]).map(|(a, b)| a * b).sum();
        assert!((f64::from(conflict) * agreement - 1.0).abs() < 1e-4);
        assert_row(&mut rows, 4, &expected);
        assert_best(best[0], &expected);
    }
}

#[test]
fn wider_vectors_round_alike() {
    for order in (8..=12).map(|bits| 1 << bits) {
        let results = |level: SimdLevel| {
            let (mut rows, mut best) = (Rows::new(level, order, 6), [[0]; 2]);
            for row in 0..2 {
                rows.load(row, |pmf| pmf.iter_mut().zip(row..).for_each(|(p, x)| *p = (x as f32).sin().powi(8)));
            }
            rows.to_spectra(0, 2, 0b11);
            rows.check(Batch { a: 2, b: 3, out: 2, mask: 1 });
            rows.to_pmfs(2, 3, 1);
            rows.variable(Batch { a: 0, b: 3, out: 4, mask: 1 }, Some(&[0b1011_1010]), &mut best[0]);
            rows.variable(Batch { a: 4, b: 1, out: 5, mask: 1 }, None, &mut best[1]);
            (best, rows.scale(5), rows.entries(5).to_vec())
        };
        // Other processors may have no fused multiply-add.
        for level in SimdLevel::available().into_iter().filter(|level| level.name().starts_with("AVX")) {
            assert!(results(level) == results(SimdLevel::best()), "GF({order}) at {}", level.name());
        }
    }
}

#[test]
fn thresholds() {
    for Case { field, mut rows, shift, .. } in cases() {
        for threshold in [0.0, rows.entries(0)[usize::from(shift)]] {
            let mut found = vec![0; field.order()];
            let count = rows.symbols_above(0, threshold, &mut found);
            let expected = (0..field.order()).filter(|&x| rows.entries(0)[x] >= threshold).map(|x| x as u16);
            assert_eq!(found[..count], expected.collect::<Vec<_>>());
        }
    }
}

#[test]
fn peaks() {
    for Case { mut rows, plain, shift, .. } in cases() {
        let (favourites, mut peaks) = ([shift, rows.best(1)], [Peak::default(); 2]);
        rows.peaks(0, &favourites, &mut peaks);
        for ((pmf, favourite), Peak { height, odds, .. }) in plain.iter().zip(favourites.map(usize::from)).zip(peaks) {
            let others: f64 = (0..pmf.len()).filter(|&x| x != favourite).map(|x| pmf[x]).sum();
            assert!((f64::from(height) / pmf[favourite] - 1.0).abs() < 1e-4);
            assert!((f64::from(odds) * pmf[favourite] / others - 1.0).abs() < 1e-4);
        }
    }
}

#[test]
fn hard_decisions() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for size in (0..=6).map(|height| 1 << height) {
        let [a, shifts, b] = [(); 3].map(|()| (0..size).map(|_| rng.random_range(0..2) << 11).collect::<Vec<u16>>());
        let mut out = vec![0; size];
        hard::copy(&a, &mut out);
        assert_eq!(out, a);
        hard::sums(&a, &b, &mut out);
        assert!((0..size).all(|i| out[i] == a[i] ^ b[i]));
        let mask = hard::disagreements(&a, &shifts, &b, &mut out);
        assert!(out == b && (0..64).filter(|i| mask >> i & 1 == 1).eq((0..size).filter(|&i| a[i] ^ shifts[i] != b[i])));
    }
}
