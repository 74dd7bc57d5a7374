use std::fmt;
use std::str::FromStr;

use crate::link::Link;
use crate::{Channel, ChannelError};

/// A built-in channel, as text: `bpsk` (the default), `ask:order=4`, `qam:order=256` or `ccsk`.
///
/// | Option | Meaning |
/// |---|---|
/// | `order=M` | Points of ASK or QAM. Chips of CCSK, by default the field's order |
/// | `sequence=0111…` | The base sequence of CCSK |
/// | `fading=rayleigh` | An independent gain for each modulation symbol, known to the receiver |
/// | `demap=bits` | Bit LLRs in place of symbol likelihoods |
/// | `interleaver=triangular` | The bit interleaver of 5G's uplink; implies `demap=bits` |
///
/// Equal channels print equally, and what is printed parses back.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ChannelSpec {
    pub(crate) modulation: Modulation,
    pub(crate) fading: bool,
    pub(crate) bitwise: bool,
    pub(crate) interleaved: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Modulation {
    #[default]
    Bpsk,
    Ask(usize),
    Qam(usize),
    Ccsk(Option<usize>),
    CcskSequence(Vec<u8>),
}

impl ChannelSpec {
    /// The channel itself.
    pub fn build(&self) -> Box<dyn Channel> {
        Box::new(Link::new(self.clone()))
    }

    /// Whether this is the binary-input AWGN channel: BPSK with no fading.
    pub fn is_biawgn(&self) -> bool {
        matches!(self.modulation, Modulation::Bpsk | Modulation::Ask(2)) && !self.fading
    }
}

impl FromStr for ChannelSpec {
    type Err = ChannelError;

    fn from_str(text: &str) -> Result<Self, ChannelError> {
        let text = text.to_ascii_lowercase();
        let (name, options) = text.split_once(':').unwrap_or((&text, ""));
        let name = name.trim();
        let known: &[&str] = match name {
            "bpsk" => &["fading"],
            "ask" | "qam" => &["order", "fading", "demap", "interleaver"],
            "ccsk" => &["order", "sequence", "fading", "demap", "interleaver"],
            _ => return bad(format!("{} is none of bpsk, ask:order=M, qam:order=M and ccsk", quoted(name))),
        };
        let options = Options::parse(name, options, known)?;
        let order = options.get("order").map(parse_order).transpose()?;
        let modulation = match (name, order, options.get("sequence")) {
            ("bpsk", ..) => Modulation::Bpsk,
            ("ask", Some(order), _) => Modulation::Ask(order),
            ("qam", Some(order), _) => Modulation::Qam(order),
            ("ccsk", _, None) => Modulation::Ccsk(order),
            ("ccsk", _, Some(chips)) => Modulation::CcskSequence(parse_sequence(chips, order)?),
            _ => return bad(format!("{name} needs an order, as in {name}:order=16")),
        };
        let interleaved = options.switch("interleaver", "none", "triangular")? == Some(true);
        let bitwise = options.switch("demap", "symbols", "bits")?.unwrap_or(interleaved);
        if interleaved && !bitwise {
            return bad("an interleaver scatters the bits of a symbol, so it cannot go with demap=symbols".into());
        }
        let fading = options.switch("fading", "none", "rayleigh")? == Some(true);
        let spec = Self { modulation, fading, bitwise, interleaved };
        spec.modem(1)?;
        Ok(spec)
    }
}

impl fmt::Display for ChannelSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sized = |order: &usize| format!("order={order}");
        let (name, size) = match &self.modulation {
            Modulation::Bpsk => ("bpsk", None),
            Modulation::Ask(order) => ("ask", Some(sized(order))),
            Modulation::Qam(order) => ("qam", Some(sized(order))),
            Modulation::Ccsk(order) => ("ccsk", order.as_ref().map(sized)),
            Modulation::CcskSequence(chips) => {
                ("ccsk", Some(format!("sequence={}", chips.iter().map(u8::to_string).collect::<String>())))
            }
        };
        let options = [
            size.as_deref(),
            self.fading.then_some("fading=rayleigh"),
            self.bitwise.then_some("demap=bits"),
            self.interleaved.then_some("interleaver=triangular"),
        ];
        let options = options.into_iter().flatten().collect::<Vec<_>>().join(",");
        f.pad(&if options.is_empty() { name.to_owned() } else { format!("{name}:{options}") })
    }
}

struct Options<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Options<'a> {
    fn parse(name: &str, text: &'a str, known: &[&str]) -> Result<Self, ChannelError> {
        let mut options = Self(Vec::new());
        for option in text.split(',').map(str::trim).filter(|option| !option.is_empty()) {
            let Some((key, value)) = option.split_once('=').map(|(key, value)| (key.trim(), value.trim())) else {
                return bad(format!("{} is not of the form key=value", quoted(option)));
            };
            if !known.contains(&key) {
                return bad(format!("{name} has no option {}; it takes {}", quoted(key), known.join(", ")));
            }
            if options.get(key).is_some() {
                return bad(format!("{key} is given twice"));
            }
            options.0.push((key, value));
        }
        Ok(options)
    }

    fn get(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|(other, _)| *other == key).map(|&(_, value)| value)
    }

    fn switch(&self, key: &str, off: &str, on: &str) -> Result<Option<bool>, ChannelError> {
        match self.get(key) {
            Some(value) if value != off && value != on => {
                bad(format!("{key} must be {off} or {on}, not {}", quoted(value)))
            }
            value => Ok(value.map(|value| value == on)),
        }
    }
}

fn parse_order(text: &str) -> Result<usize, ChannelError> {
    text.parse().or_else(|_| bad(format!("order must be a power of two, not {}", quoted(text))))
}

fn parse_sequence(text: &str, order: Option<usize>) -> Result<Vec<u8>, ChannelError> {
    if let Some(other) = text.chars().find(|chip| !matches!(chip, '0' | '1')) {
        return bad(format!("sequence must be a string of 0 and 1, but holds {other:?}"));
    }
    match order {
        Some(order) if order != text.len() => bad(format!("order is {order}, but sequence has {} chips", text.len())),
        _ => Ok(text.bytes().map(|chip| chip - b'0').collect()),
    }
}

/// Enough of the user's text to find it by.
fn quoted(text: &str) -> String {
    format!("{:?}", text.chars().take(40).collect::<String>())
}

fn bad<T>(reason: String) -> Result<T, ChannelError> {
    Err(ChannelError::BadSpec(reason))
}
