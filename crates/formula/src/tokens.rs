//! The words of a formula.

use std::ops::Range;

use num_rational::BigRational;

use crate::mistake::{Mistake, mistake, quoted};
use crate::number::{decimal, show, whole};
use crate::spelling::closest;
use crate::term::{COMPARISONS, FUNCTIONS, Fold};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token<'a> {
    Number(BigRational),
    /// In the caller's spelling.
    Name(&'a str),
    /// Places in [`FUNCTIONS`] and [`COMPARISONS`].
    Function(usize),
    Comparison(usize),
    /// A fold that is no function too, as `max` and `min` are.
    Fold(Fold),
    Pi,
    Symbol(char),
}

/// How papers write some names. Letter case counts here, since δ is something else.
const SYMBOLS: [(&str, &str); 5] = [
    ("Δ", "max_degree"),
    ("Delta", "max_degree"),
    ("λ2", "lambda2"),
    ("λ₂", "lambda2"),
    ("π", "pi"),
];

/// A token with its bytes in the text.
pub(crate) type Placed<'a> = (Token<'a>, Range<usize>);

impl Token<'_> {
    pub fn spelling(&self) -> String {
        match self {
            Self::Number(value) => show(value),
            Self::Name(name) => (*name).to_owned(),
            Self::Function(place) => FUNCTIONS[*place].0.to_owned(),
            Self::Comparison(place) => COMPARISONS[*place].0.to_owned(),
            Self::Fold(fold) => fold.name().to_owned(),
            Self::Pi => "pi".to_owned(),
            Self::Symbol(symbol) => symbol.to_string(),
        }
    }
}

pub(crate) fn tokens<'a>(
    text: &str,
    known: &[&'a str],
    folds: &[Fold],
) -> Result<Vec<Placed<'a>>, Mistake> {
    let mut start = 0;
    let mut tokens = Vec::new();
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let comparison = COMPARISONS
            .iter()
            .position(|known| rest.starts_with(known.0));
        let length = match first {
            '0'..='9' | '.' => number_length(rest),
            _ if first.is_alphabetic() => run(rest, 0, |c| {
                c.is_alphanumeric() && !"²³".contains(c) || c == '_'
            }),
            _ if rest.starts_with("**") => 2,
            _ => comparison.map_or(first.len_utf8(), |place| COMPARISONS[place].0.len()),
        };
        let word = &rest[..length];
        let place = start..start + length;
        start += length;
        let token = match (first, comparison) {
            (_, Some(comparison)) => Ok(Token::Comparison(comparison)),
            ('0'..='9' | '.', _) => decimal(&word.replace('_', "")).map(Token::Number),
            ('²' | '³', _) => {
                tokens.push((Token::Symbol('^'), place.clone()));
                Ok(Token::Number(whole(if first == '²' { 2 } else { 3 })))
            }
            ('*', _) if length == 2 => Ok(Token::Symbol('^')),
            ('−' | '–', _) => Ok(Token::Symbol('-')),
            ('×' | '·', _) => Ok(Token::Symbol('*')),
            ('+' | '-' | '*' | '/' | '^' | '(' | ')' | ',', _) => Ok(Token::Symbol(first)),
            _ if first.is_whitespace() => continue,
            _ if first.is_alphabetic() => named(word, known, folds),
            _ => Err(stray(word)),
        };
        tokens.push((token.map_err(|mistake| mistake.at(&place))?, place));
    }
    Ok(tokens)
}

fn run(text: &str, from: usize, allowed: impl Fn(char) -> bool) -> usize {
    text[from..]
        .find(|c| !allowed(c))
        .map_or(text.len(), |at| from + at)
}

fn number_length(text: &str) -> usize {
    let end = run(text, 0, |c| c.is_ascii_digit() || "._".contains(c));
    let exponent = text[end..].strip_prefix(['e', 'E']);
    let digits = exponent.map(|after| after.strip_prefix(['+', '-']).unwrap_or(after));
    match digits.filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit())) {
        Some(digits) => run(text, text.len() - digits.len(), |c| c.is_ascii_digit()),
        None => end,
    }
}

fn stray(word: &str) -> Mistake {
    let remedy = match word {
        "=" => "compare with `==`, as in if(a == b, x, y)",
        "%" => "write mod(a, b)",
        "|" => "write abs(x)",
        "\\" | "{" => "write it without LaTeX, as in n*ln(n)",
        ";" => "separate arguments with commas",
        _ => "use + - * / ^, round brackets and decimal points",
    };
    mistake(format!("a formula cannot hold {}", quoted(word)), remedy)
}

fn named<'a>(word: &str, known: &[&'a str], folds: &[Fold]) -> Result<Token<'a>, Mistake> {
    let wanted: String = word.to_lowercase();
    let functions = FUNCTIONS.map(|function| function.0);
    if let Some(name) = known.iter().find(|name| name.to_lowercase() == wanted) {
        return Ok(Token::Name(name));
    } else if let Some(place) = functions.iter().position(|name| *name == wanted) {
        return Ok(Token::Function(place));
    } else if let Some(&fold) = folds.iter().find(|fold| fold.name() == wanted) {
        return Ok(Token::Fold(fold));
    } else if wanted == "pi" {
        return Ok(Token::Pi);
    } else if let Some((_, name)) = SYMBOLS.iter().find(|symbol| symbol.0 == word) {
        return named(name, known, folds);
    }
    let hint = match closest(word, known.iter().copied().chain(functions)) {
        _ if wanted == "log" => "write `ln` or `log2`\n".to_owned(),
        Some(name) => format!("did you mean `{name}`?\n"),
        None => String::new(),
    };
    let names = match known {
        [] => "this value can depend on no variable".to_owned(),
        _ => {
            let lines: Vec<String> = known.chunks(9).map(|names| names.join(", ")).collect();
            format!("known here: {}", lines.join(",\n"))
        }
    };
    let folds = folds
        .iter()
        .map(|fold| fold.name())
        .filter(|name| !functions.contains(name));
    let functions = Vec::from_iter(functions.into_iter().chain(folds)).join(", ");
    let remedy = format!("{hint}{names}\nfunctions: {functions}");
    Err(mistake(format!("unknown name {}", quoted(word)), remedy))
}
