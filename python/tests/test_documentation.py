"""The examples in the docstrings and in the manual, and the two programs."""

import doctest
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import PHOTOS

import earthtone

ROOT = PHOTOS.parents[1]


def test_every_example_prints_what_it_says(
    index: earthtone.Index, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(ROOT)
    runner, names = doctest.DocTestRunner(), vars(earthtone) | {"index": index, "folder": tmp_path / "index"}
    for name in set(earthtone.__all__) - {"__version__"}:
        assert getattr(earthtone, name).__doc__, name
        for test in doctest.DocTestFinder().find(getattr(earthtone, name), name, module=False, globs=names):
            runner.run(test)
    manual = (ROOT / "docs/python.md").read_text().replace("```", "")
    runner.run(doctest.DocTestParser().get_doctest(manual, {}, "python.md", None, 0))
    assert runner.failures == 0 and runner.tries > 30


def test_the_programs_run() -> None:
    def printed(name: str, *arguments: object) -> str:
        return subprocess.check_output(
            [sys.executable, ROOT / "python/examples" / name, *map(str, arguments)], text=True
        )

    assert "sunset-fields.jpg" in printed("photos.py", PHOTOS, PHOTOS / "sunset-beach.jpg")
    assert "of 40 digits" in printed("digits.py", 40)
