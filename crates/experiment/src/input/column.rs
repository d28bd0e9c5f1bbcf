//! Files of speeds or weights: one value a line, or a table with a column of them.

use std::borrow::Cow;

use nashlab_formula::number::{float, fraction, may_be_thousands};
use nashlab_graphs::Column;
use nashlab_graphs::table::{Row, Table, heading, is_number, is_summary};
use num_rational::BigRational;

use super::header::{Columns, Line, find_chosen, find_columns, is_numeric};
use super::problem::{Complaint, complain, quoted};

/// A value with its place, and with its name if the table has a column of them.
#[derive(Debug)]
pub(crate) struct Entry {
    pub line: usize,
    pub name: Option<String>,
    pub value: BigRational,
    /// Whether the row is called a total or the like, although its value is not the others' sum.
    pub is_doubtful: bool,
}

/// The values of `file`. `headings` are what their column may be called, the usual name first.
/// A column that the user has `chosen` counts instead. Returns them with notes on what was skipped.
pub(crate) fn read(
    text: &str,
    file: &str,
    headings: &[&str],
    chosen: Option<&Column>,
) -> Result<(Vec<Entry>, Vec<String>), Complaint> {
    let text = &*without_semicolon_comments(text);
    let at = |line: usize| move |complaint: Complaint| complaint.in_file(file, Some(line));
    let split = |table: Table<'_>| -> Result<Vec<Line>, Complaint> {
        let owned = |Row { line, fields }| (line, fields.into_iter().map(String::from).collect());
        table
            .rows()
            .map(|row| row.map(owned))
            .collect::<Result<_, _>>()
            .map_err(|error| {
                let line = error.line;
                Complaint::from(error).in_file(file, line)
            })
    };
    let table = Table::new(text, 1);
    let mut rows = split(table)?;
    if table.separator() == Some(',')
        && !matches!(chosen, Some(Column::Numbered(2..)))
        && commas_are_decimal(text, &rows, headings).map_err(|c| c.in_file(file, None))?
    {
        rows = split(table.by_blanks())?;
    }
    let columns = chosen.map_or_else(
        || find_columns(&rows, headings),
        |chosen| find_chosen(&rows, chosen),
    );
    let columns = columns.map_err(|complaint| complaint.in_file(file, None))?;
    let cell = |fields: &[String], column: usize| fields.get(column).cloned().unwrap_or_default();
    let (data, summaries) = without_summaries(&rows[columns.first..], &columns);
    let width = columns.width;
    let title = data
        .first()
        .filter(|_| columns.titles > 0)
        .map(|(line, _)| format!("skipped the title above line {line}"));
    let summaries = summaries
        .iter()
        .map(|line| format!("skipped line {line}, which sums up the others"));
    let has_two_of_numbers = width == 2 && data.iter().all(|(_, fields)| is_number(&fields[0]));
    let guess =
        (chosen.is_none() && columns.titles > 0 && columns.value == 1 && has_two_of_numbers).then(
            || {
                format!(
                    "took the second column for the {}; `column` chooses another",
                    headings[0]
                )
            },
        );
    let notes = title.into_iter().chain(guess).chain(summaries).collect();
    let values: Vec<_> = data
        .iter()
        .map(|(line, fields)| (*line, cell(fields, columns.value)))
        .collect();
    if let Some((line, value)) = doubtful_separator(&values, table.separator()) {
        let problem = format!(
            "the separator in {} may mark decimals or thousands",
            quoted(value)
        );
        let remedy = format!(
            "write {} or {}0, and its like in the same way",
            value.replace(['.', ','], ""),
            value.replace(',', ".")
        );
        return complain(problem, remedy).map_err(at(*line));
    }
    let entry = |(line, fields): &Line| {
        let value = match cell(fields, columns.value) {
            _ if fields.len() > width => complain(
                format!(
                    "this row has {} fields, and {width} are expected",
                    fields.len()
                ),
                format!(
                    "name the columns in a header, one of them `{}`; with decimal commas, separate by semicolons",
                    headings[0]
                ),
            ),
            value if value.is_empty() => {
                complain(format!("the {} is missing", headings[0]), "fill it in")
            }
            value => fraction(&value).map_err(Complaint::from),
        };
        Ok(Entry {
            line: *line,
            name: columns.name.map(|column| cell(fields, column)),
            value: value.map_err(at(*line))?,
            is_doubtful: is_called_a_summary(fields),
        })
    };
    Ok((
        data.into_iter()
            .map(entry)
            .collect::<Result<_, Complaint>>()?,
        notes,
    ))
}

/// In the Standard Workload Format `;` starts a comment. It does so in any file where it separates nothing.
fn without_semicolon_comments(text: &str) -> Cow<'_, str> {
    let is_comment = |line: &str| line.trim_start().starts_with(';');
    let mut others = text.lines().filter(|line| !is_comment(line));
    if !text.contains(';')
        || others.any(|line| line.contains(';'))
        || !text
            .lines()
            .any(|line| !is_comment(line) && is_numeric(line.trim()))
    {
        return text.into();
    }
    let kept = text
        .lines()
        .map(|line| if is_comment(line) { "" } else { line });
    Vec::from_iter(kept).join("\n").into()
}

fn is_called_a_summary(fields: &[String]) -> bool {
    fields.iter().any(|field| is_summary(&heading(field)))
}

/// The rows of data, and the lines that hold their sum or their mean.
///
/// Such a row is known by its word, or in any language by being the last and having no name like the others.
fn without_summaries<'a>(rows: &'a [Line], columns: &Columns) -> (Vec<&'a Line>, Vec<usize>) {
    let name = |(_, fields): &'a Line| {
        columns
            .name
            .and_then(|column| fields.get(column))
            .map_or("", String::as_str)
    };
    let kind = |row: &'a Line| {
        (
            name(row).is_empty(),
            name(row).contains(|c: char| c.is_ascii_digit()),
        )
    };
    let stands_out = |row: &'a Line| match rows {
        [others @ .., last] if last.0 == row.0 && others.len() > 1 => {
            others.iter().all(|other| kind(other) != kind(row))
        }
        _ => false,
    };
    let is_suspect = |row: &&'a Line| is_called_a_summary(&row.1) || stands_out(row);
    let text = |(_, fields): &'a Line| {
        if columns.width == 1 {
            fields.last()
        } else {
            fields.get(columns.value)
        }
        .map_or("", String::as_str)
    };
    let value = |row: &'a Line| fraction(text(row)).map_or(f64::NAN, |value| float(&value));
    let (suspects, others): (Vec<_>, Vec<_>) = rows.iter().partition(is_suspect);
    if suspects.is_empty() {
        return (others, Vec::new());
    }
    let sum: f64 = others.iter().map(|row| value(row)).sum();
    let sums_up = |row: &&'a Line| {
        let places = text(row)
            .split_once(['.', ','])
            .map_or(0, |(_, places)| places.len());
        let rounding = if places > 1 {
            0.5 * libm::pow(10.0, -(places as f64))
        } else {
            0.0
        };
        let is_near = |exact: f64| (value(row) - exact).abs() <= rounding + 1e-9 * exact;
        is_near(sum) || is_called_a_summary(&row.1) && is_near(sum / others.len() as f64)
    };
    let lines: Vec<usize> = suspects
        .into_iter()
        .filter(sums_up)
        .map(|row| row.0)
        .collect();
    (
        rows.iter()
            .filter(|row| lines.binary_search(&row.0).is_err())
            .collect(),
        lines,
    )
}

/// A value such as `1,500` if nothing shows that commas are decimal, or `1.500` if something does.
/// Semicolons hint at that too, if all points could mark thousands and some value is in the hundreds.
fn doubtful_separator(
    values: &[(usize, String)],
    separator: Option<char>,
) -> Option<&(usize, String)> {
    let with_comma = || values.iter().filter(|(_, value)| value.contains(','));
    let with_point = || values.iter().filter(|(_, value)| value.contains('.'));
    let is_grouped = |(_, value): &&(usize, String)| may_be_thousands(&value.replace('.', ","));
    let has_semicolons = separator == Some(';');
    let has_hundreds = values
        .iter()
        .any(|(_, value)| matches!(value.parse(), Ok(100..1000)));
    if with_comma().any(|(_, value)| has_semicolons || !may_be_thousands(value))
        || (has_semicolons && has_hundreds && with_point().all(|value| is_grouped(&value)))
    {
        with_point().find(is_grouped)
    } else {
        with_comma().next()
    }
}

/// Whether lines such as `1,5` hold one decimal each, rather than a name and a value.
fn commas_are_decimal(text: &str, rows: &[Line], headings: &[&str]) -> Result<bool, Complaint> {
    let digits = |fields: &[String]| {
        fields
            .iter()
            .all(|field| !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let (above, data) = rows.split_at(
        rows.iter()
            .take_while(|(_, fields)| !digits(fields))
            .count(),
    );
    let plain = |(_, fields): &Line| digits(fields) && fields.len() <= 2;
    let header = above.last().map(|(_, fields)| fields);
    let blank_after_comma = || {
        data.first()
            .and_then(|(line, _)| text.lines().nth(line - 1))
            .is_some_and(|line| line.contains(", "))
    };
    if data.is_empty()
        || !data.iter().all(plain)
        || header.is_some_and(|fields| fields.len() > 1)
        || blank_after_comma()
    {
        return Ok(false);
    }
    let mut firsts: Vec<&String> = data.iter().map(|(_, fields)| &fields[0]).collect();
    firsts.sort();
    // Names would be there on every line, and all different.
    let no_names = data.iter().any(|(_, fields)| fields.len() == 1)
        || firsts.windows(2).any(|pair| pair[0] == pair[1]);
    if no_names || header.is_some_and(|fields| headings.contains(&heading(&fields[0]).as_str())) {
        return Ok(true);
    }
    let what = headings[0];
    complain(
        format!(
            "{} may be a name and a {what}, or one {what} with a decimal comma",
            quoted(&data[0].1.join(","))
        ),
        format!("add the header `node,{what}` or `{what}`"),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use nashlab_formula::number::show;

    fn entries(text: &str) -> Result<String, String> {
        let entry = |entry: &Entry| {
            format!(
                "{}={}",
                entry.name.clone().unwrap_or_default(),
                show(&entry.value)
            )
        };
        let (entries, _) =
            read(text, "f", &["speed", "speeds"], None).map_err(|complaint| complaint.problem)?;
        Ok(entries.iter().map(entry).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn lists_read_alike() {
        let texts = [
            "1\n1.5\n2.5",
            "Speed\n1\n1,5\n2,5\n",
            "1\n1,5\n\n2,5\n",
            "Our rack, 2024\n\nSPEED\n1,0\n1,5\n2,5",
            "1\n1.5\n2.5\nSum 5",
            "# GHz\n1;\n3/2;\n\"2,5\";",
        ];
        texts
            .iter()
            .for_each(|text| assert_eq!(entries(text).unwrap(), "=1 =1.5 =2.5", "{text}"));
    }

    #[test]
    fn tables_read_alike() {
        let texts = [
            "a,1\nb,1.5",
            "a 1\nb 1,5",
            "Speeds of 2024;\n\nNode;Speed (GHz)\na;1\n;\nb;1,5",
            "speed,site,name\n1,x,a\n1.5,y,b",
            ",node,speed\n0,a,1\n1,b,1.5",
            "node,speed\na,1\nb,1.5\nTotal,2.5\nMean:,1.25",
            "node,site,speed\na,x,1\nb,y,1.5\n,,2.5",
            "Rechner\tTakt\na\t1\nb\t1,5",
        ];
        texts
            .iter()
            .for_each(|text| assert_eq!(entries(text).unwrap(), "a=1 b=1.5", "{text}"));
    }

    #[test]
    fn three_decimals_among_small_values_are_no_thousands() {
        assert_eq!(entries("a;1\nb;1.125").unwrap(), "a=1 b=1.125");
    }

    #[test]
    fn doubt_and_typing_errors_are_named() {
        let cases = [
            ("1,5\n2,5\n3,5", "decimal comma"),
            ("a\t1,500\nb\t2,400", "thousands"),
            ("node,speed\na,1\nb,1,5", "f:3"),
            ("node,speed\na,1\nb,\nc,2", "f:3"),
            ("node,speed\na,fast\nb,1", "f:2"),
            ("1.5x\n2\n3", "f:1"),
            ("1\ntwo\n3", "f:2"),
            ("a,1,2\nb,3,4", "3 columns"),
            ("clock,remark\n1,old\n2,new", "2 columns"),
            ("0.5 0.25\n1 0.75", "2 columns"),
            ("a;1,5\nb;1.200", "thousands"),
            ("a;800\nb;1.200", "thousands"),
            ("speed\n", "no speed"),
        ];
        cases.iter().for_each(|(text, cause)| {
            assert!(entries(text).unwrap_err().contains(cause), "{text}")
        });
    }
}
