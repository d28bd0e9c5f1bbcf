//! Data frames: how they are built, grouped, joined and written.
//!
//! Groups and joins keep the order of the rows, and each sum runs over one column on one thread,
//! so polars' threads decide nothing.
//!
//! Polars' own CSV support and joins are left out, since they would add a tenth to the build.

use std::collections::HashMap;

use nashlab_statistics::interval::Estimate;
use polars::prelude::{Column, DataFrame, DataType, Float64Chunked, IdxCa, StringChunked};

use crate::text::stored;

/// Builds a frame with a row for each of some items, column by column.
pub(crate) struct Columns<'a, T> {
    items: &'a [T],
    columns: Vec<Column>,
}

impl<'a, T> Columns<'a, T> {
    pub fn of(items: &'a [T]) -> Self {
        Self {
            items,
            columns: Vec::new(),
        }
    }

    /// An empty text is a missing value.
    pub fn text<S: ToString>(mut self, name: &str, of: impl Fn(&'a T) -> S) -> Self {
        let cell = |item| Some(of(item).to_string()).filter(|text| !text.is_empty());
        self.columns.push(Column::new(
            name.into(),
            Vec::from_iter(self.items.iter().map(cell)),
        ));
        self
    }

    pub fn count(mut self, name: &str, of: impl Fn(&'a T) -> u64) -> Self {
        self.columns.push(Column::new(
            name.into(),
            Vec::from_iter(self.items.iter().map(of)),
        ));
        self
    }

    /// To compute with.
    pub fn float(mut self, name: &str, of: impl Fn(&'a T) -> Option<f64>) -> Self {
        self.columns.push(Column::new(
            name.into(),
            Vec::from_iter(self.items.iter().map(of)),
        ));
        self
    }

    /// To be written, with so many digits.
    pub fn rounded(self, name: &str, digits: usize, of: impl Fn(&'a T) -> Option<f64>) -> Self {
        self.text(name, |item| {
            of(item)
                .map(|value| stored(value, digits))
                .unwrap_or_default()
        })
    }

    /// The columns `name`, `name_low` and `name_high`.
    pub fn estimate(
        self,
        name: &str,
        digits: usize,
        of: impl Fn(&'a T) -> Option<Estimate>,
    ) -> Self {
        self.rounded(name, digits, |item| Some(of(item)?.value))
            .rounded(&format!("{name}_low"), digits, |item| of(item)?.low)
            .rounded(&format!("{name}_high"), digits, |item| of(item)?.high)
    }

    pub fn frame(self) -> DataFrame {
        DataFrame::new(self.items.len(), self.columns).expect("the columns have different names")
    }
}

/// The rows with each value of `key`, in the order in which the values first come.
pub(crate) fn groups(frame: &DataFrame, key: &str) -> Vec<DataFrame> {
    if frame.height() == 0 {
        return Vec::new();
    }
    frame
        .partition_by_stable([key], true)
        .expect("the frame has the key")
}

/// Each row of `right`, behind the one row of `left` that has the same text as its `key`.
pub(crate) fn joined(left: &DataFrame, right: &DataFrame, key: &str) -> DataFrame {
    let row_of: HashMap<_, _> = text_column(left, key).iter().zip(0..).collect();
    let rows = text_column(right, key).iter().map(|value| row_of[&value]);
    let mut joined = left
        .take(&IdxCa::from_vec(key.into(), rows.collect()))
        .expect("the rows are those of the frame");
    for column in right.columns().iter().filter(|column| column.name() != key) {
        let mut name = column.name().to_string();
        // A user's parameter can have the name of a column of the report.
        while joined.column(&name).is_ok() {
            name += "_right";
        }
        joined
            .with_column(column.clone().with_name(name.into()))
            .expect("the column has the frame's height");
    }
    joined
}

fn text_column<'a>(frame: &'a DataFrame, name: &str) -> &'a StringChunked {
    frame
        .column(name)
        .and_then(Column::str)
        .expect("the frame has this text")
}

pub(crate) fn floats<'a>(frame: &'a DataFrame, name: &str) -> &'a Float64Chunked {
    frame
        .column(name)
        .and_then(Column::f64)
        .expect("the frame has these floats")
}

/// The rows in which a column of text has this value.
pub(crate) fn rows_with(frame: &DataFrame, name: &str, value: &str) -> DataFrame {
    let matching = polars::prelude::ChunkCompareEq::equal(text_column(frame, name), value);
    frame
        .filter_seq(&matching)
        .expect("the mask has the frame's height")
}

/// A column as text, without its missing values.
pub(crate) fn texts(frame: &DataFrame, name: &str) -> Vec<String> {
    let values = text_column(frame, name).iter().flatten();
    values.map(str::to_owned).collect()
}

/// `missing` stands for a missing value.
pub(crate) fn csv(frame: DataFrame, missing: &str) -> Vec<u8> {
    let as_text = |column: &Column| column.cast(&DataType::String).expect("a count has digits");
    let columns: Vec<Column> = frame.columns().iter().map(as_text).collect();
    let mut cells: Vec<_> = columns
        .iter()
        .map(|column| column.str().expect("it was cast to text").iter())
        .collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    let names = columns.iter().map(|column| column.name().as_str());
    writer.write_record(names).expect("memory takes the names");
    for _ in 0..frame.height() {
        let row = cells
            .iter_mut()
            .map(|cells| cells.next().flatten().unwrap_or(missing));
        writer.write_record(row).expect("memory takes the row");
    }
    writer.into_inner().expect("memory takes the rows")
}
