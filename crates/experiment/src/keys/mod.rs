//! The keys that take a value or a list. Each is declared once, in a file of its own, and listed here.

use crate::draft::{AnyKey, FileKey};

mod alpha;
mod arrivals;
mod beta;
mod by_node;
mod departures;
mod epsilon;
pub(crate) mod graph;
mod instance;
mod kernel;
mod max_rounds;
mod n;
mod protocol;
mod schedule;
pub(crate) mod speeds;
mod start;
mod tasks;
mod until;
mod values;
mod weights;

pub(crate) use graph::Graph;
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
    AnyKey::of::<schedule::Schedule>(),
    AnyKey::of::<arrivals::Arrivals>(),
    AnyKey::of::<departures::Departures>(),
];

pub(crate) fn place_of<K: FileKey>() -> usize {
    KEYS.iter()
        .position(|key| key.about.name == K::ABOUT.name)
        .expect("every key is listed")
}
