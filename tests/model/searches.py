"""Searches some sample photos by words with the real model. What each shows is model-labelled.

Usage: searches.py PROGRAM
"""

import importlib.util
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parents[2]
PHOTOS = ROOT / "assets/photos"
SHOWN = {"dog": "a dog", "parrot": "parrot", "balloon": "a hot air balloon in the sky", "coffee": "a cup of coffee"}
OTHERS = ["dahlia", "sunflower"]


def names(answer: dict[str, Any]) -> list[str]:
    return [Path(result["path"]).stem for result in answer["results"]]


def try_commands(program: str, home: Path) -> dict[str, Any]:
    def run(*arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [program, *arguments, "--index", "index"], cwd=home, text=True, capture_output=True, check=True
        )

    def lines(*arguments: str) -> list[dict[str, Any]]:
        return [json.loads(line) for line in run(*arguments, "--json").stdout.splitlines()]

    answers = lines("query", *(part for text in SHOWN.values() for part in ("--text", text)), "--in", "photos")
    for name, answer in zip(SHOWN, answers, strict=True):
        assert names(answer)[0] == name and answer["query"] == SHOWN[name], answer
        assert [result["weak"] for result in answer["results"]] == [False] + [True] * 5 and not answer["weak"], answer
    assert lines("search", "a", "dog", "--exhaustive") == answers[:1]
    absent = run("search", "zebra")
    assert 'no photo shows "zebra"' in absent.stderr and absent.stdout.count("(probably not)") == 6, absent
    assert "is cut" in run("search", *["dog"] * 70).stderr

    assert names(lines("search", "flower", "--shade", "yellow")[0])[:2] == ["sunflower", "dahlia"]
    assert names(lines("search", "flower", "--shade", "orange")[0])[:2] == ["dahlia", "sunflower"]
    for liked, other in (OTHERS, OTHERS[::-1]):
        moved = lines("search", "flower", "--like", f"photos/{liked}.jpg", "--unlike", f"photos/{other}.jpg")
        assert names(moved[0])[0] == liked
    assert names(lines("query", "photos/dahlia.jpg", "--match", "meaning")[0])[0] == "sunflower"
    assert len(lines("cluster", "-k", "2", "--match", "meaning")) == 2

    (box,) = lines("regions", "photos/balloon.jpg", "--text", "balloon")[0]["regions"]
    assert 60 < box["x"] < 190 and 330 < box["x"] + box["width"] < 450 and box["score"] > 0.25, box
    located = lines("search", "balloon", "-k", "1", "--locate")[0]["results"][0]["located"]
    assert located.items() <= box.items()
    return answers[0]


def try_server(program: str, home: Path, expected: dict[str, Any]) -> None:
    command = [program, "serve", "--port", "0", "--json", "--index", "index"]
    with subprocess.Popen(command, cwd=home, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout
            address = json.loads(server.stdout.readline())["url"] + "api/search?text=a+dog"
            opener = build_opener(ProxyHandler({}))
            answer = json.load(opener.open(address))
            assert [(r["distance"], r["weak"]) for r in answer["results"]] == [
                (r["distance"], r["weak"]) for r in expected["results"]
            ]
            moved = json.load(opener.open(f"{address}&like={answer['results'][-1]['id']}&shade=red"))
            assert names(moved).index(names(answer)[-1]) < 5
        finally:
            server.terminate()


def try_module(home: Path, expected: dict[str, Any]) -> None:
    import earthtone

    index = earthtone.Index(home / "index")
    found = [(str(hit.path), hit.distance, hit.weak) for hit in index.search(text="a dog")]
    assert found == [(result["path"], result["distance"], result["weak"]) for result in expected["results"]]
    assert index.search(text="flower", like=home / "photos/dahlia.jpg", shade="orange")[0].path.stem == "dahlia"
    assert earthtone.regions(home / "photos/balloon.jpg", text="balloon")[0].score > 0.25
    assert earthtone.fetch_model().present


def try_stored_index(program: str, home: Path) -> None:
    """Release 0.3's index gives the answers that it gave, and its vectors are still those that a photo gets."""

    def first(*arguments: str) -> Any:  # noqa: ANN401
        output = subprocess.check_output([program, *arguments, "--json", "--index", home / "stored"])
        return json.loads(output.splitlines()[0])

    shutil.copytree(ROOT / "tests/format-3/index", home / "stored")
    for recorded in map(json.loads, (ROOT / "tests/format-3/words.jsonl").read_text().splitlines()):
        now, then = first(*recorded["command"].split())["results"], recorded["output"][0]["results"]
        assert all(old.items() <= new.items() for old, new in zip(then, now, strict=True)), (recorded["command"], now)
    stored = json.loads((ROOT / "tests/format-3/meaning.json").read_text())
    assert stored.items() <= first("signature", str(PHOTOS / "balloon.jpg"), "--match", "meaning").items()


def main(program: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder).resolve()
        (home / "photos").mkdir()
        for name in [*SHOWN, *OTHERS]:
            shutil.copy(PHOTOS / f"{name}.jpg", home / "photos")
        expected = try_commands(program, home)
        try_server(program, home, expected)
        try_stored_index(program, home)
        has_module = importlib.util.find_spec("earthtone") is not None
        if has_module:
            try_module(home, expected)
    print(
        "Words work in the command and the server" + (", and in Python." if has_module else "; Python has no module.")
    )


if __name__ == "__main__":
    main(sys.argv[1])
