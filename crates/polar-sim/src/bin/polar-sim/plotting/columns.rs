//! What the columns of a table hold, going by their names.

use super::{Quantity, SnrAxis};

#[derive(Clone, Debug, PartialEq)]
pub enum Column {
    Level(SnrAxis),
    /// The curve that a row belongs to.
    Label,
    /// Values, for the curve of this name if the table has several side by side.
    Values(Quantity, String),
    /// In a table of one value a row, the name of its quantity and the value.
    QuantityName,
    Value,
    Low,
    High,
    Frames,
    Errors,
    /// Our own tables mark the rows whose rate is only a bound.
    IsUpperBound,
    Unknown,
}

impl Column {
    pub fn named(name: &str) -> Self {
        let key: String = name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
        let key = key.strip_suffix("indb").or(key.strip_suffix("db")).unwrap_or(&key);
        match key {
            "ebn0" | "ebno" | "ebovern0" => Self::Level(SnrAxis::Ebn0),
            "esn0" | "esno" | "esovern0" => Self::Level(SnrAxis::Esn0),
            "snr" => Self::Level(SnrAxis::Snr),
            "curve" | "decoder" | "label" | "name" | "series" | "code" => Self::Label,
            "quantity" => Self::QuantityName,
            "value" => Self::Value,
            "low" | "blerlow" | "ferlow" => Self::Low,
            "high" | "blerhigh" | "ferhigh" => Self::High,
            "frames" | "fra" | "blocks" | "numblocks" => Self::Frames,
            "errors" | "fe" | "blockerrors" | "frameerrors" => Self::Errors,
            "upperbound" => Self::IsUpperBound,
            "per" | "blockerrorrate" | "frameerrorrate" | "worderrorrate" | "packeterrorrate" => {
                Self::Values(Quantity::Bler, String::new())
            }
            "biterrorrate" => Self::Values(Quantity::Ber, String::new()),
            "work" | "passes" | "nodes" | "iterations" => Self::Values(Quantity::Work, String::new()),
            _ => Self::with_curve_name(name),
        }
    }

    /// Names such as `FER`, `BLER (SC)` and `scl8_ber`.
    fn with_curve_name(name: &str) -> Self {
        let is_gap = |c: char| c.is_whitespace() || "_()[]%:".contains(c);
        let mut words: Vec<&str> = name.split(is_gap).filter(|word| !word.is_empty()).collect();
        let quantity = |word: &str| match word.to_lowercase().as_str() {
            "bler" | "fer" | "wer" | "cer" => Some(Quantity::Bler),
            "ber" => Some(Quantity::Ber),
            _ => None,
        };
        let Some((place, quantity)) = words.iter().enumerate().find_map(|(i, word)| Some((i, quantity(word)?))) else {
            return Self::Unknown;
        };
        words.remove(place);
        Self::Values(quantity, words.join(" "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_as_people_write_them() {
        for name in ["Eb/N0 [dB]", "EbNo", "ebn0_db", "$E_b/N_0$ in dB"] {
            assert_eq!(Column::named(name), Column::Level(SnrAxis::Ebn0), "{name}");
        }
        assert_eq!(Column::named("FER (SCL-8)"), Column::Values(Quantity::Bler, "SCL-8".into()));
        assert_eq!(Column::named("sc_ber"), Column::Values(Quantity::Ber, "sc".into()));
        for name in ["SNR (linear)", "number", "bit_errors", "errors per frame"] {
            assert_eq!(Column::named(name), Column::Unknown, "{name}");
        }
    }
}
