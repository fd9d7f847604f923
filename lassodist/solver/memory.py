"""The sizes of the kernel's arrays, and a pool that keeps them for the next sample.

Fresh pages cost more to touch than a small fit costs to solve. No result depends on what the
memory held before.
"""

import math
from collections import deque
from collections.abc import Callable
from functools import lru_cache
from typing import Generic, TypeVar

import numpy as np

from lassodist.seam import Floats
from lassodist.solver.arrays import (
    BATCH,
    STRIP,
    Active,
    Data,
    Gram,
    Integers,
    Knots,
    Scratch,
    Tableau,
)
from lassodist.solver.folds import Fold, Folds
from lassodist.solver.simd import LANES

Memory = TypeVar("Memory")

_GRAM_BYTES = 2**28  # beyond this, Gram columns are forgotten and computed again
_LARGEST_KEPT = 2**28  # bytes


def padded(count: int, multiple: int = LANES) -> int:
    return -(-count // multiple) * multiple


def _floats(*shape: int) -> Floats:
    """Zeros that start on a cache line. Pages that are never touched cost nothing."""
    count = math.prod(shape)
    buffer = np.zeros(count + LANES)
    offset = -buffer.ctypes.data // 8 % LANES
    return buffer[offset : offset + count].reshape(shape)


def _integers(*shape: int) -> Integers:
    return np.zeros(shape, np.int64)


class Shape:
    def __init__(self, n: int, p: int, folds: Folds) -> None:
        self.n, self.p, self.folds, self.fits = n, p, folds, len(folds) + 1
        self.columns = padded(p)
        self.held_out = padded(max((fold.stop - fold.start for fold in folds), default=1))
        # An odd number of cache lines spreads a matrix's rows over the cache's sets.
        self.width = padded(self.held_out + self.columns, STRIP) | LANES
        self.rank = padded(min(n, p) + LANES) | LANES
        self.most_knots = 10 * self.rank + 100  # paths on random walks have up to 3 a rank
        self.slots = min(p, _GRAM_BYTES // (8 * self.fits * self.width)) + BATCH

    @property
    def bytes(self) -> int:
        """The most that the large arrays can occupy."""
        by_fit = (self.slots + self.rank) * self.width + self.most_knots * self.held_out
        return 8 * (self.n * (self.columns + 2 * self.rank) + self.fits * by_fit)

    def data(self) -> Data:
        n, p, fits = self.n, self.columns, self.fits
        bounds = np.array([Fold(n, n, 0, 0), *self.folds], np.int64)
        head, tail = bounds[:, 0], bounds[:, 1]
        cuts = np.unique([0, *head, *tail])
        mean, deviation, covariance = _floats(3, fits, padded(p, STRIP))
        return Data(
            _floats(p // LANES, n, LANES), _floats(p + 1), _floats(n),
            cuts, np.searchsorted(cuts, head), np.searchsorted(cuts, tail),
            bounds[:, 2:].copy(), head + n - tail, 1 / (head + n - tail),
            mean, deviation, covariance, _floats(fits), _floats(fits),
            _floats(BATCH, len(cuts) - 1, STRIP), _floats(2, len(cuts), STRIP),
        )  # fmt: skip

    def gram(self) -> Gram:
        columns = _floats(self.fits, self.slots, self.width)
        slot = _integers(self.columns)
        return Gram(columns, slot, _integers(1), _integers(BATCH), _floats(self.n, BATCH))

    def tableaux(self) -> Tableau:
        fits, width, rank = self.fits, self.width, self.rank
        return Tableau(
            _integers(fits, 1), _floats(fits, rank, width), _integers(fits, width),
            *_floats(4, fits, width), *_floats(5, fits, rank),
        )  # fmt: skip

    def knots(self) -> Knots:
        shape = (self.fits, self.most_knots)
        return Knots(
            _integers(self.fits, 1), _floats(*shape), _floats(*shape), _integers(*shape),
            _floats(*shape), _floats(*shape, self.held_out),
        )  # fmt: skip

    def scratch(self) -> Scratch:
        positions = self.held_out + self.columns
        return Scratch(_floats(positions), _floats(positions), _floats(self.rank))

    def active(self) -> Active:
        rank, rows = self.rank, padded(self.n)
        return Active(
            _integers(1), _integers(rank), _floats(rank), _floats(rank), _floats(rank, rows),
            _floats(rank, rank), _floats(rank), _floats(rank), _floats(rows), _floats(self.columns),
        )  # fmt: skip


shape_of = lru_cache(maxsize=256)(Shape)


class Pool(Generic[Memory]):
    """Lock-free, since `give` is called by finalisers; a deque's ends are thread-safe."""

    def __init__(self, allocate: Callable[[Shape], Memory], capacity: int) -> None:
        self._allocate = allocate
        self._idle: deque[tuple[Shape, Memory]] = deque(maxlen=capacity)

    def take(self, shape: Shape) -> Memory:
        for _ in range(len(self._idle)):
            try:
                kept_shape, memory = self._idle.pop()
            except IndexError:
                break  # another thread was quicker
            if kept_shape is shape:
                return memory
            self._idle.appendleft((kept_shape, memory))
        return self._allocate(shape)

    def give(self, shape: Shape, memory: Memory) -> None:
        if shape.bytes <= _LARGEST_KEPT:
            self._idle.append((shape, memory))
