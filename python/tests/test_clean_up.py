"""A card is compared with a library, and its spares go to the trash and come back."""

import shutil
from pathlib import Path

import pytest
from conftest import PHOTOS

import earthtone


def test_spares_are_trashed_only_while_they_are_spare(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    for variable in ("HOME", "XDG_DATA_HOME", "EARTHTONE_DATA"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    card, library = tmp_path.resolve() / "card", tmp_path.resolve() / "library"
    for folder, names in ((card, ("dog", "fig", "owl")), (library, ("dog", "fig"))):
        folder.mkdir()
        for name in names:
            shutil.copy(PHOTOS / f"{name}.jpg", folder)
    index = earthtone.Index(tmp_path / "index")
    index.refresh(card, library)
    assert index.unmatched(library, under=card) == [card / "owl.jpg"]
    assert index.spares(keep=[card, library]) == []
    spares = index.spares(under=card, against=library)
    assert spares == [(card / name, library / name) for name in ("dog.jpg", "fig.jpg")]

    (card / "fig.xmp").write_text("a note")
    assert [copy.has for copy in index.duplicates(name="fig")[0]] == [("fig.xmp beside it",), ()]
    moves = index.trash([*spares, earthtone.Spare(card / "owl.jpg", library / "dog.jpg")])
    assert moves.moved == spares[:1] and [path.name for path, _ in moves.left] == ["fig.jpg", "owl.jpg"]
    assert not (card / "dog.jpg").exists() and len(index.photos()) == 4

    assert index.restore().moved == spares[:1]
    assert (card / "dog.jpg").read_bytes() == (PHOTOS / "dog.jpg").read_bytes() and len(index.photos()) == 5
    assert index.restore() == earthtone.Moves([], [])
