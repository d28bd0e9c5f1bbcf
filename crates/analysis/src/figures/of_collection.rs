//! The figure over all the experiments of a collection.

use std::collections::BTreeMap;

use super::chart::{Chart, Curve, Datum, Dimension, Heading, Panel, Style};
use super::looks;
use crate::study::Study;
use crate::tables::verdicts::distinct;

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
        let mut by_family: BTreeMap<_, Vec<Datum>> = BTreeMap::new();
        for (_, _, point) in points.iter().filter(|(_, _, point)| !point.ends_at_once()) {
            if let Some(x) = point
                .comparisons
                .iter()
                .find(|comparison| comparison.bound == bound)
                .and_then(|comparison| comparison.value)
            {
                let family = point.row.graph.split('(').next().unwrap_or_default();
                let datum = Datum {
                    x,
                    y: point.summary.rounds,
                    unfinished: !point.summary.all_reached(),
                };
                by_family
                    .entry(looks::of_family(family))
                    .or_default()
                    .push(datum);
            }
        }
        let values = || {
            by_family
                .values()
                .flatten()
                .map(|datum| datum.x)
                .filter(|&x| x > 0.0)
        };
        let least = values().reduce(f64::min)?;
        let most = values().reduce(f64::max)?;
        let line = |label: &str, dashes, share: f64| {
            // It begins at one round, so that the axes stay with the data.
            let data = [least.max(1.0 / share).min(most), most]
                .map(|x| Datum::exact(x, share * x))
                .into();
            Curve {
                label: label.to_owned(),
                style: Style::Dashes(dashes),
                data,
            }
        };
        let lines = [
            line("the bound", 0, 1.0),
            line("1/100 of the bound", 5, 0.01),
        ];
        let measured = by_family.into_iter().map(|((look, name), data)| Curve {
            label: name.to_owned(),
            style: Style::Markers(look),
            data,
        });
        Some(Panel {
            title: title.to_owned(),
            curves: measured.chain(lines).collect(),
        })
    };
    let panels: Vec<Panel> = PANELS.into_iter().filter_map(panel).collect();
    (!panels.is_empty()).then(|| Chart {
        heading: Heading::new(
            "rounds against the bounds",
            "Measured rounds against the paper's bounds, at every point to which they apply",
            &[],
        ),
        x: Dimension::log("the bound as printed, in rounds"),
        y: Dimension::log("mean rounds"),
        is_wide: true,
        panels,
        notes: Vec::new(),
    })
}
