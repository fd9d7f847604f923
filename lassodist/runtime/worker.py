"""What runs on a worker. A task returns its errors as text, which any launcher can unpickle."""

import gc
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from lassodist.seam import Block, Floats, Study

_STUDIES_KEPT = 8  # A shared cluster outlives its launchers, and may serve several at once.
_TRACEBACKS_A_BATCH = 20
_TRACEBACK_CHARACTERS = 8000
_studies: dict[str, Study] = {}


@dataclass(frozen=True)
class Absent:
    """The worker does not hold the study: it has restarted under its old address."""


@dataclass(frozen=True)
class Raised:
    traceback: str


@dataclass(frozen=True)
class Computed:
    values: dict[str, Floats]
    failed: np.ndarray  # methods × units
    tracebacks: dict[tuple[int, int], str]
    seconds: float


def install(token: str, pickled: bytes) -> Raised | None:
    try:
        with _collector_paused():
            study = pickle.loads(pickled)
            with one_thread():
                study.warm_up(lambda notice: None)
    except (Exception, SystemExit):
        return Raised(_traceback())
    _studies[token] = study
    for old in list(_studies)[:-_STUDIES_KEPT]:
        _studies.pop(old, None)
    return None


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Imports make many objects and little garbage: searching for it only delays the start."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def run_pilot(token: str, key: str) -> float | Raised | Absent:
    if (study := _studies.get(token)) is None:
        return Absent()
    return compute_pilot(study, key)


def compute_pilot(study: Study, key: str) -> float | Raised:
    try:
        with one_thread():
            return float(study.compute_pilot(key))
    except (Exception, SystemExit):
        return Raised(_traceback())


def run_batch(token: str, block: Block, pilots: Mapping[str, float]) -> Computed | Absent:
    if (study := _studies.get(token)) is None:
        return Absent()
    return compute(study, block, pilots)


def compute(study: Study, block: Block, pilots: Mapping[str, float]) -> Computed:
    """Compute a block; an entry that raises fails alone."""
    shape = len(block.methods), len(block.units)
    values: dict[str, Floats] = {}
    tracebacks: dict[tuple[int, int], str] = {}
    failed = np.zeros(shape, bool)
    parts = [(range(shape[0]), range(shape[1]))]
    with one_thread():
        start = time.perf_counter()
        while parts:
            methods, units = parts.pop()
            at = slice(methods.start, methods.stop), slice(units.start, units.stop)
            part = Block(block.cell, block.methods[at[0]], block.units[at[1]])
            try:
                for name, found in study.compute(part, pilots).items():
                    if name not in values:
                        values[name] = np.full(shape + found.shape[2:], np.nan)
                    values[name][at] = found
            except (Exception, SystemExit):  # A user's function may call sys.exit.
                if smaller := _split(methods, units):
                    parts += reversed(smaller)
                    continue
                failed[at] = True
                if len(tracebacks) < _TRACEBACKS_A_BATCH:
                    tracebacks[methods[0], units[0]] = _traceback()
        return Computed(values, failed, tracebacks, time.perf_counter() - start)


def _split(methods: range, units: range) -> list[tuple[range, range]]:
    if len(units) > 1:
        return [(methods, range(unit, unit + 1)) for unit in units]
    return [(range(method, method + 1), units) for method in methods] if len(methods) > 1 else []


def _traceback() -> str:
    text = traceback.format_exc()
    return text if len(text) <= _TRACEBACK_CHARACTERS else f"…{text[-_TRACEBACK_CHARACTERS:]}"


class _ThreadCap:
    """Holds BLAS and OpenMP to one thread while any task of ours runs in this process.

    The number of threads changes the last bits of a result. The limits belong to the process,
    so only the last task to finish may give a borrowed worker its own back.
    """

    def __init__(self) -> None:
        self._mutex = threading.Lock()
        self._tasks = 0
        self._limiters: list[Any] = []
        self._modules = 0
        self._controller: Any = None

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._mutex:
            if len(sys.modules) != self._modules:  # Finding the libraries takes milliseconds.
                self._modules, self._controller = len(sys.modules), ThreadpoolController()
                self._limiters.append(self._controller.limit(limits=1))
            elif not self._tasks:
                self._limiters.append(self._controller.limit(limits=1))
            else:
                self._controller.limit(limits=1)  # OpenMP's limit is set thread by thread.
            self._tasks += 1
        try:
            yield
        finally:
            with self._mutex:
                self._tasks -= 1
                while self._limiters and not self._tasks:
                    self._limiters.pop().restore_original_limits()


one_thread = _ThreadCap()
