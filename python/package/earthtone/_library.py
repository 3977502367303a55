"""A person's own library."""

from __future__ import annotations

from . import _native
from ._arguments import FilterValue
from ._errors import Error
from ._images import PathLike
from ._index import Index
from ._progress import ProgressLike
from ._results import Cluster, Groups


class Library(Index):
    """The `Index` that `earthtone add` fills, and that every command finds from anywhere.

    `refresh(folder)` adds a folder as that command does, with the kind content. Images are matched by the `best_kind`
    unless `match` names another. `path` is by default `library` in the user's data folder, or in `$EARTHTONE_DATA`.
    """

    def __init__(self, path: PathLike | None = None) -> None:
        path = _native.library_folder() if path is None else path
        if path is None:
            raise Error("there is no data folder; name one in EARTHTONE_DATA")
        super().__init__(path)

    def clusters(
        self, k: int, match: str | None = None, *, seed: int = 0, progress: ProgressLike = None, **filters: FilterValue
    ) -> Groups[Cluster]:
        """As `Index.clusters`, by the `best_kind` unless `match` names another."""
        return super().clusters(k, match or self.best_kind, seed=seed, progress=progress, **filters)

    def _usual_kind(self) -> str:
        return self.best_kind

    def _kinds_to_keep(self) -> list[str]:
        return ["content"]
