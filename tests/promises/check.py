"""Fails if something that a release offered is gone or has changed. Additions pass.

Usage: check.py rust target/doc | python | commands PROGRAM | routes PROGRAM  [--record]

`tests/release-N/PART.jsonl` has the facts that release N added, one thing a line. `--record` prints those that no release
has listed yet. A listing is never made again.
"""

import json
import os
import sys
import tempfile
from collections import defaultdict

import release_2
import release_3
from facts import ROOT, Facts, flags, python_names, rust


def facts_of(part: str, arguments: list[str]) -> Facts:
    """What is declared, and then what each release's calls answer in a scratch folder."""
    if part == "rust":
        yield from rust(*arguments)
        return
    yield from python_names() if part == "python" else flags(*arguments) if part == "commands" else ()
    for release in (release_2, release_3):
        with tempfile.TemporaryDirectory() as scratch:
            os.chdir(scratch)
            os.environ.update(EARTHTONE_CACHE="cache", EARTHTONE_DATA="data", XDG_DATA_HOME=f"{scratch}/share")
            for name in ("EARTHTONE_MATCH", "EARTHTONE_INDEX"):
                os.environ.pop(name, None)
            release.prepare()
            yield from getattr(release, part)(*arguments)
            os.chdir(ROOT)


def gathered(facts: Facts) -> dict[str, set[str]]:
    found: dict[str, set[str]] = defaultdict(set)
    for thing, more in facts:
        found[thing] |= set(more)
    return found


def promised(part: str) -> Facts:
    for listing in ROOT.glob(f"tests/release-*/{part}.jsonl"):
        for thing, *facts in map(json.loads, listing.read_text().splitlines()):
            yield thing, facts


def main(part: str, paths: list[str], records: bool) -> None:
    today, released = gathered(facts_of(part, [os.path.abspath(path) for path in paths])), gathered(promised(part))
    if records:
        added = {thing: sorted(facts - released[thing]) for thing, facts in today.items()}
        print(*(json.dumps([thing, *facts]) for thing, facts in added.items() if facts), sep="\n")
        return
    lost = [f"{thing} has lost: {fact}" for thing, facts in released.items() for fact in sorted(facts - today[thing])]
    if lost:
        sys.exit("\n".join(lost))
    print(f"{part}: all {len(released)} things are as the releases had them")


if __name__ == "__main__":
    part, *paths = (word for word in sys.argv[1:] if word != "--record")
    main(part, paths, "--record" in sys.argv)
