//! The charts of series: several side by side, and each against its fit and its bounds.

use std::collections::{BTreeMap, BTreeSet};

use nashlab_records::{Axis, Quantity};
use nashlab_statistics::interval::Estimate;

use super::chart::{Chart, Curve, Datum, Dimension, Heading, Style};
use super::looks;
use super::style::MAX_CURVES;
use crate::point::Measured;
use crate::settings::Setting;
use crate::study::Study;
use crate::tables::table::Cell;
use crate::trend::Trend;

/// Series are compared across the first key in which they differ: one of these, or else any other.
const COMPARED: [&str; 7] = [
    "protocol", "weights", "graph", "speeds", "start", "tasks", "alpha",
];

/// What a chart can show of a point.
#[derive(Clone)]
struct Plotted {
    /// In the names of files.
    name: String,
    title: String,
    label: String,
    quantity: Quantity,
}

impl Plotted {
    fn new(quantity: Quantity, [name, title, label]: [&str; 3]) -> Self {
        Self {
            name: name.to_owned(),
            title: title.to_owned(),
            label: label.to_owned(),
            quantity,
        }
    }

    /// What the charts of a series show. The last two of the usual ones are for comparing protocols.
    fn all(study: &Study, trend: &Trend, compares_protocols: bool) -> Vec<Self> {
        let of_measure = |(quantity, name): (Quantity, &str)| {
            let words = name.replace('_', " ").replace("psi0", "Ψ₀");
            Self::new(
                quantity,
                [name, &format!("Mean {words}"), &format!("mean {words}")],
            )
        };
        let has_values = |(quantity, _): &(Quantity, &str)| {
            trend
                .points
                .iter()
                .any(|&place| study.points[place].summary.mean_of(*quantity).is_some())
        };
        if trend.has_horizon {
            return study
                .leading_measures()
                .into_iter()
                .filter(has_values)
                .map(of_measure)
                .collect();
        }
        let mut all = vec![Self::new(
            Quantity::ROUNDS,
            ["rounds", "Rounds", "mean rounds"],
        )];
        if compares_protocols {
            all.push(Self::new(
                Quantity::MOVES,
                ["migrations", "Migrations", "mean migrations a task"],
            ));
            let imbalance = study.outline.quantity("max_load_difference");
            all.extend(imbalance.map(|quantity| {
                Self::new(
                    quantity,
                    [
                        "imbalance",
                        "Final imbalance",
                        "mean largest load deviation",
                    ],
                )
            }));
        }
        all
    }

    fn of(&self, point: &Measured) -> Option<Estimate> {
        let divisor = if self.quantity == Quantity::MOVES {
            point.row.tasks as f64
        } else {
            1.0
        };
        Some(
            point
                .summary
                .mean_of(self.quantity)?
                .map(|value| value / divisor),
        )
    }
}

/// The series that get figures. Crossed lists give many short ones by the way; those get none if
/// all their points are in longer ones.
pub(super) fn drawn(study: &Study) -> Vec<&Trend> {
    let is_long = |trend: &Trend| {
        let x = |place: usize| trend.against.of(&study.points[place].row);
        let sizes = trend.points.chunk_by(|&a, &b| x(a) == x(b)).count();
        sizes >= if trend.is_across_graphs() { 6 } else { 3 }
    };
    let long = study.trends.iter().filter(|trend| is_long(trend));
    let covered: BTreeSet<usize> = long
        .flat_map(|trend| trend.points.iter().copied())
        .collect();
    let adds_a_point = |trend: &Trend| trend.points.iter().any(|&place| !covered.contains(&place));
    study
        .trends
        .iter()
        .filter(|trend| is_long(trend) || adds_a_point(trend))
        .collect()
}

pub(super) fn charts(study: &Study) -> impl Iterator<Item = Chart> + '_ {
    let trends = drawn(study);
    let comparisons = groups(study, &trends)
        .into_iter()
        .flat_map(move |(key, group)| {
            let measures = Plotted::all(study, group[0], key == "protocol").into_iter();
            measures.map(move |measure| comparison(study, key, &group, &measure))
        });
    let singles = move |trend: &Trend| {
        Vec::from_iter(
            Plotted::all(study, trend, false)
                .iter()
                .map(|measure| single(study, trend, measure)),
        )
    };
    comparisons.chain(trends.into_iter().flat_map(singles))
}

/// Sets of series that differ in one key alone, each with a series that no earlier set has.
fn groups<'a>(study: &'a Study, trends: &[&'a Trend]) -> Vec<(&'a str, Vec<&'a Trend>)> {
    let is_curve =
        |trend: &Trend, key| !trend.is_across_graphs() && !trend.value_of(key).is_empty();
    let mut found = Vec::new();
    let mut compared = BTreeSet::new();
    let others = study.keys.labels.iter().map(|key| key.name.as_str());
    let mut others: Vec<&str> = others
        .filter(|key| !COMPARED.contains(key) && *key != "instance")
        .collect();
    others.sort_by_key(|key| *key == "n");
    for key in COMPARED.into_iter().chain(others) {
        let mut alike: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (index, trend) in trends
            .iter()
            .enumerate()
            .filter(|(_, trend)| is_curve(trend, key))
        {
            let axis = study
                .outline
                .axes
                .iter()
                .position(|axis| *axis == trend.against);
            alike
                .entry((axis, without(trend, key)))
                .or_default()
                .push(index);
        }
        for group in alike.values().filter(|group| group.len() > 1) {
            if group
                .iter()
                .filter(|&&index| compared.insert(index))
                .count()
                > 0
            {
                found.extend(
                    group
                        .chunks(MAX_CURVES)
                        .map(|chunk| (key, chunk.iter().map(|&index| trends[index]).collect())),
                );
            }
        }
    }
    found
}

fn without(trend: &Trend, key: &str) -> Vec<Setting> {
    trend
        .fixed
        .iter()
        .filter(|setting| setting.key != key)
        .cloned()
        .collect()
}

fn data(study: &Study, against: &Axis, points: &[usize], measure: &Plotted) -> Vec<Datum> {
    let points = points.iter().map(|&place| &study.points[place]);
    points
        .filter_map(|point| {
            Some(Datum {
                x: against.of(&point.row),
                y: measure.of(point)?,
                unfinished: !point.summary.all_reached(),
            })
        })
        .collect()
}

fn frame(
    against: &Axis,
    kind: &str,
    measure: &Plotted,
    settings: &[Setting],
    curves: Vec<Curve>,
) -> Chart {
    let short = &against.symbol;
    let long = &against.label;
    let heading = Heading::new(
        &format!("{} against {} {kind}", measure.name, against.name),
        format!("{} against {short}", measure.title),
        settings,
    );
    // An imbalance of 0 is the best outcome, and must not drop off a log axis.
    let perfect = ![Quantity::ROUNDS, Quantity::MOVES].contains(&measure.quantity)
        && curves
            .iter()
            .flat_map(|curve| &curve.data)
            .any(|datum| datum.y.value <= 0.0);
    let y = if perfect {
        Dimension::linear(&measure.label)
    } else {
        Dimension::log(&measure.label)
    };
    let x = Dimension::suiting(
        long,
        curves
            .iter()
            .flat_map(|curve| &curve.data)
            .map(|datum| datum.x),
    );
    Chart::new(heading, x, y, curves)
}

fn comparison(study: &Study, key: &str, group: &[&Trend], measure: &Plotted) -> Chart {
    let against = &group[0].against;
    let looks = looks::of_curves(
        study,
        key,
        &Vec::from_iter(group.iter().map(|trend| trend.value_of(key))),
    );
    let curve = |(index, trend): (usize, &&Trend)| Curve {
        label: if key == "weights" || key == "speeds" {
            trend.value_of(key).to_owned()
        } else {
            trend
                .fixed
                .iter()
                .filter(|setting| setting.key == key)
                .map(|setting| setting.told.as_str())
                .collect()
        },
        style: Style::JoinedMarkers(looks[index]),
        data: data(study, against, &trend.points, measure),
    };
    frame(
        against,
        &format!("by {key}"),
        measure,
        &without(group[0], key),
        group.iter().enumerate().map(curve).collect(),
    )
}

/// The measured points: one curve, or across graphs one for each family.
fn measured(study: &Study, trend: &Trend, measure: &Plotted) -> Vec<Curve> {
    let mut families: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for &place in &trend.points {
        families
            .entry(&study.points[place].row.graph)
            .or_default()
            .push(place);
    }
    if !trend.is_across_graphs() {
        families = BTreeMap::from([("measured: mean with 95% interval", trend.points.clone())]);
    }
    let mut families: Vec<_> = families.into_iter().collect();
    if families.len() > MAX_CURVES {
        families.sort_by_key(|(_, points)| std::cmp::Reverse(points.len()));
        let rest = families.split_off(MAX_CURVES - 1);
        families.push((
            "other graphs",
            rest.into_iter().flat_map(|(_, points)| points).collect(),
        ));
    }
    let graphs = families
        .iter()
        .map(|(_, points)| study.points[points[0]].row.graph.as_str());
    let looks = looks::of_curves(study, "graph", &Vec::from_iter(graphs));
    let curve = |(index, (label, points)): (usize, (&str, Vec<usize>))| Curve {
        label: label.to_owned(),
        style: Style::Markers(looks[index]),
        data: data(study, &trend.against, &points, measure),
    };
    families.into_iter().enumerate().map(curve).collect()
}

fn single(study: &Study, trend: &Trend, measure: &Plotted) -> Chart {
    let x = |place: &usize| trend.against.of(&study.points[*place].row);
    let mut curves = measured(study, trend, measure);
    // A close look at a short stretch is about its shape, which a power law or a far bound would hide.
    let close_up = trend.points.last().map(x) < trend.points.first().map(|first| 1.5 * x(first));
    let highest = curves
        .iter()
        .flat_map(|curve| &curve.data)
        .map(|datum| datum.y.value)
        .fold(0.0, f64::max);
    if let Some(law) = trend
        .law
        .as_ref()
        .filter(|_| trend.is_a_power_law && !close_up)
    {
        let data = trend.fitted.iter().map(|place| {
            Datum::exact(
                x(place),
                law.constant * libm::pow(x(place), law.exponent.value),
            )
        });
        let style = match curves[0].style {
            Style::Markers(look) if !trend.is_across_graphs() => Style::Line(look),
            _ => Style::Dashes(0),
        };
        curves.push(Curve {
            label: format!("fit: exponent {}", Cell::Exponent(law.exponent).text()),
            style,
            data: data.collect(),
        });
    }
    // Across graphs a bound depends on more than the axis, and would be no curve.
    for (index, bound) in study.bounds.iter().enumerate().filter(|(_, bound)| {
        !trend.is_across_graphs() && bound.is_on_the_mean() && bound.of == measure.quantity
    }) {
        let values = trend.points.iter().filter_map(|place| {
            Some(Datum::exact(
                x(place),
                study.points[*place].comparisons[index].value?,
            ))
        });
        let data: Vec<Datum> = values.collect();
        if data.len() > 1 && !(close_up && data.iter().all(|datum| datum.y.value > 100.0 * highest))
        {
            curves.push(Curve {
                label: format!("bound {}", bound.name),
                style: Style::Dashes(index),
                data,
            });
        }
    }
    let notes = (!trend.note.is_empty() && !close_up && !trend.has_horizon)
        .then(|| format!("Note: {}.", trend.note));
    Chart {
        notes: notes.into_iter().collect(),
        ..frame(&trend.against, "", measure, &trend.fixed, curves)
    }
}
