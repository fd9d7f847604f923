"""Which column of a grid holds the dates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from lassodist.errors import InputError
from lassodist.inputs.dates import regularity
from lassodist.inputs.grid import Cell, Grid, Row, as_keyword, as_name, as_text
from lassodist.inputs.messages import option, quoted, some
from lassodist.inputs.names import match_name
from lassodist.inputs.numbers import is_number
from lassodist.inputs.spellings import meanings

_DATE_NAME = re.compile(
    r"(sas|obs|observation|cal)?(date|datum|fecha|time|timeperiod|period|month|quarter|year)s?"
    r"|yyyy(mm(dd)?|q)?|ym|yq|yearmon(th)?|yearqtr|[mq]date"
)
_YEAR_NAMES = ("year", "yyyy", "yr")
_PART_NAMES = {"month": "M", "mon": "M", "mm": "M", "quarter": "Q", "qtr": "Q"}
_TOP = 100  # rows in which a header is looked for
_SAMPLE = 24


@dataclass(frozen=True)
class Dating:
    column: int
    # The column of months ("M") or quarters ("Q"), where `column` has only the year.
    part: tuple[int, str] | None = None
    others: tuple[int, ...] = ()  # further columns that run like a calendar

    def text(self, row: Row) -> str:
        written = as_text(row.cells[self.column])
        if self.part is None or not meanings(written):
            return written
        part = as_text(row.cells[self.part[0]])
        return f"{written} {self.part[1] if part.isdigit() else ''}{part or '?'}"

    def dated(self, row: Row) -> bool:
        return bool(meanings(self.text(row)))


def names_dates(cell: Cell) -> bool:
    return bool(_DATE_NAME.fullmatch(as_keyword(cell)))


def has_dates(grid: Grid) -> bool:
    return bool(_regular_columns(grid))


def find_dating(grid: Grid, wanted: str | None) -> Dating:
    """Bare numbers under no telling name come last: they may be row numbers or a trend."""
    regular = _regular_columns(grid)
    if wanted is not None:
        column = _named_column(grid, wanted)
        return _year_and_part(grid, column) or _among(column, regular)
    marked = _marked_columns(grid)
    for column in marked:
        if column in regular:
            return _among(column, regular)
    if dating := _year_and_part(grid):
        return dating
    # A marked column that is not regular is still the one whose faults should be reported.
    return Dating(marked[0] if marked else _only_column(grid, regular))


def _among(column: int, regular: Sequence[int]) -> Dating:
    return Dating(column, others=tuple(other for other in regular if other != column))


def _marked_columns(grid: Grid) -> list[int]:
    """The columns that hold written dates or are called dates, the surest first."""
    sample = _sample(grid)
    marks = {at: (_written_dates(sample, at), _is_named(grid, at)) for at in range(grid.width)}
    return sorted((at for at in marks if any(marks[at])), key=marks.__getitem__, reverse=True)


def _only_column(grid: Grid, regular: Sequence[int]) -> int:
    if len(regular) == 1:
        return regular[0]
    if regular:
        fault = f"any of columns {some(column + 1 for column in regular)} could hold the dates"
    else:
        first = some(quoted(as_text(cell), 25) for cell in _sample(grid)[0].cells[:3])
        fault = f"no column of monthly, quarterly or annual dates; a row begins {first}"
    raise InputError(f"{grid.source}: {fault}. Name the column with {option('date_column')}.")


def _sample(grid: Grid) -> list[Row]:
    """Neighbouring rows from the middle, away from titles and footnotes."""
    start = max(0, (len(grid.rows) - _SAMPLE) // 2)
    return grid.rows[start : start + _SAMPLE]


def _regular_columns(grid: Grid) -> list[int]:
    sample = _sample(grid)
    return [column for column in range(grid.width) if _is_regular(sample, column)]


def _is_regular(sample: Sequence[Row], column: int) -> bool:
    cells = [row.cells[column] for row in sample]
    dated = [as_text(cell) for cell in cells if meanings(as_text(cell))]
    if len(dated) < 2 or len(dated) < sum(map(is_number, cells)) / 2:
        return False
    return regularity(dated) > 0.7 * (len(dated) - 1)


def _written_dates(sample: Sequence[Row], column: int) -> bool:
    cells = [row.cells[column] for row in sample]
    dates = sum(not is_number(cell) and bool(meanings(str(cell))) for cell in cells)
    return dates > max(sum(map(is_number, cells)), len(cells) / 4)


def _is_named(grid: Grid, column: int) -> bool:
    return any(names_dates(row.cells[column]) for row in grid.rows[:_TOP])


def _year_and_part(grid: Grid, year: int | None = None) -> Dating | None:
    for row in grid.rows[:_TOP]:
        words = [as_keyword(cell) for cell in row.cells]
        years = [column for column, word in enumerate(words) if word in _YEAR_NAMES]
        parts = [(at, _PART_NAMES[word]) for at, word in enumerate(words) if word in _PART_NAMES]
        if years and parts and year in (None, years[0]):
            return Dating(years[0], min(parts, key=lambda part: part[1]))
    return None


def _named_column(grid: Grid, wanted: str) -> int:
    if wanted in map(str, range(1, grid.width + 1)):
        return int(wanted) - 1
    for row in grid.rows[:_TOP]:
        names = [as_name(cell) for cell in row.cells]
        if name := match_name(wanted, names):
            return names.index(name)
    raise InputError(f"{grid.source}: no column {quoted(wanted)}, as {option('date_column')} says.")
