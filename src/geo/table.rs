//! A table of text, from a spreadsheet's CSV or from GeoJSON points.

use std::path::Path;

use super::raster::MAX_FILE_BYTES;
use super::{Crs, geojson, spreadsheet};
use crate::base::error::{Error, Result};
use crate::base::source::read_bounded;
use crate::base::text::decode_verbatim;

const MAX_BYTES: usize = 1 << 30;

fn check_bytes(count: usize) -> Result<()> {
    if count > MAX_BYTES {
        return Err(Error::Limit("a list holds 1 GiB at most".into()));
    }
    Ok(())
}

/// The cells lie end to end in one string, so that a million rows take few allocations.
#[derive(Debug, Default)]
pub struct Table {
    pub header: Vec<String>,
    /// Set for GeoJSON, whose points are the first two columns.
    pub has_points: bool,
    /// The system of those points, if the file names it.
    pub crs: Option<Crs>,
    pub is_comma_separated: bool,
    text: String,
    cell_ends: Vec<u32>,
    /// For each row: where its cells end in `cell_ends`, and its line or feature in the file.
    rows: Vec<(u32, u32)>,
}

impl Table {
    /// A CSV file's header is the first line that `is_header` accepts, so titles may stand above it.
    pub fn read(path: &Path, is_header: &dyn Fn(&[String]) -> bool) -> Result<Self> {
        let bytes = read_bounded(path, MAX_FILE_BYTES)?;
        Self::parse(&bytes, is_header).map_err(|error| error.within(&path.display().to_string()))
    }

    pub fn parse(bytes: &[u8], is_header: &dyn Fn(&[String]) -> bool) -> Result<Self> {
        let other = match bytes {
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => "a workbook or an archive",
            [0, 0, 0x27, 0x0a, ..] => "a shapefile",
            _ if bytes.starts_with(b"SQLite format") => "a GeoPackage",
            _ => {
                check_bytes(bytes.len())?;
                let text = decode_verbatim(bytes);
                let is_json =
                    text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{1e}').starts_with('{');
                return if is_json { geojson::parse(&text) } else { spreadsheet::parse(&text, is_header) };
            }
        };
        Err(Error::Invalid(format!("this is {other}; save it as CSV or GeoJSON")))
    }

    pub(super) fn push<'a>(&mut self, number: usize, cells: impl Iterator<Item = &'a str>) {
        for cell in cells {
            self.text.push_str(cell.trim());
            self.cell_ends.push(self.text.len() as u32);
        }
        self.rows.push((self.cell_ends.len() as u32, number as u32));
    }

    /// Bounds what repeated points can make of a small file.
    pub(super) fn check_size(&self) -> Result<()> {
        check_bytes(self.text.len() + 4 * self.cell_ends.len())
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// Empty if the row is shorter.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let index = row.checked_sub(1).map_or(0, |above| self.rows[above].0 as usize) + column;
        if index >= self.rows[row].0 as usize {
            return "";
        }
        let start = index.checked_sub(1).map_or(0, |before| self.cell_ends[before]);
        &self.text[start as usize..self.cell_ends[index] as usize]
    }

    /// Whether the row has text beyond the header's last column, so that its cells may have shifted.
    pub fn overflows(&self, row: usize) -> bool {
        (self.header.len()..self.header.len() + 8).any(|column| !self.cell(row, column).is_empty())
    }

    /// How to find a row in the file.
    pub fn place_of(&self, row: usize) -> String {
        format!("{} {}", if self.has_points { "feature" } else { "line" }, self.rows[row].1)
    }
}
