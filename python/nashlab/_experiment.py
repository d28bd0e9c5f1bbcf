"""Writes a dict as an experiment file, with the files that it needs beside it."""

import hashlib
import json
import math
import os
import shutil
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy
import pandas
import tomli_w

from ._program import BadInput

COUNTING_KEYS = {"n", "tasks", "trials", "max_rounds", "instance", "sides", "degree", "counts", "round"}


def write_experiment(keys: Mapping[str, object], folder: Path) -> Path:
    file = folder / "experiment.toml"
    file.write_bytes(tomli_w.dumps(as_toml(keys, "experiment", folder)).encode())
    return file


def as_toml(value: Any, key: str, folder: Path) -> Any:  # noqa: ANN401 - any value can stand in a dict
    """`key` is the one under which the value stands. A key whose value is `None` is left out."""
    if key == "file" and isinstance(value, str | os.PathLike):
        return copy_input(Path(value).expanduser(), folder)
    if hasattr(value, "is_directed") and hasattr(value, "edges"):
        name = write_network(value, folder)
        return name if key == "file" else {"file": name}
    if key == "node" and isinstance(value, tuple) or isinstance(value, Fraction):
        return str(value)
    if isinstance(value, pandas.DataFrame):
        if value.shape[1] != 1:
            raise BadInput(f"`{key}` cannot take a DataFrame of {value.shape[1]} columns; pass one, as in frame['x']")
        return as_toml(value.iloc[:, 0], key, folder)
    if isinstance(value, pandas.Series | pandas.Index):
        return as_toml(value.to_numpy(), key, folder)
    # Before the plain types, from which some of NumPy's numbers derive.
    if isinstance(value, numpy.ndarray):
        return [as_toml(item, key, folder) for item in value] if value.ndim else as_toml(value[()], key, folder)
    if isinstance(value, numpy.floating | float):
        return as_meant(value, key)
    if hasattr(value, "tolist"):
        return as_toml(value.tolist(), key, folder)
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        return str(value)
    if isinstance(value, str | int | Decimal):
        return value
    if isinstance(value, Mapping):
        return {str(name): as_toml(item, str(name), folder) for name, item in value.items() if item is not None}
    if isinstance(value, Iterable) and not isinstance(value, set | frozenset | bytes):
        return [as_toml(item, key, folder) for item in value]
    raise BadInput(f"`{key}` cannot take a {type(value).__name__}; use numbers, strings, lists and dicts")


def as_meant(value: "float | numpy.floating[Any]", key: str) -> float | int:
    """The number that a float prints as at its own precision, so that a float32 1.1 is 1.1.

    For a key that counts, a float within rounding error of a whole number is that number.
    """
    number = float(str(value))
    if key in COUNTING_KEYS and math.isfinite(number):
        rounding = 16 * float(numpy.finfo(numpy.asarray(value).dtype).eps) * abs(number)
        if abs(number - round(number)) <= min(rounding, 0.01) and abs(number) < 2**53:
            return round(number)
    return number


def copy_input(path: Path, folder: Path) -> str:
    """The stored experiment then holds no path of this machine. The program explains a missing file."""
    if not path.is_file():
        return str(path.absolute())
    name = path.name
    while name == "experiment.toml" or (folder / name).exists() and (folder / name).read_bytes() != path.read_bytes():
        name = f"other-{name}"
    shutil.copyfile(path, folder / name)
    return name


def write_network(graph: Any, folder: Path) -> str:  # noqa: ANN401 - networkx is not required
    """As node-link JSON, which keeps the names, their order, and nodes without an edge."""
    names = {node: str(node) for node in graph.nodes}
    if len(set(names.values())) < len(names):
        raise BadInput("two nodes of the graph print alike, as 1 and '1' do; give them different names")
    network = {
        "directed": graph.is_directed(),
        "nodes": [{"id": name} for name in names.values()],
        "links": [{"source": names[source], "target": names[target]} for source, target in graph.edges()],
    }
    content = json.dumps(network).encode()
    name = f"network-{hashlib.sha256(content).hexdigest()[:8]}.json"
    (folder / name).write_bytes(content)
    return name
