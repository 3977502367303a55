"""Run the graph_medoids example beside FasterPAM, from the `kmedoids` package.

    cargo build --release --example graph_medoids
    pip install kmedoids numpy scipy
    python benches/peers/medoids.py EDGES

EDGES has two node names a line. Times leave out the table of hops, on both sides.
"""

import argparse
import re
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import kmedoids  # type: ignore[import-untyped]
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

EXAMPLE = Path(__file__).parents[2] / "target/release/examples/graph_medoids"
METHODS = ["di", "gi", "gile", "li", "lile"]
PEER = "FasterPAM"


class Run(NamedTuple):
    """One method from one start."""

    objective: float
    seconds: float
    evaluations: int


Runs = dict[str, list[Run]]


def dissimilarities(path: Path) -> NDArray[np.float32]:
    """Give 1 - 1/(1 + hops), so that the least loss is the greatest objective."""
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    fields = [re.findall(r'[^\s,;"]+', re.split(r"[#%]", line)[0]) for line in lines]
    edges = [edge for edge in fields if edge]
    if not edges or any(len(edge) != 2 for edge in edges):
        raise ValueError("expected two node names a line")
    names, numbers = np.unique(np.ravel(edges), return_inverse=True)
    shape = (len(names), len(names))
    graph = coo_array((np.ones(len(edges)), (numbers[::2], numbers[1::2])), shape)
    hops = shortest_path(graph.tocsr(), directed=False, unweighted=True)
    return np.asarray(1 - 1 / (1 + hops), dtype=np.float32)


def run_example(command: list[str], nodes: int) -> Run:
    """Run the example, and check that it saw the same graph."""
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(done.stderr.strip())
    report = dict(line.split(" ", 1) for line in done.stdout.splitlines())
    if int(report["nodes"]) != nodes:
        raise SystemExit("the two sides read different graphs: remove any header line")
    objective, seconds = float(report["objective"]), float(report["seconds"])
    return Run(objective, seconds, int(report["evaluations"]))


def run_peer(matrix: NDArray[np.float32], k: int, seed: int) -> Run:
    """Run FasterPAM with its defaults, which use every core."""
    started = time.perf_counter()
    found = kmedoids.fasterpam(matrix, k, random_state=seed)
    return Run(len(matrix) - float(found.loss), time.perf_counter() - started, 0)


def ratio(runs: Runs, top: str, bottom: str, of: Callable[[Run], float]) -> float:
    """Give the median ratio over the starts."""
    return median(of(a) / max(of(b), 1e-4) for a, b in zip(runs[top], runs[bottom], strict=True))


def print_table(results: dict[int, Runs]) -> None:
    """Print Markdown, one column for each K."""

    def row(title: str, cells: list[float], digits: int = 1) -> None:
        print("|", " | ".join([title, *(f"{cell:.{digits}f}" for cell in cells)]), "|")

    row("K", [float(k) for k in results], 0)
    print("|---" * (len(results) + 1) + "|")
    columns = list(results.values())
    for name in [*METHODS, PEER]:
        row(f"{name}, mean", [mean(r.objective for r in c[name]) for c in columns])
    row("lile, seed 0", [c["lile"][0].objective for c in columns])
    for name in ["lile", PEER]:
        seconds = [median(r.seconds for r in c[name]) for c in columns]
        row(f"{name}, seconds", seconds, 3)
    for top, bottom in [("gi", "gile"), ("li", "lile")]:
        counts = [ratio(c, top, bottom, lambda r: r.evaluations) for c in columns]
        row(f"{top} / {bottom}, evaluations", counts)
    for top, bottom in [("gi", "gile"), ("li", "lile"), (PEER, "lile")]:
        times = [ratio(c, top, bottom, lambda r: r.seconds) for c in columns]
        row(f"{top} / {bottom}, time", times)


def main() -> None:
    """Take turns between the methods, so that a busy moment hits them alike."""
    parser = argparse.ArgumentParser(description="K-medoids beside FasterPAM.")
    parser.add_argument("edges", type=Path)
    parser.add_argument("-k", type=int, nargs="+", default=[5, 10, 15, 20, 25, 30])
    parser.add_argument("--starts", type=int, default=5)
    parser.add_argument("--example", type=Path, default=EXAMPLE)
    options = parser.parse_args()
    if options.starts < 1:
        parser.error("--starts must be at least 1")
    if not options.example.is_file():
        parser.error("first run: cargo build --release --example graph_medoids")
    try:
        matrix = dissimilarities(options.edges)
    except (OSError, ValueError) as error:
        parser.error(f"{options.edges}: {error}")

    results: dict[int, Runs] = {}
    for k in options.k:
        runs = results[k] = {name: [] for name in [*METHODS, PEER]}
        for seed in range(options.starts):
            for method in METHODS:
                words = [options.example, options.edges, k, method, seed]
                runs[method].append(run_example(list(map(str, words)), len(matrix)))
            runs[PEER].append(run_peer(matrix, k, seed))
    print_table(results)


if __name__ == "__main__":
    main()
