"""Shows how far long work is: in a notebook as a bar, and on a terminal as a line."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

Listener = Callable[[int, int | None, float | None], object]
ProgressLike = bool | Callable[[int, int | None], object] | None

# In seconds. Shorter work shows nothing.
_FIRST_AFTER, _THEN_EVERY = 1.0, 0.25


@contextmanager
def listening(progress: ProgressLike, activity: str) -> Iterator[Listener | None]:
    """What the native module should tell its progress to."""
    if callable(progress):
        yield lambda done, total, _left: progress(done, total)
        return
    is_watched = _is_in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    if not (is_watched if progress is None else progress):
        yield None
        return
    meter = _Meter(activity, time.monotonic() + (0 if progress else _FIRST_AFTER))
    try:
        yield meter.show
    finally:
        meter.clear()


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class _Meter:
    def __init__(self, activity: str, due: float) -> None:
        self._activity, self._due = activity, due
        self._output: Any = None
        self._width = 0

    def show(self, done: int, total: int | None, seconds_left: float | None) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _THEN_EVERY
        words = f"{self._activity} {done:,}" + ("" if total is None else f" of {total:,}")
        if seconds_left is not None:
            left = f"{int(seconds_left) // 5 * 5 + 5} s" if seconds_left < 55 else f"{seconds_left / 60:.0f} min"
            words += f", {left} left"
        bar = f'<progress max="{total}" value="{done}"></progress>' if total else "<progress></progress>"
        self._write(words, f"{bar} {words}")

    def clear(self) -> None:
        if self._output is not None or self._width:
            self._write("", "")

    def _write(self, words: str, markup: str) -> None:
        if not _is_in_notebook():
            print(f"\r{words:{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = len(words)
        elif self._output is None:
            display = sys.modules["IPython"].display.display
            self._output = display({"text/html": markup, "text/plain": words}, raw=True, display_id=True)
        else:
            self._output.update({"text/html": markup, "text/plain": words}, raw=True)
