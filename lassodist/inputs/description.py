"""What `lassodist inspect` says of a table."""

from collections import Counter

import numpy as np
import pandas as pd

from lassodist.errors import InputError
from lassodist.inputs.codes import check_domain
from lassodist.inputs.messages import some
from lassodist.inputs.panel import Panel
from lassodist.inputs.table import Table

_FREQUENCIES = {"M": "monthly", "Q": "quarterly", "Y": "annual"}


def overview(table: Table) -> dict[str, str]:
    panel = table.panel
    complete = int((~np.isnan(panel.values).any(axis=0)).sum())
    return {
        "File": panel.source,
        **table.account,
        "Frequency": _FREQUENCIES[panel.freq],
        "Span": f"{panel.periods[0]} to {panel.periods[-1]} ({len(panel.periods)} periods)",
        "Series": f"{len(panel.names)}, of which {complete} have a value in every period",
        "Codes": _code_counts(panel),
    }


def by_series(panel: Panel) -> list[dict[str, str]]:
    """A row for each series. Its last value lets the reader check the decimal mark."""
    rows = []
    for name, values in zip(panel.names, panel.values.T, strict=True):
        row = {"Series": name, "Code": str(panel.codes.get(name, ""))}
        row |= {"Group": panel.groups.get(name, "")} if panel.groups else {}
        rows.append(row | _coverage(panel.periods, values))
    return rows


def warnings(panel: Panel) -> list[str]:
    """The reader's notices, and the values that would stop a study of transformed series."""
    try:
        check_domain(panel, panel.codes)
    except InputError as error:
        return [*panel.notices, str(error)]
    return list(panel.notices)


def _code_counts(panel: Panel) -> str:
    counts = sorted(Counter(panel.codes.values()).items())
    parts = [f"{count} with {code}" for code, count in counts]
    if without := len(panel.names) - len(panel.codes):
        parts.append(f"{without} without")
    return ", ".join(parts) if counts else "none"


def _coverage(periods: pd.PeriodIndex, values: np.ndarray) -> dict[str, str]:
    known = np.flatnonzero(~np.isnan(values))
    if not known.size:
        return {"From": "", "To": "", "Last value": "", "Gaps": "no values"}
    before = np.flatnonzero(np.diff(known) > 1)
    gaps = zip(periods[known[before] + 1], periods[known[before + 1] - 1], strict=True)
    return {
        "From": str(periods[known[0]]),
        "To": str(periods[known[-1]]),
        "Last value": repr(float(values[known[-1]])).removesuffix(".0"),
        "Gaps": some((start if start == end else f"{start} to {end}" for start, end in gaps), 2),
    }
