//! What each stage of a HARQ chain loses against a code that was designed for its length alone.

use std::fmt::Write;

use anyhow::{Result, ensure};
use fec_files::write_atomically;
use nb_polar_design::{Code, DecoderSpec, Designer, Field, Sampler, analytic_snr};
use polar_sim::{AnyCode, Point, Simulation, StopRules};
use qary_channel::ChannelSpec;

use super::job::Job;
use super::thresholds::Threshold;

/// The message bits, and the length of each stage.
type Chain = (usize, &'static [usize]);

/// The order of a field, and a channel.
type Link = (usize, &'static str);

const BPSK: &[Link] = &[(2, "bpsk"), (16, "bpsk"), (256, "bpsk")];
const MORE_FIELDS: &[Link] = &[(2, "bpsk"), (4, "bpsk"), (16, "bpsk"), (256, "bpsk")];
const MAIN_CHAIN: Chain = (192, &[256, 384, 512, 768]);

/// Each with its links and its decoder.
const CHAINS: [(Chain, &[Link], &str); 9] = [
    (MAIN_CHAIN, BPSK, "sc"),
    (MAIN_CHAIN, BPSK, "scl:list=8,adaptive=true"),
    (MAIN_CHAIN, &[(16, "qam:order=16"), (256, "qam:order=256")], "sc"),
    ((288, &[384, 576, 768, 1152]), &[(64, "qam:order=64"), (64, "ccsk")], "sc"),
    // Many stages, a small first step, and a first code that is cut to length, with equal, shorter and uneven parts.
    ((192, &[256, 320, 384, 448, 512, 640, 768]), MORE_FIELDS, "sc"),
    ((192, &[256, 288, 384, 512]), MORE_FIELDS, "sc"),
    ((120, &[160, 320, 480, 640]), MORE_FIELDS, "sc"),
    ((120, &[160, 240, 320, 480]), MORE_FIELDS, "sc"),
    ((120, &[161, 208, 341, 470]), MORE_FIELDS, "sc"),
];
const TARGETS: [f64; 2] = [1e-2, 1e-3];
/// About how fast the logarithm of these codes' BLER falls with each decibel. It only places the simulated points.
const SLOPE: f64 = 4.0;

pub fn losses(job: &Job) -> Result<()> {
    say!("SNR in dB of a code designed for its length alone, and what the extended one needs on top (95%)")?;
    let mut csv = String::from("k,chain,q,channel,decoder,length,bler,alone_db,extended_db,loss_db,margin_db\n");
    for (chain, links, decoder) in CHAINS {
        for &link in links {
            measure_chain(job, chain, link, &decoder.parse()?, &mut csv)?;
        }
    }
    job.save_table("harq-loss", &csv)
}

fn measure_chain(job: &Job, (k, lengths): Chain, (q, link): Link, spec: &DecoderSpec, csv: &mut String) -> Result<()> {
    let (field, channel): (_, &ChannelSpec) = (Field::new(q)?, &link.parse()?);
    let chain = lengths.iter().map(usize::to_string).collect::<Vec<_>>().join(" ");
    let name = |kind: &str, length: usize| format!("{kind} q={q} k={k} length={length} {link} {spec}");
    let alone = |length| {
        design(job, &name("alone", length), channel, Designer::new(&field, k).length(length).for_decoder(spec))
    };
    say!("GF({q}), {link}, {spec}, {k} bits in {chain}")?;
    let mut stage = alone(lengths[0])?;
    for &length in &lengths[1..] {
        let stage_name = name(&format!("chain {chain}"), length);
        stage = design(job, &stage_name, channel, Designer::extending(&stage, length))?;
        let own = thresholds(job, &name("alone", length), &alone(length)?, channel, spec)?;
        let extended = thresholds(job, &stage_name, &stage, channel, spec)?;
        for ((bler, own), extended) in TARGETS.into_iter().zip(own).zip(extended) {
            let (loss, margin) = (extended.db - own.db, extended.margin.hypot(own.margin));
            say!("  {length} bits, BLER {bler:.0e}: {:.2}, {loss:+.2} ± {margin:.2}", own.db)?;
            let (own, extended) = (own.db, extended.db);
            writeln!(
                csv,
                "{k},{chain},{q},{link},\"{spec}\",{length},{bler},{own:.3},{extended:.3},{loss:.3},{margin:.3}"
            )?;
        }
    }
    Ok(())
}

/// Designs a code, and keeps it beside its counts so that a resumed job need not do so again.
fn design(job: &Job, name: &str, channel: &ChannelSpec, designer: Designer<'_>) -> Result<Code> {
    let path = job.run_path(name).with_extension("toml");
    if !path.exists() {
        let designer = designer.frames(job.pick(500, 8_000, 100_000)).check_frames(0);
        let code = designer.sampler(Sampler::new().channel(&*channel.build()).threads(job.threads())).run()?.code;
        write_atomically(&path, code.to_toml().as_bytes())?;
    }
    Ok(Code::load(path)?)
}

/// Simulates one point near each target, and reads the SNRs off the line through the two.
fn thresholds(
    job: &Job,
    name: &str,
    code: &Code,
    channel: &ChannelSpec,
    decoder: &DecoderSpec,
) -> Result<[Threshold; 2]> {
    let any = AnyCode::polar(name, code.clone());
    let simulate = |step: usize, db: f64, errors: u64| -> Result<Point> {
        let stop =
            StopRules::new(errors * job.pick(1, 10, 100)).with_max_frames(job.frame_cap([20_000, 500_000, 5_000_000]));
        let snr = (db * 100.0).round() / 100.0;
        let simulation = Simulation::builder(any.clone()).decoder(any.decoder(decoder)?).snr(&[snr]).stop(stop);
        let run = job.simulate(&format!("{name} {step}"), simulation.channel(channel.build()))?;
        let point = run.points().iter().find(|point| point.snr_db() == snr).expect("the SNR was simulated");
        ensure!(point.block_errors() > 0, "{name} shows no error at {snr} dB; is the frame cap too low?");
        Ok(point.clone())
    };
    let towards = |point: &Point, target: f64| point.snr_db() + (point.bler() / target).ln() / SLOPE;
    let pilot = simulate(0, analytic_snr(code, 0.1, Sampler::new().channel(&*channel.build()))?.db(), 3)?;
    let high = simulate(1, towards(&pilot, TARGETS[0]), 60)?;
    let low = simulate(2, towards(&high, TARGETS[1]), 30)?;
    let (fall, span) = ((high.bler() / low.bler()).ln(), low.snr_db() - high.snr_db());
    Ok(TARGETS.map(|target| {
        let share = (high.bler() / target).ln() / fall;
        let variance = (1.0 - share).powi(2) / high.block_errors() as f64 + share.powi(2) / low.block_errors() as f64;
        Threshold { db: high.snr_db() + share * span, margin: 1.96 * variance.sqrt() * (span / fall).abs() }
    }))
}
