#!/usr/bin/env python3
"""Measures nashlab beside the NumPy baseline and the per-task kernel, and prints Markdown tables.

Usage: bench.py NASHLAB [speed | scale | arcs | threads]...

Every figure comes from the real binary. A time is the least CPU time of a few repeats, for the
baseline too, because other load on a machine only ever adds time.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

REPEATS = 3
BASELINE = Path(__file__).with_name("numpy_baseline.py")

Rows = list[dict[str, str]]


@dataclass
class Usage:
    """What one `nashlab run` took, and what it stored."""

    cpu_seconds: float
    wall_seconds: float
    megabytes: float
    runs: Rows
    traces: Rows

    @property
    def per_trial(self) -> float:
        return self.cpu_seconds / len(self.runs)

    @property
    def rounds(self) -> int:
        return sum(int(row["rounds"]) for row in self.runs)


def read_rows(path: Path) -> Rows:
    if not path.exists() or path.stat().st_size > 10**7:
        return []
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def run_together(program: str, experiment: str, *variants: list[str]) -> Usage:
    """Starts one process for each list of options, all at once."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "bench.toml").write_text(experiment)
        command = [program, "run", str(folder / "bench.toml"), "--out", str(folder / "out"), "--no-report", "-q"]
        began = time.perf_counter()
        processes = [os.posix_spawn(program, command + options, os.environ) for options in variants]
        ends = [os.wait4(process, 0) for process in processes]
        wall = time.perf_counter() - began
        if any(status for _, status, _ in ends):
            raise SystemExit(f"nashlab failed on:\n{experiment}")
        cpu = sum(usage.ru_utime + usage.ru_stime for _, _, usage in ends)
        peak = max(usage.ru_maxrss for _, _, usage in ends) * (1 if sys.platform == "darwin" else 1024)
        return Usage(cpu, wall, peak / 1e6, read_rows(folder / "out/runs.csv"), read_rows(folder / "out/traces.csv"))


def run(program: str, experiment: str, repeats: int = REPEATS) -> Usage:
    tries = (run_together(program, experiment, ["--threads", "1"]) for _ in range(repeats))
    return min(tries, key=lambda usage: usage.cpu_seconds)


def nanoseconds_per_arc(program: str, experiment: str, usage: Usage) -> float:
    """The active arcs of all rounds are integrated from a traced run of the same trials."""
    marks: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for row in run(program, "trace = true\n" + experiment, 1).traces:
        marks[row["trial"]].append((int(row["round"]), int(row["active_arcs"])))
    arcs = sum((b[0] - a[0]) * (a[1] + b[1]) / 2 for trial in marks.values() for a, b in pairwise(trial))
    return usage.cpu_seconds * 1e9 / arcs


def per_task_round(program: str, experiment: str, rounds: int) -> float:
    """The seconds of one round of the per-task kernel, without the setting up."""
    times = [run(program, f'kernel = "per-task"\nmax_rounds = {limit}\n{experiment}', 1) for limit in (0, rounds)]
    return (times[1].cpu_seconds - times[0].cpu_seconds) / times[1].rounds


def numpy_seconds(family: str, n: int, tasks: int, trials: int) -> float:
    command = [sys.executable, str(BASELINE), family, str(n), str(tasks), str(trials)]
    outputs = (json.loads(subprocess.check_output(command)) for _ in range(2))
    return min(float(output["cpu_seconds_per_trial"]) for output in outputs)


def show(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def start_table(*headings: str) -> None:
    print()
    show(*headings)
    show(*["---"] * len(headings))


def speed(program: str) -> None:
    start_table("To `nash`", "nashlab, s a trial", "NumPy", "Ratio", "Target", "ns an active arc")
    workloads = [
        ("ring", 64, "8n³", 32, 15),
        ("torus", 1024, "8n³", 4, 15),
        ("hypercube", 4096, "8n³", 4, 15),
        ("hypercube", 16384, "64n", 4, 15),
        ("complete", 512, "8n³", 4, 200),
    ]
    for family, n, formula, trials, target in workloads:
        tasks = 64 * n if formula == "64n" else 8 * n**3
        experiment = f'graph = "{family}"\nn = {n}\ntasks = {tasks}\ntrials = {trials}'
        theirs, ours = numpy_seconds(family, n, tasks, trials), run(program, experiment)
        arc = nanoseconds_per_arc(program, experiment, ours)
        name = f"{family}, n = {n}, m = {formula}, {trials} trials"
        show(
            name,
            f"{ours.per_trial:.3g}",
            f"{theirs:.3g}",
            f"{theirs / ours.per_trial:.1f}×",
            f"{target}×",
            f"{arc:.2g}",
        )

    start_table("Against the per-task kernel", "µs a round", "Per-task", "Ratio")
    for name, experiment in [
        ("hypercube, n = 16384, m = 64n", 'graph = "hypercube"\nn = 16384\ntasks = "64*n"'),
        (
            "torus 32×32, 10⁶ weights of their own, to `threshold` (target 30×)",
            'graph = "torus"\nn = 1024\ntasks = 1e6\nweights = { uniform = [0.1, 1] }\nuntil = "threshold"',
        ),
    ]:
        ours = run(program, experiment + "\ntrials = 1")
        fast, slow = ours.cpu_seconds / ours.rounds, per_task_round(program, experiment + "\ntrials = 1", 200)
        show(name, f"{fast * 1e6:.0f}", f"{slow * 1e6:.0f}", f"{slow / fast:.0f}×")


def scale(program: str) -> None:
    start_table("One run", "CPU s", "Peak MB", "Target")
    for name, target, experiment in [
        ("ring, n = 64, m = 10¹⁵, to `nash`", "1 s", 'graph = "ring"\nn = 64\ntasks = 1e15\ntrials = 1'),
        (
            "complete, n = 2²⁰, m = 64n, to `nash`",
            "30 s, 300 MB",
            'graph = "complete"\nn = "2^20"\ntasks = "64*n"\ntrials = 1',
        ),
        ("ring, n = 10⁶, m = 10⁴, to `nash`", "2 s", 'graph = "ring"\nn = 1e6\ntasks = 1e4\ntrials = 1'),
        (
            "hypercube, n = 2²⁰, m = 64n, to `potential`",
            "1000 MB",
            'graph = "hypercube"\nn = "2^20"\ntasks = "64*n"\nuntil = "potential"\ntrials = 1',
        ),
        ("10⁶ trials of 4 tasks on a path of 2", "seconds", 'graph = "path"\nn = 2\ntasks = 4\ntrials = 1e6'),
    ]:
        usage = run(program, experiment, 1)
        show(name, f"{usage.cpu_seconds:.2f}", f"{usage.megabytes:.0f}", target)


def arcs(program: str) -> None:
    start_table("The first 2000 rounds, m = 10¹², target 2×", "ns an active arc", "Against the first")
    with tempfile.TemporaryDirectory() as name:
        # The torus again, with node 0 joined to 1000 of the others.
        hub = Path(name) / "hub.csv"
        grid = [(i, j) for i in range(1024) for j in (i - i % 32 + (i + 1) % 32, (i + 32) % 1024)]
        hub.write_text("".join(f"{i} {j}\n" for i, j in grid + [(0, j) for j in range(1, 1001)]))
        costs: list[float] = []
        for label, keys in [
            ("torus 32×32", 'graph = "torus"\nn = 1024'),
            ("with speeds 1, 1.5, 4", 'graph = "torus"\nn = 1024\nspeeds = { cycle = [1, 1.5, 4] }'),
            ("with a hub of degree 1000", f"graph = {{ file = {json.dumps(str(hub))} }}"),
            ("star, n = 1001", 'graph = "star"\nn = 1001'),
        ]:
            experiment = f"{keys}\ntasks = 1e12\nmax_rounds = 2000\ntrials = 8"
            costs.append(nanoseconds_per_arc(program, experiment, run(program, experiment)))
            show(label, f"{costs[-1]:.1f}", f"{costs[-1] / costs[0]:.2f}×")


def threads(program: str) -> None:
    start_table("Wall seconds, target 1.10×", "Two threads", "Two processes", "Ratio")
    even = 'tasks = "8*n^3"\n[[sweep]]\ngraph = "ring"\nn = [16, 32, 64]\ntrials = 200\n'
    for name, experiment in [
        ("600 short trials", even),
        ("the same and one far longer", even + '[[sweep]]\ngraph = "torus"\nn = 2304\ntrials = 1'),
    ]:
        halves = [["--threads", "1", "--shard", f"{share}/2"] for share in (1, 2)]
        one = min(run_together(program, experiment, ["--threads", "2"]).wall_seconds for _ in range(REPEATS))
        two = min(run_together(program, experiment, *halves).wall_seconds for _ in range(REPEATS))
        show(name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}×")


def main() -> None:
    parts: dict[str, Callable[[str], None]] = {"speed": speed, "scale": scale, "arcs": arcs, "threads": threads}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        raise SystemExit(__doc__)
    for part in sys.argv[2:] or parts:
        parts[part](sys.argv[1])


if __name__ == "__main__":
    main()
