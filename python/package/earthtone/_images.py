"""Turns a path, the bytes of a file, an array or a Pillow image into what the native module takes."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._results import Photo
from ._values import count

if TYPE_CHECKING:
    import PIL.Image

PathLike: TypeAlias = "str | os.PathLike[str]"
ImageLike: TypeAlias = "PathLike | bytes | ArrayLike | PIL.Image.Image"
Pixels = tuple[int, int, bytes]

_MOST_PIXELS = 500_000_000


@runtime_checkable
class HasBox(Protocol):
    @property
    def x(self) -> int: ...
    @property
    def y(self) -> int: ...
    @property
    def width(self) -> int: ...
    @property
    def height(self) -> int: ...


RegionLike: TypeAlias = Literal["auto"] | HasBox | Sequence[int]


def source_of(image: ImageLike) -> str | bytes | Pixels | tuple[str, float]:
    if isinstance(image, Photo) and image.time is not None:
        return os.fsdecode(image), image.time
    if isinstance(image, str | os.PathLike):
        return os.path.expanduser(os.fsdecode(image))
    if isinstance(image, bytes | bytearray):
        return bytes(image)
    # Pillow is no dependency: if it is not loaded, this is none of its images.
    pillow = sys.modules.get("PIL.Image")
    if pillow is not None and isinstance(image, pillow.Image):
        return _from_pillow(image)
    return _from_array(np.asarray(image))


def region_text(region: RegionLike | None) -> str | None:
    if region is None or isinstance(region, str):
        return region
    numbers = (region.x, region.y, region.width, region.height) if isinstance(region, HasBox) else region
    return ",".join(str(count(number, "a number of the region")) for number in numbers)


def _from_pillow(image: PIL.Image.Image) -> bytes | Pixels:
    """As a viewer would show its file: upright, and through its colour profile."""
    from PIL import ImageOps

    profile = image.info.get("icc_profile")
    upright = ImageOps.exif_transpose(image) or image
    if upright.mode.startswith("I;16"):
        return _from_array(np.asarray(upright) / 65535)
    if upright.mode in ("I", "F"):
        return _from_array(np.asarray(upright))
    if upright.mode not in ("CMYK", "LAB") and (upright.mode != "L" or "transparency" in upright.info):
        upright = upright.convert("RGBA")
    if not profile and upright.mode != "LAB":
        return _from_array(np.asarray(upright.convert("RGBA")))
    file = io.BytesIO()
    upright.copy().save(file, "TIFF", compression="raw", icc_profile=profile)
    return file.getvalue()


def _from_array(array: NDArray[np.generic]) -> Pixels:
    if array.ndim == 2:
        array = array[:, :, None]
    if array.ndim != 3 or not 1 <= array.shape[2] <= 4 or array.size == 0:
        raise ValueError(f"the image has the shape {array.shape}; give (height, width) or (height, width, 1 to 4)")
    height, width, channels = array.shape
    if height * width > _MOST_PIXELS:
        raise ValueError(f"the image is too large: {width}x{height} is more than {_MOST_PIXELS} pixels")
    levels, rgba = _levels(array), np.full((height, width, 4), 255, np.uint8)
    colors = 1 if channels < 3 else 3
    rgba[:, :, :3] = levels[:, :, :colors]
    if channels > colors:
        rgba[:, :, 3] = levels[:, :, colors]
    return width, height, rgba.tobytes()


def _levels(array: NDArray[np.generic]) -> NDArray[np.generic]:
    """From 0 to 255. White is the first that no value passes of 1 (for floats and bools), 255 and 65,535."""
    if array.dtype == np.uint8:
        return array
    if array.dtype.kind not in "biuf":
        raise ValueError(f"the image has the dtype {array.dtype}; give real numbers")
    values = array.astype(np.float32)
    low, high = float(values.min()), float(values.max())
    for white in (1, 255, 65535) if array.dtype.kind in "bf" else (255, 65535):
        # Resampling and sharpening leave floats a little outside their range.
        margin = white / 8 if array.dtype.kind == "f" else 0
        if -margin <= low and high <= white + margin:
            scaled: NDArray[np.float32] = np.rint(np.clip(values * np.float32(255 / white), 0, 255))
            return scaled
    raise ValueError(f"the image has values from {low} to {high}; give 0 to 1, 0 to 255 or 0 to 65535")
