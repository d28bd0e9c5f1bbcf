//! The words and symbols of the DOT language.

use crate::error::{GraphError, quoted};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// A name or a numeral, without its quotes if it had any.
    Id(String),
    /// In lower case.
    Keyword(&'static str),
    /// `--` or `->`.
    Edge {
        directed: bool,
    },
    Symbol(char),
    End,
}

const KEYWORDS: [&str; 6] = ["strict", "graph", "digraph", "subgraph", "node", "edge"];

pub(super) struct Tokens<'a> {
    rest: &'a str,
    /// The line of the last token.
    pub line: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            line: 1,
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        taken
    }

    fn take_while(&mut self, holds: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !holds(c)).unwrap_or(self.rest.len()))
    }

    fn unclosed(&self, what: &str) -> GraphError {
        GraphError::new(
            format!("{what} is not closed"),
            "close it, or fetch the file again",
        )
        .at(self.line)
    }

    fn skip_blanks_and_comments(&mut self) -> Result<(), GraphError> {
        loop {
            self.take_while(char::is_whitespace);
            if self.rest.starts_with("//") || self.rest.starts_with('#') {
                self.take_while(|c| c != '\n');
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                self.take(
                    comment
                        .find("*/")
                        .ok_or_else(|| self.unclosed("a comment"))?
                        + 4,
                );
            } else {
                return Ok(());
            }
        }
    }

    pub fn next(&mut self) -> Result<Token, GraphError> {
        self.skip_blanks_and_comments()?;
        let Some(first) = self.rest.chars().next() else {
            return Ok(Token::End);
        };
        let is_letter =
            |c: char| c.is_ascii_alphabetic() || c == '_' || !c.is_ascii() && !c.is_whitespace();
        Ok(match first {
            '-' if self.rest[1..].starts_with(['-', '>']) => Token::Edge {
                directed: self.take(2) == "->",
            },
            '"' => Token::Id(self.strings()?),
            '<' => Token::Id(self.html()?),
            '{' | '}' | '[' | ']' | '=' | ';' | ',' | ':' => {
                Token::Symbol(self.take(1).as_bytes()[0].into())
            }
            '-' | '.' | '0'..='9' => {
                let numeral = [
                    self.take(1),
                    self.take_while(|c| c.is_ascii_digit() || c == '.'),
                ]
                .concat();
                // Graphviz would split `2a` or `a-1` into two nodes, which is never what was meant.
                if self.rest.starts_with(is_letter)
                    || numeral.matches('.').count() > 1
                    || numeral == "-"
                {
                    return Err(self.needs_quotes(&numeral));
                }
                Token::Id(numeral)
            }
            _ if is_letter(first) => {
                let name = self.take_while(|c| is_letter(c) || c.is_ascii_digit());
                let mut after = self.rest.chars();
                if matches!(
                    (after.next(), after.next()),
                    (Some('-' | '.'), Some('0'..='9'))
                ) {
                    return Err(self.needs_quotes(name));
                }
                let keyword = KEYWORDS
                    .into_iter()
                    .find(|keyword| name.eq_ignore_ascii_case(keyword));
                keyword.map_or_else(|| Token::Id(name.to_owned()), Token::Keyword)
            }
            _ => return Err(self.needs_quotes("")),
        })
    }

    fn needs_quotes(&self, start: &str) -> GraphError {
        let name = start.to_owned() + self.rest.split_whitespace().next().unwrap_or_default();
        GraphError::new(
            format!("{} is no name in DOT", quoted(&name)),
            "put the name in double quotes",
        )
        .at(self.line)
    }

    /// Quoted strings, joined by `+`.
    fn strings(&mut self) -> Result<String, GraphError> {
        let mut text = String::new();
        while self.rest.starts_with('"') {
            let mut characters = self.rest.char_indices().skip(1);
            let end = loop {
                match characters
                    .next()
                    .ok_or_else(|| self.unclosed("a quotation mark"))?
                {
                    (at, '"') => break at,
                    (_, '\\') => match characters.next() {
                        Some((_, '"')) => text.push('"'),
                        Some((_, '\n')) | None => {}
                        Some((_, other)) => text.extend(['\\', other]),
                    },
                    (_, other) => text.push(other),
                }
            };
            self.take(end + 1);
            let Some(after_plus) = self.rest.trim_start().strip_prefix('+') else {
                break;
            };
            self.take(self.rest.len() - after_plus.len());
            self.skip_blanks_and_comments()?;
        }
        Ok(text)
    }

    /// Text between `<` and its `>`.
    fn html(&mut self) -> Result<String, GraphError> {
        let mut depth = 0;
        let closes = |byte: u8| {
            depth += i64::from(byte == b'<') - i64::from(byte == b'>');
            depth == 0
        };
        let end = self
            .rest
            .bytes()
            .position(closes)
            .ok_or_else(|| self.unclosed("a `<`"))?;
        Ok(self.take(end + 1)[1..end].to_owned())
    }
}
