"""EfficientNet-Lite0 without its head, read from the published checkpoint, with the batch norms folded in.

The checkpoint is the hub's `timm/tf_efficientnet_lite0.in1k`, unless `LITE0` names a folder. That holds timm's
`model.safetensors`, or `efficientnet-lite0-57934424.pth`, from which the weights in `assets` were made.
"""

import hashlib
import io
import os
import pickle
from collections import OrderedDict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from PIL import Image
from safetensors.numpy import load_file

Floats = NDArray[np.floating[Any]]
Pixels = NDArray[np.uint8]

ROOT = Path(__file__).resolve().parent.parent
ON_THE_HUB = "timm/tf_efficientnet_lite0.in1k"
CHECKPOINT = "efficientnet-lite0-57934424.pth"
SHA256 = "579344248a93e23026e6b78f1f6faf0bc1d282386f6c881cdbaacd49cabf77db"
EPSILON = 0.001
BLOCKS_BY_STAGE = (1, 2, 2, 3, 3, 4, 1)
STRIDES = (1, 2, 1, 2, 1, 2, 1, 1, 1, 1, 1, 2, 1, 1, 1, 1)
INPUT_SIDE = 224
# The longer side at which earthtone decodes a file for the network.
DECODED_SIDE = 320


@dataclass(frozen=True)
class Convolution:
    """Weights by output channel, input channel, row and column, and a bias for each output channel."""

    weights: Floats
    bias: Floats


@dataclass(frozen=True)
class Block:
    """An inverted residual block. The first has no expansion of its own, and holds the stem in that place."""

    expand: Convolution
    depthwise: Convolution
    project: Convolution
    stride: int

    @property
    def residual(self) -> bool:
        return self.stride == 1 and self.expand.weights.shape[1] == len(self.project.bias)


class TensorUnpickler(pickle.Unpickler):
    """Reads each tensor as its storage's key, offset, shape and strides. It imports nothing that a file names."""

    def find_class(self, module: str, name: str) -> object:
        known = {
            "OrderedDict": OrderedDict,
            "FloatStorage": np.dtype("<f4"),
            "LongStorage": np.dtype("<i8"),
            "_rebuild_tensor_v2": lambda storage, offset, shape, strides, *_: (storage, offset, shape, strides),
        }
        return known[name]

    def persistent_load(self, pid: tuple[str, np.dtype[Any], str]) -> object:
        return pid[2], pid[1]


def pickled(path: Path) -> dict[str, Floats]:
    """PyTorch's older format: three pickles of header, the tensors, the storages' keys, and the storages."""
    data = path.read_bytes()
    if hashlib.sha256(data).hexdigest() != SHA256:
        raise SystemExit(f"{path} is not the published file")
    stream = io.BytesIO(data)
    *_, described, keys = (TensorUnpickler(stream).load() for _ in range(5))
    types = dict(storage for storage, *_ in described.values())
    storages = {}
    for key in keys:
        count = int.from_bytes(stream.read(8), "little")
        storages[key] = np.frombuffer(stream.read(count * types[key].itemsize), types[key]).astype(np.float64)
    return {
        name: np.lib.stride_tricks.as_strided(storages[key][offset:], shape, [8 * step for step in strides]).copy()
        for name, ((key, _), offset, shape, strides) in described.items()
    }


def from_timm(path: Path | str) -> dict[str, Floats]:
    """Under the names of the other checkpoint. The first block has no expansion, so timm counts its layers otherwise."""
    layers = {"conv_stem": "_conv_stem", "bn1": "_bn0"}
    places = (f"blocks.{stage}.{block}" for stage, count in enumerate(BLOCKS_BY_STAGE) for block in range(count))
    for number, place in enumerate(places):
        theirs = (
            ("bn2", "conv_dw", "bn3", "conv_pwl", "bn1", "conv_pw") if number else ("bn1", "conv_dw", "bn2", "conv_pw")
        )
        ours = ("_bn1", "_depthwise_conv", "_bn2", "_project_conv", "_bn0", "_expand_conv")
        layers |= {f"{place}.{their}": f"_blocks.{number}.{our}" for their, our in zip(theirs, ours, strict=False)}
    parted = ((name.rpartition("."), values.astype(np.float64)) for name, values in load_file(path).items())
    return {f"{layers[layer]}.{part}": values for (layer, _, part), values in parted if layer in layers}


def tensors() -> dict[str, Floats]:
    if not (named := os.environ.get("LITE0")):
        return from_timm(hf_hub_download(ON_THE_HUB, "model.safetensors"))
    folder = Path(named)
    return pickled(folder / CHECKPOINT) if (folder / CHECKPOINT).exists() else from_timm(folder / "model.safetensors")


def blocks() -> list[Block]:
    named = tensors()

    def folded(convolution: str, norm: str) -> Convolution:
        gain = named[f"{norm}.weight"] / np.sqrt(named[f"{norm}.running_var"] + EPSILON)
        bias = named[f"{norm}.bias"] - gain * named[f"{norm}.running_mean"]
        return Convolution(named[f"{convolution}.weight"] * gain[:, None, None, None], bias)

    def block(number: int, stride: int) -> Block:
        at = f"_blocks.{number}."
        expand = folded(at + "_expand_conv", at + "_bn0") if number else folded("_conv_stem", "_bn0")
        depthwise, project = folded(at + "_depthwise_conv", at + "_bn1"), folded(at + "_project_conv", at + "_bn2")
        return Block(expand, depthwise, project, stride)

    return [block(number, stride) for number, stride in enumerate(STRIDES)]


def padding(kernel: int, stride: int) -> tuple[int, int]:
    """TensorFlow's SAME padding before and after a side that the stride divides."""
    total = kernel - stride
    return total // 2, total - total // 2


def squash(image: Image.Image, side: int = DECODED_SIDE) -> Pixels:
    """The network's input for a photo that is first reduced to `side`."""
    image = image.convert("RGB")
    image.thumbnail((side, side), Image.Resampling.BOX, reducing_gap=None)
    return np.asarray(image.resize((INPUT_SIDE, INPUT_SIDE), Image.Resampling.BICUBIC))


def photos(folder: Path) -> list[Path]:
    return sorted(folder.rglob("*.jpg"))
