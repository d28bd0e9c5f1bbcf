//! What a key has to say about itself. The parser's list, the schema, ids, streams, columns,
//! labels, axes and the variables of formulas all follow from it.

use std::any::Any;
use std::sync::Arc;

use nashlab_formula::Value;
use nashlab_protocols::{BigRational, Instance, Setup, State};
use nashlab_records::PointRow;

use super::Setting;
use crate::input::files::Files;
use crate::input::problem::{Problem, refuse};
use crate::points::Draft;
use crate::spec::Node;

pub(crate) trait Key: 'static {
    const ABOUT: About;
    /// One value as it is written.
    type Spec: 'static;
    /// What it comes to at a point.
    type Value: Clone + Send + Sync + 'static;

    /// The forms that a value can have, for the schema.
    fn forms() -> Vec<serde_json::Value>;

    /// Reads one item of the list. A range gives several values.
    fn read(node: Node, files: &mut Files) -> Result<Vec<Self::Spec>, Problem>;

    /// Works a value out. It may ask `draft` for any other key, and for formulas.
    fn resolve(spec: &Self::Spec, draft: &Draft) -> Result<Setting<Self::Value>, Problem>;

    /// The same if the file has no value, and the key no default.
    fn resolve_absent(_: &Draft) -> Result<Setting<Self::Value>, Problem> {
        refuse(
            &(0..0),
            format!("`{}` is missing", Self::ABOUT.name),
            "add it",
        )
    }

    /// Passes the value on to the simulation.
    fn set_up(_: &Self::Value, _: &mut Setup) {}
}

/// The random streams. Each depends on the keys that feed it, and on the streams before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stream {
    Graph,
    Speeds,
    Tasks,
    Moves,
    /// The key only looks at a trajectory, and counts in the point's id.
    IdOnly,
    /// It does not even that.
    None,
}

pub(crate) struct About {
    /// In files, and of its column.
    pub name: &'static str,
    /// For the schema.
    pub description: &'static str,
    /// In TOML.
    pub default: Option<&'static str>,
    pub feeds: Stream,
    /// What stands before a value where people are told it, such as `m = `.
    pub prefix: &'static str,
    /// Keys are told in the order of this. One that is told first is told even at its default.
    pub told: u8,
    pub axes: &'static [Axis],
    pub variables: &'static [Variable],
}

/// A column along which the key makes series.
pub(crate) struct Axis {
    pub name: &'static str,
    pub symbol: &'static str,
    pub label: &'static str,
    pub graphs: Graphs,
}

/// Which graphs the points of a series have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Graphs {
    OneFamily,
    Same,
    SeveralFamilies,
}

/// A name that formulas can use.
pub(crate) struct Variable {
    pub name: &'static str,
    pub value: fn(&Draft) -> Result<Value, Problem>,
    /// If it can be drawn anew for each trial: its value in round 0.
    pub of_trial: Option<fn(&Instance, &State) -> BigRational>,
}

impl Variable {
    pub const fn new(name: &'static str, value: fn(&Draft) -> Result<Value, Problem>) -> Self {
        Self {
            name,
            value,
            of_trial: None,
        }
    }

    /// The refusal for a key that uses such a variable.
    pub fn differs_by_trial<T>(name: &str) -> Result<T, Problem> {
        refuse(
            &(0..0),
            format!("`{name}` is drawn anew for each trial here, so it cannot shape a point"),
            "use it in a [[bound]] or a [[figure]], where it means its mean",
        )
    }
}

impl About {
    /// The last `told` of the keys that are always told.
    pub const ALWAYS_TOLD: u8 = 4;

    pub const fn new(name: &'static str, feeds: Stream, description: &'static str) -> Self {
        Self {
            name,
            description,
            default: None,
            feeds,
            prefix: "",
            told: u8::MAX,
            axes: &[],
            variables: &[],
        }
    }

    /// Such a key counts in ids and streams only where it is not at its default, and has a column
    /// only in experiments where that happens. So it changes no stored point.
    pub fn is_later_than_release_1(&self) -> bool {
        !PointRow::COLUMNS.contains(&self.name)
    }
}

impl Axis {
    pub const fn new(name: &'static str, symbol: &'static str, label: &'static str) -> Self {
        Self {
            name,
            symbol,
            label,
            graphs: Graphs::Same,
        }
    }
}

pub(crate) type AnyValue = Arc<dyn Any + Send + Sync>;
type Specs = Vec<Box<dyn Any>>;
type Resolved = Result<Setting<AnyValue>, Problem>;

/// A [`Key`] without its types, so that all fit into one list.
pub(crate) struct AnyKey {
    pub about: About,
    pub forms: fn() -> Vec<serde_json::Value>,
    pub read: fn(Node, &mut Files) -> Result<Specs, Problem>,
    pub resolve: fn(Option<&dyn Any>, &Draft) -> Resolved,
    pub set_up: fn(&AnyValue, &mut Setup),
}

impl AnyKey {
    pub const fn of<K: Key>() -> Self {
        Self {
            about: K::ABOUT,
            forms: K::forms,
            read: |node, files| {
                let specs = K::read(node, files)?.into_iter();
                Ok(specs.map(|spec| Box::new(spec) as Box<dyn Any>).collect())
            },
            resolve: |spec, draft| {
                let Setting { value, naming } = match spec.and_then(<dyn Any>::downcast_ref) {
                    Some(spec) => K::resolve(spec, draft)?,
                    None => K::resolve_absent(draft)?,
                };
                Ok(Setting {
                    value: Arc::new(value),
                    naming,
                })
            },
            set_up: |value, setup| {
                K::set_up(value.downcast_ref().expect("it is this key's value"), setup)
            },
        }
    }
}
