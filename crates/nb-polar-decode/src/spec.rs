//! The name of a decoder with its options, such as `scl:list=8,delta1=1e-6`. All that differs between decoders comes
//! from the table.

use std::fmt::{self, Write};
use std::str::FromStr;

use fec_core::{Decoder, OptionError, Options, SimdLevel};
use nb_polar_code::{Code, Encoder};

use crate::bp::BpDecoder;
use crate::error::SpecError;
use crate::list::ListDecoder;
use crate::memory::require_memory;
use crate::planner::{Parts, Plan, assembly};
use crate::settings::{Algorithm, Rule, Schedule, Settings, Stop};
use crate::table::keys::{self, Key};
use crate::table::{self, DECODERS, Row};
use crate::tuning::Tuning;

/// Names a decoder, and builds it for any code.
///
/// It is parsed from, and prints as, the text that the crate's front page describes. The typed constructors refuse
/// what the parser refuses:
///
/// ```
/// use nb_polar_decode::DecoderSpec;
///
/// let spec = DecoderSpec::list(32)?.with_pruning(1e-6, 1e-5)?;
/// assert_eq!(spec, "scl:list=32,delta1=1e-6,delta2=1e-5".parse()?);
/// assert!(DecoderSpec::sc().with_pruning(1e-6, 1e-5).is_err());
/// # Ok::<(), nb_polar_decode::SpecError>(())
/// ```
#[derive(Clone)]
pub struct DecoderSpec {
    pub(crate) row: &'static Row,
    pub(crate) settings: Settings,
}

/// Typed constructors. Each `with_` fails if the decoder does not take the option, or the value is out of range.
impl DecoderSpec {
    /// `sc`: successive cancellation.
    pub fn sc() -> Self {
        Self::with_defaults(&table::SC)
    }

    /// `scf`: SC-flip with at most `flips` attempts after the first pass.
    pub fn flip(flips: usize) -> Result<Self, SpecError> {
        Self::with_defaults(&table::FLIP).with(&keys::FLIPS, flips)
    }

    /// `sco`: SC with a genie that corrects the first wrong symbol.
    pub fn oracle() -> Self {
        Self::with_defaults(&table::ORACLE)
    }

    /// `scl`: successive cancellation with at most `paths` paths.
    pub fn list(paths: usize) -> Result<Self, SpecError> {
        Self::with_defaults(&table::SC_LIST).with(&keys::LIST, paths)
    }

    /// `bp`: belief propagation with at most `iterations` iterations.
    pub fn bp(iterations: usize) -> Result<Self, SpecError> {
        Self::with_defaults(&table::BP).with(&keys::ITERATIONS, iterations)
    }

    /// `exact`: whether to run the reference, which is the plain algorithm in `f64`. Every decoder takes it.
    #[must_use]
    pub fn with_exact(self, exact: bool) -> Self {
        Self { settings: Settings { exact, ..self.settings }, ..self }
    }

    /// `rescale`: whether a frame whose soft values seem far too small or too large may be scaled. It may by default.
    ///
    /// Without that, a decoder takes soft values at their word, and has the error rate of the reference.
    #[must_use]
    pub fn with_rescale(self, rescale: bool) -> Self {
        Self { settings: Settings { rescale, ..self.settings }, ..self }
    }

    /// For the command that fits the tuned numbers.
    #[doc(hidden)]
    #[must_use]
    pub fn with_tuning(self, tuning: Tuning) -> Self {
        Self { settings: Settings { tuning, ..self.settings }, ..self }
    }

    /// `delta1` and `delta2`, which prune a list as [`Algorithm::List`] says.
    pub fn with_pruning(self, delta1: f64, delta2: f64) -> Result<Self, SpecError> {
        self.with(&keys::DELTA1, delta1)?.with(&keys::DELTA2, delta2)
    }

    /// `adaptive=true`: a list starts with one path, and doubles only while the CRC fails.
    pub fn with_adaptive(self) -> Result<Self, SpecError> {
        self.with(&keys::ADAPTIVE, true)
    }

    /// `doubt`: a list searches on only while that could remove more doubt than this.
    pub fn with_doubt(self, doubt: f64) -> Result<Self, SpecError> {
        self.with(&keys::DOUBT, doubt)
    }

    /// `reject`: a frame with more doubt than this is reported as failed.
    pub fn with_reject(self, reject: f64) -> Result<Self, SpecError> {
        self.with(&keys::REJECT, reject)
    }

    /// `rule`: how check nodes combine messages.
    pub fn with_rule(self, rule: Rule) -> Result<Self, SpecError> {
        self.with_choice(&keys::RULE, |settings| settings.rule = rule)
    }

    /// `keep` and `offset`, after [`Rule::MinSum`]: a message keeps its best entries, and the others cost the worst
    /// kept plus `offset` nats.
    pub fn with_truncation(self, keep: usize, offset: f64) -> Result<Self, SpecError> {
        self.with(&keys::KEEP, keep)?.with(&keys::OFFSET, offset)
    }

    /// `bits` and `step`, after [`Rule::MinSum`]: costs are saturating integers, one unit being `step` nats.
    pub fn with_integers(self, bits: u32, step: f64) -> Result<Self, SpecError> {
        self.with(&keys::BITS, bits)?.with(&keys::STEP, step)
    }

    /// `schedule`: the order of belief propagation's updates.
    pub fn with_schedule(self, schedule: Schedule) -> Result<Self, SpecError> {
        self.with_choice(&keys::SCHEDULE, |settings| settings.schedule = schedule)
    }

    /// `damping`: the share of its last value that a message of belief propagation keeps.
    pub fn with_damping(self, damping: f64) -> Result<Self, SpecError> {
        self.with(&keys::DAMPING, damping)
    }

    /// `stop`: what ends belief propagation early.
    pub fn with_stop(self, stop: Stop) -> Result<Self, SpecError> {
        self.with_choice(&keys::STOP, |settings| settings.stop = stop)
    }

    fn with_defaults(row: &'static Row) -> Self {
        Self { row, settings: Settings::DEFAULT }
    }

    /// Sets an option through the parser, so that both have the same limits.
    pub(crate) fn with(self, key: &Key, value: impl fmt::Debug) -> Result<Self, SpecError> {
        self.with_options(&format!("{}={value:?}", key.name))
    }

    fn with_choice(mut self, key: &Key, choose: impl FnOnce(&mut Settings)) -> Result<Self, SpecError> {
        if !self.row.takes(key.name) {
            return Err(self.refusal(key.name));
        }
        let printed = self.settings;
        choose(&mut self.settings);
        self.require_harmony(|key| (key.print)(&printed).is_some())
    }

    fn with_options(mut self, text: &str) -> Result<Self, SpecError> {
        let mut options = Options::parse(text).map_err(|error| self.explain(error))?;
        let given = options.clone();
        for key in self.row.keys {
            (key.read)(&mut options, key.name, &mut self.settings).map_err(|error| self.explain(error))?;
        }
        options.finish().map_err(|error| self.explain(error))?;
        let settings = self.settings;
        self.require_harmony(|key| given.clone().text(key.name).is_some() || (key.print)(&settings).is_some())
    }

    /// Fails if an option that is in use has an objection to the others.
    fn require_harmony(self, is_in_use: impl Fn(&Key) -> bool) -> Result<Self, SpecError> {
        for key in self.row.keys.iter().filter(|key| is_in_use(key)) {
            if let Some(reason) = (key.objection)(&self.settings) {
                return Err(SpecError::DoesNotApply { key: key.name, reason });
            }
        }
        Ok(self)
    }

    fn refusal(&self, key: &str) -> SpecError {
        let known: Vec<&str> = self.row.keys.iter().map(|key| key.name).collect();
        SpecError::UnknownOption { key: key.into(), known: known.join(", ") }
    }

    fn explain(&self, error: OptionError) -> SpecError {
        match error {
            OptionError::NotAnOption(text) => SpecError::NotAnOption(text),
            OptionError::Repeated(key) => SpecError::RepeatedOption(key),
            OptionError::Unknown { key, .. } => self.refusal(&key),
            OptionError::BadValue { key, value, expected } => SpecError::BadValue { key, value, expected },
            // The parser's errors are non-exhaustive.
            other => SpecError::Options(other),
        }
    }
}

/// What the spec says.
impl DecoderSpec {
    /// The algorithm and its main parameters.
    pub fn algorithm(&self) -> Algorithm {
        (self.row.algorithm)(&self.settings)
    }

    /// Whether this is the plain algorithm in `f64`, with no shortcuts.
    pub fn is_exact(&self) -> bool {
        self.settings.exact
    }

    /// The value of `rescale`.
    pub fn may_rescale(&self) -> bool {
        self.settings.rescale
    }

    /// Whether the decoder must be given the sent message.
    pub fn needs_genie(&self) -> bool {
        self.row.needs_genie
    }

    /// Whether the decoder works only on a code with a CRC.
    pub fn needs_crc(&self) -> bool {
        (self.row.needs_crc)(&self.settings)
    }

    /// What [`Outcome::work`](crate::Outcome::work) counts.
    pub fn work_unit(&self) -> &'static str {
        self.row.work_unit
    }

    /// The value of `doubt`, if it is given.
    pub fn doubt(&self) -> Option<f64> {
        self.settings.doubt
    }

    /// The value of `reject`, if it is given.
    pub fn reject(&self) -> Option<f64> {
        self.settings.reject
    }

    /// How check nodes combine messages.
    pub fn rule(&self) -> Rule {
        self.settings.rule
    }

    /// The values of `keep` and `offset`, if messages are truncated.
    pub fn truncation(&self) -> Option<(usize, f64)> {
        self.settings.keep.map(|keep| (keep, self.settings.offset))
    }

    /// The values of `bits` and `step`, if costs are integers.
    pub fn integers(&self) -> Option<(u32, f64)> {
        self.settings.bits.map(|bits| (bits, self.settings.step))
    }

    /// The order of belief propagation's updates.
    pub fn schedule(&self) -> Schedule {
        self.settings.schedule
    }

    /// The share of its last value that a message of belief propagation keeps.
    pub fn damping(&self) -> f64 {
        self.settings.damping
    }

    /// What ends belief propagation early.
    pub fn stop(&self) -> Stop {
        self.settings.stop
    }

    /// Lists the decoders with their defaults, and then the options, in lines of under 70 columns.
    pub fn help() -> String {
        let mut text = String::from("Decoders, as NAME or NAME:KEY=VALUE,KEY=VALUE:\n");
        let mut keys: Vec<&Key> = Vec::new();
        for row in DECODERS {
            let _ = writeln!(text, "  {:<17}{}", Self::with_defaults(row), row.help);
            for key in row.keys {
                if keys.iter().all(|listed| listed.name != key.name) {
                    keys.push(key);
                }
            }
        }
        let takers = |key: &Key| -> Vec<&str> {
            DECODERS.iter().filter(|row| row.takes(key.name)).map(|row| row.name).collect()
        };
        keys.sort_by_key(|key| std::cmp::Reverse(takers(key).len()));
        for group in keys.chunk_by(|a, b| takers(a) == takers(b)) {
            let _ = writeln!(text, "Options of {}:", takers(group[0]).join(", "));
            for key in group {
                let _ = writeln!(text, "  {:<13} {}", format!("{}={}", key.name, key.value), key.help);
            }
        }
        text.trim_end().into()
    }
}

/// From a spec and a code to a decoder.
impl DecoderSpec {
    /// Builds the decoder for `code`.
    pub fn build(&self, code: &Code) -> Result<Box<dyn Decoder>, SpecError> {
        self.build_at(code, SimdLevel::best())
    }

    /// Builds the decoder for one instruction set, to test or time it.
    pub fn build_at(&self, code: &Code, level: SimdLevel) -> Result<Box<dyn Decoder>, SpecError> {
        let encoder = || {
            let mut encoder = Encoder::new(code);
            move |message: &[u8], codeword: &mut [u8]| encoder.encode(message, codeword)
        };
        let build = |spec: &Self| Ok((spec.row.build)(&spec.checked_parts(code, level)?));
        self.build_with_limit(code.k(), code.length(), code.field().bits(), encoder, build)
    }

    /// How the decoder works on `code`, on this processor.
    pub fn plan(&self, code: &Code) -> Plan {
        self.parts(code, SimdLevel::best()).plan
    }

    /// The bytes that the decoder reserves for `code`, to within its small tables.
    ///
    /// Pages that a frame never reaches, as with LLR input or a pruned list, are never touched. What only doubt, soft
    /// output or `decode_list` needs is built on first use, which fails with an error if it does not fit.
    pub fn memory(&self, code: &Code) -> u64 {
        (self.row.memory)(&self.parts(code, SimdLevel::best()))
    }

    fn parts(&self, code: &Code, level: SimdLevel) -> Parts {
        let plan = Plan::new(code, self.algorithm(), &self.settings, level);
        Parts { code: code.clone(), settings: self.settings, level, plan, trace: None, reserved: 0 }
    }

    /// What it takes to build the decoder, if the code has what that needs and it fits in memory.
    pub(crate) fn checked_parts(&self, code: &Code, level: SimdLevel) -> Result<Parts, SpecError> {
        if code.constraints().is_some() && !self.row.takes_constraints {
            return Err(SpecError::DynamicFrozenBits(self.to_string()));
        }
        if self.settings.false_accepts.is_some() {
            return Err(SpecError::NoLimitOnFalseAccepts(self.to_string()));
        }
        if self.needs_crc() && code.crc().is_none() {
            return Err(SpecError::NeedsCrc(self.to_string()));
        }
        let parts = self.parts(code, level);
        let reserved = (self.row.memory)(&parts);
        require_memory(0, reserved)?;
        Ok(Parts { reserved, ..parts })
    }
}

impl ListDecoder {
    /// Builds the decoder that an `scl` spec names.
    pub fn new(code: &Code, spec: &DecoderSpec) -> Result<Self, SpecError> {
        if !matches!(spec.algorithm(), Algorithm::List { .. }) {
            return Err(SpecError::NotAList(spec.to_string()));
        }
        Ok(assembly::list(&spec.checked_parts(code, SimdLevel::best())?))
    }
}

impl BpDecoder {
    /// A decoder that runs at most `iterations` iterations, with the other options at their defaults.
    pub fn new(code: &Code, iterations: usize) -> Result<Self, SpecError> {
        // The limit that text has would break callers who pass `usize::MAX`.
        let mut spec = DecoderSpec::bp(iterations.min(1))?;
        spec.settings.iterations = iterations;
        Self::from_spec(code, &spec)
    }

    /// Builds the decoder that a `bp` spec names. The exact one has no soft output, and is refused.
    pub fn from_spec(code: &Code, spec: &DecoderSpec) -> Result<Self, SpecError> {
        if !matches!(spec.algorithm(), Algorithm::Bp { .. }) || spec.is_exact() {
            return Err(SpecError::NotFastBp(spec.to_string()));
        }
        // Soft output needs rows, over GF(2) too.
        let parts = spec.checked_parts(code, SimdLevel::best())?;
        let reserved = assembly::float_bp_bytes(&parts);
        require_memory(0, reserved)?;
        Ok(assembly::float_bp(&Parts { reserved, ..parts }))
    }
}

impl FromStr for DecoderSpec {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let (name, options) = text.split_once(':').unwrap_or((text, ""));
        let row = DECODERS.iter().find(|row| row.name.eq_ignore_ascii_case(name.trim()));
        Self::with_defaults(row.ok_or_else(|| SpecError::UnknownDecoder(name.trim().into()))?).with_options(options)
    }
}

impl fmt::Display for DecoderSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let printed = |key: &Key| Some(format!("{}={}", key.name, (key.print)(&self.settings)?));
        let options: Vec<String> = self.row.keys.iter().filter_map(printed).collect();
        let colon = if options.is_empty() { "" } else { ":" };
        f.pad(&format!("{}{colon}{}", self.row.name, options.join(",")))
    }
}

impl fmt::Debug for DecoderSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "DecoderSpec({self})")
    }
}

impl PartialEq for DecoderSpec {
    fn eq(&self, other: &Self) -> bool {
        self.row.name == other.row.name && self.settings == other.settings
    }
}
