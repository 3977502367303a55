"""Holds the source to docs/architecture.md, and prints each place that departs from it.

Usage: structure.py [CHECKOUT]

* A top-level module imports only from rows below its own.
* The children of a folder, each with all that is in it, and its `mod.rs` import each other in no circle.
* `transport` reaches only what all may use, and names nothing about pictures.
* Each folder's `mod.rs` opens with a doc.
* A type name is defined once in a crate, and the program shares none with the library's public types.

A path in code counts as `use` does. Whatever is compiled only for tests is exempt.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path

Route = tuple[str, ...]

NOT_CODE = re.compile(r"""//.*|/\*[\s\S]*?\*/|\b[bc]?r(#*)"[\s\S]*?"\1|"(?:\\[\s\S]|[^"\\])*"|'(?:\\.[^']*|[^'\\])'""")
FOR_TESTS = re.compile(r"#\[cfg\((all\()?test\b.*?\]")
ABOUT_PICTURES = re.compile(r"\w*(picture|image|pixel|photo|palette|colou?r|rgb|jpeg|refusal)\w*", re.IGNORECASE)


@dataclass
class Module:
    file: Path
    code: str
    is_public: bool

    def place(self, offset: int) -> str:
        return f"{self.file}:{len(self.code[: offset + 1].splitlines())}"


Crate = dict[Route, Module]


def blank(text: str) -> str:
    """Keeps lines and offsets as they were."""
    return re.sub(r".", " ", text)


def end_of_item(code: str, start: int) -> int:
    """Just past the first `;` or block that lies in no bracket, or at the bracket that closes round the item."""
    depth = 0
    for mark in re.compile(r"[][(){};]").finditer(code, start):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth < 0 or (depth == 0 and mark[0] in ";}"):
            return mark.end() if depth == 0 else mark.start()
    return len(code)


def read(file: Path, route: Route = (), is_public: bool = True) -> Crate:
    """The module in this file, and those below it."""
    code = NOT_CODE.sub(lambda text: blank(text[0]), file.read_text(encoding="utf-8"))
    while test := FOR_TESTS.search(code):
        end = end_of_item(code, test.end())
        code = code[: test.start()] + blank(code[test.start() : end]) + code[end:]
    crate = {route: Module(file, code, is_public)}
    folder = file.parent if file.stem in ("mod", "lib", "main") else file.with_suffix("")
    for public, name in re.findall(r"(pub )?\bmod (\w+);", code):
        child = folder / name / "mod.rs"
        crate |= read(child if child.exists() else folder / f"{name}.rs", (*route, name), is_public and bool(public))
    return crate


def paths(code: str) -> Iterator[tuple[int, Route]]:
    """Each path with its offset. `a::{b, c}` gives two."""
    code = re.sub(r"pub\(in .*?\)", lambda text: blank(text[0]), code)
    groups: list[Route] = [()]
    for word in re.finditer(r"\w+(?:::\w+)*(?:::[{*])?|[{}]", code):
        *path, last = (*groups[-1], *word[0].split("::"))
        if last == "{":
            groups.append(tuple(path))
        elif last == "}":
            groups.pop()
        elif path:
            yield word.start(), (*path, last)


def imports(crate: Crate) -> Iterator[tuple[Route, Route, str]]:
    """Which module names which, and where."""
    for route, module in crate.items():
        inline = [(m.start(), end_of_item(module.code, m.start())) for m in re.finditer(r"\bmod \w+ {", module.code)]
        for offset, path in paths(module.code):
            target = [*route, *("inline" for start, end in inline if start < offset < end)]
            if path[0] not in ("crate", "super", "self") and (*target, path[0]) not in crate:
                continue
            for part in path:
                target = {"crate": [], "super": target[:-1], "self": target}.get(part, [*target, part])
            while tuple(target) not in crate:
                target.pop()
            yield route, tuple(target), module.place(offset)


def circles(crate: Crate) -> Iterator[str]:
    # For each folder: which child names which, and where. Its `mod.rs` is the child with no name.
    folders: dict[Route, dict[str, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
    for source, target, place in imports(crate):
        for depth, (a, b) in enumerate(zip((*source, ""), (*target, ""), strict=False)):
            if a != b:
                folders[source[:depth]][a].setdefault(b, place)
                break
    for folder, names in folders.items():
        while True:
            try:
                TopologicalSorter(names).prepare()
                break
            except CycleError as error:
                steps = list(pairwise(reversed(error.args[1])))
            yield "a circle: " + ", ".join(f"{names[a][b]} uses {b or crate[folder].file.name}" for a, b in steps)
            # With the step that is most likely at fault taken out, the next circle shows.
            a, b = min(steps, key=lambda step: step[1])
            del names[a][b]


def layers(crate: Crate, rows: list[list[str]], shared: list[str]) -> Iterator[str]:
    row_of = {name: number for number, row in enumerate([*rows, shared]) for name in row}
    tops = {route[0] for route in crate if route}
    yield from (f"`{name}` is in no row of the table" for name in sorted(tops - set(row_of)))
    yield from (f"`{name}` is in the table, but is no module" for name in sorted(set(row_of) - tops))
    for source, target, place in imports(crate):
        a, b = (*source, "")[0], (*target, "")[0]
        if a and not b:
            yield f"{place}: `{a}` imports from the crate's root; name the module that defines it"
        elif a != b and a in row_of and b in row_of and b not in shared:
            if row_of[b] <= row_of[a]:
                yield f"{place}: `{a}` imports `{b}`, " + ("in its own row" if row_of[a] == row_of[b] else "above it")
            elif a == "transport":
                yield f"{place}: `transport` imports `{b}`, which is not for all to use"


def types(module: Module) -> Iterator[tuple[str, str]]:
    """Each name with its place. Those that a `cfg` chooses between in one file have one place."""
    definition = r"(#\[cfg\(.*\s*(?:#\[.*\s*)*)?(?:(?:pub\S* )?\b(?:struct|enum|trait|union)|^(?:pub\S* )?type) (\w+)"
    for found in re.finditer(definition, module.code, re.MULTILINE):
        yield found[2], str(module.file) if found[1] else module.place(found.start(2))


def clashes(crate: Crate, taken: set[str]) -> Iterator[str]:
    places: dict[str, set[str]] = defaultdict(set)
    for module in crate.values():
        for name, place in types(module):
            places[name] |= {place, "the library's public API"} if name in taken else {place}
    yield from (f"`{name}` is defined in {' and '.join(sorted(at))}" for name, at in places.items() if len(at) > 1)


def public_types(crate: Crate) -> set[str]:
    public = "".join(module.code for module in crate.values() if module.is_public)
    exported = re.findall(r"\bpub (?:use [^;]*|(?:struct|enum|trait|union|type) \w+)", public)
    return set(re.findall(r"\b[A-Z]\w*", " ".join(exported)))


def faults(root: Path) -> Iterator[str]:
    manual = (root / "docs/architecture.md").read_text(encoding="utf-8")
    table, after = re.findall(r"^\| Module .*\n((?:\|.*\n)+)\n((?:.+\n)+)", manual, re.MULTILINE)[0]
    cells = [line.split("|")[1] for line in table.splitlines()[1:]]
    shared = re.findall(r"`(\w+)`", after.split("All may use")[1].split(".")[0])

    def rows(of_program: bool) -> list[list[str]]:
        return [re.findall(r"`(\w+)`", cell) for cell in cells if ("(program)" in cell) == of_program]

    library, program, bindings = (
        read(root / file) for file in ("src/lib.rs", "src/bin/earthtone/main.rs", "python/src/lib.rs")
    )
    yield from layers(library, rows(False), shared)
    yield from layers(program, rows(True), [])
    for crate, taken in ((library, set()), (program, public_types(library)), (bindings, set())):
        yield from circles(crate)
        yield from clashes(crate, taken)
        for route, module in crate.items():
            is_folder = module.file.name == "mod.rs" or any(other[:-1] == route for other in crate if other)
            if is_folder and not module.file.read_text(encoding="utf-8").startswith("//!"):
                yield f"{module.file} has no doc that says how the folder's parts fit"
            if route[:1] == ("transport",) and (word := ABOUT_PICTURES.search(module.code)):
                yield f"{module.place(word.start())}: `transport` names `{word[0]}`, which is about pictures"


if __name__ == "__main__":
    sys.exit("\n".join(dict.fromkeys(faults(Path(*sys.argv[1:])))) or None)
