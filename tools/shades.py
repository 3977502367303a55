"""Writes assets/shades/areas.bin: for each basic colour word, and its light and dark form, balls in CIELAB.

Usage: shades.py [CHART.png]

The names are the 949 of the xkcd colour survey (Randall Munroe, CC0), as matplotlib has them. Each is the colour that
people most agreed on for that name. A name votes for each of its colour words, and half for one that only tinges it:
"greenish blue" is mostly blue. A colour belongs to the word that has most of the votes around it. Where none has, it lies just outside
several.
The script reports how often a name that is held back lies in the area of its last word.

The file has, for each word and for all, light and dark: a typical colour as sRGB and a zero, and then BALLS times L*, a*,
b* and a radius, in signed bytes.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.colors import XKCD_COLORS
from numpy.typing import NDArray
from PIL import Image
from scipy.spatial import KDTree

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

ROOT = Path(__file__).resolve().parent.parent
WORDS = ["red", "orange", "yellow", "green", "blue", "purple", "pink", "brown", "black", "grey", "white"]
SYNONYMS = {"violet": "purple", "lavender": "purple", "lilac": "purple"}
TINGES = ["redd", "orang", "yellow", "green", "blu", "purpl", "pink", "brown", "black", "grey", "whit"]
BALLS = 24
# In the compressed space: how far a name's vote reaches, and the share of the votes that a word needs.
REACH = 4.5
MOST = 0.5
# The survey has few dull colours, and photos have many. Below this chroma none has a hue, and above it all have.
HUELESS = 10


def xyz(rgb: Floats) -> Floats:
    """With white at 1, 1, 1."""
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    to_xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
    relative: Floats = linear @ to_xyz.T / to_xyz.sum(axis=1)
    return relative


def lab(rgb: Floats) -> Floats:
    x, y, z = np.where(xyz(rgb) > 216 / 24389, np.cbrt(xyz(rgb)), (24389 / 27 * xyz(rgb) + 16) / 116).T
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=1)


def compressed(rgb: Floats) -> Floats:
    """Where the votes are counted. A step in chroma matters more near grey, as in DIN99, and one in lightness less.

    The hue is that of Ottosson's Oklab, since CIELAB gives vivid blues and violets the same.
    """
    to_cones = np.array([[0.8189, 0.3619, -0.1289], [0.0330, 0.9293, 0.0361], [0.0482, 0.2644, 0.6339]])
    cones = np.cbrt(xyz(rgb) * [0.9505, 1, 1.089] @ to_cones.T)
    opponents = 300 * cones @ np.array([[1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]]).T
    chroma = np.linalg.norm(opponents, axis=1, keepdims=True) + 1e-9
    return np.hstack([0.6 * lab(rgb)[:, :1], opponents * 24 * np.log1p(chroma / 16) / chroma])


def distances(first: Floats, second: Floats) -> Floats:
    squares = (first**2).sum(axis=1)[:, None] - 2 * first @ second.T + (second**2).sum(axis=1)
    found: Floats = np.sqrt(np.maximum(squares, 0))
    return found


def survey() -> dict[str, Floats]:
    names = {name.removeprefix("xkcd:").replace("gray", "grey"): str(code) for name, code in XKCD_COLORS.items()}
    return {name: np.array(list(bytes.fromhex(code[1:]))) / 255 for name, code in sorted(names.items())}


def votes_of(name: str) -> Floats:
    words = [SYNONYMS.get(word, word) for word in name.replace("/", " ").split()]
    tinged = [0.5 * any(word.startswith(tinge) for word in words) for tinge in TINGES]
    own: Floats = np.maximum(np.isin(WORDS, words), tinged)
    # A bare word was given far more often than any other name.
    return own * ((words[-1] in WORDS) * (4 if name in WORDS else 1) / max(1.0, float(own.sum())))


def belonging(rgb: Floats, names: dict[str, Floats]) -> Flags:
    colors = lab(rgb)
    votes = np.array([votes_of(name) for name in names])
    apart = distances(compressed(rgb), compressed(np.array(list(names.values()))))
    # Green has forty times the names of white, and must not outvote it for that.
    tally = np.exp(-0.5 * (apart / REACH) ** 2) @ (votes / np.sqrt(votes.sum(axis=0)))
    has_hue = np.hypot(colors[:, 1:2], colors[:, 2:3]) > HUELESS
    hueless = np.isin(WORDS, ["black", "grey", "white"])
    tally *= has_hue | hueless
    inside: Flags = (tally >= MOST * tally.sum(axis=1, keepdims=True)) & (has_hue != hueless)
    return inside


def forms(word: str, colors: Floats, inside: Flags, names: dict[str, Floats]) -> list[Flags]:
    """All of a word, and what is nearer in lightness to its light names, and to its dark ones, than to its plain ones."""

    def lightness(marks: tuple[str, ...]) -> float:
        own = [rgb for name, rgb in names.items() if name.split()[-1] == word and name.startswith(marks)]
        return float(np.median((lab(np.array(own)) if own else colors[inside])[:, 0]))

    plain = lightness(("",))
    light, dark = ((plain + lightness(marks)) / 2 for marks in (("light", "pale"), ("dark", "deep")))
    return [inside, inside & (colors[:, 0] >= light), inside & (colors[:, 0] <= dark)]


def cover(colors: Floats, inside: Flags) -> Floats:
    """Greedily, the balls that hold the most of what is inside and nothing else. Centres may lie outside sRGB."""
    rng, own = np.random.default_rng(0), colors[inside]
    own = own[rng.permutation(len(own))[:2000]]
    near = own[rng.integers(len(own), size=2000)]
    centres = np.rint(near + rng.normal(size=near.shape) * rng.choice([0, 3, 10, 25], size=(len(near), 1))).clip(
        -127, 127
    )
    radii = np.clip(KDTree(colors[~inside]).query(centres)[0], 1, 127).round()
    holds = (distances(centres, own) <= radii[:, None]).astype(np.float32)
    # Photos have few vivid colours, so the dull ones count more.
    worth, balls = (1 / (10 + np.hypot(own[:, 1], own[:, 2]))).astype(np.float32), []
    for _ in range(BALLS):
        best = (holds @ worth).argmax()
        balls.append([*centres[best], radii[best]])
        worth *= 1 - holds[best]
    return np.array(balls)


def costs(colors: Floats, balls: Floats) -> Floats:
    least: Floats = (distances(colors, balls[:, :3]) - balls[:, 3]).min(axis=1).clip(min=0)
    return least


def main(chart: list[str]) -> None:
    names, steps = survey(), np.linspace(0, 1, 36)
    rgb = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
    # A grid of sRGB is too coarse near grey, where the words change fastest.
    dull: Floats = np.random.default_rng(0).random((12000, 4))
    rgb = np.rint(255 * np.vstack([rgb, (dull[:, :1] + 0.16 * (dull[:, 1:] - 0.5)).clip(0, 1)])) / 255
    colors, written, rows = lab(rgb), b"", []
    for word, whole in zip(WORDS, belonging(rgb, names).T, strict=True):
        for prefix, inside in zip(("", "light ", "dark "), forms(word, colors, whole, names), strict=True):
            balls = cover(colors, inside)
            held = costs(colors, balls - [0, 0, 0, 0.5]) == 0
            wanted = lab(names[prefix + word][None]) if prefix + word in names else colors[held].mean(axis=0)[None]
            typical = rgb[held][distances(wanted, colors[held]).argmin()]
            written += bytes([*np.rint(255 * typical).astype(int), 0]) + balls.astype(np.int8).tobytes()
            own = np.random.default_rng(0).choice(np.flatnonzero(held), 100)
            rows.append(np.vstack([typical, typical, rgb[own[colors[own, 0].argsort()]]]))
    (ROOT / "assets/shades/areas.bin").write_bytes(written)

    labelled = [name for name in names if name.split()[-1] in WORDS]
    found = 0
    for fold in range(5):
        back = labelled[fold::5]
        inside = belonging(rgb, {name: color for name, color in names.items() if name not in back})
        areas = [cover(colors, own) for own in inside.T]
        for name in back:
            each = [costs(lab(names[name][None]), balls)[0] for balls in areas]
            found += int(each[WORDS.index(name.split()[-1])] == min(each))
    print(f"{found} of {len(labelled)} names that were held back are nearest to the area of their last word")
    for path in chart:
        Image.fromarray(np.rint(255 * np.array(rows)).astype(np.uint8).repeat(20, 0).repeat(10, 1)).save(path)


if __name__ == "__main__":
    main(sys.argv[1:])
