"""When and where a photo was taken, and what its owner wrote about it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta

from . import _native


@dataclass(frozen=True)
class Place:
    """A position in degrees. `name` is its town and country, as in `"Lisbon, Portugal"`. Far from towns it has no names."""

    latitude: float
    longitude: float
    name: str | None
    town: str | None
    region: str | None
    country: str | None


@dataclass(frozen=True)
class Metadata:
    """What a file, its sidecars and its name say. What is not known is None.

    `taken` is a local time, and `taken_from` says where it was found, such as `"exif"` or `"sidecar"`. `rating` is 0 to 5
    stars, or -1 for a rejected photo. `duration` is a video's, in seconds.
    """

    taken: datetime | None = None
    taken_from: str | None = None
    camera: str | None = None
    lens: str | None = None
    rating: int | None = None
    keywords: tuple[str, ...] = ()
    caption: str | None = None
    place: Place | None = None
    duration: float | None = None


NOTHING_KNOWN = Metadata()


def metadata_of(known: _native.Metadata | None) -> Metadata:
    if known is None:
        return NOTHING_KNOWN
    place = None if known["place"] is None else Place(known["place"][0], known["place"][1], *known["place"][2])
    equipment, words = (known["camera"], known["lens"]), (tuple(known["keywords"]), known["caption"])
    return Metadata(
        time_of(known["taken"]), known["taken_from"], *equipment, known["rating"], *words, place, known["duration"]
    )


def time_of(millis: int | None) -> datetime | None:
    # An index of an earlier release can have 24:00 on the last day of 9999, which is past what Python counts.
    return None if millis is None else datetime(1970, 1, 1) + timedelta(milliseconds=min(millis, 253402300799999))
