//! The key `start`.

use std::cmp::Reverse;

use nashlab_formula::Value;
use nashlab_formula::number::{show, whole};
use nashlab_protocols::{
    Amount, Arrivals, Instance, MAX_TASKS, Setup, Start as Placement, State, Target, worst_node,
};
use nashlab_records::text::printable;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use serde_json::json;

use super::by_node::{NODE_NAMES, by_node};
use super::graph::Graph;
use super::speeds::Speeds;
use super::weights::Weights;
use crate::draft::{About, Draft, Feeds, FileKey, Setting, Variable};
use crate::input::files::Files;
use crate::input::problem::{Blame, Problem, Span, refuse};
use crate::input::text::composed;
use crate::parts::{ByNode, Names};
use crate::spec::{Node, Number, call, digest, forms};

/// Of the common denominator of all shares.
const MAX_SHARE_BITS: u64 = 20_000;

type NamedStart = (&'static str, fn(&Draft) -> Result<Placement, Problem>);

/// The starts that are a word. Each word is its start's meaning.
const NAMED: &[NamedStart] = &[
    ("one-node", |_| Ok(Placement::Node(0))),
    ("slowest-node", |draft| {
        Ok(Placement::Node(draft.get::<Speeds>()?.slowest_node))
    }),
    ("random", |_| Ok(Placement::Random)),
    ("worst-node", |draft| {
        let machines = draft.get::<Speeds>()?;
        draft
            .cached(format!("worst-node {machines:p}"), || {
                let topology = &machines.topology;
                let speeds = machines.speeds();
                let family = topology.shape().map(nashlab_graphs::Shape::family);
                // Held, so that no other graph gets this address.
                Ok((
                    machines.clone(),
                    draft.blame(worst_node(&topology.graph(), family, &speeds))?,
                ))
            })
            .map(|(_, node)| Placement::Node(node))
    }),
];

pub(crate) struct Start;

pub(crate) enum StartSpec {
    Named(NamedStart),
    Node(u64),
    /// The node that the graph's file calls this, or else a formula for its number.
    Called(String, Span, Option<Number>),
    Counts(Vec<Number>),
    /// Formulas for each node.
    CountsBy(Number),
    Shares(Number),
}

impl StartSpec {
    pub fn fixes_tasks(&self) -> bool {
        matches!(self, Self::Counts(_) | Self::CountsBy(_))
    }

    /// Whether counts are the same at every point.
    pub fn is_constant(&self) -> bool {
        matches!(self, Self::Counts(counts) if counts.iter().all(Number::is_constant))
    }
}

impl FileKey for Start {
    const ABOUT: About = About {
        default: Some("\"one-node\""),
        prefix: "start ",
        told: 8,
        ..About::new("start", Feeds::Tasks, "Where the tasks are in round 0.")
    };
    const VARIABLES: &[Variable] = &[
        Variable {
            of_trial: Some(Instance::psi0),
            ..Variable::new("start_psi0", |draft| {
                in_round_0("start_psi0", Instance::psi0, draft)
            })
        },
        Variable {
            of_trial: Some(Instance::psi1),
            ..Variable::new("start_psi1", |draft| {
                in_round_0("start_psi1", Instance::psi1, draft)
            })
        },
        Variable {
            of_trial: Some(Instance::discrepancy),
            ..Variable::new("start_discrepancy", |draft| {
                in_round_0("start_discrepancy", Instance::discrepancy, draft)
            })
        },
    ];
    type Spec = StartSpec;
    type Value = Placement;

    fn forms() -> Vec<serde_json::Value> {
        vec![
            forms::words(NAMED.iter().map(|start| start.0)),
            forms::table(json!({ "node": forms::number() }), &["node"]),
            forms::table(
                json!({ "counts": forms::swept(vec![forms::number()]) }),
                &["counts"],
            ),
            forms::table(json!({ "shares": forms::number() }), &["shares"]),
        ]
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<StartSpec>, Problem> {
        if node.as_text().is_some() {
            let named = node.choice_or_table(
                NAMED.iter().map(|&start| (start.0, start)),
                "{ node = 3 }, { counts = [9, 0, 1] } or { shares = \"degree\" }",
            )?;
            return Ok(vec![StartSpec::Named(named)]);
        }
        let wanted = "a word such as \"random\", or a table such as { node = 3 }";
        let fields = node.fields(&["node", "counts", "shares"], wanted)?;
        let leader = fields.form(node, &[&["node"], &["counts"], &["shares"]])?;
        Ok(vec![match (leader.key, leader.as_text()) {
            ("node", Some(name)) => {
                let formula = leader
                    .formula()
                    .ok()
                    .filter(|formula| !formula.is_constant());
                StartSpec::Called(composed(name.to_owned()), node.span(), formula)
            }
            ("node", None) => StartSpec::Node(leader.count()?),
            ("shares", _) => StartSpec::Shares(leader.formula_with(NODE_NAMES)?),
            (_, Some(_)) => StartSpec::CountsBy(leader.formula_with(NODE_NAMES)?),
            (_, None) => StartSpec::Counts(leader.each(Node::whole_formula)?),
        }])
    }

    fn resolve(spec: &StartSpec, draft: &Draft) -> Result<Setting<Placement>, Problem> {
        Ok(match spec {
            StartSpec::Named((name, placement)) => named(placement(draft)?, name),
            StartSpec::Node(node) => on_node(usize::try_from(*node).unwrap_or(usize::MAX)),
            StartSpec::Called(name, span, formula) => {
                let topology = draft.get::<Graph>()?;
                let names = || Names::best_for(&topology, [name.as_str()].into_iter()).0;
                // In a file, a lone `n` is more likely a misspelt name than a formula.
                let is_formula = || {
                    topology.file().is_none()
                        || name.contains(['+', '-', '*', '/', '(']) && !names().knows(name)
                };
                let written = call("node", [printable(name)]);
                let node = match formula.as_ref().filter(|_| is_formula()) {
                    Some(number) => usize::try_from(draft.count(number)?).unwrap_or(usize::MAX),
                    None => names().find(name).blame(span)?,
                };
                on_node(node).written(&written, &written)
            }
            StartSpec::CountsBy(number) => by_formula(spec, number, None, draft)?,
            StartSpec::Shares(number) => {
                by_formula(spec, number, Some(draft.get_named("tasks")?), draft)?
            }
            StartSpec::Counts(numbers) => draft.shared(spec, "", numbers, || {
                let setting = with_counts(
                    numbers
                        .iter()
                        .map(|count| draft.count(count))
                        .collect::<Result<_, _>>()?,
                );
                Ok(setting.or_as_formulas("counts", numbers))
            })?,
        })
    }

    fn set_up(start: &Placement, setup: &mut Setup) {
        setup.start = start.clone();
    }
}

fn named(placement: Placement, label: &str) -> Setting<Placement> {
    Setting::named(placement, label).written(label, label)
}

fn on_node(node: usize) -> Setting<Placement> {
    let label = if node == 0 {
        NAMED[0].0.to_owned()
    } else {
        format!("node({node})")
    };
    named(Placement::Node(node), &label)
}

fn with_counts(counts: Vec<u64>) -> Setting<Placement> {
    let texts: Vec<String> = counts.iter().map(u64::to_string).collect();
    let meaning = format!("counts {}", digest(texts.join(" ")));
    let label = call("counts", texts);
    Setting::named(Placement::Counts(counts.into()), &label)
        .meaning(meaning.as_str())
        .written(label, meaning)
}

/// Counts, or with a number of `tasks` their shares.
fn by_formula(
    spec: &StartSpec,
    number: &Number,
    tasks: Option<u64>,
    draft: &Draft,
) -> Result<Setting<Placement>, Problem> {
    let topology = draft.get::<Graph>()?;
    let speeds = number
        .uses("speed")
        .then(|| draft.get::<Speeds>())
        .transpose()?;
    let context = format!(
        "{topology:p} {:?} {tasks:?}",
        speeds.as_ref().map(std::sync::Arc::as_ptr)
    );
    draft.shared(spec, &context, [number], || {
        let found = by_node(draft, number, speeds.as_deref(), false)?;
        let is_too_many = |count: &BigRational| tasks.is_none() && *count > whole(MAX_TASKS);
        if let Some((node, value)) = found.find(|value| value.is_negative() || is_too_many(value)) {
            let problem = format!(
                "`{}` is {} at node {}",
                number.key,
                show(value),
                topology.name(node)
            );
            return refuse(
                &number.span,
                problem,
                "keep it between 0 and 2^53, for example with max(0, …)",
            );
        }
        let counts = match tasks {
            Some(tasks) => by_largest_remainder(&found, tasks, &number.span)?,
            None => {
                let rounded: Vec<u64> = found
                    .values
                    .iter()
                    .filter_map(|count| count.ceil().to_u64())
                    .collect();
                found
                    .places
                    .iter()
                    .map(|&place| rounded[place as usize])
                    .collect()
            }
        };
        let label = format!("{}({})", number.key, number.text());
        let mut setting = with_counts(counts).written(&label, &label);
        setting.naming.cell = label;
        Ok(setting)
    })
}

/// Ties go to the lower node.
fn by_largest_remainder(shares: &ByNode, tasks: u64, span: &Span) -> Result<Vec<u64>, Problem> {
    let mut nodes = vec![0u64; shares.values.len()];
    shares
        .places
        .iter()
        .for_each(|&place| nodes[place as usize] += 1);
    let mut denominator = BigInt::from(1);
    for share in &shares.values {
        denominator *=
            BigRational::new(&denominator % share.denom(), share.denom().clone()).denom();
        if denominator.bits() > MAX_SHARE_BITS {
            return refuse(
                span,
                format!(
                    "the common denominator of the shares is past the limit of {MAX_SHARE_BITS} bits"
                ),
                "round them, as in floor(10^9 * …)",
            );
        }
    }
    let units: Vec<BigInt> = shares
        .values
        .iter()
        .map(|share| &denominator / share.denom() * share.numer())
        .collect();
    let total: BigInt = units
        .iter()
        .zip(nodes)
        .map(|(share, nodes)| share * nodes)
        .sum();
    if total.is_zero() {
        return refuse(
            span,
            "the shares are all 0",
            "give some node a positive share",
        );
    }
    let quotas: Vec<(u64, BigInt)> = units
        .iter()
        .map(|share| {
            (
                (share * tasks / &total).to_u64().unwrap_or(0),
                share * tasks % &total,
            )
        })
        .collect();
    let quota = |node: usize| &quotas[shares.places[node] as usize];
    let mut order: Vec<usize> = (0..shares.places.len()).collect();
    let mut counts: Vec<u64> = order.iter().map(|&node| quota(node).0).collect();
    order.sort_by_key(|&node| Reverse(&quota(node).1));
    let left = tasks - counts.iter().sum::<u64>();
    order
        .iter()
        .take(left as usize)
        .for_each(|&node| counts[node] += 1);
    Ok(counts)
}

/// A measure of the start, if all trials have the same.
fn in_round_0(
    name: &str,
    measure: fn(&Instance, &State) -> BigRational,
    draft: &Draft,
) -> Result<Value, Problem> {
    let mut setup = Setup::new(draft.get::<Graph>()?.graph(), draft.get::<Weights>()?);
    setup.speeds = draft.get::<Speeds>()?.speeds();
    setup.start = draft.get::<Start>()?;
    // An instance without tasks needs arrivals, which do not change round 0.
    setup.arrivals =
        (setup.weights.tasks() == 0).then(|| Arrivals::new(Amount::Count(0), Target::BestOf(1)));
    if setup.start.is_drawn(&setup.weights) {
        return Variable::differs_by_trial(name);
    }
    let instance = draft.blame(Instance::new(setup))?;
    Ok(Value::exact(measure(
        &instance,
        &instance.start(nashlab_sampling::Key::new(0)),
    )))
}
