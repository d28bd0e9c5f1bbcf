//! The ways in which a search makes one candidate from another.
//!
//! A *suggestion* replaces the value of a key by one that theory points to, such as the worst node.
//! A *local change* makes a small random step. Neither knows the bound.

mod graph;
mod shared;
mod speeds;
mod start;
mod tasks;

use std::str::FromStr;

pub(super) use shared::{Change, any_below, any_size};

/// A key that a search can vary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Varied {
    /// Every connected graph on the point's nodes.
    Graph,
    /// Every way to give each node one of the point's speeds.
    Speeds,
    /// Every way to place the tasks.
    Start,
    /// Every m from the least to the greatest that the file has for this n.
    Tasks,
}

impl Varied {
    /// The name of the key.
    pub fn name(self) -> &'static str {
        match self {
            Self::Graph => "graph",
            Self::Speeds => "speeds",
            Self::Start => "start",
            Self::Tasks => "tasks",
        }
    }

    pub(super) fn suggestions(self) -> &'static [Change] {
        match self {
            Self::Graph => graph::SUGGESTIONS,
            Self::Speeds => speeds::SUGGESTIONS,
            Self::Start => start::SUGGESTIONS,
            Self::Tasks => tasks::SUGGESTIONS,
        }
    }

    pub(super) fn local_changes(self) -> &'static [Change] {
        match self {
            Self::Graph => graph::LOCAL_CHANGES,
            Self::Speeds => speeds::LOCAL_CHANGES,
            Self::Start => start::LOCAL_CHANGES,
            Self::Tasks => tasks::LOCAL_CHANGES,
        }
    }
}

impl FromStr for Varied {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_lowercase();
        let name = if text == "m" { "tasks" } else { &text };
        let mut all = [Self::Graph, Self::Speeds, Self::Start, Self::Tasks].into_iter();
        all.find(|key| key.name() == name).ok_or(
            "a search can vary graph, speeds, start and tasks; write a list such as graph,start",
        )
    }
}
