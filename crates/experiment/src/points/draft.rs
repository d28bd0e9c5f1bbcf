//! One value from each list of a block, on its way to being a point.
//!
//! A key is worked out when it is first asked for, so keys can depend on each other in any order.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeSet, HashMap};

use nashlab_protocols::ModelError;

use super::parameters::Parameter;

use crate::input::number::grid_note;
use crate::input::problem::{Blame, Problem, Span, refuse};
use crate::keys::{AnyValue, Graph, KEYS, Key, Naming, Setting, Stream, place_of};
use crate::spec::{Block, Item, Spec};

/// A value, and whether it could be put on the grid.
type Cached = (Box<dyn Any>, bool);

/// What the drafts of an experiment have in common.
#[derive(Default)]
pub(super) struct Shared {
    values: RefCell<HashMap<String, Cached>>,
    pub notes: RefCell<BTreeSet<String>>,
}

pub(crate) struct Draft<'a> {
    pub experiment: &'a Spec,
    pub block: &'a Block,
    shared: &'a Shared,
    /// In the order of [`KEYS`].
    items: Vec<Option<&'a Item>>,
    settings: Vec<OnceCell<Setting<AnyValue>>>,
    pub(super) parameters: Vec<Parameter<'a>>,
    /// The variables that formulas have asked for.
    pub(super) asked: RefCell<BTreeSet<&'static str>>,
    /// The keys and variables that are being worked out, each for the one before.
    waiting: RefCell<Vec<Step>>,
    /// Whether numbers with very many digits are put on the grid, and whether there are any.
    on_grid: bool,
    pub(super) could_round: Cell<bool>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    Key(usize),
    Variable(&'static str),
    Parameter(usize),
}

impl<'a> Draft<'a> {
    /// Choice `number` of the block, read as a digit for each list.
    pub(super) fn new(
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
            settings: vec![OnceCell::new(); KEYS.len()],
            waiting: RefCell::default(),
            on_grid,
            could_round: Cell::new(false),
        }
    }

    /// The value of a key as it is written.
    pub fn spec<K: Key>(&self) -> Option<&'a K::Spec> {
        self.items[place_of::<K>()]?.spec.downcast_ref()
    }

    pub fn default_spec<K: Key>(&self) -> Option<&'a K::Spec> {
        self.experiment.defaults.specs::<K>().next()
    }

    /// What the key comes to at this point.
    pub fn get<K: Key>(&self) -> Result<K::Value, Problem> {
        let value = self
            .setting(place_of::<K>())?
            .value
            .downcast_ref::<K::Value>();
        Ok(value.expect("it is this key's value").clone())
    }

    /// Of the key at this place in [`KEYS`], if it can be worked out.
    pub fn naming(&self, place: usize) -> Option<&Naming> {
        Some(&self.setting(place).ok()?.naming)
    }

    pub(super) fn setting(&self, place: usize) -> Result<&Setting<AnyValue>, Problem> {
        if let Some(setting) = self.settings[place].get() {
            return Ok(setting);
        }
        let spec = self.items[place].map(|item| &*item.spec);
        let setting = self
            .step(Step::Key(place), || (KEYS[place].resolve)(spec, self))
            .map_err(|problem| problem.or_at(&self.span::<Graph>()))?;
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
            Step::Key(place) => KEYS[place].about.name,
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

    /// Where the key stands, or `0..0` if the file does not set it.
    pub fn span<K: Key>(&self) -> Span {
        self.span_of(K::ABOUT.name)
    }

    pub(super) fn span_of(&self, name: &str) -> Span {
        let place = KEYS.iter().position(|key| key.about.name == name);
        place
            .and_then(|place| self.items[place])
            .map_or(0..0, |item| item.span.clone())
    }

    /// Points at the key that the model holds most to blame.
    pub fn blame<T>(&self, result: Result<T, ModelError>) -> Result<T, Problem> {
        let span = self.span_of(result.as_ref().err().map_or("", |error| error.key));
        result
            .blame(&span)
            .map_err(|problem| problem.or_at(&self.span::<Graph>()))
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
    pub(super) fn is_unset(&self, place: usize, naming: &Naming) -> Result<bool, Problem> {
        let key = &KEYS[place];
        Ok(key.about.is_later_than_release_1()
            && match self.experiment.defaults.lists[place].first() {
                _ if naming.cell.is_empty() => true,
                Some(default) => {
                    (key.resolve)(Some(&*default.spec), self)?.naming.meaning == naming.meaning
                }
                None => false,
            })
    }

    /// The name of the stream that `K` feeds, for its own use while it is worked out.
    pub fn stream_with<K: Key>(&self, naming: &Naming) -> Result<nashlab_sampling::Key, Problem> {
        self.stream(K::ABOUT.feeds, Some((place_of::<K>(), naming)))
    }

    pub(super) fn stream(
        &self,
        last: Stream,
        own: Option<(usize, &Naming)>,
    ) -> Result<nashlab_sampling::Key, Problem> {
        let mut key = nashlab_sampling::Key::new(self.experiment.seed);
        for stream in [Stream::Graph, Stream::Speeds, Stream::Tasks]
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
    pub(super) fn meanings(
        &self,
        stream: Stream,
        own: Option<(usize, &Naming)>,
    ) -> Result<Vec<Vec<u8>>, Problem> {
        let mut meanings = Vec::new();
        for (place, key) in KEYS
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
