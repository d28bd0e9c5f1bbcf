//! Diffusion of unit tasks with rounded flows. A round that moves something is O(edges).

use super::kernel::{Kernel, Pace, Random};
use crate::flow::SLICE;
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::rules::Motion;
use crate::state::State;

struct Flow {
    from: usize,
    to: usize,
    /// The tasks on `from`.
    held: f64,
    whole: f64,
    /// 0 where flows are rounded down.
    fraction: f64,
}

pub(super) struct Diffusion<'a> {
    instance: &'a Instance,
    /// The arcs that may carry something, node by node.
    flows: Vec<Flow>,
    incidents: Incidents,
}

impl<'a> Diffusion<'a> {
    pub fn new(instance: &'a Instance, state: &State) -> Self {
        let mut kernel = Self {
            instance,
            flows: Vec::new(),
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
    }
}

impl Kernel for Diffusion<'_> {
    fn pace(&self) -> Pace {
        if self.flows.is_empty() {
            Pace::Frozen
        } else {
            Pace::Busy
        }
    }

    /// Systematic sampling: a node's fractions are laid end to end after one uniform offset, and an
    /// arc rounds up if its piece covers a whole number. The node sends `Σf` rounded up or down.
    fn step(&mut self, state: &mut State, random: &mut Random) -> u64 {
        let counts = state.layer_mut(0);
        let mut moved = 0.0;
        for flows in self.flows.chunk_by(|a, b| a.from == b.from) {
            let mut position = random.single.uniform();
            // Where every flow is cut, a rounding error must not send a task too many.
            let mut spare = flows[0].held - flows.iter().map(|flow| flow.whole).sum::<f64>();
            for flow in flows {
                position += flow.fraction;
                let extra = f64::from(u8::from(position >= 1.0 && spare > 0.0));
                spare -= extra;
                position -= extra;
                counts[flow.from] -= flow.whole + extra;
                counts[flow.to] += flow.whole + extra;
                moved += flow.whole + extra;
            }
        }
        if moved > 0.0 {
            self.find_flows(state);
        }
        moved as u64
    }

    fn incidents(&self) -> Incidents {
        self.incidents
    }

    fn senders(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        Box::new(self.flows.iter().map(|flow| flow.from))
    }
}
