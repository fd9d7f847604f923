"""A data frame as a table with one row for each of its own."""

from collections.abc import Mapping, Sequence

import pandas as pd

from lassodist.analysis.labels import arrange, constant_dims
from lassodist.analysis.pivot import number_formats
from lassodist.analysis.results import Results
from lassodist.analysis.rows import for_reading, keys_of
from lassodist.analysis.table import Entry, Table, titled


def listing(
    results: Results,
    frame: pd.DataFrame,
    subject: str,
    formats: Mapping[str, str],
    notes: Sequence[str] = (),
) -> Table:
    """Columns without a format take that of the row's metric. Empty columns are left out."""
    keys = keys_of(frame)
    frame = for_reading(results, frame, keys)
    frame = arrange(frame, [key for key in keys if key != "metric"])
    fixed = constant_dims(frame, [key for key in keys if key not in ("estimator", "metric")])
    keys = [key for key in keys if key not in fixed]
    figures = frame.drop(columns=[*keys, *fixed])
    shown = [name for name, column in figures.items() if name == "value" or _has_any(column)]
    usual = number_formats(results.kind, frame) if "value" in frame else [""] * len(frame)
    entries = [
        [Entry(row[name], formats.get(str(name), digits)) for name in shown]
        for row, digits in zip(figures.to_dict("records"), usual, strict=True)
    ]
    rows = list(frame[keys].itertuples(index=False, name=None))
    title = titled(subject, results.scope | fixed)
    columns = [(str(name),) for name in shown]
    return Table(title, keys, rows, columns, entries, notes, grouped=False)


def _has_any(column: pd.Series) -> bool:
    return bool((column.notna() & (column != "")).any())
