"""What `lassodist submit` costs beyond the work itself, and what a second worker gains.

python benchmarks/overhead.py [--seconds 60] [--rounds 3]

Prints rows of a Markdown table: what, target, and the median and range of the rounds.
`submit` is timed as a user would time it, from starting the command to its exit, with the kernel
cached. A bare loop is timed after its imports, and keeps no result.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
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


def two_bare_loops(replications: int) -> float:
    """Half of the work each, at once: the most that this machine's second core can give."""
    with ProcessPoolExecutor(2) as pool:
        return statistics.harmonic_mean(pool.map(bare_loop, [replications // 2] * 2))


def spread(ratios: np.ndarray) -> str:
    return f"{np.median(ratios):.2f}× ({ratios.min():.2f} to {ratios.max():.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="of work, on one core")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if not MALLOC.items() <= os.environ.items():  # They are read as a process starts.
        sys.exit(subprocess.call([sys.executable, *sys.argv], env=os.environ | MALLOC))
    trial = max(2, round(options.seconds / bare_loop(2) / 5))  # about a tenth of the work
    count = max(2, round(trial * options.seconds / bare_loop(trial)))
    start_up = min(submit(1, 1) for _ in range(2))
    bare, one, two, two_bare = np.transpose(
        [
            (bare_loop(count), submit(count, 1), submit(count, 2), two_bare_loops(count))
            for _ in range(options.rounds)
        ]
    )
    shown = min(timed([*COMMAND, "--help"]) for _ in range(3))
    print(
        f"| `submit` on one worker against a bare loop of {np.median(bare):.0f} s | at most 1.1× "
        f"| {spread(one / bare)} |\n"
        f"| Two workers against one | at least 1.8× | {spread(one / two)} |\n"
        f"| Two bare loops against one | | {spread(bare / two_bare)} |\n"
        f"| `submit` of one replication a cell, start to exit | | {start_up:.1f} s |\n"
        "| `--help` | imports nothing heavy "
        f"| {shown:.2f} s, importing {', '.join(heavy_imports()) or 'no numerical library'} |"
    )


if __name__ == "__main__":
    main()
