//! What to say of a file that is not TOML.

use crate::input::problem::{Problem, refuse};

pub(super) fn syntax_error<T>(text: &str, error: &toml::de::Error) -> Result<T, Problem> {
    let span = error.span().unwrap_or(0..0);
    let start = text[..text.floor_char_boundary(span.start)]
        .rfind('\n')
        .map_or(0, |at| at + 1);
    let line = text[start..].lines().next().unwrap_or_default();
    let decimal_comma = line
        .as_bytes()
        .windows(3)
        .any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']));
    let remedy = match error.message() {
        message if message.contains("recursion") => {
            "the limit is 80 levels of brackets; an experiment needs 3"
        }
        message if message.contains("duplicate") => {
            "give each key once, with a list for several values"
        }
        _ if line.contains(['“', '”', '„', '‘', '’']) => "use straight quotes: \"ring\"",
        _ if line.contains('\u{a0}') => "replace the no-break spaces with plain ones",
        _ if line.contains('\\') && line.contains("file") => {
            "in double quotes a backslash starts an escape; write paths with forward slashes"
        }
        _ if line.contains('\\') => {
            "write a formula without LaTeX, as in \"n*ln(n)\", and other text with a backslash in 'single quotes'"
        }
        _ if decimal_comma && !line.contains('[') => {
            "write a decimal point and no thousands separator; a list goes in [brackets]"
        }
        _ if line.contains(';') => "separate values with commas, and write decimal points",
        _ if !line.contains(['=', '[']) => {
            "write key = value, and start a comment or a heading with #"
        }
        _ => "put texts and formulas in quotes, and pair the brackets",
    };
    refuse(
        &span,
        format!("this is not TOML: {}", error.message()),
        remedy,
    )
}
