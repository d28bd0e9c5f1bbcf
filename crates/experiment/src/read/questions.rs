//! The `[[bound]]` blocks, and what the `[[figure]]` blocks share with them.

use nashlab_records::{FormulaText, Measure, PAPER_BOUNDS, Relation, UserBound};
use serde_json::{Value, json};

use crate::input::files::Files;
use crate::input::problem::Problem;
use crate::spec::{Fields, Filter, Node, Number, Question, Spec, checked_name, forms};

/// Of the bounds, and of the figures.
const MAX_BLOCKS: usize = 100;

pub(super) fn bound_form() -> Value {
    let text = forms::text();
    let number = forms::number();
    let fields = json!({ "name": text, "at_most": number, "at_least": number, "shape": number, "probability": number, "of": text, "pool": forms::words(["instance"]), "where": { "type": "object" } });
    forms::list(forms::table(fields, &["name"]))
}

/// The blocks of the top level that are called `key`.
pub(super) fn blocks<'a>(top: &Fields<'a>, key: &str) -> Result<Vec<Node<'a>>, Problem> {
    let blocks = top.get(key).map_or(Ok(Vec::new()), Node::items)?;
    match blocks.get(MAX_BLOCKS) {
        Some(node) => node.refuse(
            format!("the [[{key}]] blocks are past the limit of {MAX_BLOCKS}"),
            "use fewer",
        ),
        None => Ok(blocks),
    }
}

/// The key over whose values the field `pool` pools.
pub(super) fn pool(fields: &Fields) -> Result<Option<String>, Problem> {
    fields
        .get("pool")
        .map(|node| node.choice([("instance", "instance".to_owned())]))
        .transpose()
}

/// The name of a number that each trial has.
pub(super) fn quantity(node: Node, spec: &Spec) -> Result<String, Problem> {
    let names = spec
        .outline
        .quantities()
        .map(|(_, name)| (name, name.to_owned()));
    Node {
        key: "measure",
        ..node
    }
    .choice(names)
}

pub(super) fn required<'a>(
    block: Node,
    fields: &Fields<'a>,
    key: &str,
    example: &str,
) -> Result<Node<'a>, Problem> {
    let missing = || {
        block.refuse(
            format!("this [[{}]] has no `{key}`", block.key),
            format!("add {key} = \"{example}\""),
        )
    };
    fields.get(key).map_or_else(missing, Ok)
}

pub(super) fn bound_names(spec: &Spec) -> impl Iterator<Item = &str> {
    PAPER_BOUNDS
        .iter()
        .copied()
        .chain(spec.bounds.iter().map(|bound| bound.stored.name.as_str()))
}

fn stored(number: &Number) -> FormulaText {
    FormulaText::new(number.text(), number.formula.names())
}

pub(super) fn bound(
    node: Node,
    spec: &Spec,
    files: &mut Files,
) -> Result<Question<UserBound>, Problem> {
    let forms: [&[&str]; _] = [
        &["at_most", "probability", "pool", "name", "of", "where"],
        &["at_least", "probability", "pool", "name", "of", "where"],
        &["shape", "name", "of", "where"],
    ];
    let known = [
        "name",
        "at_most",
        "at_least",
        "shape",
        "probability",
        "of",
        "where",
        "pool",
    ];
    let fields = node.fields(&known, "blocks that start with [[bound]]")?;
    let leader = fields.form(node, &forms)?;
    let mut bound = UserBound::default();
    bound.name = checked_name(
        required(node, &fields, "name", "conjecture")?,
        bound_names(spec).chain(["power", "envelope"]),
    )?;
    bound.relation = match leader.key {
        "at_most" => Relation::AtMost,
        "at_least" => Relation::AtLeast,
        _ => Relation::Shape,
    };
    if let Some(of) = fields.get("of") {
        let name = quantity(of, spec)?;
        match Measure::ALL.iter().find(|measure| measure.name() == name) {
            Some(&measure) => bound.of = measure,
            None => bound.of_further = Some(name),
        }
    }
    bound.pool = pool(&fields)?;
    if let Some((node, _)) = fields.get("pool").zip(fields.get("probability")) {
        return node.refuse(
            "only a bound on the mean can be pooled",
            "remove `pool` or `probability`",
        );
    }
    let mut numbers = vec![leader.formula_with(&["predicted"])?];
    numbers.extend(fields.get("probability").map(Node::formula).transpose()?);
    bound.formula = stored(&numbers[0]);
    bound.probability = numbers.get(1).map(stored);
    if let Some(node) = fields
        .get("probability")
        .filter(|_| numbers[1].is_constant())
        && !(0.0..=1.0).contains(&nashlab_formula::number::float(&node.constant()?))
    {
        return node.refuse(
            "a probability lies between 0 and 1",
            "write it like 0.95 or \"1 - 1/n\"",
        );
    }
    Ok(Question {
        stored: bound,
        filter: Filter::read(&fields, "where", spec, files)?,
        reference: None,
        numbers,
    })
}
