"""The calls and requests whose answers release 0.3 recorded. None of them is ever changed.

They need `ffmpeg`, and the model for words.
"""

import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

from facts import ROOT, Facts, attributes, keys, listed, outputs, serving

FILTERS = "--place lisbon --near=38.7,-9.1,9 --keyword cafe --rating 4.. --camera x-t3 --lens 23mm"
NEGATIONS = """--not-folder z/ --not-glob *.gif --not-name z --not-taken 1999 --not-place oslo --not-near=0,0,9 \
--not-keyword z --not-rating 1 --not-camera z --not-lens z --not-orientation portrait"""
COMMANDS = f"""add photos --with meaning,video; add; info; list --sort taken --reverse; list {FILTERS}; list {NEGATIONS}
list card; search lisbon 2019; search blue owl lisbon --stats; query --shade blue:20 --contains red; query photos/owl.jpg
query --text owl --like photos/owl.jpg --unlike photos/parrot.jpg --locate -k 1; regions photos/owl.jpg --text owl
signature photos/owl.jpg --match meaning; export --match meaning; cluster -k 2; duplicates --keep photos/trips
duplicates card --against photos --unmatched; duplicates --trash; duplicates --trash --yes; restore --yes --run 1
model list; model fetch"""

ROUTES = """GET /api/index?q=blue+lisbon+2019; GET /api/months; GET /api/images?sort=newest; GET /api/images?sort=taken
GET /api/images?hash=HASH; GET /api/images?place=lisbon&near=38.7,-9.1,9&keyword=cafe&rating=4..&not-camera=z&lens=23mm
GET /api/folders?parent=FOLDER; GET /api/images/OWL?text=owl; GET /api/images/FILM/video; GET /api/images/FILM@1/details
GET /api/search?text=owl&shade=blue&like=OWL&unlike=FILM&locate=true&k=1; GET /api/search?q=blue+owl
GET /api/search?image=FILM@1&match=meaning; GET /api/search?shade=blue; GET /api/duplicates?keep=trips&against=trips
GET /api/duplicates/unmatched?against=trips; PUT /api/duplicates/keeper?image=LARGE; GET /api/duplicates/decisions
GET /api/duplicates/spares; POST /api/trash?token=TOKEN; GET /api/trash; POST /api/trash/restore?token=TOKEN"""


def prepare() -> None:
    """Makes `photos`, which has a copy, a tagged photo and a video, and a `card` with one new photo."""
    os.makedirs("photos/trips")
    os.mkdir("card")
    for name, folder in [("owl", "photos"), ("parrot", "photos"), ("parrot-small", "photos"), ("fig", "card")]:
        shutil.copy(ROOT / f"assets/photos/{name}.jpg", folder)
    for name in ("film.mp4", "trips/tram.jpg", "trips/tram.xmp"):
        shutil.copy(ROOT / "tests/format-3/photos" / name, f"photos/{name}")


def python() -> Facts:
    import earthtone

    library, owl = earthtone.Library(), "photos/owl.jpg"
    filters: dict[str, Any] = {"place": "lisbon", "near": (38.7, -9.1, 9), "keyword": "cafe", "not_rating": "..3"}
    answers = {
        "refresh(kinds=)": library.refresh("photos", kinds=["meaning", "video"]),
        "photos(**filters)": library.photos(sort="taken", camera="x-t3", lens="23mm", **filters),
        "undated": library.undated(taken=2019),
        "search(text=)": library.search(
            text="owl", k=1, shade="blue", like=owl, unlike=["photos/parrot.jpg"], locate=True
        ),
        "find": library.find("blue owl lisbon 2019") + library.find("lisbon"),
        "phrases": library.phrases("blue owl"),
        "duplicates(keep=, against=)": library.duplicates(keep="photos/trips", against="photos/trips"),
        "unmatched": library.unmatched("photos/trips"),
        "trash": library.trash(library.spares()),
        "restore": library.restore(),
        "regions(text=)": earthtone.regions(owl, text="owl"),
        "model": earthtone.model(),
        "solve_sample": earthtone.solve_sample([[0, 0], [4, 0]], [[0, 3]], metric="cityblock"),
    }
    for name, answer in answers.items():
        yield f"Library: {name}", attributes(answer, "")


def commands(program: str) -> Facts:
    for command, facts in outputs(program, COMMANDS):
        yield f"library: {command}", facts


def routes(program: str) -> Facts:
    subprocess.run([program, "add", "photos", "--with", "meaning,video"], check=True, capture_output=True)
    with serving(program) as ask:
        images = {Path(image["path"]).stem: image for image in ask("GET", "/api/images")[1]["images"]}
        words = {word: images[name]["id"] for word, name in [("OWL", "owl"), ("FILM", "film"), ("LARGE", "parrot")]}
        words |= {"HASH": images["owl"]["hash"], "FOLDER": str(Path(images["owl"]["path"]).parent)}
        for route in listed(ROUTES):
            method, path = route.split()
            for word, value in words.items():
                path = path.replace(word, value)
            head, answer = ask(method, path)
            if answer and "token" in answer:
                words["TOKEN"] = str(answer["token"])
            yield f"library: {route}", [head, *keys(answer)]
