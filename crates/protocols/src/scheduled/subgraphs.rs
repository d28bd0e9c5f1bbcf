//! Draws the subgraph of a round.

use nashlab_sampling::Stream;

use crate::edges::Pair;
use crate::instance::Instance;
use crate::schedule::Schedule;

/// The last subgraph that a schedule has drawn. No draw depends on the ones before it.
pub(crate) struct Subgraphs<'a> {
    instance: &'a Instance,
    /// The arcs that lead to a lower load. Those from one node stand together, in the order of its neighbours.
    pub downhill: Vec<Pair>,
    /// By node, under `links`.
    degrees: Vec<u32>,
    /// Under `links`, whether each edge is there. Under `random-matching`, whether each node is matched.
    flags: Vec<bool>,
    /// Under `links`, whether each arc is there and leads downhill.
    is_kept: Vec<bool>,
    /// The edges of a random matching.
    shuffled: Vec<Pair>,
}

impl<'a> Subgraphs<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            downhill: Vec::new(),
            degrees: Vec::new(),
            flags: Vec::new(),
            is_kept: Vec::new(),
            shuffled: Vec::new(),
        }
    }

    /// The degrees that the two ends of an arc have in the subgraph.
    #[inline(always)]
    pub fn degrees(&self, i: usize, j: usize) -> [usize; 2] {
        match self.instance.setup.schedule {
            Schedule::Links(_) => [self.degrees[i] as usize, self.degrees[j] as usize],
            Schedule::RandomEdge | Schedule::RandomMatching | Schedule::Circuit => [1, 1],
            Schedule::Synchronous | Schedule::RandomTask => self.instance.degrees(i, j),
        }
    }

    /// For the round with this number, from 1. `is_above` says whether one node has more load than another.
    #[inline(always)]
    pub fn draw(
        &mut self,
        round: u64,
        stream: &mut Stream,
        is_above: impl Fn(usize, usize) -> bool,
    ) {
        let Instance { setup, edges, .. } = self.instance;
        let graph = &*setup.graph;
        self.downhill.clear();
        let turned_downhill = |&[i, j]: &Pair| {
            if is_above(i as usize, j as usize) {
                [i, j]
            } else {
                [j, i]
            }
        };
        match setup.schedule {
            Schedule::Synchronous | Schedule::RandomTask => {
                for i in 0..graph.nodes() {
                    let lower = graph.neighbours(i).filter(|&j| is_above(i, j));
                    lower.for_each(|j| self.downhill.push([i as u32, j as u32]));
                }
            }
            Schedule::Links(chance) => self.draw_links(chance, stream, is_above),
            Schedule::RandomEdge => {
                let edge = edges.uniform_arcs(graph).draw_edge(stream);
                self.downhill.push(turned_downhill(&edge));
            }
            Schedule::RandomMatching => {
                self.draw_matching(stream);
                self.downhill
                    .extend(self.shuffled.iter().map(turned_downhill));
            }
            Schedule::Circuit => {
                let matchings = edges.circuit(graph);
                self.downhill.extend(
                    matchings[((round - 1) % matchings.len() as u64) as usize]
                        .iter()
                        .map(turned_downhill),
                );
            }
        }
    }

    #[inline(always)]
    fn draw_links(
        &mut self,
        chance: f64,
        stream: &mut Stream,
        is_above: impl Fn(usize, usize) -> bool,
    ) {
        let graph = &*self.instance.setup.graph;
        let incident = self.instance.edges.incident(graph);
        self.flags.clear();
        let mut own_stream = stream.clone();
        self.flags
            .extend((0..graph.edges() as usize).map(|_| own_stream.uniform() < chance));
        *stream = own_stream;
        self.degrees.resize(graph.nodes(), 0);
        // Which arcs to keep is noted first, and they are packed after. A branch on chance would cost more.
        self.is_kept.resize(2 * self.flags.len(), false);
        let mut is_kept = self.is_kept.iter_mut();
        for (i, degree) in self.degrees.iter_mut().enumerate() {
            let mut links = 0;
            for (&(edge, [_, j]), is_kept) in incident.arcs_of(i).iter().zip(&mut is_kept) {
                links += u32::from(self.flags[edge as usize]);
                *is_kept = self.flags[edge as usize] & is_above(i, j as usize);
            }
            *degree = links;
        }
        self.downhill.resize(self.flags.len() + 1, [0; 2]);
        let mut kept = 0;
        for (&(_, arc), &is_kept) in incident.arcs.iter().zip(&self.is_kept) {
            self.downhill[kept] = arc;
            kept += usize::from(is_kept);
        }
        self.downhill.truncate(kept);
    }

    fn draw_matching(&mut self, stream: &mut Stream) {
        let graph = &*self.instance.setup.graph;
        self.shuffled.clear();
        if graph.is_complete() {
            // By symmetry, the greedy matching is uniform among the largest ones.
            let mut nodes = Vec::from_iter(0..graph.nodes() as u32);
            stream.shuffle(&mut nodes);
            self.shuffled.extend_from_slice(nodes.as_chunks().0);
            return;
        }
        self.shuffled
            .extend_from_slice(self.instance.edges.sorted(graph));
        stream.shuffle(&mut self.shuffled);
        self.flags.clear();
        self.flags.resize(graph.nodes(), false);
        let mut kept = 0;
        for place in 0..self.shuffled.len() {
            let edge = self.shuffled[place];
            let [i, j] = edge.map(|node| node as usize);
            let is_free = !(self.flags[i] | self.flags[j]);
            self.flags[i] |= is_free;
            self.flags[j] |= is_free;
            self.shuffled[kept] = edge;
            kept += usize::from(is_free);
        }
        self.shuffled.truncate(kept);
    }
}
