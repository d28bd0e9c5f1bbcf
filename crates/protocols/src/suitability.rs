//! Which schedules, arrivals and departures have a meaning for a rule and its tasks.

use crate::error::{ModelError, refuse};
use crate::rules::{Motion, Traits};
use crate::schedule::{Departures, Schedule, Target};
use crate::setup::{Method, Setup};
use crate::weights::MAX_TASKS;

/// The per-task kernel spends seconds on a round of this many.
pub(crate) const MAX_SINGLE_TASKS: u64 = 1_000_000_000;

pub(crate) fn check_schedule(
    setup: &Setup,
    traits: Traits,
    is_second_order: bool,
) -> Result<(), ModelError> {
    let name = setup.chosen_rule().label();
    match setup.schedule {
        Schedule::Synchronous => Ok(()),
        Schedule::Links(chance) if !(0.0..=1.0).contains(&chance) => refuse(
            "schedule",
            format!("`links` is a probability, and cannot be {chance}"),
            "use a value from 0 to 1",
        ),
        Schedule::RandomTask if traits.motion != Motion::Independent => refuse(
            "schedule",
            format!("under `{name}` the nodes move the load, so no task can act alone"),
            "use \"random-edge\", or a protocol such as \"selfish\" or \"local-search\"",
        ),
        Schedule::RandomTask => Ok(()),
        _ if is_second_order => refuse(
            "schedule",
            format!(
                "`{name}` carries on the last round's flow of every edge, and a subgraph lacks some"
            ),
            "use \"diffusion-continuous\", or leave `schedule` out",
        ),
        _ if traits.identical_machines => refuse(
            "schedule",
            format!("under `{name}` a task picks among all nodes, which a subgraph does not join"),
            "use \"random-task\", or leave `schedule` out",
        ),
        Schedule::Links(_)
        | Schedule::RandomEdge
        | Schedule::RandomMatching
        | Schedule::Circuit => Ok(()),
    }
}

pub(crate) fn check_turnover(setup: &Setup, traits: Traits) -> Result<(), ModelError> {
    let n = setup.graph.nodes();
    let is_divisible = traits.motion == Motion::Continuous;
    let is_a_mean = |mean: &f64| (0.0..=MAX_TASKS as f64).contains(mean);
    if setup.is_open() && setup.weights.arrival_shares().is_empty() {
        return refuse(
            "weights",
            "tasks with weights of their own can neither arrive nor leave",
            "use weight classes: { values = [0.25, 1] }",
        );
    } else if setup.weights.tasks() == 0 && setup.arrivals.is_none() {
        return refuse(
            "tasks",
            "there is no task",
            "use at least 1, or add `arrivals`",
        );
    }
    if let Some(arrivals) = setup.arrivals {
        match arrivals.target {
            _ if !is_a_mean(&arrivals.mean()) => refuse(
                "arrivals",
                format!("{} arrivals a round are outside 0 to 2^53", arrivals.mean()),
                "use a number between those",
            ),
            _ if setup.method == Method::PerTask && arrivals.mean() > MAX_SINGLE_TASKS as f64 => {
                refuse(
                    "kernel",
                    "the per-task kernel has a limit of 10^9 arrivals a round",
                    "use kernel = \"auto\", which has the same law",
                )
            }
            _ if is_divisible && !setup.weights.are_unit() => refuse(
                "weights",
                "divisible load takes arrivals of weight 1 only",
                "leave `weights` out",
            ),
            Target::Node(node) if node >= n => refuse(
                "arrivals",
                format!("a graph of {n} nodes has no node {node}"),
                format!("use 0 to {}", n - 1),
            ),
            Target::BestOf(0) => refuse(
                "arrivals",
                "a task cannot choose among 0 nodes",
                "use `best_of` with at least 1",
            ),
            Target::Node(_) | Target::BestOf(_) | Target::Edge => Ok(()),
        }?;
    }
    match &setup.departures {
        Some(_) if is_divisible => refuse(
            "departures",
            "divisible load has no tasks that could leave",
            "use a protocol that moves whole tasks, such as \"diffusion-randomized\"",
        ),
        Some(Departures::EachTask(chance)) if !(0.0..=1.0).contains(chance) => refuse(
            "departures",
            format!("`each_task` is a probability, and cannot be {chance}"),
            "use a value from 0 to 1",
        ),
        Some(Departures::EachNode(means)) if means.len() != n || !means.iter().all(is_a_mean) => {
            refuse(
                "departures",
                "`each_node` needs a mean from 0 to 2^53 at every node",
                "keep it there, for example with max(0, …)",
            )
        }
        Some(Departures::EachTask(_) | Departures::EachNode(_)) | None => Ok(()),
    }
}
