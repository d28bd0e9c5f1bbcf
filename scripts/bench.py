#!/usr/bin/env python3
"""Measures nashlab beside NumPy, plain C++ and the per-task kernel, and prints Markdown tables.

Usage: bench.py NASHLAB [speed | streams | extras | scale | arcs | schedules | threads]...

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
LOOP = Path(__file__).with_name("loop_baseline.cpp")
TORUS = 'graph = "torus"\nn = 1024\ntasks = "8*n^3"\n'
MAKESPAN = 'measures = { makespan = "max(load)" }\n'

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
    outputs = (json.loads(subprocess.check_output(command)) for _ in range(1 if family == "complete" else 2))
    return min(float(output["cpu_seconds_per_trial"]) for output in outputs)


def show(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def start_table(*headings: str) -> None:
    print()
    show(*headings)
    show(*["---"] * len(headings))


def in_turns(program: str, experiments: list[str], repeats: int = REPEATS) -> list[Usage]:
    """For experiments that are compared, so that a slow spell of the machine hits them all."""
    tries = [[run(program, experiment, 1) for experiment in experiments] for _ in range(repeats)]
    return [min(usages, key=lambda usage: usage.cpu_seconds) for usages in zip(*tries, strict=True)]


def in_both_streams(program: str, experiment: str, repeats: int = REPEATS) -> list[Usage]:
    return in_turns(program, [f"stream = {stream}\n{experiment}" for stream in (1, 2)], repeats)


def against_the_first(program: str, experiments: list[str]) -> list[str]:
    first, *others = in_turns(program, experiments)
    return [f"{usage.cpu_seconds / first.cpu_seconds:.2f}×" for usage in others]


def speed(program: str) -> None:
    columns = ["NumPy", "Plain C++", "Stream 1", "Stream 2", "NumPy / stream 2", "C++ / stream 2"]
    start_table("To `nash`, ms a trial", *columns)
    for family, n, formula, trials in [
        ("ring", 64, "8n³", 32),
        ("torus", 1024, "8n³", 16),
        ("hypercube", 4096, "8n³", 16),
        ("hypercube", 16384, "64n", 16),
        ("complete", 512, "8n³", 16),
    ]:
        tasks = 64 * n if formula == "64n" else 8 * n**3
        # The loop gains nothing from more trials, and takes seconds for each.
        theirs = [numpy_seconds(family, n, tasks, trials), loop_seconds("selfish", family, n, tasks, trials // 4)]
        ours = in_both_streams(program, f'graph = "{family}"\nn = {n}\ntasks = {tasks}\ntrials = {trials}')
        times = [f"{1e3 * seconds:.1f}" for seconds in (*theirs, ours[0].per_trial, ours[1].per_trial)]
        ratios = [f"{seconds / ours[1].per_trial:.0f}×" for seconds in theirs]
        show(f"{family}, n = {n}, m = {formula}, {trials} trials", *times, *ratios)


def streams(program: str) -> None:
    start_table("Where dense rounds pay less, ms a trial", "Stream 1", "Stream 2", "Ratio")
    for name, experiment in [
        ("a lone trial: torus, n = 1024, m = 8n³", TORUS + "trials = 1"),
        ("a lone trial: ring, n = 256, m = 8n³", 'graph = "ring"\nn = 256\ntasks = "8*n^3"\ntrials = 1'),
        ("star, n = 256, m = 100n", 'graph = "star"\nn = 256\ntasks = "100*n"\ntrials = 256'),
        ("barbell, n = 64, m = 100n", 'graph = "barbell"\nn = 64\ntasks = "100*n"\ntrials = 32'),
        ("ring, n = 256, m = 64n", 'graph = "ring"\nn = 256\ntasks = "64*n"\ntrials = 16'),
    ]:
        # The differences are small here, so noise matters more.
        one, two = (1e3 * usage.per_trial for usage in in_both_streams(program, experiment, 3 * REPEATS))
        show(name, f"{one:.2f}", f"{two:.2f}", f"{two / one:.2f}×")


def extras(program: str) -> None:
    start_table("Torus, n = 1024, m = 8n³, against the plain run", "Stream 1", "Stream 2")
    variants = [
        ("`selfish` as a formula", 'protocol = { name = "own", flow = "gap/(alpha*d_ij*(1/s_i + 1/s_j))" }'),
        ("a flow that is not linear", 'protocol = { name = "own", flow = "min(W_i/8, gap/(alpha*d_ij*2))" }'),
        ("five goals", 'until = ["nash", "potential", "approx-nash", { discrepancy = 99 }, { psi0 = 1e9 }]'),
        ("`max(load)` at the end", MAKESPAN),
        ("`max(load)` as a second goal", MAKESPAN + 'until = ["nash", { makespan = "m/n + 20" }]'),
        ("`max(load)` averaged over every round", MAKESPAN + "average = { from = 0 }"),
    ]
    plains = [f"stream = {stream}\n{TORUS}trials = 16\n" for stream in (1, 2)]
    one, two = (against_the_first(program, [plain] + [plain + keys for _, keys in variants]) for plain in plains)
    for (name, _), in_one, in_two in zip(variants, one, two, strict=True):
        show(name, in_one, in_two)

    start_table("Against the per-task kernel", "µs a round", "Per-task", "Ratio")
    for name, experiment in [
        ("hypercube, n = 16384, m = 64n", 'graph = "hypercube"\nn = 16384\ntasks = "64*n"'),
        (
            "torus 32×32, 10⁶ weights of their own, to `threshold`",
            'graph = "torus"\nn = 1024\ntasks = 1e6\nweights = { uniform = [0.1, 1] }\nuntil = "threshold"',
        ),
    ]:
        ours = run(program, experiment + "\ntrials = 1")
        fast, slow = ours.cpu_seconds / ours.rounds, per_task_round(program, experiment + "\ntrials = 1", 200)
        show(name, f"{fast * 1e6:.0f}", f"{slow * 1e6:.0f}", f"{slow / fast:.0f}×")


def scale(program: str) -> None:
    start_table("One run", "Stream 1: CPU s", "Peak MB", "Stream 2: CPU s", "Peak MB")
    for name, experiment in [
        ("ring, n = 64, m = 10¹⁵, to `nash`", 'graph = "ring"\nn = 64\ntasks = 1e15\ntrials = 1'),
        (
            "complete, n = 2²⁰, m = 64n, to `nash`",
            'graph = "complete"\nn = "2^20"\ntasks = "64*n"\ntrials = 1',
        ),
        ("ring, n = 10⁶, m = 10⁴, to `nash`", 'graph = "ring"\nn = 1e6\ntasks = 1e4\ntrials = 1'),
        (
            "hypercube, n = 2²⁰, m = 64n, to `potential`",
            'graph = "hypercube"\nn = "2^20"\ntasks = "64*n"\nuntil = "potential"\ntrials = 1',
        ),
        ("10⁶ trials of 4 tasks on a path of 2", 'graph = "path"\nn = 2\ntasks = 4\ntrials = 1e6'),
    ]:
        usages = in_both_streams(program, experiment, 1)
        show(name, *(cell for usage in usages for cell in (f"{usage.cpu_seconds:.2f}", f"{usage.megabytes:.0f}")))


def arcs(program: str) -> None:
    start_table("The first 2000 rounds, m = 10¹², ns an active arc", "Stream 1", "Stream 2", "Against the first")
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
            experiment = f"{keys}\ntasks = 1e12\nmax_rounds = 2000\ntrials = 16"
            one, two = (
                nanoseconds_per_arc(program, f"stream = {stream}\n{experiment}", usage)
                for stream, usage in enumerate(in_both_streams(program, experiment), 1)
            )
            costs.append(two)
            show(label, f"{one:.1f}", f"{two:.1f}", f"{two / costs[0]:.2f}×")


def loop_seconds(process: str, family: str, n: int, tasks: int, trials: int = 16) -> float:
    """The CPU seconds of one trial in the plain C++ loop."""
    with tempfile.TemporaryDirectory() as name:
        program = str(Path(name) / "loop")
        subprocess.run([os.environ.get("CXX", "c++"), "-O3", "-march=native", "-o", program, LOOP], check=True)
        command = [program, process, family, str(n), str(tasks), str(trials)]
        return min(float(json.loads(subprocess.check_output(command))["cpu_seconds_per_trial"]) for _ in range(2))


def schedules(program: str) -> None:
    start_table("16 trials, ms a trial", "Plain C++", "nashlab", "C++ / nashlab", "As a formula")
    local_search = ("local-search", 'flow = "W_i/d_i"', 'schedule = "random-task"')
    averaging = (
        "averaging",
        'flow = "gap/(d_ij*(1/s_i + 1/s_j))", threshold = 0, carry = "randomized"',
        'schedule = "random-edge"\nuntil = { discrepancy = 2 }',
    )
    two_choice = ("none", "flow = 0", 'arrivals = { count = 1, at = { best_of = 2 } }\nuntil = { round = "1000*n" }')
    for name, process, family, n, per_node, (protocol, table, keys) in [
        ("`local-search`, complete, n = 10⁴, m = 10n", "local-search", "complete", 10**4, 10, local_search),
        ("`local-search`, torus, n = 1024, m = 100n", "local-search", "torus", 1024, 100, local_search),
        ("`averaging`, `random-edge`, torus, n = 4096, m = 1000n", "random-edge", "torus", 4096, 1000, averaging),
        ("best of 2, n = 10⁴, 1000n rounds", "two-choice", "complete", 10**4, 1000, two_choice),
    ]:
        theirs = loop_seconds(process, family, n, per_node * n)
        tasks = 0 if protocol == "none" else per_node * n
        experiment = f'stream = 2\ngraph = "{family}"\nn = {n}\ntasks = {tasks}\ntrials = 16\n{keys}\nprotocol = '
        ours, own = in_turns(program, [f'{experiment}"{protocol}"', f'{experiment}{{ name = "own", {table} }}'])
        times = [f"{1e3 * seconds:.1f}" for seconds in (theirs, ours.per_trial)]
        show(name, *times, f"{theirs / ours.per_trial:.1f}×", f"{own.cpu_seconds / ours.cpu_seconds:.2f}×")

    kinds = ["{ links = 0.9 }", '"random-matching"', '"circuit"']
    start_table(
        "A round with m = 10¹², against a synchronous one of stream 1", "`links`", "`random-matching`", "`circuit`"
    )
    for family, n, rounds in [("ring", 256, 8000), ("torus", 1024, 2000), ("hypercube", 4096, 200)]:
        experiment = f'graph = "{family}"\nn = {n}\ntasks = 1e12\nstart = "random"\nalpha = 40\ntrials = 16\n'
        experiment += f"until = {{ round = {rounds} }}\n"
        scheduled = [f"{experiment}schedule = {kind}" for kind in kinds]
        show(f"{family}, n = {n}", *against_the_first(program, [experiment, *scheduled]))

    start_table("A torus of 10⁶ nodes with 100n tasks", "CPU s", "Peak MB")
    for name, keys in [
        ("`links`, 10 rounds", "schedule = { links = 0.9 }\nuntil = { round = 10 }"),
        ("`random-matching`, 10 rounds", 'schedule = "random-matching"\nuntil = { round = 10 }'),
        ("`circuit`, 10 rounds", 'schedule = "circuit"\nuntil = { round = 10 }'),
        ("`random-task`, 5·10⁷ rounds", 'schedule = "random-task"\nuntil = { round = 5e7 }'),
        ("10 rounds of 10⁶ arrivals", "arrivals = { rate = 1e6 }\nuntil = { round = 10 }"),
        ("10 rounds of 10¹⁴ arrivals", "arrivals = { rate = 1e14 }\nuntil = { round = 10 }"),
    ]:
        usage = run(program, f'graph = "torus"\nn = 1e6\ntasks = "100*n"\nstart = "random"\ntrials = 1\n{keys}', 1)
        show(name, f"{usage.cpu_seconds:.2f}", f"{usage.megabytes:.0f}")


def threads(program: str) -> None:
    start_table("Wall seconds", "Two threads", "Two processes", "Ratio")
    even = 'stream = 2\ntasks = "8*n^3"\n[[sweep]]\ngraph = "ring"\nn = [16, 32, 64]\ntrials = 200\n'
    for name, experiment in [
        ("600 short trials", even),
        ("the same and one far longer", even + '[[sweep]]\ngraph = "torus"\nn = 2304\ntrials = 1'),
    ]:
        halves = [["--threads", "1", "--shard", f"{share}/2"] for share in (1, 2)]
        one = min(run_together(program, experiment, ["--threads", "2"]).wall_seconds for _ in range(REPEATS))
        two = min(run_together(program, experiment, *halves).wall_seconds for _ in range(REPEATS))
        show(name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}×")


def main() -> None:
    parts: dict[str, Callable[[str], None]] = {
        part.__name__: part for part in (speed, streams, extras, scale, arcs, schedules, threads)
    }
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        raise SystemExit(__doc__)
    for part in sys.argv[2:] or parts:
        parts[part](sys.argv[1])


if __name__ == "__main__":
    main()
