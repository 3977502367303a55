"""Writes what the network's tests expect, into tests/content, from two other implementations.

NumPy repeats earthtone's arithmetic on whole arrays, and must be matched to the bit. onnxruntime runs the checkpoint as
published, with nothing rounded, and must be matched closely.
"""

import numpy as np
from lite0 import ROOT, Floats, Pixels, blocks, padding, photos, squash
from PIL import Image
from runtime import Runtime, model
from weights import Depthwise, Pointwise, quantised

STRIP = 7
# Large enough to keep each sample photo whole, so that both sides squash the same pixels.
FULL_SIDE = 4096


def windows(values: Floats, kernel: int, stride: int, fill: int) -> list[Floats]:
    """What each tap of a filter sees, row by row."""
    margin, side = padding(kernel, stride), len(values)
    framed = np.pad(values, [margin, margin, (0, 0)], constant_values=fill)
    return [framed[y : y + side : stride, x : x + side : stride] for y in range(kernel) for x in range(kernel)]


def pointwise(layer: Pointwise, levels: Floats, unit: Floats) -> Floats:
    sums = levels.astype(np.float64) @ layer.weights[:, : levels.shape[-1]].T + layer.start
    result: Floats = sums.astype(np.float32) * (layer.scale * unit) + layer.bias
    return result


def depthwise(layer: Depthwise, values: Floats, stride: int) -> Floats:
    taps = layer.weights.T.astype(np.float32) * layer.scale
    sums: Floats = layer.bias
    for tap, window in zip(taps, windows(values, round(len(taps) ** 0.5), stride, 0), strict=True):
        sums = sums + window * tap
    levels: Floats = np.rint(sums.clip(0, 255))
    return levels


def as_levels(values: Floats) -> tuple[Floats, Floats]:
    """Bytes, and their unit, which each strip of seven cells has for itself."""
    side = len(values)
    largest = np.abs(values).reshape(side, side // STRIP, -1).max(axis=2).repeat(STRIP, axis=1)[..., None]
    return np.rint(values * (np.float32(127) / largest) + 128), largest / np.float32(127)


def last_block(pixels: Pixels) -> Floats:
    one = np.ones(1, np.float32)
    values: Floats = pixels.astype(np.float32)
    for number, block in enumerate(blocks()):
        expand, spatial, project = quantised(number, block)
        levels, unit = as_levels(values) if number else (np.concatenate(windows(values, 3, 2, 127), axis=2), one)
        wide = depthwise(spatial, pointwise(expand, levels, unit).clip(0, 6), block.stride)
        values = pointwise(project, wide, one) + (values if block.residual else 0)
    return values


def main() -> None:
    folder, samples = ROOT / "tests/content", ROOT / "assets/photos"
    pixels = squash(Image.open(samples / "parrot.jpg"))
    Image.fromarray(pixels).save(folder / "parrot.png", optimize=True)
    # The diagonal's cells between them see the whole picture and all four margins.
    (folder / "parrot-numpy.bin").write_bytes(last_block(pixels)[range(7), range(7)].astype("<f4").tobytes())

    runtime = Runtime(model())
    with (folder / "photos-onnxruntime.txt").open("w") as lines:
        for file in photos(samples):
            thousandths = np.rint(1000 * runtime.direction(squash(Image.open(file), FULL_SIDE))).astype(int)
            print(file.name, *thousandths, file=lines)


if __name__ == "__main__":
    main()
