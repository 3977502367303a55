"""Writes assets/content/network.bin. The same checkpoint gives the same bytes on every machine.

The file is what src/network/weights.rs reads: for each block the expansion, the depthwise filter and the projection,
little-endian, with channels padded by zeros to whole groups of 16.
"""

from dataclasses import dataclass

import numpy as np
from lite0 import ROOT, Block, Convolution, Floats, blocks
from numpy.typing import NDArray

GROUP = 16
# ReLU6's range is stored as one byte.
LEVELS_PER_UNIT = 255 / 6


def padded(values: Floats) -> Floats:
    return np.pad(values, [(0, -length % GROUP) for length in values.shape])


def rounded(rows: Floats, most: int) -> tuple[Floats, Floats]:
    """Each row as whole numbers up to `most`, and what one of them is worth."""
    step = np.abs(rows).max(axis=1) / most
    return np.rint(rows / np.where(step > 0, step, 1)[:, None]), step


@dataclass(frozen=True)
class Pointwise:
    """Output = (start + weights @ bytes) x scale + bias."""

    weights: Floats
    start: Floats
    scale: NDArray[np.float32]
    bias: NDArray[np.float32]

    @staticmethod
    def of(layer: Convolution, zero: int, unit: float) -> "Pointwise":
        """For an input in which the byte `zero` means 0, and each level above it `unit`."""
        weights, step = rounded(padded(layer.weights.transpose(0, 2, 3, 1).reshape(len(layer.bias), -1)), 127)
        scale, bias = (step * unit).astype(np.float32), padded(layer.bias).astype(np.float32)
        return Pointwise(weights, -zero * weights.sum(axis=1), scale, bias)

    def encoded(self) -> bytes:
        # Four inputs of one output lie together, which is how the processor multiplies bytes.
        panels = self.weights.reshape(len(self.bias) // GROUP, GROUP, -1, 4).transpose(0, 2, 1, 3)
        parts = panels.astype("i1"), self.start.astype("<i4"), self.scale.astype("<f4"), self.bias.astype("<f4")
        return b"".join(part.tobytes() for part in parts)


@dataclass(frozen=True)
class Depthwise:
    """Weights by channel and tap, each worth its channel's scale. The output is in levels of a byte."""

    weights: Floats
    scale: NDArray[np.float32]
    bias: NDArray[np.float32]

    @staticmethod
    def of(layer: Convolution) -> "Depthwise":
        weights, step = rounded(layer.weights.reshape(len(layer.bias), -1) * LEVELS_PER_UNIT, 32767)
        return Depthwise(weights, step.astype(np.float32), (layer.bias * LEVELS_PER_UNIT).astype(np.float32))

    def encoded(self) -> bytes:
        taps = self.weights.reshape(len(self.bias) // GROUP, GROUP, -1).transpose(0, 2, 1)
        data = self.scale.astype("<f4").tobytes() + self.bias.astype("<f4").tobytes() + taps.astype("<i2").tobytes()
        return data + bytes(-len(data) % 64)


def quantised(number: int, block: Block) -> tuple[Pointwise, Depthwise, Pointwise]:
    """The first block reads pixels. The others read values whose unit is chosen as they run."""
    expand = Pointwise.of(block.expand, 128, 1.0) if number else Pointwise.of(block.expand, 127, 1 / 128)
    return expand, Depthwise.of(block.depthwise), Pointwise.of(block.project, 0, 1 / LEVELS_PER_UNIT)


def main() -> None:
    layers = (layer for number, block in enumerate(blocks()) for layer in quantised(number, block))
    (ROOT / "assets/content/network.bin").write_bytes(b"".join(layer.encoded() for layer in layers))


if __name__ == "__main__":
    main()
