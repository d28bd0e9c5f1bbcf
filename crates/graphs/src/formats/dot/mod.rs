//! Graphviz's DOT. An edge to a subgraph is an edge to each of its nodes, and ports are dropped.

mod tokens;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::draft::Draft;
use crate::error::{GraphError, quoted};
use crate::graph::check_size;
use tokens::{Token, Tokens};

/// Subgraphs may be nested this deep.
const MAX_DEPTH: usize = 100;

type Nodes = BTreeSet<u32>;

struct Parser<'a> {
    tokens: Tokens<'a>,
    current: Token,
    draft: Draft,
    numbers: FxHashMap<String, u32>,
    /// The named subgraphs, by their paths. One can be opened again from the same parent.
    subgraphs: FxHashMap<Vec<String>, Nodes>,
    /// The names of the subgraphs that are open, the outermost first.
    path: Vec<String>,
}

pub(super) fn is_marked(text: &str) -> bool {
    Parser::new(text)
        .and_then(|mut parser| parser.heading())
        .is_ok()
}

pub(super) fn read(text: &str) -> Result<Draft, GraphError> {
    let mut parser = Parser::new(text)?;
    parser.heading()?;
    parser.statements(0)?;
    parser.accept(';')?;
    match parser.current {
        Token::End => Ok(Draft {
            nodes: parser.draft.names.len(),
            ..parser.draft
        }),
        Token::Keyword(_) => Err(Draft::second_graph(parser.tokens.line)),
        _ => parser.expected("the end of the file"),
    }
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Result<Self, GraphError> {
        let mut tokens = Tokens::new(text);
        let current = tokens.next()?;
        Ok(Self {
            tokens,
            current,
            draft: Draft::default(),
            numbers: FxHashMap::default(),
            subgraphs: FxHashMap::default(),
            path: Vec::new(),
        })
    }

    fn advance(&mut self) -> Result<Token, GraphError> {
        Ok(std::mem::replace(&mut self.current, self.tokens.next()?))
    }

    fn accept_token(&mut self, token: &Token) -> Result<bool, GraphError> {
        if self.current == *token {
            self.advance().map(|_| true)
        } else {
            Ok(false)
        }
    }

    fn accept(&mut self, symbol: char) -> Result<bool, GraphError> {
        self.accept_token(&Token::Symbol(symbol))
    }

    fn expected<T>(&self, what: &str) -> Result<T, GraphError> {
        let found = match &self.current {
            Token::Id(name) => quoted(name),
            Token::Keyword(word) => quoted(word),
            Token::Edge { .. } => "an edge".to_owned(),
            Token::Symbol(symbol) => format!("`{symbol}`"),
            Token::End => "the end of the file".to_owned(),
        };
        let remedy = "mend the statement, or fetch the file again if it is cut short";
        Err(GraphError::new(format!("expected {what}, found {found}"), remedy).at(self.tokens.line))
    }

    fn optional_id(&mut self) -> Result<Option<String>, GraphError> {
        let Token::Id(name) = &mut self.current else {
            return Ok(None);
        };
        let name = std::mem::take(name);
        self.advance().map(|_| Some(name))
    }

    fn id(&mut self) -> Result<String, GraphError> {
        self.optional_id()?
            .map_or_else(|| self.expected("a name"), Ok)
    }

    /// `strict graph name`, up to its `{`.
    fn heading(&mut self) -> Result<(), GraphError> {
        self.accept_token(&Token::Keyword("strict"))?;
        if !(self.accept_token(&Token::Keyword("graph"))?
            || self.accept_token(&Token::Keyword("digraph"))?)
        {
            return self.expected("`graph` or `digraph`");
        }
        self.optional_id()?;
        if self.current == Token::Symbol('{') {
            Ok(())
        } else {
            self.expected("`{`")
        }
    }

    /// `{ … }`, with the nodes that it mentions.
    fn statements(&mut self, depth: usize) -> Result<Nodes, GraphError> {
        if depth > MAX_DEPTH {
            let problem = format!("the subgraphs are nested past the limit of {MAX_DEPTH} levels");
            return Err(GraphError::new(problem, "flatten them").at(self.tokens.line));
        } else if !self.accept('{')? {
            return self.expected("`{`");
        }
        let mut mentioned = Nodes::new();
        while !self.accept('}')? {
            if matches!(self.current, Token::Keyword("graph" | "node" | "edge")) {
                self.advance()?;
                self.attributes()?;
            } else if !self.accept(';')? && !self.accept(',')? {
                self.chain(depth, &mut mentioned)?;
            }
        }
        Ok(mentioned)
    }

    /// `a`, `a -- b -- { c d }` or `key = value`, with their attributes.
    fn chain(&mut self, depth: usize, mentioned: &mut Nodes) -> Result<(), GraphError> {
        let name = self.optional_id()?;
        if name.is_some() && self.accept('=')? {
            return self.id().map(drop);
        }
        let is_node = name.is_some();
        let edges_before = self.draft.edges.len();
        let mut tails = self.ends(name, depth)?;
        mentioned.extend(&tails);
        while let Token::Edge { directed } = self.current {
            self.advance()?;
            let name = self.optional_id()?;
            let heads = self.ends(name, depth)?;
            let added = tails.len() * heads.len();
            check_size(0, (self.draft.edges.len() + added) as u128)
                .map_err(|error| error.at(self.tokens.line))?;
            self.draft.edges.extend(
                tails
                    .iter()
                    .flat_map(|&tail| heads.iter().map(move |&head| (tail, head))),
            );
            self.draft.directed += if directed { added } else { 0 };
            mentioned.extend(&heads);
            tails = heads;
        }
        let added = self.draft.edges.len() - edges_before;
        for (key, value) in self.attributes()? {
            if key == "weight" {
                self.draft.weighted += added;
            } else if key == "label" && is_node && added == 0 && value != "\\N" {
                tails
                    .iter()
                    .for_each(|&node| self.draft.labels[node as usize].clone_from(&value));
            }
        }
        Ok(())
    }

    /// The nodes `a:port, b` of which `name` is the first, or else a subgraph.
    fn ends(&mut self, mut name: Option<String>, depth: usize) -> Result<Nodes, GraphError> {
        if name.is_none() {
            return self.subgraph(depth);
        }
        let mut nodes = Nodes::new();
        while let Some(found) = name {
            check_size(self.numbers.len() as u128, 0)?;
            nodes.insert(*self.numbers.entry(found).or_insert_with_key(|found| {
                self.draft.names.push(found.clone());
                self.draft.labels.push(String::new());
                self.draft.names.len() as u32 - 1
            }));
            while self.accept(':')? {
                self.id()?;
            }
            name = if self.accept(',')? {
                self.optional_id()?
            } else {
                None
            };
        }
        Ok(nodes)
    }

    fn subgraph(&mut self, depth: usize) -> Result<Nodes, GraphError> {
        let name = if self.accept_token(&Token::Keyword("subgraph"))? {
            self.optional_id()?
        } else if self.current == Token::Symbol('{') {
            None
        } else {
            return self.expected("a node, a subgraph or `}`");
        };
        let has_body = name.is_none() || self.current == Token::Symbol('{');
        // A subgraph without a name is never opened again, so its path must be a new one.
        self.path.push(
            name.clone()
                .unwrap_or_else(|| format!("\0{}", self.subgraphs.len())),
        );
        let nodes = if has_body {
            self.statements(depth + 1)?
        } else {
            Nodes::new()
        };
        let path = self.path.clone();
        self.path.pop();
        if name.is_none() {
            return Ok(nodes);
        }
        let all = self.subgraphs.entry(path).or_default();
        all.extend(nodes);
        Ok(all.clone())
    }

    fn attributes(&mut self) -> Result<Vec<(String, String)>, GraphError> {
        let mut attributes = Vec::new();
        while self.accept('[')? {
            while !self.accept(']')? {
                let key = self.id()?;
                attributes.push((
                    key,
                    if self.accept('=')? {
                        self.id()?
                    } else {
                        String::new()
                    },
                ));
                while self.accept(',')? || self.accept(';')? {}
            }
        }
        Ok(attributes)
    }
}
