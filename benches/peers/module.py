"""Time the Python module's `emd2` beside POT's, as a Python program calls them.

    pip install ./python -r benches/peers/requirements.txt
    python benches/peers/module.py

The two take turns on the problems of `solver.py`. A figure is the median of the turns.
"""

from statistics import median

import numpy as np
from solver import PAIRS_BY_SIZE, pot_emd2, problems_of, random_clouds, timed

import earthtone

TURNS = 9
SIZES = [32, 64, 256, 1024]


def main() -> None:
    print("points    ot.emd2 µs  earthtone µs   ratio")
    for size in SIZES:
        problems = problems_of(random_clouds(size))
        turns = [(timed(pot_emd2, problems), timed(earthtone.emd2, problems)) for _ in range(TURNS)]
        if not all(np.isclose(peer.total, ours.total, rtol=1e-9) for peer, ours in turns):
            raise SystemExit(f"the answers differ at {size} points")
        each = [median(turn[side].seconds for turn in turns) / PAIRS_BY_SIZE[size] * 1e6 for side in range(2)]
        ratio = median(peer.seconds / ours.seconds for peer, ours in turns)
        print(f"{size:6} {each[0]:13.1f} {each[1]:13.1f} {ratio:6.1f}x", flush=True)


if __name__ == "__main__":
    main()
