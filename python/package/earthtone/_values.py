"""Turns what users give into what the native module takes, or says what is wrong with it."""

import operator
import sys
from typing import SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Numbers = NDArray[np.int64]

_FLOAT = np.dtype(np.float64)


def floats(value: ArrayLike, name: str, most: int) -> Floats:
    """An aligned array of doubles in C order, from at most `most` real numbers. It may share their memory."""
    try:
        array = np.asarray(value)
        # A view of any size can take no memory until it is converted.
        if array.size > most:
            raise ValueError(f"it has the shape {array.shape}, and may hold at most {most} values")
        if array.dtype is _FLOAT and array.flags.carray:
            return array
        if array.dtype.kind not in "biufO":
            raise ValueError(f"it has the dtype {array.dtype}; give real numbers")
        return array.astype(_FLOAT, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name}: {error}") from None


def weights(given: ArrayLike | None, name: str, length: int, most: int) -> Floats:
    """As `floats`, but empty ones, or None, become `length` equal weights that add up to 1."""
    found = floats(() if given is None else given, name, most)
    return found if found.size else np.full(length, 1 / length)


def count(value: SupportsIndex, name: str, least: int = 0) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        number = least - 1
    if number < least:
        raise ValueError(f"{name} is {value!r}; give a whole number of {least} or more")
    return min(number, sys.maxsize)
