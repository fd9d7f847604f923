"""What `lassodist submit` costs beyond the work itself, and what a second worker gains.

python benchmarks/overhead.py [--seconds 60]

Prints rows of a Markdown table: what, target, measured. `submit` is timed as a user would time
it, from starting the command to its exit, with the kernel cached. The bare loop is timed in this
process, after its imports, and keeps no result.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from threadpoolctl import threadpool_limits

from lassodist.studies.registry import build_study
from lassodist.studies.request import read_request

SPEC = {
    "kind": "simulation",
    "seed": 2024,
    "dgp": ["dgp1", "dgp3"],
    "n": [120, 240],
    "p_x": ["0.5n", "1.2n"],
    "estimators": ["oracle", "plasso", "slasso"],
    "schemes": ["cv"],
}
HEAVY = {"dask", "distributed", "matplotlib", "numba", "numpy", "pandas", "scipy", "xarray", "zarr"}
COMMAND = [sys.executable, "-m", "lassodist"]
# The workers' own settings, without which the loop would lose time to mapping memory.
MALLOC = {"MALLOC_TRIM_THRESHOLD_": str(2**28), "MALLOC_MMAP_THRESHOLD_": str(2**25)}


def bare_loop(replications: int) -> float:
    study = build_study([read_request(SPEC | {"replications": replications}).submission])
    study.warm_up(lambda notice: None)
    with threadpool_limits(1):
        start = time.perf_counter()
        for block in study.plan():
            study.compute(block, {})
        return time.perf_counter() - start


def submit(replications: int, workers: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        (spec := Path(folder) / "sim.yaml").write_text(
            json.dumps(SPEC | {"replications": replications})
        )
        store = spec.with_suffix(".zarr")
        return timed([*COMMAND, "submit", str(spec), "-o", str(store), f"--workers={workers}"])


def timed(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def heavy_imports() -> list[str]:
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    log = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    return sorted(HEAVY & {line.rpartition("|")[2].strip() for line in log.splitlines()})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="of work, on one core")
    seconds = parser.parse_args().seconds
    if not MALLOC.items() <= os.environ.items():  # They are read as a process starts.
        sys.exit(subprocess.call([sys.executable, *sys.argv], env=os.environ | MALLOC))
    trial = max(2, round(seconds / bare_loop(2) / 10))  # about a twentieth of the work
    replications = max(1, round(trial * seconds / bare_loop(trial)))
    start_up = min(submit(1, 1) for _ in range(2))
    bare, one, two = bare_loop(replications), submit(replications, 1), submit(replications, 2)
    shown = min(timed([*COMMAND, "--help"]) for _ in range(3))
    print(
        "| `submit` on one worker against a bare loop | at most 1.1× "
        f"| {one / bare:.2f}× ({one:.1f} s against {bare:.1f} s) |\n"
        f"| Two workers against one | at least 1.8× | {one / two:.2f}× ({two:.1f} s) |\n"
        "| `--help` | imports nothing heavy "
        f"| {shown:.2f} s, importing {', '.join(heavy_imports()) or 'no numerical library'} |\n"
        f"| `submit` of one replication a cell, start to exit | | {start_up:.1f} s |"
    )


if __name__ == "__main__":
    main()
