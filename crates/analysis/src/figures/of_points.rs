//! The figures of single points: the decay of Ψ₀, load snapshots, and the tail of the stopping round.

use std::collections::BTreeSet;

use nashlab_records::Snapshot;
use nashlab_statistics::claims::{done_by, envelope};
use nashlab_statistics::interval::Estimate;

use super::chart::{Chart, Curve, Datum, Dimension, Heading, Heatmaps, Style};
use super::of_series;
use super::picture::Picture;
use super::style::MAX_CURVES;
use crate::point::Measured;
use crate::study::Study;

/// From this many trials, a point gets a figure of its tail against the paper's claims.
const TAIL_TRIALS: usize = 1000;
const PANELS: usize = 6;
/// A line of loads has at most about this many nodes.
const MAX_NODES: usize = 512;

pub(super) fn pictures(study: &Study) -> impl Iterator<Item = Picture> + '_ {
    let traced = study.points.iter().flat_map(|point| {
        decay(point)
            .map(Picture::Chart)
            .into_iter()
            .chain(snapshots(point))
    });
    let many_trials = |point: &&Measured| {
        point.summary.trials >= TAIL_TRIALS && !point.ends_at_once() && !point.facts.has_horizon
    };
    // Unless the experiment chooses its figures, every point is in one.
    let in_series: BTreeSet<usize> = of_series::drawn(study)
        .iter()
        .flat_map(|trend| trend.points.iter().copied())
        .collect();
    let alone = study
        .points
        .iter()
        .enumerate()
        .filter(|(place, point)| !in_series.contains(place) && !many_trials(point));
    let alone: Vec<&Measured> = alone
        .map(|(_, point)| point)
        .filter(|point| {
            let is_drawn = study
                .outline
                .search
                .as_ref()
                .is_some_and(|search| search.sketch.is_some());
            point.decay.len() < 2
                && !point.facts.has_horizon
                && study.outline.figures.is_empty()
                && !is_drawn
        })
        .collect();
    let groups: Vec<Vec<&Measured>> = alone.chunks(MAX_CURVES).map(<[_]>::to_vec).collect();
    let tails = study
        .points
        .iter()
        .filter(many_trials)
        .map(|point| vec![point])
        .chain(groups);
    traced.chain(tails.map(|points| Picture::Chart(tail(study, &points))))
}

fn decay(point: &Measured) -> Option<Chart> {
    let row = &point.row;
    let decay = &point.decay;
    let ((_, start), later) = decay.split_first().filter(|(_, later)| !later.is_empty())?;
    let data = later
        .iter()
        .map(|&(x, y)| Datum {
            x,
            y,
            unfinished: false,
        })
        .collect();
    let mut curves = vec![Curve {
        label: "measured: mean with 95% interval".to_owned(),
        style: Style::Markers(0),
        data,
    }];
    let mut theory = |label: &str, dashes, value: &dyn Fn(f64) -> Option<f64>| {
        let data: Option<Vec<_>> = later
            .iter()
            .map(|&(round, _)| Some(Datum::exact(round, value(round)?)))
            .collect();
        curves.extend(data.map(|data| Curve {
            label: label.to_owned(),
            style: Style::Dashes(dashes),
            data,
        }));
    };
    theory("envelope of the one-round lemma", 0, &|round| {
        envelope(point, start.value, round)
    });
    theory("goal: the level at which potential holds", 1, &|_| {
        Some(64.0 * row.n as f64 * row.max_degree as f64 * row.s_max / row.lambda2)
    });
    let heading = Heading::new("decay", "Decay of the potential", &point.settings);
    let chart = Chart::new(
        heading,
        Dimension::log("round"),
        Dimension::log("Ψ₀"),
        curves,
    );
    Some(Chart {
        notes: vec!["Shown while all trials run.".to_owned()],
        ..chart
    })
}

fn snapshots(point: &Measured) -> Option<Picture> {
    let first = point.outcomes.first()?;
    // The snapshots do not say what the total weight was in their rounds.
    let is_open = ["arrivals", "departures"]
        .iter()
        .any(|key| !matches!(&*point.row.cell(key), "" | "none"));
    (!(is_open && point.facts.has_other_rounds)).then_some(())?;
    let balanced = first.total_weight / point.row.s_sum;
    let relative = |snapshot: &Snapshot| {
        (
            snapshot.round,
            snapshot
                .loads
                .iter()
                .map(|load| load / balanced)
                .collect::<Vec<f64>>(),
        )
    };
    let mut panels: Vec<_> = first
        .trace
        .as_ref()?
        .snapshots
        .iter()
        .filter(|snapshot| snapshot.loads.len() as u64 == point.row.n)
        .map(relative)
        .collect();
    // The last ones before the loads look level, and the first that does.
    let level = panels
        .iter()
        .position(|(_, loads)| loads.iter().all(|load| (load - 1.0).abs() < 0.05));
    panels.truncate(level.map_or(usize::MAX, |level| level + 1));
    let panels = panels.split_off(panels.len().saturating_sub(PANELS));
    panels.first()?;
    let heading = Heading::new("loads", "Loads in the first trial", &point.settings);
    if let [rows, columns] = point.facts.sides[..]
        && rows.checked_mul(columns) == Some(point.row.n)
    {
        let columns = columns as usize;
        return Some(Picture::Heatmaps(Heatmaps {
            heading,
            columns,
            panels,
        }));
    }
    // Only along a ring or a path does the number of a node say where it is.
    let in_order = point.facts.sides.len() == 1;
    let curve = |(index, (round, mut loads)): (usize, (u64, Vec<f64>))| {
        if !in_order {
            loads.sort_by(|a, b| b.total_cmp(a));
        }
        let nodes = loads
            .iter()
            .enumerate()
            .step_by(loads.len().div_ceil(MAX_NODES));
        let data = nodes
            .map(|(node, &load)| Datum::exact(node as f64, load))
            .collect();
        Curve {
            label: format!("round {round}"),
            style: Style::Line(index),
            data,
        }
    };
    let x = Dimension::linear(if in_order {
        "node"
    } else {
        "nodes, by falling load"
    });
    let y = if in_order {
        Dimension::linear
    } else {
        Dimension::log
    }("load over the balanced load");
    let curves = panels.into_iter().enumerate().map(curve).collect();
    Some(Picture::Chart(Chart::new(heading, x, y, curves)))
}

/// The share of trials that have not reached the goal, at rounds that halve it again and again.
fn survival(point: &Measured) -> Vec<Datum> {
    let mut ends: Vec<u64> = point
        .outcomes
        .iter()
        .map(|outcome| outcome.rounds)
        .collect();
    ends.sort_unstable();
    let halvings = (2..40).map(|step| libm::exp2(-f64::from(step) / 2.0));
    let mut rounds: Vec<u64> = [1.0, 0.9, 0.7]
        .into_iter()
        .chain(halvings)
        .map(|left| ends[((1.0 - left) * ends.len() as f64) as usize])
        .collect();
    // Just before the last trial ends, the share is still above 0 and fits a log axis.
    rounds
        .iter_mut()
        .for_each(|round| *round = (*round).min(ends[ends.len() - 1].saturating_sub(1)));
    rounds.insert(0, ends[0].saturating_sub(1));
    rounds.dedup();
    let datum = |round: u64| {
        let left = done_by(&point.outcomes, round as f64).map(|done| 1.0 - done);
        let y = Estimate::new(left.value, left.high, left.low);
        Datum {
            x: round as f64,
            y,
            unfinished: !point.summary.all_reached(),
        }
    };
    rounds.into_iter().map(datum).collect()
}

fn tail(study: &Study, points: &[&Measured]) -> Chart {
    let all: Vec<_> = points.iter().map(|point| &point.settings).collect();
    let shared: Vec<_> = all[0]
        .iter()
        .filter(|setting| all.iter().all(|other| other.contains(setting)))
        .cloned()
        .collect();
    let curve = |(index, point): (usize, &&Measured)| {
        let own = &all[index];
        let own: Vec<String> = own
            .iter()
            .filter(|own| !shared.contains(own))
            .map(|own| own.told.clone())
            .collect();
        let label = if own.is_empty() {
            format!("measured: {} trials, 95% intervals", point.summary.trials)
        } else {
            own.join(", ")
        };
        Curve {
            label,
            style: Style::JoinedMarkers(index),
            data: survival(point),
        }
    };
    let mut curves: Vec<Curve> = points.iter().enumerate().map(curve).collect();
    let mut notes = Vec::new();
    if let [point] = points {
        let longest = point
            .outcomes
            .iter()
            .map(|outcome| outcome.rounds)
            .max()
            .unwrap_or(0);
        let blocks = (libm::log2(point.summary.trials as f64) / 2.0)
            .ceil()
            .max(2.0) as i32;
        for (index, (bound, comparison)) in study.bounds.iter().zip(&point.comparisons).enumerate()
        {
            let Some((block, value)) = bound
                .paper
                .and_then(|paper| paper.block)
                .zip(comparison.value.filter(|&value| value > 0.0))
            else {
                continue;
            };
            let which = block.adjective;
            let block = block.share_of_bound * value;
            // A claim so far away would squeeze the trials against the axis.
            if block > 5.0 * longest as f64 {
                notes.push(format!(
                    "The claim of {} starts far to the right, in round {}.",
                    bound.name,
                    crate::text::number(block)
                ));
                continue;
            }
            let data = (1..=blocks)
                .map(|k| Datum::exact(f64::from(k) * block, libm::exp2(f64::from(-2 * k))))
                .collect();
            curves.push(Curve {
                label: format!("{which} claim: 4⁻ᵏ after k blocks of T rounds"),
                style: Style::Dashes(index),
                data,
            });
        }
    }
    let heading = Heading::new("tail", "Tail of the stopping round", &shared);
    let chart = Chart::new(
        heading,
        Dimension::log("round"),
        Dimension::log("share not at the goal"),
        curves,
    );
    Chart { notes, ..chart }
}
