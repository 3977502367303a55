"""Index a folder on Spark: each task indexes one partition with the earthtone binary, and the driver merges them.

The photos, the binary, the index's folder and any model's must have the same paths on every machine.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from pyspark import SparkConf, SparkContext, TaskContext

SUFFIXES = {".avif", ".bmp", ".gif", ".heic", ".heif", ".jpeg", ".jpg", ".jxl", ".png", ".tif", ".tiff", ".webp"}


def images(folder: Path) -> Iterator[bytes]:
    """List the images that are not hidden. Names travel as bytes, since they need not be UTF-8."""
    for parent, folders, files in os.walk(folder.resolve()):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(files):
            if not name.startswith(".") and Path(name).suffix.lower() in SUFFIXES:
                yield os.fsencode(Path(parent, name))


def index_partition(
    binary: str, flags: list[str], parts: str, fail_once: bool, paths: Iterable[bytes]
) -> Iterator[str]:
    """Index into a folder of this attempt's own. Spark reports one attempt a partition, so retries cannot collide."""
    task = TaskContext.get()
    assert task is not None
    part = tempfile.mkdtemp(prefix=f"{task.partitionId()}-", dir=parts)
    listing = b"".join(path + b"\0" for path in paths)
    command = [binary, "index", "--files-from", "-", "--index", part, "--threads", str(task.cpus()), *flags]
    subprocess.run(command, input=listing, stdout=subprocess.DEVNULL, check=True)
    if fail_once and task.partitionId() == 0 and task.attemptNumber() == 0:
        raise RuntimeError("failing once, as asked")
    yield part


def differences(binary: str, flags: list[str], photos: Path, index: Path) -> list[str]:
    """Name the kinds of signature in which the index differs from that of a single run."""

    def exported(folder: Path | str, kind: str) -> bytes:
        return subprocess.check_output([binary, "export", "--match", kind, "--index", folder])

    with tempfile.TemporaryDirectory() as single:
        subprocess.run([binary, "index", photos, "--index", single, *flags], check=True)
        kinds = ["color", "subject", "look", *(["meaning"] if flags else [])]
        return [kind for kind in kinds if exported(index, kind) != exported(single, kind)]


def main() -> None:
    """Run the job."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photos", type=Path)
    parser.add_argument("index", type=Path)
    parser.add_argument("--binary", default="earthtone")
    parser.add_argument("--partitions", type=int, default=8)
    parser.add_argument("--model", type=Path, help="also compute `meaning`, with the model in this folder")
    parser.add_argument("--fail-once", action="store_true", help="fail one task once, to show a retry")
    parser.add_argument("--compare", action="store_true", help="also index in a single run, and compare")
    arguments = parser.parse_args()
    binary, index = arguments.binary, arguments.index.resolve()
    flags = ["--with", "meaning", "--model", str(arguments.model.resolve())] if arguments.model else []
    if not (paths := list(images(arguments.photos))):
        parser.error(f"{str(arguments.photos)!r} holds no images")

    index.mkdir(parents=True, exist_ok=True)
    parts = tempfile.mkdtemp(prefix="parts-", dir=index)
    try:
        with SparkContext(conf=SparkConf().setAppName("earthtone")) as spark:
            task = partial(index_partition, binary, flags, parts, arguments.fail_once)
            done = spark.parallelize(paths, arguments.partitions).mapPartitions(task).collect()
        print(f"{len(done)} partitions in {len(os.listdir(parts))} attempts", flush=True)
        subprocess.run([binary, "merge", *done, "--index", index], check=True)
    finally:
        shutil.rmtree(parts, ignore_errors=True)
    if arguments.compare:
        if kinds := differences(binary, flags, arguments.photos, index):
            raise SystemExit(f"the merged index differs from a single run's in: {', '.join(kinds)}")
        print("The merged index equals a single run's.")


if __name__ == "__main__":
    main()
