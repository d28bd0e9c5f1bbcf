//! The tables of a report.

use nashlab_records::internal::Axis;

use super::table::{Cell, Table};
use crate::statistics::interval::Estimate;
use crate::study::{Measured, ShapeFit, Study, Trend};
use crate::text::{KEYS, axis_names, describe, is_default, is_round};

/// A left-over exponent within this of 0 reads as tight. It is a convention, and no test.
pub(crate) const TIGHT: f64 = 0.15;

fn text(text: impl Into<String>) -> Cell {
    Cell::Text(text.into())
}

/// The keys in which the points differ, and always the graph, n and m.
pub(crate) fn telling_keys<'a>(points: impl Iterator<Item = &'a Measured>) -> Vec<&'static str> {
    let all: Vec<_> = points.map(|point| &point.settings).collect();
    let varies = |key: &str| {
        let mut values = all
            .iter()
            .filter_map(|settings| settings.iter().find(|setting| setting.0 == key));
        values
            .next()
            .is_some_and(|first| values.any(|other| other != first))
    };
    KEYS.into_iter()
        .filter(|key| KEYS[..3].contains(key) || varies(key))
        .collect()
}

/// A row for each point: its `keys`, then what `rest` gives, which may be several rows or none.
fn by_point(
    study: &Study,
    headings: &[&'static str],
    rest: impl Fn(&Measured) -> Vec<Vec<Cell>>,
) -> Table {
    let keys = telling_keys(study.points.iter());
    let rows = study.points.iter().flat_map(|point| {
        let settings = &point.settings;
        let cell = |key: &&str| match *key {
            "n" => Cell::Count(point.row.n),
            "tasks" if is_round(point.row.tasks) => Cell::Number(point.row.tasks as f64),
            "tasks" => Cell::Count(point.row.tasks),
            "alpha" => Cell::Digits(point.alpha.clone()),
            _ => settings
                .iter()
                .find(|setting| setting.0 == *key)
                .map_or(Cell::EMPTY, |setting| text(&setting.1)),
        };
        let start: Vec<Cell> = keys.iter().map(cell).collect();
        rest(point)
            .into_iter()
            .map(move |rest| [start.clone(), rest].concat())
    });
    Table::new([&keys[..], headings].concat(), rows.collect())
}

fn rounds(point: &Measured) -> Cell {
    if point.summary.all_reached() {
        Cell::Interval(point.summary.rounds)
    } else {
        Cell::AtLeast(point.summary.rounds.value)
    }
}

/// For a terminal.
pub(crate) fn brief(study: &Study) -> Table {
    by_point(
        study,
        &["trials", "mean rounds [95%]", "not reached"],
        |point| {
            vec![vec![
                Cell::Count(point.summary.trials as u64),
                rounds(point),
                text(point.summary.shortfall()),
            ]]
        },
    )
}

pub(crate) fn summary(study: &Study) -> Table {
    by_point(
        study,
        &[
            "trials",
            "not reached",
            "mean rounds [95%]",
            "median",
            "migrations",
            "final imbalance",
        ],
        |point| {
            let summary = &point.summary;
            let median = if summary.all_reached() {
                Cell::Number(summary.median)
            } else {
                Cell::AtLeast(summary.median)
            };
            let means = [summary.moves, summary.imbalance].map(|mean| Cell::Number(mean.value));
            vec![
                [
                    vec![
                        Cell::Count(summary.trials as u64),
                        text(summary.shortfall()),
                        rounds(point),
                        median,
                    ],
                    means.to_vec(),
                ]
                .concat(),
            ]
        },
    )
}

/// Only the bounds that apply.
pub(crate) fn bounds(study: &Study) -> Table {
    by_point(
        study,
        &["bound", "value", "mean / value", "verdict"],
        |point| {
            let rows = point.comparisons.iter().filter_map(|comparison| {
                let ratio = comparison.ratio.map_or(
                    Cell::EMPTY,
                    if point.summary.all_reached() {
                        Cell::Number
                    } else {
                        Cell::AtLeast
                    },
                );
                Some(vec![
                    text(comparison.bound.name()),
                    Cell::Number(comparison.value?),
                    ratio,
                    Cell::Verdict(comparison.verdict),
                ])
            });
            rows.collect()
        },
    )
}

fn exponent(estimate: Option<Estimate>) -> Cell {
    estimate.map_or(Cell::EMPTY, Cell::Exponent)
}

pub(crate) fn fits(study: &Study) -> Table {
    let row = |trend: &Trend| {
        vec![
            text(describe(&trend.fixed)),
            text(axis_names(trend.against).0),
            Cell::Count(trend.fitted.len() as u64),
            exponent(trend.law.as_ref().map(|law| law.exponent)),
            exponent(trend.last_slope),
            text(&trend.note),
        ]
    };
    Table::new(
        vec![
            "series",
            "against",
            "points",
            "exponent [95%]",
            "last slope [95%]",
            "note",
        ],
        study.trends.iter().map(row).collect(),
    )
}

/// The series against n that a row of Table 1 speaks of.
pub(crate) fn table_1_trends(study: &Study) -> impl Iterator<Item = &Trend> {
    study.trends.iter().filter(|trend| {
        trend.against == Axis::N && trend.fitted.len() > 2 && trend.shapes.len() == 2
    })
}

/// How the measured growth compares with the paper's shape.
pub(crate) fn reading(left_over: Estimate) -> &'static str {
    match (left_over.low, left_over.high) {
        (_, Some(high)) if high < -TIGHT => "loose",
        (Some(low), _) if low > TIGHT => "exceeded",
        (Some(low), Some(high)) if -TIGHT <= low && high <= TIGHT => "tight",
        _ => "unclear",
    }
}

/// The paper's Table 1, with the measured exponent and what is left of it beside each bound.
pub(crate) fn table_1<'a>(trends: impl Iterator<Item = &'a Trend>) -> Table {
    let row = |trend: &Trend| {
        let others = trend.fixed.iter().filter(|(key, value)| {
            !["graph", "until", "tasks", "epsilon"].contains(key) && !is_default(key, value)
        });
        let bare = |estimate: Estimate| Cell::Exponent(Estimate::exact(estimate.value));
        let beside = |fit: &ShapeFit| {
            [
                Cell::Formula(fit.shape.formula.to_owned()),
                bare(fit.left_over),
            ]
        };
        let mut cells = vec![
            text(trend.value_of("graph")),
            text(trend.value_of("until")),
            Cell::Formula(trend.value_of("tasks").to_owned()),
            text(describe(&others.cloned().collect::<Vec<_>>())),
            exponent(trend.law.as_ref().map(|law| law.exponent)),
            trend.last_slope.map_or(Cell::EMPTY, bare),
        ];
        cells.extend(beside(&trend.shapes[0]));
        cells.push(text(reading(trend.shapes[0].left_over)));
        cells.extend(beside(&trend.shapes[1]));
        cells
    };
    let headings = [
        "graph",
        "until",
        "m",
        "with",
        "exponent [95%]",
        "last slope",
        "bound",
        "left",
        "reading",
        "earlier bound",
        "left",
    ];
    Table::new(headings.to_vec(), trends.map(row).collect())
}
