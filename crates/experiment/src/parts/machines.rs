//! A graph with its speeds.

use std::sync::{Arc, OnceLock};

use nashlab_protocols::{ModelError, Relaxation, Speeds};
use nashlab_sampling::{Key, Stream};
use num_rational::BigRational;

use super::cache::Cache;
use super::names::Names;
use super::speeds::SpeedsLaw;
use super::topology::Topology;
use crate::input::column::Entry;
use crate::input::problem::{Complaint, complain, quoted};

pub(crate) struct Machines {
    pub topology: Arc<Topology>,
    pub label: String,
    /// For ids and streams.
    pub meaning: Vec<Vec<u8>>,
    /// Of the stream from which speeds are drawn.
    key: Key,
    pub sum: BigRational,
    pub max: BigRational,
    pub granularity: BigRational,
    pub slowest_node: usize,
    /// Whether a file's rows went to the nodes in order, although they have names.
    pub ignores_names: bool,
    law: Arc<SpeedsLaw>,
    /// With a file: each node's entry in it.
    entries: Vec<usize>,
    speeds: Cache<Speeds>,
    /// Within the small budget, and within the large one.
    relaxation: [OnceLock<Option<Relaxation>>; 2],
}

impl Machines {
    pub fn new(topology: Arc<Topology>, law: &Arc<SpeedsLaw>) -> Result<Self, Complaint> {
        let nodes = topology.nodes as usize;
        let mut ignores_names = false;
        let (law, entries) = match &**law {
            SpeedsLaw::Cycle(cycle) => (
                Arc::new(SpeedsLaw::shortest_cycle(cycle, nodes)),
                Vec::new(),
            ),
            SpeedsLaw::Choose(..) | SpeedsLaw::Formula(..) => (law.clone(), Vec::new()),
            SpeedsLaw::File {
                written,
                entries,
                has_column,
                ..
            } => {
                let names: Option<Vec<&str>> =
                    entries.iter().map(|entry| entry.name.as_deref()).collect();
                ignores_names = (*has_column || topology.file().is_none())
                    && names
                        .as_ref()
                        .is_some_and(|names| are_strangers(&topology, names));
                let names = names.filter(|_| !ignores_names);
                (law.clone(), assign(&topology, written, entries, names)?)
            }
        };
        let (label, meaning) = law.names();
        let key = topology.key.with(&meaning);
        let speeds = build(&law, &entries, nodes, key)?;
        let meaning = if entries.is_empty() && !matches!(*law, SpeedsLaw::Formula(..)) {
            vec![meaning.into()]
        } else {
            // A file or a formula means its numbers, however it is written.
            let multiples = (0..nodes).flat_map(|node| speeds.multiple(node).to_le_bytes());
            vec!["file".into(), multiples.collect()]
        };
        Ok(Self {
            topology,
            label,
            meaning,
            key,
            sum: speeds.sum(),
            max: speeds.max(),
            granularity: speeds.granularity(),
            slowest_node: speeds.slowest_node(),
            ignores_names,
            law,
            entries,
            speeds: Cache::new(),
            relaxation: Default::default(),
        })
    }

    /// `budget` is one of those that [`Relaxation`] names.
    pub fn relaxation(&self, budget: u64) -> Option<Relaxation> {
        let find = || {
            Relaxation::of(
                &self.topology.graph(),
                &self.speeds(),
                self.topology.lambda2().ok(),
                budget,
            )
        };
        let known = self.relaxation.iter().find_map(|known| *known.get()?);
        known.or_else(|| {
            *self.relaxation[usize::from(budget > Relaxation::SMALL_BUDGET)].get_or_init(find)
        })
    }

    pub fn speeds(&self) -> Arc<Speeds> {
        let nodes = self.topology.nodes as usize;
        self.speeds.get(|| {
            build(&self.law, &self.entries, nodes, self.key).expect("they were built before")
        })
    }
}

fn build(
    law: &SpeedsLaw,
    entry_of: &[usize],
    nodes: usize,
    key: Key,
) -> Result<Speeds, ModelError> {
    match law {
        SpeedsLaw::Cycle(cycle) if cycle.len() == 1 => Ok(Speeds::equal(nodes)),
        SpeedsLaw::Cycle(cycle) => Speeds::new(nodes, cycle, |node| node % cycle.len()),
        SpeedsLaw::Choose(speeds, shares) => {
            let ends: Vec<u64> = shares
                .iter()
                .scan(0, |sum, share| {
                    *sum += share;
                    Some(*sum)
                })
                .collect();
            let mut stream = Stream::new(key.with("speeds"));
            Speeds::new(nodes, speeds, |_| {
                let mark = stream.below(ends[ends.len() - 1]);
                ends.partition_point(|&end| end <= mark)
            })
        }
        SpeedsLaw::Formula(_, speeds) => {
            Speeds::new(nodes, &speeds.values, |node| speeds.places[node] as usize)
        }
        SpeedsLaw::File { entries, .. } => {
            let speeds: Vec<_> = entry_of
                .iter()
                .map(|&entry| entries[entry].value.clone())
                .collect();
            Speeds::new(nodes, &speeds, |node| node)
        }
    }
}

/// Whether none of the names is a node's.
fn are_strangers(topology: &Topology, names: &[&str]) -> bool {
    let (nodes, _) = Names::best_for(topology, names.iter().copied());
    !names.iter().any(|name| nodes.knows(name))
}

/// Each node's entry: by the names of the entries if they are given, and else in order.
fn assign(
    topology: &Topology,
    file: &str,
    entries: &[Entry],
    names: Option<Vec<&str>>,
) -> Result<Vec<usize>, Complaint> {
    let nodes = topology.nodes as usize;
    let whole = topology.file().and_then(|file| file.whole.as_ref());
    let in_file = |line| move |complaint: Complaint| complaint.in_file(file, line);
    let Some(wanted) = names else {
        return match whole.filter(|whole| whole.graph().nodes() == entries.len()) {
            Some(whole) => {
                let names = Names::of_network(whole, false);
                (0..nodes)
                    .map(|node| names.find(&topology.name(node)))
                    .collect()
            }
            None if entries.len() == nodes => Ok((0..nodes).collect()),
            None => complain(
                format!("{} speeds do not suit {nodes} nodes", entries.len()),
                "give one speed for each node",
            )
            .map_err(in_file(None)),
        };
    };
    let (names, labels) = Names::best_for(topology, wanted.iter().copied());
    let dropped = whole.map(|whole| Names::of_network(whole, labels));
    let mut assigned: Vec<Option<usize>> = vec![None; nodes];
    for (index, (entry, name)) in entries.iter().zip(wanted).enumerate() {
        if !names.knows(name) && dropped.as_ref().is_some_and(|dropped| dropped.knows(name)) {
            continue;
        }
        if let Some(earlier) =
            assigned[names.find(name).map_err(in_file(Some(entry.line)))?].replace(index)
        {
            let problem = format!(
                "node {} already has a speed on line {}",
                quoted(name),
                entries[earlier].line
            );
            return complain(problem, "remove one").map_err(in_file(Some(entry.line)));
        }
    }
    let missing: Vec<String> = (0..nodes)
        .filter(|&node| assigned[node].is_none())
        .map(|node| quoted(&names.names[node]))
        .collect();
    if missing.is_empty() {
        return Ok(assigned.into_iter().flatten().collect());
    }
    let more = if missing.len() > 5 {
        format!(" and {} more", missing.len() - 5)
    } else {
        String::new()
    };
    complain(
        format!(
            "no speed is given for node {}{more}",
            missing[..missing.len().min(5)].join(", ")
        ),
        "add a row for each node",
    )
    .map_err(in_file(None))
}
