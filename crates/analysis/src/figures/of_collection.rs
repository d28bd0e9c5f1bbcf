//! The figure over all the experiments of a collection.

use std::collections::BTreeMap;

use super::chart::{Chart, Curve, Datum, Dimension, Heading, Panel, Style};
use crate::study::Study;
use crate::tables::verdicts::distinct;
use nashlab_statistics::Estimate;
use nashlab_statistics::judgement::Verdict;

/// Two looks: red triangles and blue circles.
const VIOLATED: usize = 4;
const NOT_VIOLATED: usize = 0;

/// The bounds that get a panel, each with its title.
const PANELS: [(&str, &str); 2] = [
    (
        "approx-printed",
        "Theorems 1.1 and 1.3: approximate equilibria",
    ),
    ("nash-printed", "Theorem 1.2: Nash equilibria"),
];

pub(super) fn against_bounds(studies: &[(&str, &Study)]) -> Option<Chart> {
    let points = distinct(studies);
    let panel = |(bound, title): (&str, &str)| {
        let mut violated = Vec::new();
        // Of points that would lie on top of each other, one is kept.
        let mut others: BTreeMap<[i32; 2], Datum> = BTreeMap::new();
        for (_, _, point) in points.iter().filter(|(_, _, point)| !point.ends_at_once()) {
            let comparison = point
                .comparisons
                .iter()
                .find(|comparison| comparison.bound == bound);
            let Some((comparison, value)) =
                comparison.and_then(|comparison| Some((comparison, comparison.value?)))
            else {
                continue;
            };
            let datum = Datum {
                x: point.row.tasks as f64 / point.row.n as f64,
                y: Estimate::exact(point.summary.rounds.value / value.max(1.0)),
                unfinished: !point.summary.all_reached(),
            };
            if comparison.judgement.verdict == Verdict::Violated {
                violated.push(datum);
            } else {
                let cell = [2.0 * libm::log10(datum.x), 4.0 * libm::log10(datum.y.value)]
                    .map(|place| place.floor() as i32);
                let kept = others.entry(cell).or_insert(datum);
                if datum.y.value > kept.y.value {
                    *kept = datum;
                }
            }
        }
        let loads = || violated.iter().chain(others.values()).map(|datum| datum.x);
        let line =
            [loads().reduce(f64::min)?, loads().reduce(f64::max)?].map(|x| Datum::exact(x, 1.0));
        let curves = [
            ("violated", Style::Markers(VIOLATED), violated),
            (
                "not violated",
                Style::Markers(NOT_VIOLATED),
                others.into_values().collect(),
            ),
            ("the bound", Style::Dashes(0), line.into()),
        ];
        let with_data = curves.into_iter().filter(|curve| !curve.2.is_empty());
        Some(Panel {
            title: title.to_owned(),
            curves: with_data
                .map(|(label, style, data)| Curve {
                    label: label.to_owned(),
                    style,
                    data,
                })
                .collect(),
        })
    };
    let panels: Vec<Panel> = PANELS.into_iter().filter_map(panel).collect();
    (!panels.is_empty()).then(|| Chart {
        heading: Heading::new(
            "rounds against the bounds",
            "Measured rounds against the paper's bounds, at every point to which they apply",
            &[],
        ),
        x: Dimension::log("tasks a node, m/n"),
        y: Dimension::log("mean rounds / bound"),
        is_wide: true,
        panels,
        notes: vec!["A bound of less than one round counts as one. Of points that would overlap and violate nothing, the highest is shown.".to_owned()],
    })
}
