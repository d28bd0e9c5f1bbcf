//! One value from each list of a block, on its way to being a point.
//!
//! A key is worked out when it is first asked for, so keys can depend on each other in any order.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use nashlab_formula::Value;
use nashlab_protocols::{BigRational, Instance, ModelError, Setup, State};

use super::about::{About, Feeds};
use super::setting::{Naming, Setting};
use crate::input::files::Files;
use crate::input::number::grid_note;
use crate::input::problem::{Blame, Problem, Span, refuse};
use crate::spec::{Block, Item, Node, Number, Spec};

/// A value, and whether it could be put on the grid.
type Cached = (Box<dyn Any>, bool);

/// A name that formulas can use.
pub(crate) struct Variable {
    pub name: &'static str,
    pub value: fn(&Draft) -> Result<Value, Problem>,
    /// If it can be drawn anew for each trial: its value in round 0.
    pub of_trial: Option<fn(&Instance, &State) -> BigRational>,
}

impl Variable {
    pub const fn new(name: &'static str, value: fn(&Draft) -> Result<Value, Problem>) -> Self {
        Self {
            name,
            value,
            of_trial: None,
        }
    }

    /// The refusal for a key that uses such a variable.
    pub fn differs_by_trial<T>(name: &str) -> Result<T, Problem> {
        refuse(
            &(0..0),
            format!("`{name}` is drawn anew for each trial here, so it cannot shape a point"),
            "use it in a [[bound]] or a [[figure]], where it means its mean",
        )
    }
}

pub(crate) type AnyValue = Arc<dyn Any + Send + Sync>;

type Specs = Vec<Box<dyn Any>>;

type Resolved = Result<Setting<AnyValue>, Problem>;

/// A key without its types, so that all fit into one list.
pub(crate) struct AnyKey {
    pub about: About,
    pub variables: &'static [Variable],
    pub forms: fn() -> Vec<serde_json::Value>,
    pub read: fn(Node, &mut Files) -> Result<Specs, Problem>,
    pub resolve: fn(Option<&dyn Any>, &Draft) -> Resolved,
    pub spell: fn(&dyn Any, &Spec) -> Option<String>,
    pub set_up: fn(&AnyValue, &mut Setup),
}

pub(crate) struct Parameter<'a> {
    pub number: Option<&'a Number>,
    pub(super) value: OnceCell<Value>,
    /// The keys whose formulas have asked for it.
    pub users: RefCell<BTreeSet<&'static str>>,
    /// Set once all keys are worked out. Bounds and figures ask later, and make it no part of the point.
    pub is_used: OnceCell<bool>,
}

impl<'a> Parameter<'a> {
    pub fn new(number: Option<&'a Number>) -> Self {
        Self {
            number,
            value: OnceCell::new(),
            users: RefCell::default(),
            is_used: OnceCell::new(),
        }
    }
}

/// What formulas may use of a point that has these keys.
pub(crate) fn variables(keys: &'static [AnyKey]) -> impl Iterator<Item = &'static Variable> {
    keys.iter().flat_map(|key| key.variables)
}

/// What the drafts of an experiment have in common.
#[derive(Default)]
pub(crate) struct Shared {
    keys: &'static [AnyKey],
    values: RefCell<HashMap<String, Cached>>,
    pub notes: RefCell<BTreeSet<String>>,
}

impl Shared {
    /// The first of the `keys` is blamed for what has no place in the file.
    pub fn new(keys: &'static [AnyKey]) -> Self {
        Self {
            keys,
            ..Self::default()
        }
    }
}

pub(crate) struct Draft<'a> {
    pub keys: &'static [AnyKey],
    pub experiment: &'a Spec,
    pub block: &'a Block,
    shared: &'a Shared,
    /// In the order of [`Self::keys`].
    pub(super) items: Vec<Option<&'a Item>>,
    settings: Vec<OnceCell<Setting<AnyValue>>>,
    pub parameters: Vec<Parameter<'a>>,
    /// The variables that formulas have asked for.
    pub(super) asked: RefCell<BTreeSet<&'static str>>,
    /// The keys and variables that are being worked out, each for the one before.
    waiting: RefCell<Vec<Step>>,
    /// Whether numbers with very many digits are put on the grid, and whether there are any.
    on_grid: bool,
    pub could_round: Cell<bool>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    Key(usize),
    Variable(&'static str),
    Parameter(usize),
}

impl<'a> Draft<'a> {
    /// Choice `number` of the block, read as a digit for each list.
    pub fn new(
        experiment: &'a Spec,
        block: &'a Block,
        mut number: usize,
        shared: &'a Shared,
        on_grid: bool,
    ) -> Self {
        let mut digit = |length: usize| {
            let digit = number % length.max(1);
            number /= length.max(1);
            digit
        };
        Self {
            keys: shared.keys,
            experiment,
            block,
            shared,
            items: block
                .lists
                .iter()
                .map(|list| list.get(digit(list.len())))
                .collect(),
            parameters: block
                .parameters
                .iter()
                .map(|list| Parameter::new(list.get(digit(list.len()))))
                .collect(),
            asked: RefCell::default(),
            settings: vec![OnceCell::new(); shared.keys.len()],
            waiting: RefCell::default(),
            on_grid,
            could_round: Cell::new(false),
        }
    }

    /// Of the key at this place in [`Self::keys`], if it can be worked out.
    pub fn naming(&self, place: usize) -> Option<&Naming> {
        Some(&self.setting(place).ok()?.naming)
    }

    /// Whether the key is written as a table. It is not worked out for that, and so closes no circle.
    pub fn is_table(&self, name: &str) -> bool {
        let item = self.place_of(name).and_then(|place| self.items[place]);
        item.is_some_and(|item| item.toml.as_ref().is_none_or(|toml| toml.starts_with('{')))
    }

    /// The value of the key at this place as inline TOML, if the file sets it.
    pub fn spelling(&self, place: usize) -> Option<String> {
        let item = self.items[place].filter(|item| item.span != (0..0))?;
        let of_several = || {
            (self.keys[place].spell)(&*item.spec, self.experiment)
                .expect("a key that reads ranges spells their values")
        };
        Some(item.toml.clone().unwrap_or_else(of_several))
    }

    pub fn setting(&self, place: usize) -> Result<&Setting<AnyValue>, Problem> {
        if let Some(setting) = self.settings[place].get() {
            return Ok(setting);
        }
        let spec = self.items[place].map(|item| &*item.spec);
        let setting = self
            .step(Step::Key(place), || (self.keys[place].resolve)(spec, self))
            .map_err(|problem| problem.or_at(&self.span_at(0)))?;
        Ok(self.settings[place].get_or_init(|| setting))
    }

    /// Does `work`, unless that is waiting for itself.
    pub(super) fn step<T>(
        &self,
        step: Step,
        work: impl FnOnce() -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let earlier = self
            .waiting
            .borrow()
            .iter()
            .position(|waiting| *waiting == step);
        if let Some(first) = earlier {
            return self.refuse_circle(&[&self.waiting.borrow()[first..], &[step]].concat());
        }
        self.waiting.borrow_mut().push(step);
        let result = work();
        self.waiting.borrow_mut().pop();
        result
    }

    fn refuse_circle<T>(&self, circle: &[Step]) -> Result<T, Problem> {
        let name = |step: &Step| match *step {
            Step::Key(place) => self.keys[place].about.name,
            Step::Variable(name) => name,
            Step::Parameter(place) => self.experiment.parameters[place].as_str(),
        };
        let mut names: Vec<&str> = circle.iter().map(name).collect();
        let spans = names.iter().map(|name| self.span_of(name));
        let span = spans.filter(|span| *span != (0..0)).last().unwrap_or(0..0);
        names.dedup();
        names.extend(names.first().copied().filter(|_| names.len() == 1));
        let problem = format!(
            "these values need each other in a circle: {}",
            names.join(" → ")
        );
        refuse(&span, problem, "write one of them without the next")
    }

    /// Where a key stands, or `0..0` if the file does not set it.
    pub fn span_of(&self, name: &str) -> Span {
        self.place_of(name)
            .map_or(0..0, |place| self.span_at(place))
    }

    fn span_at(&self, place: usize) -> Span {
        self.items[place].map_or(0..0, |item| item.span.clone())
    }

    pub(super) fn place_of(&self, name: &str) -> Option<usize> {
        self.keys.iter().position(|key| key.about.name == name)
    }

    /// Points at the key that the model holds most to blame.
    pub fn blame<T>(&self, result: Result<T, ModelError>) -> Result<T, Problem> {
        let span = self.span_of(result.as_ref().err().map_or("", |error| error.key));
        result
            .blame(&span)
            .map_err(|problem| problem.or_at(&self.span_at(0)))
    }

    pub fn note(&self, note: String) {
        self.shared.notes.borrow_mut().insert(note);
    }

    /// Whether to put `what` on the grid. That happens only if the exact values have proved too fine.
    pub fn rounds(&self, what: &str) -> bool {
        self.could_round.set(true);
        if self.on_grid {
            self.note(grid_note(what));
        }
        self.on_grid
    }

    /// What `build` has given to any draft under this `name`, which must say all that it depends on.
    pub fn cached<T: Clone + 'static>(
        &self,
        name: String,
        build: impl FnOnce() -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let name = format!("{name} {}", self.on_grid);
        if !self.shared.values.borrow().contains_key(&name) {
            let before = self.could_round.replace(false);
            let built = build();
            let could_round = self.could_round.get();
            self.could_round.set(before || could_round);
            self.shared
                .values
                .borrow_mut()
                .insert(name.clone(), (Box::new(built?), could_round));
        }
        let values = self.shared.values.borrow();
        let (value, could_round) = &values[&name];
        self.could_round.set(self.could_round.get() || *could_round);
        Ok(value
            .downcast_ref::<T>()
            .expect("a name stands for one type")
            .clone())
    }

    /// Whether a key that is later than release 1 has its default, or does not apply.
    pub fn is_unset(&self, place: usize, naming: &Naming) -> Result<bool, Problem> {
        let key = &self.keys[place];
        Ok(key.about.is_later_than_release_1()
            && match self.experiment.defaults.lists[place].first() {
                _ if naming.cell.is_empty() => true,
                Some(default) => {
                    (key.resolve)(Some(&*default.spec), self)?.naming.meaning == naming.meaning
                }
                None => false,
            })
    }

    pub fn stream(
        &self,
        last: Feeds,
        own: Option<(usize, &Naming)>,
    ) -> Result<nashlab_sampling::Key, Problem> {
        let mut key = nashlab_sampling::Key::new(self.experiment.seed);
        for stream in [Feeds::Graph, Feeds::Speeds, Feeds::Tasks]
            .into_iter()
            .filter(|&stream| stream <= last)
        {
            key = self
                .meanings(stream, own)?
                .iter()
                .fold(key, |key, meaning| key.with(meaning));
        }
        Ok(key)
    }

    /// Of the keys that feed `stream`.
    pub fn meanings(
        &self,
        stream: Feeds,
        own: Option<(usize, &Naming)>,
    ) -> Result<Vec<Vec<u8>>, Problem> {
        let mut meanings = Vec::new();
        for (place, key) in self
            .keys
            .iter()
            .enumerate()
            .filter(|(_, key)| key.about.feeds == stream)
        {
            let naming = match own {
                Some((own, naming)) if own == place => naming,
                _ => &self.setting(place)?.naming,
            };
            if !self.is_unset(place, naming)? {
                meanings.extend(
                    key.about
                        .is_later_than_release_1()
                        .then(|| key.about.name.into()),
                );
                meanings.extend(naming.meaning.iter().cloned());
            }
        }
        Ok(meanings)
    }
}
