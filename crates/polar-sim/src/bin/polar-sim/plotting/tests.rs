use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const TRACE: &str = "[metadata]\ntitle=Some code\n\n[trace]\n# * Modem ----\n#    ** Type = BPSK\n\
    #  Es/N0 | Eb/N0 ||  FRA | BE | FE |      BER |      FER || SIM_THR |    ET/RT\n\
       -2.01 |  1.00 ||   10 |  5 |  1 | 1.00e-03 | 1.00e-01 ||   0.431 | 00h00'00 *\r\
       -2.01 |  1.00 ||  200 | 99 | 50 | 1.00e-03 | 2.50e-01 ||   0.431 | 00h00'00\n\
       -1.01 |  2.00 || 1000 |  0 |  0 | 2.00e-06 | 1.00e-03 ||   0.431 | 00h00'00 x\n";

/// Each curve's name with its Eb/N0 and block error rates.
fn blers(text: impl AsRef<[u8]>) -> Vec<(String, Vec<(f64, f64)>)> {
    let points = |curve: &Curve| {
        let samples = curve.samples.iter().filter(|sample| sample.quantity == Quantity::Bler);
        samples.map(|sample| (sample.levels[0].unwrap(), sample.value)).collect()
    };
    parse_curves("file", text.as_ref()).unwrap().iter().map(|curve| (curve.name.clone(), points(curve))).collect()
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let expected = [(String::new(), vec![(-0.5, 0.25), (1.25, 0.002)])];
    let clean = "ebn0,bler\n-0.5,0.25\n1.25,0.002\n";
    for text in [
        clean,
        "-0.5, 0.25\n1.25, 2e-3",
        "\u{feff}Results, week 3\r\n\r\nEb/N0 [dB];FER;\r\n-0,5;0,25;\r\n;;\r\n1,25;2,00E-03;\r\n",
        "# made by numpy\n# EbN0 FER\n  -0.5   0.25\n  1.25   0.002\n",
        "-0,5 0,25\r1,25 0,002\r",
        "\"Eb/N0\",\"BLER\"\n\"−0,5\",\"25%\"\n\"1,25\",\"0,2 %\"\n",
        "EbNo\tBLER (%)\tnote\n(dB)\t\t\n-0.5\t25\tfirst\n0\tNaN\n1.25\t0.2\n",
        ",ebn0,bler\n0,-0.5,0.25\n1,1.25,0.002\n",
        "ebn0,frames,errors\n-0.5,400,100\n1.25,\"50,000\",100\n",
        "ebn0;frames;errors\n-0,5;400;100\n1,25;50.000;100\n",
    ] {
        assert_eq!(blers(text), expected, "{text}");
    }
    let utf16: Vec<u8> = "\u{feff}".encode_utf16().chain(clean.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    assert_eq!(blers(utf16), expected);
}

#[test]
fn curves_stand_side_by_side_or_below_each_other() {
    let expected = [("SC".to_string(), vec![(1.0, 0.5), (2.0, 0.1)]), ("L=8, CRC".to_string(), vec![(1.0, 0.2)])];
    for text in [
        "ebn0,SC,\"L=8, CRC\"\n1,0.5,0.2\n2,0.1,\n",
        "ebn0;FER SC;BER SC;FER (L=8, CRC)\n1;0.5;0.01;0.2\n2;0.1;0.001;-\n",
        "decoder,ebn0,bler\nSC,1,0.5\n\"L=8, CRC\",1,0.2\nSC,2,0.1\n",
        "curve,quantity,ebn0_db,value\nSC,bler,1,0.5\nSC,bler,2,0.1\nSC,nodes,2,128\n\"L=8, CRC\",bler,1,0.2\n",
    ] {
        assert_eq!(blers(text), expected, "{text}");
    }
}

#[test]
fn doubtful_tables_are_refused_with_line_and_cause() {
    for (text, cause) in [
        ("1,0.5,0.01\n2,0.1,0.001\n", "line 1: a table of more than two columns needs a header"),
        ("ebn0,bler\n1,0.5\n1,5,0,25\n", "line 3: the row has 4 cells"),
        ("ebn0,bler\n1,0.5\n2,O.1\n", "line 3: `O.1` in column 2"),
        ("ebn0,bler\n1,0.5\n2,46\n", "line 3: 46 is no error rate"),
        ("ebn0;frames;errors\n1;30,000;10\n", "line 2: `30,000` may be a fraction or thousands"),
        ("ebn0,bler,fer\n1,0.5,0.4\n", "column 3 holds the same"),
        ("ebn0,bler\n#DIV/0!,0.5\n2,0.1\n", "line 2: `#DIV/0!` in column 1"),
        ("curve,ebn0,bler\n\"two\nlines\",1,0.5\na,2,0.1\n", "a quotation mark is not closed"),
        ("curve,ebn0,bler\na,1,0.5\nTotal,1,0.5\n", "line 3: a row of totals"),
        ("some prose\n", "no row has two numbers"),
    ] {
        let error = parse_curves("file", text.as_bytes()).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_trace_gives_counts_bounds_and_all_three_snrs() {
    assert_eq!(blers(TRACE), [(String::new(), vec![(1.0, 0.25), (2.0, 0.0)])]);
    let curves = parse_curves("file", TRACE.repeat(2).as_bytes()).unwrap();
    assert_eq!((curves.len(), curves[1].family.as_str()), (2, "Some code"));
    let bound = curves[0].samples[2];
    assert_eq!(bound.levels, [Some(2.0), Some(2.0), Some(-1.01)]);
    assert!((bound.interval.unwrap().1 - 3.682e-3).abs() < 1e-6);
}

#[test]
fn curves_without_a_common_snr_are_not_overlaid() {
    let curves = [("a", "snr,bler\n1,0.5"), ("b", "ebn0,bler\n1,0.5")];
    let curves = curves.map(|(source, text)| parse_curves(source, text.as_bytes()).unwrap()).concat();
    let Err(Failure::Usage(message)) = PlotOptions::default().figure(&curves, &mut Vec::new()) else {
        panic!("overlaid")
    };
    assert!(message.ends_with("a gives SNR; b gives Eb/N0"), "{message}");
}

fn is_read_or_refused(bytes: &[u8]) {
    match parse_curves("file", bytes) {
        Err(cause) => assert!(!cause.is_empty()),
        Ok(curves) => {
            let mut samples = curves.iter().flat_map(|curve| &curve.samples);
            assert!(samples.all(|sample| sample.value.is_finite() && sample.levels != [None; 3]));
            if let Ok(figure) = PlotOptions::default().figure(&curves, &mut Vec::new()) {
                assert!(
                    figure.to_svg().ends_with("</svg>\n") && figure.to_pgfplots().ends_with("\\end{tikzpicture}\n")
                );
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn arbitrary_bytes_are_read_or_refused(bytes in prop::collection::vec(any::<u8>(), 0..200)) {
        is_read_or_refused(&bytes);
    }

    #[test]
    fn arbitrary_tables_are_read_or_refused(
        text in "((snr|ebn0|bler|ber|frames|errors|curve|low|high|é)[,;]){0,4}\n(((-?[01]([.,][0-9]{1,3})?(e-?[0-9]{1,3})?|[\"'#%é])?[,; ]){1,4}\n){1,4}",
    ) {
        is_read_or_refused(text.as_bytes());
    }

    #[test]
    fn damaged_files_are_read_or_refused(
        text in prop::sample::select(vec![TRACE, "curve,ebn0,bler,frames,errors\n'=a,1,0.5,200,100\nb,2,0,1e6,0\n"]),
        damage in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..4),
    ) {
        let mut bytes = text.as_bytes().to_vec();
        for (place, byte) in damage {
            *place.get_mut(&mut bytes) = byte;
        }
        is_read_or_refused(&bytes);
    }
}
