"""A table for people to read, before it is given a format."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from lassodist.analysis.labels import BLANK, describe


@dataclass(frozen=True)
class Entry:
    """A number with its format, or a text. NaN stands for no value."""

    value: float | str = math.nan
    digits: str = ""
    se: float = math.nan
    best: bool = False

    @property
    def text(self) -> str:
        if isinstance(self.value, str):
            return self.value
        return "" if math.isnan(self.value) else format(self.value, "z" + self.digits)

    @property
    def se_text(self) -> str:
        digits = "#.2g" if self.digits.endswith("g") else self.digits
        return "" if math.isnan(self.se) else f"({self.se:{digits}})"


@dataclass(frozen=True)
class Table:
    title: str
    row_names: Sequence[str]
    rows: Sequence[tuple[Any, ...]]  # each row's labels
    columns: Sequence[tuple[str, ...]]  # each column's headings, from the top down
    entries: Sequence[Sequence[Entry]]
    notes: Sequence[str] = ()
    # False where every row is to stand alone, with all of its labels.
    grouped: bool = True

    @property
    def has_se(self) -> bool:
        return any(entry.se_text for row in self.entries for entry in row)

    def headings(self) -> list[list[tuple[str, int]]]:
        """For each level of heading, its texts and the number of columns that each spans."""
        levels = range(1, len(self.columns[0]) + 1)
        prefixes = ([column[:level] for column in self.columns] for level in levels)
        return [[(key[-1], len(list(run))) for key, run in groupby(row)] for row in prefixes]

    def stubs(self) -> list[list[str]]:
        """Each row's labels, leaving out the leading ones that repeat the row above."""
        return [
            [str(label) if at >= start else BLANK for at, label in enumerate(row)]
            for row, start in zip(self.rows, self._first_changes(), strict=True)
        ]

    def breaks(self) -> list[bool]:
        """Whether each row starts a new group, which all but the last two labels define."""
        depth = max(len(self.row_names) - 2, 1) if self.grouped and self.row_names[1:] else 0
        return [i > 0 and start < depth for i, start in enumerate(self._first_changes())]

    def text_columns(self) -> list[bool]:
        columns = zip(*self.entries, strict=True)
        return [any(isinstance(entry.value, str) for entry in column) for column in columns]

    def _first_changes(self) -> list[int]:
        if not self.grouped:
            return [0] * len(self.rows)
        pairs = zip(self.rows[1:], self.rows, strict=False)
        differ = ([a != b for a, b in zip(*pair, strict=True)] for pair in pairs)
        return [0, *(changed.index(True) for changed in differ)]


def titled(subject: str, fixed: Mapping[str, Any]) -> str:
    """A title that names the labels which all of a table or figure shares."""
    labels = describe({dim: label for dim, label in fixed.items() if label != BLANK})
    return f"{subject} ({labels})" if labels else subject


def decimals_for(values: Iterable[float]) -> str:
    """Three decimals, or as many more as show three digits of the typical value."""
    sizes = [abs(value) for value in values if math.isfinite(value) and value]
    typical = float(np.median(sizes)) if sizes else 1.0
    return f".{max(3, 2 - math.floor(math.log10(typical)))}f" if 1e-6 < typical < 1e9 else ".2e"
