//! The figures that an experiment asks for with `[[figure]]`.

use std::collections::{BTreeMap, HashMap, HashSet};

use nashlab_records::text::inert;
use nashlab_records::{FigureAxis, Relation, UserFigure};
use nashlab_statistics::bounds::Bound;

use super::chart::{Chart, Curve, Datum, Dimension, Heading, Panel, Style};
use super::looks;
use super::markers::{AxisFormula, Marker, markers};
use super::scale::Spacing;
use crate::settings::Setting;
use crate::study::Study;
use crate::text;
use crate::trend::Trend;

const MAX_PANELS: usize = 12;
const MAX_CURVES: usize = 24;
/// A key that the figure does not name splits its curves only while they stay so few.
const MAX_SPLIT_CURVES: usize = 16;
/// With more series in one curve, or twice as many curves, lines between its markers would only confuse.
const MAX_JOINED: usize = 4;

/// The markers with one value of each of some keys.
struct Group<'a> {
    /// By key; `None` where it does not apply.
    settings: Vec<Option<Setting>>,
    members: Vec<Marker<'a>>,
}

/// Markers that a line may join, ascending in x: part of a series, the rounds of a point, or a lone point.
struct Stretch<'a> {
    trend: Option<&'a Trend>,
    members: Vec<Marker<'a>>,
}

/// In the order of the keys' numbers, or else of the points.
fn grouped<'a>(study: &Study, keys: &[&str], members: &[Marker<'a>]) -> Vec<Group<'a>> {
    let mut groups: Vec<Group> = Vec::new();
    for of_point in members.chunk_by(|a, b| a.place == b.place) {
        let settings = Vec::from_iter(
            keys.iter()
                .map(|key| study.keys.as_written(key, of_point[0].point)),
        );
        match groups
            .iter_mut()
            .rev()
            .find(|group| group.settings == settings)
        {
            Some(group) => group.members.extend_from_slice(of_point),
            None => groups.push(Group {
                settings,
                members: of_point.to_vec(),
            }),
        }
    }
    let number = |group: &Group| {
        keys.first()
            .and_then(|key| group.members[0].point.row.number(key))
            .unwrap_or(f64::INFINITY)
    };
    groups.sort_by(|a, b| number(a).total_cmp(&number(b)));
    groups
}

/// Along the axis whose series connect the most of these points.
fn stretches<'a>(study: &'a Study, members: &[Marker<'a>]) -> Vec<Stretch<'a>> {
    if members.iter().any(|member| member.round.is_some()) {
        let of_point = |members: &[Marker<'a>]| Stretch {
            trend: None,
            members: members.to_vec(),
        };
        return members
            .chunk_by(|a, b| a.place == b.place)
            .map(of_point)
            .collect();
    }
    let by_place: BTreeMap<usize, &Marker> = members
        .iter()
        .map(|member| (member.place, member))
        .collect();
    let mut by_axis: BTreeMap<&str, Vec<Stretch>> = BTreeMap::new();
    for trend in study
        .trends
        .iter()
        .filter(|trend| !trend.is_across_graphs())
    {
        let mut members: Vec<Marker> = trend
            .points
            .iter()
            .filter_map(|place| by_place.get(place).copied().cloned())
            .collect();
        members.sort_by(|a, b| a.datum.x.total_cmp(&b.datum.x));
        if members.len() > 1
            && members
                .windows(2)
                .all(|pair| pair[0].datum.x < pair[1].datum.x)
        {
            by_axis
                .entry(&trend.against.name)
                .or_default()
                .push(Stretch {
                    trend: Some(trend),
                    members,
                });
        }
    }
    let links = |stretches: &Vec<Stretch>| {
        stretches
            .iter()
            .map(|stretch| stretch.members.len() - 1)
            .sum::<usize>()
    };
    let mut found = by_axis.into_values().max_by_key(links).unwrap_or_default();
    let connected: HashSet<usize> = found
        .iter()
        .flat_map(|stretch| &stretch.members)
        .map(|member| member.place)
        .collect();
    let alone = members
        .iter()
        .filter(|member| !connected.contains(&member.place));
    found.extend(alone.map(|member| Stretch {
        trend: None,
        members: vec![member.clone()],
    }));
    found
}

impl Stretch<'_> {
    /// `y` with the bound in place of what it bounds. A shape gets the constant of its fit.
    fn bound(&self, bound: &Bound, y: &AxisFormula) -> Vec<Datum> {
        let fit = self
            .trend
            .and_then(|trend| trend.own_shapes.iter().find(|fit| fit.name == bound.name));
        let factor = if bound.relation == Relation::Shape {
            fit.map(|fit| fit.constant)
        } else {
            Some(1.0)
        };
        self.members
            .iter()
            .filter_map(|member| member.bound(bound, factor?, y))
            .collect()
    }
}

/// The ends of the line on log axes on which all these curves lie, if there is one.
fn common_line(curves: &[Curve]) -> Option<Vec<Datum>> {
    let mut data: Vec<Datum> = curves
        .iter()
        .flat_map(|curve| &curve.data)
        .copied()
        .collect();
    data.sort_by(|a, b| a.x.total_cmp(&b.x));
    let logs = |datum: &Datum| [datum.x, datum.y.value].map(libm::log);
    let [x0, y0] = logs(data.first()?);
    let [x1, y1] = logs(data.last()?);
    let is_on_it = |[x, y]: [f64; 2]| (y - y0 - (y1 - y0) * (x - x0) / (x1 - x0)).abs() < 1e-6;
    data.iter().map(logs).all(is_on_it).then_some(data)
}

/// What a legend or the title of a panel says for these values of these keys.
fn label(figure: &UserFigure, settings: &[Option<Setting>], keys: &[&str]) -> String {
    let told = |(setting, key): (&Option<Setting>, &&str)| match setting {
        Some(setting) => figure
            .labels
            .get(&setting.value)
            .or(figure.labels.get(&setting.told))
            .unwrap_or(&setting.told)
            .clone(),
        None => format!("without {key}"),
    };
    // Of several keys, one that does not apply goes without saying.
    let said = settings
        .iter()
        .zip(keys)
        .enumerate()
        .filter(|(place, (setting, _))| *place == 0 || setting.is_some());
    Vec::from_iter(said.map(|(_, pair)| told(pair))).join(", ")
}

/// Values of the keys that tell the curves apart, with the look of their curve.
type Look = (Vec<Option<Setting>>, usize);

/// `looks` has every combination of the values of `by` in the whole figure.
fn curves(
    study: &Study,
    figure: &UserFigure,
    y: &AxisFormula,
    members: &[Marker],
    (by, looks): (&[&str], &[Look]),
) -> Vec<Curve> {
    let named = |name: &String| {
        study
            .bounds
            .iter()
            .enumerate()
            .find(|(_, bound)| bound.name == inert(name))
    };
    let bounds: Vec<(usize, &Bound)> = figure.bounds.iter().filter_map(named).collect();
    let mut curves = Vec::new();
    let mut of_bounds = Vec::from_iter(bounds.iter().map(|_| Vec::new()));
    for group in grouped(study, by, members) {
        let Some(&(_, look)) = looks.iter().find(|known| known.0 == group.settings) else {
            continue;
        };
        let stretches = stretches(study, &group.members);
        let label = if by.is_empty() {
            "measured: with 95% intervals".to_owned()
        } else {
            label(figure, &group.settings, by)
        };
        let data = |members: &[Marker]| members.iter().map(|member| member.datum).collect();
        if is_joined(&stretches) && (looks.len() <= 2 * MAX_JOINED || figure.x.uses_round()) {
            curves.extend(stretches.iter().map(|stretch| Curve {
                label: label.clone(),
                style: Style::JoinedMarkers(look),
                data: data(&stretch.members),
            }));
        } else {
            curves.push(Curve {
                label,
                style: Style::Markers(look),
                data: data(&group.members),
            });
        }
        for ((place, bound), curves) in bounds.iter().zip(&mut of_bounds) {
            let style = Style::DashesFor(*place, look);
            let kind = if bound.relation == Relation::Shape {
                "fitted"
            } else {
                "bound"
            };
            let each = stretches.iter().map(|stretch| Curve {
                label: figure
                    .labels
                    .get(&bound.name)
                    .cloned()
                    .unwrap_or_else(|| format!("{kind} “{}”", bound.name)),
                style,
                data: stretch.bound(bound, y),
            });
            curves.extend(each.filter(|curve| !curve.data.is_empty()));
        }
    }
    for ((place, _), mut parts) in bounds.into_iter().zip(of_bounds) {
        let bounds_one_curve = parts.iter().all(|part| part.style == parts[0].style);
        if let Some(data) = common_line(&parts) {
            let first = parts.swap_remove(0);
            parts = vec![Curve { data, ..first }];
        }
        let places =
            |part: &Curve| Vec::from_iter(part.data.iter().map(|datum| (datum.x, datum.y.value)));
        parts.dedup_by(|part, before| places(part) == places(before));
        // A bound takes the colour of what it bounds, unless one line stands for several curves.
        if looks.len() == 1 || parts.len() == 1 && !bounds_one_curve {
            parts
                .iter_mut()
                .for_each(|part| part.style = Style::Dashes(place));
        }
        curves.append(&mut parts);
    }
    curves
}

fn dimension(axis: &FigureAxis, study: &Study, values: impl Iterator<Item = f64>) -> Dimension {
    let written = &axis.formula.text;
    let of_a_series = study
        .outline
        .axes
        .iter()
        .find(|known| known.name == *written || known.symbol == *written);
    let label = axis
        .label
        .clone()
        .or(of_a_series.map(|known| known.label.clone()))
        .unwrap_or_else(|| text::formula(written).replace('_', " ").replace('/', " / "));
    match axis.is_log {
        Some(true) => Dimension {
            label,
            spacing: Spacing::Log,
        },
        Some(false) => Dimension::linear(&label),
        None => Dimension::suiting(&label, values),
    }
}

fn is_joined(stretches: &[Stretch]) -> bool {
    stretches.len() <= MAX_JOINED && stretches.iter().any(|stretch| stretch.members.len() > 1)
}

/// The first key in which two lines differ that would have the same look, or two markers at the same x.
fn untold_key<'a>(
    study: &'a Study,
    figure: &UserFigure,
    panels: &[Group<'a>],
    by: &[&str],
) -> Option<&'a str> {
    let groups = panels
        .iter()
        .flat_map(|panel| grouped(study, by, &panel.members));
    let all = Vec::from_iter(groups.map(|group| stretches(study, &group.members)));
    let differs = |key: &&str| {
        let value = |stretch: &Stretch| match stretch.trend {
            Some(trend) => trend.value_of(key).to_owned(),
            None => study
                .keys
                .written(&[key], stretch.members[0].point)
                .remove(0),
        };
        all.iter().any(|stretches| {
            let mut at_x = HashMap::new();
            stretches.iter().any(|stretch| {
                // Lines can be confused anywhere, and lone markers only one above the other.
                let x = (stretch.members.len() == 1).then(|| stretch.members[0].datum.x.to_bits());
                *at_x.entry(x).or_insert_with(|| value(stretch)) != value(stretch)
            })
        })
    };
    let is_told = |key: &&str| {
        by.contains(key)
            || [&figure.pool, &figure.panels]
                .iter()
                .any(|told| told.as_deref() == Some(key))
    };
    study.keys.names().filter(|key| !is_told(key)).find(differs)
}

/// The keys that tell the curves apart: `by`, and then others while the curves stay few. Also returns
/// the key that would have made them too many.
fn telling_keys<'a>(
    study: &'a Study,
    figure: &'a UserFigure,
    panels: &[Group<'a>],
    shown: &[Marker],
) -> (Vec<&'a str>, Option<&'a str>) {
    let mut keys = Vec::from_iter(figure.by.as_deref());
    while let Some(key) = untold_key(study, figure, panels, &keys) {
        keys.push(key);
        if keys.len() > 1 && grouped(study, &keys, shown).len() > MAX_SPLIT_CURVES {
            keys.pop();
            return (keys, Some(key));
        }
    }
    (keys, None)
}

pub(super) fn chart(study: &Study, figure: &UserFigure) -> Chart {
    let [x, y] = [&figure.x, &figure.y].map(AxisFormula::new);
    let (shown, left_out) = markers(study, figure, [&x, &y]);
    let panel_key = Vec::from_iter(figure.panels.as_deref());
    let mut panels = grouped(study, &panel_key, &shown);
    let (by, untold) = telling_keys(study, figure, &panels, &shown);
    let mut values = Vec::from_iter(
        grouped(study, &by, &shown)
            .into_iter()
            .map(|group| group.settings),
    );

    let mut notes = Vec::new();
    notes.extend(untold.map(|key| format!("Markers that look alike also differ in {key}.")));
    notes.extend(
        figure
            .pool
            .iter()
            .map(|key| format!("Each marker is the mean over the values of {key}.")),
    );
    notes.extend(
        (left_out > 0).then(|| {
            format!("Not shown, since x or y has no value there: {left_out} of the points.")
        }),
    );
    notes.extend((panels.len() > MAX_PANELS).then(|| {
        format!(
            "These are the first {MAX_PANELS} of {} panels.",
            panels.len()
        )
    }));
    notes.extend((values.len() > MAX_CURVES).then(|| {
        format!(
            "These are the first {MAX_CURVES} of {} curves.",
            values.len()
        )
    }));
    panels.truncate(MAX_PANELS);
    values.truncate(MAX_CURVES);

    let texts = values.iter().map(|settings| {
        settings
            .first()
            .and_then(Option::as_ref)
            .map_or("", |setting| &setting.value)
    });
    let looks = looks::of_curves(
        study,
        by.first().copied().unwrap_or_default(),
        &Vec::from_iter(texts),
    );
    let looks: Vec<_> = values.into_iter().zip(looks).collect();
    let panel = |group: &Group| Panel {
        title: label(figure, &group.settings, &panel_key),
        curves: curves(study, figure, &y, &group.members, (&by, &looks)),
    };
    let mut panels: Vec<Panel> = panels.iter().map(panel).collect();
    panels.extend(panels.is_empty().then(|| Panel {
        title: String::new(),
        curves: Vec::new(),
    }));

    let is_shared = |setting: &Setting| {
        figure.pool.as_ref() != Some(&setting.key)
            && shown.iter().all(|member| {
                study.keys.as_written(&setting.key, member.point).as_ref() == Some(setting)
            })
    };
    let of_the_first = shown.iter().take(1).flat_map(|first| {
        study
            .keys
            .labels
            .iter()
            .filter_map(|key| study.keys.as_written(&key.name, first.point))
    });
    // Round 0 has no place on a log axis, and the marks of a trace need one.
    let after_the_start = shown.iter().filter(|member| member.round != Some(0));
    let x = dimension(
        &figure.x,
        study,
        after_the_start.map(|member| member.datum.x),
    );
    let mut y = dimension(
        &figure.y,
        study,
        shown.iter().map(|member| member.datum.y.value),
    );
    if let Some(reference) = figure
        .relative_to
        .as_ref()
        .filter(|_| figure.y.label.is_none())
    {
        let first = study
            .points
            .iter()
            .find(|point| reference.points.first() == Some(&point.row.point));
        let setting = first.and_then(|point| study.keys.as_written(&reference.key, point));
        y.label += &format!(
            ", relative to {}",
            label(figure, &[setting], &[&reference.key])
        );
    }
    let title = figure
        .caption
        .clone()
        .unwrap_or_else(|| format!("{} against {}", y.label, x.label));
    Chart {
        heading: Heading {
            name: figure.name.clone(),
            title,
            settings: of_the_first.filter(is_shared).collect(),
        },
        is_wide: figure.is_wide.unwrap_or(panels.len() > 1),
        x,
        y,
        panels,
        notes,
    }
}
