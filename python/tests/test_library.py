"""A person's own library."""

import os
import pickle
from pathlib import Path

from conftest import PHOTOS

import earthtone


def test_the_library_lies_in_the_data_folder_and_matches_by_its_best_kind() -> None:
    library, dog = earthtone.Library(), PHOTOS / "dog.jpg"
    assert (library.path, len(library)) == (Path(os.environ["EARTHTONE_DATA"], "library"), 0)
    assert library.refresh(PHOTOS.glob("[c-f]*.jpg")).added > 8
    plain = earthtone.Index(library.path)
    assert plain.best_kind == "content"
    assert library.search(dog) == plain.search(dog, match="content") != plain.search(dog)
    assert library.search(dog, match="look") == plain.search(dog)
    assert library.search(dog, region="auto") == plain.search(dog, match="content", region="auto")
    assert library.clusters(2) == plain.clusters(2, "content")
    assert pickle.loads(pickle.dumps(library)).search(dog) == library.search(dog)
