//! The levels of an experiment file: the defaults, the top level and the `[[sweep]]` blocks.

use std::sync::Arc;

use nashlab_protocols::{Method, Rule, rules};
use nashlab_records::internal::About;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};
use toml::de::DeTable;

use super::graph::GraphSpec;
use super::keys::{DEFAULTS, MAX_POINTS, MAX_TRIALS, SWEPT, TOP};
use super::node::{Fields, Node, Written};
use super::numbers::{Kind, counts, formulas};
use super::speeds::{Roundable, SpeedsSpec};
use super::start::StartSpec;
use super::weights::WeightsSpec;
use crate::input::files::Files;
use crate::input::formula::Formula;
use crate::input::number::{are_doubles, float, grid_note, on_grid, show, whole};
use crate::input::problem::{Blame, Problem, Span, refuse};

/// A stop condition, before it is known for which graph.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Until {
    Nash,
    Threshold,
    ApproxNash,
    Potential,
}

pub(super) const GOALS: [(&str, Until); 4] = [
    ("nash", Until::Nash),
    ("threshold", Until::Threshold),
    ("approx-nash", Until::ApproxNash),
    ("potential", Until::Potential),
];
pub(super) const KERNELS: [(&str, Method); 2] =
    [("auto", Method::Auto), ("per-task", Method::PerTask)];

/// The values of a key. Blocks share those that they inherit.
pub(crate) type List<T> = Arc<[Written<T>]>;

/// A level with all that it inherits. Only `graph`, `n` and `tasks` can be empty.
#[derive(Clone, Default)]
pub(crate) struct Layer {
    /// Where to point if no key is to blame.
    pub span: Span,
    /// The keys that this level sets itself.
    pub own: Vec<&'static str>,
    /// Those that the file sets, here or above. The spans of the others are not in its text.
    pub given: Vec<&'static str>,
    pub trials: u64,
    pub trace: bool,
    pub graph: List<GraphSpec>,
    pub n: List<u64>,
    pub tasks: List<Formula>,
    pub speeds: List<Roundable<SpeedsSpec>>,
    pub weights: List<Roundable<WeightsSpec>>,
    pub start: List<StartSpec>,
    pub protocol: List<&'static dyn Rule>,
    pub alpha: List<Formula>,
    pub until: List<(&'static str, Until)>,
    pub epsilon: List<BigRational>,
    pub max_rounds: List<Formula>,
    pub instance: List<u64>,
    pub kernel: List<(&'static str, Method)>,
}

/// An experiment file, checked but not yet crossed.
pub(crate) struct Spec {
    pub about: About,
    pub seed: i128,
    pub blocks: Vec<Layer>,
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
        let known = [&SWEPT[..], &TOP].concat();
        let defaults = DeTable::parse(DEFAULTS).expect("the defaults are TOML");
        let defaults =
            Layer::default().overridden(&Fields::new(defaults.get_ref(), &known)?, 0..0, files)?;
        let table = DeTable::parse(text).or_else(|error| syntax_error(text, &error))?;
        let fields = Fields::new(table.get_ref(), &known)?;
        let top = Layer {
            given: Vec::new(),
            ..defaults
        }
        .overridden(&fields, 0..0, files)?;
        let mut points = 0;
        let block = |node: Node| {
            let fields = node.fields(&known, "blocks that start with [[sweep]]")?;
            match TOP.iter().find_map(|key| fields.get(key)) {
                Some(stray) => stray.refuse(
                    format!("a [[sweep]] block cannot set `{}`", stray.key),
                    "move it above the first [[sweep]]",
                ),
                None => top
                    .overridden(&fields, node.span(), files)?
                    .counted(&mut points),
            }
        };
        let blocks = match fields.get("sweep") {
            Some(sweep) => sweep.each(block)?,
            None => vec![top.counted(&mut 0)?],
        };
        let text = |key| {
            fields
                .get(key)
                .map(|node| node.text().map(|text| text.trim().to_owned()))
                .transpose()
        };
        let authors = fields
            .get("authors")
            .map(|node| node.each(|author| author.text().map(str::to_owned)));
        let about = About {
            title: text("title")?.unwrap_or_default(),
            description: text("description")?.unwrap_or_default(),
            authors: authors.transpose()?.unwrap_or_default(),
            license: text("license")?,
        };
        Ok(Self {
            about,
            seed: fields.get("seed").map_or(Ok(0), seed)?,
            blocks,
        })
    }
}

fn seed(node: Node) -> Result<i128, Problem> {
    let number = node.number()?;
    let seed = number
        .to_i128()
        .filter(|seed| number.is_integer() && (i64::MIN.into()..=u64::MAX.into()).contains(seed));
    seed.map_or_else(
        || {
            node.refuse(
                format!("`seed` cannot be {}", show(&number)),
                "use a whole number of at most 64 bits",
            )
        },
        Ok,
    )
}

fn syntax_error<T>(text: &str, error: &toml::de::Error) -> Result<T, Problem> {
    let span = error.span().unwrap_or(0..0);
    let start = text[..text.floor_char_boundary(span.start)]
        .rfind('\n')
        .map_or(0, |at| at + 1);
    let line = text[start..].lines().next().unwrap_or_default();
    let decimal_comma = line
        .as_bytes()
        .windows(3)
        .any(|three| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']));
    let remedy = match error.message() {
        message if message.contains("recursion") => {
            "the limit is 80 levels of brackets; an experiment needs 3"
        }
        message if message.contains("duplicate") => {
            "give each key once, with a list for several values"
        }
        _ if line.contains(['“', '”', '„', '‘', '’']) => "use straight quotes: \"ring\"",
        _ if line.contains('\u{a0}') => "replace the no-break spaces with plain ones",
        _ if line.contains('\\') => {
            "in double quotes a backslash starts an escape; write paths with forward slashes"
        }
        _ if decimal_comma && !line.contains('[') => {
            "write a decimal point and no thousands separator; a list goes in [brackets]"
        }
        _ if line.contains(';') => "separate values with commas, and write decimal points",
        _ if !line.contains(['=', '[']) => {
            "write key = value, and start a comment or a heading with #"
        }
        _ => "put texts and formulas in quotes, and pair the brackets",
    };
    refuse(
        &span,
        format!("this is not TOML: {}", error.message()),
        remedy,
    )
}

fn list<T>(
    node: Node,
    mut check: impl FnMut(Node) -> Result<T, Problem>,
) -> Result<List<T>, Problem> {
    Ok(node.each(|item| Ok(item.written(check(item)?)))?.into())
}

impl Layer {
    /// In the order in which `Layer::choice` reads them.
    pub fn list_lengths(&self) -> [usize; 13] {
        let Self {
            graph,
            n,
            instance,
            speeds,
            tasks,
            weights,
            start,
            protocol,
            alpha,
            until,
            epsilon,
            max_rounds,
            kernel,
            ..
        } = self;
        [
            graph.len(),
            n.len(),
            instance.len(),
            speeds.len(),
            tasks.len(),
            weights.len(),
            start.len(),
            protocol.len(),
            alpha.len(),
            until.len(),
            epsilon.len(),
            max_rounds.len(),
            kernel.len(),
        ]
    }

    /// The number of ways to choose.
    pub fn choices(&self) -> usize {
        self.list_lengths()
            .into_iter()
            .fold(1, |product, length| product.saturating_mul(length.max(1)))
    }

    /// Adds its points to `total`. This happens block by block, before a long file can take memory.
    fn counted(self, total: &mut usize) -> Result<Self, Problem> {
        let Some(graph) = self.graph.first() else {
            return refuse(
                &self.span,
                "`graph` is missing",
                "add one, such as graph = \"ring\"; `nashlab new` writes a whole file",
            );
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

    fn overridden(&self, fields: &Fields, span: Span, files: &mut Files) -> Result<Self, Problem> {
        let mut layer = Self {
            span,
            own: Vec::new(),
            ..self.clone()
        };
        for node in SWEPT.iter().filter_map(|key| fields.get(key)) {
            layer.own.push(node.key);
            layer.given.push(node.key);
            match node.key {
                "trials" => layer.trials = trials(node)?,
                "trace" => layer.trace = node.boolean()?,
                "graph" => layer.graph = list(node, |item| GraphSpec::parse(item, files))?,
                "n" => layer.n = counts(node)?.into(),
                "tasks" => layer.tasks = formulas(node, Kind::Whole)?.into(),
                "speeds" => layer.speeds = list(node, |item| SpeedsSpec::parse(item, files))?,
                "weights" => layer.weights = list(node, |item| WeightsSpec::parse(item, files))?,
                "start" => layer.start = list(node, StartSpec::parse)?,
                "protocol" => {
                    layer.protocol = list(node, |item| {
                        item.choice(rules::ALL.iter().map(|&rule| (rule.name(), rule)))
                    })?
                }
                "alpha" => layer.alpha = formulas(node, Kind::Real)?.into(),
                "until" => {
                    layer.until = list(node, |item| item.choice(GOALS.map(|goal| (goal.0, goal))))?
                }
                "epsilon" => {
                    layer.epsilon = formulas(node, Kind::Real)?
                        .into_iter()
                        .map(|value| epsilon(value, files))
                        .collect::<Result<_, _>>()?
                }
                "max_rounds" => layer.max_rounds = formulas(node, Kind::Whole)?.into(),
                "instance" => layer.instance = counts(node)?.into(),
                _ => {
                    layer.kernel = list(node, |item| {
                        item.choice(KERNELS.map(|kernel| (kernel.0, kernel)))
                    })?
                }
            }
        }
        Ok(layer)
    }
}

fn trials(node: Node) -> Result<u64, Problem> {
    match node.count()? {
        0 => node.refuse("a point needs a trial", "use at least 1"),
        trials @ ..=MAX_TRIALS => Ok(trials),
        trials => node.refuse(
            format!("{trials} trials are past the limit of {MAX_TRIALS}"),
            "use fewer",
        ),
    }
}

fn epsilon(
    Written { value, span }: Written<Formula>,
    files: &mut Files,
) -> Result<Written<BigRational>, Problem> {
    match value.value(&[]).blame(&span)? {
        value if !value.is_positive() || value >= BigRational::one() => refuse(
            &span,
            format!("ε = {} is not between 0 and 1", show(&value)),
            "use a value such as 0.1",
        ),
        value
            if value.denom().to_u64().is_none()
                && are_doubles([&value])
                && on_grid(&value) < &value * whole(2) =>
        {
            files.add_note(grid_note(&format!("epsilon {}", float(&value))));
            Ok(Written {
                value: on_grid(&value),
                span,
            })
        }
        value if value.denom().to_u64().is_none() => {
            refuse(&span, "ε is past the limit of 19 digits", "round it")
        }
        value => Ok(Written { value, span }),
    }
}
