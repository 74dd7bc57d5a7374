//! Reads curves from CSV and its relatives, as spreadsheets, NumPy and MATLAB save them.

use super::columns::Column;
use super::overlay::MAX_CURVES;
use super::{Curve, Quantity, Sample, counted_rate};
use crate::frames::parse_number;

const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b' ', b'|'];
/// What follows the `#` of a failed formula, which is no comment.
const SPREADSHEET_ERRORS: [&str; 6] = ["DIV/0!", "N/A", "NAME?", "NUM!", "REF!", "VALUE!"];
/// The lines looked at to choose among the separators.
const SNIFFED_LINES: usize = 200;

struct Row {
    line: usize,
    is_comment: bool,
    cells: Vec<String>,
}

impl Row {
    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| number(cell).is_some()).count()
    }

    fn names_an_axis(&self) -> bool {
        self.cells.len() > 1 && self.cells.iter().any(|cell| matches!(Column::named(cell), Column::Level(_)))
    }

    fn is_data(&self) -> bool {
        !self.is_comment && self.numbers() >= 2 && !self.names_an_axis()
    }
}

pub fn parse(lines: &[&str]) -> Result<Vec<Curve>, String> {
    let rows = split(lines, separator(lines));
    let first = rows.iter().position(Row::is_data).ok_or(
        "it is no run file or AFF3CT trace, nor a table: no row has two numbers, such as an SNR and an error rate",
    )?;
    // NumPy and gnuplot put the header in a comment. Titles stand above it, and units may stand below.
    let above = || rows[..first].iter().enumerate().rev();
    let fits = |row: &Row| !row.is_comment && row.numbers() == 0 && row.cells.len() >= rows[first].cells.len();
    let header = above().find(|(_, row)| row.names_an_axis()).or_else(|| above().find(|(_, row)| fits(row)));
    let names = header.map_or(&[][..], |(_, row)| &row.cells);
    let start = header.map_or(first, |(place, _)| place + 1);
    let body = rows.iter().enumerate().skip(start).filter(|&(place, row)| {
        let is_units = place < first && row.numbers() == 0;
        !(row.is_comment || is_units || row.cells == names)
    });
    let body: Vec<&Row> = body.map(|(_, row)| row).collect();

    let table = Table::new(names, &body)?;
    let mut curves = Vec::new();
    for row in body {
        if lines[row.line - 1].matches('"').count() % 2 == 1 {
            return Err(format!("line {}: a quotation mark is not closed; a cell must stay on one line", row.line));
        }
        if ["total", "sum", "mean", "average"].contains(&row.cells[0].to_lowercase().as_str()) {
            return Err(format!("line {}: a row of totals is no point of a curve; remove it", row.line));
        }
        table.read(row, &mut curves).map_err(|cause| format!("line {}: {cause}", row.line))?;
    }
    Ok(curves)
}

/// The separator that gives the most rows of numbers and, among those, the fewest cells that are none.
fn separator(lines: &[&str]) -> u8 {
    let badness = |&separator: &u8| {
        let rows = split(&lines[..lines.len().min(SNIFFED_LINES)], separator);
        let data: Vec<&Row> = rows.iter().filter(|row| row.is_data()).collect();
        let words = |row: &&Row| row.cells.iter().filter(|cell| !cell.is_empty()).count() - row.numbers();
        (usize::MAX - data.len(), data.iter().map(words).sum::<usize>())
    };
    SEPARATORS.into_iter().min_by_key(badness).unwrap_or(b',')
}

/// The rows that are not blank, without the empty cells at their ends.
fn split(lines: &[&str], separator: u8) -> Vec<Row> {
    let mut parser = csv_core::ReaderBuilder::new().delimiter(separator).build();
    let rows = lines.iter().enumerate().map(|(index, line)| {
        let is_error_cell = |text: &&str| SPREADSHEET_ERRORS.iter().any(|error| text.starts_with(error));
        let text = line.trim_start().strip_prefix(['#', '%']).filter(|text| !is_error_cell(text));
        let is_comment = text.is_some();
        let text = text.unwrap_or(line);
        let mut cells =
            if separator == b' ' { cells(&mut parser, &text.replace('\t', " ")) } else { cells(&mut parser, text) };
        if separator == b' ' {
            cells.retain(|cell| !cell.is_empty());
        }
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        Row { line: index + 1, is_comment, cells }
    });
    rows.filter(|row| !row.cells.is_empty()).collect()
}

fn cells(parser: &mut csv_core::Reader, line: &str) -> Vec<String> {
    use csv_core::ReadFieldResult::{End, Field};
    parser.reset();
    let (mut input, mut cell, mut filled) = (line.as_bytes(), vec![0; line.len() + 1], 0);
    let mut cells = Vec::new();
    loop {
        let (result, read, written) = parser.read_field(input, &mut cell[filled..]);
        (input, filled) = (&input[read..], filled + written);
        match result {
            Field { .. } => {
                let text = String::from_utf8_lossy(&cell[..std::mem::take(&mut filled)]);
                // The parser leaves the quotes on a cell that starts with a space.
                let text = text.trim();
                let unquoted = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
                cells.push(unquoted.unwrap_or(text).into());
            }
            End => return cells,
            _ => {}
        }
    }
}

fn number(cell: &str) -> Option<f64> {
    let value = match cell.strip_suffix('%') {
        Some(percent) => parse_number(percent.trim_end())? / 100.0,
        None => parse_number(cell.strip_suffix("dB").unwrap_or(cell).trim_end())?,
    };
    value.is_finite().then_some(value)
}

fn is_missing(cell: &str) -> bool {
    ["", "-", "–", "—", "nan", "na", "n/a", "#n/a", "null", "none"].contains(&cell.to_lowercase().as_str())
}

struct Table<'a> {
    names: &'a [String],
    columns: Vec<Column>,
    /// The SNR column, if no name says which SNR it is.
    unnamed_axis: Option<usize>,
    /// The decimal mark of the SNRs and rates, which tells how to read a count such as `30,000`.
    mark: Option<char>,
}

impl<'a> Table<'a> {
    fn new(names: &'a [String], body: &[&Row]) -> Result<Self, String> {
        let mut columns: Vec<Column> = names.iter().map(|name| Column::named(name)).collect();
        let is_filled = |column: &usize| body.iter().any(|row| row.cells.get(*column).is_some_and(|c| !c.is_empty()));
        if names.is_empty() {
            columns = vec![Column::Unknown; body[0].cells.len()];
            if body[0].cells.iter().filter(|cell| !cell.is_empty()).count() != 2 {
                return Err(format!(
                    "line {}: a table of more than two columns needs a header row, such as `ebn0,bler,ber`",
                    body[0].line
                ));
            }
        }
        let has = |wanted: fn(&Column) -> bool| columns.iter().any(wanted);
        let mut unknown = (0..columns.len()).filter(|&column| columns[column] == Column::Unknown).filter(is_filled);
        let unnamed_axis = if has(|column| matches!(column, Column::Level(_))) {
            None
        } else {
            Some(unknown.next().ok_or("no column is named SNR, Eb/N0 or Es/N0")?)
        };
        let has_rates =
            has(|column| matches!(column, Column::Values(Quantity::Bler | Quantity::Ber, _) | Column::Value));
        if has(|column| *column == Column::Errors) && has(|column| *column == Column::Frames) && !has_rates {
            // The counts fill this column in.
            columns.push(Column::Values(Quantity::Bler, String::new()));
        } else if !has_rates {
            // Curves side by side, each under its name. A column without a name is pandas' row number.
            let curves: Vec<usize> =
                unknown.filter(|&column| names.get(column).is_none_or(|n| !n.is_empty())).collect();
            for column in curves {
                columns[column] = Column::Values(Quantity::Bler, names.get(column).cloned().unwrap_or_default());
            }
        }
        let is_single = |column: &Column| !matches!(column, Column::Unknown | Column::Label);
        if columns.iter().filter(|column| is_single(column)).count() > MAX_CURVES {
            return Err(format!("it has more than the limit of {MAX_CURVES} curves"));
        }
        if let Some(again) = (0..columns.len()).find(|&i| is_single(&columns[i]) && columns[..i].contains(&columns[i]))
        {
            return Err(format!("column {} holds the same as an earlier one, going by its name; rename it", again + 1));
        }

        let is_plain = |column: usize| match columns.get(column) {
            Some(Column::Level(_) | Column::Values(Quantity::Bler | Quantity::Ber, _)) => true,
            _ => Some(column) == unnamed_axis,
        };
        let plain = body.iter().flat_map(|row| row.cells.iter().enumerate()).filter(|&(column, _)| is_plain(column));
        let mark = plain.flat_map(|(_, cell)| cell.chars()).find(|c| matches!(c, '.' | ','));
        Ok(Self { names, columns, unnamed_axis, mark })
    }

    fn place(&self, wanted: &Column) -> Option<usize> {
        self.columns.iter().position(|column| column == wanted)
    }

    fn text<'r>(&self, row: &'r Row, wanted: &Column) -> Option<&'r str> {
        row.cells.get(self.place(wanted)?).map(String::as_str)
    }

    /// The number in a cell. One that may reach thousands may have its digits grouped.
    fn value(&self, row: &Row, column: Option<usize>, may_be_grouped: bool) -> Result<Option<f64>, String> {
        let Some((column, cell)) = column.and_then(|i| Some((i, row.cells.get(i).filter(|cell| !is_missing(cell))?)))
        else {
            return Ok(None);
        };
        let shown: String = cell.chars().take(40).collect();
        let is_grouping = |c: char| ".,'’ \u{a0}\u{202f}".contains(c) && Some(c) != self.mark;
        let whole = cell.split(|c| Some(c) == self.mark).next().unwrap_or_default();
        let groups: Vec<usize> = whole.split(is_grouping).map(str::len).collect();
        let is_grouped = may_be_grouped
            && matches!(&groups[..], [1..=3, rest @ ..] if !rest.is_empty() && rest.iter().all(|&digits| digits == 3));
        if is_grouped && self.mark.is_none() && number(cell).is_some() {
            return Err(format!("`{shown}` may be a fraction or thousands; write it without the separator"));
        }
        let value =
            if is_grouped && !cell.starts_with('0') { number(&cell.replace(is_grouping, "")) } else { number(cell) };
        let value = value.ok_or_else(|| format!("`{shown}` in column {} is not a finite number", column + 1))?;
        let is_percent = self
            .names
            .get(column)
            .is_some_and(|name| name.contains("(%)") || name.contains("[%]") || name.ends_with('%'));
        Ok(Some(if is_percent && !cell.ends_with('%') { value / 100.0 } else { value }))
    }

    fn levels(&self, row: &Row) -> Result<[Option<f64>; 3], String> {
        let mut levels = [self.value(row, self.unnamed_axis, false)?; 3];
        for (place, column) in self.columns.iter().enumerate() {
            if let Column::Level(axis) = column {
                levels[*axis as usize] = self.value(row, Some(place), false)?;
            }
        }
        match levels.iter().flatten().map(|level| level.abs()).reduce(f64::max) {
            None => Err("the row has no SNR".into()),
            Some(level) if level > 1000.0 => Err(format!("an SNR of {level} dB is out of range")),
            Some(_) => Ok(levels),
        }
    }

    fn read(&self, row: &Row, curves: &mut Vec<Curve>) -> Result<(), String> {
        if row.cells.len() > self.columns.len() {
            return Err(format!(
                "the row has {} cells, but the table has {} columns",
                row.cells.len(),
                self.columns.len()
            ));
        }
        let levels = self.levels(row)?;
        let labels = self.columns.iter().zip(&row.cells).filter(|(column, _)| **column == Column::Label);
        // Undoes the apostrophe that keeps a spreadsheet from running a label.
        let disarmed =
            |cell: &'_ str| cell.starts_with('\'') && cell[1..].trim_start().starts_with(['=', '+', '-', '@']);
        let labels: Vec<&str> = labels.map(|(_, cell)| &cell[usize::from(disarmed(cell))..]).collect();

        for (place, column) in self.columns.iter().enumerate() {
            let (quantity, name) = match column {
                Column::Values(quantity, name) => (*quantity, name.as_str()),
                Column::Value => match Column::named(self.text(row, &Column::QuantityName).unwrap_or("bler")) {
                    Column::Values(quantity, _) => (quantity, ""),
                    _ => continue,
                },
                _ => continue,
            };
            let Some(sample) = self.sample(row, place, quantity, name.is_empty(), levels)? else { continue };
            let parts: Vec<&str> = labels.iter().copied().chain([name]).filter(|part| !part.is_empty()).collect();
            let name = parts.join(" ");
            match curves.iter().position(|curve| curve.name == name) {
                Some(known) => curves[known].samples.push(sample),
                None if curves.len() == MAX_CURVES => {
                    return Err(format!("more than the limit of {MAX_CURVES} curves"));
                }
                None => {
                    let has_unnamed_axis = self.unnamed_axis.is_some();
                    curves.push(Curve { name, has_unnamed_axis, samples: vec![sample], ..Curve::default() });
                }
            }
        }
        Ok(())
    }

    /// `owns_counts` is false for curves side by side, since the row's counts and interval could be any one's.
    fn sample(
        &self,
        row: &Row,
        place: usize,
        quantity: Quantity,
        owns_counts: bool,
        levels: [Option<f64>; 3],
    ) -> Result<Option<Sample>, String> {
        let mut value = self.value(row, Some(place), quantity == Quantity::Work)?;
        if quantity == Quantity::Work {
            return Ok(value.map(|value| Sample { levels, quantity, value, interval: None }));
        }
        let mut interval = None;
        if owns_counts {
            let cell = |column, may_be_grouped| self.value(row, self.place(&column), may_be_grouped);
            interval = cell(Column::Low, false)?.zip(cell(Column::High, false)?);
            let mut is_bound = self.text(row, &Column::IsUpperBound).is_some_and(|t| t.eq_ignore_ascii_case("true"));
            let frames = cell(Column::Frames, true)?;
            let errors = cell(Column::Errors, true)?.or(value.filter(|&rate| rate == 0.0));
            if let Some((errors, frames)) = errors.zip(frames).filter(|_| quantity == Quantity::Bler || is_bound) {
                let (rate, counted) = counted_rate(errors, frames)?;
                // A column of "errors" may count bits, so it gives an interval only if it agrees with the rate.
                if value.is_none_or(|value| (counted.0..=counted.1 * 1.1).contains(&value)) {
                    (value, interval) = (value.or(Some(rate)), interval.or(Some(counted)));
                    is_bound |= errors == 0.0;
                }
            }
            if is_bound || (value.is_none() && interval.is_some()) {
                value = Some(0.0);
            } else if quantity == Quantity::Ber && self.columns[place] != Column::Value {
                interval = None;
            }
        }
        let rates = value.into_iter().chain(interval.into_iter().flat_map(|(low, high)| [low, high]));
        if let Some(rate) = rates.into_iter().find(|rate| !(0.0..=1.0).contains(rate)) {
            return Err(format!("{rate} is no error rate: those lie between 0 and 1"));
        }
        Ok(value.map(|value| Sample { levels, quantity, value, interval }))
    }
}
