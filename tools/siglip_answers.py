"""Writes tests/model/answers.json: what `transformers` gives for some texts and sample photos.

The tests of the real model compare earthtone's tokens and vectors with these, and so need no PyTorch.
"""

import json
from pathlib import Path

import numpy as np
import transformers

from siglip import REVISION, Floats, Siglip

ROOT = Path(__file__).resolve().parent.parent
PHOTOS = ["dog", "parrot", "sunset-pier", "cameraman"]
TEXTS = ["zebra", "a dog on a beach", "Two children, in red coats, feed the ducks at dusk.", "café crème"]
ONLY_TOKENS = [
    "  It's   a BLACK/white <photo>!\r\n",
    "cafe\u0301 \ufb01sh \uff44\uff4f\uff47",
    "\u201cquoted\u201d \u2013 50\u00b0 \u00bd",
    "\ufeffno\u00a0break\u200bspace",
    "\u732b \U0001f600 \u03a3\u0391\u03a3 \u041c\u043e\u0441\u043a\u0432\u0430",
    "antidisestablishmentarianism 1234567890",
    "one word after another " * 20,
]


def rounded(vector: Floats) -> list[int]:
    """In ten-thousandths."""
    return [int(value) for value in np.rint(1e4 * vector)]


def main() -> None:
    model = Siglip()
    answers = {
        "made_by": f"transformers {transformers.__version__}, with revision {REVISION}",
        "tokens": {text: model.tokens(text) for text in TEXTS + ONLY_TOKENS},
        "texts": dict(zip(TEXTS, map(rounded, model.read(TEXTS)), strict=True)),
        "photos": {name: rounded(model.see(ROOT / f"assets/photos/{name}.jpg")[0]) for name in PHOTOS},
    }
    (ROOT / "tests/model/answers.json").write_text(json.dumps(answers, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
