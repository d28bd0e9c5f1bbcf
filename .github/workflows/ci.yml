name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt && rustup default 1.95
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends munge slurmctld slurmd slurm-client iproute2 texlive-latex-base texlive-latex-recommended
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: pip install -r scripts/requirements.txt
      - run: ./scripts/just test
      - run: ./scripts/just test-latex
      - run: ./scripts/just test-python
      - run: ./scripts/just lint
      - run: ./scripts/just lint-python
      # Last, because it runs as root. Slurm needs the host's name on the loopback.
      - run: |
          sudo sed -i "1i 127.0.0.1 $(hostname)" /etc/hosts
          sudo env "PATH=$PATH" "HOME=$HOME" ./scripts/just test-slurm
