//! Reads a stored table by the names of its columns, also after a spreadsheet has saved it.
//!
//! No cell of ours holds a line break, so each line is parsed alone, and damage stays in its line.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use csv_core::{ReadRecordResult, ReaderBuilder};

/// No row is nearly this long. It keeps a file without line breaks out of memory.
const LONGEST_LINE: usize = 1 << 16;
const MAX_COLUMNS: usize = 4096;

pub(crate) struct Lines {
    file: BufReader<File>,
    parser: csv_core::Reader,
    separator: u8,
    /// Of the last line: its number, its bytes, and its cells without quotes, with their ends.
    pub number: u64,
    line: Vec<u8>,
    cells: Vec<u8>,
    ends: Vec<usize>,
    pub headings: Vec<String>,
    /// Where each wanted column stands, and whether it may be missing.
    places: Vec<(Option<usize>, bool)>,
    /// If not, the columns are taken to be in their usual order.
    pub has_all_columns: bool,
}

impl Lines {
    /// Reads the header. `columns` are the wanted ones, each with whether it is optional. The cell of
    /// an optional one is empty where the file lacks it.
    pub fn open(path: &Path, columns: &[(&str, bool)]) -> io::Result<Self> {
        let mut file = BufReader::with_capacity(LONGEST_LINE, File::open(path)?);
        let header = file
            .fill_buf()?
            .split(|&byte| byte == b'\n')
            .next()
            .unwrap_or_default();
        let count = |separator: &u8| header.iter().filter(|&byte| byte == separator).count();
        let separator = [b'\t', b';', b',']
            .into_iter()
            .max_by_key(count)
            .unwrap_or(b',');
        let mut lines = Self {
            file,
            parser: ReaderBuilder::new().delimiter(separator).build(),
            separator,
            number: 0,
            line: Vec::new(),
            cells: vec![0; LONGEST_LINE + 1],
            ends: vec![0; MAX_COLUMNS],
            headings: Vec::new(),
            places: Vec::new(),
            has_all_columns: false,
        };
        let width = if lines.advance()? {
            lines.split().unwrap_or(0)
        } else {
            0
        };
        let heading = |place| lines.cell(place).unwrap_or_default().trim().to_owned();
        lines.headings = (0..width).map(heading).collect();
        let place = |name| lines.headings.iter().position(|heading| heading == name);
        let has_all_columns = columns
            .iter()
            .all(|&(name, is_optional)| is_optional || place(name).is_some());
        let find = |(usual, &(name, is_optional))| {
            (
                if has_all_columns {
                    place(name)
                } else {
                    Some(usual)
                },
                is_optional,
            )
        };
        lines.places = columns.iter().enumerate().map(find).collect();
        lines.has_all_columns = has_all_columns;
        Ok(lines)
    }

    /// Goes on to the next line that holds something. False at the end of the file.
    pub fn advance(&mut self) -> io::Result<bool> {
        loop {
            self.line.clear();
            self.number += 1;
            if (&mut self.file)
                .take(LONGEST_LINE as u64)
                .read_until(b'\n', &mut self.line)?
                == 0
            {
                return Ok(false);
            } else if self
                .line
                .iter()
                .any(|&byte| !byte.is_ascii_whitespace() && byte != self.separator)
            {
                self.line.push(b'\n');
                return Ok(true);
            }
        }
    }

    /// The number of cells. The parser drops a byte-order mark.
    fn split(&mut self) -> Option<usize> {
        self.parser.reset();
        let (result, _, _, width) =
            self.parser
                .read_record(&self.line, &mut self.cells, &mut self.ends);
        (result == ReadRecordResult::Record).then_some(width)
    }

    fn cell(&self, place: usize) -> Option<&str> {
        let start = place.checked_sub(1).map_or(0, |before| self.ends[before]);
        str::from_utf8(&self.cells[start..self.ends[place]]).ok()
    }

    /// The wanted cells of the line, if it has them all.
    pub fn wanted(&mut self) -> Option<Vec<&str>> {
        let width = self.split()?;
        if self.separator != b',' {
            self.use_decimal_points(width);
        }
        let cell = |&(place, is_optional): &(Option<usize>, bool)| match place
            .filter(|&place| place < width)
        {
            // R writes `NA` for an empty cell.
            Some(place) => self
                .cell(place)
                .map(|cell| if cell == "NA" { "" } else { cell }),
            None => is_optional.then_some(""),
        };
        self.places.iter().map(cell).collect()
    }

    fn use_decimal_points(&mut self, width: usize) {
        let mut start = 0;
        for &end in &self.ends[..width] {
            let cell = &mut self.cells[std::mem::replace(&mut start, end)..end];
            if cell.iter().all(|byte| b"0123456789,+-eE".contains(byte)) {
                cell.iter_mut()
                    .filter(|byte| **byte == b',')
                    .for_each(|comma| *comma = b'.');
            }
        }
    }
}
