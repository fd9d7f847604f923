"""How a run scales with its replications, and what the paper's store costs to keep and ask.

python benchmarks/scale.py [--replications 5000] [--store paper-sim.zarr]

First, one cell of the paper at these replications and at ten times as many. Then the whole of
the example `paper-sim`, which is computed first unless `--store` names a finished one.
"""

import argparse
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import psutil

PAPER = str(files("lassodist.examples") / "paper-sim.yaml")
ONE_CELL = ["--set=dgp=dgp1", "--set=n=120", "--set=p_x=60", "--set=schemes=cv"]


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float  # the peak of the command's own process, without its workers
    children: int


def run(*arguments: object) -> Usage:
    command = [sys.executable, "-m", "lassodist", *map(str, arguments)]
    start, peak, children = time.perf_counter(), 0, set()
    with tempfile.TemporaryFile("w+") as log:
        process = psutil.Popen(command, stdout=log, stderr=log)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
                children |= {child.pid for child in process.children()}
            time.sleep(0.05)
        if process.returncode:
            log.seek(0)
            sys.exit(log.read())
    return Usage(time.perf_counter() - start, peak / 1e6, len(children))


def growth(folder: Path, replications: int) -> None:
    _, small, large = (  # The first run compiles the kernel if the cache lacks it.
        run("submit", PAPER, "-o", folder / str(count), *ONE_CELL, f"--set=replications={count}")
        for count in (1, replications, 10 * replications)
    )
    for what, field, unit in ("Time", "seconds", "s"), ("Launcher's memory", "megabytes", "MB"):
        before, after = getattr(small, field), getattr(large, field)
        print(
            f"| {what}, {10 * replications:,} replications against {replications:,} "
            f"| {after / before:.2f}× ({after:.0f} {unit} against {before:.0f} {unit}) |"
        )


def paper(store: Path, replications: int) -> None:
    submit = "submit", PAPER, "-o", store, f"--set=replications={replications}"
    run(*submit)
    paths = list(store.rglob("*"))
    megabytes = sum(path.stat().st_size for path in paths if path.is_file()) / 1e6
    print(f"| The paper's store | {len(paths):,} files and folders, {megabytes:.0f} MB |")
    for what, arguments in {
        "`status`": ("status", store),
        "`query -m rmspe`": ("query", store, "-m", "rmspe"),
        "`verify`": ("verify", store),
        "`submit` with nothing to do": submit,
    }.items():
        usage = run(*arguments)
        print(f"| {what} on it | {usage.seconds:.1f} s, {usage.children} processes started |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=5000, help="of each cell")
    parser.add_argument("--store", type=Path, help="of paper-sim; what it lacks is computed")
    options = parser.parse_args()
    print("| What | Measured |\n| --- | --- |")
    with tempfile.TemporaryDirectory() as name:
        growth(Path(name), options.replications)
        paper(options.store or Path(name) / "paper-sim.zarr", options.replications)


if __name__ == "__main__":
    main()
