"""The one reader of data: a grid of cells as a panel, and an account of how it was understood."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from lassodist.errors import InputError
from lassodist.inputs.codes import LOST_ROWS
from lassodist.inputs.dates import Calendar, read_calendar
from lassodist.inputs.dating import Dating, find_dating, names_dates
from lassodist.inputs.grid import Cell, Grid, as_keyword, as_name, as_text
from lassodist.inputs.layout import Layout, find_layout
from lassodist.inputs.messages import option, quoted, refusal, some
from lassodist.inputs.numbers import (
    find_decimal,
    is_missing,
    is_number,
    parse_columns,
    whole_number,
)
from lassodist.inputs.options import ReadOptions
from lassodist.inputs.panel import Panel

# What R, pandas and people call a column of row numbers.
_COUNTER = re.compile(r"|unnamed0|x|x1|v1|1|index|id|obs|row|rowid|rownames|n|no|nr")
_SENTINELS = (-99.99, -999.0, -9999.0, -99999.0)


@dataclass(frozen=True)
class Table:
    panel: Panel  # NaN where `strays` has text
    strays: dict[tuple[int, int], Cell]  # by row and column of the panel's values
    account: dict[str, str]  # what was decided, for `lassodist inspect`

    def refuse_strays(self, rows: range, names: Collection[str]) -> None:
        """Text in a series matters only where a study uses it."""
        periods, series = self.panel.periods, self.panel.names
        faults = [
            f"{self.panel.place(periods[row], series[column])}: {quoted(cell)} is not a number."
            for (row, column), cell in self.strays.items()
            if row in rows and series[column] in names
        ]
        if faults:
            raise refusal(
                faults,
                f"Numbers were read with a decimal {self.account['Decimal mark']}, which "
                f"{option('decimal')} can change. If such text marks a gap, list it in "
                f"{option('missing_values')}.",
            )


def read_table(grid: Grid, options: ReadOptions) -> Table:
    if len(grid.rows) < 2:
        raise InputError(f"{grid.source}: {'no rows of data' if grid.rows else 'is empty'}.")
    dating = find_dating(grid, options.date_column)
    layout = find_layout(grid, dating, options.header_row)
    calendar = _calendar(grid, layout, dating, options)
    columns, notices = _series_columns(grid, layout, dating, calendar, options)
    body = layout.body[::-1] if calendar.newest_first else layout.body
    cells = [[row.cells[column] for row in body] for column in columns.values()]
    decimal = options.decimal or find_decimal(chain(*cells), grid.delimiter, grid.source)
    values, strays = parse_columns(cells, decimal, options.missing_values)
    panel = Panel(
        calendar.periods,
        tuple(columns),
        values,
        codes=_codes(grid, layout, columns),
        source=grid.source,
        rows=dict(zip(calendar.periods, (row.number for row in body), strict=True)),
        notices=tuple(
            f"{grid.source}: {one}" for one in grid.notices + notices + _suspects(values)
        ),
    )
    return Table(panel, strays, _account(grid, layout, dating, calendar, decimal))


def _calendar(grid: Grid, layout: Layout, dating: Dating, options: ReadOptions) -> Calendar:
    texts, rows = [dating.text(row) for row in layout.body], [row.number for row in layout.body]
    return read_calendar(texts, rows, options.date_order, grid.source)


def _series_columns(
    grid: Grid, layout: Layout, dating: Dating, calendar: Calendar, options: ReadOptions
) -> tuple[dict[str, int], list[str]]:
    """Each series' column by name, and notices of the named columns that are no series."""
    taken = {dating.column, dating.part[0] if dating.part else None}
    columns: dict[str, int] = {}
    faults, left_out = [], []
    for column in (column for column in range(grid.width) if column not in taken):
        name = as_name(layout.header.cells[column])
        cells = [row.cells[column] for row in layout.body]
        if column in dating.others and _repeats_dates(grid, layout, column, calendar, options):
            left_out.append(f"{quoted(name)} (dates)")
        elif reason := _not_a_series(name, cells, column):
            left_out += [f"{quoted(name)} ({reason})"] * bool(name)
        elif not name:
            faults.append(f"column {column + 1} has values but no name.")
        elif columns.setdefault(name, column) != column:
            faults.append(f"columns {columns[name] + 1} and {column + 1} are both {quoted(name)}.")
    if faults or not columns:
        place = grid.source if grid.named else f"{grid.source}, row {layout.header.number}"
        raise refusal([f"{place}: {fault}" for fault in faults or ["no column holds a series."]])
    return columns, [f"Not series, so left out: {some(left_out)}."] if left_out else []


def _repeats_dates(
    grid: Grid, layout: Layout, column: int, calendar: Calendar, options: ReadOptions
) -> bool:
    """Whether a second calendar is no series. Two that disagree leave the dates in doubt."""
    try:
        periods = _calendar(grid, layout, Dating(column), options).periods
    except InputError:
        return False
    name, first = layout.header.cells[column], layout.body[0].cells[column]
    if periods.equals(calendar.periods):
        return True
    if is_number(first) and not names_dates(name):
        return False
    if options.date_column is None:
        raise InputError(
            f"{grid.source}: one column's dates begin in {calendar.periods[0]}, and those of "
            f"{quoted(as_name(name))} in {periods[0]}. Choose with {option('date_column')}."
        )
    return True


def _not_a_series(name: str, cells: Sequence[Cell], column: int) -> str | None:
    filled = [cell for cell in cells if not is_missing(cell)]
    if not filled:
        return None if name and not re.fullmatch(r"Unnamed: \d+", name) else "empty"
    if not any(is_number(cell) or _is_decorated_number(cell) for cell in filled):
        return "text"
    if _COUNTER.fullmatch(as_keyword(name)) and _counts_rows(cells, loosely=not (name or column)):
        return "row numbers"
    date_part = as_keyword(name) in ("year", "quarter", "month", "day")
    return "dates" if date_part and None not in map(whole_number, filled) else None


def _is_decorated_number(cell: Cell) -> bool:
    """5.2% or $1,200: meant as a number, so to be reported rather than passed over."""
    return bool(re.fullmatch(r"[^\w]*\d[\d.,' ]*[^\d]{0,4}", as_text(cell)))


def _counts_rows(cells: Sequence[Cell], loosely: bool) -> bool:
    """Whole numbers in steps of one or, `loosely`, in any order, as after sorting rows."""
    numbers = [number for number in map(whole_number, cells) if number is not None]
    if len(set(numbers)) < len(cells):
        return False
    return loosely or {later - earlier for earlier, later in pairwise(numbers)} in ({1}, {-1})


def _suspects(values: np.ndarray) -> list[str]:
    return [
        f"{sentinel:g} is read as a number; if it marks a gap, list it in data.missing_values."
        for sentinel in _SENTINELS
        if (values == sentinel).any()
    ]


def _codes(grid: Grid, layout: Layout, columns: dict[str, int]) -> dict[str, int]:
    if layout.codes is None:
        return {}
    place = f"{grid.source}, row {layout.codes.number}"
    return read_codes([(place, name, layout.codes.cells[at]) for name, at in columns.items()])


def read_codes(entries: Sequence[tuple[str, str, Cell]]) -> dict[str, int]:
    """Codes by series, from (place, series, cell). An empty cell gives none."""
    codes, faults = {}, []
    for place, name, cell in entries:
        if (code := whole_number(cell)) is not None and code in LOST_ROWS:
            codes[name] = code
        elif not is_missing(cell):
            faults.append(f"{place}, series {name}: {quoted(as_text(cell))} is not a code, 1 to 7.")
    if faults:
        raise refusal(faults)
    return codes


def _account(
    grid: Grid, layout: Layout, dating: Dating, calendar: Calendar, decimal: str
) -> dict[str, str]:
    rows = [] if grid.named else [f"names in {layout.header.number}"]
    rows += [f"codes in {layout.codes.number}"] if layout.codes else []
    rows += [f"data in {layout.body[0].number} to {layout.body[-1].number}"]
    rows += [f"passed over {some(row.number for row in layout.skipped)}"] if layout.skipped else []
    name = as_name(layout.header.cells[dating.column])
    return {
        "Format": grid.form,
        "Rows": "; ".join(rows),
        "Dates": f"column {quoted(name) if name else dating.column + 1}, {calendar.description}",
        "Decimal mark": decimal,
    }
