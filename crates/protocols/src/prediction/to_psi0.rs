//! The round in which continuous diffusion meets a goal on Ψ₀.

use nashlab_graphs::Diffusion;
use num_traits::ToPrimitive;

use crate::goal::Goal;
use crate::instance::Instance;
use crate::potentials::Balance;
use crate::relaxation::{Twins, conductance};
use crate::state::State;

/// See [`Instance::predicted`].
pub(crate) fn predicted(
    instance: &Instance,
    goal: Goal,
    start: &State,
    budget: u64,
) -> Option<f64> {
    let level = goal.psi0_level(instance)?.to_f64()?;
    if goal.holds(instance, start) {
        return Some(0.0);
    }
    let graph = &instance.setup.graph;
    let speeds = &instance.setup.speeds;
    let nodes = 0..instance.nodes();
    let roots: Vec<f64> = nodes.clone().map(|node| speeds.of(node).sqrt()).collect();
    let balance = Balance::new(instance, start);
    let deviations = balance
        .deviations(instance, start)
        .zip(&roots)
        .map(|(deviation, root)| deviation / root)
        .collect();

    // On a complete graph a node needs only the summed load of each speed.
    let classes = graph
        .is_complete()
        .then(|| Twins::of(graph, speeds))
        .flatten()
        .map(|twins| twins.classes);
    let class_of: Vec<usize> = classes
        .iter()
        .flat_map(|classes| {
            nodes
                .clone()
                .map(|node| classes.partition_point(|class| class.speed < speeds.of(node)))
        })
        .collect();
    let between = |i: usize, j: usize| {
        conductance(
            graph.degree(i).max(graph.degree(j)),
            [speeds.of(i), speeds.of(j)],
        )
    };
    let cost = classes.as_ref().map_or(4 * graph.edges(), |classes| {
        8 * (classes.len() as u64).pow(2)
    });
    (cost <= budget).then_some(())?;
    let edges = classes.is_none().then(|| {
        graph
            .edge_list()
            .map(|(i, j)| (i as u32, j as u32, between(i, j)))
    });
    let edges: Vec<(u32, u32, f64)> = edges.into_iter().flatten().collect();

    let multiply = |x: &[f64], product: &mut [f64]| {
        let loads: Vec<f64> = x.iter().zip(&roots).map(|(x, root)| x / root).collect();
        product.fill(0.0);
        for &(i, j, conductance) in &edges {
            let flow = conductance * (loads[i as usize] - loads[j as usize]);
            product[i as usize] += flow;
            product[j as usize] -= flow;
        }
        if let Some(classes) = &classes {
            let mut sums = vec![0.0; classes.len()];
            class_of
                .iter()
                .zip(&loads)
                .for_each(|(&class, load)| sums[class] += load);
            let totals = |node: usize| {
                classes
                    .iter()
                    .zip(&sums)
                    .fold((0.0, 0.0), |(out, back), (other, sum)| {
                        let conductance = between(node, other.first_node);
                        (out + conductance * other.size, back + conductance * sum)
                    })
            };
            let totals: Vec<(f64, f64)> = classes
                .iter()
                .map(|class| totals(class.first_node))
                .collect();
            for ((entry, &class), load) in product.iter_mut().zip(&class_of).zip(&loads) {
                *entry = totals[class].0 * load - totals[class].1;
            }
        }
        product
            .iter_mut()
            .zip(&roots)
            .for_each(|(entry, root)| *entry /= root);
    };
    Diffusion {
        multiply,
        cost,
        null: roots.clone(),
    }
    .steps_to(deviations, 1.0 / instance.alpha(), level, budget)
}
