//! The keys that take a value or a list. Each is declared once, in a file of its own, and listed here.

mod alpha;
mod beta;
mod epsilon;
pub(crate) mod graph;
mod instance;
mod kernel;
mod key;
mod max_rounds;
mod n;
pub(crate) mod network_file;
mod protocol;
mod setting;
pub(crate) mod speeds;
mod start;
mod tasks;
mod until;
mod weights;

pub(crate) use graph::Graph;
pub(crate) use key::{About, AnyKey, AnyValue, Axis, Graphs, Key, Stream, Variable};
pub(crate) use setting::{Naming, Setting};
pub(crate) use speeds::Speeds;
pub(crate) use start::Start;
pub(crate) use until::Until;
pub(crate) use weights::Weights;

/// Ids, streams and the order of rows and series follow this list. A new key goes at its end.
pub(crate) const KEYS: &[AnyKey] = &[
    AnyKey::of::<Graph>(),
    AnyKey::of::<n::N>(),
    AnyKey::of::<tasks::Tasks>(),
    AnyKey::of::<Speeds>(),
    AnyKey::of::<Weights>(),
    AnyKey::of::<Start>(),
    AnyKey::of::<protocol::Protocol>(),
    AnyKey::of::<alpha::Alpha>(),
    AnyKey::of::<Until>(),
    AnyKey::of::<epsilon::Epsilon>(),
    AnyKey::of::<instance::Instance>(),
    AnyKey::of::<kernel::Kernel>(),
    AnyKey::of::<max_rounds::MaxRounds>(),
    AnyKey::of::<beta::Beta>(),
];

pub(crate) fn place_of<K: Key>() -> usize {
    KEYS.iter()
        .position(|key| key.about.name == K::ABOUT.name)
        .expect("every key is listed")
}

/// What formulas may use of a point.
pub(crate) fn variables() -> impl Iterator<Item = &'static Variable> {
    KEYS.iter().flat_map(|key| key.about.variables)
}
