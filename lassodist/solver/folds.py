"""Which rows each fit trains on, and which it predicts."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple


class Fold(NamedTuple):
    """Train on the rows before `head` and from `tail` on; predict rows `start` to `stop` − 1."""

    head: int
    tail: int
    start: int
    stop: int


Folds = tuple[Fold, ...]


def _blocks(n: int, count: int) -> list[tuple[int, int]]:
    """Row i of n, from 1, is in block ceil(count·i/n)."""
    return list(pairwise(k * n // count for k in range(count + 1)))


@lru_cache(maxsize=256)
def blocked(n: int, count: int, gap: int = 0) -> Folds:
    """Hold out each block in turn, and train on neither it nor `gap` rows on each side."""
    return tuple(Fold(max(a - gap, 0), min(b + gap, n), a, b) for a, b in _blocks(n, count))


@lru_cache(maxsize=256)
def forward(n: int, count: int, gap: int = 0) -> Folds:
    """Predict each block of the later half from the rows that end `gap` before it."""
    return tuple(Fold(max(a - gap, 0), n, a, b) for a, b in _blocks(n, count)[count // 2 :])
