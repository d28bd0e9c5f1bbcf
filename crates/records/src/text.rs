//! Keeps a user's text from being taken for anything else.

/// On one line, without the characters that steer a terminal or that XML forbids.
pub fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

/// For a cell of a CSV file. A spreadsheet would run `=1+1`, and takes it as text behind an apostrophe.
pub fn inert(text: &str) -> String {
    let would_run =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    format!("{}{text}", if would_run { "'" } else { "" })
}

/// A relative path as a URL.
pub fn as_url(path: &str) -> String {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/-._".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    path.bytes().map(encode).collect()
}

/// A number with its noun, such as `1 trial` or `5 trials`.
#[doc(hidden)]
pub fn counted(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
