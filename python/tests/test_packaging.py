"""What the two wheels carry besides code. `run-tests` builds the module's, and has maturin describe the command's."""

import subprocess
import sys
import zipfile

from conftest import PHOTOS

ROOT = PHOTOS.parents[1]
WHEELS = ROOT / "target/test-wheel"
NOTICES = (ROOT / "python/LICENSES.txt").read_text(encoding="utf-8")


def test_the_notices_are_those_of_the_crates_that_are_locked() -> None:
    assert subprocess.check_output([sys.executable, ROOT / "tools/notices.py"]).decode() == NOTICES
    for words in ("The earthtone authors", "EfficientNet-Lite0", "END OF TERMS", "JPEG Group", "dav1d", "GeoNames"):
        assert words in NOTICES


def test_the_module_ships_them() -> None:
    with zipfile.ZipFile(*WHEELS.glob("*.whl")) as wheel:
        (name,) = (name for name in wheel.namelist() if ".dist-info/licenses/" in name)
        assert wheel.read(name).decode().splitlines() == NOTICES.splitlines()


def test_the_command_ships_them_and_the_licence_of_its_font() -> None:
    shipped = [file.read_text(encoding="utf-8") for file in WHEELS.glob("earthtone_cli-*/licenses/**/*.txt")]
    assert NOTICES in shipped and any("SIL OPEN FONT LICENSE" in text for text in shipped)
