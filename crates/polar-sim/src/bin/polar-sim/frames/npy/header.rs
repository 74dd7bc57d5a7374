//! The header of a `.npy` file: a Python dictionary with the element type, the order and the shape.

use crate::frames::Cause;
use crate::frames::element::Element;
use crate::frames::error::excerpt;
use crate::frames::source::Source;

pub const MAGIC: &[u8] = b"\x93NUMPY";
const HEADER_LIMIT: usize = 1 << 16;
const MALFORMED: Cause = Cause::BadNpy("its header is malformed");

pub struct Header {
    pub element: Element,
    pub fortran_order: bool,
    pub axes: Vec<u64>,
    /// The length of the data, which is known not to overflow.
    pub bytes: u64,
}

impl Header {
    /// `None` at the end of the input.
    pub fn read(source: &mut Source) -> Result<Option<Self>, Cause> {
        let mut bytes = Vec::new();
        source.read_up_to(MAGIC.len() + 2, &mut bytes).map_err(Cause::Io)?;
        let length_size = match bytes.strip_prefix(MAGIC) {
            None if bytes.is_empty() => return Ok(None),
            None => return Err(Cause::BadNpy("it has bytes that belong to no array")),
            Some([1, _]) => 2,
            Some([2 | 3, _]) => 4,
            Some(_) => return Err(Cause::BadNpy("its version is not 1, 2 or 3")),
        };
        source.read_up_to(length_size, &mut bytes).map_err(Cause::Io)?;
        let length = bytes.iter().rfold(0, |length, &byte| length << 8 | usize::from(byte));
        if length > HEADER_LIMIT {
            return Err(Cause::BadNpy("its header is longer than 64 KiB"));
        }
        source.read_up_to(length, &mut bytes).map_err(Cause::Io)?;
        if bytes.len() < length {
            return Err(Cause::BadNpy("it ends inside its header"));
        }
        Self::parse(&String::from_utf8_lossy(&bytes)).map(Some)
    }

    fn parse(text: &str) -> Result<Self, Cause> {
        let text: String =
            text.chars().filter(|c| !c.is_whitespace()).map(|c| if c == '"' { '\'' } else { c }).collect();
        let after = |key: &str| text.split_once(key).map(|(_, rest)| rest).ok_or(MALFORMED);

        let description = after("'descr':")?;
        let name = description.strip_prefix('\'').and_then(|rest| rest.split('\'').next()).unwrap_or(description);
        let element = Element::from_numpy(name).ok_or_else(|| Cause::NpyType(excerpt(name)))?;

        let fortran_order = match after("'fortran_order':")?.split([',', '}']).next() {
            Some("True") => true,
            Some("False") => false,
            _ => return Err(MALFORMED),
        };

        let (list, _) = after("'shape':(")?.split_once(')').ok_or(MALFORMED)?;
        // Python 2 wrote 64L.
        let axes = list.split_terminator(',').map(|axis| axis.trim_end_matches('L').parse().map_err(|_| MALFORMED));
        let axes: Vec<u64> = axes.collect::<Result<_, _>>()?;
        let size = axes.iter().try_fold(element.size as u64, |size, &axis| size.checked_mul(axis.max(1)));
        let size = size.filter(|&size| size < 1 << 62).ok_or(Cause::BadNpy("its shape is impossibly large"))?;
        Ok(Self { element, fortran_order, bytes: if axes.contains(&0) { 0 } else { size }, axes })
    }
}
