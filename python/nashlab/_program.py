"""Runs the program, and turns what it says into progress and exceptions."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
from importlib.metadata import files
from pathlib import Path


class BadInput(ValueError):
    """The experiment or one of its files is at fault. The message names the place and the remedy."""


class Failed(RuntimeError):
    """The run could not be finished. Its finished trials are kept."""


def program() -> Path:
    """The one from this package's wheel, whatever else is on the PATH."""
    for file in files("nashlab") or []:
        path = Path(str(file.locate()))
        # `pip install --target` moves the programs without correcting its list of files.
        for candidate in (path, Path(__file__).parent.parent / "bin" / path.name):
            if path.name in ("nashlab", "nashlab.exe") and candidate.is_file():
                return candidate
    raise Failed("the nashlab program is missing from this package; install the package again")


def call(arguments: list[str], quiet: bool, cwd: str | None = None) -> str:
    """Returns what the program prints. Its notes and its progress go to `sys.stderr` unless `quiet`."""
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="surrogateescape") as printed:
        # In a session of its own it gets Ctrl-C only from us. A second signal would end it at once.
        process = subprocess.Popen(
            [program(), *arguments],
            cwd=cwd,
            env={**os.environ, "NASHLAB_PROGRESS": "1"},
            stdin=subprocess.DEVNULL,
            stdout=printed,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        )
        try:
            error = follow(process, quiet)
        except BaseException:
            process.send_signal(signal.SIGINT)
            with contextlib.suppress(Exception):
                show(follow(process, quiet) + "\n", quiet)
            raise
        finally:
            process.kill()
            process.communicate()
        if process.returncode == 2:
            raise BadInput(error)
        if process.returncode != 0:
            raise Failed(error or f"nashlab ended with status {process.returncode}")
        printed.seek(0)
        return printed.read()


def follow(process: "subprocess.Popen[str]", quiet: bool) -> str:
    """Shows what the process says until it ends, and returns its error message."""
    error, width = "", 0
    for line in process.stderr or []:
        if error or line.startswith("error: "):
            error += line
            continue
        # Each line takes the place of the last line of progress.
        erase = "\r" + " " * width + "\r" if width else ""
        width = len(line) if line.startswith("progress: ") else 0
        show(erase + (line.rstrip("\n") if width else line), quiet)
    show("\r" + " " * width + "\r" if width else "", quiet)
    process.wait()
    return error.removeprefix("error: ").rstrip("\n")


def show(text: str, quiet: bool) -> None:
    if not quiet:
        print(text, end="", file=sys.stderr, flush=True)
