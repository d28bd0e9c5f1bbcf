//! The figures that an experiment asks for with `[[figure]]`.

use std::collections::{BTreeMap, HashSet};

use nashlab_formula::{Formula, Value};
use nashlab_records::text::inert;
use nashlab_records::{FigureAxis, Quantity, Relation, UserFigure};
use nashlab_statistics::bounds::Bound;
use nashlab_statistics::interval::Estimate;
use nashlab_statistics::variables::{evaluate, parsed};

use super::chart::{Chart, Curve, Datum, Dimension, Heading, Panel, Style};
use super::looks;
use super::scale::Spacing;
use crate::point::Measured;
use crate::settings::Setting;
use crate::study::Study;
use crate::text;
use crate::trend::Trend;

const MAX_PANELS: usize = 12;
const MAX_CURVES: usize = 24;
/// With more series in one curve, or twice as many curves, lines between its markers would only confuse.
const MAX_JOINED: usize = 4;

/// A point that has a place in the figure.
#[derive(Clone, Copy)]
struct Shown<'a> {
    place: usize,
    point: &'a Measured,
    datum: Datum,
}

/// The points with one value of a key.
struct Group<'a> {
    setting: Option<Setting>,
    members: Vec<Shown<'a>>,
}

/// The part of a series that lies in one curve, ascending in x; or a point that is in none.
struct Stretch<'a> {
    trend: Option<&'a Trend>,
    members: Vec<Shown<'a>>,
}

/// `formula` with `value` in place of the mean of a measure.
fn with_measure(point: &Measured, formula: &Formula, measure: Quantity, value: f64) -> Option<f64> {
    evaluate(formula, |name| {
        if point.quantity(name) == Some(measure) {
            Value::rounded(value).ok()
        } else {
            point.variable(name)
        }
    })
    .ok()
}

fn measures_in<'a>(
    point: &'a Measured,
    formula: &'a Formula,
) -> impl Iterator<Item = Quantity> + 'a {
    formula
        .names()
        .iter()
        .filter_map(|name| point.quantity(name))
}

/// It has an interval if `y` depends on just one measure.
fn datum(point: &Measured, x: &Formula, y: &Formula) -> Option<Datum> {
    let mut estimate = Estimate::exact(point.evaluate(y).ok()?);
    if let [measure] = Vec::from_iter(measures_in(point, y))[..] {
        let mean = point.summary.mean_of(measure)?;
        let ends = [mean.low, mean.high].map(|end| with_measure(point, y, measure, end?));
        let falls =
            ends[0] > Some(estimate.value) || ends[1].is_some_and(|high| high < estimate.value);
        [estimate.low, estimate.high] = if falls { [ends[1], ends[0]] } else { ends };
    }
    let unfinished = measures_in(point, x)
        .chain(measures_in(point, y))
        .any(|measure| !point.summary.is_final(measure));
    Some(Datum {
        x: point.evaluate(x).ok()?,
        y: estimate,
        unfinished,
    })
}

/// In the order of their numbers, or else of the points.
fn grouped<'a>(study: &Study, key: Option<&str>, members: &[Shown<'a>]) -> Vec<Group<'a>> {
    let mut groups: Vec<Group> = Vec::new();
    for member in members {
        let setting = key.and_then(|key| study.keys.as_written(key, member.point));
        match groups
            .iter_mut()
            .rev()
            .find(|group| group.setting == setting)
        {
            Some(group) => group.members.push(*member),
            None => groups.push(Group {
                setting,
                members: vec![*member],
            }),
        }
    }
    let number = |group: &Group| {
        key.and_then(|key| group.members[0].point.row.number(key))
            .unwrap_or(f64::INFINITY)
    };
    groups.sort_by(|a, b| number(a).total_cmp(&number(b)));
    groups
}

/// Along the axis whose series connect the most of these points.
fn stretches<'a>(study: &'a Study, members: &[Shown<'a>]) -> Vec<Stretch<'a>> {
    let by_place: BTreeMap<usize, Shown> = members
        .iter()
        .map(|member| (member.place, *member))
        .collect();
    let mut by_axis: BTreeMap<&str, Vec<Stretch>> = BTreeMap::new();
    for trend in study
        .trends
        .iter()
        .filter(|trend| !trend.is_across_graphs())
    {
        let mut members: Vec<Shown> = trend
            .points
            .iter()
            .filter_map(|place| by_place.get(place).copied())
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
        members: vec![*member],
    }));
    found
}

impl Stretch<'_> {
    /// `y` with the bound in place of what it bounds. A shape gets the constant of its fit.
    fn bound(&self, bound: &Bound, y: &Formula) -> Vec<Datum> {
        let fit = self
            .trend
            .and_then(|trend| trend.own_shapes.iter().find(|fit| fit.name == bound.name));
        let factor = if bound.relation == Relation::Shape {
            fit.map(|fit| fit.constant)
        } else {
            Some(1.0)
        };
        let datum = |Shown { point, datum, .. }: &Shown| {
            Some(Datum::exact(
                datum.x,
                with_measure(point, y, bound.of, factor? * bound.value(point).ok()?)?,
            ))
        };
        self.members.iter().filter_map(datum).collect()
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
    let ([x0, y0], [x1, y1]) = (logs(data.first()?), logs(data.last()?));
    let is_on_it = |[x, y]: [f64; 2]| (y - y0 - (y1 - y0) * (x - x0) / (x1 - x0)).abs() < 1e-6;
    data.iter().map(logs).all(is_on_it).then_some(data)
}

fn label(setting: &Option<Setting>, key: Option<&str>) -> String {
    match (setting, key) {
        (Some(setting), _) => setting.told.clone(),
        (None, Some(key)) => format!("without {key}"),
        (None, None) => "measured: mean with 95% interval".to_owned(),
    }
}

/// `looks` has every value of `by` in the whole figure.
fn curves(
    study: &Study,
    figure: &UserFigure,
    y: &Formula,
    members: &[Shown],
    (by, looks): (Option<&str>, &[(Option<Setting>, usize)]),
) -> Vec<Curve> {
    let named = |name: &String| {
        study
            .bounds
            .iter()
            .enumerate()
            .find(|(_, bound)| bound.name == inert(name))
    };
    let bounds: Vec<(usize, &Bound)> = figure.bounds.iter().filter_map(named).collect();
    let (mut curves, mut of_bounds) = (
        Vec::new(),
        Vec::from_iter(bounds.iter().map(|_| Vec::new())),
    );
    for group in grouped(study, by, members) {
        let Some(&(_, look)) = looks.iter().find(|known| known.0 == group.setting) else {
            continue;
        };
        let (stretches, label) = (stretches(study, &group.members), label(&group.setting, by));
        let data = |members: &[Shown]| members.iter().map(|member| member.datum).collect();
        if stretches.len() <= MAX_JOINED
            && looks.len() <= 2 * MAX_JOINED
            && stretches.iter().any(|stretch| stretch.trend.is_some())
        {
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
                label: format!("{kind} {}", bound.name),
                style,
                data: stretch.bound(bound, y),
            });
            curves.extend(each.filter(|curve| !curve.data.is_empty()));
        }
    }
    for ((place, _), mut parts) in bounds.into_iter().zip(of_bounds) {
        if let Some(data) = common_line(&parts) {
            parts = vec![Curve {
                label: parts.swap_remove(0).label,
                style: Style::Dashes(place),
                data,
            }];
        }
        let places =
            |part: &Curve| Vec::from_iter(part.data.iter().map(|datum| (datum.x, datum.y.value)));
        parts.dedup_by(|part, before| places(part) == places(before));
        // A bound takes the colours of the curves only if it belongs to several.
        if parts.iter().all(|part| part.style == parts[0].style) {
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

/// Without `by`: the first key in which the series of a panel differ.
fn telling_key<'a>(study: &'a Study, panels: &[Group<'a>]) -> Option<&'a str> {
    let series = |panel: &Group<'a>| {
        Vec::from_iter(
            stretches(study, &panel.members)
                .iter()
                .filter_map(|stretch| stretch.trend),
        )
    };
    let all: Vec<Vec<&Trend>> = panels.iter().map(series).collect();
    let differs = |key: &&str| {
        all.iter()
            .flat_map(|series| series.windows(2))
            .any(|pair| pair[0].value_of(key) != pair[1].value_of(key))
    };
    study
        .keys
        .labels
        .iter()
        .map(|key| key.name.as_str())
        .find(differs)
}

pub(super) fn chart(study: &Study, figure: &UserFigure) -> Chart {
    let nothing = || Formula::number(Default::default());
    let [x, y] = [&figure.x, &figure.y].map(|axis| parsed(&axis.formula).unwrap_or_else(nothing));
    let admitted: Option<HashSet<&String>> = figure.points.as_ref().map(|ids| ids.iter().collect());
    let points = study.points.iter().enumerate().filter(|(_, point)| {
        admitted
            .as_ref()
            .is_none_or(|ids| ids.contains(&point.row.point))
    });
    let shown: Vec<Shown> = points
        .clone()
        .filter_map(|(place, point)| {
            Some(Shown {
                place,
                point,
                datum: datum(point, &x, &y)?,
            })
        })
        .collect();
    let mut panels = grouped(study, figure.panels.as_deref(), &shown);
    let by = figure.by.as_deref().or_else(|| telling_key(study, &panels));
    let mut values: Vec<Option<Setting>> = grouped(study, by, &shown)
        .into_iter()
        .map(|group| group.setting)
        .collect();

    let mut notes = Vec::new();
    let left_out = points.count() - shown.len();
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

    let texts = values
        .iter()
        .map(|setting| setting.as_ref().map_or("", |setting| &setting.value));
    let looks = looks::of_curves(study, by.unwrap_or_default(), &Vec::from_iter(texts));
    let looks: Vec<_> = values.into_iter().zip(looks).collect();
    let panel = |group: &Group| Panel {
        title: figure
            .panels
            .as_deref()
            .map(|key| label(&group.setting, Some(key)))
            .unwrap_or_default(),
        curves: curves(study, figure, &y, &group.members, (by, &looks)),
    };
    let mut panels: Vec<Panel> = panels.iter().map(panel).collect();
    panels.extend(panels.is_empty().then(|| Panel {
        title: String::new(),
        curves: Vec::new(),
    }));

    let is_shared = |setting: &Setting| {
        shown.iter().all(|member| {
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
    let x = dimension(&figure.x, study, shown.iter().map(|member| member.datum.x));
    let y = dimension(
        &figure.y,
        study,
        shown.iter().map(|member| member.datum.y.value),
    );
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
