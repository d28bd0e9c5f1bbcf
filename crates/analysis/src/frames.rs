//! Data frames: how they are built, grouped, joined and written.
//!
//! Groups and joins keep the order of the rows, and each sum runs over one column on one thread,
//! so polars' threads decide nothing.

use polars::prelude::{
    Column, CsvWriter, DataFrame, DataFrameJoinOps, Float64Chunked, JoinArgs, JoinType,
    MaintainOrderJoin, SerWriter,
};

use crate::text::stored;
use nashlab_statistics::interval::Estimate;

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

/// Each row of `left`, with each row of `right` that has the same `key`.
pub(crate) fn joined(left: &DataFrame, right: &DataFrame, key: &str) -> DataFrame {
    let in_order = JoinArgs {
        maintain_order: MaintainOrderJoin::LeftRight,
        ..JoinArgs::new(JoinType::Inner)
    };
    left.join(right, [key], [key], in_order, None)
        .expect("both frames have the key")
}

pub(crate) fn floats<'a>(frame: &'a DataFrame, name: &str) -> &'a Float64Chunked {
    frame
        .column(name)
        .and_then(Column::f64)
        .expect("the frame has these floats")
}

/// The rows in which a column of text has this value.
pub(crate) fn rows_with(frame: &DataFrame, name: &str, value: &str) -> DataFrame {
    let column = frame
        .column(name)
        .and_then(Column::str)
        .expect("the frame has this text");
    let matching = polars::prelude::ChunkCompareEq::equal(column, value);
    frame
        .filter_seq(&matching)
        .expect("the mask has the frame's height")
}

/// A column as text, without its missing values.
pub(crate) fn texts(frame: &DataFrame, name: &str) -> Vec<String> {
    let column = frame
        .column(name)
        .and_then(Column::str)
        .expect("the frame has this text");
    column.iter().flatten().map(str::to_owned).collect()
}

/// `missing` stands for a missing value.
pub(crate) fn csv(mut frame: DataFrame, missing: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = CsvWriter::new(&mut bytes).with_null_value(missing.into());
    writer.finish(&mut frame).expect("memory takes the rows");
    bytes
}
