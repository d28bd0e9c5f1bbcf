//! The candidates that a search has tried, and how bad each one is for the bound.

use super::candidate::Candidate;
use super::measurement::Measurement;

/// A trial that stalls counts as if it exceeded the bound by this factor.
const STALL: f64 = 1000.0;

pub(super) struct Tried {
    pub candidate: Candidate,
    /// The place of the candidate that it was made from.
    pub parent: Option<usize>,
    /// How it was made from that.
    pub change: String,
    pub found: Measurement,
}

pub(super) struct Ranking {
    pub tried: Vec<Tried>,
    /// Whether a larger mean is worse for the bound.
    pub is_upper: bool,
}

impl Tried {
    /// The mean over the bound, as `bounds.csv` has it.
    pub fn ratio(&self) -> Option<f64> {
        let Measurement {
            mean,
            bound,
            stalled,
            ..
        } = self.found;
        let mean = if stalled > 0.0 { f64::INFINITY } else { mean };
        (self.found.passed_over.is_none() && bound > 0.0).then(|| mean / bound)
    }

    /// Whether more trials would tell more.
    pub fn is_uncertain(&self) -> bool {
        !self.found.is_exact
            && self.found.cut_short_at.is_none()
            && self.found.passed_over.is_none()
    }
}

impl Ranking {
    /// By what share of the bound the mean at `place` lies on the wrong side of it, after a shift by
    /// so many standard errors. A bound of 0 is measured by the mean itself.
    pub fn excess(&self, place: usize, errors: f64) -> f64 {
        let found = &self.tried[place].found;
        if found.passed_over.is_some() {
            return f64::NEG_INFINITY;
        } else if found.bound == 0.0 && found.mean == 0.0 {
            // Nothing happens here, so it is no close call.
            return -STALL;
        }
        let scale = if found.bound == 0.0 {
            found.mean.abs()
        } else {
            found.bound.abs()
        };
        let excess = (found.mean - found.bound) / scale + STALL * found.stalled;
        // A few equal trials must not pass for certainty, so a scatter of 20% counts as two more trials.
        let trials = found.trials as f64;
        let variance =
            (found.squares + 2.0 * (0.2 * found.mean).powi(2)) / (trials + 1.0) / (scale * scale)
                + STALL * STALL * found.stalled * (1.0 - found.stalled);
        let error = if found.is_exact {
            0.0
        } else {
            (variance / trials).sqrt()
        };
        (if self.is_upper { excess } else { -excess }) + errors * error
    }

    /// All places, the worst for the bound first, by [`Self::excess`] with this shift.
    pub fn sorted(&self, errors: f64) -> Vec<usize> {
        let mut scored =
            Vec::from_iter((0..self.tried.len()).map(|place| (self.excess(place, errors), place)));
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        scored.into_iter().map(|(_, place)| place).collect()
    }

    /// The candidate that is most surely bad for the bound. `None` if all were passed over.
    pub fn leader(&self) -> Option<usize> {
        self.sorted(-2.0)
            .into_iter()
            .next()
            .filter(|&place| self.tried[place].found.passed_over.is_none())
    }

    /// The earliest candidate that is as well known as the leader, and cannot be told from it. Later
    /// ones often differ from it only by changes that luck has favoured.
    pub fn winner(&self) -> Option<usize> {
        let leader = self.leader()?;
        let is_known = |found: &Measurement| {
            found.is_exact || found.trials >= self.tried[leader].found.trials.max(1024)
        };
        let is_as_bad = |&place: &usize| {
            is_known(&self.tried[place].found)
                && self.excess(place, 0.0) >= self.excess(leader, -2.0)
        };
        (0..leader).find(is_as_bad).or(Some(leader))
    }

    /// The candidates that may be the worst of all, and have fewer than so many trials. The most promising come first.
    pub fn contenders(&self, most_trials: u64) -> Vec<usize> {
        let Some(leader) = self.leader() else {
            return Vec::new();
        };
        let to_beat = self.excess(leader, -1.0);
        let close = self
            .sorted(2.0)
            .into_iter()
            .take_while(|&place| self.excess(place, 2.0) >= to_beat);
        close
            .filter(|&place| {
                self.tried[place].is_uncertain() && self.tried[place].found.trials < most_trials
            })
            .collect()
    }

    /// The changes that lead from a point of the file to the candidate at `place`.
    pub fn changes_to(&self, place: usize) -> Vec<String> {
        let ancestors = std::iter::successors(Some(place), |&place| self.tried[place].parent);
        let mut changes = Vec::from_iter(ancestors.map(|place| self.tried[place].change.clone()));
        changes.reverse();
        changes
    }

    /// The text of `search.csv`.
    pub fn table(&self) -> String {
        let mut table = csv::Writer::from_writer(Vec::new());
        let headings = "candidate,parent,change,n,edges,max_degree,lambda2,tasks,trials,exact,mean,value,ratio,is_worst,note";
        table
            .write_record(headings.split(','))
            .expect("memory takes any row");
        let winner = self.winner();
        let rounded = |value: f64| {
            format!("{value:.5e}")
                .parse()
                .map_or(String::new(), |value: f64| format!("{value:?}"))
        };
        for (place, tried) in self.tried.iter().enumerate() {
            let Tried {
                candidate, found, ..
            } = tried;
            let if_judged = |value: f64| {
                if found.passed_over.is_none() {
                    rounded(value)
                } else {
                    String::new()
                }
            };
            let cut_short = found
                .cut_short_at
                .map(|round| format!("cut short by round {round}"));
            let row = [
                place.to_string(),
                tried
                    .parent
                    .map(|parent| parent.to_string())
                    .unwrap_or_default(),
                tried.change.clone(),
                candidate.nodes().to_string(),
                candidate.graph.edges().to_string(),
                candidate.graph.degree_range().1.to_string(),
                if found.lambda2 > 0.0 {
                    rounded(found.lambda2)
                } else {
                    String::new()
                },
                candidate.tasks.to_string(),
                found.trials.to_string(),
                found.is_exact.to_string(),
                if_judged(found.mean),
                if_judged(found.bound),
                tried.ratio().map(rounded).unwrap_or_default(),
                (winner == Some(place)).to_string(),
                nashlab_records::text::inert(
                    &found.passed_over.clone().or(cut_short).unwrap_or_default(),
                ),
            ];
            table.write_record(row).expect("memory takes any row");
        }
        String::from_utf8(table.into_inner().expect("memory takes any row"))
            .expect("the cells are text")
    }
}
