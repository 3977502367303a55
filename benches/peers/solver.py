"""Time the exact solvers beside POT's, by size, and a search of 64-point signatures.

    cargo build --release --example solver_times
    pip install -r benches/peers/requirements.txt
    python benches/peers/solver.py [--photos PHOTOS]

Both sides get the same problems, take the best of three passes, and must agree on the answers.
POT is given its cost matrix, and is timed inside its C++ solver unless a column says `ot.emd2`.
"""

import argparse
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import ot  # type: ignore[import-untyped]
from numpy.typing import NDArray
from ot.lp.emd_wrap import emd_c  # type: ignore[import-untyped]
from PIL import Image
from scipy.spatial.distance import cdist

EXAMPLE = Path(__file__).parents[2] / "target/release/examples/solver_times"
PAIRS_BY_SIZE = {32: 300, 40: 200, 64: 150, 128: 50, 256: 20, 1024: 3, 4096: 1}
PASSES = 3
QUERY_STRIDE = 50
NEIGHBOURS = 10
MOST_PIVOTS = 10**9

Array = NDArray[np.float64]
Problem = tuple[Array, Array, Array]


class Timing(NamedTuple):
    """A pass over all problems, and the sum of its answers."""

    seconds: float
    total: float


def ours(program: Path, task: str, clouds: Array, expected: float) -> float:
    """Give our seconds. `clouds` is indexed by signature and point; a point's weight follows its coordinates."""
    command = [str(program), task, str(clouds.shape[1]), str(clouds.shape[2] - 1)]
    done = subprocess.run(command, input=clouds.astype("<f8").tobytes(), stdout=subprocess.PIPE, check=True)
    timing = Timing(*map(float, done.stdout.split()))
    if not np.isclose(timing.total, expected, rtol=1e-5):
        raise SystemExit(f"{task}: our answers add up to {timing.total}, and POT's to {expected}")
    return timing.seconds


def pot_solver(supplies: Array, demands: Array, costs: Array) -> float:
    return float(emd_c(supplies, demands, costs, MOST_PIVOTS, 1)[1])


def pot_emd2(supplies: Array, demands: Array, costs: Array) -> float:
    return float(ot.emd2(supplies, demands, costs, numItermax=MOST_PIVOTS))


def timed(solve: Callable[[Array, Array, Array], float], problems: list[Problem]) -> Timing:
    started = time.perf_counter()
    total = sum(solve(*problem) for problem in problems)
    return Timing(time.perf_counter() - started, total)


def problem_of(a: Array, b: Array) -> Problem:
    return a[:, -1].copy(), b[:, -1].copy(), cdist(a[:, :-1], b[:, :-1])


def random_clouds(size: int) -> Array:
    """Give points that lie evenly in a cube and have even random weights."""
    clouds = np.random.default_rng(size).random((2 * PAIRS_BY_SIZE[size], size, 4))
    clouds[..., -1] /= clouds[..., -1].sum(axis=1, keepdims=True)
    return clouds


def problems_of(clouds: Array) -> list[Problem]:
    return [problem_of(a, b) for a, b in zip(clouds[::2], clouds[1::2], strict=True)]


def compare_solves(program: Path, size: int) -> None:
    """Print one row."""
    pairs, clouds = PAIRS_BY_SIZE[size], random_clouds(size)
    problems = problems_of(clouds)
    solver, emd2 = (min(timed(solve, problems) for _ in range(PASSES)) for solve in (pot_solver, pot_emd2))
    distance, plan = (ours(program, task, clouds, solver.total) for task in ("distance", "plan"))
    each = [f"{seconds / pairs * 1e6:13.1f}" for seconds in (solver.seconds, emd2.seconds, distance, plan)]
    ratios = [f"{ratio:12.1f}x" for ratio in (solver.seconds / distance, solver.seconds / plan, emd2.seconds / plan)]
    print(f"{size:6}", *each, *ratios, flush=True)


def grid_of(photo: Path) -> Array:
    """Give a photo's squared brightness as mass on an 8 x 8 grid."""
    with Image.open(photo) as image:
        brightness = np.asarray(image.convert("L").resize((8, 8), Image.Resampling.BOX), dtype=np.float64)
    masses = (brightness.ravel() + 1) ** 2
    return np.column_stack([np.indices((8, 8)).reshape(2, -1).T, masses / masses.sum()])


def classic_search(clouds: Array) -> Timing:
    """Solve in order of centroid distance, until that passes the last neighbour."""
    centroids = (clouds[..., :-1] * clouds[..., -1:]).sum(axis=1)
    seconds = total = 0.0
    for query in range(0, len(clouds), QUERY_STRIDE):
        bounds = np.linalg.norm(centroids - centroids[query], axis=1)
        best: list[float] = []
        for candidate in np.argsort(bounds):
            if len(best) == NEIGHBOURS and bounds[candidate] > best[-1]:
                break
            solve = timed(pot_solver, [problem_of(clouds[query], clouds[candidate])])
            seconds += solve.seconds
            best = sorted([*best, solve.total])[:NEIGHBOURS]
        total += sum(best)
    return Timing(seconds, total)


def compare_searches(program: Path, photos: list[Path]) -> None:
    clouds = np.stack([grid_of(photo) for photo in photos])
    peer = min(classic_search(clouds) for _ in range(PASSES))
    seconds, queries = ours(program, "nearest", clouds, peer.total), len(clouds[::QUERY_STRIDE])
    times = f"POT {peer.seconds / queries * 1e3:.2f} ms, ours {seconds / queries * 1e3:.2f} ms"
    print(f"{NEIGHBOURS} nearest of {len(clouds)} grids: {times}, {peer.seconds / seconds:.1f}x")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--photos", type=Path, help="a folder of JPEG files to search as 8 x 8 grids")
    parser.add_argument("--sizes", type=int, nargs="*", choices=PAIRS_BY_SIZE, default=list(PAIRS_BY_SIZE))
    parser.add_argument("--program", type=Path, default=EXAMPLE, help="the built example")
    arguments = parser.parse_args()
    photos = sorted(arguments.photos.rglob("*.jpg")) if arguments.photos else []
    if arguments.photos and not photos:
        parser.error(f"{arguments.photos} holds no .jpg files")
    columns = ["POT µs", "ot.emd2 µs", "distance µs", "plan µs", "POT/distance", "POT/plan", "emd2/plan"]
    print("points", *(f"{column:>13}" for column in columns))
    for size in arguments.sizes:
        compare_solves(arguments.program, size)
    if photos:
        compare_searches(arguments.program, photos)


if __name__ == "__main__":
    main()
