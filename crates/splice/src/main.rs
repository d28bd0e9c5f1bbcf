//! Keeps the numbers in the docs equal to those in `results/`.
//!
//! Usage: `splice RESULTS FILE.md…`. It rewrites what stands between `<!--= QUERY -->` and `<!--/-->`.
//! A query is a CSV file, filters and columns, separated by `;`:
//!
//! - `nash/summary.csv; graph=ring; n=64; mean` is the value of the one row that matches;
//! - `…; min mean`, `max mean` and `sum mean` are taken over the rows that match;
//! - `…; table n | mean as Rounds` is a Markdown table of them.
//!
//! `graph!=ring` filters the other way, and `…; count` counts the rows. A formula in the columns, such
//! as `mean/predicted`, can stand for a column.
//!
//! Floats get three digits, or two decimals in a column of exponents and slopes.

use std::error::Error;
use std::fs;
use std::path::Path;

use csv::StringRecord;
use nashlab_formula::number::decimal;
use nashlab_formula::{Formula, Value};

type Outcome<T> = Result<T, Box<dyn Error>>;

const OPEN: &str = "<!--=";
const CLOSE: &str = "<!--/-->";

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (results, files) = arguments
        .split_first()
        .ok_or("usage: splice RESULTS FILE.md…")?;
    for file in files {
        let old = fs::read_to_string(file)?;
        let new = splice(&old, results.as_ref()).map_err(|error| format!("{file}: {error}"))?;
        if new != old {
            fs::write(file, new)?;
            println!("Updated the numbers in {file}");
        }
    }
    Ok(())
}

fn splice(text: &str, results: &Path) -> Outcome<String> {
    let mut parts = text.split(OPEN);
    let mut spliced = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (query, rest) = part.split_once("-->").ok_or("a query is not closed")?;
        let (_, after) = rest
            .split_once(CLOSE)
            .ok_or_else(|| format!("no {CLOSE} follows{query}"))?;
        let value = answer(query, results).map_err(|error| format!("{error}, in{query}"))?;
        spliced += &format!("{OPEN}{query}-->{value}{CLOSE}{after}");
    }
    Ok(spliced)
}

fn answer(query: &str, results: &Path) -> Outcome<String> {
    let clauses: Vec<&str> = query.split(';').map(str::trim).collect();
    let [file, filters @ .., wanted] = &clauses[..] else {
        return Err("a file and a column are needed".into());
    };
    let mut reader = csv::Reader::from_path(results.join(file))?;
    let headings = reader.headers()?.clone();
    let place = |column: &str| {
        headings
            .iter()
            .position(|heading| heading == column)
            .ok_or_else(|| format!("no column `{column}`"))
    };
    let mut rows: Vec<StringRecord> = reader.records().collect::<Result<_, _>>()?;
    for filter in filters {
        let (column, values) = filter
            .split_once('=')
            .ok_or("a filter is column=value|value")?;
        let wanted = !column.ends_with('!');
        let column = place(column.trim_end_matches('!'))?;
        rows.retain(|row| values.split('|').any(|value| value == &row[column]) == wanted);
    }
    let cell = |row: &StringRecord, column: &str| -> Outcome<String> {
        if let Ok(place) = place(column) {
            return Ok(row[place].to_owned());
        }
        let formula = Formula::parse(column, &Vec::from_iter(&headings))
            .map_err(|mistake| mistake.problem)?;
        let value = |name: &String| {
            Ok(Value::exact(
                decimal(&row[place(name)?]).map_err(|_| format!("`{name}` is no number"))?,
            ))
        };
        let values: Vec<Value> = formula.names().iter().map(value).collect::<Outcome<_>>()?;
        Ok(format!(
            "{:?}",
            formula
                .value(&values)
                .map_err(|mistake| mistake.problem)?
                .float()
        ))
    };
    match (wanted.split_once(' '), &rows[..]) {
        (_, []) => Err("no row matches".into()),
        (None, _) if *wanted == "count" => Ok(rows.len().to_string()),
        (None, [row]) => Ok(show(wanted, &cell(row, wanted)?)),
        (None, _) => Err("several rows match".into()),
        (Some(("table", columns)), _) => {
            let columns: Vec<_> = columns
                .split('|')
                .map(str::trim)
                .map(|column| column.split_once(" as ").unwrap_or((column, column)))
                .collect();
            let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
            let mut table = line(columns.iter().map(|column| column.1.to_owned()).collect())
                + &line(vec!["---".to_owned(); columns.len()]);
            for row in &rows {
                table += &line(
                    columns
                        .iter()
                        .map(|(column, _)| Ok(show(column, &cell(row, column)?)))
                        .collect::<Outcome<_>>()?,
                );
            }
            Ok(format!("\n\n{table}\n"))
        }
        (Some((how, column)), _) => {
            let values = rows
                .iter()
                .map(|row| Ok(cell(row, column)?.parse()?))
                .collect::<Outcome<Vec<f64>>>()?
                .into_iter();
            match how {
                "min" => Ok(show(
                    column,
                    &format!("{:?}", values.fold(f64::INFINITY, f64::min)),
                )),
                "max" => Ok(show(
                    column,
                    &format!("{:?}", values.fold(f64::NEG_INFINITY, f64::max)),
                )),
                "sum" => Ok(values.sum::<f64>().to_string()),
                _ => Err(format!("unknown summary `{how}`").into()),
            }
        }
    }
}

fn show(column: &str, cell: &str) -> String {
    match cell
        .parse::<f64>()
        .ok()
        .filter(|_| cell.contains(['.', 'e']))
    {
        // Markdown would take the stars of a formula for emphasis.
        None if cell.contains(['*', '^']) => format!("`{cell}`"),
        None => cell.to_owned(),
        Some(value)
            if ["exponent", "slope", "left_over"]
                .iter()
                .any(|word| column.contains(word)) =>
        {
            format!("{:.2}", (value * 100.0).round() / 100.0 + 0.0)
        }
        // Near 1, the distance from 1 is what matters.
        Some(value) if (0.99..1.01).contains(&value) => format!("{value:.3}"),
        Some(value) if value.abs() >= 100.0 => format!("{value:.0}"),
        Some(value) if value != 0.0 && value.abs() < 1e-3 => format!("{value:.1e}"),
        Some(value) => format!("{value:.2e}")
            .parse::<f64>()
            .unwrap_or(value)
            .to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_docs_quote_the_results() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
        for file in ["README.md", "docs/findings.md"] {
            let text = fs::read_to_string(root.join(file)).unwrap();
            let results = root.join("results");
            assert!(
                splice(&text, &results).unwrap() == text,
                "{file} is stale; run `just figures`"
            );
            assert!(
                splice(&text.replacen(CLOSE, &format!("9{CLOSE}"), 1), &results).unwrap() == text
            );
            assert!(text.contains(CLOSE));
        }
    }
}
