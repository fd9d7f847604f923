"""The cells of a table, before anything is known of what they mean."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lassodist.errors import InputError
from lassodist.inputs import limits

# A float is a number that the file itself stores as one, so that no decimal mark applies to it.
Cell = str | float
_PADDING = " \t\n\0\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"
_TYPOGRAPHIC = str.maketrans("０１２３４５６７８９．，＋－−／", "0123456789.,+--/")


class Row(NamedTuple):
    number: int  # as an editor or spreadsheet shows it
    cells: list[Cell]  # "" where empty; every row of a grid has as many
    fields: int  # how many of them the file has


@dataclass(frozen=True)
class Grid:
    source: str
    form: str  # the kind of file, in words
    rows: list[Row]  # without the blank ones
    delimiter: str | None = None
    named: bool = False  # whether the format makes the first row the header
    notices: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len(self.rows[0].cells) if self.rows else 0


def gather(source: str, numbered: Iterable[tuple[int, Sequence[Any]]]) -> list[Row]:
    """Rows of clean cells, all of one width."""
    rows: list[Row] = []
    width = 0
    for number, values in numbered:
        cells = [as_cell(value) for value in values]
        if cells.count("") < len(cells):
            rows.append(Row(number, cells, len(cells)))
            width = max(width, len(cells))
            limits.enforce_shape(source, len(rows), width)
    for row in rows:
        row.cells.extend([""] * (width - row.fields))
    return rows


def from_frame(frame: pd.DataFrame, source: str, form: str) -> Grid:
    """The index comes first, as columns. Rows are counted from 1, below the names."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{source}: expected a pandas DataFrame, not {type(frame).__name__}.")
    limits.enforce_shape(source, *frame.shape)
    if frame.columns.nlevels > 1:
        raise InputError(f"{source}: the columns have several levels. Give each a single name.")
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    if frame.index.name is None and _labels_rows(frame.index):
        levels = []
    names = [*(level.name for level in levels), *frame.columns]
    columns = [*map(_values, levels), *(_values(column) for _, column in frame.items())]
    rows = gather(source, enumerate([names, *zip(*columns, strict=True)]))
    return Grid(source, form, rows, named=True)


def as_cell(value: Any) -> Cell:
    if isinstance(value, str):
        text = value.strip(_PADDING)
        return text if text.isascii() else _plain_digits(text)
    if isinstance(value, float):
        return float(value) if value == value else ""
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, date):
        return f"{value.year:04}-{value.month:02}-{value.day:02}"
    if isinstance(value, bytes):
        return as_cell(value.decode(errors="replace"))
    if isinstance(value, bool | np.bool_) or hasattr(value, "as_integer_ratio"):
        return as_cell(float(value))
    return float(value) if isinstance(value, np.integer) else str(value)


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def as_name(cell: Cell) -> str:
    """On one line, without control characters, and with accents in their composed form."""
    text = unicodedata.normalize("NFC", re.sub(r"\x1b\[[0-9;]*m", "", as_text(cell)))
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())


def as_keyword(cell: Cell) -> str:
    """Letters and digits in lower case, so that `Transform:` is `transform`."""
    return re.sub(r"[\W_]+", "", as_text(cell).casefold())


def _plain_digits(text: str) -> str:
    """Full-width digits and the typographer's minus as ASCII, except in a name."""
    return text if re.search(r"[^\W\deE]", text) else text.translate(_TYPOGRAPHIC)


def _labels_rows(index: pd.Index) -> bool:
    """True of pandas' own row labels, also after rows were dropped; false of years."""
    return pd.api.types.is_integer_dtype(index) and (index.empty or index.min() < 1000)


def _values(column: pd.Series | pd.Index) -> list[Any]:
    if str(column.dtype).casefold() in ("float32", "float[pyarrow]"):
        # Stata's default type. The shortest decimal gives 4.44, as a CSV would, not 4.4400000572.
        return column.to_numpy(np.float32, na_value=np.nan).astype(str).astype(float).tolist()
    return column.tolist()
