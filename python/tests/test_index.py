"""The engine, beside the command line, which $EARTHTONE names."""

import io
import json
import os
import pickle
import shutil
import subprocess
import sys
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from conftest import PHOTOS
from PIL import Image

import earthtone

OWL, FILES = PHOTOS / "owl.jpg", PHOTOS.parents[1] / "tests/files"


def command(index: earthtone.Index, *words: object) -> list[dict[str, Any]]:
    program = os.environ.get("EARTHTONE", PHOTOS.parents[1] / "target/debug/earthtone")
    printed = subprocess.check_output([program, *map(str, words), "--index", index.path, "--json"])
    return [json.loads(line) for line in printed.splitlines()]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"image": OWL}, [OWL]),
        ({"image": str(OWL), "k": 3, "match": "content"}, [OWL, "-k3", "--match=content"]),
        ({"image": OWL, "region": "auto"}, [OWL, "--region=auto"]),
        (
            {"image": OWL, "region": earthtone.Box(9, 8, 70, 60), "match": "look"},
            [OWL, "--region=9,8,70,60", "--match=look"],
        ),
        ({"image": OWL, "k": None, "max_distance": 22}, [OWL, "--max-distance=22"]),
        ({"palette": {"teal": 60, (255, 127, 80): 40}}, ["--color=teal:60,coral:40"]),
        ({"palette": np.array([[0, 128, 128], [255, 127, 80]])}, ["--color=teal,coral"]),
        (
            {"contains": "orange", "glob": "s*", "orientation": "landscape"},
            ["--contains=orange", "--glob=s*", "--orientation=landscape"],
        ),
    ],
)
def test_a_search_equals_the_commands(index: earthtone.Index, options: dict[str, Any], words: list[object]) -> None:
    printed = command(index, "query", *words, "--locate")[0]["results"]
    hits = index.search(**options, locate=True)
    found = [(str(hit.path), hit.distance, vars(hit.located)) for hit in hits]
    assert found and found == [(hit["path"], hit["distance"], hit["located"]) for hit in printed]


def test_groups_and_regions_equal_the_commands(index: earthtone.Index) -> None:
    for groups, words in [
        (index.duplicates(), ["duplicates"]),
        (index.clusters(4), ["cluster", "-k4"]),
        (index.albums(), ["albums"]),
    ]:
        assert [[os.fspath(photo) for photo in group] for group in groups] == [
            line["paths"] for line in command(index, *words)
        ]
    spares = [(Path(line["path"]), Path(line["keep"])) for line in command(index, "duplicates", "--spares")]
    assert index.spares() == spares and [copy.path for group in index.duplicates() for copy in group if copy.spare] == [
        spares[0][0]
    ]
    for kind in ("subject", "content"):
        printed = command(index, "regions", OWL, "-n2", "--match", kind)[0]["regions"]
        assert [vars(region) for region in earthtone.regions(OWL, 2, kind)] == [pytest.approx(box) for box in printed]


def test_an_image_in_any_form_finds_its_file(index: earthtone.Index) -> None:
    picture = Image.open(OWL)
    pixels, sideways = np.asarray(picture), io.BytesIO()
    turned = Image.Exif()
    turned[274] = 6
    picture.transpose(Image.Transpose.ROTATE_90).save(sideways, "PNG", exif=turned)
    forms = [picture, Image.open(sideways), picture.convert("RGBA"), picture.convert("CMYK"), OWL.read_bytes()]
    forms += [pixels, pixels / 255, pixels.astype(">f4"), pixels.astype(int), pixels.astype(np.uint16) * 257]
    forms += [np.asfortranarray(pixels), pixels[:, ::-1].copy()[:, ::-1], earthtone.Signature.of_image(OWL)]
    for number, form in enumerate(forms):
        (hit,) = index.search(form, k=1)
        assert hit.path == OWL and hit.distance < 1.5, number
    assert index.search(pixels, 1, "content")[0].distance < 8
    greys = [picture.convert("L"), np.asarray(picture.convert("L")), np.asarray(picture.convert("LA"))]
    assert len({index.search(grey, 1)[0].distance for grey in greys}) == 1


def test_a_pillow_image_goes_through_its_colour_profile() -> None:
    for name in ("made/adobe-rgb.jpg", "made/prophoto.png", "cards/color-cmyk-profile.tif", "cards/grey-16-bit.png"):
        file, opened = (
            earthtone.Signature.of_image(form, "color") for form in (FILES / name, Image.open(FILES / name))
        )
        assert earthtone.distance(file, opened) < 1, name


def test_a_refresh_reports_and_each_call_sees_the_last_commit(tmp_path: Path) -> None:
    index, photos, steps = earthtone.Index(), tmp_path / "photos", []
    photos.mkdir()
    shutil.copy(OWL, photos)
    shutil.copy(FILES / "exif/timed.jpg", photos)
    (photos / "empty.jpg").touch()
    summary = index.refresh(photos, progress=lambda done, total: steps.append((done, total)))
    assert (summary.added, summary.skipped, steps[-1]) == (2, [(photos / "empty.jpg", "empty file")], (3, 3))
    (timed,) = index.photos(taken="2000..")
    assert isinstance(timed.captured, datetime) and index.photos(taken=timed.captured.date()) == [timed]
    assert index.photos(taken=date(1999, 1, 1)) == []

    (photos / "owl.jpg").unlink()
    assert {hit.path.name: hit.missing for hit in index.search(palette="red")} == {"owl.jpg": True, "timed.jpg": False}
    command(index, "index", PHOTOS / "fig.jpg")
    assert (len(pickle.loads(pickle.dumps(index))), index.refresh().removed, index.remove(photos), len(index)) == (
        3,
        1,
        1,
        1,
    )


def test_bad_input_is_refused_with_its_cause(index: earthtone.Index, tmp_path: Path) -> None:
    plain = earthtone.Index(tmp_path / "plain")
    plain.refresh(OWL)
    for attempt, error, cause in [
        (lambda: index.search("absent.jpg"), FileNotFoundError, "absent.jpg"),
        (lambda: earthtone.Index(tmp_path / "none").search(OWL), FileNotFoundError, "no index"),
        (lambda: earthtone.Index(tmp_path / "none").refresh("typo"), FileNotFoundError, "typo"),
        (lambda: index.spares(prefer="typo"), FileNotFoundError, "typo"),
        (lambda: index.search(FILES / "made/cut-short.jpg"), earthtone.ImageError, "cut-short.jpg: truncated"),
        (lambda: index.search(b"text"), ValueError, "not an image"),
        (lambda: plain.search(OWL, match="content"), earthtone.Error, "kinds="),
        (lambda: index.search(OWL, match="smell"), ValueError, "look"),
        (lambda: index.search(OWL, k=0), ValueError, "k is 0"),
        (lambda: index.search(OWL, palette="red"), ValueError, "one of"),
        (lambda: index.search(palette=[]), ValueError, "no colours"),
        (lambda: index.search(palette=[(1, 2)]), ValueError, "no colour"),
        (lambda: index.search(OWL, region=(0, 0, 10**6, 5)), ValueError, "outside"),
        (lambda: index.search(OWL, region=(0, 0, -1, 5)), ValueError, "region"),
        (lambda: index.search(np.zeros((3, 9, 9))), ValueError, "shape"),
        (lambda: index.search(np.zeros((9, 9, 4))), ValueError, "transparent"),
        (lambda: index.search(np.full((9, 9), np.nan)), ValueError, "nan"),
        (lambda: index.search(np.broadcast_to(0, (10**5, 10**5))), ValueError, "too large"),
        (lambda: index.clusters(48), ValueError, "47 images"),
        (lambda: index.photos(taken="May"), ValueError, "no date"),
    ]:
        with pytest.raises(error, match=cause):
            attempt()
    assert not (tmp_path / "none").exists()
    next(plain.path.glob("*.segment")).write_bytes(b"damaged")
    with pytest.raises(earthtone.Error, match="repair"):
        plain.search(OWL)
    assert (plain.repair(), len(plain)) == (1, 0)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_notebook_gets_thumbnails_and_names_as_text(tmp_path: Path) -> None:
    index, names = earthtone.Index(), ["<img src=x>$a$.jpg", os.fsdecode(b"\xff\n.jpg"), "gone.jpg"]
    index.refresh(shutil.copy(OWL, tmp_path / name) for name in names)
    (tmp_path / "gone.jpg").unlink()
    hits = index.search(OWL)
    assert sorted(hit.path.name for hit in hits) == sorted(names)
    for page in (hits._repr_html_(), index.duplicates()._repr_html_()):
        assert page.count("<img") == page.count('src="data:image/png') == 2 and "cannot be read" in page
        assert "&lt;img src=x&gt;<span>$</span>" in page and r"\udcff\n.jpg" in page


def test_shades_rank_by_how_much_there_is_and_words_say_what_they_need(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("EARTHTONE_MODEL", str(tmp_path / "model"))
    for name, color, rows in (("violet", (106, 43, 217), 9), ("denim", (59, 110, 165), 3), ("sky", (127, 178, 229), 6)):
        pixels = np.full((10, 10, 3), 120, np.uint8)
        pixels[:rows] = color
        Image.fromarray(pixels).save(tmp_path / f"{name}.png")
    index = earthtone.Index(tmp_path / "index")
    index.refresh(tmp_path)
    hits = index.search(shade="blue")
    assert [(hit.path.stem, hit.distance == 0) for hit in hits] == [("sky", True), ("denim", True), ("violet", False)]
    assert index.search(shade={"purple": 50}, contains=[(120, 120, 120)], k=1)[0].path.stem == "violet"
    with pytest.raises(earthtone.Error, match="kinds=..meaning"):
        index.search(text="dog")
    with pytest.raises(ValueError, match="no words"):
        index.search(text=" ")
    with pytest.raises(earthtone.Error, match="fetch_model"):
        index.refresh(kinds="meaning")
    assert (earthtone.model().present, earthtone.model().path) == (False, tmp_path / "model")
