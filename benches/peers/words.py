"""Search by words: how well it marks and boxes, and what it costs among many images.

Usage: words.py marks THINGS CAPTIONS | boxes THINGS | scale PHOTOS WORK [SIZE], after `cargo build --release`.

THINGS has `images/` and `things.json`, with each photo's boxes by the name of the thing. CAPTIONS has `images/` and
`captions.json`, with a caption for each. The photos of THINGS count in two halves, by their place in order of name:
constants are fitted on the even ones, and the odd ones are held back.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any
from urllib.parse import quote
from urllib.request import ProxyHandler, build_opener

import numpy as np
from scipy.optimize import minimize

PROGRAM = os.environ.get("EARTHTONE") or Path(__file__).resolve().parents[2] / "target/release/earthtone"
TEXTS = [
    "zebra",
    "bus",
    "a horse in a field",
    "submarine",
    "food on a table",
    "two people walk along a beach at sunset",
]


def lines(*arguments: object) -> list[dict[str, Any]]:
    printed = subprocess.check_output([PROGRAM, *map(str, arguments), "--json"], text=True)
    return [json.loads(line) for line in printed.splitlines()]


def searched(folder: Path, texts: list[str]) -> tuple[list[str], np.ndarray[Any, Any], np.ndarray[Any, Any]]:
    """The photos' names, and by text and photo the distances and the marks."""
    names = sorted(path.name for path in folder.iterdir())
    with tempfile.TemporaryDirectory() as index:
        asked = (part for text in texts for part in ("--text", text))
        answers = lines("query", *asked, "--in", folder, "--index", index, "-k", len(names))
    rows = [sorted(answer["results"], key=lambda result: result["path"]) for answer in answers]
    return names, *(np.array([[result[key] for result in row] for row in rows]) for key in ("distance", "weak"))  # type: ignore[return-value]


def marks(things: Path, captions: Path) -> None:
    labels = json.loads((things / "things.json").read_text())
    kinds = sorted({kind for held in labels.values() for kind in held} - {"person"})
    names, distances, weak = searched(things / "images", kinds)
    shown = np.array([[kind in labels.get(name, ()) for name in names] for kind in kinds])

    def surprise(line: np.ndarray[Any, Any]) -> float:
        return float(np.logaddexp(0, np.where(shown, 1, -1) * line[0] * (distances - line[1]))[:, ::2].sum())

    even_odds = minimize(surprise, [0.5, 50.0], method="Nelder-Mead").x[1]
    print(
        f"A name's odds are even at a distance of {even_odds:.1f}; results are marked from {distances[~weak].max():.1f}"
    )
    held, kept = shown[:, 1::2], ~weak[:, 1::2]
    is_there = held.any(axis=1)
    print(
        f"Held back: {held[kept].mean():.2f} of unmarked results show the thing, and {held[~kept].mean():.3f} of marked ones"
    )
    print(f"  {kept[held].mean():.2f} of the photos that show it are unmarked")
    print(
        f"  Of {len(kinds)} names, {(~(kept & ~held).any(axis=1)).mean():.2f} are called absent from the photos without them"
    )
    print(f"  Of the {is_there.sum()} that are there, {(~kept[is_there].any(axis=1)).mean():.2f} are called absent")

    written = dict(sorted(json.loads((captions / "captions.json").read_text()).items()))
    weak = searched(captions / "images", list(written.values()))[2]
    own = ~np.diag(weak)
    print(
        f"Captions: {own.mean():.2f} leave their own photo unmarked, and in the median {np.median((~weak).sum(axis=1) - own):.0f} others"
    )


def boxes(things: Path) -> None:
    """For things that are there once, and fill a fiftieth of the photo or more."""
    labels, overlaps = json.loads((things / "things.json").read_text()), []
    scores: list[float] = []
    names = sorted(path.name for path in (things / "images").iterdir())[1::2]
    for kind in sorted({kind for name in names for kind in labels.get(name, ())}):
        alone = [name for name in names if len(labels.get(name, {}).get(kind, ())) == 1]
        without = [name for name in names if kind not in labels.get(name, ())][len(scores) % 40 :][:1]
        answers = lines("regions", *(things / "images" / name for name in without + alone), "--text", kind)
        scores.append(answers[0]["regions"][0]["score"])
        for name, answer in zip(alone, answers[1:], strict=True):
            (x, y, width, height), found = labels[name][kind][0], answer["regions"][0]
            across = min(x + width, found["x"] + found["width"]) - max(x, found["x"])
            down = min(y + height, found["y"] + found["height"]) - max(y, found["y"])
            shared = max(across, 0) * max(down, 0)
            if width * height >= 0.02 * answer["width"] * answer["height"]:
                overlaps.append((shared / (width * height + found["width"] * found["height"] - shared), found["score"]))
    overlap, present = np.array(overlaps).T
    print(f"Held back: {len(overlap)} boxes, mean IoU {overlap.mean():.3f}")
    print(
        f"Scores below 0.25: {np.mean(present < 0.25):.2f} of those, {np.mean(np.array(scores) < 0.25):.2f} for absent things"
    )


def measured(*arguments: object) -> tuple[float, float]:
    """The seconds of a whole command, and on Linux its peak memory in MB, mapped files included."""
    start = time.perf_counter()
    child = subprocess.Popen([PROGRAM, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"earthtone {arguments[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def scale(photos: Path, work: Path, size: int) -> None:
    """The photos are linked as often as it takes, since the index reuses what it has for the same bytes.

    So the stages meet fewer good matches than among as many distinct photos. `--exhaustive` is the most that any can cost.
    """
    files, index = sorted(photos.rglob("*.jpg")), work / "index"
    for copy in range(-(-size // len(files))):
        folder = work / "images" / str(copy)
        folder.mkdir(parents=True, exist_ok=True)
        for number, file in enumerate(files):
            if not (folder / f"{number}.jpg").exists():
                (folder / f"{number}.jpg").write_bytes(file.read_bytes()) if copy == 0 else os.link(
                    work / f"images/0/{number}.jpg", folder / f"{number}.jpg"
                )
    for folder in (work / "images/0", work / "images"):
        seconds, peak = measured("index", folder, "--with", "meaning", "--threads", 2, "--index", index)
        print(f"Indexing {folder}: {seconds:.0f} s on 2 threads, peak memory {peak:.0f} MB")
    for name, more in (
        ("words", ()),
        ("words, --exhaustive", ("--exhaustive",)),
        ("words in a colour", ("--contains", "teal")),
    ):
        times = [measured("query", "--text", text, *more, "--index", index)[0] for text in TEXTS * 3][len(TEXTS) :]
        print(f"{name}, in a new process: median {1e3 * median(times):.0f} ms, most {1e3 * max(times):.0f} ms")
    with subprocess.Popen(
        [PROGRAM, "serve", "--port", "0", "--json", "--index", index], stdout=subprocess.PIPE
    ) as server:
        assert server.stdout
        address, opener = json.loads(server.stdout.readline())["url"] + "api/", build_opener(ProxyHandler({}))
        ids = [image["id"] for image in json.load(opener.open(address + "images?limit=6"))["images"]]
        for name, queries in (
            ("words", [f"text={quote(text)}" for text in TEXTS]),
            ("an image by meaning", [f"image={id}&match=meaning&k={size // len(files) * 10 // 2}" for id in ids]),
            ("a shade", [f"shade={shade}" for shade in ("blue", "green", "red", "grey", "dark+purple", "yellow")]),
        ):
            times = []
            for query in queries * 4:
                start = time.perf_counter()
                opener.open(f"{address}search?{query}").read()
                times.append(time.perf_counter() - start)
            warm = times[len(queries) :]
            print(f"{name}, from a warm server: median {1e3 * median(warm):.0f} ms, most {1e3 * max(warm):.0f} ms")
        server.terminate()


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["marks", things, captions]:
            marks(Path(things), Path(captions))
        case ["boxes", things]:
            boxes(Path(things))
        case ["scale", photos, work, *size]:
            scale(Path(photos), Path(work), int(size[0]) if size else 100_000)
        case _:
            raise SystemExit(__doc__)
