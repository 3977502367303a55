"""Times an exact top 10 by `content` beside FAISS's flat index on the vectors alone, one thread each.

    python benches/peers/content.py INDEX QUERY_PHOTOS

INDEX has the `content` kind. The queries are the first 200 JPEG files in QUERY_PHOTOS, which should not be in it.
earthtone is charged the CPU time of its whole process, which opens the index and answers each query five times.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import faiss
import numpy as np

BINARY = os.environ.get("EARTHTONE", "target/release/earthtone")
QUERIES = 200
ROUNDS = 5


def earthtone(*arguments: object) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [BINARY, *map(str, arguments), "--match=content", "--json"], stdout=subprocess.PIPE, text=True
    )


def main(index: Path, photos: list[Path]) -> None:
    signatures = earthtone("signature", *photos).communicate()[0]
    queries = np.array([json.loads(line)["vector"] for line in signatures.splitlines()], np.float32)
    flat = faiss.IndexFlatL2(queries.shape[1])
    with earthtone("export", "--index", index) as export:
        for line in export.stdout or []:
            flat.add(np.array([json.loads(line)["vector"]], np.float32))
    faiss.omp_set_num_threads(1)

    with tempfile.NamedTemporaryFile("w", suffix=".jsonl") as file:
        file.write(signatures * ROUNDS)
        file.flush()
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        answers = earthtone("query", file.name, "--index", index, "--threads=1").communicate()[0].splitlines()
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    ours = (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime) / len(answers)
    print(f"{flat.ntotal} images, {len(queries)} queries: earthtone {1e3 * ours:.2f} ms")
    for name, batches in {"one query at a time": queries[:, None], "all queries at once": queries[None]}.items():
        started = time.process_time()
        for batch in batches:
            flat.search(batch, 10)
        theirs = (time.process_time() - started) / len(queries)
        print(f"FAISS, {name}: {1e3 * theirs:.2f} ms, {theirs / ours:.1f}x ours")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sorted(Path(sys.argv[2]).rglob("*.jpg"))[:QUERIES])
