"""earthtone's readers beside each format's usual decoder, in turns, on one thread each.

Usage: formats.py [--side N] [--photo FILE] [FOLDER...]

--photo saves one photo in each format first. The peer only decodes. earthtone's time also includes the conversion to
sRGB and the reduction to --side pixels. For camera RAW the peer is LibRaw, which finds the preview, and Pillow.
"""

import argparse
import io
import subprocess
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import pillow_heif
import rawpy  # type: ignore[import-untyped,unused-ignore]
from PIL import AvifImagePlugin, Image

ROOT = Path(__file__).resolve().parents[2]
TURNS, ROUNDS = 2, 3
RAW = {".arw", ".cr2", ".cr3", ".dng", ".nef", ".nrw", ".orf", ".pef", ".raf", ".rw2", ".srw"}
SETTINGS: dict[str, dict[str, Any]] = {
    "photo.jpg": {"quality": 90},
    "photo.png": {"compress_level": 3},
    "photo.gif": {},
    "photo.bmp": {},
    "lossy.webp": {"quality": 85, "method": 2},
    "lossless.webp": {"lossless": True, "method": 1, "quality": 20},
    "plain.tif": {},
    "lzw.tif": {"compression": "tiff_lzw"},
    "deflate.tif": {"compression": "tiff_adobe_deflate"},
    "jpeg.tif": {"compression": "jpeg"},
    "photo.avif": {"quality": 70, "speed": 8},
}


def save_in_each_format(photo: Path, folder: Path) -> None:
    pixels = np.asarray(Image.open(photo).convert("RGB"))
    image = Image.fromarray(pixels)
    for name, settings in SETTINGS.items():
        image.save(folder / name, **settings)
    image.convert("L").convert("1", dither=Image.Dither.NONE).save(folder / "fax.tif", compression="group4")
    (folder / "lossy.jxl").write_bytes(imagecodecs.jpegxl_encode(pixels, distance=1.0, effort=5, lossless=False))
    (folder / "lossless.jxl").write_bytes(imagecodecs.jpegxl_encode(pixels, effort=3, lossless=True))


def decode(data: bytes, suffix: str) -> None:
    if suffix == ".jxl":
        imagecodecs.jpegxl_decode(data, numthreads=1)
    elif suffix in RAW:
        with rawpy.imread(io.BytesIO(data)) as raw:
            decode(bytes(raw.extract_thumb().data), ".jpg")
    else:
        Image.open(io.BytesIO(data)).load()


def peer_milliseconds(path: Path) -> float:
    data, times = path.read_bytes(), []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        try:
            decode(data, path.suffix.lower())
        except (OSError, rawpy.LibRawError):
            return float("nan")
        times.append(1000 * (time.perf_counter() - start))
    return min(times)


def own_milliseconds(folders: list[Path], side: int) -> dict[Path, float]:
    command = ["cargo", "bench", "-q", "--bench", "formats", "--", "--side", str(side), *map(str, folders)]
    lines = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return {Path(path): float(least) for least, path in (line.split("\t", 1) for line in lines)}


def compare(folders: list[Path], side: int) -> None:
    times: dict[Path, list[tuple[float, float]]] = defaultdict(list)
    for _ in range(TURNS):
        for path, own in own_milliseconds(folders, side).items():
            times[path].append((own, peer_milliseconds(path)))
    print(f"{'file':24} {'earthtone':>12} {'peer':>12} {'speed':>8}")
    for path, turns in times.items():
        own, peer = (min(column) for column in zip(*turns, strict=True))
        print(f"{path.name:24} {own:9.1f} ms {peer:9.1f} ms {peer / own:7.2f}x")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--photo", type=Path)
    parser.add_argument("--side", type=int, default=128)
    arguments = parser.parse_args()
    pillow_heif.register_heif_opener(decode_threads=1)
    AvifImagePlugin.DEFAULT_MAX_THREADS = 1
    with tempfile.TemporaryDirectory() as saved:
        if arguments.photo:
            save_in_each_format(arguments.photo, Path(saved))
        compare([Path(saved), *(folder.resolve() for folder in arguments.folders)], arguments.side)


if __name__ == "__main__":
    main()
