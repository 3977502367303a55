"""Counts the candidates that each possible stored level would let pass, at the distance of the tenth neighbour.

    python benches/peers/levels.py INDEX

A level of K centroids gets the best bound that its spread certifies: the exact EMD from the whole query to the
centroids, less the mean way from the candidate's points to them. No quicker form of it can reject more.
"""

import json
import os
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import ot  # type: ignore[import-untyped]
from numpy.typing import NDArray
from scipy.cluster.hierarchy import cut_tree, ward
from scipy.spatial.distance import cdist

BINARY = os.environ.get("EARTHTONE", "target/release/earthtone")
QUERIES = 20
# The blocks of an axis, and the frames, that an index stores.
STORED = {"color": (8, 2), "look": (2, 1)}
TURN = np.array([[2, 1, 2], [2, -2, -1], [1, 2, -2]]) / 3

Array = NDArray[np.float64]


def earthtone(*arguments: object, lines: str = "") -> list[dict[str, Any]]:
    output = subprocess.check_output([BINARY, *map(str, arguments), "--json"], input=lines, text=True)
    return [json.loads(line) for line in output.splitlines()]


def padded(signatures: list[dict[str, Any]]) -> tuple[Array, Array]:
    size = max(len(signature["weights"]) for signature in signatures)
    points = [(signature["points"] * size)[:size] for signature in signatures]
    return np.array(points), np.array([(signature["weights"] + [0] * size)[:size] for signature in signatures])


def sketches(points: Array, weights: Array, blocks: int) -> Array:
    """By signature, axis and block: the block's mean, over the number of blocks."""
    order = points.argsort(axis=1)
    positions, masses = np.take_along_axis(points, order, 1), np.take_along_axis(weights[..., None], order, 1)
    ends = masses.cumsum(axis=1)
    filled = [np.clip(edge / blocks - (ends - masses), 0, masses) for edge in range(blocks + 1)]
    return np.diff(np.stack([(mass * positions).sum(axis=1) for mass in filled], axis=2), axis=2)


def by_axes(frames: list[Array], query: int) -> Array:
    bounds: Array = np.max([np.linalg.norm(np.abs(frame - frame[query]).sum(axis=2), axis=1) for frame in frames], 0)
    return bounds


def by_centroids(query: tuple[Array, Array], points: Array, weights: Array, count: int) -> float:
    points, weights = points[weights > 0], weights[weights > 0]
    groups = cut_tree(ward(points), [count])[:, 0] if len(points) > count else np.arange(len(points))
    members = (groups == np.unique(groups)[:, None]) * weights
    centroids = members @ points / members.sum(axis=1)[:, None]
    spread = (members * cdist(centroids, points)).sum()
    return float(ot.emd2(query[1], members.sum(axis=1), cdist(query[0], centroids)) - spread)


def measure(index: Path, kind: str) -> None:
    signatures = earthtone("export", "--index", index, "--match", kind)
    (points, weights), (blocks, stored), rng = padded(signatures), STORED[kind], np.random.default_rng(0)
    queries, dimensions = rng.choice(len(points), QUERIES, replace=False), points.shape[2]
    lines = "".join(json.dumps(signatures[query]) + "\n" for query in queries)
    answers = earthtone("query", "-", "--index", index, "--match", kind, lines=lines)
    turns = [np.eye(dimensions), *[TURN.T][: stored - 1], *np.linalg.qr(rng.normal(size=(3, dimensions, dimensions))).Q]
    frames = [sketches(points @ turn, weights, blocks) for turn in turns]
    choices = {f"{count} frames": frames[:count] for count in range(stored, len(frames) + 1)}
    choices |= {f"{n} blocks": [sketches(points @ turn, weights, n) for turn in turns[:stored]] for n in (1, 2, 4, 16)}
    passed: dict[str, float] = defaultdict(float)
    for query, answer in zip(queries, answers, strict=True):
        threshold, own = answer["results"][-1]["distance"], (points[query], weights[query])
        for name, choice in choices.items():
            passed[name] += (by_axes(choice, query) <= threshold).sum()
        left = np.flatnonzero(by_axes(frames[:stored], query) <= threshold)
        sample = rng.permutation(left)[:50]
        for count in (2, 4, 8):
            share = np.mean([by_centroids(own, points[at], weights[at], count) <= threshold for at in sample])
            passed[f"then {count} centroids"] += float(share) * len(left)
    print(kind, *(f"{name}: {count / QUERIES:.0f}" for name, count in passed.items()), sep="\n  ")


if __name__ == "__main__":
    for name in STORED:
        measure(Path(sys.argv[1]), name)
