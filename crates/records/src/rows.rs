//! The three tables of trials: `runs.csv`, `traces.csv` and `snapshots.csv`.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::cells::MeasuredRow;
use crate::error::{At, Error};
use crate::index::Index;
use crate::lines::Lines;
use crate::names::{RUNS, TABLES, TRACES};
use crate::outcome::{Mark, Outcome, Snapshot};
use crate::outline::Outline;
use crate::point::PointRow;

/// So many of the lines that cannot be used are named.
const NAMED_FAULTS: usize = 5;

/// The columns of one experiment's tables.
struct Layout<'a> {
    /// The columns that describe a point.
    of_points: Vec<&'a str>,
    /// The further measures, and after them the averages, which a trace lacks.
    further: Vec<&'a str>,
    measures: usize,
}

impl<'a> Layout<'a> {
    fn new(outline: &'a Outline) -> Self {
        Self {
            of_points: outline.columns(),
            further: outline.further_columns().collect(),
            measures: outline.measures.len(),
        }
    }

    /// The headings of `file`, each with whether an older format may lack it.
    fn headings(&self, file: &str) -> Vec<(&'a str, bool)> {
        fn around<'a, T: MeasuredRow>(
            before: &[&'a str],
            after: &[&'a str],
        ) -> Vec<(&'a str, bool)> {
            let own = T::COLUMNS
                .iter()
                .map(|column| (column.name, column.is_optional));
            let after = after.iter().map(|&name| (name, true));
            before
                .iter()
                .map(|&name| (name, false))
                .chain(own)
                .chain(after)
                .collect()
        }
        match file {
            RUNS => around::<Outcome>(&self.of_points, &self.further),
            TRACES => around::<Mark>(&["point", "trial"], &self.further[..self.measures]),
            _ => ["point", "trial", "round", "node", "load"]
                .map(|name| (name, false))
                .into(),
        }
    }

    /// The rows that a trial has in `file`. `cells` is the text of its point.
    fn lines(&self, file: &str, point: &str, cells: &str, outcome: &Outcome) -> String {
        let trial = outcome.trial;
        let traces = outcome.trace.iter();
        let mark =
            |mark: &Mark| format!("{point},{trial},{}\n", mark.cells(self.measures).join(","));
        let snapshot = |Snapshot { round, loads }: &Snapshot| -> String {
            loads
                .iter()
                .enumerate()
                .map(|(node, load)| format!("{point},{trial},{round},{node},{load:?}\n"))
                .collect()
        };
        match file {
            RUNS => format!("{cells},{}\n", outcome.cells(self.further.len()).join(",")),
            TRACES => traces.flat_map(|trace| &trace.marks).map(mark).collect(),
            _ => traces
                .flat_map(|trace| &trace.snapshots)
                .map(snapshot)
                .collect(),
        }
    }
}

/// Whether `folder` has a `runs.csv` with our columns.
pub(crate) fn has_runs(folder: &Path) -> bool {
    let path = folder.join(RUNS);
    path.is_file()
        && Lines::open(&path, &Layout::new(&Outline::default()).headings(RUNS))
            .is_ok_and(|lines| lines.has_all_columns)
}

fn point_headings(folder: &Path) -> Vec<String> {
    let path = folder.join(RUNS);
    let lines = path
        .is_file()
        .then(|| Lines::open(&path, &[]).ok())
        .flatten();
    let headings = lines.map(|lines| lines.headings).unwrap_or_default();
    headings
        .into_iter()
        .take_while(|heading| heading != "trial")
        .collect()
}

/// Rows of another stream never match, even if the manifest is lost.
fn point_hasher(stream_version: u64) -> Sha256 {
    Sha256::new_with_prefix(format!("stream {stream_version}\n"))
}

fn finish(hasher: Sha256) -> String {
    hex::encode(&hasher.finalize()[..16])
}

/// Empty cells at the end of a line do not count, so a trial of format 1 keeps its checksum.
fn hash_lines(hasher: &mut Sha256, text: &str) {
    for line in text.lines() {
        hasher.update(line.trim_end_matches(','));
        hasher.update("\n");
    }
}

/// Writes the tables that have rows, and returns the checksum of each point.
pub(crate) fn write(
    folder: &Path,
    stream_version: u64,
    outline: &Outline,
    points: &[(PointRow, Vec<Outcome>)],
) -> Result<BTreeMap<String, String>, Error> {
    let layout = Layout::new(outline);
    let mut hashers = vec![point_hasher(stream_version); points.len()];
    let traced = points
        .iter()
        .flat_map(|(_, outcomes)| outcomes)
        .any(|outcome| outcome.trace.is_some());
    for file in TABLES.into_iter().filter(|&file| traced || file == RUNS) {
        let mut write = || -> io::Result<()> {
            let mut out = BufWriter::with_capacity(1 << 16, File::create(folder.join(file))?);
            let headings = layout.headings(file).into_iter().map(|heading| heading.0);
            writeln!(out, "{}", Vec::from_iter(headings).join(","))?;
            for ((point, outcomes), hasher) in points.iter().zip(&mut hashers) {
                let cells = point.to_csv(&layout.of_points);
                for text in outcomes
                    .iter()
                    .map(|outcome| layout.lines(file, &point.point, &cells, outcome))
                {
                    hash_lines(hasher, &text);
                    out.write_all(text.as_bytes())?;
                }
            }
            out.into_inner()?.sync_data()
        };
        write().at("write", &folder.join(file))?;
    }
    Ok(points
        .iter()
        .zip(hashers)
        .map(|((point, _), hasher)| (point.point.clone(), finish(hasher)))
        .collect())
}

/// The checksum of a point's rows as they are written, however the files spell them now.
fn checksum(
    stream_version: u64,
    layout: &Layout,
    (point, outcomes): &(PointRow, Vec<Outcome>),
) -> String {
    let mut hasher = point_hasher(stream_version);
    let cells = point.to_csv(&layout.of_points);
    for file in TABLES {
        outcomes.iter().for_each(|outcome| {
            hash_lines(
                &mut hasher,
                &layout.lines(file, &point.point, &cells, outcome),
            )
        });
    }
    finish(hasher)
}

/// The tables as they stand, trusted or not.
#[derive(Default)]
pub(crate) struct Rows {
    pub points: Vec<(PointRow, Vec<Outcome>)>,
    /// For each of `points`.
    pub checksums: Vec<String>,
    /// The first few lines that could not be used.
    pub faults: Vec<String>,
    places: HashMap<String, usize>,
    /// For each of `points`: the cells of its first row, which spare parsing the later ones.
    first_cells: Vec<Vec<String>>,
}

impl Rows {
    /// Without an index to name the columns of a point, they are those before `trial`.
    pub fn read(folder: &Path, stream_version: u64, index: Option<&Index>) -> Result<Self, Error> {
        let headings = if index.is_none() {
            point_headings(folder)
        } else {
            Vec::new()
        };
        let unknown = Outline::default();
        let mut layout = Layout::new(index.map_or(&unknown, |index| &index.outline));
        let further = headings.iter().map(String::as_str);
        layout
            .of_points
            .extend(further.filter(|name| !PointRow::COLUMNS.contains(name)));
        let mut rows = Self::default();
        for file in TABLES
            .into_iter()
            .filter(|file| folder.join(file).is_file())
        {
            let path = folder.join(file);
            let mut lines = Lines::open(&path, &layout.headings(file)).at("read", &path)?;
            if !lines.has_all_columns {
                rows.faults
                    .push(format!("{file} lacks some of its columns"));
            }
            while lines.advance().at("read", &path)? {
                let number = lines.number;
                let add = |cells: Vec<&str>| {
                    if file == RUNS {
                        rows.add_run(&layout.of_points, &cells)
                    } else {
                        rows.add_detail(file, &cells)
                    }
                };
                if lines.wanted().and_then(add).is_none() && rows.faults.len() < NAMED_FAULTS {
                    rows.faults.push(format!(
                        "{file}, line {number} is damaged, or does not fit the rows before it"
                    ));
                }
            }
            if file == RUNS {
                rows.sort_trials();
            }
        }
        rows.checksums = rows
            .points
            .iter()
            .map(|point| checksum(stream_version, &layout, point))
            .collect();
        Ok(rows)
    }

    /// `None` if the row is unusable.
    fn add_run(&mut self, columns: &[&str], cells: &[&str]) -> Option<()> {
        let (of_point, of_trial) = cells.split_at(columns.len());
        let id = of_point[0];
        let outcome = Outcome::from_cells(of_trial)?;
        if !self.places.contains_key(id) {
            self.points
                .push((PointRow::from_cells(columns, of_point)?, Vec::new()));
            self.places.insert(id.to_owned(), self.first_cells.len());
            self.first_cells
                .push(of_point.iter().map(|&cell| cell.to_owned()).collect());
        }
        let place = self.places[id];
        let (point, outcomes) = &mut self.points[place];
        (self.first_cells[place] == of_point || PointRow::from_cells(columns, of_point)? == *point)
            .then(|| outcomes.push(outcome))
    }

    /// A spreadsheet may have sorted the rows by any column.
    fn sort_trials(&mut self) {
        for (point, outcomes) in &mut self.points {
            outcomes.sort_by_key(|outcome| outcome.trial);
            let twice = outcomes
                .windows(2)
                .find(|pair| pair[0].trial == pair[1].trial);
            let id = point.point.escape_debug();
            self.faults.extend(
                twice.map(|pair| format!("{RUNS} has point {id}, trial {} twice", pair[0].trial)),
            );
            outcomes.dedup_by_key(|outcome| outcome.trial);
        }
    }

    fn add_detail(&mut self, file: &str, cells: &[&str]) -> Option<()> {
        let mut cells = cells.iter();
        let place = *self.places.get(*cells.next()?)?;
        let trial: u64 = cells.next()?.parse().ok()?;
        let outcomes = &mut self.points[place].1;
        let at = outcomes
            .binary_search_by_key(&trial, |outcome| outcome.trial)
            .ok()?;
        let trace = outcomes[at].trace.get_or_insert_default();
        if file == TRACES {
            trace.marks.push(Mark::from_cells(cells.as_slice())?);
        } else {
            let round: u64 = cells.next()?.parse().ok()?;
            let node: usize = cells.next()?.parse().ok()?;
            let load: f64 = cells.next()?.parse().ok()?;
            if node == 0 {
                trace.snapshots.push(Snapshot {
                    round,
                    loads: Vec::new(),
                });
            }
            trace
                .snapshots
                .last_mut()
                .filter(|last| (last.round, last.loads.len()) == (round, node))?
                .loads
                .push(load);
        }
        Some(())
    }
}
