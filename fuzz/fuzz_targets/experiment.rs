//! Any bytes give an experiment or an error. What follows a `~` is the file `f` that it may name.

#![no_main]

use std::sync::LazyLock;

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (experiment, input) = bytes.split_at(
        bytes
            .iter()
            .position(|&byte| byte == b'~')
            .unwrap_or(bytes.len()),
    );
    // Paths stay inside the temporary folder.
    if experiment
        .windows(4)
        .any(|word| word.eq_ignore_ascii_case(b"file"))
        && experiment.iter().any(|byte| b"/\\".contains(byte))
    {
        return;
    }
    std::fs::write(FOLDER.path().join("e.toml"), experiment).unwrap();
    std::fs::write(FOLDER.path().join("f"), input.get(1..).unwrap_or_default()).unwrap();
    let _ = nashlab_sweep::Experiment::load(&FOLDER.path().join("e.toml"));
});
