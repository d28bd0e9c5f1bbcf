//! The `[[figure]]` blocks.

use nashlab_formula::{Dialect, Fold, FoldedFormula, Formula};
use nashlab_records::{FigureAxis, FormulaText, Reference, UserFigure};
use serde_json::{Value, json};

use super::filter::column_named;
use super::questions::{bound_names, pool, required};
use crate::input::files::Files;
use crate::input::problem::{Problem, quoted};
use crate::keys::KEYS;
use crate::spec::{Condition, Fields, Filter, Folded, Node, Question, Spec, checked_name, forms};

const FIELDS: &[&str] = &[
    "name",
    "x",
    "y",
    "by",
    "panels",
    "where",
    "bounds",
    "x_label",
    "y_label",
    "x_scale",
    "y_scale",
    "width",
    "caption",
    "lead",
    "pool",
    "relative_to",
    "labels",
];

pub(super) fn form() -> Value {
    let text = forms::text();
    let scale = forms::words(["log", "linear"]);
    let fields = json!({
        "name": text, "x": text, "y": text, "by": text, "panels": text, "where": { "type": "object" },
        "bounds": forms::swept(vec![forms::text()]), "x_label": text, "y_label": text, "caption": text, "lead": { "type": "boolean" },
        "x_scale": scale, "y_scale": scale, "width": forms::words(["column", "page"]), "pool": forms::words(["instance"]),
        "relative_to": { "type": "object" }, "labels": { "type": "object", "additionalProperties": text },
    });
    forms::list(forms::table(fields, &["name", "x", "y"]))
}

pub(super) fn read(
    node: Node,
    spec: &Spec,
    files: &mut Files,
) -> Result<Question<UserFigure>, Problem> {
    let fields = node.fields(FIELDS, "blocks that start with [[figure]]")?;
    let text = |key| {
        fields
            .get(key)
            .map(|node| node.text().map(str::to_owned))
            .transpose()
    };
    let either = |key, no, yes| {
        fields
            .get(key)
            .map(|node| node.choice([(no, false), (yes, true)]))
            .transpose()
    };
    let column = |key| {
        fields
            .get(key)
            .map(|node| column_named(node.text()?, &node.span(), spec))
            .transpose()
    };
    let axis = |formula: &Folded, label, scale| -> Result<FigureAxis, Problem> {
        let mut axis = FigureAxis::default();
        axis.formula = FormulaText::new(formula.outer.text(), &formula.formula.names());
        axis.label = text(label)?;
        axis.is_log = either(scale, "linear", "log")?;
        Ok(axis)
    };
    let mut figure = UserFigure::default();
    figure.name = file_name(required(node, &fields, "name", "my-figure")?, spec)?;
    let x = formula(required(node, &fields, "x", "n")?, spec)?;
    let y = formula(required(node, &fields, "y", "rounds")?, spec)?;
    figure.x = axis(&x, "x_label", "x_scale")?;
    figure.y = axis(&y, "y_label", "y_scale")?;
    check_rounds(&figure, &fields, spec)?;
    figure.by = column("by")?;
    figure.panels = column("panels")?;
    figure.is_wide = either("width", "column", "page")?;
    figure.caption = text("caption")?;
    figure.leads = fields.get("lead").map_or(Ok(false), Node::boolean)?;
    figure.pool = pool(&fields)?;
    for item in fields.get("bounds").map_or(Ok(Vec::new()), Node::items)? {
        figure.bounds.push(drawn_bound(item, &figure, spec)?);
    }
    if let Some(labels) = fields.get("labels") {
        let Some(table) = labels.toml.get_ref().as_table() else {
            return labels
                .wrong_type("a table such as { \"selfish-own-weight\" = \"own weight\" }");
        };
        for (value, toml) in table {
            figure.labels.insert(
                value.get_ref().to_string(),
                Node { toml, ..labels }.text()?.to_owned(),
            );
        }
    }
    let reference = Filter::read(&fields, "relative_to", spec, files)?;
    if let Some((node, filter)) = fields.get("relative_to").zip(reference.as_ref()) {
        let key = match &filter.conditions[..] {
            [Condition::Key(place, values)] if values.len() == 1 => KEYS[*place].about.name,
            [Condition::Parameter(place, values)] if values.len() == 1 => &spec.parameters[*place],
            _ => {
                return node.refuse(
                    "`relative_to` takes one value of one key",
                    "write it like { protocol = \"selfish\" }",
                );
            }
        };
        figure.relative_to = Some(Reference::new(key));
    }
    Ok(Question {
        stored: figure,
        filter: Filter::read(&fields, "where", spec, files)?,
        reference,
        numbers: [x.numbers(), y.numbers()].concat(),
    })
}

fn file_name(node: Node, spec: &Spec) -> Result<String, Problem> {
    let name = checked_name(
        node,
        spec.figures
            .iter()
            .map(|figure| figure.stored.name.as_str()),
    )?;
    let suits_a_file = name.starts_with(char::is_alphanumeric)
        && name.len() <= 200
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || "-_. ".contains(c));
    if suits_a_file {
        return Ok(name);
    }
    node.refuse(
        format!("{} cannot be the name of a file", quoted(&name)),
        "use letters, digits and `-`, such as \"cost-of-the-cap\"",
    )
}

/// The formula of an axis.
fn formula(node: Node, spec: &Spec) -> Result<Folded, Problem> {
    let quantities = spec.outline.quantities().map(|quantity| quantity.1);
    let measured = Vec::from_iter(quantities.chain(["predicted", FigureAxis::ROUND]));
    node.folded(|text, names| {
        let dialect = Dialect { folds: &[Fold::Median, Fold::Quantile], ..Dialect::default() };
        let formula = FoldedFormula::parse(text, &[names, &measured].concat(), dialect)?;
        for part in &formula.parts {
            let is_quantity = matches!(part.of.names(), [name] if part.of.meaning() == *name && spec.outline.quantity(name).is_some());
            let is_share = |share: &Formula| share.names().is_empty() && share.value(&[]).is_ok_and(|share| (0.0..=1.0).contains(&share.float()));
            if !is_quantity || !part.share.as_ref().is_none_or(is_share) {
                let problem = format!("`{}` takes the name of a measured value, and a quantile a share from 0 to 1", part.fold.name());
                return Err(part.mistake(problem, "write it like median(rounds)/n or quantile(rounds, 0.99)"));
            }
        }
        Ok(formula)
    })
}

/// Refuses a figure along the rounds that no trace can give.
fn check_rounds(figure: &UserFigure, fields: &Fields, spec: &Spec) -> Result<(), Problem> {
    let [x, y] = ["x", "y"].map(|key| fields.get(key).expect("both axes were read"));
    let average = figure
        .y
        .formula
        .names
        .iter()
        .find(|name| spec.outline.averages.contains(name));
    match (figure.x.uses_round(), average) {
        (false, _) if figure.y.uses_round() => y.refuse(
            "`round` has a value only in a figure whose `x` uses it",
            "write `rounds` for the round in which a trial ends",
        ),
        (false, _) => Ok(()),
        (true, Some(name)) => y.refuse(
            format!("{} has no value in a single round", quoted(name)),
            "use the measure itself",
        ),
        (true, None) if spec.blocks.iter().any(|block| block.trace) => Ok(()),
        (true, None) => x.refuse(
            "a figure along the rounds needs the traces of the trials",
            "add trace = true",
        ),
    }
}

/// The name of a bound whose curve the figure can show.
fn drawn_bound(item: Node, figure: &UserFigure, spec: &Spec) -> Result<String, Problem> {
    let name = Node {
        key: "bound",
        ..item
    }
    .choice(bound_names(spec).map(|name| (name, name)))?;
    let own = spec.bounds.iter().find(|bound| bound.stored.name == name);
    let quantity = own.map_or("rounds", |bound| bound.stored.quantity());
    if figure.y.formula.names.iter().any(|used| used == quantity) {
        return Ok(name.to_owned());
    }
    item.refuse(
        format!(
            "{} bounds `{quantity}`, which `y` does not use",
            quoted(name)
        ),
        "leave the bound out, or change `y`",
    )
}
