//! The process of divisible load.
use sha2::{Digest, Sha256};

use super::divisible::{DivisibleState, capacity, gap_noise};
use super::interface::{Process, encode};
use super::scheduled_flow::ScheduledFlow;
use crate::flow::SLICE;
use crate::goal::{Goal, MeasureLevel, Watch};
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::kernels::{Budget, Made, Pace, Random};
use crate::measures::{Held, Survey};
use crate::potentials::{Balance, Measures, total_weight};
use crate::schedule::Schedule;
use crate::state::State;
use crate::units::float;

pub(crate) struct Continuous<'a> {
    instance: &'a Instance,
    now: DivisibleState,
    /// The state after the next round, known ahead to see a stall.
    next: DivisibleState,
    /// Whether any arc carries something in the next round, however little.
    has_flow: bool,
    incidents: Incidents,
    /// Where the next round depends on chance. Then `next` is not known ahead.
    scheduled: Option<ScheduledFlow<'a>>,
}

impl<'a> Continuous<'a> {
    pub(super) fn start(instance: &'a Instance, state: &State) -> Self {
        let setup = &instance.setup;
        let unit = setup.weights.denominator() as f64;
        let loads = (0..instance.nodes())
            .map(|node| float(state.weight(node)) / unit / setup.speeds.of(node));
        Self::new(
            instance,
            DivisibleState {
                deviations: Balance::new(instance, state)
                    .deviations(instance, state)
                    .collect(),
                mean_load: float(total_weight(instance, state)) / unit / capacity(instance),
                lowest_load: instance.beta.and_then(|_| loads.reduce(f64::min)),
                ..DivisibleState::default()
            },
        )
    }

    pub(super) fn new(instance: &'a Instance, now: DivisibleState) -> Self {
        let mut process = Self {
            instance,
            now,
            next: DivisibleState::default(),
            has_flow: true,
            incidents: Incidents::default(),
            scheduled: None,
        };
        if instance.setup.schedule == Schedule::Synchronous
            && instance.setup.real_arrivals().is_none()
        {
            process.look_ahead();
        } else {
            process.has_flow = process
                .scheduled
                .insert(ScheduledFlow::new(instance))
                .can_change(&process.now);
        }
        process
    }

    fn make_scheduled_round(&mut self, round: u64, random: &mut Random) {
        let scheduled = self
            .scheduled
            .as_mut()
            .expect("the rounds depend on chance");
        scheduled.arrive(&mut self.now, &mut random.single);
        if self.instance.beta.is_some() {
            // Momentum belongs to the edges of the whole network, which only a synchronous round has.
            self.look_ahead();
            self.now = std::mem::take(&mut self.next);
            self.has_flow = true;
        } else {
            scheduled.carry(&mut self.now, round, &mut random.single);
            self.has_flow = scheduled.can_change(&self.now);
            self.incidents.was_cut_before = scheduled.flows.was_cut;
        }
    }

    /// `ℓᵢ − W/S`.
    fn excess(&self, node: usize) -> f64 {
        self.now.excess(self.instance, node)
    }

    fn look_ahead(&mut self) {
        let instance = self.instance;
        let now = &self.now;
        let graph = &self.instance.setup.graph;
        let excess: Vec<f64> = (0..graph.nodes()).map(|node| self.excess(node)).collect();
        let mut deviations = now.deviations.clone();
        let mut carried = 0.0;
        let mut last_flows = Vec::new();
        let mut incidents = self.incidents;
        let mut carry = |i: usize, j: usize, flow: f64| {
            deviations[i] -= flow;
            deviations[j] += flow;
            carried += flow;
        };
        let flow = |i: usize, j: usize| {
            let weight = self.weight(i);
            instance.flow(
                (i, j),
                instance.degrees(i, j),
                excess[i] - excess[j],
                weight - self.weight(j),
                weight,
            )
        };
        if let Some(beta) = instance.beta {
            for (edge, (i, j)) in graph.edge_list().enumerate() {
                let signed = now
                    .last_flows
                    .get(edge)
                    .map_or(flow(i, j), |last| (beta - 1.0) * last + beta * flow(i, j));
                last_flows.push(signed);
                if signed < 0.0 {
                    carry(j, i, -signed)
                } else {
                    carry(i, j, signed)
                }
            }
        } else if let Some(compiled) = &instance.compiled {
            let mut arcs = Vec::new();
            for i in 0..graph.nodes() {
                let is_open = |&j: &usize| {
                    excess[i] > excess[j]
                        && excess[i] - excess[j] > compiled.arcs[compiled.kind(i, j)].threshold
                };
                graph
                    .neighbours(i)
                    .filter(is_open)
                    .for_each(|j| arcs.push((i, j)));
            }
            let ends = |i, j| now.ends(instance, i, j);
            let receive = |(i, j), flow, _| carry(i, j, flow);
            let formula = instance.formula_flows();
            formula.on_arcs::<SLICE>(&arcs, ends, &mut incidents, receive);
        } else {
            for i in 0..graph.nodes() {
                for j in graph.neighbours(i).filter(|&j| excess[i] > excess[j]) {
                    carry(i, j, flow(i, j));
                }
            }
        }
        let loads = deviations
            .iter()
            .zip(0..)
            .map(|(e, node)| now.mean_load + e / instance.setup.speeds.of(node));
        // Within the rounding of the mean, an empty node must not count as negative.
        let loads = loads.map(|load| {
            if load.abs() <= 4.0 * f64::EPSILON * now.mean_load {
                0.0
            } else {
                load
            }
        });
        let lowest_load = now.lowest_load.map(|lowest| loads.fold(lowest, f64::min));
        self.next = DivisibleState {
            deviations,
            mean_load: now.mean_load,
            carried: now.carried + carried,
            arrived: now.arrived,
            last_flows,
            lowest_load,
        };
        self.has_flow = carried > 0.0;
        self.incidents = incidents;
    }

    /// The arcs with `(1 − ε)·ℓᵢ − ℓⱼ > 1/sⱼ`, or above the protocol's `own` threshold where that is not 0.
    fn arcs_above(&self, epsilon: f64, own: bool) -> impl Iterator<Item = usize> {
        let setup = &self.instance.setup;
        let compiled = self.instance.compiled.as_ref().filter(|_| own);
        let threshold = move |i, j| {
            let own = compiled.map(|compiled| compiled.arcs[compiled.kind(i, j)].threshold);
            own.filter(|&own| own > 0.0)
                .unwrap_or(1.0 / setup.speeds.of(j))
        };
        (0..setup.graph.nodes()).flat_map(move |i| {
            let kept = self.excess(i) - epsilon * (self.now.mean_load + self.excess(i));
            // A gap that only rounding has put above the threshold must not turn the end into a stall.
            let noise = move |j| f64::from(!self.has_flow) * gap_noise(kept, self.excess(j));
            let is_above = move |&j: &usize| kept - self.excess(j) > threshold(i, j) + noise(j);
            setup.graph.neighbours(i).filter(is_above)
        })
    }

    fn potentials(&self) -> Measures {
        Measures::from_deviations(
            &self.instance.setup.speeds,
            self.now.deviations.iter().copied(),
        )
    }
}

impl Process for Continuous<'_> {
    fn meets(&self, watch: &mut Watch) -> bool {
        match watch.goal {
            Goal::Nash => self.arcs_above(0.0, false).next().is_none(),
            Goal::Threshold => self.arcs_above(0.0, true).next().is_none(),
            Goal::ApproxNash(above, below) => self
                .arcs_above(above as f64 / below as f64, false)
                .next()
                .is_none(),
            Goal::Potential(_) | Goal::Psi0(_) => self.potentials().psi0 <= watch.rounded_level(),
            Goal::Discrepancy(_) => self.potentials().discrepancy <= watch.rounded_level(),
            Goal::Measure(MeasureLevel { place, .. }) => {
                watch.measure_is_low(place, &Survey::new(self.instance, self.held()))
            }
            Goal::Round(_) => false,
        }
    }

    fn incidents(&self) -> Incidents {
        self.incidents
    }

    fn fault(&self) -> Option<&str> {
        self.scheduled.as_ref()?.flows.fault.as_deref()
    }

    fn pace(&self) -> Pace {
        let can_change = match self.scheduled {
            Some(_) => self.has_flow,
            // With momentum, the loads can rest for a round while the edges still have flow.
            None => {
                self.next.deviations != self.now.deviations
                    || self.next.last_flows != self.now.last_flows
            }
        };
        if can_change { Pace::Busy } else { Pace::Frozen }
    }

    fn advance(&mut self, random: &mut Random, budget: Budget) -> Made {
        if self.scheduled.is_some() {
            self.make_scheduled_round(budget.first_round, random);
        } else {
            self.now = std::mem::take(&mut self.next);
            self.look_ahead();
        }
        Made {
            has_changed: true,
            ..Made::one_round(0)
        }
    }

    fn moves(&self) -> u128 {
        self.now.carried.round() as u128
    }

    fn measures(&self) -> Measures {
        self.potentials()
    }

    fn held(&self) -> Held<'_> {
        Held::Divisible {
            deviations: &self.now.deviations,
            mean_load: self.now.mean_load,
            tasks: self.instance.setup.weights.tasks() + self.now.arrived,
        }
    }

    fn active_arcs(&self) -> u64 {
        self.arcs_above(0.0, true).count() as u64
    }

    fn lowest_load(&self) -> Option<f64> {
        self.now.lowest_load
    }

    fn weight(&self, node: usize) -> f64 {
        self.now.weight(self.instance, node)
    }

    fn state(&self) -> Option<&State> {
        None
    }

    fn hash(&self, hasher: &mut Sha256) {
        self.now
            .deviations
            .iter()
            .for_each(|deviation| hasher.update(deviation.to_le_bytes()));
    }

    fn save(&self, bytes: Vec<u8>) -> Vec<u8> {
        encode(&self.now, bytes)
    }
}
