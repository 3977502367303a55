"""An index of photos on disk."""

from __future__ import annotations

import inspect
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from . import _native
from ._arguments import (
    Colors,
    Examples,
    FilterValue,
    Paths,
    check_exist,
    color_texts,
    example_of,
    examples_of,
    existing,
    paths_of,
    scope_of,
    texts_of,
)
from ._images import ImageLike, PathLike, RegionLike, region_text
from ._metadata import metadata_of, time_of
from ._model import fetch_model, model
from ._progress import ProgressLike, listening
from ._results import Album, Box, Cluster, Copies, Copy, Groups, Hit, Moves, P, Photo, Photos, Phrase, Spare, Summary
from ._signatures import Signature
from ._values import count


class Index:
    """The index in a folder: the same that the `earthtone` command reads and writes. No image is ever changed.

    `path` is by default `$EARTHTONE_INDEX`, else `index`. The first `refresh` creates it. Each call sees the last commit,
    whichever program made it.

    >>> index = Index(folder)
    >>> index.refresh("assets/photos").added
    47
    >>> [hit.path.name for hit in index.search("assets/photos/sunset-beach.jpg", k=2)]
    ['sunset-fields.jpg', 'dunes.jpg']

    Ctrl-C stops long work. Its `progress` shows in a notebook or on a terminal; pass False for none, True to show it
    anywhere, or a function that takes the steps done and their total, which is None until it is known.

    Every method that lists, searches or groups takes these filters, which apply before the best are chosen. A value is
    text as on the command line, a number or a date; or a list, where the flag can be repeated. `near` takes
    three numbers. Each filter but `under` has a negation, such as `not_keyword`.

    * `under`: Take only what is in this folder, or in these
    """

    def __init__(self, path: PathLike | None = None) -> None:
        usual = os.environ.get("EARTHTONE_INDEX") or "index"
        self.path = Path(usual if path is None else path).expanduser().absolute()
        self._native = _native.Index(self.path)

    def refresh(
        self,
        *folders: Paths,
        kinds: str | Iterable[str] = (),
        exclude: str | Iterable[str] | None = None,
        prune: bool = False,
        read_cloud: bool = False,
        progress: ProgressLike = None,
    ) -> Summary:
        """Makes the index agree with these folders or files, or with all that it had before. Only changes are read.

        A file that cannot be read is listed in the summary. After Ctrl-C, the next refresh goes on from there.

        Args:
            kinds: Also stores these from now on, as in `kinds="content"`. `"meaning"` first downloads its model.
                `"video"` reads videos, through the system's `ffmpeg`.
            exclude: Globs for what to leave out. They are remembered, and `[]` forgets them.
            prune: Also forgets the images of folders that are missing or empty.
            read_cloud: Also opens the files that are only in the cloud, which downloads them.
        """
        paths = [path for given in folders for path in paths_of(given)]
        if not prune:
            check_exist(paths)
        excluded = None if exclude is None else texts_of(exclude)
        wanted = texts_of(kinds) + self._kinds_to_keep()
        kinds = [kind for kind in wanted if kind.strip().lower() not in ("video", "videos")]
        choices = prune, len(kinds) < len(wanted), read_cloud
        if "meaning" in (kind.strip().lower() for kind in kinds) and model().in_hub_cache:
            fetch_model(progress=not callable(progress) and progress)
        with listening(progress, "Indexing") as listener:
            done = self._native.refresh(paths if folders else self.roots, kinds, excluded, choices, listener)
        return Summary(**done)

    def search(
        self,
        image: ImageLike | Signature | None = None,
        k: int | None = 10,
        match: str | None = None,
        *,
        text: str | None = None,
        palette: Colors | None = None,
        contains: Colors | None = None,
        shade: str | Iterable[str] | Mapping[str, float] | None = None,
        like: Examples = (),
        unlike: Examples = (),
        region: RegionLike | None = None,
        max_distance: float | None = None,
        locate: bool = False,
        **filters: FilterValue,
    ) -> Photos[Hit]:
        """The `k` nearest photos: exactly those that comparing the query with every one gives, nearest first.

        Args:
            image: A path, the bytes of a file, an array, a Pillow image or a `Signature`. A path is left out of its own
                results. An array is (height, width) or (height, width, channels), in RGB order.
            k: None for all within `max_distance`.
            match: `"look"`, `"content"`, `"meaning"`, `"color"` or `"subject"`. By default it is look for an image,
                subject for a region, color for colours, and meaning for words.
            text: In place of an image, what the photos should show, in English. It may come with colours.
            palette: In place of an image, the colours of the whole photo: `"teal:60,coral"`, a list of hex, names or
                RGB triples, or a dict from those to percentages.
            contains: Or colours that fill at least their share of it, 10% unless given.
            shade: The same for all that people call by a basic colour word, such as `"light blue:30"`.
            like: An image, or a list of them, towards which a search by meaning is moved.
            unlike: Those from which it is moved away.
            region: The part of the image to search with: `"auto"`, a `Region`, or (x, y, width, height).
            locate: Also boxes the part of each result that matches, which reads their files.

        >>> index.search(contains={"orange": 20}, k=1, name="sunset")[0].path.name.startswith("sunset")
        True
        """
        if k is None and max_distance is None:
            raise ValueError("give k, or max_distance, or both")
        limit = None if k is None else count(k, "k", 1), max_distance
        liked, colors = examples_of(like), [color_texts(given) for given in (palette, contains, shade)]
        has_colors = any(given is not None for given in (palette, contains, shade))
        source = None if image is None else example_of(image)
        if source is None and text is None and liked:
            source, match = liked.pop(0), match or "meaning"
        elif sum((source is not None, text is not None or has_colors)) != 1:
            raise ValueError("give one of image, palette and contains, or shade, or text with or without colours")
        examples = [liked, examples_of(unlike)]
        asked: _native.Asked = {"image": source, "text": text, "colors": colors, "examples": examples, "locate": locate}
        return self._search(asked, match, region, limit, scope_of(filters))

    def find(self, line: str, k: int | None = None, **filters: FilterValue) -> Photos[Hit] | Photos[Photo]:
        """Searches as the page's box does: for things, colours, dates, places, keywords and names, in one line.

        A line with a thing or a colour gives the `k` nearest `Hit`s, by default 10. Any other only filters, and gives the
        photos that pass, in order of date. `phrases` says how it is read.

        >>> [hit.path.name for hit in index.find("orange name:dunes")]
        ['dunes.jpg']
        """
        most = None if k is None else count(k, "k", 1)
        phrases, words, scope = self._read(line, filters)
        if not phrases:
            raise ValueError(f"{line!r} holds nothing to search for")
        colors = [[], *([text for text, sense in phrases if sense == wanted] for wanted in ("color", "shade"))]
        if words is None and not any(colors):
            return Photos(_photo(Photo, photo) for photo in self._native.photos(scope, True)[:most])
        asked: _native.Asked = {"image": None, "text": words, "colors": colors, "examples": [[], []], "locate": False}
        return self._search(asked, None, None, (most, None), scope)

    def phrases(self, line: str, *, under: Paths = ()) -> list[Phrase]:
        """How `find` reads each part of a line. To settle one, put its sense before it, as in `thing:orange`.

        >>> index.phrases("blue boat in 2019")
        [Phrase(text='blue', sense='shade'), Phrase(text='boat', sense='thing'), Phrase(text='2019', sense='date')]
        """
        return [Phrase(*phrase) for phrase in self._read(line, {"under": under})[0]]

    def _read(self, line: str, filters: dict[str, Any]) -> tuple[list[tuple[str, str]], str | None, _native.Scope]:
        return self._native.read(line, scope_of({"under": filters.get("under", ())}), scope_of(filters))

    def _search(
        self,
        asked: _native.Asked,
        match: str | None,
        region: RegionLike | None,
        limit: tuple[int | None, float | None],
        scope: _native.Scope,
    ) -> Photos[Hit]:
        what = match, region_text(region), self._usual_kind()
        hits, unseen, damage = self._native.search(asked, what, limit, scope)
        if damage:
            warnings.warn(f"the query: {damage}", stacklevel=3)
        _warn_of(unseen, stacklevel=4)
        return Photos(
            _photo(Hit, photo, far, gone, Box(*box) if box else None, weak) for photo, far, gone, box, weak in hits
        )

    def _usual_kind(self) -> str:
        return "look"

    def _kinds_to_keep(self) -> list[str]:
        return []

    def photos(self, *, sort: str = "path", **filters: FilterValue) -> Photos[Photo]:
        """The indexed photos, in order of `"path"`, or of when they were `"taken"`, with the undated last."""
        if sort not in ("path", "taken"):
            raise ValueError(f"sort is {sort!r}; give 'path' or 'taken'")
        return Photos(_photo(Photo, photo) for photo in self._native.photos(scope_of(filters), sort == "taken"))

    def undated(self, **filters: FilterValue) -> int:
        """How many photos these filters leave out only because they have `taken`, and the photos have no date."""
        return self._native.undated(scope_of(filters))

    def duplicates(
        self,
        level: str = "copy",
        *,
        prefer: Paths = (),
        keep: Paths = (),
        against: Paths = (),
        progress: ProgressLike = None,
        **filters: FilterValue,
    ) -> Groups[Copies]:
        """The groups of copies, each with the file to keep first. The index proposes them, and their pixels decide.

        Args:
            level: How far a group reaches: `"identical"`, `"copy"`, or `"edit"`, which needs the kind content.
            prefer: Among equals, a file in an earlier one of these folders is kept.
            keep: Nothing in these folders is spare.
            against: Groups reach into these indexed folders too, and nothing in them is spare.

        >>> [[copy.path.name for copy in group] for group in index.duplicates(name="parrot")]
        [['parrot.jpg', 'parrot-small.jpg']]
        """
        setting = level, existing(prefer), existing(keep), existing(against)
        with listening(progress, "Comparing") as listener:
            groups = _native.duplicates(self._native, scope_of(filters), setting, listener)
        return Groups(Copies((_copy(*file) for file in files), reason) for files, reason in groups)

    def spares(
        self,
        level: str = "copy",
        *,
        prefer: Paths = (),
        keep: Paths = (),
        against: Paths = (),
        progress: ProgressLike = None,
        **filters: FilterValue,
    ) -> list[Spare]:
        """Of `duplicates`, the files that can all be removed without loss, checked byte by byte just now."""
        setting = level, existing(prefer), existing(keep), existing(against)
        with listening(progress, "Comparing") as listener:
            spares = _native.spares(self._native, scope_of(filters), setting, listener)
        return [Spare(*spare) for spare in spares]

    def unmatched(self, against: Paths, *, progress: ProgressLike = None, **filters: FilterValue) -> list[Path]:
        """The files of which the folders `against` hold no full copy. Refresh both sides first.

        With `under` and no other filter, this also gives its videos and other files that are not indexed.
        """
        with listening(progress, "Comparing") as listener:
            return _native.unmatched(self._native, scope_of(filters), ("copy", [], [], existing(against)), listener)

    def trash(self, spares: Iterable[Spare], *, progress: ProgressLike = None) -> Moves:
        """Moves these of `spares()` to the system's trash, without asking. Nothing is ever deleted.

        Each is compared again first, and checked at the moment of the move. One that is no longer spare is left.
        """
        claimed = [(Path(path), Path(keep)) for path, keep in spares]
        with listening(progress, "Moving") as listener:
            moved, left = _native.trash(self._native, self.path, claimed, listener)
        return Moves([Spare(*file) for file in moved], left)

    def restore(self, *, progress: ProgressLike = None) -> Moves:
        """Brings back what was last moved to the trash, from here or by the command. Nothing is overwritten."""
        with listening(progress, "Moving") as listener:
            moved, left = _native.restore(self.path, listener)
        return Moves([Spare(*file) for file in moved], left)

    def clusters(
        self, k: int, match: str = "look", *, seed: int = 0, progress: ProgressLike = None, **filters: FilterValue
    ) -> Groups[Cluster]:
        """Picks `k` typical photos, and gives every photo to the nearest. The largest cluster comes first.

        >>> [len(cluster) for cluster in index.clusters(3)]
        [18, 16, 13]
        """
        setting = count(k, "k", 1), match, count(seed, "seed")
        with listening(progress, "Clustering") as listener:
            groups, unseen = _native.clusters(self._native, scope_of(filters), setting, listener)
        _warn_of(unseen)
        return Groups(Cluster(_photo(Hit, photo, far) for photo, far in group) for group in groups)

    def albums(self, by: str = "hue", min_size: int | None = None, **filters: FilterValue) -> Groups[Album]:
        """All photos in order of `"hue"` or `"lightness"`, cut into albums of `min_size` or more: about a dozen."""
        least = None if min_size is None else count(min_size, "min_size", 1)
        albums = _native.albums(self._native, scope_of(filters), by, least)
        return Groups(Album((_photo(Photo, photo) for photo in photos), name, hue) for photos, name, hue in albums)

    def remove(self, *paths: Paths) -> int:
        """Forgets these images and folders, and returns how many images that was. No file is touched."""
        return self._native.remove([path for given in paths for path in paths_of(given)])

    def repair(self) -> int:
        """Drops the damaged files of the index, and returns their number. A refresh reads their images again."""
        return self._native.repair()

    @property
    def roots(self) -> list[Path]:
        """The folders that have been indexed."""
        return self._native.roots()

    @property
    def best_kind(self) -> str:
        """The kind that finds similar photos best, of those that nearly all have: meaning, else content, else look."""
        return self._native.best_kind()

    def __len__(self) -> int:
        return self._native.count()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.path)!r})"

    def __reduce__(self) -> tuple[type[Index], tuple[str]]:
        return type(self), (str(self.path),)


Index.__doc__ = inspect.cleandoc(Index.__doc__ or "") + "".join(
    f"\n* `{name}`: {about}{': ' if choices else ''}{', '.join(choices)}" for name, about, choices in _native.filters()
)


def _photo(kind: type[P], photo: _native.Photo, *more: object) -> P:
    fields: tuple[Any, ...] = photo["path"], photo["width"], photo["height"], photo["bytes"], time_of(photo["captured"])
    fields += more
    return kind(*fields, metadata=metadata_of(photo["metadata"]), time=photo["time"])


def _copy(photo: _native.Photo, standing: _native.Standing) -> Copy:
    likeness = standing["relation"], tuple(standing["changes"]), standing["verified"]
    return _photo(Copy, photo, *likeness, standing["hold"], tuple(standing["has"]))


def _warn_of(unseen: int, stacklevel: int = 3) -> None:
    if unseen:
        message = f"left out {unseen} images with no signature of this kind yet; refresh() computes it"
        warnings.warn(message, stacklevel=stacklevel)
