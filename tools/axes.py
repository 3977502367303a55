"""Writes assets/content/axes.bin: the mean of photos' directions, and their principal axes, largest variance first.

Usage: axes.py FOLDER...

Each folder counts alike, with at most 500 photos. Every fifth of those is held back, to report how much of the squared
gap between two photos lies in the first values. Other axes give other stored vectors, and need a new version of the
`content` kind.
"""

import sys
from pathlib import Path

import numpy as np
from lite0 import ROOT, Floats, photos, squash
from PIL import Image
from runtime import Runtime, model

MOST_PHOTOS = 500
ONE = 32767


def directions(runtime: Runtime, folder: Path) -> Floats:
    files = photos(folder)
    return np.array([runtime.direction(squash(Image.open(file))) for file in files[:: -(-len(files) // MOST_PHOTOS)]])


def principal_axes(sets: list[Floats]) -> tuple[Floats, Floats]:
    mean = np.mean([rows.mean(axis=0) for rows in sets], axis=0)
    covariance = np.mean([(rows - mean).T @ (rows - mean) / len(rows) for rows in sets], axis=0)
    axes = np.linalg.eigh(covariance).eigenvectors[:, ::-1]
    # An axis and its opposite are as good: take the one whose largest part is positive.
    return mean, axes * np.sign(axes[np.abs(axes).argmax(axis=0), range(len(axes))])


def main(folders: list[Path]) -> None:
    runtime = Runtime(model())
    sets = [directions(runtime, folder) for folder in folders]
    mean, axes = principal_axes([np.delete(rows, np.s_[::5], axis=0) for rows in sets])
    (ROOT / "assets/content/axes.bin").write_bytes(np.rint(ONE * np.vstack([mean, axes])).astype("<i2").tobytes())
    print("first 32  first 64  first 128  largest value")
    for folder, rows in zip(folders, sets, strict=True):
        turned = (rows - mean) @ axes
        variances = turned[::5].var(axis=0)
        shares = (variances.cumsum() / variances.sum())[[31, 63, 127]]
        print(*(f"{value:8.2f}" for value in (*shares, np.abs(turned).max())), folder, sep="  ")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    main([Path(argument) for argument in sys.argv[1:]])
