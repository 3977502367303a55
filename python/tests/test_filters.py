"""Each of the library's filters, as a keyword."""

import shutil
from pathlib import Path

import pytest
from conftest import PHOTOS

import earthtone
from earthtone import _native

# Each takes only `timed.jpg`. A new filter needs a value here.
VALUES = {"folder": "TRIPS/", "name": "TIMED", "glob": ["none", "t?ips"], "taken": "2000..", "orientation": "Square"}


def test_every_filter_is_a_keyword_of_lists_searches_and_groups(tmp_path: Path) -> None:
    (tmp_path / "photos/trips").mkdir(parents=True)
    shutil.copy(PHOTOS.parents[1] / "tests/files/exif/timed.jpg", tmp_path / "photos/trips")
    shutil.copy(PHOTOS / "dunes.jpg", tmp_path / "photos")
    index = earthtone.Index()
    index.refresh(tmp_path / "photos")
    for name, about, _ in _native.filters():
        keyword = {name: VALUES[name]}
        (photo,) = index.photos(**keyword)
        assert photo.path.name == "timed.jpg"
        assert [hit.path for hit in index.search(palette="tan", **keyword)] == [photo.path]
        assert index.albums(**keyword) == [[photo]]
        assert len(index.photos(**{name: None})) == 2
        assert f"`{name}`: {about}" in earthtone.Index.__doc__


def test_what_is_no_filter_or_no_value_is_refused(index: earthtone.Index) -> None:
    with pytest.raises(TypeError, match="unexpected keyword argument 'colour'"):
        index.photos(colour="red")
    with pytest.raises(TypeError, match="give text"):
        index.photos(name=b"owl")
    with pytest.raises(ValueError, match="give it once"):
        index.photos(name=["owl", "dog"])
