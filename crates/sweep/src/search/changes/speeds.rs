//! Other ways to give each node one of the origin's speeds.

use nashlab_graphs::distances;

use super::shared::{Change, any_below, any_size, any_slowest_mode, farthest_from, node_with_most};
use crate::search::candidate::Candidate;

pub(super) const SUGGESTIONS: &[Change] = &[
    |candidate, _| side_by_side(candidate, 0),
    |candidate, _| side_by_side(candidate, 1),
    |candidate, _| with_fast(candidate, |_| false, "equal speeds"),
    |candidate, _| with_fast(candidate, |node| node == 0, "node 0 alone fast"),
    |candidate, _| with_fast(candidate, |node| node != 0, "node 0 alone slow"),
    |candidate, _| {
        let farthest = farthest_from(candidate, 0);
        with_fast(
            candidate,
            |node| node == farthest,
            "the farthest node alone fast",
        )
    },
    |candidate, _| {
        let farthest = farthest_from(candidate, 0);
        with_fast(
            candidate,
            |node| node == 0 || node == farthest,
            "two distant nodes fast",
        )
    },
    |candidate, _| {
        let hub = node_with_most(candidate, |node| candidate.graph.degree(node));
        with_fast(
            candidate,
            |node| node != hub,
            "the node of largest degree alone slow",
        )
    },
    |candidate, stream| {
        let mode = any_slowest_mode(candidate, stream)?;
        with_fast(
            candidate,
            |node| mode[node] > 0.0,
            "one side of the slowest mode fast",
        )
    },
    |candidate, stream| {
        let mode = any_slowest_mode(candidate, stream)?;
        let cut = mode[any_below(mode.len(), stream)].abs();
        with_fast(
            candidate,
            |node| mode[node].abs() >= cut,
            "both ends of the slowest mode fast",
        )
    },
    |candidate, stream| {
        let levels = candidate.origin.speed_levels.len();
        candidate.speeds.fill_with(|| any_below(levels, stream));
        Some("random speeds".to_owned())
    },
];

pub(super) const LOCAL_CHANGES: &[Change] = &[
    |candidate, stream| {
        let levels = candidate.origin.speed_levels.len();
        for _ in 0..any_size(candidate.nodes() as u64 / 4, stream) {
            let node = any_below(candidate.nodes(), stream);
            candidate.speeds[node] =
                (candidate.speeds[node] + 1 + any_below(levels.max(2) - 1, stream)) % levels;
        }
        Some("speeds changed".to_owned())
    },
    |candidate, stream| {
        let nodes = candidate.nodes();
        candidate
            .speeds
            .swap(any_below(nodes, stream), any_below(nodes, stream));
        Some("two speeds exchanged".to_owned())
    },
];

/// Gives the nodes the fastest speed or the slowest.
fn with_fast(
    candidate: &mut Candidate,
    is_fast: impl Fn(usize) -> bool,
    what: &str,
) -> Option<String> {
    let fastest = candidate.origin.speed_levels.len() - 1;
    candidate.speeds = (0..candidate.nodes())
        .map(|node| if is_fast(node) { fastest } else { 0 })
        .collect();
    Some(what.to_owned())
}

/// An edge between a fast and a slow node carries no more than one between two slow nodes.
fn side_by_side(candidate: &mut Candidate, fast_parity: u32) -> Option<String> {
    let hops = distances(&candidate.graph, 0);
    with_fast(
        candidate,
        |node| hops[node] % 2 == fast_parity,
        "fast and slow nodes side by side",
    )
}
