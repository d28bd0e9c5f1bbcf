//! What a key has to say about itself. The parser's list, the schema, ids, streams, columns,
//! labels, axes and the variables of formulas all follow from it.

use std::any::Any;
use std::sync::Arc;

use nashlab_protocols::Setup;

use super::about::About;
use super::choice::{AnyKey, Draft, Variable};
use super::setting::{Naming, Setting};
use crate::input::files::Files;
use crate::input::problem::{Problem, Span, refuse};
use crate::spec::{Block, Node, Spec, inline};

pub(crate) trait FileKey: 'static {
    const ABOUT: About;
    /// The names that it gives to formulas.
    const VARIABLES: &[Variable] = &[];
    /// One value as it is written.
    type Spec: 'static;
    /// What it comes to at a point.
    type Value: Clone + Send + Sync + 'static;

    /// The forms that a value can have, for the schema.
    fn forms() -> Vec<serde_json::Value>;

    /// Reads one item of the list. A range gives several values.
    fn read(node: Node, files: &mut Files) -> Result<Vec<Self::Spec>, Problem>;

    /// Works a value out. It may ask `draft` for any other key, and for formulas.
    fn resolve(spec: &Self::Spec, draft: &Draft) -> Result<Setting<Self::Value>, Problem>;

    /// Works the value out if the file has none, and the key no default.
    fn resolve_absent(_: &Draft) -> Result<Setting<Self::Value>, Problem> {
        refuse(
            &(0..0),
            format!("`{}` is missing", Self::ABOUT.name),
            "add it",
        )
    }

    /// As inline TOML, a value that [`Self::read`] gave together with others.
    fn spell(spec: &Self::Spec, _: &Spec) -> Option<String> {
        (spec as &dyn Any).downcast_ref().map(inline::number)
    }

    /// Passes the value on to the simulation.
    fn set_up(_: &Self::Value, _: &mut Setup) {}
}

impl AnyKey {
    pub const fn of<K: FileKey>() -> Self {
        Self {
            about: K::ABOUT,
            variables: K::VARIABLES,
            forms: K::forms,
            read: |node, files| {
                let specs = K::read(node, files)?.into_iter();
                Ok(specs.map(|spec| Box::new(spec) as Box<dyn Any>).collect())
            },
            resolve: |spec, draft| {
                let Setting { value, naming } = match spec.and_then(<dyn Any>::downcast_ref) {
                    Some(spec) => K::resolve(spec, draft)?,
                    None => K::resolve_absent(draft)?,
                };
                Ok(Setting {
                    value: Arc::new(value),
                    naming,
                })
            },
            spell: |spec, experiment| K::spell(spec.downcast_ref()?, experiment),
            set_up: |value, setup| {
                K::set_up(value.downcast_ref().expect("it is this key's value"), setup)
            },
        }
    }
}

impl<'a> Draft<'a> {
    fn place<K: FileKey>(&self) -> usize {
        self.place_of(K::ABOUT.name).expect("every key is listed")
    }

    /// The value of a key as it is written.
    pub fn spec<K: FileKey>(&self) -> Option<&'a K::Spec> {
        self.items[self.place::<K>()]?.spec.downcast_ref()
    }

    /// All the values that `block` has for a key.
    pub fn specs_in<K: FileKey>(&self, block: &'a Block) -> impl Iterator<Item = &'a K::Spec> {
        let items = block.lists[self.place::<K>()].iter();
        items.filter_map(|item| item.spec.downcast_ref())
    }

    pub fn default_spec<K: FileKey>(&self) -> Option<&'a K::Spec> {
        self.specs_in::<K>(&self.experiment.defaults).next()
    }

    /// What the key comes to at this point.
    pub fn get<K: FileKey>(&self) -> Result<K::Value, Problem> {
        self.get_named(K::ABOUT.name)
    }

    /// The same by the key's name. `n` and `tasks` can follow from keys that also need them, and
    /// those keys ask this way.
    pub fn get_named<T: Clone + 'static>(&self, name: &str) -> Result<T, Problem> {
        let place = self.place_of(name).expect("every key is listed");
        let value = self.setting(place)?.value.downcast_ref::<T>();
        Ok(value.expect("it is this key's value").clone())
    }

    /// Where the key stands, or `0..0` if the file does not set it.
    pub fn span<K: FileKey>(&self) -> Span {
        self.span_of(K::ABOUT.name)
    }

    /// The name of the stream that `K` feeds, for its own use while it is worked out.
    pub fn stream_with<K: FileKey>(
        &self,
        naming: &Naming,
    ) -> Result<nashlab_sampling::Key, Problem> {
        self.stream(K::ABOUT.feeds, Some((self.place::<K>(), naming)))
    }
}
