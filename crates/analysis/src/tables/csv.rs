//! The CSV files of a report. `docs/results.md` explains their columns.

use polars::prelude::DataFrame;

use super::verdicts::Tally;
use crate::frames::{Columns, csv, joined};
use crate::point::Measured;
use crate::study::Study;
use crate::trend::{ShapeFit, Trend};

/// `frame` has the column `point`, and gets the others with which a table of points starts.
fn with_points(study: &Study, frame: &DataFrame) -> Vec<u8> {
    let columns = study.outline.columns().into_iter();
    let points = columns.fold(Columns::of(&study.points), |points, name| {
        points.text(name, |point| point.row.cell(name))
    });
    csv(joined(&points.frame(), frame, "point"), "")
}

/// What `of` gives of each point, each with its point.
fn by_point<T>(study: &Study, of: fn(&Measured) -> &[T]) -> Vec<(&Measured, &T)> {
    study
        .points
        .iter()
        .flat_map(|point| of(point).iter().map(move |item| (point, item)))
        .collect()
}

pub(crate) fn summary(study: &Study) -> Vec<u8> {
    let rows = by_point(study, |point| std::slice::from_ref(&point.summary));
    let columns = Columns::of(&rows)
        .text("point", |(point, _)| &point.row.point)
        .text("trials", |(_, summary)| summary.trials)
        .text("reached", |(_, summary)| summary.reached)
        .text("stalled", |(_, summary)| summary.stalled)
        .text("censored", |(_, summary)| summary.censored)
        .rounded("mean", 12, |(_, summary)| Some(summary.rounds.value))
        .rounded("sd", 12, |(_, summary)| summary.sd)
        .rounded("mean_low", 12, |(_, summary)| summary.rounds.low)
        .rounded("mean_high", 12, |(_, summary)| summary.rounds.high)
        .rounded("median", 12, |(_, summary)| Some(summary.median))
        .rounded("q75", 12, |(_, summary)| Some(summary.q75))
        .rounded("mean_reached", 12, |(_, summary)| summary.mean_reached)
        .rounded("mean_moves", 12, |(_, summary)| Some(summary.moves.value))
        .rounded("mean_max_load_difference", 12, |(_, summary)| {
            Some(summary.max_load_difference.value)
        })
        .rounded("mean_discrepancy", 12, |(_, summary)| {
            Some(summary.discrepancy?.value)
        })
        .rounded("mean_psi0", 12, |(_, summary)| Some(summary.psi0.value))
        .rounded("min_load", 12, |(_, summary)| summary.min_load)
        .rounded("tau", 10, |(point, _)| point.facts.tau)
        .rounded("predicted", 12, |(point, _)| point.facts.predicted);
    let further = study
        .outline
        .quantities()
        .filter(|(quantity, _)| quantity.further_place().is_some());
    let columns = further.fold(columns, |columns, (quantity, name)| {
        columns.rounded(&format!("mean_{name}"), 12, |(_, summary)| {
            Some(summary.mean_of(quantity)?.value)
        })
    });
    with_points(study, &columns.frame())
}

pub(crate) fn bounds(study: &Study) -> Vec<u8> {
    let rows = by_point(study, |point| &point.comparisons);
    let columns = Columns::of(&rows)
        .text("point", |(point, _)| &point.row.point)
        .text("bound", |(_, comparison)| &comparison.bound)
        .rounded("value", 12, |(_, comparison)| comparison.value)
        .rounded("ratio", 12, |(_, comparison)| comparison.ratio)
        .text("verdict", |(_, comparison)| {
            comparison.judgement.verdict.name()
        })
        .text("reason", |(_, comparison)| &comparison.reason);
    with_points(study, &columns.frame())
}

pub(crate) fn claims(study: &Study) -> Vec<u8> {
    let rows = by_point(study, |point| &point.claims);
    let columns = Columns::of(&rows)
        .text("point", |(point, _)| &point.row.point)
        .text("claim", |(_, claim)| &claim.subject.name)
        .rounded("round", 12, |(_, claim)| Some(claim.numbers?.round))
        .rounded("claimed", 12, |(_, claim)| Some(claim.numbers?.claimed))
        .estimate("measured", 6, |(_, claim)| Some(claim.numbers?.measured))
        .text("verdict", |(_, claim)| claim.judgement.verdict.name());
    with_points(study, &columns.frame())
}

/// The keys of `studies`, as a series holds them fixed.
fn fixed<'a, 'b, T>(
    rows: &'a [T],
    studies: impl Iterator<Item = &'b Study>,
    trend: fn(&T) -> &Trend,
) -> Columns<'a, T> {
    let mut columns = Columns::of(rows);
    let mut seen = Vec::new();
    for key in studies.flat_map(|study| &study.keys.labels) {
        if !seen.contains(&&key.name) {
            columns = columns.text(&key.name, |row| trend(row).value_of(&key.name));
            seen.push(&key.name);
        }
    }
    columns
}

pub(crate) fn fits(study: &Study) -> Vec<u8> {
    let mut rows: Vec<(&Trend, usize, Option<&ShapeFit>)> = Vec::new();
    for (trend, number) in study.trends.iter().zip(1..) {
        let shapes = trend.shapes.iter().chain(&trend.own_shapes).map(Some);
        rows.extend(
            [None]
                .into_iter()
                .chain(shapes)
                .map(|fit| (trend, number, fit)),
        );
    }
    let columns = fixed(&rows, [study].into_iter(), |row| row.0)
        .text("seed", |_| study.points[0].row.seed)
        .text("series", |(_, number, _)| number)
        .text("against", |(trend, ..)| &trend.against.name)
        .text("model", |(.., fit)| fit.map_or("power", |fit| &fit.name))
        .rounded("constant", 7, |(trend, _, fit)| {
            fit.map(|fit| fit.constant)
                .or_else(|| Some(trend.law.as_ref()?.constant))
        })
        .estimate("exponent", 7, |(trend, _, fit)| {
            fit.map(|fit| fit.left_over).or_else(|| trend.exponent())
        })
        .estimate("last_slope", 7, |(trend, _, fit)| {
            trend.last_slope.filter(|_| fit.is_none())
        })
        .text("points", |(trend, _, fit)| {
            fit.map_or(trend.fitted.len(), |fit| fit.points)
        })
        .text("source", |(.., fit)| fit.map_or("", |fit| fit.source))
        .text("note", |(trend, ..)| &trend.note);
    csv(columns.frame(), "")
}

pub(crate) fn verdicts(tallies: &[Tally]) -> Vec<u8> {
    let columns = Columns::of(tallies)
        .text("claim", |tally| &tally.name)
        .text("statement", |tally| &tally.statement)
        .text("verdict", |tally| tally.verdict().name())
        .count("holds", |tally| tally.holds)
        .count("undecided", |tally| tally.undecided)
        .count("violated", |tally| tally.violated)
        .rounded("least_ratio", 7, |tally| Some(tally.ratios?.0))
        .rounded("greatest_ratio", 7, |tally| Some(tally.ratios?.1));
    csv(columns.frame(), "")
}

pub(crate) fn table_1<'a>(
    rows: &[(&Study, &Trend)],
    studies: impl Iterator<Item = &'a Study>,
) -> Vec<u8> {
    let n =
        |study: &Study, place: Option<&usize>| place.map_or(0, |&place| study.points[place].row.n);
    let columns = fixed(rows, studies, |row| row.1)
        .count("n_from", |(study, trend)| n(study, trend.fitted.first()))
        .count("n_to", |(study, trend)| n(study, trend.fitted.last()))
        .estimate("exponent", 7, |(_, trend)| trend.exponent())
        .rounded("last_slope", 7, |(_, trend)| Some(trend.last_slope?.value))
        .text("bound", |(_, trend)| &trend.shapes[0].name)
        .rounded("left_over", 7, |(_, trend)| {
            Some(trend.shapes[0].left_over.value)
        })
        .text("earlier_bound", |(_, trend)| &trend.shapes[1].name)
        .rounded("earlier_left_over", 7, |(_, trend)| {
            Some(trend.shapes[1].left_over.value)
        })
        .text("reading", |(_, trend)| trend.shapes[0].reading())
        .text("note", |(_, trend)| &trend.note);
    csv(columns.frame(), "")
}
