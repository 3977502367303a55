"""earthtone's SigLIP beside onnxruntime, in turns, on one thread each; and what fewer patches would cost.

Usage: siglip_runtimes.py speed PHOTOS | patches THINGS, with the packages of tools/requirements.txt and tools/siglip.py.

onnxruntime runs the vision tower as published, in floats, and again after its own conversion to 8 bits. earthtone's time
is that of indexing, so it alone includes decoding, the other kinds, and the parts.
"""

import json
import resource
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import onnxruntime  # type: ignore[import-untyped]
import torch
from onnxruntime.quantization import QuantType, quantize_dynamic  # type: ignore[import-untyped]
from PIL import Image
from words import lines

sys.path.append(str(Path(__file__).resolve().parents[2] / "tools"))
from siglip import Siglip, photos_in, unit

PHOTOS, ROUNDS = 30, 3


def speed(folder: Path, scratch: Path) -> None:
    files, floats, rounded = photos_in(folder)[:PHOTOS], scratch / "floats.onnx", scratch / "bytes.onnx"
    (scratch / "photos").mkdir()
    pixels = [Image.open(shutil.copy(file, scratch / "photos")).convert("RGB").resize((224, 224)) for file in files]
    inputs = [np.asarray(image, np.float32).transpose(2, 0, 1)[None] / 127.5 - 1 for image in pixels]
    torch.onnx.export(Siglip().model.vision_model, (torch.tensor(inputs[0]),), floats, input_names=["x"], dynamo=False)
    quantize_dynamic(floats, rounded, ["MatMul"], per_channel=True, reduce_range=True, weight_type=QuantType.QInt8)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    sessions = [onnxruntime.InferenceSession(model, options) for model in (floats, rounded)]
    times, vectors = [], [[], []]  # type: ignore[var-annotated]
    for turn in range(ROUNDS):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        lines("index", scratch / "photos", "--with", "meaning", "--threads", 1, "--index", scratch / str(turn))
        times.append([sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before])
        for number, session in enumerate(sessions):
            start = time.process_time()
            vectors[number] = [session.run(None, {"x": tensor})[1][0] for tensor in inputs]
            times[-1].append(time.process_time() - start)
    each = 1e3 * np.median(times, axis=0) / len(files)
    for name, value in zip(("earthtone", "onnxruntime, floats", "onnxruntime, 8 bits"), each, strict=True):
        print(f"{value:5.0f} ms  {value / each[0]:.2f}x  {name}")
    exact, near = unit(np.array(vectors))
    print(f"onnxruntime's 8 bits keep a cosine of {(exact * near).sum(axis=1).mean():.4f}")


def patches(things: Path) -> None:
    """The mAP of the things' names, by the whole vector and the best of all patches, with the positions interpolated."""
    model, labels = Siglip(), json.loads((things / "things.json").read_text())
    files, kinds = photos_in(things / "images"), sorted({kind for held in labels.values() for kind in held})
    shown = np.array([[kind in labels.get(file.name, ()) for file in files] for kind in kinds])
    is_asked = (shown.sum(axis=1) >= 2) & (shown.sum(axis=1) < len(files) / 4)
    shown, texts = shown[is_asked], model.read(kinds)[is_asked]
    for side in (224, 192, 160):
        seen = (model.see(file, side) for file in files)
        scores = np.array([texts @ whole + (texts @ each.T).max(axis=1) for whole, each in seen]).T
        hits = np.take_along_axis(shown, (-scores).argsort(axis=1), axis=1)
        precision = (hits * hits.cumsum(axis=1) / np.arange(1, len(files) + 1)).sum(axis=1) / hits.sum(axis=1)
        print(f"{(side // 16) ** 2} patches: mAP {precision.mean():.3f}", flush=True)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["speed", photos]:
            with tempfile.TemporaryDirectory() as scratch:
                speed(Path(photos), Path(scratch))
        case ["patches", things]:
            patches(Path(things))
        case _:
            raise SystemExit(__doc__)
