"""earthtone's network beside onnxruntime, in turns, on one thread each.

Usage: network.py FOLDER, with the packages of tools/requirements.txt.

onnxruntime runs the same blocks as published, in floats, and again after its own conversion to 8 bits. Only earthtone's
time includes squashing the photo and making the stored vector.
"""

import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

import numpy as np
from onnxruntime.quantization import QuantType, quantize_static  # type: ignore[import-untyped]
from PIL import Image

sys.path.append(str(Path(__file__).resolve().parents[2] / "tools"))
from lite0 import ROOT, Floats, photos, squash
from runtime import Runtime, model, tensor_of

PHOTOS, ROUNDS = 50, 5


class Calibration:
    def __init__(self, tensors: list[Floats]) -> None:
        self.inputs = ({"input": tensor} for tensor in tensors)

    def get_next(self) -> dict[str, Floats] | None:
        return next(self.inputs, None)


def in_bytes(floats: bytes, tensors: list[Floats]) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        before, after = Path(folder, "floats.onnx"), Path(folder, "bytes.onnx")
        before.write_bytes(floats)
        quantize_static(before, after, Calibration(tensors), per_channel=True, activation_type=QuantType.QUInt8)
        return after.read_bytes()


def milliseconds(runtime: Runtime, tensor: Floats) -> float:
    start = time.perf_counter()
    runtime.run(tensor)
    return 1e3 * (time.perf_counter() - start)


def main(folder: Path) -> None:
    inputs = [squash(Image.open(file)) for file in photos(folder)[:PHOTOS]]
    tensors, floats = [tensor_of(pixels) for pixels in inputs], model()
    exact, rounded = Runtime(floats), Runtime(in_bytes(floats, tensors))
    times = defaultdict(list)
    for _ in range(ROUNDS):
        command = ["cargo", "bench", "--quiet", "--bench", "network", "--", str(folder.resolve())]
        for line in subprocess.check_output(command, cwd=ROOT, text=True).splitlines():
            value, name = line.split(maxsplit=1)
            times[f"earthtone, {name}"].append(float(value))
        for name, runtime in (("floats", exact), ("8 bits", rounded)):
            times[f"onnxruntime, {name}"].append(median(milliseconds(runtime, tensor) for tensor in tensors))
    for name, values in times.items():
        print(f"{median(values):6.2f} ms ({min(values):.2f} to {max(values):.2f})  {name}")
    gap = np.mean([np.linalg.norm(exact.direction(pixels) - rounded.direction(pixels)) for pixels in inputs])
    print(f"onnxruntime's 8 bits move a direction by {gap:.3f}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]))
