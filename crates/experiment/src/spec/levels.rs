//! An experiment file as data: its levels with their lists, its bounds and its figures.

use std::any::Any;
use std::rc::Rc;

use nashlab_protocols::StreamVersion;
use nashlab_records::{Outline, UserBound, UserFigure};

use super::node::{Folded, Number};
use crate::input::problem::Span;

/// The most trials of an experiment in all.
pub(crate) const MAX_TRIALS: u64 = 100_000_000;

/// One way in which the file asks for trials. A point that it asks for in several ways satisfies all.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TrialCount {
    /// The number of trials, unless fewer are precise enough.
    pub most: u64,
    /// The share of a mean within which its 95% interval is to lie, and the name of what it is the mean of.
    pub precision: Option<(f64, String)>,
}

/// One value of a key, as its key's `Spec`, and where it stands.
pub(crate) struct Item {
    pub spec: Box<dyn Any>,
    pub span: Span,
    /// The value as inline TOML, unless it is one of several that a range or an inner list gives.
    pub toml: Option<String>,
}

/// A level with all that it inherits.
#[derive(Clone, Default)]
pub(crate) struct Block {
    /// Where to point if no key is to blame.
    pub span: Span,
    /// The keys that this level sets itself.
    pub own: Vec<&'static str>,
    pub trials: TrialCount,
    pub trace: bool,
    /// In the order of the keys. Only a key without a default can have no value.
    pub lists: Vec<Rc<[Item]>>,
    /// In the order of [`Spec::parameters`]. One that only other blocks set has no value.
    pub parameters: Vec<Rc<[Number]>>,
    /// In the order of [`Spec::measures`]. One that only other blocks set is `None`.
    pub measures: Vec<Option<Rc<Folded>>>,
    /// The fields `from` and `every` of `average`.
    pub average: Option<[Number; 2]>,
}

/// An experiment file, checked but not yet crossed.
#[derive(Default)]
pub(crate) struct Spec {
    /// The outline, which at this stage has only the title, the authors and the names of the measures.
    pub outline: Outline,
    pub seed: i128,
    pub stream: StreamVersion,
    pub defaults: Block,
    pub blocks: Vec<Block>,
    pub parameters: Vec<String>,
    /// The names of the experiment's own measures.
    pub measures: Vec<String>,
    pub bounds: Vec<Question<UserBound>>,
    pub figures: Vec<Question<UserFigure>>,
}

/// A block, with what can be settled only once the points are known.
pub(crate) struct Question<T> {
    pub stored: T,
    pub filter: Option<Filter>,
    /// The points to which a figure's values are relative.
    pub reference: Option<Filter>,
    pub numbers: Vec<Number>,
}

/// A point passes if it has one of the values of every condition.
pub(crate) struct Filter {
    pub conditions: Vec<Condition>,
}

pub(crate) enum Condition {
    /// By the place in the keys.
    Key(usize, Vec<Wanted>),
    Parameter(usize, Vec<Number>),
}

/// A value of a key: its label, the label's first word, or what the key itself takes.
pub(crate) struct Wanted {
    pub label: Option<String>,
    pub specs: Vec<Box<dyn Any>>,
    pub span: Span,
}

impl Spec {
    /// Whether a parameter has the name of this key, and so takes its column.
    pub fn hides(&self, key: &str) -> bool {
        self.parameters.iter().any(|parameter| parameter == key)
    }
}

impl Block {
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

    /// Whether `key` was meant for others: it is inherited, and the block itself sets one of `fixers`.
    pub fn overrules(&self, key: &str, fixers: &[&str]) -> bool {
        !self.own.contains(&key) && fixers.iter().any(|fixer| self.own.contains(fixer))
    }
}
