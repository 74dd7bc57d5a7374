//! Cuts a line of text into cells.

use super::Cause;
use super::options::Mark;

/// What a spreadsheet writes in a cell that it cannot compute or show. Excel turns `-Inf` into the first.
const CELL_ERRORS: [&str; 19] = [
    "#NAME?",
    "#N/A",
    "#NUM!",
    "#DIV/0!",
    "#VALUE!",
    "#REF!",
    "#NULL!",
    "#SPILL!",
    "#CALC!",
    "#ERROR!",
    "#NV",
    "#ZAHL!",
    "#WERT!",
    "#BEZUG!",
    "#NOM?",
    "#NOMBRE!",
    "#VALEUR!",
    "#¿NOMBRE?",
    "#¡NUM!",
];

pub fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// Whether `text` starts with a failed cell, which must not pass for a comment.
pub fn starts_with_cell_error(text: &str) -> bool {
    let after_hashes = text.trim_start_matches('#');
    let too_narrow = text.len() - after_hashes.len() >= 3
        && after_hashes
            .strip_prefix([',', ';', '\t'])
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '-' | '#')));
    too_narrow || CELL_ERRORS.iter().any(|error| text.starts_with(error))
}

/// The line without its comment, and without the brackets and closing semicolon of a printed array.
pub fn content(line: &str) -> &str {
    let starts_comment = |&(at, mark): &(usize, &str)| {
        let (before, rest) = line.split_at(at);
        let starts_word = before.chars().next_back().is_none_or(|c| is_space(c) || matches!(c, ',' | ';' | ']'));
        starts_word && (mark != "/" || rest.starts_with("//")) && !starts_with_cell_error(rest)
    };
    let end = line.match_indices(['#', '%', '/']).find(starts_comment).map_or(line.len(), |(at, _)| at);
    // A leading tab stays: it is an empty cell.
    line[..end]
        .trim_start_matches(|c| (is_space(c) && c != '\t') || c == '[')
        .trim_end_matches(|c| is_space(c) || matches!(c, ']' | ',' | ';'))
}

/// What stands between the cells of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Semicolon,
    Comma,
    Space,
}

impl Separator {
    /// Commas separate only if nothing else does: in `1,5 2,5` and `1,5;2,5` they are decimal marks.
    pub fn of(content: &str, mark: Option<Mark>) -> Self {
        let (mut quoted, mut comma, mut spaced_comma, mut bare_space) = (false, false, false, false);
        let (mut last, mut after_space) = (',', false);
        for c in content.chars() {
            if quoted {
                quoted = c != '"';
            } else if is_space(c) {
                after_space = true;
            } else if c == ';' {
                return Self::Semicolon;
            } else {
                quoted = c == '"';
                comma |= c == ',';
                spaced_comma |= after_space && last == ',' && comma;
                bare_space |= after_space && last != ',' && c != ',';
                (last, after_space) = (c, false);
            }
        }
        let commas_are_marks = mark == Some(Mark::Comma) && !content.contains('"') && !content.contains(",,");
        if comma && !commas_are_marks && (spaced_comma || !bare_space) { Self::Comma } else { Self::Space }
    }
}

/// The cells of a line, trimmed and unquoted. Spaces make no empty cells, but for a leading tab.
pub fn split(content: &str, separator: Separator) -> Result<Vec<&str>, Cause> {
    let separates = |c: char| match separator {
        Separator::Semicolon => c == ';',
        Separator::Comma => c == ',',
        Separator::Space => is_space(c),
    };
    let mut cells = Vec::new();
    let (mut start, mut quoted) = (0, false);
    for (at, c) in content.char_indices() {
        if c == '"' {
            quoted = !quoted;
        } else if !quoted && separates(c) {
            if separator != Separator::Space {
                cells.push(unquote(&content[start..at]));
            } else if at > start || at == 0 {
                cells.push(unquote(content[start..at].trim_end_matches(',')));
            }
            start = at + c.len_utf8();
        }
    }
    if quoted {
        return Err(Cause::OpenQuote);
    }
    cells.push(unquote(&content[start..]));
    while cells.last() == Some(&"") {
        cells.pop();
    }
    Ok(cells)
}

/// Also strips the `'0101` and `="0101"` that keep a spreadsheet from dropping leading zeros.
fn unquote(cell: &str) -> &str {
    let cell = cell.trim_matches(is_space);
    let inner = cell.strip_prefix("=\"").or_else(|| cell.strip_prefix('"')).and_then(|rest| rest.strip_suffix('"'));
    inner.unwrap_or(cell).trim_matches(|c| is_space(c) || c == '\'')
}
