"""Each of the library's filters, as a keyword."""

import shutil
from datetime import datetime
from pathlib import Path

import pytest
from conftest import PHOTOS

import earthtone
from earthtone import _native

# Each takes only `timed.jpg`. A new filter needs a value here.
VALUES = {
    "folder": "TRIPS/",
    "name": "TIMED",
    "glob": ["none", "t?ips"],
    "taken": "July 2019",
    "place": "lisbon",
    "near": (38.7, -9.1, 10),
    "keyword": ["cafe", "<b>tram"],
    "rating": 4,
    "camera": "x-t3",
    "lens": "23mm",
    "orientation": "Square",
}


@pytest.fixture
def tagged(tmp_path: Path) -> earthtone.Index:
    files = PHOTOS.parents[1] / "tests/files/exif"
    (tmp_path / "photos/trips").mkdir(parents=True)
    shutil.copy(files / "timed.jpg", tmp_path / "photos/trips")
    shutil.copy(files / "tagged.xmp", tmp_path / "photos/trips/timed.xmp")
    shutil.copy(PHOTOS / "dunes.jpg", tmp_path / "photos")
    index = earthtone.Index(tmp_path / "index")
    index.refresh(tmp_path / "photos")
    return index


def test_photos_carry_their_metadata(tagged: earthtone.Index) -> None:
    known, unknown = (photo.metadata for photo in tagged.photos(sort="taken"))
    assert (known.taken, known.taken_from) == (datetime(2019, 7, 14, 9, 30), "sidecar")
    assert (known.camera, known.rating, known.keywords) == ("FUJIFILM X-T3", 4, ("Café", "<b>tram"))
    assert (known.place.latitude, known.place.longitude, known.place.name) == (38.71, -9.14, "Lisbon, Portugal")
    assert unknown == earthtone.Metadata()
    assert tagged.undated(taken=2019) == 1


def test_every_filter_is_a_keyword_of_lists_searches_and_groups(tagged: earthtone.Index) -> None:
    index = tagged
    for name, about, _ in _native.filters():
        keyword = {name: VALUES[name]}
        (photo,) = index.photos(**keyword)
        assert photo.path.name == "timed.jpg"
        assert [hit.path for hit in index.search(palette="tan", **keyword)] == [photo.path]
        assert index.albums(**keyword) == [[photo]]
        assert len(index.photos(**{name: None})) == 2
        assert [other.path.name for other in index.photos(**{f"not_{name}": VALUES[name]})] == ["dunes.jpg"]
        assert f"`{name}`: {about}" in earthtone.Index.__doc__


def test_what_is_no_filter_or_no_value_is_refused(index: earthtone.Index) -> None:
    with pytest.raises(TypeError, match="unexpected keyword argument 'colour'"):
        index.photos(colour="red")
    with pytest.raises(TypeError, match="give text"):
        index.photos(name=b"owl")
    with pytest.raises(ValueError, match="give it once"):
        index.photos(name=["owl", "dog"])


def test_a_line_ranks_by_its_colours_and_filters_by_the_rest(tagged: earthtone.Index, tmp_path: Path) -> None:
    assert tagged.phrases("dark blue in Lisbon") == [("dark blue", "shade"), ("Lisbon", "place")]
    assert tagged.phrases("lisbon", under=tmp_path / "elsewhere") == [("lisbon", "thing")]
    assert tagged.find("blue #d2691e") == tagged.search(shade="blue", contains="#d2691e")
    assert tagged.find("blue lisbon 2019") == tagged.search(shade="blue", name="timed")
    assert tagged.find("cafe july 2019") == tagged.photos(keyword="cafe") != []
    assert tagged.find("folder:photos", k=1) == tagged.photos(name="timed")
    assert tagged.find("lisbon", rating=5) == []
    for line, cause in [(" ", "nothing to search for"), ("2018 2019", "two dates")]:
        with pytest.raises(ValueError, match=cause):
            tagged.find(line)
    with pytest.raises(earthtone.Error, match="meaning"):
        tagged.find("a boat")
