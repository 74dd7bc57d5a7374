//! The public rules against their definitions.

use gf2m::Field;
use nb_msgpass::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn two_pmfs() -> impl Strategy<Value = (Vec<f64>, Vec<f64>)> {
    let pmf = |bits: u32| {
        prop::collection::vec(-12.0..0.0f64, 1 << bits).prop_map(|logs| {
            let sum: f64 = logs.iter().map(|x| x.exp()).sum();
            logs.iter().map(|x| x.exp() / sum).collect::<Vec<_>>()
        })
    };
    (1..=10u32).prop_flat_map(move |bits| (pmf(bits), pmf(bits)))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn check_node_is_the_quadratic_sum((a, b) in two_pmfs()) {
        let q = a.len();
        let (mut double, mut single) = (vec![0.0; q], vec![0.0; q]);
        let narrow = |pmf: &[f64]| pmf.iter().map(|&p| p as f32).collect::<Vec<_>>();
        check_node(&a, &b, &mut double, &mut vec![0.0; q]).unwrap();
        check_node(&narrow(&a), &narrow(&b), &mut single, &mut vec![0.0; q]).unwrap();
        for sum in 0..q {
            let expected: f64 = (0..q).map(|x| a[x] * b[x ^ sum]).sum();
            prop_assert!((double[sum] - expected).abs() < 1e-14);
            prop_assert!((f64::from(single[sum]) - expected).abs() < 1e-6);
        }
    }

    #[test]
    fn transform_is_its_own_inverse_up_to_q((a, _) in two_pmfs()) {
        let mut twice = a.clone();
        fht(&mut twice).unwrap();
        fht(&mut twice).unwrap();
        prop_assert!(twice.iter().zip(&a).all(|(t, p)| (t / a.len() as f64 - p).abs() < 1e-14));
    }

    #[test]
    fn permutations_follow_the_field((a, mut out) in two_pmfs(), constant: u16) {
        let field = Field::new(a.len()).unwrap();
        let constant = 1 + constant % (a.len() as u16 - 1);
        permute_mul(&field, constant, &a, &mut out).unwrap();
        prop_assert!((0..a.len()).all(|x| out[usize::from(field.mul(constant, x as u16))] == a[x]));
        permute_add(constant, &a, &mut out).unwrap();
        prop_assert!((0..a.len()).all(|x| out[x ^ usize::from(constant)] == a[x]));
    }
}

#[test]
fn contradicting_certainties_give_a_uniform_pmf() {
    let (mut zero, mut three, mut out) = ([0.0f32; 4], [0.0f32; 4], [0.0; 4]);
    pmf_from_llrs(&[f32::INFINITY, 1e30], &mut zero).unwrap();
    pmf_from_llrs(&[f32::NEG_INFINITY, -1e30], &mut three).unwrap();
    assert_eq!((zero, three), ([1.0, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 1.0]));
    variable_node(&zero, &three, &mut out).unwrap();
    assert_eq!(out, [0.25; 4]);
}

#[test]
fn bad_arguments_are_named() {
    let field = Field::new(4).unwrap();
    let (pmf, mut out) = ([0.25f32; 4], [0.0; 4]);
    assert_eq!(fht(&mut [0.0f32; 3]), Err(MessageError::NotAPowerOfTwo(3)));
    assert_eq!(variable_node(&pmf, &[0.5; 2], &mut out), Err(MessageError::WrongLength { expected: 4, found: 2 }));
    assert_eq!(permute_mul(&field, 0, &pmf, &mut out), Err(MessageError::ZeroFactor));
    assert_eq!(permute_add(4, &pmf, &mut out), Err(MessageError::NotAnElement { element: 4, order: 4 }));
    assert_eq!(normalize(&mut [f32::NAN, 1.0]), Err(MessageError::NotFinite));
    assert_eq!(pmf_from_llrs(&[f32::NAN, 1.0], &mut out), Err(MessageError::NotFinite));
}
