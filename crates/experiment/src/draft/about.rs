//! What a key says of itself, apart from its values.

use nashlab_records::PointRow;

/// The random streams. Each depends on the keys that feed it, and on the streams before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Feeds {
    Graph,
    Speeds,
    Tasks,
    Moves,
    /// The key only looks at a trajectory, and counts in the point's id.
    IdOnly,
    /// The key changes neither a trajectory nor the point's id.
    None,
}

pub(crate) struct About {
    /// In files, and of its column.
    pub name: &'static str,
    /// For the schema.
    pub description: &'static str,
    /// In TOML.
    pub default: Option<&'static str>,
    pub feeds: Feeds,
    /// What stands before a value where people are told it, such as `m = `.
    pub prefix: &'static str,
    /// Keys are told in the order of this. One that is told first is told even at its default.
    pub told: u8,
    pub axes: &'static [Axis],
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

impl About {
    /// The last `told` of the keys that are always told.
    pub const ALWAYS_TOLD: u8 = 4;

    pub const fn new(name: &'static str, feeds: Feeds, description: &'static str) -> Self {
        Self {
            name,
            description,
            default: None,
            feeds,
            prefix: "",
            told: u8::MAX,
            axes: &[],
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
