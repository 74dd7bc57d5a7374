//! Reads the long lists of a code file without the TOML parser, which takes about 150 bytes for each number.
//!
//! A list of plain whole numbers, or of rows of them, is cut out of the text and read here. The parser gets the rest, which must be short.
//! So a file of any content costs memory only in proportion to its size, and a code of 2^20 symbols opens at once.

use crate::error::CodeError;

/// Lists with more bytes than this are cut out.
const LONG: usize = 1 << 14;
/// The most bytes that are left to the parser.
const MOST_PARSED: usize = 2 << 20;

pub(crate) struct LongLists<'a> {
    /// The text, with each long list left empty.
    pub rest: String,
    /// The rows of each key. A list of numbers is one row.
    lists: Vec<(&'a str, Vec<Vec<u32>>)>,
    /// For each list, where it stood in `rest`, and how many line breaks went with it.
    cuts: Vec<(usize, usize)>,
}

impl<'a> LongLists<'a> {
    /// Cuts out the long lists that belong to these `keys`, and the rows of `key_of_rows`.
    pub fn cut_from(mut text: &'a str, keys: &[&str], key_of_rows: &str) -> Result<Self, CodeError> {
        let mut found = Self { rest: String::new(), lists: Vec::new(), cuts: Vec::new() };
        while let Some(line) = text.split_inclusive('\n').next() {
            let is_wanted = |key: &str| key == key_of_rows || keys.contains(&key);
            let kept = match line.split_once('=') {
                Some((key, value)) if is_wanted(key.trim()) && value.trim_start().starts_with('[') => {
                    let opening = line.len() - value.trim_start().len() + 1;
                    let list = match key.trim() == key_of_rows {
                        true => items(&text[opening..], row),
                        false => items(&text[opening..], number).map(|(numbers, bytes)| (vec![numbers], bytes)),
                    };
                    match list.filter(|&(_, bytes)| bytes > LONG) {
                        Some((rows, bytes)) => {
                            found.rest += &text[..opening];
                            found.cuts.push((found.rest.len(), text[opening..][..bytes].matches('\n').count()));
                            found.lists.push((key.trim(), rows));
                            text = &text[opening + bytes..];
                            continue;
                        }
                        None => line,
                    }
                }
                _ => line,
            };
            if found.rest.len() + kept.len() > MOST_PARSED {
                return Err(CodeError::File(format!(
                    "beside its lists of plain whole numbers, a code file may hold at most {} MiB",
                    MOST_PARSED >> 20
                )));
            }
            found.rest += kept;
            text = &text[kept.len()..];
        }
        Ok(found)
    }

    /// Replaces `list` with the numbers of `key`, if they were cut out.
    pub fn restore<T: TryFrom<u32>>(&self, key: &'static str, list: &mut Vec<T>) -> Result<(), CodeError> {
        if let Some(rows) = self.rows_of(key) {
            let too_large = |number| CodeError::Invalid { parameter: key, reason: format!("{number} is too large") };
            *list = rows[0]
                .iter()
                .map(|&number| number.try_into().map_err(|_| too_large(number)))
                .collect::<Result<_, _>>()?;
        }
        Ok(())
    }

    /// The same for the key that has rows.
    pub fn restore_rows(&self, key: &str, list: &mut Vec<Vec<usize>>) {
        if let Some(rows) = self.rows_of(key) {
            *list = rows.iter().map(|row| row.iter().map(|&number| number as usize).collect()).collect();
        }
    }

    fn rows_of(&self, key: &str) -> Option<&[Vec<u32>]> {
        self.lists.iter().find(|(name, _)| *name == key).map(|(_, rows)| &rows[..])
    }

    /// How many line breaks were cut out before this place in `rest`.
    pub fn lines_cut_before(&self, place: usize) -> usize {
        self.cuts.iter().filter(|cut| cut.0 <= place).map(|cut| cut.1).sum()
    }
}

/// The items up to a closing bracket, and the bytes before it. `None` if anything but commas, blanks and comments stands
/// between them. `item` reads one from the start of a text, and gives its bytes.
fn items<T>(text: &str, item: fn(&str) -> Option<(T, usize)>) -> Option<(Vec<T>, usize)> {
    let (mut items, mut rest, mut wants_item) = (Vec::new(), text, true);
    loop {
        rest = rest.trim_ascii_start();
        let taken = match rest.as_bytes().first()? {
            b']' => return Some((items, text.len() - rest.len())),
            b'#' => rest.find('\n')?,
            b',' if !std::mem::replace(&mut wants_item, true) => 1,
            _ if std::mem::take(&mut wants_item) => {
                let (item, bytes) = item(rest)?;
                items.push(item);
                bytes
            }
            _ => return None,
        };
        rest = &rest[taken..];
    }
}

fn number(text: &str) -> Option<(u32, usize)> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    Some((text[..digits].parse().ok()?, digits))
}

/// Numbers in brackets.
fn row(text: &str) -> Option<(Vec<u32>, usize)> {
    items(text.strip_prefix('[')?, number).map(|(numbers, bytes)| (numbers, bytes + "[]".len()))
}
