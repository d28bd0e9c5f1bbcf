//! One trial of all the points that share its trajectory, with its trace.

use std::cmp::Ordering;

use nashlab_experiment::Point;
use nashlab_formula::number::float;
use nashlab_protocols::{BigRational, Instance, Status, Trial};
use nashlab_records::{self as records, Mark, Outcome, Snapshot, Trace};

/// The rounds of a decade at which a trace looks, in tenths: the R10 series of preferred numbers.
const MARKS: [u64; 10] = [10, 13, 16, 20, 25, 32, 40, 50, 63, 79];
/// Larger graphs get no load snapshots.
const MAX_SNAPSHOT_NODES: usize = 1 << 16;

/// Even the shortest rounds come back after so many, so that a run can be stopped.
const ROUNDS_PER_STEP: u64 = 1 << 16;

/// The marks of a trace, ascending, each with whether the loads are kept too.
fn marks() -> impl Iterator<Item = (u64, bool)> {
    let decade = |power| {
        MARKS.map(|tenths| {
            (
                (10u128.pow(power) * u128::from(tenths) / 10) as u64,
                matches!(tenths, 10 | 32),
            )
        })
    };
    [(0, true)].into_iter().chain((0..19).flat_map(decade))
}

/// A point that waits for a trial to end.
#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    /// Among the experiment's points.
    pub place: usize,
    pub point: &'a Point,
    pub last_round: u64,
}

/// A trial under way. Neither its members nor its trace change its course.
pub(crate) struct Simulation<'a> {
    /// The members for which the trial goes on, in the order of its goals. Within a queue no member
    /// can end before the one behind it, so the trial watches only the last of each.
    queues: Vec<Vec<Member<'a>>>,
    /// How many of the members want a trace.
    traced: usize,
    instance: &'a Instance,
    pub number: u64,
    pub trial: Trial<'a>,
    pub trace: Option<Trace>,
    next_mark: (u64, bool),
    /// The next round in which a mark is due, or a member is censored.
    pub pause: u64,
}

/// Puts members with one limit and one kind of goal into one queue, with the easiest goal last.
fn queues(members: Vec<Member>) -> Vec<Vec<Member>> {
    let order = |a: &Member, b: &Member| a.point.goal.compare_difficulty(b.point.goal);
    let mut queues: Vec<Vec<Member>> = Vec::new();
    for member in members {
        let suits = |queue: &&mut Vec<Member>| {
            queue[0].last_round == member.last_round && order(&queue[0], &member).is_some()
        };
        match queues.iter_mut().find(suits) {
            Some(queue) => queue.push(member),
            None => queues.push(vec![member]),
        }
    }
    for queue in &mut queues {
        queue.sort_by(|a, b| order(b, a).unwrap_or(Ordering::Equal));
    }
    queues
}

impl<'a> Simulation<'a> {
    pub fn start(members: Vec<Member<'a>>, instance: &'a Instance, number: u64) -> Self {
        let trial = members[0].point.start(instance, number);
        Self::new(members, instance, number, trial, Some(Trace::default()))
    }

    /// `trial` has the goal of the first member.
    pub fn new(
        members: Vec<Member<'a>>,
        instance: &'a Instance,
        number: u64,
        trial: Trial<'a>,
        trace: Option<Trace>,
    ) -> Self {
        let has_other_goals = members.len() > 1;
        let mut simulation = Self {
            traced: members.iter().filter(|member| member.point.trace).count(),
            queues: queues(members),
            instance,
            number,
            trial,
            trace,
            next_mark: (u64::MAX, false),
            pause: 0,
        };
        if has_other_goals {
            simulation.set_goals();
        }
        simulation.find_pause();
        simulation
    }

    /// The points for which the trial goes on.
    pub fn members(&self) -> impl Iterator<Item = Member<'a>> + '_ {
        self.queues.iter().flatten().copied()
    }

    /// One of the members of a trial that has not ended.
    pub fn first(&self) -> Member<'a> {
        self.queues[0][0]
    }

    pub fn has_ended(&self) -> bool {
        self.queues.is_empty()
    }

    /// The members whose goals the trial has.
    fn watched(&self) -> impl Iterator<Item = &Member<'a>> {
        self.queues.iter().filter_map(|queue| queue.last())
    }

    fn set_goals(&mut self) {
        let goals = Vec::from_iter(self.watched().map(|member| member.point.goal));
        self.trial
            .set_goals(&goals)
            .expect("the goals were checked");
    }

    fn find_pause(&mut self) {
        self.trace.take_if(|_| self.traced == 0);
        let after_last = |trace: &Trace| {
            marks().find(|mark| trace.marks.last().is_none_or(|last| last.round < mark.0))
        };
        self.next_mark = self
            .trace
            .as_ref()
            .and_then(after_last)
            .unwrap_or((u64::MAX, false));
        let last_rounds = self.watched().map(|member| member.last_round);
        self.pause = last_rounds.fold(self.next_mark.0, u64::min);
    }

    /// The round, the moves and the measures of the present state. All members measure as `point` does.
    fn measure(&self, point: &Point) -> Mark {
        let mut mark = Mark::default();
        mark.round = self.trial.round();
        mark.moves = self.trial.moves();
        mark.further = vec![
            None;
            point
                .quantities
                .iter()
                .filter_map(|quantity| quantity.further_place())
                .count()
        ];
        for (quantity, value) in point.quantities.iter().zip(self.trial.measured()) {
            quantity.record(&mut mark, value);
        }
        mark
    }

    /// Adds the present round, of which `mark` has the measures, to `trace`.
    fn mark(&self, mut trace: Trace, mut mark: Mark, with_loads: bool) -> Trace {
        let trial = &self.trial;
        let nodes = self.instance.nodes();
        let round = trial.round();
        mark.active_arcs = trial.active_arcs();
        mark.psi1 = trial.measures().psi1;
        trace.marks.push(mark);
        if with_loads && self.number == 0 && nodes <= MAX_SNAPSHOT_NODES {
            let speeds = &self.instance.setup().speeds;
            trace.snapshots.push(Snapshot {
                round,
                loads: (0..nodes)
                    .map(|node| trial.weight(node) / speeds.of(node))
                    .collect(),
            });
        }
        trace
    }

    /// Makes one step, and adds an outcome to `ended` for each member that it ends.
    ///
    /// # Errors
    /// The trial's fault. The members that are left get no outcome.
    #[inline]
    pub fn advance(&mut self, ended: &mut Vec<(usize, Outcome)>) -> Result<(), String> {
        if self.trial.advance_by(self.pause, ROUNDS_PER_STEP).is_some() {
            self.at_pause(ended)
        } else {
            Ok(())
        }
    }

    fn at_pause(&mut self, ended: &mut Vec<(usize, Outcome)>) -> Result<(), String> {
        self.trial.fault().map_or(Ok(()), Err)?;
        self.end_members(ended, |status| status != Status::Stalled);
        // A stall depends on the flows of this round, which the other endings must not look at.
        if (0..self.queues.len())
            .any(|goal| self.trial.status(goal, u64::MAX) == Some(Status::Stalled))
        {
            self.trial.advance(u64::MAX);
            self.trial.fault().map_or(Ok(()), Err)?;
            self.end_members(ended, |_| true);
        }
        if !self.has_ended() && self.trial.round() == self.next_mark.0 {
            self.trace = self
                .trace
                .take()
                .map(|trace| self.mark(trace, self.measure(self.first().point), self.next_mark.1));
        }
        self.find_pause();
        Ok(())
    }

    fn end_members(&mut self, ended: &mut Vec<(usize, Outcome)>, wanted: impl Fn(Status) -> bool) {
        let ending = |this: &Self| {
            this.watched().enumerate().find_map(|(goal, member)| {
                let status = this.trial.status(goal, member.last_round)?;
                wanted(status).then_some((goal, *member, status))
            })
        };
        while let Some((goal, member, status)) = ending(self) {
            ended.push((member.place, self.outcome(member.point, status)));
            self.traced -= usize::from(member.point.trace);
            self.queues[goal].pop();
            self.queues.retain(|queue| !queue.is_empty());
            self.set_goals();
        }
    }

    /// The present state as the end of the trial for `point`.
    pub fn outcome(&self, point: &Point, status: Status) -> Outcome {
        let mark = self.measure(point);
        let mut outcome = Outcome::ending_at(&mark);
        outcome.further.extend(self.trial.averages());
        outcome.further.resize(point.definitions.len(), None);
        outcome.status = match status {
            Status::Reached => records::Status::Reached,
            Status::Stalled => records::Status::Stalled,
            Status::Censored => records::Status::Censored,
        };
        outcome.trial = self.number;
        outcome.state = self.trial.digest();
        outcome.total_weight = self.total_weight();
        outcome.min_load = self.trial.lowest_load();
        outcome.cut = self.trial.was_cut();
        let trace = self.trace.as_ref().filter(|_| point.trace);
        outcome.trace = trace.map(|trace| Box::new(self.mark(trace.clone(), mark, true)));
        outcome
    }

    /// Counted in the final state, so that a lost task would show.
    fn total_weight(&self) -> f64 {
        let weights = &self.instance.setup().weights;
        let nodes = 0..self.instance.nodes();
        let exact = |units: u128| {
            float(&BigRational::new_raw(
                units.into(),
                weights.denominator().into(),
            ))
        };
        if let Some(state) = self.trial.state() {
            return exact(
                nodes
                    .flat_map(|node| state.tasks(node))
                    .map(|(units, count)| u128::from(units) * u128::from(count))
                    .sum(),
            );
        }
        // Divisible load is summed in floats, and only what exceeds their rounding counts as lost.
        let counted = nodes.map(|node| self.trial.weight(node)).sum::<f64>();
        let (least, most) = weights.total_range();
        let rounding = f64::EPSILON
            * (self.instance.nodes() as f64 + self.trial.round() as f64 + 16.0)
            * counted;
        if least == most && (counted - exact(least)).abs() <= rounding {
            exact(least)
        } else {
            counted
        }
    }
}
