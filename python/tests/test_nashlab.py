"""The installed wheel, used as in a notebook."""

import csv
import io
import re
import runpy
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import nashlab
import networkx
import numpy
import pandas
import pytest
from nashlab._program import program

SMALL = {"graph": "ring", "n": [4, 8], "tasks": "16*n", "trials": 6}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*arguments):
    return subprocess.run([program(), *arguments], capture_output=True, text=True, check=False)


def test_a_networkx_graph_leaves_a_folder_that_the_command_line_reruns():
    results = nashlab.run({"graph": networkx.petersen_graph(), "tasks": [100, 10_000], "trials": 50}, out="out")
    assert results.summary[["n", "edges", "lambda2", "tasks"]].values.tolist() == [[10, 15, 2, 100], [10, 15, 2, 1e4]]
    assert results.summary["mean"].tolist() == pytest.approx(results.runs.groupby("tasks")["rounds"].mean().tolist())
    assert "nash-printed" in set(results.bounds["bound"]) and "power" in set(results.fits["model"])
    assert results.traces.empty
    stored = [float(row["psi0"]) for row in csv.DictReader(io.StringIO(Path("out/runs.csv").read_text()))]
    assert results.runs["psi0"].tolist() == stored
    assert "runs.csv equals the stored one" in command("run", "out/experiment.toml", "--fresh").stdout


@pytest.mark.parametrize("names", [[(0, 1), (0, 0), (1, 1)], ['a "b", c', "Zürich", "#x y"], [7, 3, 5]])
def test_node_names_survive(names):
    start = {"node": names[2] if isinstance(names[2], tuple) else str(names[2])}
    keys = {"graph": networkx.path_graph(names), "tasks": 9, "start": start, "until": {"round": 0}, "trials": 1}
    point = nashlab.run(keys, out="out").runs["point"][0]
    loads = pandas.read_csv(io.StringIO(command("replay", "out", "--point", point, "--trial", "0").stdout), dtype=str)
    by_name = dict(zip(loads["name"], loads["load"].astype(float), strict=True))
    assert by_name == {str(names[0]): 0, str(names[1]): 0, str(names[2]): 9}


def test_a_dict_means_what_the_file_means():
    Path("data").mkdir()
    Path("data/net.txt").write_text("a b\nb c\n")
    Path("e.toml").write_text(
        "graph = { file = 'data/net.txt' }\ntasks = [20, 30]\nspeeds = { cycle = [1, 1.1] }\nalpha = '9/2'\n"
        "trials = 3\ntrace = true\nseed = 9223372036854775807"
    )
    keys = {
        "graph": {"file": Path("data/net.txt")},
        "tasks": range(20, 31, 10),
        "speeds": {"cycle": numpy.array([1, 1.1])},
        "alpha": Fraction(9, 2),
        "trials": numpy.int64(3),
        "trace": True,
        "seed": 2**63 - 1,
        "epsilon": None,
    }
    from_file, from_dict = nashlab.run("e.toml"), nashlab.run(keys)
    assert from_file.folder == Path("results/e").absolute()
    assert from_file.runs.drop(columns="graph").equals(from_dict.runs.drop(columns="graph"))
    assert int(from_dict.runs["seed"][0]) == 2**63 - 1 and len(from_dict.traces) > 6
    assert str(Path.cwd()) not in Path("results/experiment/experiment.toml").read_text()


def test_bad_input_has_the_command_lines_message():
    Path("bad.toml").write_text("grahp = 'ring'")
    with pytest.raises(ValueError) as raised:
        nashlab.run("bad.toml")
    assert isinstance(raised.value, nashlab.BadInput)
    assert f"error: {raised.value}\n" == command("run", "bad.toml").stderr
    lonely = networkx.path_graph(3)
    lonely.add_node("lonely")
    for keys, words in [
        ({"graph": lonely}, "connected"),
        ({"graph": networkx.Graph([(1, "1")])}, "print alike"),
        ({"graph": {"file": "nowhere.csv"}}, "nowhere.csv"),
        ({"graph": object()}, "`graph` cannot take"),
    ]:
        with pytest.raises(nashlab.BadInput, match=words):
            nashlab.run({"tasks": 9, **keys})


def test_folders_and_archives_load_unless_they_are_damaged():
    first = nashlab.run({**SMALL, "title": '"><script>'}, out="all/first")
    nashlab.run({**SMALL, "seed": 2}, out="all/second")
    command("archive", "all", "--out", "all.zip")
    command("archive", "all/first", "--out", "one.zip")
    assert nashlab.load("one.zip").summary.equals(first.summary) and nashlab.load("all/first").runs.equals(first.runs)
    assert list(nashlab.load("all.zip")) == list(nashlab.load("all")) == ["first", "second"]
    page = nashlab.load("one.zip")._repr_html_()
    assert "&lt;svg" in page and page.count("<") == 2
    Path("all/first/runs.csv").write_text(Path("all/first/runs.csv").read_text()[:-40])
    with pytest.raises((nashlab.Failed, nashlab.BadInput), match="runs.csv"):
        nashlab.load("all/first")
    with pytest.raises(nashlab.BadInput):
        nashlab.load("nowhere")


def test_progress_shows_and_ctrl_c_keeps_what_is_done():
    keys = {"graph": "ring", "n": 16, "tasks": 10**6, "trials": 10**6}
    script = f"import nashlab; nashlab.run({keys}, out='out', threads=1)"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True) as python:
        next(line for line in python.stderr if re.search(r"progress: .* [1-9]\d*/1000000 trials", line))
        python.send_signal(signal.SIGINT)
        said = python.stderr.read()
    assert "KeyboardInterrupt" in said
    kept = re.search(r"interrupted with (\d+) trials finished and kept", said)[1]
    Path("e.toml").write_text(f"graph = 'ring'\nn = 16\ntasks = 1e6\ntrials = {kept}")
    assert f"0 trials simulated and {kept} reused" in command("run", "e.toml", "--out", "out", "--no-report").stdout


def test_networkx_is_not_needed():
    script = f"import sys; sys.modules['networkx'] = None; import nashlab; print(len(nashlab.run({SMALL}).runs))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "12\n"


def test_numpy_and_pandas_values_mean_what_they_print():
    keys = {"graph": "ring", "tasks": 9, "trials": 1}
    runs = nashlab.run({**keys, "n": numpy.geomspace(4, 32, 4), "alpha": numpy.float32(4.1)}).runs
    assert list(runs.n) == [4, 8, 16, 32] and set(runs.alpha) == {4.1}
    runs = nashlab.run({**keys, "n": 4, "alpha": pandas.Series([4.1], dtype="float32")}, out="series").runs
    assert set(runs.alpha) == {4.1}
    counts = pandas.DataFrame({"tasks": [7, 0, 5]})
    keys = {"graph": "ring", "n": 3, "trials": 1}
    assert list(nashlab.run({**keys, "start": {"counts": counts}}, out="frame").runs.tasks) == [12]
    with pytest.raises(nashlab.BadInput, match="3 columns"):
        nashlab.run({**keys, "start": {"counts": counts.T}}, out="wide")


def test_a_measure_is_a_column(tmp_path):
    keys = {"graph": "path", "n": 2, "tasks": 9, "trials": 3, "measures": {"makespan": "max(load)"}}
    results = nashlab.run(keys, out=tmp_path / "out", quiet=True)
    assert list(results.runs["makespan"]) == [5, 5, 5]
    assert list(results.summary["mean_makespan"]) == [5]


def test_a_search_returns_the_worst_instance_with_its_candidates(tmp_path):
    keys = {"graph": networkx.path_graph(3), "tasks": 6, "start": {"node": 1}, "bound": [{"name": "b", "at_most": 9}]}
    results = nashlab.search(keys, "b", ["start"], out=tmp_path / "out", effort=0.02, quiet=True)
    assert list(results.bounds.query("bound == 'b'")["verdict"]) == ["violated"]
    assert results.search["is_worst"].sum() == 1
    assert results.search["ratio"].max() > results.search["ratio"][0]


def test_tasks_can_arrive_under_a_schedule(tmp_path):
    keys = {"graph": "ring", "n": 4, "tasks": 0, "trials": 2, "arrivals": {"count": 3}, "until": {"round": 5}}
    results = nashlab.run({**keys, "schedule": ["circuit", {"links": 0.5}]}, out=tmp_path / "out", quiet=True)
    assert list(results.summary["schedule"]) == ["circuit", "links(0.5)"]
    assert list(results.runs["total_weight"]) == [15] * 4


def test_the_example_in_the_manual_runs():
    page = (Path(__file__).parents[2] / "docs/python.md").read_text()
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    Path("example.py").write_text(example)
    assert runpy.run_path("example.py")["results"].summary["reached"].tolist() == [50, 50]
