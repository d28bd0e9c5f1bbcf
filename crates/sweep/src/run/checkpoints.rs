//! The saved states of long trials.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use nashlab_protocols::{Instance, Trial};
use nashlab_records::internal::Pending;
use nashlab_records::{Error, Trace};

use crate::trials::{Member, SavedTrials, Simulation, TrialName};

/// The checkpoints of a run.
pub(crate) struct Checkpoints {
    pending: Pending,
    every: Duration,
    /// Known from one listing, so that a million short trials do not each look for a file.
    on_disk: Mutex<HashSet<TrialName>>,
}

impl Checkpoints {
    pub fn new(pending: Pending, every: Duration) -> Self {
        Self {
            on_disk: Mutex::new(pending.checkpoints().into_iter().collect()),
            pending,
            every,
        }
    }

    fn on_disk(&self) -> MutexGuard<'_, HashSet<TrialName>> {
        self.on_disk.lock().expect("no holder panics")
    }
}

impl SavedTrials for Checkpoints {
    fn interval(&self) -> Duration {
        self.every
    }

    fn has(&self, name: &TrialName) -> bool {
        self.on_disk().contains(name)
    }

    fn resume<'a>(
        &self,
        name: &TrialName,
        members: &[Member<'a>],
        instance: &'a Instance,
    ) -> Option<Simulation<'a>> {
        self.has(name).then_some(())?;
        let bytes = self.pending.load_checkpoint(&name.0, name.1)?;
        let ((waiting, trace), rest): ((HashSet<String>, Option<Trace>), _) =
            postcard::take_from_bytes(&bytes).ok()?;
        let trial = Trial::resume(instance, members[0].point.goal, rest)?;
        let suits = |Member {
                         point, last_round, ..
                     }: &Member| {
            waiting.contains(&point.row.point)
                && trial.round() < *last_round
                && (trace.is_some() || !point.trace)
        };
        members
            .iter()
            .all(suits)
            .then(|| Simulation::new(members.to_vec(), instance, name.1, trial, trace))
    }

    /// The next save is so late that checkpoints take at most a twentieth of the time.
    fn save(&self, trajectory: &str, simulations: &[Simulation]) -> Result<Instant, Error> {
        let began = Instant::now();
        for simulation in simulations {
            let waiting =
                Vec::from_iter(simulation.members().map(|member| &member.point.row.point));
            let mut bytes = postcard::to_stdvec(&(waiting, &simulation.trace))
                .expect("numbers and vectors encode");
            bytes.extend(simulation.trial.checkpoint());
            self.pending
                .save_checkpoint(trajectory, simulation.number, bytes)?;
            self.on_disk()
                .insert((trajectory.to_owned(), simulation.number));
        }
        Ok(Instant::now() + self.every.max(20 * began.elapsed()))
    }

    fn discard(&self, name: &TrialName) {
        if self.on_disk().remove(name) {
            self.pending.remove_checkpoint(&name.0, name.1);
        }
    }
}
