//! Tables of numbers under a header, in any column order and with any usual separator.

use super::number::{Marks, split_unit};
use super::{TextError, likely, simplified, tidy};

const SEPARATORS: [u8; 5] = *b",;\t| ";
/// A title may take this many lines before the header.
const LONGEST_PREAMBLE: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Seconds,
    Degrees,
    Metres,
}

impl Quantity {
    /// What to multiply by, for a unit in a header or after a number.
    fn scale(self, unit: &str) -> Option<f64> {
        match (self, unit) {
            (_, "")
            | (Self::Seconds, "s" | "sec" | "secs" | "seconds" | "mss" | "mmss" | "hmmss" | "hhmmss") => {
                Some(1.0)
            }
            (Self::Degrees, "°" | "º" | "deg" | "degree" | "degrees") => Some(1.0),
            (Self::Metres, "m" | "metre" | "metres" | "meter" | "meters") => Some(1.0),
            (Self::Seconds, "ms") | (Self::Metres, "mm") => Some(1e-3),
            (Self::Seconds, "min" | "minutes") => Some(60.0),
            (Self::Degrees, "rad" | "radians") => Some(1f64.to_degrees()),
            (Self::Metres, "cm") => Some(0.01),
            (Self::Metres, "km") => Some(1e3),
            (Self::Metres, "ft" | "feet") => Some(0.3048),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// The first is its proper name.
    pub names: &'static [&'static str],
    pub quantity: Quantity,
    pub is_required: bool,
}

pub struct Row<const N: usize> {
    pub line: usize,
    /// In the order of the columns that were asked for; `None` where a cell or a column is missing.
    pub values: [Option<f64>; N],
}

struct Record {
    line: usize,
    cells: Vec<String>,
}

/// The rows that have anything in them, from line `first` on.
fn records(text: &str, first: usize, separator: u8) -> impl Iterator<Item = Record> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true).buffer_capacity(256);
    // One line at a time, so that a stray quote in a title cannot swallow the table.
    let record = move |(line, text): (usize, &str)| {
        let mut cells: Vec<String> = match text.contains('"') {
            true => builder
                .from_reader(text.trim_start_matches(' ').as_bytes())
                .into_records()
                .next()?
                .ok()?
                .iter()
                .map(String::from)
                .collect(),
            false => text.split(char::from(separator)).map(String::from).collect(),
        };
        cells.iter_mut().for_each(|cell| *cell = cell.trim().into());
        cells.retain(|cell| separator != b' ' || !cell.is_empty());
        cells.iter().any(|cell| !cell.is_empty()).then_some(Record { line, cells })
    };
    (1..).zip(text.lines()).skip(first - 1).filter_map(record)
}

/// A spreadsheet's `#N/A`, `#VALUE!` or `####` is a missing number, not a comment.
fn is_comment(cell: &str) -> bool {
    let is_error = !cell.contains(' ')
        && (cell.ends_with(['!', '?']) || cell.starts_with("#N") || cell.starts_with("###"));
    cell.starts_with('#') && !is_error
}

/// The unit after the column's name, if the cell names this column.
fn unit_after_name(cell: &str, column: &Column) -> Option<String> {
    let (name, bracketed) = cell.split_once(['(', '[']).unwrap_or((cell, ""));
    let name = simplified(name);
    column.names.iter().find_map(|known| {
        let rest = name.strip_prefix(known)?;
        let is_unit = rest.is_empty()
            || (name.len() < cell.trim().len() || known.len() > 2) && column.quantity.scale(rest).is_some();
        is_unit.then(|| format!("{rest}{}", simplified(bracketed)))
    })
}

fn find_header(text: &str, columns: &[Column]) -> Result<(Record, u8), TextError> {
    let named = |record: &Record| {
        columns
            .iter()
            .filter(|column| record.cells.iter().any(|cell| unit_after_name(cell, column).is_some()))
            .count()
    };
    let candidates = SEPARATORS.into_iter().flat_map(|separator| {
        records(text, 1, separator).take(LONGEST_PREAMBLE).map(move |record| (record, separator))
    });
    // A title may mention the columns too, but not with the separator of a table and nothing else.
    let best = candidates.min_by_key(|(record, separator)| {
        (usize::MAX - named(record), *separator == b' ', record.cells.len())
    });
    let names: Vec<&str> = columns.iter().map(|column| column.names[0]).collect();
    match best {
        None => Err(TextError::new("the file is empty")),
        Some((record, separator)) if named(&record) > 0 => Ok((record, separator)),
        Some(_) => Err(TextError::at(
            1,
            format!("there is no header; the first row must name the columns, as in {}", names.join(",")),
        )),
    }
}

/// The cell that holds a column, and the scale of its unit.
fn locate(header: &Record, column: &Column, all: &[Column]) -> Result<Option<(usize, f64)>, TextError> {
    let (name, refuse) = (column.names[0], |cause: String| Err(TextError::at(header.line, cause)));
    let mut found = header
        .cells
        .iter()
        .enumerate()
        .filter_map(|(index, cell)| Some((index, unit_after_name(cell, column)?)));
    let mut unknown =
        header.cells.iter().filter(|cell| all.iter().all(|other| unit_after_name(cell, other).is_none()));
    match (found.next(), found.next()) {
        (Some(_), Some(_)) => refuse(format!("there are two columns for {name}")),
        (Some((index, unit)), None) => match column.quantity.scale(&unit) {
            Some(scale) => Ok(Some((index, scale))),
            None => refuse(format!("\"{}\" has a unit that is not known", header.cells[index])),
        },
        _ => match unknown.find(|cell| {
            likely(cell, [name]).is_some() || (name.len() > 3 && simplified(cell).contains(name))
        }) {
            Some(slip) => refuse(format!("the column \"{slip}\" is not known; did you mean \"{name}\"?")),
            None if column.is_required => refuse(format!("the header has no column for {name}")),
            None => Ok(None),
        },
    }
}

fn value(cell: &str, column: &Column, header_scale: f64, marks: Marks) -> Result<f64, String> {
    let (digits, unit) = split_unit(cell);
    if column.quantity == Quantity::Seconds && digits.contains(':') && unit.is_empty() {
        return Marks::clock(&digits);
    }
    let number = marks.number(&digits)?;
    let scale = if unit.is_empty() { Some(header_scale) } else { column.quantity.scale(&unit) };
    Ok(number * scale.ok_or("has a unit that is not known")?)
}

pub fn read_table<const N: usize>(text: &str, columns: [Column; N]) -> Result<Vec<Row<N>>, TextError> {
    let text = tidy(text);
    let (header, separator) = find_header(&text, &columns)?;
    let places =
        columns.iter().map(|column| locate(&header, column, &columns)).collect::<Result<Vec<_>, _>>()?;
    let is_data = |record: &Record| !is_comment(&record.cells[0]) && record.cells != header.cells;
    let records: Vec<Record> = records(&text, header.line + 1, separator).filter(is_data).collect();
    let mut marks = Marks::default();
    for record in &records {
        places
            .iter()
            .flatten()
            .filter_map(|place| record.cells.get(place.0))
            .for_each(|cell| marks.learn(cell));
    }
    // Semicolons are what spreadsheets use when the comma is taken.
    marks.comma |= separator == b';'
        && !marks.point
        && records.iter().flat_map(|record| &record.cells).any(|cell| cell.contains(','));
    let named_cells = header.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    let row = |record: &Record| {
        let refuse = |cause: String| TextError::at(record.line, cause);
        if record.cells.iter().skip(named_cells).any(|cell| !cell.is_empty()) {
            let hint = if separator == b',' {
                "; with decimal commas, separate the columns by semicolons"
            } else {
                ""
            };
            return Err(refuse(format!("the row has more values than the header has columns{hint}")));
        }
        let mut values = [None; N];
        for ((slot, column), place) in values.iter_mut().zip(&columns).zip(&places) {
            let name = column.names[0];
            match place.and_then(|(index, scale)| {
                Some((record.cells.get(index).filter(|cell| !cell.is_empty())?, scale))
            }) {
                Some((cell, scale)) => {
                    *slot = Some(
                        value(cell, column, scale, marks)
                            .map_err(|cause| refuse(format!("the {name} \"{cell}\" {cause}")))?,
                    )
                }
                None if column.is_required => return Err(refuse(format!("the {name} is missing"))),
                None => {}
            }
        }
        Ok(Row { line: record.line, values })
    };
    if records.is_empty() {
        return Err(TextError::at(header.line, "there are no rows under the header"));
    }
    records.iter().map(row).collect()
}
