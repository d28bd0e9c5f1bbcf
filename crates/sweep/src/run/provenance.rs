//! Who made the results, for the manifest. It holds no host or user name.

use std::env::consts::{ARCH, OS};
use std::time::Duration;

use nashlab_records::internal::Provenance;
use nashlab_sampling::InstructionSet;

use super::RunOptions;

pub(super) fn of(
    options: &RunOptions,
    [simulated, reused]: [u64; 2],
    elapsed: Duration,
) -> Provenance {
    let (git_commit, git_dirty) = options.git.clone().unzip();
    let program_version = env!("CARGO_PKG_VERSION").to_owned();
    let mut provenance = Provenance {
        program_version,
        git_commit,
        git_dirty,
        ..Provenance::default()
    };
    let Provenance {
        hardware, timings, ..
    } = &mut provenance;
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    hardware.cpu = model.map_or("unknown", |(_, name)| name.trim()).to_owned();
    hardware.system = format!("{ARCH} {OS}");
    hardware.instructions = InstructionSet::best().name().to_owned();
    hardware.threads = options.thread_count();
    timings.wall_seconds = elapsed.as_millis() as f64 / 1e3;
    timings.trials_simulated = simulated;
    timings.trials_reused = reused;
    provenance
}
