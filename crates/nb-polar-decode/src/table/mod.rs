//! The one table of decoders. A row names a decoder, lists its options, explains it, and builds it.
//!
//! Parsing, labels, help and building all read this table, so a new decoder is a module and a row, and a new option is
//! a field of [`Settings`] and an entry in [`keys`].

pub(crate) mod keys;

use fec_core::Decoder;
use keys::*;
use nb_polar_code::Code;

use crate::binary;
use crate::bp::{BpDecoder, ExactBp};
use crate::doubt::Doubting;
use crate::flip::{FlipDecoder, Passes};
use crate::genie::OracleDecoder;
use crate::list::{ExactList, FastList, ListDecoder};
use crate::min_sum;
use crate::parts::Parts;
use crate::sc::{ExactTree, FastTree, ScDecoder};
use crate::settings::{Algorithm, Rule, Settings, Stop};

/// One decoder.
pub(crate) struct Row {
    pub name: &'static str,
    pub help: &'static str,
    /// Its options, in the order in which its label prints them.
    pub keys: &'static [Key],
    pub work_unit: &'static str,
    pub needs_genie: bool,
    pub needs_crc: fn(&Settings) -> bool,
    pub algorithm: fn(&Settings) -> Algorithm,
    /// The bytes that `build` reserves, apart from the frame reader's.
    pub memory: fn(&Code, &Settings) -> u64,
    pub build: fn(&Parts<'_>) -> Box<dyn Decoder>,
}

impl Row {
    pub fn takes(&self, option: &str) -> bool {
        self.keys.iter().any(|key| key.name == option)
    }
}

/// A static would make the unit tests compile every decoder a second time.
pub(crate) const DECODERS: [&Row; 5] = [&SC, &FLIP, &ORACLE, &SC_LIST, &BP];

pub(crate) const SC: Row = Row {
    name: "sc",
    help: "Successive cancellation",
    keys: &[REJECT, RULE, KEEP, OFFSET, BITS, STEP, EXACT],
    work_unit: "passes",
    needs_genie: false,
    needs_crc: |_| false,
    algorithm: |_| Algorithm::Sc,
    memory: |code, s| sc_memory(code, s) + Doubting::sc_memory(code, s),
    build: |parts| Box::new(Doubting::sc(sc_passes(parts), parts.code, parts.settings, parts.level)),
};

pub(crate) const FLIP: Row = Row {
    name: "scf",
    help: "SC that flips a decision while the CRC fails",
    keys: &[FLIPS, RULE, KEEP, OFFSET, BITS, STEP, EXACT],
    work_unit: "passes",
    needs_genie: false,
    needs_crc: |_| true,
    algorithm: |s| Algorithm::Flip { flips: s.flips },
    memory: sc_memory,
    build: |parts| Box::new(FlipDecoder::new(sc_passes(parts), parts.settings.flips)),
};

pub(crate) const ORACLE: Row = Row {
    name: "sco",
    help: "SC whose first error a genie corrects",
    keys: &[EXACT],
    work_unit: "passes",
    needs_genie: true,
    needs_crc: |_| false,
    algorithm: |_| Algorithm::Oracle,
    memory: sc_memory,
    build: |&Parts { code, settings, level, .. }| match settings.exact {
        true => Box::new(OracleDecoder::new(ScDecoder::exact(code))),
        false => Box::new(OracleDecoder::new(ScDecoder::floats(code, level))),
    },
};

pub(crate) const SC_LIST: Row = Row {
    name: "scl",
    help: "SC with a list of paths",
    keys: &[LIST, DELTA1, DELTA2, ADAPTIVE, DOUBT, REJECT, RULE, KEEP, OFFSET, BITS, STEP, EXACT],
    work_unit: "nodes",
    needs_genie: false,
    needs_crc: |s| s.adaptive,
    algorithm: |s| Algorithm::List { list: s.list, delta1: s.delta1, delta2: s.delta2, adaptive: s.adaptive },
    memory: list_memory,
    build: |parts| Box::new(list_decoder(parts)),
};

pub(crate) const BP: Row = Row {
    name: "bp",
    help: "Belief propagation",
    keys: &[ITERATIONS, SCHEDULE, DAMPING, STOP, EXACT],
    work_unit: "iterations",
    needs_genie: false,
    needs_crc: |s| s.stop == Stop::Crc,
    algorithm: |s| Algorithm::Bp { iterations: s.iterations },
    memory: |code, s| if s.exact { ExactBp::memory(code) } else { BpDecoder::memory(code) },
    build: |&Parts { code, settings, level, .. }| match settings.exact {
        true => Box::new(ExactBp::new(code, settings)),
        false => Box::new(BpDecoder::with_settings(code, settings, level)),
    },
};

fn sc_passes(parts: &Parts<'_>) -> Box<dyn Passes> {
    let code = parts.code;
    match (parts.settings.rule, parts.settings.exact) {
        (Rule::SumProduct, true) => Box::new(ScDecoder::exact(code)),
        (Rule::SumProduct, false) if binary::serves(code) => binary::sc_passes(code, parts.level),
        (Rule::SumProduct, false) => Box::new(ScDecoder::fast(code, parts.level)),
        (Rule::MinSum, true | false) => min_sum::sc(parts),
    }
}

fn sc_memory(code: &Code, settings: &Settings) -> u64 {
    match (settings.rule, settings.exact) {
        (Rule::SumProduct, true) => ExactTree::memory(code),
        (Rule::SumProduct, false) if binary::serves(code) => binary::sc_memory(code),
        (Rule::SumProduct, false) => ScDecoder::fast_memory(code),
        (Rule::MinSum, true | false) => min_sum::memory(code, settings, 1),
    }
}

pub(crate) fn list_decoder(parts: &Parts<'_>) -> ListDecoder {
    let &Parts { code, settings, level, .. } = parts;
    match settings.rule {
        Rule::SumProduct if binary::serves_list(code, settings) => {
            ListDecoder::over(code, settings, level, binary::list_search(code, settings.list, level))
        }
        Rule::SumProduct => ListDecoder::with_settings(code, settings, level),
        Rule::MinSum => ListDecoder::over(code, settings, level, min_sum::list(parts)),
    }
}

fn list_memory(code: &Code, settings: &Settings) -> u64 {
    let paths = settings.list;
    match (settings.rule, settings.exact) {
        (Rule::SumProduct, true) => ExactList::memory(code, paths),
        (Rule::SumProduct, false) if binary::serves_list(code, settings) => {
            binary::list_memory(code, paths) + Doubting::memory(code, settings, paths)
        }
        (Rule::SumProduct, false) => FastList::memory(code, paths) + FastTree::memory(code),
        (Rule::MinSum, true | false) => {
            min_sum::memory(code, settings, paths) + Doubting::memory(code, settings, paths)
        }
    }
}
