//! The key `protocol`.

use std::sync::Arc;

use nashlab_protocols::rules::{self, FormulaRule, Motion, SecondOrderDiffusion};
use nashlab_protocols::{Rule, Setup};
use nashlab_records::text::inert;
use serde_json::json;

use crate::draft::{About, Draft, Feeds, FileKey, Setting};
use crate::input::files::Files;
use crate::input::problem::{Problem, Span, quoted, refuse};
use crate::spec::{Node, Number, checked_name, forms};

const CARRIES: [(&str, Motion); 4] = [
    ("tasks", Motion::Independent),
    ("rounded", Motion::RoundedDown),
    ("randomized", Motion::RoundedRandomly),
    ("continuous", Motion::Continuous),
];

/// Built-in protocols that are later than release 2, whose files could give these names to their own.
const FREE_NAMES: [&str; 2] = ["averaging", "local-search"];

const EXAMPLE: &str = "{ name = \"mine\", flow = \"gap/(8*d_ij)\" }";

pub(crate) struct Protocol;

pub(crate) enum ProtocolSpec {
    BuiltIn(&'static dyn Rule),
    Table(Box<Table>),
}

pub(crate) struct Table {
    name: String,
    flow: Number,
    threshold: Option<Number>,
    motion: Motion,
}

#[derive(Clone)]
pub(crate) enum Chosen {
    BuiltIn(&'static dyn Rule),
    Formula(Arc<FormulaRule>),
}

impl ProtocolSpec {
    pub fn ignores_alpha(&self) -> bool {
        matches!(self, Self::BuiltIn(rule) if rule.traits().ignores_alpha)
    }

    pub fn is_second_order(&self) -> bool {
        matches!(self, Self::BuiltIn(rule) if rule.name() == SecondOrderDiffusion.name())
    }
}

impl FileKey for Protocol {
    const ABOUT: About = About {
        default: Some("\"selfish\""),
        told: 5,
        ..About::new(
            "protocol",
            Feeds::Moves,
            "How the tasks move: a name, or a table with the formula of a flow.",
        )
    };
    type Spec = ProtocolSpec;
    type Value = Chosen;

    fn forms() -> Vec<serde_json::Value> {
        let fields = json!({ "name": forms::text(), "flow": forms::number(), "threshold": forms::number(), "carry": forms::words(CARRIES.map(|carry| carry.0)) });
        vec![
            forms::words(rules::ALL.iter().map(|rule| rule.name())),
            forms::table(fields, &["name", "flow"]),
        ]
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<ProtocolSpec>, Problem> {
        if node.as_text().is_some() {
            return Ok(vec![ProtocolSpec::BuiltIn(node.choice_or_table(
                rules::ALL.iter().map(|&rule| (rule.name(), rule)),
                EXAMPLE,
            )?)]);
        }
        let fields = node.fields(
            &["name", "flow", "threshold", "carry"],
            "a name such as \"selfish\", or a table",
        )?;
        let (Some(name), Some(flow)) = (fields.get("name"), fields.get("flow")) else {
            return node.refuse(
                "a protocol of your own needs a `name` and a `flow`",
                format!("write {EXAMPLE}"),
            );
        };
        let threshold = |node: Node| match node
            .formula_with(&[FormulaRule::ARC_NAMES, FormulaRule::STATE_NAMES].concat())
        {
            Ok(number)
                if FormulaRule::STATE_NAMES
                    .iter()
                    .any(|name| number.uses(name)) =>
            {
                node.refuse(
                    "a threshold cannot depend on the state",
                    "put that into the flow, as in if(gap > W_j/10, …, 0)",
                )
            }
            _ => node.formula_with(FormulaRule::ARC_NAMES),
        };
        Ok(vec![ProtocolSpec::Table(Box::new(Table {
            name: inert(&checked_name(
                name,
                rules::ALL
                    .iter()
                    .map(|rule| rule.name())
                    .filter(|name| !FREE_NAMES.contains(name)),
            )?),
            flow: flow
                .formula_with(&[FormulaRule::STATE_NAMES, FormulaRule::ARC_NAMES].concat())?,
            threshold: fields.get("threshold").map(threshold).transpose()?,
            motion: fields
                .get("carry")
                .map_or(Ok(Motion::Independent), |carry| carry.choice(CARRIES))?,
        }))])
    }

    fn resolve(spec: &ProtocolSpec, draft: &Draft) -> Result<Setting<Chosen>, Problem> {
        let Table {
            name,
            flow,
            threshold,
            motion,
        } = match spec {
            ProtocolSpec::BuiltIn(rule) => {
                claim_name(rule.name(), "built in", &draft.span::<Self>(), draft)?;
                return Ok(Setting::named(Chosen::BuiltIn(*rule), rule.name()));
            }
            ProtocolSpec::Table(table) => &**table,
        };
        let written = FormulaRule::new(
            name,
            flow.formula.clone(),
            threshold.as_ref().map(|number| number.formula.clone()),
            *motion,
        )
        .meaning();
        claim_name(name, &written, &flow.span, draft)?;
        let threshold = threshold
            .as_ref()
            .map(|number| draft.substituted(number))
            .transpose()?;
        let rule = Arc::new(FormulaRule::new(
            name,
            draft.substituted(flow)?,
            threshold,
            *motion,
        ));
        Ok(Setting::named(Chosen::Formula(rule.clone()), name).meaning(rule.meaning()))
    }

    fn set_up(chosen: &Chosen, setup: &mut Setup) {
        match chosen {
            Chosen::BuiltIn(rule) => setup.rule = *rule,
            Chosen::Formula(rule) => setup.owned_rule = Some(rule.clone()),
        }
    }
}

/// Refuses if the experiment has another protocol of this name, with another `meaning`.
fn claim_name(name: &str, meaning: &str, span: &Span, draft: &Draft) -> Result<(), Problem> {
    if draft.cached(format!("protocol {name}"), || Ok(meaning.to_owned()))? == meaning {
        return Ok(());
    }
    refuse(
        span,
        format!("two different protocols are called {}", quoted(name)),
        "rename one, or let a parameter tell them apart",
    )
}
