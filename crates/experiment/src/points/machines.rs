//! A graph with its speeds.

use std::sync::Arc;

use nashlab_protocols::{ModelError, Speeds};
use nashlab_sampling::{Key, Stream};
use num_rational::BigRational;

use super::cache::Cache;
use super::names::Names;
use super::topology::Topology;
use crate::input::column::Entry;
use crate::input::number::whole;
use crate::input::problem::{Complaint, complain, quoted};
use crate::spec::speeds::SpeedsSpec;

pub(crate) struct Machines {
    pub topology: Arc<Topology>,
    pub label: String,
    /// The graph's key, and the speeds.
    pub key: Key,
    /// n, S, s_max and the granularity, as formulas take them.
    pub variables: [BigRational; 4],
    pub slowest_node: usize,
    spec: Arc<SpeedsSpec>,
    /// With a file: each node's entry in it.
    entries: Vec<usize>,
    speeds: Cache<Speeds>,
}

impl Machines {
    pub fn new(topology: Arc<Topology>, spec: &Arc<SpeedsSpec>) -> Result<Self, Complaint> {
        let nodes = topology.nodes as usize;
        let (spec, entries) = match &**spec {
            SpeedsSpec::Cycle(cycle) => (
                Arc::new(SpeedsSpec::shortest_cycle(cycle, nodes)),
                Vec::new(),
            ),
            SpeedsSpec::Choose(..) => (spec.clone(), Vec::new()),
            SpeedsSpec::File {
                written, entries, ..
            } => (spec.clone(), assign(&topology, written, entries)?),
        };
        let (label, meaning) = spec.names();
        let mut key = topology.key.with(meaning);
        let speeds = build(&spec, &entries, nodes, key)?;
        if !entries.is_empty() {
            // A file means its numbers, whatever its name and layout.
            let multiples: Vec<u8> = (0..nodes)
                .flat_map(|node| speeds.multiple(node).to_le_bytes())
                .collect();
            key = topology.key.with("file").with(multiples);
        }
        let variables = [
            whole(nodes),
            speeds.sum(),
            speeds.max(),
            speeds.granularity(),
        ];
        Ok(Self {
            topology,
            label,
            key,
            variables,
            slowest_node: speeds.slowest_node(),
            spec,
            entries,
            speeds: Cache::new(),
        })
    }

    pub fn speeds(&self) -> Arc<Speeds> {
        let nodes = self.topology.nodes as usize;
        self.speeds.get(|| {
            build(&self.spec, &self.entries, nodes, self.key).expect("they were built before")
        })
    }
}

fn build(
    spec: &SpeedsSpec,
    entry_of: &[usize],
    nodes: usize,
    key: Key,
) -> Result<Speeds, ModelError> {
    match spec {
        SpeedsSpec::Cycle(cycle) if cycle.len() == 1 => Ok(Speeds::equal(nodes)),
        SpeedsSpec::Cycle(cycle) => Speeds::new(nodes, cycle, |node| node % cycle.len()),
        SpeedsSpec::Choose(speeds, shares) => {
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
        SpeedsSpec::File { entries, .. } => {
            let speeds: Vec<_> = entry_of
                .iter()
                .map(|&entry| entries[entry].value.clone())
                .collect();
            Speeds::new(nodes, &speeds, |node| node)
        }
    }
}

/// Each node's entry: by name if the file has names, and else in order.
fn assign(topology: &Topology, file: &str, entries: &[Entry]) -> Result<Vec<usize>, Complaint> {
    let nodes = topology.nodes as usize;
    let whole = topology.file().and_then(|file| file.whole.as_ref());
    let in_file = |line| move |complaint: Complaint| complaint.in_file(file, line);
    let Some(wanted) = entries
        .iter()
        .map(|entry| entry.name.as_deref())
        .collect::<Option<Vec<_>>>()
    else {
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
