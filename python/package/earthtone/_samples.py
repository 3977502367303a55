"""The transportation problem between points, with no matrix of their costs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from . import _native
from ._values import Floats, Numbers, floats, weights

_MOST_COORDINATES = 1 << 28


@dataclass(frozen=True, eq=False)
class Transport:
    """A cheapest plan, and the proof that none is cheaper."""

    value: float
    """The sum of mass times cost."""
    flows: tuple[Numbers, Numbers, Floats]
    """The point of `x`, the point of `y` and the mass of each flow. There are fewer than `len(x) + len(y)`."""
    potentials: tuple[Floats, Floats]
    """Values `u` and `v`, of which no `u[i] + v[j]` is above the cost from i to j. `a @ u + b @ v` is the value."""


def solve_sample(
    x: ArrayLike,
    y: ArrayLike,
    a: ArrayLike | None = None,
    b: ArrayLike | None = None,
    metric: Literal["sqeuclidean", "euclidean", "cityblock"] = "sqeuclidean",
) -> Transport:
    """The cheapest way to move the masses `a` at the points `x` onto the masses `b` at the points `y`.

    Each row of `x` and `y` is a point; a flat array has points on a line. Weights are taken as by `emd2`. Each side may
    have 4,194,304 points. Memory grows with the points. Time grows a little faster in a few dimensions, and in many it
    grows with their pairs.

    The plan is optimal for costs that are rounded down to 2**-45 of that across the box round all points.

    >>> solve_sample([[0, 0], [4, 0]], [[0, 3], [4, 3]], b=[0.25, 0.75], metric="euclidean").value
    3.5

    Raises:
        ValueError: A shape is wrong, a value is not finite, a weight is negative or the totals differ.
    """
    (sources, supplies), (targets, demands) = _side(x, a, "xa"), _side(y, b, "yb")
    return Transport(*_native.solve_sample(sources, targets, supplies, demands, metric))


def _side(given: ArrayLike, masses: ArrayLike | None, names: str) -> tuple[Floats, Floats]:
    points = floats(given, names[0], _MOST_COORDINATES)
    if points.ndim not in (1, 2) or points.size == 0:
        raise ValueError(f"{names[0]} has the shape {points.shape}; give one row for each point, and at least one")
    found = weights(masses, names[1], len(points), _native.MAX_SAMPLE_POINTS)
    if found.shape != (len(points),):
        raise ValueError(f"{names[1]} has the shape {found.shape}; give one weight for each of {len(points)} points")
    return points.reshape(len(points), -1), found
