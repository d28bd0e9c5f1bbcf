//! What a report needs of the points besides their columns.

use std::collections::BTreeSet;

use nashlab_formula::Value;
use nashlab_graphs::Family;
use nashlab_protocols::rules::Motion;
use nashlab_protocols::{Amount, Goal, Instance, Relaxation, Schedule, Target};
use nashlab_records::{Facts, Outline};
use num_traits::ToPrimitive;

use super::point::Point;
use crate::draft::{Draft, Naming, variables};
use crate::input::problem::Problem;
use crate::keys::KEYS;
use crate::spec::{Filter, Number, Spec};

impl Draft<'_> {
    /// `unsure` are the parameters in which the file's ways to write the point differ.
    pub(super) fn facts(
        &self,
        point: &Point,
        instance: &Instance,
        unsure: &BTreeSet<usize>,
    ) -> Result<Facts, Problem> {
        let shape = point.machines.topology.shape();
        let mut facts = Facts::default();
        let bounds = self
            .experiment
            .bounds
            .iter()
            .map(|bound| (&bound.filter, &bound.numbers));
        let figures = self
            .experiment
            .figures
            .iter()
            .map(|figure| (&figure.filter, &figure.numbers));
        let apply = bounds
            .chain(figures)
            .filter(|(filter, _)| filter.as_ref().is_none_or(|filter| filter.admits(self)));
        for number in apply
            .flat_map(|(_, numbers)| numbers)
            .filter(|_| point.failure.is_none())
        {
            for name in number.formula.names() {
                if !facts.variables.contains_key(name)
                    && let Some(value) = self.reported(name, number, (point, instance), unsure)?
                {
                    facts.variables.insert(
                        name.clone(),
                        format!("{}{}", if value.is_exact { "" } else { "~" }, value.number),
                    );
                }
            }
        }
        let keys = KEYS
            .iter()
            .zip(0..)
            .filter_map(|(key, place)| Some((key.about.name, self.naming(place)?.clone())));
        for (name, Naming { cell, written, .. }) in keys.chain(self.parameter_namings()) {
            let is_the_same =
                written.0 == cell || written.0.parse::<f64>().is_ok() || written.0.is_empty();
            facts
                .written
                .extend((!is_the_same).then(|| (name.to_owned(), written.0)));
        }
        facts.unit_tasks = point.weights.are_unit();
        let grid = shape.filter(|shape| shape.family() != Family::Hypercube);
        facts.sides = grid.map(|shape| shape.sides().to_vec()).unwrap_or_default();
        facts.family = shape
            .map_or(point.row.graph.as_str(), |shape| shape.family().name())
            .to_owned();
        facts.trajectory = point.trajectory();
        facts.has_other_rounds = !point.has_papers_rounds;
        let setup = instance.setup();
        let has_fixed_arrivals = setup.arrivals.is_none_or(|arrivals| {
            matches!(
                (arrivals.amount, arrivals.target),
                (Amount::Count(_), Target::Node(_))
            )
        });
        facts.is_deterministic = !point.has_drawn_start()
            && matches!(setup.schedule, Schedule::Synchronous | Schedule::Circuit)
            && has_fixed_arrivals
            && setup.departures.is_none()
            && matches!(
                point.traits.motion,
                Motion::RoundedDown | Motion::Continuous
            );
        facts.has_horizon = matches!(point.goal, Goal::Round(_));
        facts.tau = point.tau;
        facts.definitions = point.definitions.clone();
        facts.predicted = predicted(point, instance);
        Ok(facts)
    }

    /// What a name stands for in a bound or a figure. `None` if it has no single value, or is measured.
    fn reported(
        &self,
        name: &str,
        asking: &Number,
        (point, instance): (&Point, &Instance),
        unsure: &BTreeSet<usize>,
    ) -> Result<Option<Value>, Problem> {
        if let Some(place) = self
            .experiment
            .parameters
            .iter()
            .position(|parameter| parameter == name)
        {
            let is_known = self.used_parameter(place).is_some()
                || unsure.is_empty()
                || !unsure.contains(&place)
                    && self.parameters[place]
                        .number
                        .is_some_and(Number::is_constant);
            return Ok(self.parameter(place, asking).ok().filter(|_| is_known));
        }
        let of_trial = variables(KEYS)
            .find(|variable| variable.name == name)
            .and_then(|variable| variable.of_trial);
        match (self.value_named(name, asking), of_trial) {
            (Ok(_), _) if name == "epsilon" && point.row.epsilon.is_none() => Ok(None),
            (Err(_), Some(of_trial)) => {
                let values = (0..point.trials).filter_map(|trial| {
                    of_trial(instance, &point.first_state(instance, trial)).to_f64()
                });
                Ok(Value::rounded(values.sum::<f64>() / point.trials as f64).ok())
            }
            (value, _) => value,
        }
    }
}

/// For `selfish`, to `nash` or a goal on Ψ₀. If the start is drawn, it is the mean over the trials.
fn predicted(point: &Point, instance: &Instance) -> Option<f64> {
    if point.goal == Goal::Nash {
        return instance.predicted_to_nash(point.tau?, point.row.lambda2);
    }
    let applies =
        point.row.protocol == "selfish" && matches!(point.goal, Goal::Potential(_) | Goal::Psi0(_));
    (applies && point.failure.is_none()).then_some(())?;
    let starts = if point.has_drawn_start() {
        point.trials
    } else {
        1
    };
    let single_tasks = if point.weights.as_classes().is_some() {
        0
    } else {
        point.row.tasks
    };
    let drawing = 100 * (single_tasks + point.row.n) + 20_000;
    let budget = (Relaxation::SMALL_BUDGET / starts).checked_sub(drawing)?;
    let rounds = (0..starts)
        .map(|trial| instance.predicted(point.goal, &point.first_state(instance, trial), budget));
    Some(rounds.sum::<Option<f64>>()? / starts as f64)
}

/// Stores the bounds and the figures, each with the points that it is about.
pub(super) fn add_questions(
    spec: &Spec,
    points: &[(&Point, &Draft)],
    outline: &mut Outline,
    notes: &mut Vec<String>,
) -> Result<(), Problem> {
    let drafts: Vec<&Draft> = points.iter().map(|(_, draft)| *draft).collect();
    let mut admitted = |filter: &Option<Filter>, field: &str, name: &str| -> Result<_, Problem> {
        let Some(filter) = filter else {
            return Ok(None);
        };
        filter.check(&drafts)?;
        let passing = points.iter().filter(|(_, draft)| filter.admits(draft));
        let ids: Vec<String> = passing.map(|(point, _)| point.row.point.clone()).collect();
        notes.extend(
            ids.is_empty()
                .then(|| format!("the `{field}` of `{name}` admits no point")),
        );
        Ok(Some(ids))
    };
    for bound in &spec.bounds {
        let mut stored = bound.stored.clone();
        stored.points = admitted(&bound.filter, "where", &stored.name)?;
        outline.bounds.push(stored);
    }
    for figure in &spec.figures {
        let mut stored = figure.stored.clone();
        stored.points = admitted(&figure.filter, "where", &stored.name)?;
        if let Some(reference) = &mut stored.relative_to {
            reference.points =
                admitted(&figure.reference, "relative_to", &stored.name)?.unwrap_or_default();
        }
        outline.figures.push(stored);
    }
    let uses_tau_elsewhere = |(point, _): &(&Point, &Draft)| {
        !outline.facts[&point.row.point].is_papers_process(&point.row)
            && outline.facts[&point.row.point]
                .variables
                .contains_key("tau")
    };
    notes.extend(points.iter().any(uses_tau_elsewhere).then(|| {
        "`tau` is the relaxation time of synchronous `selfish`, also where a bound or a figure uses it at points that run something else".to_owned()
    }));
    Ok(())
}
