# The project's tasks. `./scripts/just RECIPE` works even if just is not installed.

target := env("CARGO_TARGET_DIR", "target")
nashlab := quote(target / "release/nashlab")
search := nashlab + " search --fresh --no-report --effort 0.2"
source := quote(target / "nashlab-source.tar.gz")

[private]
default:
    @{{ quote(just_executable()) }} --list --unsorted

# Simulate every experiment afresh, say whether each runs.csv equals the committed one, and redraw everything
reproduce: build && searches figures
    {{ nashlab }} run --fresh --no-report experiments/*.toml
    {{ nashlab }} audit --all experiments/lemmas.toml > {{ quote(target / "audit.csv") }}
    cp {{ quote(target / "audit.csv") }} results/audit.csv
    {{ nashlab }} exact --worst-start experiments/small.toml > {{ quote(target / "exact.csv") }}
    cp {{ quote(target / "exact.csv") }} results/exact.csv
    {{ nashlab }} exact --beyond block experiments/tails-exactly.toml > {{ quote(target / "exact-tails.csv") }}
    cp {{ quote(target / "exact-tails.csv") }} results/exact-tails.csv

# Try to break each general sentence of the findings, and the paper's three theorems
searches: build
    {{ search }} experiments/searches/first-phase.toml --bound diffusion-above --vary graph,speeds,tasks --out results/search-diffusion-above
    {{ search }} experiments/searches/first-phase.toml --bound diffusion-below --vary graph,speeds,tasks --out results/search-diffusion-below
    {{ search }} experiments/searches/first-phase.toml --bound tau-above --vary graph,speeds,start,tasks --out results/search-tau-above
    {{ search }} experiments/searches/last-moves.toml --bound nash-above --vary graph,tasks --out results/search-nash-above
    {{ search }} experiments/searches/last-moves.toml --bound nash-below --vary graph,tasks --out results/search-nash-below
    {{ search }} experiments/searches/theorem-1-1.toml --bound approx-printed --vary graph,speeds,start,tasks --out results/search-theorem-1-1
    {{ search }} experiments/searches/theorem-1-2.toml --bound nash-printed --vary graph,speeds,start,tasks --out results/search-theorem-1-2
    {{ search }} experiments/searches/theorem-1-2.toml --bound supermartingale --vary graph,speeds,start,tasks --out results/search-supermartingale
    {{ search }} experiments/searches/theorem-1-3.toml --bound approx-printed --vary start,tasks --out results/search-theorem-1-3

# Redraw the figures, tables and reports from the stored trials, and update the numbers in the docs
figures: build
    {{ nashlab }} report results
    {{ quote(target / "release/splice") }} results README.md docs/findings.md

# Check the checksums of results/ and replay a sample of its trials; `just verify --all` replays all
verify *options: build
    {{ nashlab }} verify results {{ options }}

# Bundle results/ and the source into one zip, to deposit with a paper
archive file="nashlab-results.zip": build
    changed=$(git stash create) && git archive --prefix=nashlab-source/ --output={{ source }} "${changed:-HEAD}" -- . ':!results'
    {{ nashlab }} archive results --source {{ source }} --out {{ quote(file) }}

# Build the program, as target/release/nashlab
build:
    cargo build --release --locked --workspace

# Package the crates into target/package. Cargo leaves the workspace's profile out, so the program's manifest gets a copy
package:
    #!/bin/sh
    set -eu
    copy=$(mktemp -d) && trap 'rm -rf "$copy"' EXIT
    git archive HEAD -- . ':!results' | tar -x -C "$copy"
    sed -n '/^\[profile.release\]/,$p' Cargo.toml >> "$copy/crates/cli/Cargo.toml"
    cargo package --manifest-path "$copy/Cargo.toml" --target-dir {{ quote(target) }} --locked --no-verify --workspace --exclude nashlab-splice

# Run the tests
test:
    cargo test --locked --workspace --no-fail-fast

# Run the long goodness-of-fit tests of the samplers; takes about 15 minutes
test-long:
    cargo test --release --locked -p nashlab-sampling -- --ignored

# Run the tests against a throwaway Slurm; needs root and the packages that scripts/slurm-local.sh names
test-slurm:
    cargo test --locked --workspace --test cli --no-run
    SLURM_LOCAL_EXTRA=MaxArraySize=6 scripts/slurm-local.sh with cargo test --locked --offline --workspace --test cli slurm:: -- --ignored --test-threads 1

# Compile the LaTeX tables; needs pdflatex with booktabs
test-latex:
    cargo test --locked --workspace --test cli tables:: -- --ignored

# Replay every pinned fixture on an emulated arm64; needs Rust's aarch64-unknown-linux-gnu target, qemu-user and gcc-aarch64-linux-gnu
test-arm:
    #!/bin/sh
    set -eux
    export CARGO_BUILD_TARGET=aarch64-unknown-linux-gnu QEMU_LD_PREFIX="${QEMU_LD_PREFIX:-/usr/aarch64-linux-gnu}"
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64 NASHLAB_TEST_EMULATOR=qemu-aarch64
    cargo test --locked --workspace --test kernels --test schedules --test cli -- pinned on_every_instruction_set beside_any_others archive_of_format

# Build the wheel, and test it in a fresh environment; needs `pip install -r scripts/requirements.txt`
test-python profile="dev":
    rm -rf {{ quote(target / "wheel") }}
    maturin build --profile {{ profile }} --out {{ quote(target / "wheel") }}
    python3 -m venv {{ quote(target / "wheel/environment") }}
    {{ quote(target / "wheel/environment/bin/pip") }} install --quiet pytest networkx {{ quote(target / "wheel") }}/*.whl
    {{ quote(target / "wheel/environment/bin/pytest") }} --quiet -W error -p no:cacheprovider python/tests

# Check a folder of published network files against its expected.csv
test-networks folder:
    NASHLAB_NETWORKS={{ quote(absolute_path(folder)) }} cargo test --locked --workspace --test cli published_networks -- --ignored

# Check the formatting, clippy's lints and the API documentation
lint:
    cargo fmt --all --check
    cargo clippy --locked --workspace --all-targets -- --deny warnings
    RUSTDOCFLAGS="--deny warnings" cargo doc --locked --workspace --no-deps

# Check the Python code; needs `pip install -r scripts/requirements.txt`
lint-python:
    ruff check scripts python
    ruff format --check scripts/bench.py python
    mypy --strict scripts python/nashlab

# Hold the crates' public items against release 2; needs cargo-semver-checks
semver:
    cargo semver-checks --workspace --baseline-rev f1b89d2 --exclude nashlab-statistics

# Measure speed and memory beside NumPy and plain C++; needs both. Parts: speed streams extras scale arcs schedules threads
bench *parts: build
    python3 scripts/bench.py {{ nashlab }} {{ parts }}

# Fuzz one parser, `network` or `experiment`; needs cargo-fuzz
fuzz parser seconds="300":
    mkdir -p fuzz/corpus/{{ parser }}
    cargo fuzz run --sanitizer none {{ parser }} fuzz/corpus/{{ parser }} fuzz/seeds/{{ parser }} crates/cli/tests/fixtures/saved-networks -- -max_total_time={{ seconds }} -max_len=2048 -timeout=20
