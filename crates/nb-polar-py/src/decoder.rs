//! Decoding of batches into flat arrays that the Python package allocates and shapes.

use nb_polar_decode::{Algorithm, BpDecoder, DecoderSpec, ListDecoder, Outcome, SoftOutput};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use polar_sim::{AnyCode, CodeFamily};
use pyo3::prelude::*;

use crate::batch::Pool;
use crate::code::{Code, polar};
use crate::errors::{sim_error, value_error};
use crate::samples::{Batch, Scratch};

/// For each frame 1 if it passes a CRC, else 0, then the work.
type Outcomes<'py> = PyReadwriteArray1<'py, i64>;

#[pyclass(frozen, module = "nb_polar._native")]
pub struct Decoder {
    code: AnyCode,
    spec: DecoderSpec,
    hard: Pool<(Box<dyn nb_polar_decode::Decoder>, Scratch)>,
    list: Pool<(ListDecoder, Scratch)>,
    soft: Pool<(BpDecoder, SoftOutput, Scratch)>,
}

#[pymethods]
impl Decoder {
    #[new]
    fn new(py: Python<'_>, code: &Code, spec: &str) -> PyResult<Self> {
        let (code, spec): (_, DecoderSpec) = (code.any.clone(), spec.parse().map_err(value_error)?);
        let factory = code.decoder(&spec).map_err(sim_error)?;
        let memory = factory.memory();
        let hard = Pool::new(memory, move || Ok((factory.build()?, Scratch::default())));
        py.detach(|| hard.prepare())?;

        let (polar_code, list_spec) = (code.as_polar().cloned(), spec.clone());
        let list = Pool::new(memory, move || {
            let code = polar_code.as_ref().ok_or("the reference codes have no list output")?;
            Ok((ListDecoder::new(code, &list_spec)?, Scratch::default()))
        });
        let (polar_code, soft_spec) = (code.as_polar().cloned(), spec.clone());
        let soft = Pool::new(memory, move || match (&polar_code, soft_spec.algorithm()) {
            (Some(code), Algorithm::Bp { iterations, .. }) if !soft_spec.is_exact() => {
                Ok((BpDecoder::new(code, iterations)?, SoftOutput::new(code), Scratch::default()))
            }
            (Some(_), _) => Err(format!("soft output needs the decoder bp:iterations=N, not {soft_spec}").into()),
            (None, _) => Err("the reference codes have no soft output".into()),
        });
        Ok(Self { code, spec, hard, list, soft })
    }

    fn spec(&self) -> String {
        self.spec.to_string()
    }

    fn list_size(&self) -> PyResult<usize> {
        polar(&self.code)?;
        match self.spec.algorithm() {
            Algorithm::List { list, .. } => Ok(list),
            _ => Err(value_error(format_args!("list output needs the decoder scl:list=N, not {}", self.spec))),
        }
    }

    fn decode(
        &self,
        py: Python<'_>,
        batch: Batch<'_>,
        sent: Option<PyReadonlyArray1<'_, u8>>,
        mut messages: PyReadwriteArray1<'_, u8>,
        mut outcomes: Outcomes<'_>,
        threads: Option<usize>,
    ) -> PyResult<()> {
        let (samples, k) = (batch.view()?, self.code.k());
        let sent = sent.as_ref().map(|sent| sent.as_slice()).transpose()?;
        if self.spec.needs_genie() && sent.is_none() {
            return Err(value_error(format_args!("{} needs the sent messages: give sent=", self.spec)));
        }
        let slots = messages.as_slice_mut()?.chunks_exact_mut(k).zip(outcomes.as_slice_mut()?.chunks_exact_mut(2));
        self.hard.run(py, threads, slots, |(decoder, scratch), frame, (message, slot)| {
            let input = samples.frame(frame, scratch);
            let outcome = match sent {
                Some(sent) => decoder.decode_with_genie(input, &sent[frame * k..][..k], message)?,
                None => decoder.decode(input, message)?,
            };
            record(outcome, slot);
            Ok(())
        })
    }

    /// Entries past the end of a frame's list keep what they held.
    fn decode_list(
        &self,
        py: Python<'_>,
        batch: Batch<'_>,
        mut messages: PyReadwriteArray1<'_, u8>,
        mut metrics: PyReadwriteArray1<'_, f64>,
        mut counts: PyReadwriteArray1<'_, i64>,
        threads: Option<usize>,
    ) -> PyResult<()> {
        let (samples, k, size) = (batch.view()?, self.code.k(), self.list_size()?);
        let slots = (messages.as_slice_mut()?.chunks_exact_mut(size * k))
            .zip(metrics.as_slice_mut()?.chunks_exact_mut(size))
            // For each frame the list's length, the work, and each entry's CRC verdict.
            .zip(counts.as_slice_mut()?.chunks_exact_mut(2 + size));
        self.list.run(py, threads, slots, |(decoder, scratch), frame, ((messages, metrics), counts)| {
            let list = decoder.decode_list(samples.frame(frame, scratch))?;
            (counts[0], counts[1]) = (list.len() as i64, list.work() as i64);
            for (place, entry) in list.iter().enumerate() {
                messages[place * k..][..k].copy_from_slice(entry.message());
                metrics[place] = entry.log_metric();
                counts[2 + place] = entry.crc_ok().map_or(0, i64::from);
            }
            Ok(())
        })
    }

    /// For each frame, `llrs` gets the message's posterior and extrinsic values, then the codeword's.
    fn decode_soft(
        &self,
        py: Python<'_>,
        batch: Batch<'_>,
        mut messages: PyReadwriteArray1<'_, u8>,
        mut llrs: PyReadwriteArray1<'_, f32>,
        mut outcomes: Outcomes<'_>,
        threads: Option<usize>,
    ) -> PyResult<()> {
        let (samples, k) = (batch.view()?, self.code.k());
        let slots = (messages.as_slice_mut()?.chunks_exact_mut(k))
            .zip(llrs.as_slice_mut()?.chunks_exact_mut(2 * (k + self.code.length())))
            .zip(outcomes.as_slice_mut()?.chunks_exact_mut(2));
        self.soft.run(py, threads, slots, |(decoder, soft, scratch), frame, ((message, mut llrs), slot)| {
            record(decoder.decode_soft(samples.frame(frame, scratch), soft)?, slot);
            message.copy_from_slice(soft.message());
            for part in
                [soft.message_posterior(), soft.message_extrinsic(), soft.code_posterior(), soft.code_extrinsic()]
            {
                llrs[..part.len()].copy_from_slice(part);
                llrs = &mut llrs[part.len()..];
            }
            Ok(())
        })
    }
}

fn record(outcome: Outcome, slot: &mut [i64]) {
    slot.copy_from_slice(&[outcome.crc_ok.map_or(0, i64::from), outcome.work as i64]);
}
