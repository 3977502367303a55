"""The model that a search by words needs: SigLIP, from the Hugging Face hub or from a folder."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from pathlib import Path

from . import _native
from ._images import PathLike
from ._progress import ProgressLike, listening


@dataclass(frozen=True)
class Model:
    """Where the model is, or would be. `bytes` counts its files and the weights that were converted from them."""

    name: str
    revision: str
    path: Path
    in_hub_cache: bool
    present: bool
    bytes: int
    bytes_to_fetch: int


def model() -> Model:
    """The model of this process: in the folder of `use_model`, else of `$EARTHTONE_MODEL`, else in the hub's cache."""
    return Model(*_native.model_state())


def use_model(folder: PathLike) -> None:
    """Takes `model.safetensors` and `tokenizer.json` from this folder from now on."""
    _native.use_model_folder(Path(folder).expanduser().absolute())


def fetch_model(*, progress: ProgressLike = None) -> Model:
    """Downloads what is lacking of the model, after a line that gives its size, and checks it.

    A download that was cut goes on where it ended. `progress` counts bytes.
    """
    before = model()
    if before.bytes_to_fetch and sys.stderr is not None:
        size = -(-before.bytes_to_fetch // 1_000_000)
        print(f"Downloading the model for words, {before.name}: {size} MB, into {before.path}", file=sys.stderr)
    with listening(progress, "Downloading, bytes") as listener:
        _native.fetch_model(listener)
    return model()


def remove_model() -> int:
    """Removes the download and the converted weights, and returns the bytes freed. A folder that was named stays."""
    return _native.remove_model()
