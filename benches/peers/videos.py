"""Minutes of 1080p that one core indexes in a minute, beside ffmpeg decoding them alone, and how many frames find their shot.

Usage: videos.py PHOTOS [PROGRAM]

Each shot of a film zooms and pans across one of the photos for two to six seconds, under grain. The time is CPU time, and ours
includes that of the ffmpeg that earthtone starts. It needs a Unix system, and an ffmpeg with x264 and x265.
"""

import bisect
import itertools
import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

PROGRAM = Path(__file__).resolve().parents[2] / "target/release/earthtone"
RATE, SHOTS, FRAMES_SOUGHT = 30, 12, 40

# The options of each film, and how many times it is repeated.
FILMS = {
    "H.264, a key frame each second": ("-c:v libx264 -preset veryfast -g 30 -sc_threshold 0", 1),
    "HEVC, a key frame each second": (
        "-c:v libx265 -preset ultrafast -x265-params keyint=30:scenecut=0:log-level=none",
        1,
    ),
    "H.264, the encoder's own key frames": ("-c:v libx264 -preset veryfast", 1),
    "the same, twenty times as long": ("-c:v libx264 -preset veryfast", 20),
}


def timed(*command: object) -> tuple[float, str]:
    """The CPU time of a command and of all that it starts, and what it prints."""
    before = sum(os.times()[2:4])
    printed = subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True).stdout
    return sum(os.times()[2:4]) - before, printed


def ffmpeg(*words: object) -> float:
    return timed("ffmpeg", "-nostdin", "-v", "error", "-y", *words)[0]


def shoot(photos: list[Path], lengths: list[int], master: Path) -> None:
    moves = (
        f"[{shot}]scale=1920:1080,setsar=1,zoompan=z=1.2+0.003*on:x=on:y=on/3:d={length}:s=1920x1080:fps={RATE}[s{shot}];"
        for shot, length in enumerate(lengths)
    )
    joined = (
        "".join(moves)
        + "".join(f"[s{shot}]" for shot in range(SHOTS))
        + f"concat={SHOTS},format=yuv420p,noise=c0s=4:c0f=t"
    )
    inputs = [word for photo in photos for word in ("-i", photo)]
    ffmpeg(*inputs, "-filter_complex", joined, "-c:v", "libx264", "-preset", "ultrafast", "-crf", 16, master)


def main(folder: str, program: str = str(PROGRAM)) -> None:
    rng = random.Random(0)
    lengths = [rng.randrange(2 * RATE, 6 * RATE) for _ in range(SHOTS)]
    ends = [frames / RATE for frames in itertools.accumulate(lengths)]
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        shoot(rng.sample(sorted(Path(folder).rglob("*.jpg")), SHOTS), lengths, home / "master.mp4")
        sought = {home / f"{number}.png": rng.randrange(sum(lengths)) / RATE for number in range(FRAMES_SOUGHT)}
        for still, time in sought.items():
            ffmpeg("-ss", max(time - 0.001, 0), "-i", home / "master.mp4", "-frames:v", 1, "-s", "640x360", still)
        for number, (name, (options, repeats)) in enumerate(FILMS.items()):
            once, film, index = (
                home / f"{hash(options)}.mp4",
                home / f"film-{number}.mp4",
                f"--index={home / str(number)}",
            )
            if not once.exists():
                ffmpeg("-i", home / "master.mp4", *options.split(), once)
            ffmpeg("-stream_loop", repeats - 1, "-i", once, "-c", "copy", film)
            decoding = repeats * ffmpeg("-threads", 1, "-i", once, "-f", "null", "-")
            ours = timed(program, "index", film, "--with=video", "--threads=1", index)[0]
            answers = timed(program, "query", *sought, "-k1", "--json", index)[1].splitlines()
            times = ((json.loads(answer)["results"][0]["time"] + 0.5 / RATE) % ends[-1] for answer in answers)
            found = sum(
                bisect.bisect(ends, own) == bisect.bisect(ends, time)
                for own, time in zip(times, sought.values(), strict=True)
            )
            seconds = repeats * ends[-1]
            print(
                f"{name:38} {seconds / 60:4.1f} min  earthtone {seconds / ours:5.1f}  ffmpeg {seconds / decoding:4.1f}  "
                f"{decoding / ours:4.1f}x  {found} of {FRAMES_SOUGHT} frames find their shot",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
