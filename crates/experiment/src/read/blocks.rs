//! The levels of an experiment file: the defaults, the top level and the `[[sweep]]` blocks.

use std::rc::Rc;

use toml::de::DeTable;

use super::figures;
use super::measures;
use super::own_names;
use super::questions;
use super::single::{DEFAULT_TRIALS, Level, SINGLE_KEYS};
use super::syntax::syntax_error;
use crate::draft::{AnyKey, variables};
use crate::input::files::Files;
use crate::input::problem::{Problem, refuse};
use crate::keys::{Graph, KEYS, place_of};
use crate::spec::numbers::{self, MAX_POINTS};
use crate::spec::{Block, Context, Fields, Item, Node, Spec, TrialCount, inline};

impl Spec {
    pub fn parse(text: &str, files: &mut Files) -> Result<Self, Problem> {
        let spec = Self::parse_once(text, files).map_err(measures::with_hint)?;
        if files.found_namesakes() {
            Self::parse_once(text, files)
        } else {
            Ok(spec)
        }
    }

    fn parse_once(text: &str, files: &mut Files) -> Result<Self, Problem> {
        let listable = KEYS.iter().map(|key| key.about.name);
        let known: Vec<_> = listable
            .chain(SINGLE_KEYS.iter().map(|key| key.name))
            .collect();
        let table = DeTable::parse(text).or_else(|error| syntax_error(text, &error))?;
        let names = own_names::find(table.get_ref(), "parameters", own_names::is_reserved)?;
        let mut spec = Self {
            defaults: Block::of_defaults(&known, files)?,
            parameters: names.clone(),
            ..Self::default()
        };
        measures::declare(table.get_ref(), &mut spec)?;
        let measures = spec.measures.clone();
        spec.defaults.parameters = vec![Rc::default(); names.len()];
        spec.defaults.measures = vec![None; measures.len()];
        let context = Context::new(Some(text), known_names(&names), &measures);
        let fields = Fields::new(table.get_ref(), &known, &context)?;
        let top = spec
            .defaults
            .clone()
            .overridden(&fields, Level::Top, &mut spec, files)?;
        let mut points = 0;
        let sweeps = fields.get("sweep").map_or(Ok(Vec::new()), Node::items)?;
        if sweeps.is_empty() {
            spec.blocks.push(top.clone().counted(&mut points)?);
        }
        for node in sweeps {
            let fields = node.fields(&known, "blocks that start with [[sweep]]")?;
            let block = Block {
                span: node.span(),
                ..top.clone()
            };
            let block = block.overridden(&fields, Level::Block, &mut spec, files)?;
            spec.blocks.push(block.counted(&mut points)?);
        }
        for node in questions::blocks(&fields, "bound")? {
            spec.bounds.push(questions::bound(node, &spec, files)?);
        }
        for node in questions::blocks(&fields, "figure")? {
            spec.figures.push(figures::read(node, &spec, files)?);
        }
        files.warnings.extend(context.warnings.take());
        Ok(spec)
    }
}

/// What a formula may use of a point. The parameters come first, so that they hide variables.
pub(crate) fn known_names(parameters: &[String]) -> Vec<&str> {
    let mut names = Vec::from_iter(parameters.iter().map(String::as_str));
    for variable in variables(KEYS) {
        names.push(variable.name);
    }
    names
}

fn list(key: &AnyKey, node: Node, files: &mut Files) -> Result<Rc<[Item]>, Problem> {
    let mut items = Vec::new();
    for item in node.items()? {
        let specs = (key.read)(
            Node {
                owner: key.about.name,
                ..item
            },
            files,
        )?;
        let toml = (specs.len() == 1).then(|| inline::value(item.toml.get_ref()));
        items.extend(specs.into_iter().map(|spec| Item {
            spec,
            toml: toml.clone(),
            span: item.span(),
        }));
        if items.len() > MAX_POINTS {
            return numbers::too_many(item);
        }
    }
    Ok(items.into())
}

impl Block {
    fn of_defaults(known: &[&'static str], files: &mut Files) -> Result<Self, Problem> {
        let line = |key: &AnyKey| Some(format!("{} = {}\n", key.about.name, key.about.default?));
        let text: String = KEYS.iter().filter_map(line).collect();
        let table = DeTable::parse(&text).expect("the defaults are TOML");
        let context = Context::new(None, known_names(&[]), &[]);
        let empty = Self {
            trials: TrialCount {
                most: DEFAULT_TRIALS,
                precision: None,
            },
            lists: vec![Rc::default(); KEYS.len()],
            ..Self::default()
        };
        let fields = Fields::new(table.get_ref(), known, &context)?;
        empty.overridden(&fields, Level::Top, &mut Spec::default(), files)
    }

    fn overridden(
        mut self,
        fields: &Fields,
        level: Level,
        spec: &mut Spec,
        files: &mut Files,
    ) -> Result<Self, Problem> {
        for key in SINGLE_KEYS {
            match fields.get(key.name) {
                Some(node) if level == Level::Block && key.level == Level::Top => {
                    let problem = format!("a [[sweep]] block cannot set `{}`", key.name);
                    return node.refuse(problem, "move it above the first [[sweep]]");
                }
                Some(node) => (key.read)(node, spec, &mut self)?,
                None => {}
            }
        }
        self.own.clear();
        for (key, items) in KEYS.iter().zip(&mut self.lists) {
            if let Some(node) = fields.get(key.about.name) {
                *items = list(key, node, files)?;
                self.own.push(key.about.name);
            }
        }
        Ok(self)
    }

    /// Adds its points to `total`. This happens block by block, before a long file can take memory.
    fn counted(self, total: &mut usize) -> Result<Self, Problem> {
        let Some(graph) = self.lists[place_of::<Graph>()].first() else {
            let remedy = "add one, such as graph = \"ring\"; `nashlab new` writes a whole file";
            return refuse(&self.span, "`graph` is missing", remedy);
        };
        *total = total.saturating_add(self.choices());
        if *total > MAX_POINTS {
            let problem = format!(
                "the lists cross into at least {total} points, past the limit of {MAX_POINTS}"
            );
            return refuse(
                &graph.span,
                problem,
                "shorten them, or split the experiment",
            );
        }
        Ok(self)
    }
}
