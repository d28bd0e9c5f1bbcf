//! The tables of a report.

use nashlab_records::{KeyLabel, Quantity};
use nashlab_statistics::interval::Estimate;

use super::table::{Cell, Table};
use crate::point::Measured;
use crate::settings::{describe, value_of};
use crate::study::Study;
use crate::text::is_round;
use crate::trend::{ShapeFit, Trend};

fn text(text: impl Into<String>) -> Cell {
    Cell::Text(text.into())
}

/// The keys in which the points differ, and always the graph, n and m.
pub(crate) fn telling_keys(study: &Study) -> Vec<&KeyLabel> {
    let varies = |key: &str| {
        let values = study
            .points
            .iter()
            .map(|point| value_of(&point.settings, key));
        let mut values = values.filter(|value| !value.is_empty());
        values
            .next()
            .is_some_and(|first| values.any(|other| other != first))
    };
    let keys = study.keys.labels.iter().enumerate();
    keys.filter(|(place, key)| *place < 3 || varies(&key.name))
        .map(|(_, key)| key)
        .collect()
}

/// A row for each point: its `keys`, then what `rest` gives, which may be several rows or none.
fn by_point(study: &Study, headings: &[&str], rest: impl Fn(&Measured) -> Vec<Vec<Cell>>) -> Table {
    let keys = telling_keys(study);
    let rows = study.points.iter().flat_map(|point| {
        let cell =
            |key: &&KeyLabel| match (key.name.as_str(), study.keys.digits_of(key, &point.row)) {
                ("n", _) => Cell::Count(point.row.n),
                ("tasks", _) if is_round(point.row.tasks) => Cell::Number(point.row.tasks as f64),
                ("tasks", _) => Cell::Count(point.row.tasks),
                (_, Some(digits)) => Cell::Digits(digits),
                (name, None) => text(value_of(&point.settings, name)),
            };
        let start: Vec<Cell> = keys.iter().map(cell).collect();
        rest(point)
            .into_iter()
            .map(move |rest| [start.clone(), rest].concat())
    });
    let names: Vec<&str> = keys.iter().map(|key| key.name.as_str()).collect();
    Table::new(&[&names, headings].concat(), rows.collect())
}

fn rounds(point: &Measured) -> Cell {
    if point.facts.has_horizon {
        Cell::EMPTY
    } else if point.summary.all_reached() {
        Cell::Interval(point.summary.rounds)
    } else {
        Cell::AtLeast(point.summary.rounds.value)
    }
}

/// The measures that get a column with their intervals, each with its heading.
fn shown_measures(study: &Study) -> Vec<(Quantity, String)> {
    let are_wanted = study.outline.further_columns().next().is_some()
        || study.points.iter().any(|point| point.facts.has_horizon);
    let leading = study.leading_measures().into_iter().filter(|_| are_wanted);
    leading
        .map(|(quantity, name)| (quantity, format!("{name} [95%]")))
        .collect()
}

fn means(point: &Measured, measures: &[(Quantity, String)]) -> Vec<Cell> {
    let mean = |(quantity, _): &(Quantity, String)| {
        point
            .summary
            .mean_of(*quantity)
            .map_or(Cell::EMPTY, Cell::Interval)
    };
    measures.iter().map(mean).collect()
}

/// For a terminal.
pub(crate) fn brief(study: &Study) -> Table {
    let measures = shown_measures(study);
    let of_measures = measures.iter().map(|measure| measure.1.as_str());
    let headings = Vec::from_iter(
        ["trials", "mean rounds [95%]"]
            .into_iter()
            .chain(of_measures)
            .chain(["not reached"]),
    );
    by_point(study, &headings, |point| {
        let start = vec![Cell::Count(point.summary.trials as u64), rounds(point)];
        vec![
            [
                start,
                means(point, &measures),
                vec![text(point.summary.shortfall())],
            ]
            .concat(),
        ]
    })
}

pub(crate) fn summary(study: &Study) -> Table {
    let mut measures = shown_measures(study);
    measures.retain(|measure| !measure.1.starts_with("discrepancy "));
    let fixed = [
        "trials",
        "not reached",
        "mean rounds [95%]",
        "median",
        "moves",
        "discrepancy",
        "lowest load",
    ];
    by_point(
        study,
        &Vec::from_iter(
            fixed
                .into_iter()
                .chain(measures.iter().map(|measure| measure.1.as_str())),
        ),
        |point| {
            let summary = &point.summary;
            let median = if point.facts.has_horizon {
                Cell::EMPTY
            } else if summary.all_reached() {
                Cell::Number(summary.median)
            } else {
                Cell::AtLeast(summary.median)
            };
            let plain = [
                Some(summary.moves.value),
                summary.discrepancy.map(|mean| mean.value),
                summary.min_load,
            ]
            .map(|value| value.map_or(Cell::EMPTY, Cell::Number));
            vec![
                [
                    vec![
                        Cell::Count(summary.trials as u64),
                        text(summary.shortfall()),
                        rounds(point),
                        median,
                    ],
                    plain.to_vec(),
                    means(point, &measures),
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
            let rows =
                point
                    .comparisons
                    .iter()
                    .zip(&study.bounds)
                    .filter_map(|(comparison, bound)| {
                        let ratio = comparison.ratio.map_or(
                            Cell::EMPTY,
                            if point.summary.is_final(bound.of) {
                                Cell::Number
                            } else {
                                Cell::AtLeast
                            },
                        );
                        Some(vec![
                            text(&comparison.bound),
                            Cell::Number(comparison.value?),
                            ratio,
                            Cell::Verdict(comparison.judgement.verdict),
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
            text(&trend.against.symbol),
            Cell::Count(trend.fitted.len() as u64),
            exponent(trend.exponent()),
            exponent(trend.last_slope),
            text(&trend.note),
        ]
    };
    Table::new(
        &[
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
        trend.against.name == "n" && trend.fitted.len() > 2 && trend.shapes.len() == 2
    })
}

/// The experiment's own shapes, along each series.
pub(crate) fn own_shapes(study: &Study) -> Table {
    let rows = study.trends.iter().flat_map(|trend| {
        trend.own_shapes.iter().map(move |fit| {
            vec![
                text(&fit.name),
                text(describe(&trend.fixed)),
                text(&trend.against.symbol),
                Cell::Number(fit.constant),
                Cell::Exponent(fit.left_over),
                text(if fit.points > 2 {
                    fit.reading()
                } else {
                    "too few sizes"
                }),
            ]
        })
    });
    Table::new(
        &[
            "shape",
            "series",
            "against",
            "constant",
            "left [95%]",
            "reading",
        ],
        rows.collect(),
    )
}

/// The paper's Table 1, with the measured exponent and what is left of it beside each bound.
pub(crate) fn table_1<'a>(trends: impl Iterator<Item = &'a Trend>) -> Table {
    let row = |trend: &Trend| {
        let has_a_column = |key: &str| ["graph", "until", "tasks", "epsilon"].contains(&key);
        let others = trend
            .fixed
            .iter()
            .filter(|setting| !has_a_column(&setting.key));
        let bare = |estimate: Estimate| Cell::Exponent(Estimate::exact(estimate.value));
        let beside = |fit: &ShapeFit| [Cell::Formula(fit.name.clone()), bare(fit.left_over)];
        let mut cells = vec![
            text(trend.value_of("graph")),
            text(trend.value_of("until")),
            Cell::Formula(trend.value_of("tasks").to_owned()),
            text(describe(others)),
            exponent(trend.exponent()),
            trend.last_slope.map_or(Cell::EMPTY, bare),
        ];
        cells.extend(beside(&trend.shapes[0]));
        cells.push(text(trend.shapes[0].reading()));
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
    Table::new(&headings, trends.map(row).collect())
}
