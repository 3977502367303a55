"""Sets of weighted points: their distances, and their nearest neighbours."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._images import ImageLike, RegionLike, region_text, source_of
from ._values import Floats, Numbers, count, floats

_MOST_VALUES = 1 << 28


class Signature:
    """Weighted points in a Euclidean space: what the Earth Mover's Distance compares. It does not change, and pickles.

    Args:
        points: One row a point: up to 1,048,576 points of up to 4,096 dimensions, and 2**28 coordinates in all.
            Plain numbers are points on a line. Distances are those of their float32 values.
        weights: On any scale, since they are made to add up to 1. Zeros are allowed. By default all are equal.
        vector: A further point for the whole. The distance of two signatures' vectors is added to theirs.

    >>> Signature([[0, 0], [1, 1], [2, 0]], [2, 1, 1]).weights
    array([0.5 , 0.25, 0.25])
    """

    __slots__ = ("_native", "_points", "_vector", "_weights")

    def __init__(self, points: ArrayLike, weights: ArrayLike | None = None, vector: ArrayLike | None = None) -> None:
        given = floats(points, "points", _MOST_VALUES)
        if given.ndim not in (1, 2) or given.size == 0:
            raise ValueError(f"points has the shape {given.shape}; give one row for each point, and at least one")
        given = given.reshape(len(given), -1)
        self._weights = _row(np.ones(len(given)) if weights is None else weights, "weights")
        self._vector = None if vector is None else _row(vector, "vector")
        self._native = _native.Signature(given, self._weights, self._vector)
        self._points = None if self._native.holds(given) else _frozen(given)

    @classmethod
    def of_image(cls, image: ImageLike, match: str | None = None, region: RegionLike | None = None) -> Signature:
        """The signature that an index stores for an image. The arguments are those of `Index.search`.

        >>> Signature.of_image("assets/photos/owl.jpg", match="color")
        <Signature of 32 points in 3 dimensions>
        """
        coordinates, weights, vector = _native.signature_of(source_of(image), match, region_text(region)).parts()
        return cls(coordinates.reshape(len(weights), -1), weights, vector)

    @property
    def points(self) -> Floats:
        """One row a point, as they were given."""
        if self._points is None:
            return _frozen(self._native.parts()[0].reshape(len(self), -1))
        return self._points

    @property
    def weights(self) -> Floats:
        """One for each point. They add up to 1."""
        relative: Floats = self._weights / self._weights.max()
        return relative / float(relative.sum())

    @property
    def vector(self) -> Floats | None:
        return self._vector

    def __len__(self) -> int:
        return len(self._weights)

    def __repr__(self) -> str:
        return f"<Signature of {len(self)} points in {self._native.dimensions()} dimensions>"

    def __reduce__(self) -> tuple[type[Signature], tuple[Floats, Floats, Floats | None]]:
        return type(self), (self.points, self._weights, self._vector)

    def _kept(self) -> Numbers:
        """The numbers of the points that the solver has. It keeps their order, and drops those of next to no weight."""
        coordinates, shares, _ = self._native.parts()
        held, kept = coordinates.reshape(len(shares), -1), np.arange(len(shares), dtype=np.int64)
        if len(shares) == len(self):
            return kept
        weights, points, at = self.weights, self.points.astype(np.float32), 0
        for number in np.flatnonzero(weights):
            if at < len(kept) and abs(weights[number] - shares[at]) < 2**-22 and (points[number] == held[at]).all():
                kept[at], at = number, at + 1
        return kept


def _frozen(array: Floats) -> Floats:
    copy = array.copy()
    copy.flags.writeable = False
    return copy


def _row(values: ArrayLike, name: str) -> Floats:
    array = floats(values, name, _MOST_VALUES)
    if array.ndim != 1:
        raise ValueError(f"{name} has the shape {array.shape}; give one row of numbers")
    return _frozen(array)


def native(signature: Signature) -> _native.Signature:
    if not isinstance(signature, Signature):
        raise TypeError(f"a {type(signature).__name__} is no Signature; make one with Signature(points, weights)")
    return signature._native


def distance(a: Signature, b: Signature) -> float:
    """The Earth Mover's Distance: the least mean way that a's weight must go to become b's, by Euclidean distance.

    It is within 1 part in 10,000 of the true value, usually far closer, and is the same on every CPU.

    >>> round(distance(Signature([0, 10]), Signature([1, 12])), 4)
    1.5
    """
    return native(a).distance(native(b))


def flow(a: Signature, b: Signature) -> Floats:
    """The plan behind `distance`: the share of the whole that goes from each point of `a` to each point of `b`.

    >>> flow(Signature([5, 0], [0, 1]), Signature([1, 4], [3, 1]))
    array([[0.  , 0.  ],
           [0.75, 0.25]])
    """
    own, other = native(a), native(b)
    if len(a) * len(b) > _native.MAX_COSTS:
        raise ValueError(
            f"a plan from {len(a)} points to {len(b)} is too large for a matrix; solve_sample lists its flows"
        )
    rows, columns, shares = own.flow(other)
    plan = np.zeros((len(a), len(b)))
    plan[a._kept()[rows], b._kept()[columns]] = shares
    return plan


def within(a: Signature, b: Signature, threshold: float) -> bool:
    """Whether `distance(a, b) <= threshold`, exactly, and usually without finding the distance.

    >>> within(Signature([0, 10]), Signature([1, 12]), 2)
    True
    """
    return native(a).within(native(b), threshold)


def pairwise(signatures: Iterable[Signature], others: Iterable[Signature] | None = None) -> Floats:
    """The distance from each of `signatures` to each of `others`, or to each other, computed on all cores.

    >>> pairwise([Signature([0]), Signature([3])]).round(6)
    array([[0., 3.],
           [3., 0.]])
    """
    rows = [native(signature) for signature in signatures]
    columns = None if others is None else [native(signature) for signature in others]
    matrix = np.zeros((len(rows), len(rows if columns is None else columns)))
    _native.fill_distances(matrix, rows, columns)
    return matrix


class SignatureIndex:
    """Signatures of one dimension, arranged for exact nearest-neighbour search. They are numbered from 0.

    A search gives what sorting them all by `distance` and then by number would, but solves only a few. Any number of
    threads may search at once.

    >>> index = SignatureIndex(Signature([[x, 0]]) for x in (0, 10, 3))
    >>> index.nearest(Signature([[2, 0]]), 2)
    (array([2, 0]), array([1., 2.]))
    >>> index.within(Signature([[9, 0]]), 1.5)
    (array([1]), array([1.]))
    """

    def __init__(self, signatures: Iterable[Signature]) -> None:
        self._signatures = tuple(signatures)
        self._native = _native.SignatureIndex([native(signature) for signature in self._signatures])
        for signature, held in zip(self._signatures, self._native.signatures(), strict=True):
            signature._native = held

    def nearest(self, query: Signature, k: int = 10) -> tuple[Numbers, Floats]:
        """The numbers and the distances of the `k` nearest, or of all if there are fewer; nearest first."""
        return self._native.search(native(query), count(k, "k"), math.inf)

    def within(self, query: Signature, radius: float) -> tuple[Numbers, Floats]:
        """The same for all that are at most `radius` away."""
        return self._native.search(native(query), 2 * sys.maxsize + 1, radius)

    def __len__(self) -> int:
        return len(self._signatures)

    def __getitem__(self, number: int) -> Signature:
        return self._signatures[number]

    def __repr__(self) -> str:
        return f"<SignatureIndex of {len(self)} signatures>"

    def __reduce__(self) -> tuple[type[SignatureIndex], tuple[tuple[Signature, ...]]]:
        return type(self), (self._signatures,)
