"""Time the Python module beside POT on the families of problems that people solve, with dual values.

    pip install ./python -r benches/peers/requirements.txt
    python benches/peers/families.py

Both get the same weights and matrix. A ratio is that of the CPU time over three problems, and every optimum is compared.
"""

import time
from collections.abc import Callable
from statistics import geometric_mean
from typing import Literal

import numpy as np
import ot  # type: ignore[import-untyped]
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter
from scipy.spatial.distance import cdist

import earthtone

Floats = NDArray[np.float64]
Metric = Literal["cityblock", "cosine", "euclidean", "sqeuclidean"]
Problem = tuple[Floats, Floats, Floats]

PROBLEMS = 3
rng = np.random.default_rng(0)


def between(x: Floats, y: Floats, metric: Metric, a: Floats | None = None, b: Floats | None = None) -> Problem:
    a, b = np.ones(len(x)) if a is None else a, np.ones(len(y)) if b is None else b
    return a / a.sum(), b / b.sum(), cdist(x, y, metric)


def lattice(*sides: int) -> Floats:
    return np.indices(sides).reshape(len(sides), -1).T.astype(float)


def on_lattice(metric: Metric, a: Floats, b: Floats) -> Problem:
    return between(lattice(*a.shape), lattice(*b.shape), metric, a.ravel(), b.ravel())


def smooth(contrast: float, *sides: int) -> Floats:
    noise: Floats = gaussian_filter(rng.normal(size=sides), sides[0] / 12)
    return np.exp(contrast * noise / float(noise.std()))


def sparse(kept: float, *sides: int) -> Floats:
    return rng.random(sides) * (rng.random(sides) < kept)


def cloud(count: int, dimensions: int) -> Floats:
    return rng.normal(size=(count, dimensions))


def ring(count: int) -> Floats:
    angles = rng.uniform(0, 2 * np.pi, count)
    return 3 * np.column_stack([np.cos(angles), np.sin(angles)]) + 0.1 * cloud(count, 2)


def clusters(count: int, centres: Floats) -> Floats:
    chosen: Floats = centres[rng.choice(len(centres), count, p=rng.dirichlet(np.ones(len(centres))))]
    return chosen + cloud(count, centres.shape[1])


def shared_clusters() -> Problem:
    centres = 5 * cloud(8, 20)
    return between(clusters(900, centres), clusters(1100, centres), "sqeuclidean")


def moved_copies() -> Problem:
    points = cloud(800, 3)
    return between(points, rng.permutation(points) + 0.03 * cloud(800, 3), "euclidean")


FAMILIES: dict[str, Callable[[], Problem]] = {
    "a cube": lambda: between(rng.random((700, 3)), rng.random((700, 3)), "euclidean", *rng.random((2, 700))),
    "small clouds": lambda: between(cloud(60, 2), cloud(90, 2), "sqeuclidean"),
    "shifted clouds": lambda: between(cloud(1400, 3), 2 + 0.6 * cloud(1400, 3), "sqeuclidean"),
    "a cloud to a ring": lambda: between(cloud(1000, 2), ring(1200), "euclidean"),
    "clusters in 20 dimensions": shared_clusters,
    "embeddings": lambda: between(cloud(800, 256), cloud(800, 256), "cosine"),
    "few to many": lambda: between(cloud(20, 2), cloud(3000, 2), "euclidean", rng.random(20)),
    "moved copies": moved_copies,
    "smooth images": lambda: on_lattice("sqeuclidean", smooth(0.5, 36, 36), smooth(0.5, 36, 36)),
    "images by city blocks": lambda: on_lattice("cityblock", smooth(0.5, 28, 28), smooth(0.5, 28, 28)),
    "tiny weights": lambda: on_lattice("sqeuclidean", smooth(6, 30, 30), smooth(6, 30, 30)),
    "colour histograms, mostly empty": lambda: on_lattice("euclidean", *sparse(0.1, 2, 14, 14, 14)),
    "spectra": lambda: on_lattice("sqeuclidean", smooth(1, 900), smooth(1, 900)),
    "random costs": lambda: (np.full(600, 1 / 600), np.full(600, 1 / 600), rng.random((600, 600))),
}


def timed(solve: Callable[..., tuple[float, object]], problem: Problem) -> tuple[float, float]:
    start = time.process_time()
    cost, _ = solve(*problem, numItermax=10**9, log=True)
    return time.process_time() - start, cost


def main() -> None:
    ratios = []
    for name, make in FAMILIES.items():
        runs = np.array([[timed(s, p) for s in (ot.emd2, earthtone.emd2)] for p in [make() for _ in range(PROBLEMS)]])
        if not np.allclose(runs[:, 0, 1], runs[:, 1, 1], rtol=1e-8):
            raise SystemExit(f"the answers differ for {name}")
        peer, ours = runs[:, :, 0].mean(axis=0) * 1e3
        ratios.append(peer / ours)
        print(f"{name:32} POT {peer:7.1f} ms  earthtone {ours:6.1f} ms  {peer / ours:5.1f}x", flush=True)
    print(f"worst {min(ratios):.1f}x, geometric mean {geometric_mean(ratios):.1f}x")


if __name__ == "__main__":
    main()
