"""Times `duplicates` on crowds of generated invoices, and on pairs of 12 MP photos.

    python benches/peers/duplicates.py PHOTOS

Each run starts with an empty cache of verdicts, and is then repeated with the cache that it left.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

BINARY = os.environ.get("EARTHTONE", "target/release/earthtone")
ITEMS = ["bolt", "bracket", "cable", "clamp", "filter", "gasket", "hinge", "hose", "lamp", "valve", "washer"]
PAIRS = 4


def invoice(rng: random.Random) -> Image.Image:
    page = Image.new("L", (850, 1100), 255)
    pen, font = ImageDraw.Draw(page), ImageFont.load_default(15)
    pen.text((70, 70), "Invoice", 0, ImageFont.load_default(44))
    for top in range(240, 760, 40):
        pen.line([70, top, 780, top], 0)
    for top in range(252, 452, 40):
        pen.text((80, top), " ".join(rng.choices(ITEMS, k=3)), 0, font)
        pen.text((770, top), f"{rng.uniform(1, 9999):.2f}", 0, font, "ra")
    return page


def mosaic(photos: list[Path], rng: random.Random) -> Image.Image:
    """12 megapixels with the detail of real photos."""
    whole = Image.new("RGB", (4000, 3000))
    for y in range(0, 3000, 250):
        for x in range(0, 4000, 250):
            whole.paste(Image.open(rng.choice(photos)).convert("RGB").resize((250, 250)), (x, y))
    return whole


def timed(folder: Path, *flags: str) -> tuple[float, float, int]:
    """The seconds of the first run and of the second, and the number of groups."""
    with tempfile.TemporaryDirectory() as scratch:
        common = ["--json", "--index", f"{scratch}/index"]
        subprocess.run([BINARY, "index", folder, *common], check=True, capture_output=True)
        environment = {**os.environ, "EARTHTONE_CACHE": f"{scratch}/cache", "EARTHTONE_DATA": f"{scratch}/data"}
        seconds = []
        for _ in range(2):
            started = time.perf_counter()
            done = subprocess.run([BINARY, "duplicates", *common, *flags], env=environment, capture_output=True)
            seconds.append(time.perf_counter() - started)
        return seconds[0], seconds[1], len([json.loads(line) for line in done.stdout.splitlines()])


def main(photos: list[Path]) -> None:
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as scratch:
        folder, made = Path(scratch), 0
        for count in (300, 3000):
            for number in range(made, count):
                page = invoice(rng)
                page.save(folder / f"{number}.jpg", quality=90)
                if number % 30 == 0:
                    page.resize((595, 770), Image.Resampling.LANCZOS).save(folder / f"{number}-small.jpg", quality=80)
            made = count
            first, again, groups = timed(folder)
            print(f"{count} invoices, {count // 30} with a copy: {first:.2f} s, again {again:.2f} s, {groups} groups")
    for name, size in {"saved again": (4000, 3000), "at 2,048 pixels": (2048, 1536)}.items():
        with tempfile.TemporaryDirectory() as scratch:
            for number in range(PAIRS):
                mosaic(photos, rng).save(f"{scratch}/{number}.jpg", quality=92)
                Image.open(f"{scratch}/{number}.jpg").resize(size).save(f"{scratch}/{number}-copy.jpg", quality=80)
            first, _, groups = timed(Path(scratch), "--threads", "1")
            print(f"12 MP and its copy {name}: {first / PAIRS:.2f} s a pair on one thread, {groups} of {PAIRS} found")


if __name__ == "__main__":
    main(sorted(Path(sys.argv[1]).rglob("*.jpg")))
