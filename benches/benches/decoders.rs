//! Each decoder from LLRs to message, going round a pool of distinct noisy frames.

use benches::{Pool, SMALL_FIELDS};
use criterion::{Criterion, Throughput};
use nb_polar_code::Code;

fn time(criterion: &mut Criterion, name: &str, code: &Code, snr_db: f64, specs: &[&str]) {
    let pool = Pool::bpsk(code, snr_db).unwrap();
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(code.k() as u64));
    for &spec in specs {
        let (mut decoder, mut decoded) = (pool.decoder(spec).unwrap(), vec![0; code.k()]);
        let mut frames = pool.frames().cycle();
        group.bench_function(spec, |bencher| bencher.iter(|| decoder.decode(frames.next().unwrap().1, &mut decoded)));
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let (paper, with_crc) = (Code::preset("paper").unwrap(), Code::preset("paper-crc16").unwrap());
    time(&mut criterion, "paper", &paper, 2.5, &["sc", "sc:exact=true", "scl:list=8", "bp:iterations=20"]);
    let specs = ["sc", "scf:flips=50", "scl:list=32,adaptive=true", "scl:list=32,delta1=1e-6,delta2=1e-5"];
    time(&mut criterion, "paper-crc16", &with_crc, 2.25, &specs);
    for (name, file, snr_db) in SMALL_FIELDS {
        time(&mut criterion, name, &Code::from_toml(file).unwrap(), snr_db, &["sc"]);
    }
    criterion.final_summary();
}
