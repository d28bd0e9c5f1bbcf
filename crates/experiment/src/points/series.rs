//! Series: the points along one axis, with the other keys held fixed as written.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use nashlab_records::{Axis, Series};

use super::point::Point;
use crate::draft::{Draft, Feeds, FileKey, Graphs, Naming, Parameter};
use crate::input::problem::Problem;
use crate::keys::{Graph, KEYS, place_of};

const GRAPH: &str = Graph::ABOUT.name;

/// A key's value as tables show it, and what tells it from others that look the same.
type Value = (String, String);

/// One way in which the file writes a point.
pub(super) struct Spelling {
    point: String,
    keys: Vec<(&'static str, Value)>,
    /// Each with the key that uses it, if just one does.
    parameters: Vec<(String, Value, Option<&'static str>)>,
    /// The graph without its size.
    family: Value,
}

/// An axis, with the key that moves along it.
struct Direction<'a> {
    axis: Axis,
    key: &'a str,
    graphs: Graphs,
}

impl Spelling {
    pub fn new(draft: &Draft, point: &Point) -> Result<Self, Problem> {
        let mut keys = Vec::new();
        for (place, key) in KEYS.iter().enumerate().filter(|(_, key)| {
            key.about.feeds != Feeds::None && !draft.experiment.hides(key.about.name)
        }) {
            keys.push((key.about.name, draft.setting(place)?.naming.written.clone()));
        }
        let family = draft.setting(place_of::<Graph>())?.naming.family.clone();
        let parameter = |((name, naming), parameter): ((&str, Naming), &Parameter)| {
            let users = parameter.users.borrow();
            (
                name.to_owned(),
                naming.written,
                users.first().copied().filter(|_| users.len() == 1),
            )
        };
        let parameters = draft
            .parameter_namings()
            .zip(&draft.parameters)
            .map(parameter)
            .collect();
        Ok(Self {
            point: point.row.point.clone(),
            keys,
            parameters,
            family,
        })
    }

    fn fixed(&self, along: &Direction) -> Vec<(&str, &Value)> {
        let held = self
            .keys
            .iter()
            .filter_map(|(key, value)| match (*key, along.graphs) {
                (GRAPH, Graphs::OneFamily) => Some((GRAPH, &self.family)),
                (GRAPH, Graphs::SeveralFamilies) => None,
                (key, _) => (key != along.key).then_some((key, value)),
            });
        // With n = "2^k", k has to move along n.
        let parameters = self.parameters.iter().filter(|(name, value, user)| {
            name != along.key && *user != Some(along.key) && !value.0.is_empty()
        });
        held.chain(parameters.map(|(name, value, _)| (name.as_str(), value)))
            .collect()
    }
}

/// The axes and the series. `columns` are the keys that the experiment has a column for.
pub(super) fn find(
    spellings: &[Spelling],
    points: &[Point],
    columns: &BTreeSet<&str>,
    parameters: &[String],
) -> (Vec<Axis>, Vec<Series>) {
    let mut directions = Vec::new();
    for about in KEYS
        .iter()
        .map(|key| &key.about)
        .filter(|about| columns.contains(about.name))
    {
        directions.extend(about.axes.iter().map(|axis| Direction {
            axis: Axis::new(axis.name, axis.symbol, axis.label),
            key: about.name,
            graphs: axis.graphs,
        }));
    }
    directions.extend(parameters.iter().map(|name| Direction {
        axis: Axis::new(name, name, name),
        key: name,
        graphs: Graphs::Same,
    }));
    directions.sort_by_key(|along| along.graphs);
    let places: HashMap<&str, usize> = points
        .iter()
        .map(|point| point.row.point.as_str())
        .zip(0..)
        .collect();
    let placed = spellings
        .iter()
        .map(|spelling| (spelling, places[spelling.point.as_str()]));
    let usable: Vec<_> = placed
        .filter(|(_, place)| points[*place].failure.is_none())
        .collect();

    let mut found = Vec::new();
    for along in &directions {
        let mut groups: BTreeMap<_, (BTreeSet<usize>, BTreeSet<&Value>)> = BTreeMap::new();
        let is_on_the_axis = |place: usize| {
            along.graphs != Graphs::Same || !points[place].row.cell(&along.axis.name).is_empty()
        };
        for (spelling, place) in usable.iter().filter(|(_, place)| is_on_the_axis(*place)) {
            let (members, families) = groups.entry(spelling.fixed(along)).or_default();
            members.insert(*place);
            families.insert(&spelling.family);
        }
        for (fixed, (members, families)) in groups {
            let rows = members.into_iter().map(|place| &points[place].row);
            let mut rows: Vec<_> = rows.map(|row| (along.axis.of(row), row)).collect();
            rows.sort_by(|a, b| a.0.total_cmp(&b.0));
            let moves = rows[0].0 < rows[rows.len() - 1].0;
            if moves && (along.graphs != Graphs::SeveralFamilies || families.len() > 1) {
                let has_column =
                    |key: &str| columns.contains(key) || parameters.iter().any(|name| name == key);
                let told = fixed
                    .into_iter()
                    .filter(|(key, value)| !value.0.is_empty() && has_column(key));
                let mut series = Series::default();
                series.against = along.axis.name.clone();
                series.fixed = told
                    .map(|(key, value)| (key.to_owned(), value.0.clone()))
                    .collect();
                series.points = rows.iter().map(|(_, row)| row.point.clone()).collect();
                found.push(series);
            }
        }
    }
    (
        directions.into_iter().map(|along| along.axis).collect(),
        found,
    )
}
