//! Prints the speed and memory tables of `docs/performance.md`. Run it on an otherwise idle machine.

use anyhow::Result;
use benches::{Demapper, POOL_FRAMES, Pool, SMALL_FIELDS, median_seconds};
use nb_msgpass::SimdLevel;
use nb_polar_code::{Code, Field};
use nb_polar_decode::{DecoderSpec, ListDecoder};
use nb_polar_design::{Designer, Method};
use polar_sim::{AnyCode, Simulation, StopRules};
use qary_channel::Modem;

const ROUNDS: usize = 9;

fn main() -> Result<()> {
    println!("Instruction set: {}\n", SimdLevel::best().name());
    println!("| Work | µs a frame | SC, µs | Ratio |\n|---|---|---|---|");
    decoders()?;
    engine()?;
    demappers()?;
    small_fields()?;
    grid()
}

fn microseconds(seconds: f64) -> f64 {
    seconds * 1e6 / POOL_FRAMES as f64
}

/// Prints the time of `job`, which goes once over a pool and returns how many units of work a frame took.
fn beside_sc(name: &str, pool: &Pool, mut job: impl FnMut() -> Result<f64>) -> Result<()> {
    let (mut sc, mut units) = (pool.decoder("sc")?, 1.0);
    let (mut run_job, mut run_sc) = (|| job().map(|count| units = count), || pool.decode(&mut *sc).map(drop));
    let [time, sc] = median_seconds(ROUNDS, [&mut run_job, &mut run_sc])?.map(microseconds);
    println!("| {name} | {:.1} | {sc:.1} | {:.2} |", time / units, time / units / sc);
    Ok(())
}

fn decoders() -> Result<()> {
    for (preset, snr_db, spec) in [
        ("paper-crc16", 2.25, "scf:flips=50"),
        ("paper-crc16", 2.25, "scl:list=32,adaptive=true"),
        ("paper-crc16", 2.25, "scl:list=32,delta1=1e-6,delta2=1e-5"),
        ("paper", 2.5, "scl:list=8"),
        ("paper", 1.5, "scl:list=8"),
    ] {
        let pool = Pool::bpsk(&Code::preset(preset)?, snr_db)?;
        let mut decoder = pool.decoder(spec)?;
        beside_sc(&format!("`{spec}`, `{preset}`, {snr_db} dB"), &pool, || pool.decode(&mut *decoder).map(|_| 1.0))?;
    }
    let pool = Pool::bpsk(&Code::preset("paper")?, 2.5)?;
    let mut lister = ListDecoder::new(&pool.code, &"scl:list=8".parse()?)?;
    beside_sc("All 8 paths by `decode_list`, `paper`, 2.5 dB", &pool, || {
        pool.frames().try_for_each(|(_, soft)| lister.decode_list(soft).map(drop))?;
        Ok(1.0)
    })?;
    let mut bp = pool.decoder("bp:iterations=20")?;
    beside_sc("One BP iteration, `paper`, 2.5 dB", &pool, || pool.decode(&mut *bp))
}

fn simulation(frames: u64, threads: usize) -> Result<Simulation> {
    let code = AnyCode::open("paper")?;
    let builder = Simulation::builder(code.clone()).decoder(code.decoder(&"sc".parse()?)?).snr(&[2.5]);
    Ok(builder.stop(StopRules::new(u64::MAX).with_max_frames(frames)).threads(threads).build()?)
}

fn engine() -> Result<()> {
    // Many pools' worth of frames, so that the engine's start does not count.
    const POOLS: u64 = 40;
    let (one, two) = (simulation(POOLS * POOL_FRAMES as u64, 1)?, simulation(POOLS * POOL_FRAMES as u64, 2)?);
    let run = |simulation: &Simulation| Ok(simulation.run().map(drop)?);
    let pool = Pool::bpsk(&Code::preset("paper")?, 2.5)?;
    beside_sc("A whole simulated frame, `paper`, 2.5 dB", &pool, || run(&one).map(|()| POOLS as f64))?;
    let [one, two] = median_seconds(ROUNDS, [&mut || run(&one), &mut || run(&two)])?;
    println!("| Speed of two threads against one | | | {:.2} |", one / two);
    Ok(())
}

fn demappers() -> Result<()> {
    let (paper, gf64) = (Code::preset("paper")?, Code::from_toml(SMALL_FIELDS[0].1)?);
    let gf16 = Code::from_toml(SMALL_FIELDS[2].1)?;
    for (name, code, channel, modem, snr_db) in [
        ("`paper`", &paper, "qam:order=256", Modem::qam(256)?, 16.0),
        (SMALL_FIELDS[2].0, &gf16, "qam:order=64", Modem::qam(64)?, 13.0),
        ("`paper`", &paper, "ccsk", Modem::ccsk(256)?, -14.0),
        (SMALL_FIELDS[0].0, &gf64, "ccsk", Modem::ccsk(64)?, -8.5),
    ] {
        let mut demapper = Demapper::new(modem, code, snr_db)?;
        beside_sc(&format!("Demapping `{channel}`, {name}, {snr_db} dB"), &Pool::new(code, channel, snr_db)?, || {
            (0..POOL_FRAMES).try_for_each(|frame| demapper.demap(frame)).map(|()| 1.0)
        })?;
    }
    Ok(())
}

/// The time of SC on each pool.
fn sc_microseconds(pools: &[Pool; 3]) -> Result<[f64; 3]> {
    let [a, b, c] =
        pools.each_ref().map(|pool| pool.decoder("sc").map(|mut sc| move || pool.decode(&mut *sc).map(drop)));
    Ok(median_seconds(ROUNDS, [&mut a?, &mut b?, &mut c?])?.map(microseconds))
}

fn small_fields() -> Result<()> {
    println!("\n| SC | µs a frame |\n|---|---|");
    let [a, b, c] = SMALL_FIELDS.map(|(_, file, snr_db)| Pool::bpsk(&Code::from_toml(file)?, snr_db));
    for ((name, _, snr_db), time) in SMALL_FIELDS.into_iter().zip(sc_microseconds(&[a?, b?, c?])?) {
        println!("| {name}, {snr_db} dB | {time:.1} |");
    }
    Ok(())
}

/// Rate 1/2, each code at the SNR for which the analytic method expects a block error rate of 1e-3.
fn grid() -> Result<()> {
    println!("\n| q | n | SC, µs | Mbit/s | Time per n·log n, to n=128 | SC, MiB | List of 32, MiB | BP, MiB |");
    println!("|---|---|---|---|---|---|---|---|");
    for q in [4, 16, 64, 256, 1024] {
        let (field, mut shortest) = (Field::new(q)?, None);
        let [a, b, c] = [128, 512, 2048].map(|n| {
            let designer = Designer::new(&field, n * field.bits() as usize / 2).n(n);
            let design = designer.method(Method::Analytic).target_bler(1e-3).run()?;
            Pool::bpsk(&design.code, design.snr.db())
        });
        let pools = [a?, b?, c?];
        for (Pool { code, .. }, time) in pools.iter().zip(sc_microseconds(&pools)?) {
            let (n, k) = (code.n(), code.k());
            let per_node = time / (n as f64 * f64::from(n.ilog2()));
            print!(
                "| {q} | {n} | {time:.1} | {:.1} | {:.2} |",
                k as f64 / time,
                per_node / *shortest.get_or_insert(per_node)
            );
            for spec in ["sc", "scl:list=32", "bp"] {
                print!(" {:.2} |", spec.parse::<DecoderSpec>()?.memory(code) as f64 / f64::from(1 << 20));
            }
            println!();
        }
    }
    Ok(())
}
