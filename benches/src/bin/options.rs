//! Prints what each decoder option and dynamic frozen bits cost, for `docs/performance.md`. Run it on an idle machine.
//!
//! The argument `options` or `constraints` chooses one of the two kinds of table.

use anyhow::{Result, bail};
use benches::{Pool, least_seconds_of_all};
use nb_polar_code::{Code, Crc, Field};
use nb_polar_design::{Designer, Method};

/// Three batches of the widest lanes.
const FRAMES: usize = 192;

const SPECS: [&str; 26] = [
    "sc",
    "sc:rescale=false",
    "sc:reject=0.1",
    "sc:false-accepts=1e-6",
    "sco",
    "scf",
    "scl",
    "scl:delta1=1e-3",
    "scl:adaptive=true",
    "scl:doubt=1e-3",
    "scl:reject=0.1",
    "bp",
    "bp:schedule=scan",
    "sc:rule=min-sum,bits=6",
    "sc:rule=min-sum,bits=8",
    "sc:rule=min-sum,bits=12",
    "sc:rule=min-sum",
    "sc:rule=min-sum,bits=6,keep=8",
    "sc:rule=min-sum,keep=8",
    "scf:rule=min-sum,bits=6",
    "scl:rule=min-sum,bits=6",
    "scl:rule=min-sum",
    "scl:list=32,rule=min-sum,bits=6",
    "scl:delta1=1e-3,rule=min-sum,bits=6",
    "scl:adaptive=true,rule=min-sum,bits=6",
    "scl:reject=0.1,rule=min-sum,bits=6",
];

fn main() -> Result<()> {
    match std::env::args().nth(1).as_deref() {
        None => options().and_then(|()| constraints()),
        Some("options") => options(),
        Some("constraints") => constraints(),
        Some(other) => bail!("the tables are options and constraints, and there is none named {other}"),
    }
}

/// A code of `n` symbols and rate 1/2, and the SNR in dB at which SC should lose this share of its frames.
fn design(q: usize, n: usize, crc: Option<Crc>, bler: f64) -> Result<(Code, f64)> {
    let field = Field::new(q)?;
    let designer = Designer::new(&field, n * field.bits() as usize / 2).n(n).crc(crc);
    let design = designer.method(Method::Analytic).target_bler(bler).check_frames(0).run()?;
    Ok((design.code, design.snr.db()))
}

/// The microseconds of a frame in each pool: in batches where the decoder takes them, or else `singly`.
fn times(pools: &[Pool], spec: &str, singly: bool, rounds: usize) -> Result<Vec<f64>> {
    let mut jobs = Vec::new();
    for pool in pools {
        let mut decoder = pool.decoder(spec)?;
        jobs.push(move || match singly || decoder.batch_size() == 1 {
            true => pool.decode_singly(&mut *decoder),
            false => pool.decode(&mut *decoder).map(drop),
        });
    }
    let seconds = least_seconds_of_all(rounds, &mut jobs)?;
    Ok(pools.iter().zip(seconds).map(|(pool, seconds)| seconds * 1e6 / pool.frame_count() as f64).collect())
}

fn options() -> Result<()> {
    let pool_of = |(q, n)| {
        let (code, snr_db) = design(q, n, Some(Crc::recommended(16)?), 1e-2)?;
        Ok(Pool::bpsk(&code, snr_db)?.first(FRAMES))
    };
    let pools = [(2, 1024), (16, 256), (256, 128)].map(pool_of).into_iter().collect::<Result<Vec<_>>>()?;
    println!("| SPEC | GF(2) | GF(16) | GF(256) |\n|---|---|---|---|");
    for spec in SPECS {
        let cell = |time: &f64| format!(" {time:.0$} |", usize::from(*time < 10.0));
        println!("| `{spec}` |{}", times(&pools, spec, false, 5)?.iter().map(cell).collect::<String>());
    }
    Ok(())
}

/// `code` with each of its last `count` frozen bits the sum of about half the earlier information bits, as in a polar subcode.
fn subcode(code: &Code, count: usize) -> Result<Code> {
    let r = code.field().bits() as usize;
    let is_free = |&bit: &usize| bit % r >= r - usize::from(code.info_bits()[bit / r]);
    let is_source = |frozen: usize, bit: usize| ((frozen * 7919 + bit) * 2_654_435_761).count_ones().is_multiple_of(2);
    let row = |frozen: usize| {
        let sources = (0..frozen / r * r).filter(is_free).filter(|&bit| is_source(frozen, bit));
        [frozen].into_iter().chain(sources).collect()
    };
    let rows: Vec<Vec<usize>> = (0..code.n() * r).rev().filter(|bit| !is_free(bit)).take(count).map(row).collect();
    Ok(code.to_builder().parity(&rows).build()?)
}

/// A row of the table: the times of `codes` over that of the first.
fn print_ratios(codes: &[Code], snr_db: f64) -> Result<()> {
    let first = Pool::bpsk(&codes[0], snr_db)?;
    let pools = codes.iter().map(|code| first.mirrored(code)).collect::<Result<Vec<_>>>()?;
    let few: Vec<Pool> = pools.iter().map(|pool| pool.first(64)).collect();
    let ratios = |pools: &[Pool], spec: &str, singly: bool, rounds: usize| -> Result<String> {
        let times = times(pools, spec, singly, rounds)?;
        Ok(times[1..].iter().map(|time| format!("{:.2}", time / times[0])).collect::<Vec<_>>().join("; "))
    };
    let cells = [
        ratios(&pools, "sc", false, 100)?,
        ratios(&pools, "sc", true, 100)?,
        ratios(&few, "scl", false, 30)?,
        ratios(&few, "scl:rule=min-sum,bits=6", false, 15)?,
    ];
    println!("| {} | {} | {} |", codes[0].field().order(), codes[0].n(), cells.join(" | "));
    Ok(())
}

fn constraints() -> Result<()> {
    const HEAD: &str = "| q | n | SC | SC, single frames | List of 8 | Min-sum list of 8 |\n|---|---|---|---|---|---|";
    println!("With a precoder; 64 dense sums; every frozen bit a dense sum\n\n{HEAD}");
    for (q, n) in [(2, 128), (2, 1024), (2, 4096), (4, 512), (16, 256), (64, 64), (256, 128)] {
        let (code, snr_db) = design(q, n, None, 1e-3)?;
        let precoded = code.to_builder().precoder("1011011").build()?;
        print_ratios(&[code.clone(), precoded, subcode(&code, 64)?, subcode(&code, usize::MAX)?], snr_db)?;
    }
    println!("\nA stage of HARQ\n\n{HEAD}");
    for (q, n) in [(2, 1024), (2, 8192), (2, 32_768), (4, 8192), (16, 2048), (256, 128)] {
        let (field, run) =
            (Field::new(q)?, |designer: Designer| designer.method(Method::Analytic).check_frames(0).run());
        let length = n * field.bits() as usize;
        let first = run(Designer::new(&field, length * 3 / 8).length(length / 2))?.code;
        let second = run(Designer::extending(&first, length))?;
        let plain = second.code.to_builder().parity(&[]).payload_order(&[]).build()?;
        print_ratios(&[plain, second.code], second.snr.db())?;
    }
    Ok(())
}
