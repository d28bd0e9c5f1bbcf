//! What a figure shows, apart from how it looks.

use super::scale::Spacing;
use crate::frames::{Columns, csv};
use crate::settings::Setting;
use crate::text::{slug, telling_digits};
use nashlab_statistics::interval::Estimate;

/// The keys whose values stand in the name of every figure that has just one of each.
const ALWAYS_NAMED: [&str; 3] = ["graph", "until", "protocol"];

pub(super) struct Heading {
    /// How the names of its files begin.
    pub name: String,
    pub title: String,
    pub settings: Vec<Setting>,
}

pub(super) struct Chart {
    pub heading: Heading,
    pub x: Dimension,
    pub y: Dimension,
    pub panels: Vec<Panel>,
    /// As wide as a page, and not as a column.
    pub is_wide: bool,
    /// Shown under the legend.
    pub notes: Vec<String>,
}

pub(super) struct Dimension {
    pub label: String,
    pub spacing: Spacing,
}

pub(super) struct Panel {
    /// Empty if it is the only one.
    pub title: String,
    pub curves: Vec<Curve>,
}

#[derive(Debug)]
pub(super) struct Curve {
    pub label: String,
    pub style: Style,
    pub data: Vec<Datum>,
}

/// Each with the index of its colour and marker, or of its dashes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Style {
    Markers(usize),
    JoinedMarkers(usize),
    Line(usize),
    /// What theory gives, in black and grey.
    Dashes(usize),
    /// The same for one of several measured curves, in the colour of its look.
    DashesFor(usize, usize),
}

#[derive(Clone, Copy, Debug)]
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
    pub fn new(kind: &str, title: impl Into<String>, settings: &[Setting]) -> Self {
        let always = settings
            .iter()
            .filter(|setting| ALWAYS_NAMED.contains(&setting.key.as_str()) && !setting.is_default);
        let words: Vec<&str> = always
            .filter_map(|setting| match setting.value.split_once('(') {
                Some(("file", name)) => name.split('.').next(),
                Some((word, _)) => Some(word),
                None => Some(&setting.value),
            })
            .collect();
        Self {
            name: slug(&format!("{kind} {}", words.join(" ")), "-"),
            title: title.into(),
            settings: settings.to_vec(),
        }
    }

    /// The words of a file's name that tell it from `others` with the same beginning. Formulas would
    /// make no words, and are left out.
    pub fn telling_words(&self, others: &[&Self]) -> Vec<String> {
        let differs = |setting: &&Setting| {
            others
                .iter()
                .any(|other| other.name == self.name && !other.settings.contains(setting))
        };
        let word = |Setting {
                        key,
                        value,
                        is_default,
                        ..
                    }: &Setting| {
            let is_word =
                value.chars().all(|c| c.is_ascii_alphabetic() || c == '-') && value.len() > 2;
            match key.as_str() {
                _ if *is_default || ALWAYS_NAMED.contains(&key.as_str()) => None,
                _ if is_word => Some(value.clone()),
                "speeds" | "weights" => Some(format!("with-{key}")),
                _ => value
                    .parse::<u32>()
                    .ok()
                    .map(|_| slug(&format!("{key} {value}"), "-")),
            }
        };
        self.settings
            .iter()
            .filter(differs)
            .filter_map(word)
            .collect()
    }
}

impl Dimension {
    pub fn log(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            spacing: Spacing::MostlyLog,
        }
    }

    /// Logarithmic if all these values have a place on such an axis.
    pub fn suiting(label: &str, mut values: impl Iterator<Item = f64>) -> Self {
        if values.all(|value| value > 0.0) {
            Self::log(label)
        } else {
            Self::linear(label)
        }
    }

    pub fn linear(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            spacing: Spacing::Linear,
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

impl Curve {
    pub fn is_measured(&self) -> bool {
        matches!(self.style, Style::Markers(_) | Style::JoinedMarkers(_))
    }
}

impl Chart {
    /// With one panel, as wide as a column.
    pub fn new(heading: Heading, x: Dimension, y: Dimension, curves: Vec<Curve>) -> Self {
        let panels = vec![Panel {
            title: String::new(),
            curves,
        }];
        Self {
            heading,
            x,
            y,
            panels,
            is_wide: false,
            notes: Vec::new(),
        }
    }

    pub fn curves(&self) -> impl Iterator<Item = &Curve> {
        self.panels.iter().flat_map(|panel| &panel.curves)
    }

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
        let rows: Vec<usize> = (0..self
            .curves()
            .map(|curve| curve.data.len())
            .max()
            .unwrap_or(0))
            .collect();
        let mut columns = Columns::of(&rows);
        let curves = self
            .panels
            .iter()
            .flat_map(|panel| panel.curves.iter().map(|curve| (&panel.title, curve)));
        for ((title, curve), number) in curves.zip(1..) {
            let name = slug(
                &format!(
                    "{title} {}",
                    curve.label.split(':').next().unwrap_or_default()
                ),
                "_",
            );
            for (part, value) in &parts[..if curve.is_measured() { 5 } else { 2 }] {
                let digits = if *part == "x" {
                    telling_digits(curve.data.iter().map(|datum| datum.x), 7)
                } else {
                    7
                };
                columns = columns.rounded(&format!("c{number}_{name}_{part}"), digits, |&row| {
                    value(curve.data.get(row)?)
                });
            }
        }
        csv(columns.frame(), "nan")
    }
}

impl Heatmaps {
    pub fn csv(&self) -> Vec<u8> {
        let nodes: Vec<usize> = (0..self.panels[0].1.len()).collect();
        let mut columns = Columns::of(&nodes)
            .text("x", |node| node % self.columns)
            .text("y", |node| node / self.columns);
        for (round, loads) in &self.panels {
            columns = columns.rounded(&format!("round_{round}"), 7, |&node| Some(loads[node]));
        }
        csv(columns.frame(), "")
    }
}
