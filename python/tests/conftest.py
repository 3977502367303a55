from pathlib import Path

import pytest

import earthtone

PHOTOS = Path(__file__).resolve().parents[2] / "assets/photos"


@pytest.fixture(autouse=True)
def own_folders(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    for variable in ("EARTHTONE_CACHE", "EARTHTONE_DATA", "EARTHTONE_INDEX"):
        monkeypatch.setenv(variable, str(tmp_path / variable))


@pytest.fixture(scope="session")
def index(tmp_path_factory: pytest.TempPathFactory) -> earthtone.Index:
    """Of the sample photos. Tests only read it."""
    index = earthtone.Index(tmp_path_factory.mktemp("index"))
    index.refresh(PHOTOS, kinds="content")
    return index
