"""Reads handwritten digits by their nearest neighbours, with each as a cloud of ink on an 8 x 8 grid.

Usage: digits.py [QUERIES]

It needs scikit-learn, which holds Alpaydin and Kaynak's digits from the UCI repository. The last 400 are asked about.
"""

import sys
import time

import numpy as np
from numpy.typing import NDArray
from sklearn.datasets import load_digits  # type: ignore[import-untyped,unused-ignore]

import earthtone


def cloud(ink: NDArray[np.float64]) -> earthtone.Signature:
    """Centred, since a digit is the same wherever it stands."""
    points, weights = np.argwhere(ink), ink[ink > 0]
    return earthtone.Signature(points - np.average(points, axis=0, weights=weights), weights)


def main(queries: int) -> None:
    digits = load_digits()
    clouds = [cloud(image) for image in digits.images]
    known, asked = clouds[:-queries], clouds[-queries:]
    index = earthtone.SignatureIndex(known)

    start = time.perf_counter()
    nearest = [index.nearest(query, k=1)[0][0] for query in asked]
    searching = time.perf_counter() - start
    right = np.count_nonzero(digits.target[nearest] == digits.target[-queries:])
    print(f"{right} of {queries} digits are read rightly, in {searching:.2f} s")

    start = time.perf_counter()
    by_brute_force = earthtone.pairwise(asked, known).argmin(axis=1)
    same = np.count_nonzero(by_brute_force == nearest)
    print(
        f"Solving every pair finds the same neighbour for {same}, in {time.perf_counter() - start:.2f} s on all cores"
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 400)
