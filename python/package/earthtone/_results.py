"""What an index answers. Its lists are plain lists that a notebook shows as thumbnails."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ._gallery import gallery, rest
from ._metadata import NOTHING_KNOWN, Metadata

# What a notebook is given at most: photos of a list, groups, and photos of each of those.
_SHOWN, _GROUPS_SHOWN, _SHOWN_OF_GROUP = 50, 12, 6


@dataclass(frozen=True)
class Box:
    """A rectangle, in pixels or cells from the top left. `array[box.slices]` is what it holds."""

    x: int
    y: int
    width: int
    height: int

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.y, self.y + self.height), slice(self.x, self.x + self.width)


@dataclass(frozen=True)
class Photo:
    """An indexed image. It stands for its path, so `open` and `Index.search` take it.

    The size is that of the upright image. `captured` is the time on the camera's clock, which has no zone.
    `metadata` has the best date from any source, the place and the tags. For a video, `time` is that of the moment
    which is meant, in seconds, and a search takes that frame.
    """

    path: Path
    width: int
    height: int
    bytes: int
    captured: datetime | None
    metadata: Metadata = field(default=NOTHING_KNOWN, kw_only=True, repr=False, compare=False)
    time: float | None = field(default=None, kw_only=True, repr=False)

    def __fspath__(self) -> str:
        return str(self.path)

    def _caption(self) -> str:
        return ""

    def _repr_html_(self) -> str:
        return gallery("", [(self.path, self.time, self._caption())], 0)


@dataclass(frozen=True)
class Hit(Photo):
    """A photo with its exact distance from a query, or from its cluster's medoid.

    `missing` is true of a search's result whose file is gone. `located` is the part that matches, if that was asked for.
    `weak` is true if it probably does not show what the words say.
    """

    distance: float
    missing: bool = False
    located: Box | None = None
    weak: bool = field(default=False, repr=False)

    def _caption(self) -> str:
        return f"{self.distance:.2f}" + (", probably not" if self.weak else "")


@dataclass(frozen=True)
class Copy(Photo):
    """A file of a group of duplicates.

    `relation` (identical, copy or edit) and `changes` are to the group's first file, and `verified` says that the two
    were compared. `hold` is why the file must stay, or None, and `has` says in words what it has that the
    first file lacks. Before removing any, ask `Index.spares`.
    """

    relation: str
    changes: tuple[str, ...]
    verified: bool
    hold: str | None
    has: tuple[str, ...] = ()

    @property
    def spare(self) -> bool:
        return self.hold is None

    def _caption(self) -> str:
        return f"{'spare' if self.spare else 'keep'}, {self.width}x{self.height}"


class Phrase(NamedTuple):
    """A part of a search line, and how it is read: as a thing, shade, color, date, place, keyword, name, folder or camera."""

    text: str
    sense: str


class Spare(NamedTuple):
    """A file whose removal loses nothing, for as long as `keep` stays."""

    path: Path
    keep: Path


@dataclass(frozen=True)
class Moves:
    """The files that were moved to the trash or back, and those that were left, each with the cause."""

    moved: list[Spare]
    left: list[tuple[Path, str]]


@dataclass(frozen=True)
class Summary:
    """What a refresh did. Each list holds paths with their causes.

    `skipped` files could not be read. `absent` folders are missing or empty, and their images stay in the index.
    `warnings` names the files that were read in spite of damage, to their pixels or their metadata.
    `metadata_updated` counts the unchanged and moved files whose metadata is now another.
    `videos` counts those of the indexed that are videos, and `unread_videos` the others; `video_fault` says why, if
    `ffmpeg` is not found. `left_out` counts by extension all that is not read, and `in_cloud` what is only there.
    """

    added: int
    updated: int
    moved: int
    removed: int
    unchanged: int
    skipped: list[tuple[Path, str]]
    absent: list[tuple[Path, str]]
    warnings: list[tuple[Path, str]]
    metadata_updated: int = 0
    videos: int = 0
    unread_videos: int = 0
    video_fault: str | None = None
    in_cloud: int = 0
    left_out: dict[str, int] = field(default_factory=dict)


P = TypeVar("P", bound=Photo)


class Photos(list[P]):
    """A list of photos."""

    def _title(self) -> str:
        return ""

    def _repr_html_(self, most: int = _SHOWN) -> str:
        return gallery(
            self._title(), [(photo.path, photo.time, photo._caption()) for photo in self[:most]], len(self) - most
        )


class Cluster(Photos[Hit]):
    """The photos that are nearest to one of them: that medoid first, and then the nearest."""

    @property
    def medoid(self) -> Hit:
        return self[0]

    def _title(self) -> str:
        return f"Cluster of {len(self):,}"


class Copies(Photos[Copy]):
    """Copies of one picture, the one to keep first. `reason` says why that one leads."""

    def __init__(self, files: Iterable[Copy] = (), reason: str = "") -> None:
        super().__init__(files)
        self.reason = reason

    def _title(self) -> str:
        return f"{len(self):,} files; the first leads because {self.reason}"


class Album(Photos[Photo]):
    """Photos of about one colour, which `name` gives in words and `color` as hex."""

    def __init__(self, photos: Iterable[Photo] = (), name: str = "", color: str = "") -> None:
        super().__init__(photos)
        self.name, self.color = name, color

    def _title(self) -> str:
        return f"{self.name}: {len(self):,}"


G = TypeVar("G", bound=Photos[Any])


class Groups(list[G]):
    """A list of clusters, albums or groups of copies."""

    def _repr_html_(self) -> str:
        shown = "".join(group._repr_html_(_SHOWN_OF_GROUP) for group in self[:_GROUPS_SHOWN])
        return (shown or "No groups") + rest(len(self) - _GROUPS_SHOWN)
