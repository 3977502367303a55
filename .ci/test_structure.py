"""Each kind of fault is found in a small made-up checkout, which has none of its own."""

from pathlib import Path

import pytest
from structure import faults

SOUND = {
    "docs/architecture.md": """| Module | The question it answers |
|---|---|
| `cli` (program) | Of `search`. |
| `search`, `copies` | |
| `picture` | |
| `transport` | |
| `sums` | |

Modules that share a row do not import each other. All may use `error`.
""",
    "src/lib.rs": "//! L\nmod copies; mod error; mod picture; mod search; mod sums; mod transport;\npub use search::Hit;",
    "src/search.rs": "use crate::{error::Error, picture::{self, Picture}}; pub struct Hit; struct Private;",
    "src/copies.rs": """// crate::search
const TEXTS: (&str, char, &str) = ("crate::search \\" {", '{', r#"" struct Hit"#);
impl Iterator for () {
    type Picture = ();
}
#[cfg(test)]
mod tests { use crate::search::Hit; struct Hit; }""",
    "src/picture/mod.rs": "//! P\nmod jpeg; mod png; #[cfg(test)] mod tests; pub use png::Picture; struct Limit;",
    "src/picture/jpeg/mod.rs": "//! J\nmod scan;",
    "src/picture/jpeg/scan.rs": "use super::super::png::Picture;",
    "src/picture/png.rs": "pub(in crate::picture) struct Picture; mod inner { use super::Picture; }",
    "src/transport.rs": "use crate::error::Error;",
    "src/sums.rs": "#[cfg(unix)]\ntype Sum = u8;\n#[cfg(windows)]\ntype Sum = u16;",
    "src/error.rs": "pub enum Error {}",
    "src/bin/earthtone/main.rs": "//! M\nmod cli;",
    "src/bin/earthtone/cli.rs": "struct Private;",
    "python/src/lib.rs": "struct Hit;",
}


@pytest.mark.parametrize(
    ("file", "line", "fault"),
    [
        ("src/picture/png.rs", "use crate::copies::X;", "png.rs:1: `picture` imports `copies`, above it"),
        ("src/sums.rs", "fn f() { crate::copies::f() }", "`sums` imports `copies`, above it"),
        ("src/copies.rs", "use crate::{error::Error, search::Hit};", "`copies` imports `search`, in its own row"),
        ("src/sums.rs", "use crate::Hit;", "`sums` imports from the crate's root"),
        ("src/error.rs", "use super::sums::Sum;", "`error` imports `sums`, above it"),
        ("src/picture/png.rs", "use super::jpeg;", "scan.rs:1 uses png"),
        ("src/picture/png.rs", "use super::Limit;", "png.rs:1 uses mod.rs"),
        ("src/picture/png.rs", "mod deep { fn f(_: super::super::Limit) {} }", "png.rs:1 uses mod.rs"),
        ("src/transport.rs", "use crate::sums::Sum;", "`transport` imports `sums`"),
        ("src/transport.rs", "fn f() { Error::Picture }", "`transport` names `Picture`"),
        ("src/picture/jpeg/mod.rs", "", "jpeg/mod.rs has no doc"),
        ("src/sums.rs", "pub(crate) trait Limit {}", "`Limit` is defined in"),
        ("src/search.rs", "fn f() { enum Private {} }", "`Private` is defined in"),
        ("src/bin/earthtone/cli.rs", "type Hit = ();", "the library's public API"),
        ("src/lib.rs", "//! L\nmod extra;", "`extra` is in no row"),
    ],
)
def test_a_fault_is_found(file: str, line: str, fault: str, tmp_path: Path) -> None:
    for name, text in (SOUND | {"src/extra.rs": ""}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(faults(tmp_path)) == []
    (tmp_path / file).write_text(f"{line}\n{SOUND[file]}")
    assert fault in "\n".join(faults(tmp_path))
