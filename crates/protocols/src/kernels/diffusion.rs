//! Diffusion of unit tasks with rounded flows. A round that moves something is O(edges).

use nashlab_sampling::Stream;

use super::hazard::{NextEvent, QUIET_MOVERS, hazard};
use super::kernel::{Budget, Kernel, Made, Pace, Random};
use crate::flow::SLICE;
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::rules::Motion;
use crate::setup::StreamVersion;
use crate::state::State;

pub(super) struct Flow {
    pub from: usize,
    pub to: usize,
    /// The tasks on `from`.
    pub held: f64,
    pub whole: f64,
    /// 0 where flows are rounded down.
    pub fraction: f64,
}

pub(super) struct Diffusion<'a> {
    instance: &'a Instance,
    /// The arcs that may carry something, node by node.
    flows: Vec<Flow>,
    pace: Pace,
    incidents: Incidents,
}

impl<'a> Diffusion<'a> {
    pub fn new(instance: &'a Instance, state: &State) -> Self {
        let mut kernel = Self {
            instance,
            flows: Vec::new(),
            pace: Pace::Busy,
            incidents: Incidents::default(),
        };
        kernel.find_flows(state);
        kernel
    }

    fn find_flows(&mut self, state: &State) {
        let random = self.instance.traits.motion == Motion::RoundedRandomly;
        self.flows.clear();
        let arcs = self.instance.open_arcs(state);
        self.instance.split_flows::<SLICE>(
            state,
            &arcs,
            &mut self.incidents,
            |(from, to), (whole, fraction)| {
                let fraction = if random { fraction } else { 0.0 };
                if whole + fraction > 0.0 {
                    self.flows.push(Flow {
                        from,
                        to,
                        held: state.layer(0)[from],
                        whole,
                        fraction,
                    });
                }
            },
        );
        let skips_idle_rounds = random && self.instance.setup.stream != StreamVersion::One;
        self.pace = match self
            .flows
            .iter()
            .map(|flow| flow.whole + flow.fraction)
            .sum()
        {
            0.0 => Pace::Frozen,
            ..QUIET_MOVERS if skips_idle_rounds => Pace::Quiet {
                hazard: by_node(&self.flows)
                    .map(|flows| hazard(1.0, fractions(flows)))
                    .sum(),
            },
            _ => Pace::Busy,
        };
    }

    /// A round that is known not to be idle. A node sends one task with the sum of its fractions as
    /// the chance, and then by an arc in proportion to its fraction.
    fn quiet_round(&self, counts: &mut [f64], random: &mut Random) -> f64 {
        let mut next_event = NextEvent::draw(self.pace, &mut random.single);
        let mut moved = 0.0;
        for flows in by_node(&self.flows) {
            if next_event
                .among(1, hazard(1.0, fractions(flows)), &mut random.single)
                .is_some()
            {
                let mut mark = random.single.uniform() * fractions(flows);
                let flow = flows
                    .iter()
                    .find(|flow| {
                        mark -= flow.fraction;
                        mark < 0.0
                    })
                    .unwrap_or(&flows[flows.len() - 1]);
                counts[flow.from] -= 1.0;
                counts[flow.to] += 1.0;
                moved += 1.0;
            }
        }
        moved
    }

    fn busy_round(&self, counts: &mut [f64], random: &mut Random) -> f64 {
        let mut moved = 0.0;
        round_at_random(&self.flows, &mut random.single, |flow, tasks| {
            counts[flow.from] -= tasks;
            counts[flow.to] += tasks;
            moved += tasks;
        });
        moved
    }
}

/// Passes each of the `flows`, which go node by node, to `carry` with the tasks that it takes.
///
/// This is systematic sampling: a node's fractions are laid end to end after one uniform offset, and an
/// arc rounds up if its piece covers a whole number. The node sends `Σf` rounded up or down.
pub(super) fn round_at_random(
    flows: &[Flow],
    stream: &mut Stream,
    mut carry: impl FnMut(&Flow, f64),
) {
    for flows in by_node(flows) {
        let mut position = stream.uniform();
        // Where every flow is cut, a rounding error must not send a task too many.
        let mut spare = flows[0].held - flows.iter().map(|flow| flow.whole).sum::<f64>();
        for flow in flows {
            position += flow.fraction;
            let extra = f64::from(u8::from(position >= 1.0 && spare > 0.0));
            spare -= extra;
            position -= extra;
            carry(flow, flow.whole + extra);
        }
    }
}

fn by_node(flows: &[Flow]) -> impl Iterator<Item = &[Flow]> {
    flows.chunk_by(|a, b| a.from == b.from)
}

fn fractions(flows: &[Flow]) -> f64 {
    flows.iter().map(|flow| flow.fraction).sum()
}

impl Kernel for Diffusion<'_> {
    fn pace(&self) -> Pace {
        self.pace
    }

    fn advance(&mut self, state: &mut State, random: &mut Random, _: Budget) -> Made {
        let round = if self.pace == Pace::Busy {
            Self::busy_round
        } else {
            Self::quiet_round
        };
        let moved = round(self, state.layer_mut(0), random);
        if moved > 0.0 {
            self.find_flows(state);
        }
        Made::one_round(moved as u64)
    }

    fn incidents(&self) -> Incidents {
        self.incidents
    }

    fn senders(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        Box::new(self.flows.iter().map(|flow| flow.from))
    }
}
