"""Writes assets/meaning/space.bin: what `meaning` takes off SigLIP's vectors, and how it turns them.

Usage: meaning.py FOLDER...

The file has rows of 768 little-endian floats: the mean of photos' whole vectors; that of their patches; that of some
everyday nouns; and 32 mirrors, whose reflections in turn take the photos' first 32 principal axes to the first 32
coordinates. Each folder gives at most 500 photos. Other values give other stored vectors, and need a new version of the
kind.
"""

import sys
from pathlib import Path

import numpy as np

from siglip import Floats, Siglip, photos_in, unit

ROOT = Path(__file__).resolve().parent.parent
MOST_PHOTOS = 500
HEAD = 32
NOUNS = """
sky cloud wall floor ceiling ground road pavement grass field tree leaves bush flower water sea river sand snow rock
mountain dirt building house roof window door fence street room kitchen furniture table chair shelf cabinet curtain
carpet fabric wood metal glass paper plastic person man woman child face hand hair clothes shirt shoe crowd animal dog
bird fish car vehicle boat wheel food plate drink fruit vegetable bag box toy lamp sign text picture screen machine tool
shadow light
"""


def mirrors(centred: Floats) -> Floats:
    """Householder's QR decomposition of the axes."""
    axes, found = np.linalg.svd(centred, full_matrices=False).Vh[:HEAD], []
    for number in range(HEAD):
        mirror = axes[number].copy()
        mirror[number] += np.copysign(1, mirror[number])
        found.append(unit(mirror))
        axes -= 2 * np.outer(axes @ found[-1], found[-1])
    return np.array(found)


def write(model: Siglip, wholes: Floats, patches: Floats) -> None:
    mean = wholes.mean(axis=0)
    rows = np.vstack([mean, patches.mean(axis=0), model.read(NOUNS.split()).mean(axis=0), mirrors(wholes - mean)])
    (ROOT / "assets/meaning/space.bin").write_bytes(rows.astype("<f4").tobytes())


def main(folders: list[Path]) -> None:
    model, lists = Siglip(), [photos_in(folder) for folder in folders]
    seen = (model.see(photo) for photos in lists for photo in photos[:: -(-len(photos) // MOST_PHOTOS)])
    means = np.array([(whole, patches.mean(axis=0)) for whole, patches in seen])
    write(model, means[:, 0], means[:, 1])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    main([Path(argument) for argument in sys.argv[1:]])
