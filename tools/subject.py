"""Writes assets/content/subject.bin: the two logistic regressions of src/network/subject.rs, whose cues these mirror.

Usage: subject.py IMAGES MASKS

MASKS/NAME.png is white on the subject of IMAGES/NAME.jpg. Every fourth photo is held back, and `benches/regions.rs`
reports on those apart. Each of the others is seen as it is, and as a mirrored crop that moves the subject off centre.
"""

import random
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from lite0 import ROOT, Floats, photos, squash
from PIL import Image, ImageOps
from runtime import Runtime, model

FINE, MIDDLE = 28, 14
CHANNELS = 320 + 112
# The penalties on squared weights, for inputs of unit variance. More trusts the data's kinds of subject less.
CHANNEL_PENALTY, CUE_PENALTY = 0.03, 0.001
# The least that a crop keeps of each side.
LEAST_CROP = 0.7


@dataclass(frozen=True)
class View:
    fine: Floats
    middle: Floats
    coarse: Floats
    # The subject's share of each fine cell.
    truth: Floats


def views(runtime: Runtime, file: Path, masks: Path) -> Iterator[View]:
    image, mask = Image.open(file), Image.open(masks / f"{file.stem}.png").convert("L")
    rng = random.Random(file.name)
    width, height = (int(side * rng.uniform(LEAST_CROP, 1)) for side in image.size)
    x, y = rng.choice([0, image.width - width]), rng.choice([0, image.height - height])
    cropped = [ImageOps.mirror(one.crop((x, y, x + width, y + height))) for one in (image, mask)]
    for seen, labels in ([image, mask], cropped):
        fine, middle, coarse = runtime.layers(squash(seen))
        yield View(fine, middle, coarse, np.asarray(labels.resize((FINE, FINE), Image.Resampling.BOX)) / 255)


def unit(vectors: Floats) -> Floats:
    result: Floats = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return result


def contrasts(cells: Floats) -> Floats:
    return unit(cells - cells.mean(axis=(0, 1)))


def halved(cells: Floats) -> Floats:
    return (cells[::2, ::2] + cells[::2, 1::2] + cells[1::2, ::2] + cells[1::2, 1::2]) / 4


def resized(cells: Floats, side: int) -> Floats:
    places = np.clip((np.arange(side) + 0.5) * len(cells) / side - 0.5, 0, len(cells) - 1)
    blend = np.maximum(0, 1 - np.abs(places[:, None] - np.arange(len(cells))))
    result: Floats = np.einsum("ya,xb,ab...->yx...", blend, blend, cells, optimize=True)
    return result


def likeness(cells: Floats, weights: Floats) -> Floats:
    directions = contrasts(cells)
    return directions @ unit(np.tensordot(weights, directions))


def probability(log_odds: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


def first_inputs(view: View) -> Floats:
    def like_border(cells: Floats) -> Floats:
        return likeness(cells, np.pad(np.zeros((len(cells) - 2,) * 2), 1, constant_values=1))

    lengths = np.linalg.norm(view.coarse, axis=2)
    x, y = (np.mgrid[:MIDDLE, :MIDDLE][::-1] + 0.5) / MIDDLE - 0.5
    cues = [*map(like_border, (halved(view.fine), view.middle, view.coarse)), lengths / lengths.mean()]
    cues += [unit(view.coarse) @ unit(view.coarse.mean(axis=(0, 1))), x * x, y * y, y]
    return np.dstack([resized(part, MIDDLE) for part in (view.coarse, view.middle, *cues)]).astype(np.float32)


def second_inputs(view: View, guess: Floats) -> Floats:
    shares, directions = probability(guess), contrasts(view.middle).reshape(MIDDLE * MIDDLE, -1)
    alike = np.maximum(directions @ directions.T, 0) ** 2
    among_alike = (alike @ shares.ravel() / alike.sum(axis=1)).reshape(MIDDLE, MIDDLE)
    cues = guess, likeness(view.fine, probability(resized(guess, FINE))), likeness(view.middle, shares), among_alike
    return np.dstack([resized(cue, FINE) for cue in cues]).astype(np.float32)


def fit(inputs: Floats, truth: Floats, penalties: list[float]) -> Floats:
    """A weight for each input, then the constant. Newton's method, with the curvature from a fifth of the cells."""
    rows = inputs.reshape(truth.size, -1)
    mean, spread = rows.mean(axis=0), rows.std(axis=0)
    rows = np.pad((rows - mean) / spread, [(0, 0), (0, 1)], constant_values=1)
    weights, penalty = np.zeros(rows.shape[1], np.float32), np.array([*penalties, 0])
    for _ in range(8):
        shares = probability(rows @ weights)
        sample = rows[::5] * np.sqrt(shares * (1 - shares))[::5, None]
        slope = (shares - truth.ravel()).astype(np.float32) @ rows / len(rows) + penalty * weights
        weights -= np.linalg.solve(sample.T @ sample / len(sample) + np.diag(penalty), slope)
    return np.append(weights[:-1] / spread, weights[-1] - (weights[:-1] / spread) @ mean)


def main(images: Path, masks: Path) -> None:
    runtime = Runtime(model((4, 10, 15)))
    files = [file for number, file in enumerate(photos(images), 1) if number % 4]
    seen = [view for file in files for view in views(runtime, file, masks)]
    inputs, truth = np.array([first_inputs(view) for view in seen]), np.array([halved(view.truth) for view in seen])
    penalties = [CHANNEL_PENALTY] * CHANNELS + [CUE_PENALTY] * (inputs.shape[-1] - CHANNELS)

    # The second regression must learn how far to trust a guess about a new photo, so each half is guessed by the other.
    guesses, odd = np.zeros_like(truth), np.arange(len(seen)) // 2 % 2 == 1
    for half in (odd, ~odd):
        weights = fit(inputs[~half], truth[~half], penalties)
        guesses[half] = inputs[half] @ weights[:-1] + weights[-1]
    cues = np.array([second_inputs(view, guess) for view, guess in zip(seen, guesses, strict=True)])
    second = fit(cues, np.array([view.truth for view in seen]), [CUE_PENALTY] * cues.shape[-1])
    weights = np.concatenate([fit(inputs, truth, penalties), second])
    (ROOT / "assets/content/subject.bin").write_bytes(weights.astype("<f4").tobytes())


if __name__ == "__main__":
    if len(sys.argv) != 3:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
