use std::fs;

use nb_polar_code::Code;

use crate::harness::Desk;

fn desk() -> Desk {
    let desk = Desk::new();
    fs::write(desk.path("rising.txt"), "0\n1\n2\n4\n3\n5\n6\n7\n").unwrap();
    fs::write(desk.path("falling.csv"), "8,7,6,4,5,3,2,1\r\n").unwrap();
    fs::write(desk.path("N8_awgn.pc"), "8\nawgn\n0.794\n7 6 5 3 4 2 1 0\n").unwrap();
    desk
}

#[test]
fn every_kind_of_order_gives_the_same_frozen_set() {
    let desk = desk();
    for source in [
        "rising.txt --order least-reliable-first",
        "falling.csv --order most-reliable-first",
        "N8_awgn.pc --order aff3ct",
    ] {
        let binary = Code::from_toml(&desk.stdout(&format!("import {source} --k 4"))).unwrap();
        assert_eq!(binary.info_bits(), [0, 0, 0, 1, 0, 1, 1, 1]);
        desk.stdout(&format!("import {source} --q 16 --alpha 6 --n 4 --k 3 --crc 6 -o out.toml"));
        let code = Code::load(desk.path("out.toml")).unwrap();
        assert_eq!((code.k(), code.info_bits(), code.alpha()), (3, &[0, 1, 4, 4][..], &[6, 6][..]));
    }
}

#[test]
fn mistakes_are_refused() {
    let desk = desk();
    desk.refuses("import rising.txt --order most-reliable-first --k 4", "least reliable first");
    desk.refuses("import rising.txt --order aff3ct --k 4", "rising.txt");
    desk.refuses("import N8_awgn.pc --order aff3ct --k 9", "9 bits");
    desk.refuses("import N8_awgn.pc --order aff3ct --k 4 --q 16", "--alpha");
    desk.refuses("import N8_awgn.pc --order aff3ct --k 4 -o ./N8_awgn.pc", "the order itself");
}
