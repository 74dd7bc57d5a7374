//! The options of a construction by name, as every front end takes them.

use std::fmt::Display;
use std::ops::ControlFlow;
use std::str::FromStr;

use fec_core::{Channel, EbN0, MAX_THREADS, Snr, parse_count};
use nb_polar_code::{Code, CodeError, Crc, Field};
use nb_polar_decode::DecoderSpec;
use qary_channel::ChannelSpec;

use crate::design::Design;
use crate::designer::Designer;
use crate::error::{DesignError, Result, check_order};
use crate::method::Method;
use crate::pattern::Pattern;
use crate::progress::Progress;
use crate::sampler::Sampler;
use crate::shaping::AnyDesign;

/// Gives a value its one spelling, or says what is wrong with it.
type Reader = fn(&str) -> std::result::Result<String, String>;

/// One row of [`DesignOptions::ALL`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DesignOption {
    /// The flag of `polar-sim construct`, without its dashes.
    pub name: &'static str,
    /// A word for its value, such as `BITS`. It is empty for a switch, which is set to `true` or `false`.
    pub value: &'static str,
    /// What it does, and its default.
    pub help: &'static str,
    read: Reader,
}

const fn row(name: &'static str, value: &'static str, read: Reader, help: &'static str) -> DesignOption {
    DesignOption { name, value, help, read }
}

/// Values that say no more than leaving the option out.
const DEFAULTS: [(&str, &str); 10] = [
    ("alpha", "search"),
    ("beta", "1"),
    ("target-bler", "1e-3"),
    ("method", "monte-carlo"),
    ("rounds", "0"),
    ("channel", "bpsk"),
    ("seed", "1"),
    ("systematic", "false"),
    ("last", "false"),
    ("shape", "false"),
];

/// Everything that `polar-sim construct` can be told, set by name from text. The program and all bindings use it.
///
/// ```
/// use nb_polar_design::DesignOptions;
///
/// let mut options: DesignOptions = "q=16 n=16 k=30 method=analytic".parse()?;
/// options.set("target-bler", "1e-2")?;
/// let design = options.run()?;
/// assert_eq!(design.code.k(), 30);
/// assert!(design.warnings().is_empty());
/// # Ok::<(), nb_polar_design::DesignError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DesignOptions {
    /// Each option that was set, with its value as its reader spells it.
    given: std::collections::BTreeMap<&'static str, String>,
    /// The code that `extend` names.
    first: Option<Code>,
}

impl DesignOptions {
    /// Every option. Only `q`, `k` and one of `n` and `length` must be given; or `extend` and `length`.
    #[rustfmt::skip]
    pub const ALL: &'static [DesignOption] = &[
        row("q", "Q", count::<usize>, "The field's size, a power of two from 2 to 4096"),
        row("n", "N", count::<usize>, "Code symbols, a power of two [default: the least that holds --length]"),
        row("k", "K", count::<usize>, "Message bits, without the CRC"),
        row("length", "BITS", count::<usize>, "Sent bits; the code is shortened or punctured to fit"),
        row("pattern", "PATTERN", word::<Pattern>, "How to reach --length: shorten-tail, shorten-reversed, \
            puncture-head, puncture-reversed, puncture-even, or with --extend puncture-searched [default: the best]"),
        row("crc", "BITS", count::<u32>, "The CRC's width; 0 for none [default: none, or what suits --for]"),
        row("crc-polynomial", "POLYNOMIAL", |text| Ok(format!("{:#x}", polynomial::<u64>(text)?)),
            "The CRC's polynomial without its top bit, such as 0x1021 [default: a good one]"),
        row("alpha", "A[,A…]|search", alpha,
            "One element, one for each stage from the channel side, or `search` [default: search]"),
        row("beta", "B[,B…]", elements, "One element, or one for each stage [default: 1]"),
        row("polynomial", "POLYNOMIAL", |text| Ok(polynomial::<u32>(text)?.to_string()),
            "The field's irreducible polynomial, such as 285 or 0x11b [default: the paper's]"),
        row("design-snr", "DB", |text| Ok(number(text)?.to_string()),
            "The SNR to design at [default: where the code reaches --target-bler]"),
        row("design-ebn0", "DB", |text| Ok(number(text)?.to_string()), "The same, as Eb/N0"),
        row("design-p", "P", |text| Ok(number(text)?.to_string()),
            "The same for bec, bsc, qec and qsc: the probability of an erasure or an error"),
        row("target-bler", "BLER", |text| Ok(format!("{:e}", number(text)?)),
            "The block error rate that picks where to design, and the pattern [default: 1e-3]"),
        row("method", "METHOD", word::<Method>,
            "monte-carlo, or analytic: from a model alone, for SC over bpsk or a discrete channel [default: monte-carlo]"),
        row("for", "SPEC", word::<DecoderSpec>,
            "The decoder to design for and to name in the code file, such as scl:list=256,doubt=1e-3 [default: sc]"),
        row("frames", "N", count::<u64>, "Monte-Carlo frames; 50/BLER or more is best [default: some seconds' worth]"),
        row("rounds", "N", count::<u32>,
            "Rounds that measure the code and search its multipliers again; each needs about 1000/BLER frames"),
        row("channel", "SPEC", word::<ChannelSpec>,
            "bpsk, ask:order=4, qam:order=256, psk:order=8, fsk:order=64 or ccsk, each also with fading=rayleigh or \
            mismatch=DB; bec, bsc, qec or qsc [default: bpsk]"),
        row("seed", "N", count::<u64>, "Picks the noise [default: 1]"),
        row("systematic", "", switch, "Put the message into the codeword as it is"),
        row("precoder", "TAPS", |text| Ok(text.into()),
            "Make a PAC code: the taps of its convolution, the first tap first, such as 1011011"),
        row("extend", "CODE.toml", |text| Ok(text.into()),
            "For HARQ: design a code of --length bits that begin with those of this code, for the same message"),
        row("last", "", switch, "With --extend: no stage will follow, so design this one for itself alone"),
        row("shape", "", switch,
            "On ask or qam, send the points of low energy more often, if that lowers the SNR that the code needs"),
        row("check-frames", "N", count::<u64>,
            "The most frames for checking the code by simulation; 0 skips that [default: up to a minute's worth]"),
        row("threads", "N", threads, "Threads to use; the result does not depend on them [default: all cores]"),
    ];

    /// No option set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets one option. In its `name`, `_` may stand for `-`, and `decoder` for `for`.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let option = find(name).ok_or_else(|| DesignError::UnknownOption {
            name: name.chars().take(40).collect(),
            known: Self::ALL.iter().map(|option| option.name).collect::<Vec<_>>().join(", "),
        })?;
        let excerpt: String = value.chars().take(60).collect();
        let refusal = |cause| DesignError::option(option.name, format!("cannot be `{excerpt}`: {cause}"));
        let value = (option.read)(value.trim()).map_err(refusal)?;
        if option.name == "extend" {
            let first = Code::preset(&value).or_else(|_| Code::load(&value));
            let is_shaped = first.as_ref().is_err_and(|error| error.to_string().contains("field `shaping`"));
            if is_shaped || nb_polar_shape::ShapedCode::preset_names().any(|name| name == value) {
                return Err(refusal("a shaped code cannot be extended".into()));
            }
            self.extend(&value, &first?);
        } else if DEFAULTS.contains(&(option.name, &value)) {
            self.given.remove(option.name);
        } else {
            self.given.insert(option.name, value);
        }
        Ok(())
    }

    /// Sets the option `extend` to a code in hand, which [`command`](Self::command) calls `name`.
    pub fn extend(&mut self, name: &str, first: &Code) {
        self.given.insert("extend", name.replace(char::is_control, "?"));
        self.first = Some(first.clone());
    }

    /// The command that makes the same code, with only the options that matter to it.
    pub fn command(&self) -> String {
        let flag = |option: &DesignOption| match (option.name, self.given.get(option.name)) {
            ("alpha", None) if self.first.is_none() => " --alpha search".into(),
            ("check-frames" | "threads", _) | (_, None) => String::new(),
            (name, Some(_)) if option.value.is_empty() => format!(" --{name}"),
            (name, Some(value)) => format!(" --{name} {value}"),
        };
        format!("polar-sim construct{}", Self::ALL.iter().map(flag).collect::<String>())
    }

    /// Constructs the code. A shaped one is refused, since it is no [`Code`](crate::Code): see [`run_any`](Self::run_any).
    pub fn run(&self) -> Result<Design> {
        self.run_with(None, &|_| ControlFlow::Continue(()))
    }

    /// The same with an [observer](Sampler::observer), and if one is given, over your own `channel`.
    pub fn run_with(
        &self,
        channel: Option<&dyn Channel>,
        observer: &(dyn Fn(Progress) -> ControlFlow<()> + Sync),
    ) -> Result<Design> {
        if self.given.contains_key("shape") {
            return Err(DesignError::option("shape", "makes a shaped code, which this program cannot take"));
        }
        Ok(self.run_any(channel, observer)?.plain().clone())
    }

    /// The same for a program that can also take a shaped code, as the option `shape` asks for.
    pub fn run_any(
        &self,
        channel: Option<&dyn Channel>,
        observer: &(dyn Fn(Progress) -> ControlFlow<()> + Sync),
    ) -> Result<AnyDesign> {
        let (spec, shapes) = (self.get::<ChannelSpec>("channel").unwrap_or_default(), self.given.contains_key("shape"));
        if shapes && channel.is_some() {
            return Err(DesignError::option("shape", "needs the built-in channel ask or qam"));
        }
        let named = spec.build();
        let channel = channel.unwrap_or(named.as_ref());
        let sampler = Sampler::new().channel(channel).observer(observer);
        let sampler = sampler.seed(self.get("seed").unwrap_or(1)).threads(self.get("threads").unwrap_or(0));
        let designer = self.designer(channel)?.sampler(sampler);
        if shapes { designer.run_shaped(&spec) } else { designer.run().map(AnyDesign::of_plain) }
    }

    fn get<T: FromStr>(&self, name: &str) -> Option<T> {
        self.given.get(name).map(|value| value.parse().ok().expect("its reader has spelled it"))
    }

    fn require(&self, name: &'static str) -> Result<usize> {
        self.get(name).ok_or_else(|| DesignError::option(name, "must be given"))
    }

    fn elements(&self, name: &str) -> Option<Vec<u16>> {
        Some(self.given.get(name)?.split(',').filter_map(|element| element.parse().ok()).collect())
    }

    fn designer(&self, channel: &dyn Channel) -> Result<Designer<'static>> {
        for (name, needed) in
            [("pattern", "length"), ("crc-polynomial", "crc"), ("extend", "length"), ("last", "extend")]
        {
            if self.given.contains_key(name) && !self.given.contains_key(needed) {
                return Err(DesignError::option(name, format!("needs {needed}")));
            }
        }
        let mut designer = self.begin()?;
        designer = self.get("n").into_iter().fold(designer, Designer::n);
        designer = self.get("length").into_iter().fold(designer, Designer::length);
        designer = self.get("pattern").into_iter().fold(designer, Designer::pattern);
        designer = self.crc()?.into_iter().fold(designer, Designer::crc);
        designer = self.elements("alpha").as_deref().into_iter().fold(designer, Designer::alpha);
        designer = self.elements("beta").as_deref().into_iter().fold(designer, Designer::beta);
        designer = self.get("target-bler").into_iter().fold(designer, Designer::target_bler);
        designer = self.get("method").into_iter().fold(designer, Designer::method);
        designer = self.get("for").iter().fold(designer, Designer::for_decoder);
        designer = self.get("frames").into_iter().fold(designer, Designer::frames);
        designer = self.get("rounds").into_iter().fold(designer, Designer::rounds);
        designer = self.get("systematic").into_iter().fold(designer, Designer::systematic);
        designer = self.given.get("precoder").map(String::as_str).into_iter().fold(designer, Designer::precoder);
        designer = self.get("last").into_iter().fold(designer, Designer::last);
        designer = self.get("check-frames").into_iter().fold(designer, Designer::check_frames);
        Ok(self.design_snr(&designer, channel)?.into_iter().fold(designer, Designer::design_snr))
    }

    /// A designer that knows the field and the message.
    fn begin(&self) -> Result<Designer<'static>> {
        if let Some(first) = &self.first {
            let own =
                [("q", first.field().order()), ("k", first.k()), ("polynomial", first.field().polynomial() as usize)];
            return match own.into_iter().find(|&(name, own)| self.get(name).is_some_and(|given: usize| given != own)) {
                Some((name, _)) => Err(DesignError::fixed_by_the_first_code(name)),
                None => Ok(Designer::extending(first, self.require("length")?)),
            };
        }
        let q = self.require("q")?;
        check_order(q)?;
        let field = self.get("polynomial").map_or(Field::new(q), |polynomial| Field::with_irreducible(q, polynomial));
        Ok(Designer::new(&field.map_err(CodeError::from)?, self.require("k")?))
    }

    /// `None` if the designer is to choose.
    fn crc(&self) -> Result<Option<Option<Crc>>> {
        let given = self.given.get("crc-polynomial").and_then(|text| polynomial(text).ok());
        Ok(match (self.get("crc"), given) {
            (None, _) => None,
            (Some(0), None) => Some(None),
            (Some(bits), None) => Some(Some(Crc::recommended(bits)?)),
            (Some(bits), Some(polynomial)) => Some(Some(Crc::new(bits, polynomial)?)),
        })
    }

    fn design_snr(&self, designer: &Designer<'_>, channel: &dyn Channel) -> Result<Option<Snr>> {
        let mut given =
            ["design-snr", "design-ebn0", "design-p"].into_iter().filter_map(|name| Some((name, self.get(name)?)));
        let Some((name, value)) = given.next() else { return Ok(None) };
        if let Some((other, _)) = given.next() {
            return Err(DesignError::option(name, format!("cannot be used with {other}")));
        }
        let refusal = |advice| DesignError::option(name, format!("does not suit {}, {advice}", channel.describe()));
        match (name, channel.is_discrete()) {
            ("design-p", true) => Ok(Some(Snr::from_probability(value)?)),
            ("design-p", false) => Err(refusal("which is set by an SNR; give design-snr, or a channel such as bec")),
            (_, true) => Err(refusal("which is set by a probability; give design-p")),
            ("design-snr", false) => Ok(Some(Snr::from_db(value)?)),
            (_, false) => {
                let scale = channel.snr_scale(designer.k, designer.validate()?.1, designer.field.bits())?;
                Ok(Some(scale.snr_from_ebn0(EbN0::from_db(value)?)?))
            }
        }
    }
}

/// Reads `name=value` pairs, such as `q=16 n=32 k=64 for=scl:list=8,doubt=1e-3`.
///
/// Spaces part them. So does a comma that the name of an option follows; other commas belong to the value.
impl FromStr for DesignOptions {
    type Err = DesignError;

    fn from_str(text: &str) -> Result<Self> {
        let mut pairs: Vec<(&str, String)> = Vec::new();
        for word in text.split_whitespace() {
            for (place, piece) in word.split(',').filter(|piece| !piece.is_empty()).enumerate() {
                let (name, value) = piece.split_once('=').unwrap_or((piece, "true"));
                match pairs.last_mut() {
                    Some((_, last)) if place > 0 && find(name).is_none() => *last += &format!(",{piece}"),
                    _ => pairs.push((name, value.into())),
                }
            }
        }
        let (mut options, mut seen) = (Self::new(), Vec::new());
        for (name, value) in pairs {
            options.set(name, &value)?;
            let name = find(name).expect("it has been set").name;
            if seen.contains(&name) {
                return Err(DesignError::option(name, "is given twice"));
            }
            seen.push(name);
        }
        Ok(options)
    }
}

fn find(name: &str) -> Option<&'static DesignOption> {
    let name = name.trim().trim_start_matches("--").replace('_', "-");
    DesignOptions::ALL.iter().find(|option| option.name == name || (option.name, &*name) == ("for", "decoder"))
}

fn count<T: TryFrom<u64> + Display>(text: &str) -> std::result::Result<String, String> {
    parse_count::<T>(text).map(|count| count.to_string()).map_err(|error| error.to_string())
}

fn threads(text: &str) -> std::result::Result<String, String> {
    let threads = parse_count(text).ok().filter(|threads| (1..=MAX_THREADS).contains(threads));
    threads.map(|threads| threads.to_string()).ok_or(format!("expected a number of threads from 1 to {MAX_THREADS}"))
}

fn word<T: FromStr<Err: Display> + Display>(text: &str) -> std::result::Result<String, String> {
    text.parse::<T>().map(|value| value.to_string()).map_err(|error| error.to_string())
}

fn number(text: &str) -> std::result::Result<f64, String> {
    text.parse().map_err(|_| "expected a number".into())
}

fn switch(text: &str) -> std::result::Result<String, String> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "1" => Ok("true".into()),
        "false" | "0" => Ok("false".into()),
        _ => Err("expected true or false".into()),
    }
}

fn polynomial<T: TryFrom<u64>>(text: &str) -> std::result::Result<T, String> {
    let expected = || format!("expected a number of at most {} bits, such as 285 or 0x11d", 8 * size_of::<T>());
    parse_count(text).ok().ok_or_else(expected)
}

fn elements(text: &str) -> std::result::Result<String, String> {
    let elements = text.split(',').map(count::<u16>).collect::<std::result::Result<Vec<_>, _>>();
    elements
        .map(|all| all.join(","))
        .map_err(|_| "expected a field element, or one for each stage with commas between".into())
}

fn alpha(text: &str) -> std::result::Result<String, String> {
    if text == "search" { Ok(text.into()) } else { elements(text).map_err(|cause| cause + ", or `search`") }
}
