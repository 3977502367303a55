"""What one screen of thumbnails costs a server, in CPU time: cold, and then from the disk in a new server.

Usage: thumbnails.py PHOTOS [OTHER_PROGRAM]

It asks for the first 60 photos as the page does on a Retina screen. OTHER_PROGRAM is another build of earthtone, such as
an earlier release's, which is asked without `min_size`. It needs a Unix system.
"""

import json
import os
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

PROGRAM = Path(__file__).resolve().parents[2] / "target/release/earthtone"
SCREEN, ROUNDS = 60, 3


def cpu_seconds(program: Path, home: Path, more: str) -> float:
    command = [str(program), "serve", "--port=0", "--json", f"--index={home / 'index'}"]
    server = subprocess.Popen(
        command, stdout=subprocess.PIPE, env=os.environ | {"EARTHTONE_CACHE": str(home / "cache")}
    )
    assert server.stdout is not None
    url = json.loads(server.stdout.readline())["url"]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for image in json.load(opener.open(f"{url}api/images?limit={SCREEN}"))["images"]:
        size = 512 if image["width"] >= image["height"] else 768
        opener.open(f"{url}api/images/{image['id']}/thumbnail?size={size}{more}").read()
    server.terminate()
    usage = os.wait4(server.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime


def main(photos: str, other: str | None = None) -> None:
    programs = [(PROGRAM, "&min_size=320"), *([(Path(other), "")] if other else [])]
    for _ in range(ROUNDS):
        for program, more in programs:
            with tempfile.TemporaryDirectory() as home:
                subprocess.run([program, "index", photos, f"--index={home}/index"], check=True, capture_output=True)
                cold, again = (cpu_seconds(program, Path(home), more) for _ in range(2))
            print(f"{program}: {cold:.2f} s cold, {again:.2f} s in a new server")


if __name__ == "__main__":
    main(*sys.argv[1:])
