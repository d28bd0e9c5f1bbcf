"""A result folder, as data frames."""

import html
import io
import os
import zipfile
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas

from ._program import BadInput, Failed, call

# Before 3.1, pandas reads floats exactly only on request. From then on it warns of the request.
EXACT_FLOATS: Any = "round_trip" if [int(part) for part in pandas.__version__.split(".")[:2]] < [3, 1] else None


class Results:
    """The tables of one experiment. `docs/results.md` explains their columns.

    They are read at once, so a later run into the same folder does not change them.
    """

    def __init__(self, folder: Path | zipfile.Path) -> None:
        self.folder = folder
        tables = ["runs", "summary", "bounds", "claims", "fits", "traces", "search"]
        names = [f"{table}.csv" for table in tables] + ["report.html"]
        self._files = {name: (folder / name).read_bytes() for name in names if (folder / name).is_file()}

    def _table(self, name: str) -> pandas.DataFrame:
        if name not in self._files:
            raise Failed(f"{self.folder} has no {name}; `nashlab report` on the folder writes it")
        # Only an empty cell is missing: a protocol may well be called "NA".
        return pandas.read_csv(
            io.BytesIO(self._files[name]),
            dtype={"protocol": str, "bound": str, "claim": str, "model": str, "state": str},
            keep_default_na=False,
            na_values=[""],
            float_precision=EXACT_FLOATS,
            low_memory=False,
        )

    @cached_property
    def runs(self) -> pandas.DataFrame:
        """A row for each trial."""
        return self._table("runs.csv")

    @cached_property
    def summary(self) -> pandas.DataFrame:
        """A row for each point."""
        return self._table("summary.csv")

    @cached_property
    def bounds(self) -> pandas.DataFrame:
        """A row for each point and bound on the mean."""
        return self._table("bounds.csv")

    @cached_property
    def claims(self) -> pandas.DataFrame:
        """A row for each point and claim on single trials."""
        return self._table("claims.csv")

    @cached_property
    def fits(self) -> pandas.DataFrame:
        """A row for each series and model."""
        return self._table("fits.csv")

    @cached_property
    def traces(self) -> pandas.DataFrame:
        """A row for each trial and traced round. It is empty unless the experiment has `trace = true`."""
        return self._table("traces.csv") if "traces.csv" in self._files else pandas.DataFrame()

    @cached_property
    def search(self) -> pandas.DataFrame:
        """A row for each candidate that was tried. It is empty unless the results are those of a search."""
        return self._table("search.csv") if "search.csv" in self._files else pandas.DataFrame()

    def __repr__(self) -> str:
        return f"<nashlab.Results in {self.folder}>"

    def _repr_html_(self) -> str | None:
        if "report.html" not in self._files:
            return None
        # In a frame the report keeps its style to itself. Its links would lead out of the notebook's server.
        page = self._files["report.html"].decode().replace("</style>", "nav, .links, #data { display: none }</style>")
        return f'<iframe sandbox srcdoc="{html.escape(page)}" style="width: 100%; height: 45rem; border: 0"></iframe>'


def load(path: str | os.PathLike[str]) -> Results | dict[str, Results]:
    """Opens a result folder or an archive, once its checksums match. Several come as a dict by name."""
    path = Path(path).expanduser().absolute()
    call(["verify", "--checksums", str(path)], quiet=True)
    root = zipfile.Path(path) if path.is_file() else path
    if (root / "manifest.json").is_file():
        return Results(root)
    found = {folder.name: Results(folder) for folder in root.iterdir() if (folder / "manifest.json").is_file()}
    if not found:
        raise BadInput(f"{path} holds no finished results; run the experiment first")
    return found.popitem()[1] if len(found) == 1 else dict(sorted(found.items()))
