"""Exact, reproducible simulations of selfish load balancing on networks.

This package runs the `nashlab` program that comes with it, and reads the tables that it writes.
"""

import os
import tempfile
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path

from ._experiment import write_experiment
from ._program import BadInput, Failed, call
from ._results import Results, load

__all__ = ["BadInput", "Failed", "Results", "load", "run", "search"]
__version__ = version("nashlab")


def run(
    experiment: str | os.PathLike[str] | Mapping[str, object],
    out: str | os.PathLike[str] | None = None,
    *,
    threads: int | None = None,
    fresh: bool = False,
    prune: bool = False,
    quiet: bool = False,
) -> Results:
    """Simulates the trials that the folder `out` lacks, and writes its report.

    `experiment` is the path of an experiment file, or a dict with such a file's keys. `out` is
    `results/NAME` for `NAME.toml` by default, and `results/experiment` for a dict. The other options
    are those of `nashlab run`. Ctrl-C stops the run and keeps what is done.
    """
    options = [flag for flag, wanted in [("--fresh", fresh), ("--prune", prune)] if wanted]
    return _results_of("run", experiment, out, options, threads, quiet)


def search(
    experiment: str | os.PathLike[str] | Mapping[str, object],
    bound: str,
    vary: str | Iterable[str],
    out: str | os.PathLike[str] | None = None,
    effort: float = 1,
    *,
    threads: int | None = None,
    fresh: bool = False,
    quiet: bool = False,
) -> Results:
    """Looks for the instance that is worst for `bound`, and returns its results on fresh trials.

    `vary` names some of "graph", "speeds", "start" and "tasks". `out` is `results/NAME-search` for
    `NAME.toml` by default, and `results/experiment-search` for a dict. The other options are those of
    `nashlab search`. Ctrl-C stops the search and keeps what is done.
    """
    keys = vary if isinstance(vary, str) else ",".join(vary)
    options = [f"--bound={bound}", f"--vary={keys}", f"--effort={effort}", *(["--fresh"] if fresh else [])]
    return _results_of("search", experiment, out, options, threads, quiet)


def _results_of(
    command: str,
    experiment: str | os.PathLike[str] | Mapping[str, object],
    out: str | os.PathLike[str] | None,
    options: list[str],
    threads: int | None,
    quiet: bool,
) -> Results:
    if threads is not None:
        options.append(f"--threads={threads}")
    if isinstance(experiment, Mapping):
        default = "results/experiment" if command == "run" else f"results/experiment-{command}"
        folder = Path(default if out is None else out).expanduser().absolute()
        with tempfile.TemporaryDirectory() as temporary:
            file = write_experiment(experiment, Path(temporary))
            call([command, file.name, f"--out={folder}", *options], quiet, cwd=temporary)
        return Results(folder)
    if out is not None:
        options.append(f"--out={os.fspath(out)}")
    name = os.fspath(experiment)
    printed = call([command, *options, f"./{name}" if name.startswith("-") else name], quiet)
    return Results(Path(printed.rpartition("\nReport: ")[2].removesuffix("\n")).parent.absolute())
