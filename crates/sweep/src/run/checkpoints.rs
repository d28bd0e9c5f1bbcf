//! The saved states of long trials.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use nashlab_protocols::{Instance, Trial};
use nashlab_records::internal::Pending;
use nashlab_records::{Error, Trace};

use super::simulate::{Member, Simulation};

/// A trajectory, and the number of a trial.
pub(crate) type Name = (String, u64);

/// The checkpoints of a run.
pub(crate) struct Checkpoints {
    pending: Pending,
    pub every: Duration,
    /// Known from one listing, so that a million short trials do not each look for a file.
    on_disk: Mutex<HashSet<Name>>,
}

impl Checkpoints {
    pub fn new(pending: Pending, every: Duration) -> Self {
        Self {
            on_disk: Mutex::new(pending.checkpoints().into_iter().collect()),
            pending,
            every,
        }
    }

    fn on_disk(&self) -> MutexGuard<'_, HashSet<Name>> {
        self.on_disk.lock().expect("no holder panics")
    }

    pub fn has(&self, name: &Name) -> bool {
        self.on_disk().contains(name)
    }

    /// `None` if the trial has no checkpoint, or may have passed the end of one of the `members`.
    pub fn resume<'a>(
        &self,
        name: &Name,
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

    /// Returns when the next are due: so late that checkpoints take at most a twentieth of the time.
    pub fn save(&self, trajectory: &str, simulations: &[Simulation]) -> Result<Instant, Error> {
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

    pub fn discard(&self, name: &Name) {
        if self.on_disk().remove(name) {
            self.pending.remove_checkpoint(&name.0, name.1);
        }
    }
}
