"""What people give to an index, as the native module takes it: paths, filters, examples and colours."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._images import ImageLike, PathLike, source_of
from ._signatures import Signature, native
from ._values import count

Color: TypeAlias = str | Sequence[int]
Colors: TypeAlias = str | Iterable[Color] | Mapping[str, float] | Mapping[tuple[int, int, int], float]
Examples: TypeAlias = "ImageLike | Signature | Sequence[ImageLike | Signature]"
Paths: TypeAlias = "PathLike | Iterable[PathLike]"
FilterValue: TypeAlias = "PathLike | float | date | Iterable[PathLike] | Iterable[float] | None"


def paths_of(given: Paths) -> list[Path]:
    paths = [given] if isinstance(given, str | os.PathLike) else given
    return [Path(path).expanduser() for path in paths]


def texts_of(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def check_exist(paths: list[Path]) -> None:
    for path in paths:
        if not _native.resolve(path).exists():
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))


def existing(given: Paths) -> list[Path]:
    """A mistyped folder would make the very files spare that it was meant to keep."""
    folders = paths_of(given)
    check_exist(folders)
    return folders


def scope_of(filters: dict[str, Any]) -> _native.Scope:
    others = [(name, _filter_texts(name, value)) for name, value in filters.items() if name != "under"]
    return _native.Scope(paths_of(filters.get("under", ())), others)


def _filter_texts(name: str, value: FilterValue) -> list[str]:
    if isinstance(value, bytes):
        raise TypeError(f"{name} is {value!r}; give text")
    if isinstance(value, date):
        return [f"{value:%Y-%m-%d}"]
    if isinstance(value, Iterable) and not isinstance(value, str):
        values = list(value)
        texts = [text for one in values for text in _filter_texts(name, one)]
        is_circle = name.endswith("near") and values and not any(isinstance(one, Iterable) for one in values)
        return [",".join(texts)] if is_circle else texts
    return [] if value is None else [str(value)]


def example_of(image: ImageLike | Signature) -> _native.Source:
    return native(image) if isinstance(image, Signature) else source_of(image)


def examples_of(given: Examples) -> list[_native.Source]:
    images: Any = given if isinstance(given, list | tuple) else [given]
    return [example_of(image) for image in images]


def color_texts(colors: Colors | None) -> list[str]:
    if isinstance(colors, Mapping):
        return [f"{_color_text(color)}:{share}" for color, share in colors.items()]
    return [colors] if isinstance(colors, str) else [_color_text(color) for color in (() if colors is None else colors)]


def _color_text(color: Color) -> str:
    if isinstance(color, str):
        return color
    given: Sequence[int] = color if np.ndim(color) == 1 else ()
    levels = [count(level, "a level of a colour") for level in given]
    if len(levels) != 3 or max(levels) > 255:
        raise ValueError(f"{color!r} is no colour; give hex, a name, or three whole numbers from 0 to 255")
    return "#" + bytes(levels).hex()
