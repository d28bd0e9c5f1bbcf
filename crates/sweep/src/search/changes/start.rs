//! Other ways to place the tasks.

use std::cmp::Reverse;

use nashlab_formula::number::float;
use nashlab_graphs::distances;
use nashlab_sampling::Stream;

use super::shared::{Change, any_below, any_size, any_slowest_mode, farthest_from, node_with_most};
use crate::search::candidate::{Candidate, Placing};

pub(super) const SUGGESTIONS: &[Change] = &[
    |candidate, _| {
        candidate.start = Placing::Word("worst-node");
        Some("all tasks on the worst node".to_owned())
    },
    |candidate, _| {
        all_on(
            candidate,
            node_with_most(candidate, |node| Reverse(candidate.speeds[node])),
            "a slowest node",
        )
    },
    |candidate, _| {
        all_on(
            candidate,
            node_with_most(candidate, |node| candidate.speeds[node]),
            "a fastest node",
        )
    },
    |candidate, _| {
        all_on(
            candidate,
            node_with_most(candidate, |node| Reverse(candidate.graph.degree(node))),
            "a node of least degree",
        )
    },
    |candidate, _| {
        all_on(
            candidate,
            node_with_most(candidate, |node| candidate.graph.degree(node)),
            "a node of largest degree",
        )
    },
    |candidate, _| all_on(candidate, farthest_from(candidate, 0), "the farthest node"),
    |candidate, stream| {
        all_on(
            candidate,
            any_below(candidate.nodes(), stream),
            "a random node",
        )
    },
    |candidate, stream| {
        let mode = any_slowest_mode(candidate, stream)?;
        let lowest = mode.iter().copied().fold(0.0, f64::min);
        with_loads(
            candidate,
            |node| mode[node] - lowest,
            "loads like the slowest mode",
        )
    },
    |candidate, stream| {
        let mode = any_slowest_mode(candidate, stream)?;
        with_loads(
            candidate,
            |node| f64::from(mode[node] > 0.0),
            "one side of the slowest mode loaded",
        )
    },
    |candidate, _| {
        let hops = distances(&candidate.graph, 0);
        with_loads(
            candidate,
            |node| f64::from(hops[node].is_multiple_of(2)),
            "every other node loaded",
        )
    },
    |candidate, stream| {
        let empty = any_below(candidate.nodes(), stream);
        with_loads(candidate, |node| f64::from(node != empty), "one node empty")
    },
    |candidate, _| with_loads(candidate, |_| 1.0, "even loads"),
    |candidate, stream| {
        with_loads(candidate, |_| 1.0, "")?;
        move_tasks(candidate, stream, |_, _| 1).map(|_| "even loads but for one task".to_owned())
    },
];

pub(super) const LOCAL_CHANGES: &[Change] = &[
    |candidate, stream| move_tasks(candidate, stream, any_size),
    |candidate, stream| move_tasks(candidate, stream, |held, stream| 1 + stream.below(held)),
    |candidate, stream| move_tasks(candidate, stream, |held, _| held),
];

fn all_on(candidate: &mut Candidate, node: usize, which: &str) -> Option<String> {
    candidate.start_on(node);
    Some(format!("all tasks on {which}"))
}

fn with_loads(
    candidate: &mut Candidate,
    load: impl Fn(usize) -> f64,
    what: &str,
) -> Option<String> {
    let shares = Vec::from_iter(
        (0..candidate.nodes()).map(|node| load(node) * float(candidate.speed(node))),
    );
    candidate.start_by_shares(&shares);
    Some(what.to_owned())
}

/// Moves tasks from a node that has some to a neighbour or to any node. `amount` gets how many it has.
fn move_tasks(
    candidate: &mut Candidate,
    stream: &mut Stream,
    amount: fn(u64, &mut Stream) -> u64,
) -> Option<String> {
    if candidate.start == Placing::Word("random") {
        with_loads(candidate, |_| 1.0, "")?;
    }
    let Placing::Counts(counts) = &mut candidate.start else {
        return None;
    };
    let loaded = Vec::from_iter((0..counts.len()).filter(|&node| counts[node] > 0));
    let from = *loaded.get(any_below(loaded.len().max(1), stream))?;
    let to = match stream.below(2) {
        0 => candidate
            .graph
            .neighbour(from, any_below(candidate.graph.degree(from), stream)),
        _ => any_below(counts.len(), stream),
    };
    let moved = amount(counts[from], stream);
    counts[from] -= moved;
    counts[to] += moved;
    Some("tasks moved".to_owned())
}
