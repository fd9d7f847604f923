"""Files that describe the data's series: a list of codes, or a table of codes and groups."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lassodist.errors import InputError
from lassodist.inputs.codes import LOST_ROWS
from lassodist.inputs.formats import read_grid
from lassodist.inputs.grid import Cell, Grid, as_keyword, as_name
from lassodist.inputs.layout import names_codes
from lassodist.inputs.messages import quoted, refusal, some
from lassodist.inputs.names import NameIndex
from lassodist.inputs.numbers import is_missing, is_number, whole_number
from lassodist.inputs.table import read_codes

_GROUP_HEADINGS = ("group", "groups", "groupname", "category")
_NAME_HEADINGS = ("fred", "fredmnemonic", "mnemonic", "series", "name", "variable")
# The groups of the FRED-MD appendix, each with a series by which to recognise its numbering.
_FRED_MD_GROUPS = {
    "1": ("Output and income", "INDPRO"),
    "2": ("Labour market", "UNRATE"),
    "3": ("Housing", "HOUST"),
    "4": ("Consumption, orders and inventories", "RETAILx"),
    "5": ("Money and credit", "M2SL"),
    "6": ("Interest and exchange rates", "FEDFUNDS"),
    "7": ("Prices", "CPIAUCSL"),
    "8": ("Stock market", "S&P 500"),
}

Place = str
Record = tuple[Place, Sequence[Cell]]


@dataclass(frozen=True)
class Descriptions:
    codes: dict[str, int]
    groups: dict[str, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Listing:
    """A table with a record for each series, whether those were its rows or its columns."""

    source: str
    above: list[Record]  # what precedes the first series of the data
    records: list[Record]
    name_column: int
    series: list[tuple[str, Record]]  # the records that describe a series of the data

    def headed(self, wanted: Sequence[str] | None = None) -> list[int]:
        """The columns under one of these headings; by default, under a heading for codes."""
        return sorted(
            {
                column
                for _, cells in self.above
                for column, cell in enumerate(cells)
                if column != self.name_column
                and (as_keyword(cell) in wanted if wanted else names_codes(cell))
            }
        )


def read_tcodes(
    path: Path, names: Sequence[str], source: str, encoding: str | None = None
) -> Descriptions:
    """Codes beside the series' names or, in a file without names, one for each series in order."""
    grid = _read(path, names, source, encoding)
    listing = _listing(grid, names)
    if listing is None:
        return Descriptions(_in_order(grid, names))
    columns = listing.headed() or _unheaded_codes(listing)
    if len(columns) != 1:
        raise InputError(f"{grid.source}: the codes need one column, headed tcode.")
    return Descriptions(_codes(listing, columns[0]), notices=_unused(listing, columns[0]))


def read_series(
    path: Path, names: Sequence[str], source: str, encoding: str | None = None
) -> Descriptions:
    grid = _read(path, names, source, encoding)
    listing = _listing(grid, names)
    if listing is None:
        raise InputError(f"{grid.source}: names none of the data's series ({some(names, 3)}).")
    codes, groups = listing.headed(), listing.headed(_GROUP_HEADINGS)
    if max(len(codes), len(groups)) != 1:
        raise InputError(f"{grid.source}: needs one column headed group, or tcode, or one of each.")
    by_series = _groups(listing, groups[0]) if groups else {}
    # A guessed encoding is worth a notice only if it can have changed a name or a group.
    unsure = not "".join([*names, *by_series.values()]).isascii()
    notices = tuple(f"{grid.source}: {notice}" for notice in grid.notices if unsure)
    return Descriptions(_codes(listing, codes[0]) if codes else {}, by_series, notices)


def _read(path: Path, names: Sequence[str], source: str, encoding: str | None) -> Grid:
    """The data file's `encoding` serves here too, unless this file is Unicode."""
    grid = read_grid(path, lambda sheet: _listing(sheet, names) is not None, source=source)
    if encoding and grid.notices:
        grid = read_grid(path, encoding=encoding, source=source)
    if not grid.rows:
        raise InputError(f"{grid.source}: is empty.")
    return grid


def _by_row(grid: Grid) -> list[Record]:
    return [(f"{grid.source}, row {row.number}", row.cells) for row in grid.rows]


def _by_column(grid: Grid) -> list[Record]:
    columns = zip(*(row.cells for row in grid.rows), strict=True)
    return [(f"{grid.source}, column {number}", cells) for number, cells in enumerate(columns, 1)]


def _listing(grid: Grid, names: Sequence[str]) -> _Listing | None:
    """The table around the row or column that names most of the data's series."""
    index = NameIndex(names)
    listings = [
        listing
        for records in (_by_row(grid), _by_column(grid))
        for column in range(len(records[0][1]))
        if (listing := _arrange(grid.source, records, column, index))
    ]
    best = max(listings, key=_merit, default=None)
    # R heads a bare vector x, which may also be the name of a series.
    lone_heading = best is not None and len(best.series) == 1 and not best.above
    return None if lone_heading and len(grid.rows) == len(names) + 1 else best


def _arrange(source: str, records: list[Record], column: int, index: NameIndex) -> _Listing | None:
    cells = (cells[column] for _, cells in records)
    found = [None if is_number(cell) else index.find(as_name(cell)) for cell in cells]
    series = [(name, record) for name, record in zip(found, records, strict=True) if name]
    if not series:
        return None
    return _Listing(source, records[: found.index(series[0][0])], records, column, series)


def _merit(listing: _Listing) -> tuple[int, bool]:
    headings = (as_keyword(cells[listing.name_column]) for _, cells in listing.above)
    return len(dict(listing.series)), any(heading in _NAME_HEADINGS for heading in headings)


def _unheaded_codes(listing: _Listing) -> list[int]:
    """The columns of mostly codes; of several, those that do not just number the rows."""
    columns = list(zip(*(cells for _, (_, cells) in listing.series), strict=True))
    numbers = [[whole_number(cell) for cell in cells] for cells in columns]
    likely = [
        column
        for column, values in enumerate(numbers)
        if 2 * sum(value in LOST_ROWS for value in values) > len(values)
        and column not in listing.headed(_GROUP_HEADINGS)
    ]
    counting = list(range(1, len(listing.series) + 1))
    return [column for column in likely if numbers[column] != counting] or likely


def _column(listing: _Listing, column: int) -> list[tuple[Place, str, Cell]]:
    entries = [(place, name, cells[column]) for name, (place, cells) in listing.series]
    first: dict[str, Cell] = {}
    faults = [
        f"{place}, series {name}: {quoted(cell)}, but it has {quoted(first[name])} before."
        for place, name, cell in entries
        if first.setdefault(name, cell) != cell
    ]
    if faults:
        raise refusal(faults)
    return entries


def _codes(listing: _Listing, column: int) -> dict[str, int]:
    return read_codes(_column(listing, column))


def _unused(listing: _Listing, column: int) -> tuple[str, ...]:
    """A misspelt name would otherwise leave its series with the data file's own code, unnoticed."""
    used = {place for _, (place, _) in listing.series}
    names = [
        quoted(as_name(cells[listing.name_column]))
        for place, cells in listing.records
        if place not in used and whole_number(cells[column]) in LOST_ROWS
    ]
    return (f"{listing.source}: the data has no series {some(names)}.",) if names else ()


def _groups(listing: _Listing, column: int) -> dict[str, str]:
    entries = _column(listing, column)
    groups = {name: _group(cell) for _, name, cell in entries if not is_missing(cell)}
    if not _is_fred_md(listing, column):
        return groups
    return {name: _FRED_MD_GROUPS.get(group, [group])[0] for name, group in groups.items()}


def _group(cell: Cell) -> str:
    number = whole_number(cell)
    return as_name(cell) if number is None else str(number)


def _is_fred_md(listing: _Listing, column: int) -> bool:
    """Whether most of the landmark series are listed, each in the group FRED-MD gives it."""
    listed = {
        as_keyword(cells[listing.name_column]): _group(cells[column])
        for _, cells in listing.records
    }
    agree = [
        listed[as_keyword(series)] == number
        for number, (_, series) in _FRED_MD_GROUPS.items()
        if as_keyword(series) in listed
    ]
    return len(agree) > len(_FRED_MD_GROUPS) / 2 and all(agree)


def _in_order(grid: Grid, names: Sequence[str]) -> dict[str, int]:
    numeric_rows = sum(any(map(is_number, row.cells)) for row in grid.rows)
    records = _by_column(grid) if numeric_rows == 1 else _by_row(grid)
    numeric = [at for at, (_, cells) in enumerate(records) if any(map(is_number, cells))]
    records = records[numeric[0] : numeric[-1] + 1] if numeric else []
    columns = _filled_columns(records)
    if len(columns) != 1:
        raise InputError(
            f"{grid.source}: expected one column of codes, or codes beside the names of the "
            f"data's series ({some(names, 3)})."
        )
    if len(records) != len(names):
        raise InputError(
            f"{grid.source}: {len(records)} codes for {len(names)} series. Give one for each "
            "series in the data file's order, or put the series' names beside them."
        )
    pairs = zip(names, records, strict=True)
    return read_codes([(place, name, cells[columns[0]]) for name, (place, cells) in pairs])


def _filled_columns(records: Sequence[Record]) -> list[int]:
    """The columns with content, less a first one that numbers the rows."""
    columns = list(zip(*(cells for _, cells in records), strict=True))
    filled = [at for at, cells in enumerate(columns) if not all(map(is_missing, cells))]
    counts = [list(range(start, start + len(records))) for start in (0, 1)]
    numbered = len(filled) == 2 and list(map(whole_number, columns[filled[0]])) in counts
    return filled[1:] if numbered else filled
