//! Tables as spreadsheets save them: with any usual separator, and with titles or notes above the header.

use super::Table;
use crate::base::error::{Error, Result};
use crate::base::text::plain_line_endings;

/// The space comes last, since it is the likeliest to part a title into words that pass for a header.
const SEPARATORS: [u8; 5] = *b",;\t| ";
const MOST_TITLE_LINES: usize = 100;

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

fn cells(record: &csv::StringRecord, separator: u8) -> impl Iterator<Item = &str> {
    // Columns that are lined up with spaces have runs of them.
    let cells = record.iter().filter(move |cell| separator != b' ' || !cell.is_empty());
    // The reader keeps the quotes of a cell that has a space before it.
    cells
        .map(|cell| cell.trim())
        .map(|cell| cell.strip_prefix('"').map_or(cell, |rest| rest.trim_end_matches('"')))
}

fn names(line: &str, separator: u8) -> Vec<String> {
    let record = reader(line, separator).into_records().flatten().next().unwrap_or_default();
    cells(&record, separator).map(String::from).collect()
}

pub fn parse(text: &str, is_header: &dyn Fn(&[String]) -> bool) -> Result<Table> {
    let text = plain_line_endings(text.trim_end_matches(['\u{1a}', '\0']));
    let lines = || text.split_inclusive('\n').take(MOST_TITLE_LINES).enumerate();
    let candidates = SEPARATORS.into_iter().flat_map(|separator| lines().map(move |line| (separator, line)));
    // A title may pass for a header too, but then has the real one under it.
    let is_last_header = |separator: u8, index: usize| {
        let mut below = text.lines().skip(index + 1).map(|line| names(line, separator));
        below.find(|cells| cells.iter().any(|cell| !cell.is_empty())).is_none_or(|cells| !is_header(&cells))
    };
    let mut headers = candidates.filter(|(separator, (_, line))| is_header(&names(line, *separator)));
    let found = headers.find(|(separator, (index, _))| is_last_header(*separator, *index));
    // With no header that fits, the first line is taken for one, so that the caller can show its names.
    let (separator, (index, line)) = found
        .or_else(|| {
            let line = lines().find(|(_, line)| !line.trim().is_empty())?;
            Some((SEPARATORS[..4].iter().copied().max_by_key(|&it| names(line.1, it).len())?, line))
        })
        .ok_or_else(|| Error::Invalid("the file is empty".into()))?;

    let mut table = Table::default();
    (table.header, table.is_comma_separated) = (names(line, separator), separator == b',');
    let body = &text[lines().take(index + 1).map(|(_, line)| line.len()).sum()..];
    let (mut reader, mut record) = (reader(body, separator), csv::StringRecord::new());
    while reader.read_record(&mut record).map_err(|error| Error::Invalid(error.to_string()))? {
        let (start, after) = record.position().map_or((0, 0), |at| (at.byte() as usize, at.line() as usize));
        let blank_lines = body.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        let number = index + 1 + after + blank_lines;
        // A quote that is never closed would swallow the rest of the file without a word.
        if record.iter().any(|cell| cell.contains('\n')) {
            let raw = &body.as_bytes()[start..reader.position().byte() as usize];
            // A stray one further down may close it, and the cell then holds whole rows.
            let is_row = |line: &str| {
                line.matches(char::from(separator)).count() + 1 == table.header.len()
                    && line.contains(|c: char| c.is_ascii_digit())
            };
            let has_rows = separator != b' '
                && table.header.len() > 2
                && record.iter().any(|cell| cell.lines().skip(1).any(is_row));
            if has_rows || raw.iter().filter(|&&byte| byte == b'"').count() % 2 == 1 {
                return Err(Error::Invalid(format!("line {number} opens a quote that is never closed")));
            }
        }
        if cells(&record, separator).any(|cell| !cell.is_empty()) && !record[0].starts_with("# ") {
            table.push(number, cells(&record, separator));
        }
    }
    Ok(table)
}
