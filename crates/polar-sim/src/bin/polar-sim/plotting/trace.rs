//! Reads what AFF3CT prints, with or without the `[metadata]` of its reference curves.

use super::{Curve, Quantity, Sample, SnrAxis, counted_rate};
use crate::frames::parse_number;

/// 10·log10(2): for real BPSK, 1/σ² is twice Es/N0.
const TWICE_IN_DB: f64 = 3.010_299_956_639_812;

fn cells(line: &str) -> Vec<&str> {
    line.trim().trim_start_matches('#').split('|').map(str::trim).filter(|cell| !cell.is_empty()).collect()
}

fn is_legend(line: &str) -> bool {
    line.trim_start().starts_with('#') && ["FRA", "FE", "FER"].iter().all(|name| cells(line).contains(name))
}

pub fn is_trace(lines: &[&str]) -> bool {
    lines.iter().any(|line| is_legend(line))
}

/// One curve for each table, since traces are often appended to one another.
pub fn parse(lines: &[&str]) -> Result<Vec<Curve>, String> {
    let mut curves: Vec<Curve> = Vec::new();
    let mut legend = Vec::new();
    let mut header = Header::default();
    let mut is_bpsk = false;
    for (index, line) in lines.iter().enumerate() {
        let line = line.trim();
        if is_legend(line) {
            legend = cells(line);
            let header = std::mem::take(&mut header);
            is_bpsk = header.is_bpsk;
            let biawgn_size = header.length.zip(header.k).filter(|_| header.is_bpsk && header.is_awgn);
            curves.push(Curve { family: header.title, biawgn_size, ..Curve::default() });
        } else if line.starts_with('#') || line.starts_with("title=") || !line.contains('|') {
            header.read(line, index.checked_sub(1).map_or("", |before| lines[before]));
        } else if let Some(curve) = curves.last_mut()
            // A star marks a progress report, which the point's last row supersedes.
            && !line.ends_with('*')
            && !line.starts_with("command=")
        {
            let samples = row(&legend, line, is_bpsk).map_err(|cause| format!("line {}: {cause}", index + 1))?;
            curve.samples.extend(samples);
        }
    }
    Ok(curves)
}

/// What the lines above a table say.
#[derive(Default)]
struct Header {
    title: String,
    is_bpsk: bool,
    is_awgn: bool,
    length: Option<usize>,
    k: Option<usize>,
}

impl Header {
    fn read(&mut self, line: &str, line_before: &str) {
        if line_before.starts_with("Curve name:") {
            self.title = line.into();
        } else if let Some((key, value)) = line.split_once('=') {
            match (key.trim_start_matches(['#', '*', ' ']).trim(), value.trim()) {
                ("title", title) => self.title = title.into(),
                ("Type", "BPSK") => self.is_bpsk = true,
                ("Type", "AWGN") => self.is_awgn = true,
                ("Frame size (N)", length) => self.length = length.parse().ok(),
                ("Info. bits (K)", k) => self.k = k.parse().ok(),
                _ => {}
            }
        }
    }
}

fn row(legend: &[&str], line: &str, is_bpsk: bool) -> Result<Vec<Sample>, String> {
    let row = cells(line);
    if row.len() != legend.len() {
        return Err(format!("the row has {} values, but the table has {} columns", row.len(), legend.len()));
    }
    let value = |name: &str| {
        let cell = legend.iter().position(|column| *column == name).map(|column| row[column]);
        let number = |cell| parse_number(cell).filter(|value: &f64| value.is_finite());
        cell.map(|cell| number(cell).ok_or_else(|| format!("{name} is not a number"))).transpose()
    };
    let mut levels = [value("Eb/N0")?, None, value("Es/N0")?];
    if levels == [None; 3] {
        return Err("the table has neither an Eb/N0 nor an Es/N0 column".into());
    }
    // Es/N0 is printed to 0.01 dB, and so is the SNR that follows from it.
    let snr = levels[SnrAxis::Esn0 as usize].filter(|_| is_bpsk).map(|esn0| esn0 + TWICE_IN_DB);
    levels[SnrAxis::Snr as usize] = snr.map(|snr| (snr * 100.0).round() / 100.0);

    // Without errors AFF3CT prints 1/FRA as the FER, so the counts are what to trust.
    let (bler, interval) = counted_rate(value("FE")?.unwrap_or_default(), value("FRA")?.unwrap_or_default())?;
    let mut samples = vec![Sample { levels, quantity: Quantity::Bler, value: bler, interval: Some(interval) }];
    if let Some(ber) = value("BER")? {
        let (value, interval) = if bler > 0.0 { (ber, None) } else { (0.0, Some(interval)) };
        samples.push(Sample { levels, quantity: Quantity::Ber, value, interval });
    }
    Ok(samples)
}
