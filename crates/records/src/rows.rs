//! The three tables of trials: `runs.csv`, `traces.csv` and `snapshots.csv`.
//!
//! No cell holds a line break, so the tables are read line by line, and damage stays in its line.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::error::{At, Error};
use crate::names::{RUNS, SNAPSHOTS, TRACES};
use crate::outcome::{Mark, Outcome, Snapshot};
use crate::point::PointRow;

/// No row is nearly this long. It keeps a file without line breaks out of memory.
const LONGEST_LINE: u64 = 1 << 16;

fn header(file: &str) -> String {
    match file {
        RUNS => format!("{},{}\n", PointRow::COLUMNS, Outcome::COLUMNS),
        TRACES => "point,trial,round,psi0,psi1,max_load_difference,active_arcs,moves\n".to_owned(),
        _ => "point,trial,round,node,load\n".to_owned(),
    }
}

/// Whether `folder` has a `runs.csv` with our columns.
pub(crate) fn has_runs(folder: &Path) -> bool {
    let mut start = header(RUNS).into_bytes();
    let read = File::open(folder.join(RUNS)).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == header(RUNS).as_bytes()
}

/// Rows of another stream never match, even if the manifest is lost.
fn point_hasher(stream_version: u64) -> Sha256 {
    Sha256::new_with_prefix(format!("stream {stream_version}\n"))
}

fn finish(hasher: Sha256) -> String {
    hex::encode(&hasher.finalize()[..16])
}

/// The rows that a trial has in `file`. `columns` is the text of its point.
fn lines(file: &str, point: &str, columns: &str, outcome: &Outcome) -> String {
    let (trial, traces) = (outcome.trial, outcome.trace.iter());
    let mark = |Mark { round, psi0, psi1, max_load_difference, active_arcs, moves }: &Mark| {
        format!("{point},{trial},{round},{psi0:?},{psi1:?},{max_load_difference:?},{active_arcs},{moves}\n")
    };
    let snapshot = |Snapshot { round, loads }: &Snapshot| -> String {
        loads
            .iter()
            .enumerate()
            .map(|(node, load)| format!("{point},{trial},{round},{node},{load:?}\n"))
            .collect()
    };
    match file {
        RUNS => format!("{columns},{}\n", outcome.to_csv()),
        TRACES => traces.flat_map(|trace| &trace.marks).map(mark).collect(),
        _ => traces.flat_map(|trace| &trace.snapshots).map(snapshot).collect(),
    }
}

/// Writes the tables that have rows, and returns the checksum of each point.
pub(crate) fn write(
    folder: &Path,
    stream_version: u64,
    points: &[(PointRow, Vec<Outcome>)],
) -> Result<BTreeMap<String, String>, Error> {
    let mut hashers = vec![point_hasher(stream_version); points.len()];
    let traced = points.iter().flat_map(|(_, outcomes)| outcomes).any(|outcome| outcome.trace.is_some());
    for file in [RUNS, TRACES, SNAPSHOTS].into_iter().filter(|&file| traced || file == RUNS) {
        let mut write = || -> io::Result<()> {
            let mut out = BufWriter::with_capacity(1 << 16, File::create(folder.join(file))?);
            out.write_all(header(file).as_bytes())?;
            for ((point, outcomes), hasher) in points.iter().zip(&mut hashers) {
                let columns = point.to_csv();
                for text in outcomes.iter().map(|outcome| lines(file, &point.point, &columns, outcome)) {
                    hasher.update(&text);
                    out.write_all(text.as_bytes())?;
                }
            }
            out.into_inner()?.sync_data()
        };
        write().at("write", &folder.join(file))?;
    }
    Ok(points.iter().zip(hashers).map(|((point, _), hasher)| (point.point.clone(), finish(hasher))).collect())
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
    /// For each of `points`: the text of its columns.
    texts: Vec<String>,
}

impl Rows {
    pub fn read(folder: &Path, stream_version: u64) -> Result<Self, Error> {
        let (mut rows, mut hashers) = (Self::default(), Vec::new());
        for file in [RUNS, TRACES, SNAPSHOTS].into_iter().filter(|file| folder.join(file).is_file()) {
            let path = folder.join(file);
            let mut reader = BufReader::with_capacity(1 << 16, File::open(&path).at("read", &path)?);
            let mut bytes = Vec::new();
            for number in 1u64.. {
                bytes.clear();
                if (&mut reader).take(LONGEST_LINE).read_until(b'\n', &mut bytes).at("read", &path)? == 0 {
                    break;
                }
                if number == 1 && bytes == header(file).as_bytes() {
                    continue;
                }
                let line = str::from_utf8(&bytes).ok().and_then(|line| line.strip_suffix('\n'));
                match line.and_then(|line| {
                    if file == RUNS { rows.add_run(line) } else { rows.add_detail(file, line) }
                }) {
                    Some(place) => {
                        hashers.resize_with(rows.points.len(), || point_hasher(stream_version));
                        hashers[place].update(&bytes);
                    }
                    None if rows.faults.len() < 5 => rows.faults.push(describe_fault(file, number, line)),
                    None => {}
                }
            }
        }
        rows.checksums = hashers.into_iter().map(finish).collect();
        Ok(rows)
    }

    /// Returns the place of the row's point, or `None` if the row is unusable.
    fn add_run(&mut self, line: &str) -> Option<usize> {
        let (text, outcome) = Outcome::from_csv(line)?;
        let id = text.split(',').next()?;
        if !self.places.contains_key(id) {
            self.points.push((PointRow::from_csv(text)?, Vec::new()));
            self.places.insert(id.to_owned(), self.texts.len());
            self.texts.push(text.to_owned());
        }
        let place = self.places[id];
        let outcomes = &mut self.points[place].1;
        let in_order = outcomes.last().is_none_or(|last| last.trial < outcome.trial);
        (in_order && self.texts[place] == text).then(|| outcomes.push(outcome))?;
        Some(place)
    }

    fn add_detail(&mut self, file: &str, line: &str) -> Option<usize> {
        let mut cells = line.split(',');
        let place = *self.places.get(cells.next()?)?;
        let (trial, round): (u64, u64) = (cells.next()?.parse().ok()?, cells.next()?.parse().ok()?);
        let outcomes = &mut self.points[place].1;
        let at = outcomes.binary_search_by_key(&trial, |outcome| outcome.trial).ok()?;
        let trace = outcomes[at].trace.get_or_insert_default();
        if file == TRACES {
            trace.marks.push(Mark {
                round,
                psi0: cells.next()?.parse().ok()?,
                psi1: cells.next()?.parse().ok()?,
                max_load_difference: cells.next()?.parse().ok()?,
                active_arcs: cells.next()?.parse().ok()?,
                moves: cells.next()?.parse().ok()?,
            });
        } else {
            let (node, load): (usize, f64) = (cells.next()?.parse().ok()?, cells.next()?.parse().ok()?);
            if node == 0 {
                trace.snapshots.push(Snapshot { round, loads: Vec::new() });
            }
            trace
                .snapshots
                .last_mut()
                .filter(|last| (last.round, last.loads.len()) == (round, node))?
                .loads
                .push(load);
        }
        cells.next().is_none().then_some(place)
    }
}

fn describe_fault(file: &str, number: u64, line: Option<&str>) -> String {
    match line.filter(|_| file == RUNS).and_then(Outcome::from_csv) {
        Some((text, outcome)) => {
            let point = text.split(',').next().unwrap_or_default().escape_debug();
            format!(
                "{file}, line {number}: point {point}, trial {} does not fit the rows before it",
                outcome.trial
            )
        }
        None => format!("{file}, line {number} is damaged"),
    }
}
