//! The levels of an experiment file: the defaults, the top level and the `[[sweep]]` blocks.

use std::any::Any;
use std::rc::Rc;

use nashlab_protocols::StreamVersion;
use nashlab_records::{Outline, UserBound, UserFigure};
use toml::de::DeTable;

use super::node::Context;
use super::questions::{self, Question};
use super::single::{DEFAULT_TRIALS, Level, SINGLE_KEYS};
use super::syntax::syntax_error;
use super::{Fields, MAX_POINTS, Node, Number, parameters};
use crate::input::files::Files;
use crate::input::problem::{Problem, Span, refuse};
use crate::keys::{AnyKey, Graph, KEYS, Key, place_of};

/// One value of a key, as its [`Key::Spec`], and where it stands.
pub(crate) struct Item {
    pub spec: Box<dyn Any>,
    pub span: Span,
}

/// A level with all that it inherits.
#[derive(Clone, Default)]
pub(crate) struct Block {
    /// Where to point if no key is to blame.
    span: Span,
    /// The keys that this level sets itself.
    own: Vec<&'static str>,
    pub trials: u64,
    pub trace: bool,
    /// In the order of [`KEYS`]. Only a key without a default can have no value.
    pub lists: Vec<Rc<[Item]>>,
    /// In the order of [`Spec::parameters`]. One that only other blocks set has no value.
    pub parameters: Vec<Rc<[Number]>>,
}

/// An experiment file, checked but not yet crossed.
#[derive(Default)]
pub(crate) struct Spec {
    /// So far only with the experiment's words about itself.
    pub outline: Outline,
    pub seed: i128,
    pub stream: StreamVersion,
    pub defaults: Block,
    pub blocks: Vec<Block>,
    pub parameters: Vec<String>,
    pub bounds: Vec<Question<UserBound>>,
    pub figures: Vec<Question<UserFigure>>,
}

impl Spec {
    pub fn parse(text: &str, files: &mut Files) -> Result<Self, Problem> {
        let spec = Self::parse_once(text, files)?;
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
        let names = parameters::names(table.get_ref())?;
        let context = Context::new(Some(text), &names);
        let fields = Fields::new(table.get_ref(), &known, &context)?;
        let mut spec = Self {
            defaults: Block::of_defaults(&known, files)?,
            parameters: names.clone(),
            ..Self::default()
        };
        spec.defaults.parameters = vec![Rc::default(); names.len()];
        let top = spec
            .defaults
            .clone()
            .overridden(&fields, Level::Top, &mut spec, files)?;
        questions::read(&fields, &mut spec, files)?;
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
        files.warnings.extend(context.warnings.take());
        Ok(spec)
    }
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
        items.extend(specs.into_iter().map(|spec| Item {
            spec,
            span: item.span(),
        }));
        if items.len() > MAX_POINTS {
            return super::numbers::too_many(item);
        }
    }
    Ok(items.into())
}

impl Block {
    fn of_defaults(known: &[&'static str], files: &mut Files) -> Result<Self, Problem> {
        let line = |key: &AnyKey| Some(format!("{} = {}\n", key.about.name, key.about.default?));
        let text: String = KEYS.iter().filter_map(line).collect();
        let (table, context) = (
            DeTable::parse(&text).expect("the defaults are TOML"),
            Context::new(None, &[]),
        );
        let empty = Self {
            trials: DEFAULT_TRIALS,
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

    /// The number of ways to choose one value from each list.
    pub fn choices(&self) -> usize {
        let lengths = self
            .lists
            .iter()
            .map(|list| list.len())
            .chain(self.parameters.iter().map(|list| list.len()));
        lengths
            .map(|length| length.max(1))
            .fold(1, usize::saturating_mul)
    }

    /// All the values of a key.
    pub fn specs<K: Key>(&self) -> impl Iterator<Item = &K::Spec> {
        self.lists[place_of::<K>()]
            .iter()
            .filter_map(|item| item.spec.downcast_ref())
    }

    /// Whether `key` was meant for others: it is inherited, and the block itself sets one of `fixers`.
    pub fn overrules(&self, key: &str, fixers: &[&str]) -> bool {
        !self.own.contains(&key) && fixers.iter().any(|fixer| self.own.contains(fixer))
    }
}
