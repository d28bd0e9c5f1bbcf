//! The keys that are not swept themselves.

use nashlab_formula::number::{float, show, whole};
use nashlab_protocols::StreamVersion;
use num_traits::ToPrimitive;
use serde_json::{Value, json};

use super::figures;
use super::measures;
use super::parameters;
use super::questions;
use crate::input::problem::Problem;
use crate::keys::KEYS;
use crate::spec::{Block, MAX_TRIALS, Node, Spec, TrialCount, forms};

/// Where a key may stand.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Level {
    Top,
    /// At the top level too.
    Block,
}

pub(crate) struct SingleKey {
    pub name: &'static str,
    pub description: &'static str,
    pub level: Level,
    pub form: fn() -> Value,
    pub read: fn(Node, &mut Spec, &mut Block) -> Result<(), Problem>,
}

pub(crate) const DEFAULT_TRIALS: u64 = 100;

pub(crate) const SINGLE_KEYS: &[SingleKey] = &[
    SingleKey {
        name: "trials",
        description: "Trials per point, or how precise their mean is to be. Default 100.",
        level: Level::Block,
        form: || {
            let count = json!({ "type": "number", "minimum": 1 });
            let precise = json!({ "within": forms::number(), "most": count, "of": forms::text() });
            json!({ "anyOf": [count, forms::table(precise, &["within", "most"])] })
        },
        read: |node, spec, block| trial_count(node, spec).map(|trials| block.trials = trials),
    },
    SingleKey {
        name: "trace",
        description: "Record the potentials and load snapshots at log-spaced rounds.",
        level: Level::Block,
        form: || json!({ "type": "boolean" }),
        read: |node, _, block| node.boolean().map(|trace| block.trace = trace),
    },
    SingleKey {
        name: "parameters",
        description: "Names of your own for formulas, each with a value, a list or a range.",
        level: Level::Block,
        form: parameters::form,
        read: parameters::read,
    },
    SingleKey {
        name: "measures",
        description: "Numbers of your own that a state has, each a formula such as \"max(load)\".",
        level: Level::Block,
        form: measures::form,
        read: measures::read,
    },
    SingleKey {
        name: "average",
        description: "The rounds over which every measure is averaged.",
        level: Level::Block,
        form: measures::average_form,
        read: measures::read_average,
    },
    SingleKey {
        name: "title",
        description: "The heading of the report.",
        level: Level::Top,
        form: forms::text,
        read: |node, spec, _| trimmed(node).map(|title| spec.outline.title = title),
    },
    SingleKey {
        name: "description",
        description: "What the experiment asks.",
        level: Level::Top,
        form: forms::text,
        read: |node, spec, _| trimmed(node).map(|text| spec.outline.description = text),
    },
    SingleKey {
        name: "authors",
        description: "For archives, each as \"Family, Given\".",
        level: Level::Top,
        form: || json!({ "type": ["array", "string"] }),
        read: |node, spec, _| {
            spec.outline.authors = node.each(|author| author.text().map(str::to_owned))?;
            Ok(())
        },
    },
    SingleKey {
        name: "license",
        description: "For archives, such as \"CC-BY-4.0\".",
        level: Level::Top,
        form: forms::text,
        read: |node, spec, _| trimmed(node).map(|license| spec.outline.license = Some(license)),
    },
    SingleKey {
        name: "seed",
        description: "Decides every random number. Default 0.",
        level: Level::Top,
        form: || json!({ "type": "integer" }),
        read: |node, spec, _| seed(node).map(|seed| spec.seed = seed),
    },
    SingleKey {
        name: "stream",
        description: "Which numbers the seed gives. 2 is faster. Default 1.",
        level: Level::Top,
        form: || json!({ "enum": Vec::from_iter(StreamVersion::ALL.iter().map(|stream| stream.number())) }),
        read: |node, spec, _| stream(node).map(|stream| spec.stream = stream),
    },
    SingleKey {
        name: "sweep",
        description: "Each block overrides the top-level keys and adds its own points.",
        level: Level::Top,
        form: || forms::list(level_form(Level::Block)),
        // The blocks are read once the whole top level is known.
        read: |_, _, _| Ok(()),
    },
    SingleKey {
        name: "bound",
        description: "Each block is a conjecture, which gets a verdict at each point.",
        level: Level::Top,
        form: questions::bound_form,
        read: |_, _, _| Ok(()),
    },
    SingleKey {
        name: "figure",
        description: "Each block is a figure of one formula against another.",
        level: Level::Top,
        form: figures::form,
        read: |_, _, _| Ok(()),
    },
];

/// The keys of the top level, or those of a `[[sweep]]` block.
pub(crate) fn level_form(level: Level) -> Value {
    let mut keys = json!({});
    for key in SINGLE_KEYS
        .iter()
        .filter(|key| level == Level::Top || key.level == level)
    {
        keys[key.name] = (key.form)();
        keys[key.name]["description"] = json!(key.description);
    }
    for key in KEYS {
        let default = key
            .about
            .default
            .map(|default| format!(" Default {default}."));
        keys[key.about.name] = forms::swept((key.forms)());
        keys[key.about.name]["description"] =
            json!(key.about.description.to_owned() + &default.unwrap_or_default());
    }
    forms::table(keys, &[])
}

fn trimmed(node: Node) -> Result<String, Problem> {
    Ok(node.text()?.trim().to_owned())
}

fn trial_count(node: Node, spec: &Spec) -> Result<TrialCount, Problem> {
    if !node.is_table() {
        return Ok(TrialCount {
            most: trials(node)?,
            precision: None,
        });
    }
    let fields = node.fields(&["within", "most", "of"], "a number")?;
    let (Some(within), Some(most)) = (fields.get("within"), fields.get("most")) else {
        return node.refuse(
            "this table needs `within` and `most`",
            "write trials = { within = 0.02, most = 10000 }",
        );
    };
    let share = float(&within.positive("share")?);
    if share >= 1.0 {
        return within.refuse(
            "`within` is a share of the mean, below 1",
            "write 0.02 for 2%",
        );
    }
    let of = fields
        .get("of")
        .map(|of| questions::quantity(of, spec))
        .transpose()?;
    Ok(TrialCount {
        most: trials(most)?,
        precision: Some((share, of.unwrap_or_else(|| "rounds".to_owned()))),
    })
}

fn trials(node: Node) -> Result<u64, Problem> {
    match node.count()? {
        0 => node.refuse("a point needs a trial", "use at least 1"),
        trials @ ..=MAX_TRIALS => Ok(trials),
        trials => node.refuse(
            format!("{trials} trials are past the limit of {MAX_TRIALS}"),
            "use fewer",
        ),
    }
}

fn seed(node: Node) -> Result<i128, Problem> {
    let number = node.constant()?;
    match number.to_i128().filter(|_| number.is_integer()) {
        Some(seed) if (i64::MIN.into()..=u64::MAX.into()).contains(&seed) => Ok(seed),
        _ => node.refuse(
            format!("`seed` cannot be {}", show(&number)),
            "use a whole number of at most 64 bits",
        ),
    }
}

fn stream(node: Node) -> Result<StreamVersion, Problem> {
    let number = node.constant()?;
    match StreamVersion::ALL
        .iter()
        .find(|stream| whole(stream.number()) == number)
    {
        Some(stream) => Ok(*stream),
        None => node.refuse(
            format!("there is no stream {}", show(&number)),
            "use 2, or 1 for the numbers of release 1",
        ),
    }
}
