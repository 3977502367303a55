"""What stands out: in a photo, and in any array."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

from numpy.typing import ArrayLike

from . import _native
from ._images import ImageLike, source_of
from ._results import Box
from ._values import count, floats

# The time grows with the cells times the shorter side.
_MOST_CELLS = 2048**2


@dataclass(frozen=True)
class Region(Box):
    """A region of interest. `score` says how clearly it stands out, from 0 to 1."""

    score: float


@dataclass(frozen=True)
class Rectangle(Box):
    """A part of an array, with the inter-class variance that it gives, and the means inside and outside it."""

    variance: float
    inside: float
    outside: float


def regions(image: ImageLike, n: int = 1, match: str = "subject", *, text: str | None = None) -> list[Region]:
    """Up to `n` regions of interest, best first, in pixels of the upright image. A flat image has none.

    `match="content"` adds what a small neural network sees, which is slower and more often right. `text` boxes what
    those words name instead, which needs the model.

    >>> (balloon,) = regions("assets/photos/balloon.jpg")
    >>> balloon.x, balloon.y, balloon.width, balloon.height
    (120, 88, 272, 336)
    """
    if text is None:
        found = _native.regions(source_of(image), count(n, "n"), match)
    else:
        found, is_cut = _native.regions_named(source_of(image), count(n, "n"), text)
        if is_cut:
            warnings.warn("the text is cut after 64 tokens", stacklevel=2)
    return [Region(*place, score) for place, score in found]


def best_rectangle(values: ArrayLike) -> Rectangle | None:
    """The rectangle that differs most from the rest of a matrix, or None if all values are equal.

    It maximises `k * (inside - mean)**2 + (n - k) * (outside - mean)**2`, for k of n cells, exactly. One row of values
    gives an interval. There may be 2,048 x 2,048 cells, and an N x N matrix takes O(N**3) time.

    >>> values = [[0, 0, 0, 0], [0, 5, 6, 0], [0, 1, 0, 0]]
    >>> peak = best_rectangle(values)
    >>> peak.x, peak.y, peak.width, peak.height, peak.inside
    (1, 1, 2, 1, 5.5)

    The method is Asano, Katoh and Tokuyama's.
    """
    array = floats(values, "values", _MOST_CELLS)
    if array.ndim not in (1, 2) or array.size == 0:
        raise ValueError(f"values has the shape {array.shape}; give a row or a matrix with at least one value")
    found = _native.best_rectangle(array.reshape(-1, array.shape[-1]))
    if found is None:
        return None
    (x, y, width, height), (variance, inside, outside) = found
    return Rectangle(x, y, width, height, variance, inside, outside)
