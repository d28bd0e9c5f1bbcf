//! What the changes of several keys need.

use nashlab_graphs::distances;
use nashlab_protocols::slowest_mode;
use nashlab_sampling::Stream;

use crate::search::candidate::Candidate;

/// The operations that the slowest mode of a candidate may take.
const MODE_BUDGET: u64 = 100_000_000;

/// Changes a candidate and says how, or gives `None` where it does not apply.
pub(in crate::search) type Change = fn(&mut Candidate, &mut Stream) -> Option<String>;

/// A uniform place among so many.
pub(in crate::search) fn any_below(count: usize, stream: &mut Stream) -> usize {
    stream.below(count as u64) as usize
}

/// A number from 1 to `most`, uniform on a log scale, so that small and large steps both come up.
pub(in crate::search) fn any_size(most: u64, stream: &mut Stream) -> u64 {
    (libm::exp(stream.uniform() * libm::log(most as f64 + 1.0)) as u64).clamp(1, most.max(1))
}

/// The first node with the greatest `score`.
pub(super) fn node_with_most<T: PartialOrd>(
    candidate: &Candidate,
    score: impl Fn(usize) -> T,
) -> usize {
    (0..candidate.nodes()).fold(0, |best, node| {
        if score(node) > score(best) {
            node
        } else {
            best
        }
    })
}

pub(super) fn farthest_from(candidate: &Candidate, source: usize) -> usize {
    let hops = distances(&candidate.graph, source);
    node_with_most(candidate, |node| hops[node])
}

/// The loads of the slowest mode, with a random sign. On the complete graph all modes are alike.
pub(super) fn any_slowest_mode(candidate: &Candidate, stream: &mut Stream) -> Option<Vec<f64>> {
    (!candidate.graph.is_complete()).then_some(())?;
    let mode = slowest_mode(&candidate.graph, &candidate.model_speeds()?, MODE_BUDGET)?;
    let sign = if stream.below(2) == 0 { 1.0 } else { -1.0 };
    Some(mode.iter().map(|load| sign * load).collect())
}
