use nb_polar_code::{Code, Crc, Field, RateMatching};
use proptest::prelude::*;

use crate::encoding::any_code;
use crate::{assert_refused, bits, encode, hostile_bytes, seeded};

/// Uses every key of format 1.
const FORMAT_1: &str = include_str!("../fixtures/format-1.toml");

const SHORTEST: &str = "format = 1\nq = 16\nalpha = 6\ninfo_bits = [0, 1, 2, 4]\n";

#[test]
fn format_1_keeps_its_meaning() {
    let built = Code::builder(Field::with_polynomial(16, 25).unwrap(), &[0, 0, 2, 4, 0, 4, 4, 0])
        .alpha(&[6, 7, 9])
        .beta(&[1, 3, 1])
        .multipliers(&[2, 5, 1, 8, 3, 11, 15, 1])
        .crc(Crc::new(3, 5).unwrap())
        .rate_matching(RateMatching::new(&[7], &[4, 1, 0, 0, 0, 0, 0, 0]))
        .systematic(true);
    let code = Code::from_toml(FORMAT_1).unwrap();
    assert_eq!(code, built.build().unwrap());
    assert_eq!(code.to_toml(), FORMAT_1.replace("\r\n", "\n"));
    assert_eq!(encode(&code, &bits("10110011101")), bits("10101100101011101101101"));
}

#[test]
fn keys_that_are_left_out_have_defaults() {
    let code = Code::from_toml(&format!("{SHORTEST}crc = {{ bits = 6 }}")).unwrap();
    assert_eq!((code.field().polynomial(), code.beta(), code.crc().unwrap().polynomial()), (19, &[1, 1][..], 0x21));
    assert_eq!((code.k(), code.length(), code.is_systematic()), (1, 16, false));
}

#[test]
fn presets_have_their_sizes_and_decoders() {
    let names: Vec<&str> = Code::preset_names().collect();
    assert_eq!(names[..4], ["paper", "paper-crc16", "tuned-sc", "tuned-list"]);
    assert_eq!(names[4..], ["tuned-128", "tuned-256", "tuned-512", "tuned-1024", "fsk-78"]);
    for (place, (name, length)) in names.iter().zip([1024, 1024, 1024, 1024, 128, 256, 512, 1024]).enumerate() {
        let code = Code::preset(name).unwrap();
        assert_eq!((code.field().order(), code.k(), code.length()), (256, length / 2, length));
        assert_eq!(code.decoder().is_some_and(|spec| spec.contains("doubt=")), place >= 4, "{name}");
        assert_refused(Code::preset("papr"), name);
    }
}

#[test]
fn files_saved_on_any_system_give_the_same_code() {
    let clean = Code::from_toml(SHORTEST).unwrap();
    for (mark, line_end) in [("", "\r\n"), ("\u{feff}", "\r\n"), ("\u{feff}", "\n"), ("", "\r"), ("", "\u{a0}\n")] {
        let text = format!("{mark}# α für GF(16)\n{SHORTEST}").replace('\n', line_end);
        let utf16 = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        for bytes in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), text.clone().into_bytes()] {
            assert_eq!(Code::from_bytes(&bytes).unwrap(), clean);
        }
    }
    assert_eq!(Code::from_bytes(&[b"# f\xfcr\n", SHORTEST.as_bytes(), b"\x1a"].concat()).unwrap(), clean);
}

#[test]
fn a_file_may_name_its_decoder() {
    let code = Code::from_toml(&format!("decoder = 'scl:list=8'\n{SHORTEST}")).unwrap();
    assert_eq!(code.decoder(), Some("scl:list=8"));
    assert_eq!(Code::from_toml(&code.to_toml()).unwrap(), code);
    assert_eq!(code.to_builder().decoder(None).build(), Code::from_toml(SHORTEST));
}

#[test]
fn the_polynomial_of_aes_makes_a_field() {
    let code = Code::from_toml("format = 1\nq = 256\npolynomial = 283\nalpha = 2\ninfo_bits = [0, 8]").unwrap();
    assert_eq!(encode(&code, &crate::bits("10000001")), crate::bits("0001100110000001"));
}

#[test]
fn faults_are_named() {
    for (from, to, cause) in [
        ("alpha", "alfa", "line 3 (`alfa = 6`): unknown field `alfa`"),
        ("alpha = 6", "alpha = 6\ncrc = { bits = 3, poly = 3 }", "unknown field `poly`"),
        ("alpha = 6", "alpha = 6\ncrc = 3", "expected a CRC such as { bits = 16"),
        ("alpha = 6\n", "", "missing field `alpha`"),
        ("format = 1\n", "", "missing field `format`"),
        ("format = 1", "format = 2\nkernel = 3", "reads format 1, not 2"),
        ("alpha = 6", "alpha = 6.5", "line 3 (`alpha = 6.5`): expected a field element"),
        ("2, 4]", "2, -4]", "expected a number of bits"),
        ("q = 16", "q = 16\nq = 16", "line 3"),
        ("q = 16", "q = 12", "power of two"),
        ("q = 16", "q = 16\npolynomial = 21", "not irreducible"),
        ("q = 16", "q = 16\ndecoder = ''", "a decoder's spec"),
        ("q", "\0", "not a text file"),
    ] {
        assert_refused(Code::from_toml(&SHORTEST.replace(from, to)), cause);
    }
    assert_refused(Code::load("no-such-code.toml"), "no-such-code.toml: ");
    assert_refused(Code::from_bytes(&vec![b' '; (64 << 20) + 1]), "limit of 64 MiB");
    for flood in ["[", "x", "1,"] {
        let error = Code::from_toml(&format!("q = [{}", flood.repeat(100_000))).unwrap_err();
        assert!(error.to_string().len() < 400, "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_code_survives_its_file_and_serde(code in any_code()) {
        prop_assert_eq!(&Code::from_toml(&code.to_toml()).unwrap(), &code);
        prop_assert_eq!(serde_json::from_str::<Code>(&serde_json::to_string(&code).unwrap()).unwrap(), code);
    }
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn any_bytes_give_an_error_or_a_working_code(bytes in hostile_bytes(FORMAT_1)) {
        if let Ok(code) = Code::from_bytes(&bytes) {
            prop_assert!(encode(&code, &vec![1; code.k()]).contains(&1));
            prop_assert_eq!(Code::from_toml(&code.to_toml()).unwrap(), code);
        }
    }
}

#[test]
fn long_lists_are_read_like_short_ones_and_other_bulk_is_refused() {
    let file = |list: &str| format!("format = 1\nq = 4\nalpha = 2\ninfo_bits = [ # bits\n{list}]\n");
    let longest = Code::from_toml(&file(&"0, 2,\n".repeat(Code::MAX_SYMBOLS / 2))).unwrap();
    assert_eq!((longest.n(), longest.k()), (1 << 20, 1 << 20));
    assert!(Code::from_toml(&longest.to_toml()).unwrap() == longest);

    let list = "1,\n".repeat(1 << 13);
    assert_refused(Code::from_toml(&(file(&list) + "beta = x")), "line 8198 (`beta = x`)");
    assert_refused(Code::from_toml(&file(&list.replacen('1', "257", 1))), "257 is too large");
    assert_refused(Code::from_toml(&file(&list.replacen(',', "", 1))), "line 6");
    assert_refused(Code::from_toml(&file(&"1,".repeat(4 << 20))), "up to 1048576, not 4194304");
    for bulk in ["[],", "\n", "1.0,"] {
        assert_refused(Code::from_toml(&format!("colour = [{}]", bulk.repeat(3 << 20))), "at most 2 MiB");
    }
}

#[test]
fn parity_rows_of_several_megabytes_are_read_back() {
    let info_bits: Vec<u8> = (0..2048).map(|i| u8::from(i < 1024)).collect();
    let rows: Vec<Vec<usize>> = (1024..2048).map(|bit| [bit].into_iter().chain(bit % 3..1024).collect()).collect();
    let code = Code::builder(Field::new(2).unwrap(), &info_bits).parity(&rows).build().unwrap();
    let text = code.to_toml();
    assert!(text.len() > 4 << 20 && Code::from_toml(&text).unwrap() == code);
    assert_refused(Code::from_toml(&text.replacen("[2047,", "[2047", 1)), "at most 2 MiB");
}
