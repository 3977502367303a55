"""Threads, Ctrl-C, forks and progress. The work that is interrupted would outlast any patience."""

import _thread
import multiprocessing
import shutil
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from conftest import PHOTOS

import earthtone

LARGE = [earthtone.Signature(points) for points in np.random.default_rng(0).random((2, 700, 3))]

# A job that a shell starts in the background ignores Ctrl-C.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.mark.parametrize(
    "work",
    [
        lambda: earthtone.pairwise(LARGE * 1500),
        lambda: earthtone.SignatureIndex(LARGE * 3000).within(LARGE[0], np.inf),
        lambda: earthtone.solve_sample(*np.random.default_rng(0).random((2, 100_000, 20))),
        lambda: earthtone.distance(*map(earthtone.Signature, np.random.default_rng(0).random((2, 100_000, 20)))),
        lambda: earthtone.emd2([], np.full((700, 20_000), 1 / 700), LARGE[0].points @ LARGE[1].points.T),
        lambda: [earthtone.best_rectangle(np.random.default_rng(0).random((600, 600))) for _ in range(10_000)],
    ],
)
def test_another_thread_runs_meanwhile_and_its_ctrl_c_stops_the_work(work: Callable[[], object]) -> None:
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        work()
    assert earthtone.pairwise(LARGE)[0, 1] == earthtone.distance(*LARGE)


def test_an_interrupted_refresh_keeps_what_it_read(tmp_path: Path) -> None:
    for copy in range(8):
        shutil.copytree(PHOTOS, tmp_path / "photos" / str(copy))

    def interrupt(done: int, total: int | None) -> None:
        if total and done:
            _thread.interrupt_main()

    index = earthtone.Index()
    with pytest.raises(KeyboardInterrupt):
        index.refresh(tmp_path / "photos", kinds="content", progress=interrupt)
    kept = len(index)
    assert kept > 0
    assert index.remove(tmp_path / "photos") == kept


def everything(index: earthtone.Index) -> list[object]:
    small = [earthtone.Signature([x]) for x in range(9)]
    nearest = earthtone.SignatureIndex(small).nearest(small[4], 3)[0].tolist()
    return [index.search(PHOTOS / "owl.jpg"), index.clusters(2), earthtone.pairwise(small).tolist(), nearest]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_and_forks_get_the_same_answers(index: earthtone.Index) -> None:
    expected = everything(index)
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(everything, [index] * 4)) == [expected] * 4
    with multiprocessing.get_context("fork").Pool(2) as children:
        assert children.map_async(everything, [index] * 2).get(timeout=300) == [expected] * 2


def test_progress_shows_on_a_terminal_and_in_a_notebook(
    capsys: pytest.CaptureFixture[str], monkeypatch: pytest.MonkeyPatch, tmp_path: Path
) -> None:
    earthtone.Index(tmp_path / "quiet").refresh(PHOTOS / "owl.jpg")
    assert capsys.readouterr().err == ""
    earthtone.Index(tmp_path / "terminal").refresh(PHOTOS / "owl.jpg", progress=True)
    assert "Indexing" in capsys.readouterr().err

    shown = []
    output = SimpleNamespace(update=lambda bundle, raw: shown.append(bundle["text/html"]))
    display = SimpleNamespace(display=lambda bundle, raw, display_id: output.update(bundle, raw) or output)
    shell = SimpleNamespace(kernel=None)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell, display=display))
    earthtone.Index(tmp_path / "notebook").refresh(PHOTOS / "owl.jpg", progress=True)
    assert shown[0].startswith("<progress") and shown[-1] == ""
