//! The output of `nashlab audit`, summed up by lemma.

use std::path::Path;

use nashlab_statistics::judgement::Verdict;
use polars::prelude::{ChunkAgg, DataFrame};

use super::table::{Cell, Table};
use crate::frames::{Columns, floats, groups, texts};

/// The columns that are summed up, or `None` if the file is missing or is not an audit.
fn read(audit: &Path) -> Option<DataFrame> {
    let mut reader = csv::Reader::from_path(audit).ok()?;
    let names = reader.headers().ok()?.clone();
    let place = |name: &str| names.iter().position(|other| other == name);
    let records: Vec<_> = reader.records().collect::<Result<_, _>>().ok()?;
    let lemma = place("lemma")?;
    let mut columns = Columns::of(&records).text("lemma", |record| &record[lemma]);
    for name in ["states", "violations", "min_slack"] {
        let place = place(name)?;
        let is_readable = |cell: &str| cell.is_empty() || cell.parse::<f64>().is_ok();
        if !records.iter().all(|record| is_readable(&record[place])) {
            return None;
        }
        columns = columns.float(name, |record| record[place].parse().ok());
    }
    Some(columns.frame())
}

/// `None` if there is no such file.
pub(crate) fn table(audit: &Path) -> Option<Table> {
    let frame = read(audit)?;
    let row = |rows: &DataFrame| {
        let violations = floats(rows, "violations").sum()? as u64;
        Some(vec![
            Cell::Verdict(if violations > 0 {
                Verdict::Violated
            } else {
                Verdict::Holds
            }),
            Cell::Text(texts(rows, "lemma").pop()?),
            Cell::Count(floats(rows, "states").sum()? as u64),
            Cell::Count(violations),
            Cell::Number(floats(rows, "min_slack").min()?),
        ])
    };
    let rows = groups(&frame, "lemma")
        .iter()
        .map(row)
        .collect::<Option<_>>()?;
    Some(Table::new(
        &[
            "verdict",
            "lemma",
            "states",
            "violations",
            "smallest relative slack",
        ],
        rows,
    ))
}
