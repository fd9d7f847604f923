"""CSV and JSON, for programs: every dimension a column, every number at full precision."""

import csv
import io
import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from lassodist.analysis.labels import BLANK
from lassodist.analysis.table import Entry, Table

# A spreadsheet runs a text that starts with one of these, unless an apostrophe leads it.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def frame_csv(frame: pd.DataFrame) -> str:
    return _csv([list(frame.columns), *frame.itertuples(index=False, name=None)])


def frame_json(frame: pd.DataFrame) -> str:
    rows = ({key: _plain(value) for key, value in row.items()} for row in frame.to_dict("records"))
    return "[\n" + ",\n".join(json.dumps(row, allow_nan=False) for row in rows) + "\n]"


def table_csv(table: Table) -> str:
    marked = any(entry.best for row in table.entries for entry in row)
    suffixes = ["", *[" se"] * table.has_se, *[" best"] * marked]

    def fields(entry: Entry) -> list[Any]:
        parts = {"": entry.value, " se": entry.se, " best": int(entry.best)}
        return [parts[suffix] for suffix in suffixes]

    names = [" ".join(filter(None, column)) + end for column in table.columns for end in suffixes]
    body = [
        [*labels, *(field for entry in entries for field in fields(entry))]
        for labels, entries in zip(table.rows, table.entries, strict=True)
    ]
    return _csv([[*table.row_names, *names], *body])


def _plain(value: Any) -> Any:
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    missing = value == BLANK or (isinstance(value, float) and not math.isfinite(value))
    return None if missing else value


def _inert(value: Any) -> Any:
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def _csv(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([_inert(_plain(value)) for value in row] for row in rows)
    return text.getvalue().removesuffix("\n")
