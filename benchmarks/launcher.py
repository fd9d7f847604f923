"""How many batches a second one launcher and its store sustain, and so how many cores.

python benchmarks/launcher.py [--seconds 20] [--folder DIR]

The study has the paper's cube (48 cells, 6 methods) and computes nothing: its workers return
random numbers drawn beforehand, which do not compress. All else is real: Dask over TLS, the
scheduler in the launcher, checksums, fsync. The clock runs from the first batch to arrive until
the last is on the disk. The workers share this machine with the launcher.
"""

import argparse
import contextlib
import io
import tempfile
import time
from collections.abc import Iterator, Mapping
from functools import cache
from unittest.mock import patch

import numpy as np

from lassodist.runtime import backlog
from lassodist.runtime.clusters import Pool
from lassodist.runtime.clusters.local import Local
from lassodist.runtime.launcher import launch
from lassodist.seam import Block, Floats, Notify
from lassodist.store.location import locate
from lassodist.store.status import read_status
from lassodist.store.writer import Result, Writer
from lassodist.studies.request import read_request
from lassodist.studies.simulation.study import Simulation

SPEC = {
    "kind": "simulation",
    "seed": 2024,
    "dgp": ["dgp1", "dgp2", "dgp3", "dgp4"],
    "n": [120, 240, 360],
    "p_x": ["0.5n", "0.8n", "1.2n", "1.5n"],
    "estimators": ["oracle", "plasso", "slasso"],
    "schemes": ["cv", "bic"],
}
CELLS = 48
WORKERS = 8
# Replications a batch, and about how many such batches make a second of this benchmark.
SIZES = {8: 300, 64: 250, 512: 100}


@cache
def noise(name: str, shape: tuple[int, ...]) -> Floats:
    return np.random.default_rng(list(name.encode())).normal(size=shape)


class Free(Simulation):
    def warm_up(self, notify: Notify) -> None:
        pass

    def compute(self, block: Block, pilots: Mapping[str, float]) -> dict[str, Floats]:
        values = {}
        for variable in self.layout.variables:
            extra = [len(self.labels_by(variable.by, block.cell))] if variable.by else []
            shape = len(block.methods), len(block.units), *extra
            values[variable.name] = noise(variable.name, shape) * (1 + block.units[0])
        return values


class Ready(Local):
    """Waits for its workers to load, which they would otherwise do against the clock."""

    @contextlib.contextmanager
    def start(self, batches: int, notify: Notify) -> Iterator[Pool]:
        with super().start(batches, notify) as pool:
            pool.client.wait_for_workers(WORKERS, timeout=600)
            pool.client.run(noise, "", ())
            yield pool


def measure(size: int, batches: float, folder: str | None) -> tuple[float, float, float]:
    """Batches a second, MB of results a second, and the launcher's CPU seconds a batch."""
    replications = size * max(1, round(batches / CELLS))
    submission = read_request(SPEC | {"replications": replications}).submission
    clocks, sizes = [], []

    def add(self: Writer, result: Result, add=Writer.add) -> None:
        if not sizes:
            clocks.append((time.perf_counter(), time.process_time()))
        sizes.append(sum(values.nbytes for values in result.values.values()))
        add(self, result)

    def close(self: Writer, close=Writer.close) -> None:
        close(self)
        clocks.append((time.perf_counter(), time.process_time()))

    with (
        tempfile.TemporaryDirectory(dir=folder) as store,
        patch.object(backlog._Queue, "size", lambda self, seconds: size),
        patch.multiple(Writer, add=add, close=close),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        backend = Ready(WORKERS)
        launch(locate(store), submission, lambda submissions: Free(submissions, {}), backend)
        assert read_status(store).done == CELLS * 6 * replications
    wall, cpu = np.subtract(clocks[1], clocks[0])
    return len(sizes) / wall, sum(sizes) / wall / 1e6, cpu / len(sizes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="roughly, for each row")
    parser.add_argument("--folder", help="where to put the store (up to 1 GB)")
    options, length = parser.parse_args(), backlog.LONGEST
    print(
        "| Replications a batch | As if each took | Batches a second | MB a second "
        "| Launcher's CPU a batch | Cores kept busy |\n| ---: | ---: | ---: | ---: | ---: | ---: |"
    )
    for size, pace in SIZES.items():
        rate, megabytes, cpu = measure(size, pace * options.seconds, options.folder)
        print(
            f"| {size} | {1000 * length / size:.0f} ms | {rate:.0f} | {megabytes:.1f} "
            f"| {1000 * cpu:.1f} ms | {rate * length:,.0f} |"
        )


if __name__ == "__main__":
    import launcher  # Workers find `Free` under this name, and not in their own `__main__`.

    launcher.main()
