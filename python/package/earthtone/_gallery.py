"""Photos as HTML, for notebooks. A name is only ever text, and the thumbnails are part of the page."""

import base64
import html
from collections.abc import Sequence
from pathlib import Path

from . import _native
from ._errors import Error

# In pixels. A thumbnail takes about 40 kB of the notebook's file.
_SIDE = 160

_ROW = "display:flex;flex-wrap:wrap;gap:8px;margin:4px 0 12px"
_FIGURE = f"margin:0;width:{_SIDE}px;font-size:12px;line-height:1.3;overflow-wrap:anywhere"
_FRAME = f"width:{_SIDE}px;height:{_SIDE * 3 // 4}px;object-fit:contain;background:#8882;display:block;margin:0"


def text(value: object) -> str:
    """Escaped for HTML, with all that is not printable spelled out. A `$` would start a formula."""
    printable = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in str(value))
    return html.escape(printable).replace("$", "<span>$</span>")


def _figure(path: Path, time: float | None, caption: str) -> str:
    if time is not None:
        caption = f"{caption} at {time // 60:.0f}:{time % 60 // 1:02.0f}".lstrip()
    try:
        data = base64.b64encode(_native.thumbnail(path, time, _SIDE)).decode()
        picture = f'<img src="data:image/png;base64,{data}" alt="" style="{_FRAME}">'
    except (OSError, Error):
        picture = f'<div style="{_FRAME}">cannot be read</div>'
    return (
        f'<figure style="{_FIGURE}">{picture}<figcaption><b>{text(caption)}</b> {text(path.name)}</figcaption></figure>'
    )


def gallery(title: str, captioned: Sequence[tuple[Path, float | None, str]], left_out: int) -> str:
    heading = f"<div><b>{text(title)}</b></div>" if title else ""
    figures = "".join(_figure(*figure) for figure in captioned) or "No photos"
    return f'{heading}<div style="{_ROW}">{figures}{rest(left_out)}</div>'


def rest(left_out: int) -> str:
    return f"<div>and {left_out:,} more</div>" if left_out > 0 else ""
