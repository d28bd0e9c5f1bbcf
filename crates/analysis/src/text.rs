//! Numbers and formulas as people read them.

/// For CSV files. The digits that it drops could depend on the system's maths library.
pub(crate) fn stored(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    format!("{:?}", rounded + 0.0)
}

/// Three digits or the whole part, and the power of ten if that would be long.
pub(crate) fn digits_and_power(value: f64) -> (String, Option<i32>) {
    if value == f64::INFINITY {
        return ("∞".to_owned(), None);
    }
    let scientific = format!("{value:.2e}");
    let (mantissa, power) = scientific
        .split_once('e')
        .map_or(("", 0), |(digits, power)| {
            (digits, power.parse().unwrap_or(0))
        });
    let trimmed = |digits: &str| {
        if digits.contains('.') {
            digits
                .trim_end_matches('0')
                .trim_end_matches('.')
                .to_owned()
        } else {
            digits.to_owned()
        }
    };
    match power {
        -3..=5 => (
            trimmed(&format!("{value:.*}", (2 - power).max(0) as usize)),
            None,
        ),
        _ => (trimmed(mantissa), Some(power)),
    }
}

pub(crate) fn superscript(digits: &str) -> String {
    let raise = |c: char| {
        c.to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
            .unwrap_or('⁻')
    };
    digits.chars().map(raise).collect()
}

/// A number for people to read, such as `12.3` or `1.23·10⁶`.
pub(crate) fn number(value: f64) -> String {
    match digits_and_power(value) {
        (digits, None) => digits.replace('-', "−"),
        (digits, Some(power)) if digits == "1" => format!("10{}", superscript(&power.to_string())),
        (digits, Some(power)) => {
            format!(
                "{}·10{}",
                digits.replace('-', "−"),
                superscript(&power.to_string())
            )
        }
    }
}

/// The fewest digits, at least `least`, that tell all different `values` apart.
pub(crate) fn telling_digits(values: impl Iterator<Item = f64>, least: usize) -> usize {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    let tells = |digits: &usize| {
        values
            .windows(2)
            .all(|pair| stored(pair[0], *digits) != stored(pair[1], *digits))
    };
    (least..17).find(tells).unwrap_or(17)
}

/// The value of a key: all of it if it is short, as what was typed is, and else to so many digits.
pub(crate) fn key_value(value: f64, digits: usize) -> String {
    let rounded = |digits| stored(value, digits).parse().unwrap_or(value);
    let shown: f64 = if rounded(6) == value {
        value
    } else {
        rounded(digits)
    };
    if shown == rounded(3) {
        number(shown)
    } else {
        shown.to_string()
    }
}

/// Two decimals, and never `−0.00`.
pub(crate) fn exponent(value: f64) -> String {
    format!("{:.2}", (value * 100.0).round() / 100.0 + 0.0)
}

/// Rewrites each `^` before a whole number with `raise`. `None` if there is any other `^`.
pub(crate) fn with_powers(formula: &str, raise: impl Fn(&str) -> String) -> Option<String> {
    let mut parts = formula.split('^').peekable();
    let mut text = parts.next()?.to_owned();
    while let Some(part) = parts.next() {
        let (digits, rest) = part.split_at(
            part.find(|c: char| !c.is_ascii_digit())
                .unwrap_or(part.len()),
        );
        if digits.is_empty() || rest.starts_with('.') || rest.is_empty() && parts.peek().is_some() {
            return None;
        }
        text += &(raise(digits) + rest);
    }
    Some(text)
}

/// Whether [`number`] shows all of a count. The last digits of m can decide the rounds.
pub(crate) fn is_round(count: u64) -> bool {
    count.to_string().trim_end_matches('0').len() <= 3
}

/// `8*n^3` as `8·n³`.
pub(crate) fn formula(text: &str) -> String {
    if let Some(count) = text.parse().ok().filter(|&count| is_round(count)) {
        return number(count as f64);
    }
    let symbol = |name: &str| {
        SYMBOLS
            .iter()
            .find(|known| known.0 == name)
            .map_or(name, |known| known.1)
            .to_owned()
    };
    let text = with_names(text, symbol)
        .replace('*', "·")
        .replace(',', ", ");
    with_powers(&text, superscript).unwrap_or(text)
}

/// The variables that have a symbol: in Unicode, and in LaTeX.
pub(crate) const SYMBOLS: [(&str, &str, &str); 13] = [
    ("granularity", "g", "g"),
    ("lambda2", "λ₂", "\\lambda_2"),
    ("max_degree", "Δ", "\\Delta "),
    ("s_max", "sₘₐₓ", "s_{\\max}"),
    ("alpha", "α", "\\alpha "),
    ("epsilon", "ε", "\\varepsilon "),
    ("tau", "τ", "\\tau "),
    ("psi0", "Ψ₀", "\\Psi_0"),
    ("start_psi0", "Ψ₀(0)", "\\Psi_0(0)"),
    ("total_weight", "W", "W"),
    ("log2", "log₂", "\\log_2"),
    ("ln", "ln", "\\ln"),
    ("sqrt", "√", "\\surd "),
];

/// Rewrites each name in a formula.
pub(crate) fn with_names(formula: &str, rewrite: impl Fn(&str) -> String) -> String {
    let mut rest = formula;
    let mut text = String::new();
    while let Some(start) = rest.find(char::is_alphabetic) {
        let end = rest[start..]
            .find(|c: char| !c.is_alphanumeric() && c != '_')
            .map_or(rest.len(), |length| start + length);
        text += &(rest[..start].to_owned() + &rewrite(&rest[start..end]));
        rest = &rest[end..];
    }
    text + rest
}

/// For a file name or a column heading.
pub(crate) fn slug(text: &str, separator: &str) -> String {
    let text = text.to_lowercase().replace(['*', '^'], "");
    text.split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(separator)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_formulas_read_well() {
        let numbers = [0.0, 0.000_123_4, 0.5, 12.34, 999.9, 15_104.4, 1e6, 2.5e15].map(number);
        assert_eq!(
            numbers,
            [
                "0",
                "1.23·10⁻⁴",
                "0.5",
                "12.3",
                "1000",
                "15104",
                "10⁶",
                "2.5·10¹⁵"
            ]
        );
        assert_eq!(
            ["8*n^3", "2^3^2", "n^1.5", "1000001"].map(formula),
            ["8·n³", "2^3^2", "n^1.5", "1000001"]
        );
        assert_eq!(
            [exponent(-0.001), stored(0.1 + 0.2, 12), stored(3.0, 12)],
            ["0.00", "0.3", "3.0"]
        );
    }
}
