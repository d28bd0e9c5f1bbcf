//! The machine, for the manifest. It holds no host or user name.

use std::env::consts::{ARCH, OS};

use nashlab_records::internal::Hardware;
use nashlab_sampling::InstructionSet;

pub(super) fn describe(threads: usize) -> Hardware {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    Hardware {
        cpu: model.map_or("unknown", |(_, name)| name.trim()).to_owned(),
        system: format!("{ARCH} {OS}"),
        instructions: InstructionSet::best().name().to_owned(),
        threads,
    }
}
