"""Time earthtone's solver, queries and indexing beside POT and OpenCV, on one thread.

    cargo build --release
    pip install -r benches/peers/requirements.txt
    python benches/peers/search.py PHOTOS

earthtone is charged the CPU time of its whole process. POT's clock runs only inside its C++ solver.
"""

import argparse
import json
import random
import resource
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from ot.lp.emd_wrap import emd_c  # type: ignore[import-untyped]
from scipy.spatial.distance import cdist

BINARY = Path(__file__).parents[2] / "target/release/earthtone"
KINDS = ["color", "subject", "look"]
COUNT = 10
ROUNDS = 3

Line = dict[str, Any]
Floats = NDArray[np.float64]
Signature = tuple[Floats, Floats]


def earthtone(*arguments: object) -> tuple[list[Line], float]:
    """Give a command's JSON lines and its CPU seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [str(BINARY), *map(str, arguments), "--json", "--threads", "1"]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return [json.loads(line) for line in done.stdout.splitlines()], seconds


def pot(a: Signature, b: Signature) -> tuple[float, float]:
    """Give POT's distance and seconds."""
    costs = cdist(a[0], b[0])
    start = time.process_time()
    distance = emd_c(a[1], b[1], costs, 10**7, 1)[1]
    return distance, time.process_time() - start


def opencv(a: Signature, b: Signature) -> tuple[float, float]:
    """Give OpenCV's distance and seconds."""
    first, second = (np.column_stack(side[::-1]).astype(np.float32) for side in (a, b))
    start = time.process_time()
    distance = cv2.EMD(first, second, cv2.DIST_L2)[0]
    return distance, time.process_time() - start


def centroid_search(query: Signature, stored: list[Signature], centroids: Floats) -> tuple[list[float], float]:
    """Solve with POT in order of centroid distance, until that passes the last result."""
    bounds = np.linalg.norm(centroids - query[1] @ query[0], axis=1)
    best: list[float] = []
    total = 0.0
    for at in np.argsort(bounds):
        if len(best) == COUNT and bounds[at] > best[-1]:
            break
        distance, seconds = pot(query, stored[at])
        best, total = sorted([*best, distance])[:COUNT], total + seconds
    return best, total


def searching(index: Path, kind: str) -> None:
    """Print the solver's and the staged search's times for one kind of signature."""
    flags = ["--index", index, "--match", kind]
    lines = earthtone("export", *flags)[0]
    stored = [(np.array(line["points"]), np.array(line["weights"])) for line in lines]
    rng = random.Random(0)
    chosen = rng.sample(range(len(stored)), min(100, len(stored)))
    queries = index / "queries.jsonl"

    def ask(count: int, *more: str) -> tuple[list[Line], float]:
        queries.write_text("".join(json.dumps(lines[at]) + "\n" for at in chosen[:count]))
        runs = [earthtone("query", queries, "-k", COUNT, *flags, *more) for _ in range(ROUNDS)]
        return runs[0][0], median(seconds for _, seconds in runs) / len(runs[0][0])

    brute = ask(10, "--exhaustive")[1]
    pairs = [(stored[rng.choice(chosen[:10])], rng.choice(stored)) for _ in range(3000)]
    ours = brute / len(stored)
    print(f"{kind}: {len(stored)} signatures; a solve takes {ours * 1e6:.2f} µs")
    for name, solve in [("POT", pot), ("OpenCV", opencv)]:
        theirs = sum(solve(a, b)[1] for a, b in pairs) / len(pairs)
        print(f"  {name} takes {theirs * 1e6:.1f} µs: {theirs / ours:.1f}x")

    centroids = np.array([weights @ points for points, weights in stored])
    references = [centroid_search(stored[at], stored, centroids) for at in chosen]
    answers, staged = ask(len(chosen))
    for answer, (best, _) in zip(answers, references, strict=True):
        np.testing.assert_allclose([hit["distance"] for hit in answer["results"]], best, atol=1e-4)
    peer = sum(seconds for _, seconds in references) / len(chosen)
    print(f"  a top-{COUNT} query takes {staged * 1e3:.3f} ms, with the results that POT gives")
    print(f"  our own brute force takes {brute * 1e3:.1f} ms: {brute / staged:.0f}x")
    print(f"  centroid filter and POT take {peer * 1e3:.1f} ms: {peer / staged:.0f}x")
    stages(ask(len(chosen), "--stats")[0])


def stages(answers: list[Line]) -> None:
    """Print what each stage rejects, and its time, for the mean query."""
    rejected: Counter[str] = Counter()
    nanoseconds: Counter[str] = Counter()
    for stage in (stage for answer in answers for stage in answer["stats"]["stages"]):
        rejected[stage["stage"]] += stage["rejected"]
        nanoseconds[stage["stage"]] += round(stage["seconds"] * 1e9)
    for name, count in rejected.items():
        print(f"    {name:<7} rejects {count / len(answers):8.1f} in {nanoseconds[name] / len(answers) / 1e3:6.1f} µs")
    print(f"    solved in full {sum(answer['stats']['solved'] for answer in answers) / len(answers):9.1f}")


def opencv_indexing(files: list[Path], mode: int) -> float:
    """Give the seconds for one palette an image: reduced decoding, CIELAB at 64 pixels, k-means to 32."""
    start = time.process_time()
    for file in files:
        image: Any = cv2.imread(str(file), mode)
        scale = 64 / max(image.shape)
        image = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        colors = cv2.cvtColor(image.astype(np.float32) / 255, cv2.COLOR_BGR2Lab).reshape(-1, 3)
        labels = np.empty((len(colors), 1), np.int32)
        ending = (cv2.TERM_CRITERIA_MAX_ITER | cv2.TERM_CRITERIA_EPS, 8, 0.3)
        cv2.kmeans(colors, 32, labels, ending, 1, cv2.KMEANS_PP_CENTERS)
    return time.process_time() - start


def mosaics(files: list[Path], folder: Path, progressive: bool) -> list[Path]:
    """Write eight 12 MP JPEGs, tiled from the photos so that they have a camera's detail."""
    rng = random.Random(1)

    def tile() -> NDArray[Any]:
        photo: Any = cv2.imread(str(rng.choice(files)))
        return np.asarray(cv2.resize(photo, (400, 300)))

    paths = [folder / f"{number}-{progressive}.jpg" for number in range(8)]
    for path in paths:
        image = np.vstack([np.hstack([tile() for _ in range(10)]) for _ in range(10)])
        cv2.imwrite(str(path), image, [cv2.IMWRITE_JPEG_QUALITY, 90, cv2.IMWRITE_JPEG_PROGRESSIVE, int(progressive)])
    return paths


def indexing(files: list[Path], scratch: Path) -> None:
    """Print the time to index an image, beside OpenCV's for its palette alone."""
    sets: list[tuple[str, Callable[[], list[Path]], int]] = [
        ("these photos", lambda: files[:1000], cv2.IMREAD_REDUCED_COLOR_2),
        ("12 MP", lambda: mosaics(files, scratch, False), cv2.IMREAD_REDUCED_COLOR_8),
        ("12 MP progressive", lambda: mosaics(files, scratch, True), cv2.IMREAD_REDUCED_COLOR_8),
    ]
    for name, make, mode in sets:
        paths = make()
        indexes = [scratch / f"{name}-{number}" for number in range(ROUNDS)]
        times = [(earthtone("index", *paths, "--index", index)[1], opencv_indexing(paths, mode)) for index in indexes]
        ours, theirs = (median(column) / len(paths) * 1e3 for column in zip(*times, strict=True))
        print(f"indexing {name}: {ours:.2f} ms an image; OpenCV takes {theirs:.2f} ms: {theirs / ours:.2f}x")


def main() -> None:
    """Run the parts that were asked for."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("photos", type=Path, help="a folder of JPEG photos")
    parser.add_argument("--only", choices=[*KINDS, "indexing"], action="append", help="run only this part")
    arguments = parser.parse_args()
    parts = arguments.only or [*KINDS, "indexing"]
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as scratch:
        index = Path(scratch, "index")
        earthtone("index", arguments.photos, "--index", index)
        for kind in (kind for kind in KINDS if kind in parts):
            searching(index, kind)
        if "indexing" in parts:
            indexing([Path(line["path"]) for line in earthtone("export", "--index", index)[0]], Path(scratch))


if __name__ == "__main__":
    main()
