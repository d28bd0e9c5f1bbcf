//! What the names in a formula stand for at a stored point.

use nashlab_formula::number::decimal;
use nashlab_formula::{Formula, Value};
use nashlab_records::{FormulaText, PointRow};

/// The variables that are columns, each with its column.
const COLUMNS: [(&str, &str); 9] = [
    ("n", "n"),
    ("m", "tasks"),
    ("edges", "edges"),
    ("max_degree", "max_degree"),
    ("lambda2", "lambda2"),
    ("S", "s_sum"),
    ("s_max", "s_max"),
    ("granularity", "granularity"),
    ("alpha", "alpha"),
];

/// A formula in the variables that are columns.
pub fn in_columns(text: &str) -> Option<Formula> {
    Formula::parse(text, &COLUMNS.map(|known| known.0)).ok()
}

/// `None` if the index is damaged.
pub fn parsed(formula: &FormulaText) -> Option<Formula> {
    Formula::parse(
        &formula.text,
        &Vec::from_iter(formula.names.iter().map(String::as_str)),
    )
    .ok()
}

/// One of [`Facts::variables`](nashlab_records::Facts::variables).
pub fn stored(text: &str) -> Option<Value> {
    Some(Value {
        number: text.trim_start_matches('~').parse().ok()?,
        is_exact: !text.starts_with('~'),
    })
}

pub fn of_row(row: &PointRow, name: &str) -> Option<Value> {
    let (_, column) = COLUMNS.iter().find(|known| known.0 == name)?;
    decimal(&row.cell(column)).ok().map(Value::exact)
}

/// The value of a formula, or why it has none.
pub fn evaluate(formula: &Formula, known: impl Fn(&str) -> Option<Value>) -> Result<f64, String> {
    let value =
        |name: &String| known(name).ok_or_else(|| format!("{name} is not known at this point"));
    let values: Vec<Value> = formula
        .names()
        .iter()
        .map(value)
        .collect::<Result<_, _>>()?;
    match formula
        .value(&values)
        .map_err(|mistake| mistake.problem)?
        .float()
    {
        value if value.is_finite() => Ok(value),
        _ => Err("the value is too large for a float".to_owned()),
    }
}
