"""The calls and requests whose answers release 0.2 recorded. None of them is ever changed."""

import os
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

from facts import ROOT, Facts, attributes, keys, listed, outputs, run, serving

COMMANDS = """index photos --with content; query photos/owl.jpg --region auto --locate --stats; query nothing.jpg
search --colour red,navy --match colour; query --contains red; compare photos/owl.jpg photos/coffee.jpg; info; verify
compare photos/owl.jpg photos/coffee.jpg --threshold 1; signature photos/owl.jpg --match content; export --match subject
regions photos/owl.jpg --out owl.png; duplicates --level edit; duplicates --spares; cluster -k 2; albums --min-size 2
cluster -k 2 --method li; merge index --index merged; remove photos/owl.jpg; verify --repair"""

FILTERS = "name=o&orientation=square&folder=photos"
ROUTES = f"""GET /; GET /api/index?{FILTERS}; GET /api/images?offset=0&limit=9&{FILTERS}; GET /api/images/OWL?match=content
GET /api/images/OWL/details; GET /api/images/OWL/original; GET /api/images/OWL/thumbnail?size=64&min_size=32&v=1
GET /api/folders?folder=photos&offset=0&limit=9; POST /api/uploads; GET /api/search?color=red&color=navy&flows=true
GET /api/search?image=OWL&region=auto&match=content&k=3&max_distance=999&glob=*.jpg&locate=true&flows=true
GET /api/search?contains=red&{FILTERS}; GET /api/clusters?k=1&match=color&offset=0&limit=9&{FILTERS}
GET /api/albums?min_size=1&by=lightness&{FILTERS}; GET /api/albums?min_size=2&group=0; GET /api/duplicates?level=edit
GET /api/duplicates?{FILTERS}; GET /api/duplicates/spares?level=copy; GET /api/duplicates/spares?download=lines
GET /api/duplicates/aligned?first=LARGE&other=SMALL&show=other&size=64; PUT /api/duplicates/keeper?image=SMALL
DELETE /api/duplicates/keeper?image=SMALL; PUT /api/duplicates/apart?first=LARGE&other=SMALL
DELETE /api/duplicates/apart?first=LARGE&other=SMALL; GET /api/images?taken=2024; GET /api/search?color=red&taken=2024
GET /api/clusters?k=1&taken=2024; GET /api/albums?min_size=1&taken=2024; GET /api/duplicates?taken=2024"""


def prepare() -> None:
    """Makes `photos`, which has copies, a capture time, damage, and a file that is no image."""
    os.environ["EARTHTONE_INDEX"] = "index"
    os.mkdir("photos")
    for name in ("owl", "coffee", "coffee-mirrored", "parrot", "parrot-small"):
        shutil.copy(ROOT / f"assets/photos/{name}.jpg", "photos")
    shutil.copy("photos/coffee.jpg", "photos/coffee-again.jpg")
    shutil.copy(ROOT / "tests/files/rough/stray-marker.jpg", "photos")
    shutil.copy(ROOT / "tests/format-2/photos/timed.jpg", "photos/photo.jpg")
    Path("photos/empty.jpg").touch()


def python() -> Facts:
    import earthtone

    index, owl = earthtone.Index("index"), "photos/owl.jpg"
    summary = index.refresh("photos", kinds="content")
    filters: dict[str, Any] = {"under": "photos", "glob": "*.jpg", "name": "o", "orientation": "square"}
    calls: dict[str, Callable[..., Any]] = {
        "search": lambda **filters: index.search(owl, locate=True, **filters),
        "clusters": lambda **filters: index.clusters(1, **filters),
        "albums": lambda **filters: index.albums(min_size=1, **filters),
        **{name: getattr(index, name) for name in ("photos", "duplicates", "spares")},
    }
    answers = {name: call(**filters) for name, call in calls.items()} | {"refresh": summary}
    for name, answer in (answers | {"regions": earthtone.regions(owl)}).items():
        yield f"{name}()", attributes(answer, "")
    yield "taken=", (f"{name} finds {len(call(taken='2024'))}" for name, call in calls.items())


def commands(program: str) -> Facts:
    yield from outputs(program, COMMANDS)
    yield "export --null", [f"exits {run(program, 'export', '--null').returncode}"]


def routes(program: str) -> Facts:
    subprocess.run([program, "index", "photos", "--with", "content"], check=True, capture_output=True)
    with serving(program) as ask:
        ids = {Path(image["path"]).stem: image["id"] for image in ask("GET", "/api/images")[1]["images"]}
        for route in listed(ROUTES):
            filled = route.replace("OWL", ids["owl"]).replace("LARGE", ids["parrot"])
            body = Path("photos/owl.jpg").read_bytes() if route.startswith("POST") else None
            head, answer = ask(*filled.replace("SMALL", ids["parrot-small"]).split(), body)
            yield route, [head, *keys(answer)]
