//! The `[[bound]]` and `[[figure]]` blocks.

use nashlab_records::{
    FigureAxis, FormulaText, Measure, PAPER_BOUNDS, Relation, UserBound, UserFigure,
};
use serde_json::{Value, json};

use super::filter::column_named;
use crate::input::files::Files;
use crate::input::problem::{Problem, quoted};
use crate::spec::{Fields, Filter, Node, Number, Question, Spec, checked_name, forms};

/// Of the bounds, and of the figures.
const MAX_BLOCKS: usize = 100;

pub(super) fn bound_form() -> Value {
    let (text, number) = (forms::text(), forms::number());
    let measures = forms::words(Measure::ALL.iter().map(|measure| measure.name()));
    let fields = json!({ "name": text, "at_most": number, "at_least": number, "shape": number, "probability": number, "of": measures, "where": { "type": "object" } });
    forms::list(forms::table(fields, &["name"]))
}

pub(super) fn figure_form() -> Value {
    let (text, scale) = (forms::text(), forms::words(["log", "linear"]));
    let fields = json!({
        "name": text, "x": text, "y": text, "by": text, "panels": text, "where": { "type": "object" },
        "bounds": forms::swept(vec![forms::text()]), "x_label": text, "y_label": text, "caption": text, "lead": { "type": "boolean" },
        "x_scale": scale, "y_scale": scale, "width": forms::words(["column", "page"]),
    });
    forms::list(forms::table(fields, &["name", "x", "y"]))
}

/// Reads the blocks of the top level into `spec`.
pub(super) fn read(top: &Fields, spec: &mut Spec, files: &mut Files) -> Result<(), Problem> {
    let blocks = |key| {
        let blocks = top.get(key).map_or(Ok(Vec::new()), Node::items)?;
        match blocks.get(MAX_BLOCKS) {
            Some(node) => node.refuse(
                format!("the [[{key}]] blocks are past the limit of {MAX_BLOCKS}"),
                "use fewer",
            ),
            None => Ok(blocks),
        }
    };
    for node in blocks("bound")? {
        spec.bounds.push(bound(node, spec, files)?);
    }
    for node in blocks("figure")? {
        spec.figures.push(figure(node, spec, files)?);
    }
    Ok(())
}

fn required<'a>(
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

fn bound_names(spec: &Spec) -> impl Iterator<Item = &str> {
    PAPER_BOUNDS
        .iter()
        .copied()
        .chain(spec.bounds.iter().map(|bound| bound.stored.name.as_str()))
}

fn stored(number: &Number) -> FormulaText {
    FormulaText::new(number.text(), number.formula.names())
}

fn bound(node: Node, spec: &Spec, files: &mut Files) -> Result<Question<UserBound>, Problem> {
    let forms: [&[&str]; _] = [
        &["at_most", "probability", "name", "of", "where"],
        &["at_least", "probability", "name", "of", "where"],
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
        bound.of = Node {
            key: "measure",
            ..of
        }
        .choice(
            Measure::ALL
                .iter()
                .map(|&measure| (measure.name(), measure)),
        )?;
    }
    let mut numbers = vec![leader.formula_with(&["predicted"])?];
    numbers.extend(fields.get("probability").map(Node::formula).transpose()?);
    (bound.formula, bound.probability) = (stored(&numbers[0]), numbers.get(1).map(stored));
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
        filter: Filter::read(&fields, spec, files)?,
        numbers,
    })
}

fn figure(node: Node, spec: &Spec, files: &mut Files) -> Result<Question<UserFigure>, Problem> {
    let known = [
        "name", "x", "y", "by", "panels", "where", "bounds", "x_label", "y_label", "x_scale",
        "y_scale", "width", "caption", "lead",
    ];
    let fields = node.fields(&known, "blocks that start with [[figure]]")?;
    let (mut figure, named) = (
        UserFigure::default(),
        required(node, &fields, "name", "my-figure")?,
    );
    figure.name = checked_name(
        named,
        spec.figures
            .iter()
            .map(|figure| figure.stored.name.as_str()),
    )?;
    let suits_a_file = figure.name.starts_with(char::is_alphanumeric)
        && figure.name.len() <= 200
        && figure
            .name
            .chars()
            .all(|c| c.is_alphanumeric() || "-_. ".contains(c));
    if !suits_a_file {
        return named.refuse(
            format!("{} cannot be the name of a file", quoted(&figure.name)),
            "use letters, digits and `-`, such as \"cost-of-the-cap\"",
        );
    }
    let names: Vec<&str> = Measure::ALL
        .iter()
        .map(|measure| measure.name())
        .chain(["predicted"])
        .collect();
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
    let mut numbers = Vec::new();
    let mut axis =
        |[key, label, scale]: [&'static str; 3], example| -> Result<FigureAxis, Problem> {
            let (mut axis, number) = (
                FigureAxis::default(),
                required(node, &fields, key, example)?.formula_with(&names)?,
            );
            (axis.formula, axis.label, axis.is_log) = (
                stored(&number),
                text(label)?,
                either(scale, "linear", "log")?,
            );
            numbers.push(number);
            Ok(axis)
        };
    figure.x = axis(["x", "x_label", "x_scale"], "n")?;
    figure.y = axis(["y", "y_label", "y_scale"], "rounds")?;
    let column = |key| {
        fields
            .get(key)
            .map(|node| column_named(node.text()?, &node.span(), spec))
            .transpose()
    };
    (figure.by, figure.panels) = (column("by")?, column("panels")?);
    (figure.is_wide, figure.caption) = (either("width", "column", "page")?, text("caption")?);
    figure.leads = fields.get("lead").map_or(Ok(false), Node::boolean)?;
    for item in fields.get("bounds").map_or(Ok(Vec::new()), Node::items)? {
        let name = Node {
            key: "bound",
            ..item
        }
        .choice(bound_names(spec).map(|name| (name, name)))?;
        let own = spec.bounds.iter().find(|bound| bound.stored.name == name);
        let measure = own.map_or(Measure::Rounds, |bound| bound.stored.of).name();
        if !numbers[1].uses(measure) {
            return item.refuse(
                format!(
                    "{} bounds `{measure}`, which `y` does not use",
                    quoted(name)
                ),
                "leave the bound out, or change `y`",
            );
        }
        figure.bounds.push(name.to_owned());
    }
    Ok(Question {
        stored: figure,
        filter: Filter::read(&fields, spec, files)?,
        numbers,
    })
}
