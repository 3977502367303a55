"""Videos, through the system's `ffmpeg`."""

import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import PHOTOS

import earthtone


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="it needs ffmpeg")
def test_a_hit_in_a_video_has_its_time_and_stands_for_that_frame(tmp_path: Path) -> None:
    shots = [
        word for name in ("owl", "owl", "dunes") for word in ("-loop", "1", "-t", "2", "-i", PHOTOS / f"{name}.jpg")
    ]
    joined = "".join(f"[{at}]scale=160:120,setsar=1[s{at}];" for at in range(3)) + "[s0][s1][s2]concat=3"
    subprocess.run(["ffmpeg", "-v", "error", *shots, "-filter_complex", joined, tmp_path / "film.avi"], check=True)
    shutil.copy(PHOTOS / "owl.jpg", tmp_path)
    index = earthtone.Index(tmp_path / ".index")
    assert index.refresh(tmp_path).left_out == {"avi": 1}
    assert index.refresh(kinds="video").videos == 1
    hit, still = index.search(PHOTOS / "dunes.jpg")
    assert hit.time is not None and 4 < hit.time < 6 and hit.metadata.duration == 6 and still.time is None
    assert index.search(hit)[0].time == hit.time and "at 0:0" in hit._repr_html_()
