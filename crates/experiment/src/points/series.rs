//! Series: the points along one swept key, with the others held fixed as written.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use nashlab_records::internal::{Axis, Series};

use super::choice::Choice;
use super::point::Point;
use crate::input::number::show;

/// Each axis, with the keys that move along it.
const AXES: [(Axis, &[&str]); 7] = [
    (Axis::N, &["n", "graph"]),
    (Axis::Tasks, &["tasks"]),
    (Axis::SMax, &["speeds"]),
    (Axis::Granularity, &["speeds"]),
    (Axis::Alpha, &["alpha"]),
    (Axis::Epsilon, &["epsilon"]),
    (Axis::DegreeOverLambda2, &["n", "graph"]),
];

/// A key's value as tables show it, and what tells it from others that look the same.
type Value = (String, String);

/// One way in which the file writes a point.
pub(super) struct Spelling {
    point: String,
    keys: Vec<(&'static str, Value)>,
    /// The graph without its size.
    family: Value,
}

impl Spelling {
    pub fn new(choice: &Choice, point: &Point) -> Self {
        let plain = |text: String| (text, String::new());
        let (row, topology) = (&point.row, &point.machines.topology);
        let graph = (topology.label.clone(), topology.meaning.clone());
        let sides = topology
            .shape()
            .filter(|_| choice.graph.value.nodes().is_some() && topology.label.contains('('));
        let family = sides.map_or(graph.clone(), |shape| {
            plain(format!(
                "{}({} sides)",
                shape.family().name(),
                topology.label.split('x').count()
            ))
        });
        let formula = choice.tasks.filter(|_| choice.fixed_tasks().is_none());
        let alpha = if point.rule.traits().ignores_alpha {
            "4*s_max"
        } else {
            &choice.alpha.value.text
        };
        let keys = vec![
            ("graph", graph),
            ("n", plain(row.n.to_string())),
            (
                "tasks",
                plain(formula.map_or(row.tasks.to_string(), |tasks| tasks.value.text.clone())),
            ),
            ("speeds", choice.speeds.value.exact.names()),
            (
                "weights",
                (
                    row.weights.clone(),
                    choice.weights.value.exact.meaning.clone(),
                ),
            ),
            ("start", choice.start.value.names()),
            ("protocol", plain(row.protocol.clone())),
            ("alpha", plain(alpha.to_owned())),
            ("until", plain(row.until.clone())),
            (
                "epsilon",
                plain(
                    row.epsilon
                        .map(|_| show(&choice.epsilon.value))
                        .unwrap_or_default(),
                ),
            ),
            ("instance", plain(row.instance.to_string())),
            ("kernel", plain(row.kernel.clone())),
        ];
        Self {
            point: row.point.clone(),
            keys,
            family,
        }
    }

    fn fixed(&self, axis: Axis, free: &[&str]) -> Vec<(&'static str, &Value)> {
        let held = self
            .keys
            .iter()
            .filter(|(key, _)| !free.contains(key))
            .map(|(key, value)| (*key, value));
        (axis == Axis::N)
            .then_some(("graph", &self.family))
            .into_iter()
            .chain(held)
            .collect()
    }
}

pub(super) fn find(spellings: &[Spelling], points: &[Point]) -> Vec<Series> {
    let places: HashMap<&str, usize> = points
        .iter()
        .enumerate()
        .map(|(place, point)| (point.row.point.as_str(), place))
        .collect();
    let mut found = Vec::new();
    for (against, free) in AXES {
        let mut groups: BTreeMap<_, (BTreeSet<usize>, BTreeSet<&Value>)> = BTreeMap::new();
        for spelling in spellings
            .iter()
            .filter(|spelling| points[places[spelling.point.as_str()]].failure.is_none())
        {
            let (members, families) = groups.entry(spelling.fixed(against, free)).or_default();
            members.insert(places[spelling.point.as_str()]);
            families.insert(&spelling.family);
        }
        for (fixed, (members, families)) in groups {
            let mut rows: Vec<_> = members
                .into_iter()
                .map(|place| &points[place].row)
                .collect();
            rows.sort_by(|a, b| against.of(a).total_cmp(&against.of(b)));
            let moves = against.of(rows[0]) < against.of(rows[rows.len() - 1]);
            if moves && (against != Axis::DegreeOverLambda2 || families.len() > 1) {
                let fixed = fixed.into_iter().filter(|(_, value)| !value.0.is_empty());
                found.push(Series {
                    against,
                    fixed: fixed
                        .map(|(key, value)| (key.to_owned(), value.0.clone()))
                        .collect(),
                    points: rows.iter().map(|row| row.point.clone()).collect(),
                });
            }
        }
    }
    found
}
