//! What the comments at the top of a SNAP or KONECT file say.

use crate::table::{is_comment, is_number};

#[derive(Default)]
pub(super) struct Preamble {
    konect: bool,
    pub bipartite: bool,
    pub directed: bool,
    /// Rows add and remove edges.
    pub dynamic: bool,
    /// The number of edges, and the line that gives it.
    pub promise: Option<(u128, usize)>,
}

impl Preamble {
    pub fn of(text: &str) -> Self {
        let mut found = Self::default();
        let lines = (1..)
            .zip(text.lines())
            .filter(|(_, text)| !text.trim().is_empty());
        for (line, text) in lines.take_while(|(_, text)| is_comment(text)) {
            let text = text.trim().to_lowercase();
            let words: Vec<&str> = text[1..].split_whitespace().collect();
            let number = |word: &str| word.parse().ok().map(|edges| (edges, line));
            match words[..] {
                [kind @ ("bip" | "sym" | "asym"), ..] if text.starts_with('%') => {
                    found.konect = true;
                    found.bipartite = kind == "bip";
                    found.directed = kind == "asym";
                    found.dynamic = words.get(1) == Some(&"dynamic");
                }
                [edges, ..] if found.konect && words.iter().all(|word| is_number(word)) => {
                    found.promise = number(edges)
                }
                ["nodes:", _, "edges:", edges, ..] => found.promise = number(edges),
                ["directed", ..] => found.directed = true,
                _ => {}
            }
        }
        found
    }

    pub fn is_marked(&self) -> bool {
        self.konect || self.promise.is_some()
    }
}
