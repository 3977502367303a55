"""SigLIP as `transformers` runs it, in floats: what the other tools fit on and compare with.

It needs `pip install torch transformers sentencepiece protobuf pillow`.
"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Floats = NDArray[np.float32]

NAME = "google/siglip-base-patch16-224"
REVISION = "7fd15f0689c79d79e38b1c2e2e2370a7bf2761ed"


def unit(vectors: Floats) -> Floats:
    scaled: Floats = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return scaled


def photos_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix.lower() in (".jpg", ".jpeg", ".png"))


class Siglip:
    """From the folder that `EARTHTONE_MODEL` names, else from the hub."""

    def __init__(self) -> None:
        import torch
        import transformers

        torch.set_grad_enabled(False)
        place = os.environ.get("EARTHTONE_MODEL") or NAME
        self.tensor = torch.tensor
        self.model: Any = transformers.AutoModel.from_pretrained(place, revision=REVISION).eval()
        self.tokenizer: Any = transformers.AutoTokenizer.from_pretrained(place, revision=REVISION)

    def tokens(self, text: str) -> list[int]:
        ids: list[int] = self.tokenizer(text, padding="max_length", truncation=True).input_ids
        return ids

    def read(self, texts: Sequence[str]) -> Floats:
        """A unit vector for each text."""
        return unit(self.model.text_model(self.tensor([self.tokens(text) for text in texts])).pooler_output.numpy())

    def see(self, photo: Path, side: int = 224) -> tuple[Floats, Floats]:
        """The unit vector of the whole, and that of each patch when the pooling head attends to it alone."""
        pixels = np.asarray(Image.open(photo).convert("RGB").resize((side, side), Image.Resampling.BICUBIC))
        tower = self.model.vision_model
        seen = tower(self.tensor(pixels).permute(2, 0, 1)[None] / 127.5 - 1, interpolate_pos_encoding=side != 224)
        patches = tower.head(seen.last_hidden_state[0][:, None])
        return unit(seen.pooler_output[0].numpy()), unit(patches.numpy())
