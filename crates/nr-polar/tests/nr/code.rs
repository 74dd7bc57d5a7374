use nr_polar::{Crc, NrCode, NrEncoder, NrError, RELIABILITY_ORDER};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{block_errors, code, encode};

#[test]
fn the_order_is_a_permutation_in_which_setting_a_bit_helps() {
    let mut rank = [usize::MAX; 1024];
    for (place, &index) in RELIABILITY_ORDER.iter().enumerate() {
        rank[usize::from(index)] = place;
    }
    assert!(RELIABILITY_ORDER.len() == 1024 && !rank.contains(&usize::MAX));
    assert!((0..1024).all(|index| (0..10).all(|bit| rank[index | 1 << bit] >= rank[index])));
}

#[test]
fn the_mother_length_follows_the_standard() {
    for (length, k, mother) in
        [(1024, 512, 1024), (576, 288, 512), (577, 288, 1024), (576, 324, 1024), (1024, 20, 256), (5, 3, 32)]
    {
        assert_eq!(code(length, k, 0).mother().n(), mother, "({length}, {k})");
    }
}

#[test]
fn sent_bits_leave_in_sub_block_order() {
    // The four best inputs of 32 are 27, 29, 30 and 31. Row 27 has ones where bit 2 of the index is clear.
    let sent: String = encode(&code(32, 4, 0), &[1, 0, 0, 0]).iter().map(u8::to_string).collect();
    assert_eq!(sent, "11101000111111110000000011101000");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_length_and_rate_round_trips(length in prop_oneof![1..=40usize, 1..=1024usize], share in 0.0..1.1, crc: bool) {
        let crc_bits = if crc && length > 6 { 6 } else { 0 };
        let k = ((share * length as f64) as usize).clamp(1, length - crc_bits as usize);
        let code = code(length, k, crc_bits);
        prop_assert_eq!((code.length(), code.k()), (length, k));
        for spec in ["sc", "scl:list=5", if crc_bits > 0 { "scl:list=8,adaptive=true" } else { "scl:list=2" }] {
            prop_assert_eq!(block_errors(&code, spec, 20.0, 2), 0, "{}", spec);
        }
    }
}

#[test]
fn bad_codes_and_messages_are_named() {
    assert!(matches!(NrCode::new(0, 1, None), Err(NrError::BadLength(0))));
    assert!(matches!(NrCode::new(1025, 1, None), Err(NrError::BadLength(1025))));
    assert!(matches!(NrCode::new(64, 0, None), Err(NrError::BadDimension { k: 0, .. })));
    assert!(matches!(NrCode::new(64, 49, Crc::standard(16).ok()), Err(NrError::BadDimension { crc_bits: 16, .. })));
    let mut encoder = NrEncoder::new(&code(40, 2, 0));
    assert!(matches!(encoder.encode(&[0, 1], &mut [0; 64]), Err(NrError::WrongLength { expected: 40, found: 64 })));
    assert!(matches!(encoder.encode(&[0, 1, 0], &mut [0; 40]), Err(NrError::Code(_))));
}
