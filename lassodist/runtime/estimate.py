"""`--dry-run`: what a run would compute and about what it would cost. Nothing is written."""

import random
import statistics
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lassodist.runtime import worker
from lassodist.runtime.backlog import entries
from lassodist.runtime.launcher import Intent
from lassodist.runtime.progress import notify
from lassodist.runtime.run import set_aside
from lassodist.seam import Block, Cell, Method, Study
from lassodist.store.files import Files
from lassodist.store.growth import next_grid
from lassodist.store.missing import Survey

_CELLS_TIMED = 64
_UNITS_A_CELL = 20
_SECONDS_A_CELL = 0.05
_SECONDS_IN_ALL = 10.0


@dataclass(frozen=True)
class Estimate:
    units: int
    results: int
    timed: int
    core_seconds: float | None  # None if no unit could be computed


def estimate(files: Files, intent: Intent) -> Estimate:
    study, grid = intent.study, next_grid(files, intent.record, intent.study)
    survey = Survey(files, intent.record.grid, grid, study)
    missing = [
        b for cell in grid.cells for f in survey.cell(cell, intent.outdated) for b in f.missing
    ]
    blocks, _ = set_aside(missing, lambda block: study.unavailable(block.cell, block.methods[0]))
    groups: dict[tuple[Cell, tuple[Method, ...]], list[Block]] = defaultdict(list)
    for block in blocks:
        groups[block.cell, block.methods].append(block)
    timer = _Timer(study, intent.record.pilots)
    seconds = timer.total(list(groups.values())) if blocks else 0.0
    return Estimate(_units(blocks), sum(map(entries, blocks)), timer.timed, seconds)


def _units(blocks: Sequence[Block]) -> int:
    return sum(len(block.units) for block in blocks)


class _Timer:
    def __init__(self, study: Study, pilots: dict[str, float]) -> None:
        self._study, self._pilots = study, dict(pilots)
        self._pilot_seconds: list[float] = []
        self.timed = 0

    def total(self, groups: list[list[Block]]) -> float | None:
        """Time a few units in each of some cells, and take those cells as typical."""
        self._study.warm_up(notify)
        keys = {key for group in groups for key in self._study.pilots(group[0])} - set(self._pilots)
        deadline = time.monotonic() + _SECONDS_IN_ALL
        seconds = units = 0.0
        # Shuffled, since a plan runs from its cheapest cells to its dearest.
        for group in random.Random(0).sample(groups, min(len(groups), _CELLS_TIMED)):
            if (cost := self._unit_seconds(group[len(group) // 2])) is not None:
                seconds, units = seconds + cost * _units(group), units + _units(group)
            if time.monotonic() > deadline:
                break
        if not units:
            return None
        pilot_seconds = len(keys) * statistics.fmean(self._pilot_seconds or [0])
        return seconds / units * sum(map(_units, groups)) + pilot_seconds

    def _unit_seconds(self, block: Block) -> float | None:
        if not all(map(self._run_pilot, self._study.pilots(block))):
            return None
        # From the middle, as an expanding window makes later dates dearer.
        units = block.units[len(block.units) // 2 :]
        timings: list[float] = []
        for index in range(min(len(units), _UNITS_A_CELL)):
            one = replace(block, units=units[index : index + 1])
            computed = worker.compute(self._study, one, self._pilots)
            if computed.failed.any():
                return None
            timings.append(computed.seconds)
            if sum(timings[1:]) > _SECONDS_A_CELL or computed.seconds > _SECONDS_IN_ALL:
                break
        timings = timings[1:] or timings  # The first unit also fills caches.
        self.timed += len(timings)
        return statistics.fmean(timings)

    def _run_pilot(self, key: str) -> bool:
        if key not in self._pilots:
            start = time.perf_counter()
            value = worker.compute_pilot(self._study, key)
            if isinstance(value, worker.Raised):
                return False
            self._pilots[key] = value
            self._pilot_seconds.append(time.perf_counter() - start)
        return True
