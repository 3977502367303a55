"""Time what has no matrix of costs beside POT: sets of points, sparse costs, and the nearest of many documents.

    pip install ./python -r benches/peers/requirements.txt
    python benches/peers/large.py

POT is given the matrix where it needs one, and is not charged for making it. Every answer is compared.
"""

import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np
import ot  # type: ignore[import-untyped]
from families import Floats, cloud, lattice, rng, smooth
from scipy import sparse, spatial

import earthtone

Answer = TypeVar("Answer", float, list[float])

NEAREST = 10
ENDLESS = 10**9


def timed(work: Callable[[], Answer]) -> tuple[float, Answer]:
    start = time.process_time()
    answer = work()
    return time.process_time() - start, answer


def report(name: str, ours: Callable[[], Answer], peer: Callable[[], Answer] | None) -> None:
    spent, answer = timed(ours)
    beside = ""
    if peer:
        peers, truth = timed(peer)
        if not np.allclose(answer, truth, rtol=2e-4):
            raise SystemExit(f"the answers differ for {name}")
        beside = f"  POT {peers:7.3f} s  {peers / spent:5.1f}x"
    print(f"{name:44} earthtone {spent:7.3f} s{beside}", flush=True)


def points(name: str, x: Floats, y: Floats, weights: Floats) -> None:
    a, b = weights / weights.sum(1, keepdims=True)
    costs = spatial.distance.cdist(x, y, "sqeuclidean") if len(x) <= 5000 else None
    peer = None if costs is None else lambda: float(ot.emd2(a, b, costs, numItermax=ENDLESS))
    report(name, lambda: earthtone.solve_sample(x, y, a, b).value, peer)


def neighbours(name: str, weights: Floats) -> None:
    """Each point may go to its own moved copy, or to one of the 15 that lie nearest."""
    count, a = len(weights), weights / weights.sum()
    x = rng.random((count, 2))
    y = x + cloud(count, 2) / np.sqrt(count)
    allowed = np.column_stack([spatial.KDTree(y).query(x, 15)[1], np.arange(count)])
    rows, columns = np.divmod(np.unique(np.arange(count)[:, None] * count + allowed), count)
    costs = sparse.coo_array((count * ((x[rows] - y[columns]) ** 2).sum(1), (rows, columns)))
    report(name, lambda: float(earthtone.emd2(a, a, costs)), lambda: float(ot.emd2(a, a, costs, numItermax=ENDLESS)))


def documents() -> None:
    """The peer measures the query's words against all words once, and solves in order of the relaxed bound."""
    topics = rng.integers(30, size=8000)
    vectors = (cloud(8000, 300) + 0.7 * cloud(30, 300)[topics]).astype(np.float32).astype(float)
    likings = (np.where(topics == topic, 30, 1) / np.arange(20, 8020) for topic in rng.integers(30, size=3010))
    texts = [rng.choice(8000, rng.integers(15, 70), False, liking / liking.sum()) for liking in likings]
    queries, stored, squares = texts[:10], texts[10:], (vectors**2).sum(1)
    lengths, every_word = np.array([len(text) for text in stored]), np.concatenate(stored)
    index = earthtone.SignatureIndex(earthtone.Signature(vectors[text]) for text in stored)

    def classic(query: Floats) -> float:
        table = np.sqrt(np.maximum(squares[:, None] + (query**2).sum(1) - 2 * vectors @ query.T, 0))
        bounds = np.add.reduceat(table.min(1)[every_word], lengths.cumsum() - lengths) / lengths
        best = [np.inf] * NEAREST
        for number in np.argsort(bounds):
            if bounds[number] > best[-1]:
                break
            if (costs := table[stored[number]]).min(0).mean() <= best[-1]:
                best = sorted([*best, ot.emd2([], [], costs)])[:NEAREST]
        return best[-1]

    report(
        "10 queries among 3,000 documents",
        lambda: [float(index.nearest(earthtone.Signature(vectors[query]), NEAREST)[1][-1]) for query in queries],
        lambda: [classic(vectors[query]) for query in queries],
    )


def main() -> None:
    for side in (64, 256):
        images = np.array([smooth(0.5, side, side).ravel() for _ in range(2)])
        points(f"smooth images of {side} x {side}", lattice(side, side), lattice(side, side), images)
    for count in (5000, 100_000):
        points(f"{count} points in the plane, shifted", cloud(count, 2), cloud(count, 2) + 1, np.ones((2, count)))
    neighbours("20,000 points with 16 pairs each", 0.5 + rng.random(20_000))
    neighbours("the same with equal weights", np.ones(20_000))
    documents()


if __name__ == "__main__":
    main()
