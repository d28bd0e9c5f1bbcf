//! The output of `nashlab audit`, summed up by lemma.

use std::io::Cursor;
use std::path::Path;

use polars::prelude::{ChunkAgg, CsvReadOptions, DataFrame, DataType, SerReader};

use super::table::{Cell, Table};
use crate::frames::{groups, texts};
use nashlab_statistics::judgement::Verdict;

/// `None` if there is no such file.
pub(crate) fn table(audit: &Path) -> Option<Table> {
    let bytes = Cursor::new(std::fs::read(audit).ok()?);
    let as_text = CsvReadOptions::default().with_infer_schema_length(Some(0));
    let frame = as_text.into_reader_with_file_handle(bytes).finish().ok()?;
    frame.column("lemma").ok()?;
    let row = |rows: &DataFrame| {
        let numbers = |name| {
            rows.column(name)
                .ok()?
                .strict_cast(&DataType::Float64)
                .ok()?
                .f64()
                .ok()
                .cloned()
        };
        let violations = numbers("violations")?.sum()? as u64;
        Some(vec![
            Cell::Verdict(if violations > 0 {
                Verdict::Violated
            } else {
                Verdict::Holds
            }),
            Cell::Text(texts(rows, "lemma").pop()?),
            Cell::Count(numbers("states")?.sum()? as u64),
            Cell::Count(violations),
            Cell::Number(numbers("min_slack")?.min()?),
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
