//! A table as a `tabular` that needs only the package booktabs.

use super::layout::{self, Part};
use super::table::{Cell, Table};
use crate::text::{self, SYMBOLS, digits_and_power, superscript, with_names, with_powers};

/// Any text, so that pdfLaTeX prints it and runs none of it.
fn escape(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        // At the start of a row these would be taken for options of the rule above.
        '[' | ']' | '*' | '(' => format!("{{{c}}}"),
        '<' | '>' | '|' => format!("${c}$"),
        '"' => "\\texttt{\"}".to_owned(),
        'Ð' | 'Þ' | 'ð' | 'þ' => format!("{{U+{:04X}}}", u32::from(c)),
        ' '..='~' | 'À'..='ÿ' => c.to_string(),
        _ => {
            let symbols = [
                ('α', "\\alpha"),
                ('β', "\\beta"),
                ('τ', "\\tau"),
                ('γ', "\\gamma"),
                ('∞', "\\infty"),
                ('≥', "\\ge"),
                ('≤', "\\le"),
                ('…', "\\ldots"),
                ('Ψ', "\\Psi"),
                ('₀', "_0"),
                ('√', "\\surd"),
                ('ε', "\\varepsilon"),
                ('Δ', "\\Delta"),
                ('λ', "\\lambda"),
                ('₂', "_2"),
                ('·', "\\cdot"),
                ('−', "-"),
                ('⁻', "^-"),
            ];
            let raised = (0..10)
                .find(|digit: &u8| superscript(&digit.to_string()).starts_with(c))
                .map(|digit| format!("^{digit}"));
            let math = symbols
                .iter()
                .find(|symbol| symbol.0 == c)
                .map(|symbol| symbol.1.to_owned())
                .or(raised);
            // pdfLaTeX stops at a character that its fonts lack.
            math.map_or_else(
                || format!("{{U+{:04X}}}", u32::from(c)),
                |math| format!("${math}$"),
            )
        }
    };
    // TeX joins these pairs into a dash, a quotation mark or an inverted sign.
    let is_ligature = |pair| {
        matches!(
            pair,
            ('-', '-') | ('\'', '\'') | (',', ',') | ('`' | '!' | '?', '`')
        )
    };
    let escaped = |part: &str| -> String {
        let before = std::iter::once(' ').chain(part.chars());
        let apart = |pair: (char, char)| {
            format!(
                "{}{}",
                if is_ligature(pair) { "{}" } else { "" },
                escape(pair.1)
            )
        };
        before.zip(part.chars()).map(apart).collect()
    };
    text.split("ₘₐₓ")
        .map(escaped)
        .collect::<Vec<_>>()
        .join("$_{\\max}$")
}

fn formula(text: &str) -> Option<String> {
    text.chars()
        .all(|c| c.is_ascii_alphanumeric() || "+-*/^()._".contains(c))
        .then_some(())?;
    let name = |name: &str| match SYMBOLS.iter().find(|known| known.0 == name) {
        Some(known) => known.2.to_owned(),
        None if name.len() == 1 => name.to_owned(),
        None => format!("\\mathrm{{{}}}", name.replace('_', "\\_")),
    };
    let math = with_powers(&with_names(text, name), |digits| format!("^{{{digits}}}"))?;
    Some(format!("${}$", math.replace('*', "\\cdot ")))
}

fn number(value: f64) -> String {
    match digits_and_power(value) {
        _ if value == f64::INFINITY => "$\\infty$".to_owned(),
        (digits, None) => format!("${digits}$"),
        (digits, Some(power)) => format!("${digits}\\cdot10^{{{power}}}$"),
    }
}

fn cell(cell: &Cell) -> String {
    match cell {
        Cell::Text(text) => escape(text),
        Cell::Digits(digits) if digits.is_ascii() => format!("${digits}$"),
        Cell::Digits(digits) => escape(digits),
        Cell::Formula(text) => formula(text).unwrap_or_else(|| escape(text)),
        _ => cell
            .spelt(number, |exponent| format!("${}$", text::exponent(exponent)))
            .replace('≥', "$\\ge$"),
    }
}

/// A cell on the lines that its column has room for. `anchor` is the line that stands in the row.
fn wrapped(content: &Cell, width: f64, (anchor, align): (char, char)) -> String {
    let lines: Vec<String> = match (layout::lines(content, width), content) {
        (lines, _) if lines.len() <= 1 => return cell(content),
        (_, Cell::Interval(_) | Cell::Exponent(_)) => cell(content)
            .splitn(2, ' ')
            .map(|part| format!("{{{part}}}"))
            .collect(),
        (lines, _) => lines.iter().map(|line| escape(line)).collect(),
    };
    format!(
        "\\begin{{tabular}}[{anchor}]{{@{{}}{align}@{{}}}}{}\\end{{tabular}}",
        lines.join("\\\\ ")
    )
}

fn tabular(Part { table, widths }: &Part) -> Vec<u8> {
    let aligns: Vec<char> = (0..widths.len())
        .map(|column| if table.is_numeric(column) { 'r' } else { 'l' })
        .collect();
    let line = |cells: &[Cell], anchor| {
        let cells = cells
            .iter()
            .zip(widths)
            .zip(&aligns)
            .map(|((cell, &width), &align)| wrapped(cell, width, (anchor, align)));
        Vec::from_iter(cells).join(" & ") + " \\\\\n"
    };
    let headings = line(
        &Vec::from_iter(table.headings.iter().cloned().map(Cell::Text)),
        'b',
    );
    let rows: String = table.rows.iter().map(|row| line(row, 't')).collect();
    let aligns = String::from_iter(&aligns);
    format!(
        "% Needs \\usepackage{{booktabs}}.\n{{\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}%\n\
         \\begin{{tabular}}{{@{{}}{aligns}@{{}}}}\n\\toprule\n{headings}\\midrule\n{rows}\\bottomrule\n\\end{{tabular}}}}%\n"
    )
    .into_bytes()
}

/// `stem.tex`, and `stem-2.tex` and so on if the table needs more than a page. An empty table has no file.
pub(crate) fn files(stem: &str, table: &Table) -> Vec<(String, Vec<u8>)> {
    let name = |number| {
        if number == 1 {
            format!("{stem}.tex")
        } else {
            format!("{stem}-{number}.tex")
        }
    };
    (1..)
        .map(name)
        .zip(layout::parts(table).iter().map(tabular))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_and_formulas_become_maths() {
        assert_eq!(
            escape("\\input{a_b} 5% 中"),
            "\\textbackslash{}input\\{a\\_b\\} 5\\% {U+4E2D}"
        );
        assert_eq!(escape("a---b-c ''"), "a-{}-{}-b-c '{}'");
        assert_eq!(
            formula("8*s_max*n^12").unwrap(),
            "$8\\cdot s_{\\max}\\cdot n^{12}$"
        );
        assert_eq!([formula("2^3^2"), formula("\\input")], [None, None]);
    }
}
