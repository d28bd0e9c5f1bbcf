//! From a draft to a point: its id, its streams and its row.

use std::collections::BTreeSet;
use std::sync::Arc;

use nashlab_protocols::{Goal, Instance, Relaxation, StreamVersion};
use nashlab_records::PointRow;

use super::measured::Measuring;
use super::point::Point;
use crate::draft::{Draft, Feeds};
use crate::input::problem::Problem;
use crate::keys::{Graph, KEYS, Speeds, Start, Until, Weights};

/// Rows are sorted by this.
pub(super) type Order = Vec<(u64, String)>;

impl<'a> Draft<'a> {
    /// The point, but for what only its graph can tell: see [`Self::complete`].
    pub(super) fn point(&self) -> Result<Point, Problem> {
        let mut row = PointRow::default();
        let mut values = Vec::new();
        for (place, key) in KEYS.iter().enumerate() {
            let setting = self.setting(place)?;
            let others = setting
                .naming
                .cells
                .iter()
                .map(|(column, cell)| (*column, cell));
            for (column, cell) in others.chain([(key.about.name, &setting.naming.cell)]) {
                assert!(
                    row.set(column, cell),
                    "a key fills its columns with their types"
                );
            }
            values.push(setting.value.clone());
        }
        let tasks_key = self.stream(Feeds::Tasks, None)?;
        let moves = self.meanings(Feeds::Moves, None)?.join(&b' ');
        let mut goal = self.meanings(Feeds::IdOnly, None)?;
        for (name, naming) in self.parameter_namings() {
            assert!(
                row.set(name, &naming.cell),
                "a parameter has a column of its own"
            );
            goal.extend(naming.meaning);
        }
        if self.experiment.stream != StreamVersion::One {
            goal.push(format!("stream {}", self.experiment.stream.number()).into());
        }
        let id = goal
            .iter()
            .fold(tasks_key.with(&moves), |id, meaning| id.with(meaning));
        // The letter keeps readers from taking the hash for a number.
        row.point = format!("p{}", hex::encode(&id.bytes()[..8]));
        row.seed = self.experiment.seed;
        Ok(Point {
            row,
            trials: self.block.trials.most,
            trial_counts: vec![self.block.trials.clone()],
            choice: (0, 0),
            trace: self.block.trace,
            goal: self.get::<Until>()?,
            definitions: Vec::new(),
            quantities: Arc::default(),
            measuring: Measuring::of(self)?,
            failure: None,
            tau: None,
            traits: Default::default(),
            has_papers_rounds: true,
            is_open: false,
            round_cost: Default::default(),
            machines: self.get::<Speeds>()?,
            weights: self.get::<Weights>()?,
            placement: self.get::<Start>()?,
            stream: self.experiment.stream,
            values,
            tasks_key,
            moves,
        })
    }

    /// Stream by stream, so that points with the same graph and speeds stand together.
    pub(super) fn order(&self) -> Result<Order, Problem> {
        let mut places: Vec<usize> = (0..KEYS.len())
            .filter(|&place| KEYS[place].about.feeds != Feeds::None)
            .collect();
        places.sort_by_key(|&place| KEYS[place].about.feeds);
        let naming = |place| {
            self.setting(place)
                .map(|setting| (setting.naming.order, setting.naming.cell.clone()))
        };
        let parameters = self
            .parameter_namings()
            .map(|(_, naming)| Ok((naming.order, naming.cell)));
        places.into_iter().map(naming).chain(parameters).collect()
    }

    /// Adds the parameters, and the keys that need a column for this point's sake.
    pub(super) fn add_columns(&self, columns: &mut BTreeSet<&'a str>) -> Result<(), Problem> {
        for (place, key) in KEYS.iter().enumerate() {
            if !self.is_unset(place, &self.setting(place)?.naming)? {
                columns.insert(key.about.name);
            }
        }
        columns.extend(self.experiment.parameters.iter().map(String::as_str));
        Ok(())
    }

    /// Builds the point's instance once, to check it and to fill in the facts of its graph.
    pub(super) fn complete(&self, point: &mut Point) -> Result<Instance, Problem> {
        let topology = self.get::<Graph>()?;
        let graph = topology.graph();
        let lambda2 = topology.lambda2();
        point.failure = lambda2.as_ref().err().map(ToString::to_string);
        // Any positive value lets the other checks go on. A point that has failed is never stored.
        point.row.lambda2 = lambda2.unwrap_or(1.0);
        point.row.max_degree = graph.degree_range().1 as u64;
        point.row.edges = graph.edges();
        if let Goal::Potential(lambda2) = &mut point.goal {
            *lambda2 = point.row.lambda2;
        }
        let instance = self.blame(point.try_instance())?;
        point.traits = instance.traits();
        point.round_cost = instance.round_cost();
        point.has_papers_rounds = instance.setup().has_papers_rounds();
        point.is_open = instance.setup().is_open();
        let relaxation = point.machines.relaxation(Relaxation::SMALL_BUDGET);
        point.tau = relaxation.map(|relaxation| relaxation.time(point.row.alpha));
        Ok(instance)
    }
}
