//! What a figure shows, apart from how it looks.

use crate::statistics::interval::Estimate;
use crate::tables::csv;
use crate::text::{describe, is_default, slug, stored, telling_digits};

pub(super) enum Picture {
    Chart(Chart),
    Heatmaps(Heatmaps),
}

pub(super) struct Heading {
    /// The stem of the files.
    pub name: String,
    pub title: String,
    pub settings: String,
}

pub(super) struct Chart {
    pub heading: Heading,
    pub x: Dimension,
    pub y: Dimension,
    pub curves: Vec<Curve>,
    /// Shown under the legend.
    pub notes: Vec<String>,
}

pub(super) struct Dimension {
    pub label: String,
    /// A wish: data that span little, or are all 0, get a linear axis.
    pub log: bool,
}

pub(super) struct Curve {
    pub label: String,
    pub style: Style,
    pub data: Vec<Datum>,
}

/// Each with the index of its colour and marker, or of its dashes.
#[derive(Clone, Copy)]
pub(super) enum Style {
    Markers(usize),
    JoinedMarkers(usize),
    Line(usize),
    /// What theory gives, in black and grey.
    Dashes(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Datum {
    pub x: f64,
    pub y: Estimate,
    /// Some trials did not reach the goal. The marker is hollow.
    pub unfinished: bool,
}

/// The loads of a two-dimensional grid in several rounds.
pub(super) struct Heatmaps {
    pub heading: Heading,
    pub columns: usize,
    /// Each round with its loads over the balanced load, row by row.
    pub panels: Vec<(u64, Vec<f64>)>,
}

impl Heading {
    pub fn new(kind: &str, title: impl Into<String>, settings: &[(&str, String)]) -> Self {
        let told = settings
            .iter()
            .filter(|(key, value)| !is_default(key, value) && *key != "epsilon");
        let word = |(key, value): &(&str, String)| match *key {
            "tasks" => format!("m{value}"),
            "n" | "alpha" | "instance" => format!("{key}{value}"),
            _ => value.clone(),
        };
        let name = slug(
            &format!("{kind} {}", told.map(word).collect::<Vec<_>>().join(" ")),
            "-",
        );
        Self {
            name: name[..name.len().min(90)].trim_end_matches('-').to_owned(),
            title: title.into(),
            settings: describe(settings),
        }
    }
}

impl Dimension {
    pub fn log(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            log: true,
        }
    }

    pub fn linear(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            log: false,
        }
    }
}

impl Datum {
    pub fn exact(x: f64, y: f64) -> Self {
        Self {
            x,
            y: Estimate::exact(y),
            unfinished: false,
        }
    }
}

impl Chart {
    /// Columns for each curve, side by side. pgfplots skips `nan`.
    pub fn csv(&self) -> Vec<u8> {
        type Part = (&'static str, fn(&Datum) -> Option<f64>);
        let parts: [Part; 5] = [
            ("x", |datum| Some(datum.x)),
            ("y", |datum| Some(datum.y.value)),
            ("low", |datum| datum.y.low),
            ("high", |datum| datum.y.high),
            ("unfinished", |datum| {
                Some(f64::from(u8::from(datum.unfinished)))
            }),
        ];
        let (mut headings, mut columns) = (Vec::new(), Vec::new());
        for (curve, number) in self.curves.iter().zip(1..) {
            let measured = matches!(curve.style, Style::Markers(_) | Style::JoinedMarkers(_));
            let name = slug(curve.label.split(':').next().unwrap_or_default(), "_");
            for (part, value) in &parts[..if measured { 5 } else { 2 }] {
                headings.push(format!("c{number}_{name}_{part}"));
                let digits = if *part == "x" {
                    telling_digits(curve.data.iter().map(|datum| datum.x), 7)
                } else {
                    7
                };
                columns.push(
                    curve
                        .data
                        .iter()
                        .map(|datum| Some(stored(value(datum)?, digits)))
                        .collect::<Vec<_>>(),
                );
            }
        }
        let cell = |column: &Vec<Option<String>>, row: usize| {
            column
                .get(row)
                .cloned()
                .flatten()
                .unwrap_or("nan".to_owned())
        };
        let rows = 0..columns.iter().map(Vec::len).max().unwrap_or(0);
        csv::write(
            &headings.join(","),
            rows.map(|row| columns.iter().map(|column| cell(column, row)).collect()),
        )
    }
}

impl Heatmaps {
    pub fn csv(&self) -> Vec<u8> {
        let rounds: String = self
            .panels
            .iter()
            .map(|(round, _)| format!(",round_{round}"))
            .collect();
        let row = |node: usize| {
            let place = [node % self.columns, node / self.columns].map(|index| index.to_string());
            place
                .into_iter()
                .chain(self.panels.iter().map(|(_, loads)| stored(loads[node], 7)))
                .collect()
        };
        csv::write(
            &format!("x,y{rounds}"),
            (0..self.panels[0].1.len()).map(row),
        )
    }
}
