"""Which rows of a grid are the header, the codes and the data, and which are only comment."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from lassodist.errors import InputError
from lassodist.inputs.dating import Dating, names_dates
from lassodist.inputs.grid import Cell, Grid, Row, as_keyword, as_text
from lassodist.inputs.messages import option, quoted, refusal, some
from lassodist.inputs.numbers import is_missing, is_number, is_word
from lassodist.inputs.spellings import meanings

_CODES = re.compile(r"(transform(ation)?|trans|tr|t)?codes?|transform(ation)?s?|trans")
_COMMENT = re.compile(
    r"factors?|groups?|units?|multiplier|(grand)?totals?|sum|mean|average|min|max|count"
    r"|(source|note|export|download).*"
)


@dataclass(frozen=True)
class Layout:
    header: Row
    codes: Row | None
    body: list[Row]
    skipped: list[Row]


def names_codes(cell: Cell) -> bool:
    return bool(_CODES.fullmatch(as_keyword(cell)))


def find_layout(grid: Grid, dating: Dating, header_row: int | None) -> Layout:
    """No row with numbers is passed over unless its label says that it is not data."""
    first, last = _extent(grid, dating, header_row)
    header = _find_header(grid, grid.rows[:first], dating, header_row)
    body = [row for row in grid.rows[first : last + 1] if not _is_void(row, dating)]
    outside = [row for row in grid.rows[:first] + grid.rows[last + 1 :] if row is not header]
    codes = [row for row in outside if _holds_codes(row, dating)]
    if len(codes) > 1:
        rows = some(row.number for row in codes)
        raise InputError(f"{grid.source}: rows {rows} all claim to hold the codes. Keep one.")
    skipped = [row for row in outside if row not in codes]
    _refuse_undated(grid, skipped, header, body, dating)
    _refuse_ragged(grid, [*codes, *body], dating)
    return Layout(_aligned(grid, header, body, dating), codes[0] if codes else None, body, skipped)


def _others(row: Row, dating: Dating) -> list[Cell]:
    return row.cells[: dating.column] + row.cells[dating.column + 1 :]


def _extent(grid: Grid, dating: Dating, header_row: int | None) -> tuple[int, int]:
    """The first and last row of data. A date in a title or footnote has no number beside it."""
    rows = grid.rows
    dated = [dating.dated(row) and row.number > (header_row or 0) for row in rows]
    data = [i for i, row in enumerate(rows) if dated[i] and _has_numbers(row, dating)]
    if not data:
        raise _no_data(grid, dating, any(dated))
    first, last = data[0], data[-1]
    while first > 0 and dated[first - 1]:
        first -= 1
    while last + 1 < len(rows) and dated[last + 1]:
        last += 1
    return first, last


def _no_data(grid: Grid, dating: Dating, dated: bool) -> InputError:
    if dated:
        row = next(row for row in reversed(grid.rows) if dating.dated(row))
        cells = some(quoted(cell, 25) for cell in row.cells[:4])
        return InputError(
            f"{grid.source}: no number stands beside a date, as in row {row.number}: {cells}."
        )
    row = grid.rows[len(grid.rows) // 2]
    return InputError(
        f"{grid.source}: no row has a date in column {dating.column + 1}; row {row.number} has "
        f"{quoted(dating.text(row))}. Write dates as 1990-01, 1990Q1 or 1990, or name their "
        f"column with {option('date_column')}."
    )


def _has_numbers(row: Row, dating: Dating) -> bool:
    return any(map(is_number, _others(row, dating)))


def _is_void(row: Row, dating: Dating) -> bool:
    """Nothing but spellings of missing and a row number, as R saves an empty row."""
    numbered = dating.column > 0 and row.fields > 2
    return all(map(is_missing, row.cells[1:] if numbered else row.cells))


def _labels(row: Row, dating: Dating) -> list[Cell]:
    return [row.cells[dating.column], row.cells[0]]


def _holds_codes(row: Row, dating: Dating) -> bool:
    return any(map(names_codes, _labels(row, dating))) and _has_numbers(row, dating)


def _is_comment(row: Row, dating: Dating) -> bool:
    return any(_COMMENT.fullmatch(as_keyword(label)) for label in _labels(row, dating))


def _find_header(grid: Grid, above: Sequence[Row], dating: Dating, number: int | None) -> Row:
    if grid.named and above and above[0].number == 0:
        return above[0]
    if number is not None:
        rows = [row for row in above if row.number == number]
    else:
        rows = _likely_headers(grid, above, dating)
    if len(rows) == 1:
        return rows[0]
    if rows:
        fault = f"any of rows {some(row.number for row in rows)} could name the series"
    else:
        fault = f"row {number} is empty" if number else "no row above the data names the series"
    raise InputError(f"{grid.source}: {fault}. Give that row with {option('header_row')}.")


def _likely_headers(grid: Grid, above: Sequence[Row], dating: Dating) -> list[Row]:
    """Rows that name most columns; of those, the ones that also call the dates by such a name."""
    body = grid.rows[len(above) :]
    filled = [at for at in range(grid.width) if any(row.cells[at] != "" for row in body)]
    series = [column for column in filled if column != dating.column]

    def names_most(row: Row) -> bool:
        named = names_dates(row.cells[dating.column])
        names = [row.cells[column] for column in series]
        return 2 * sum(_is_name(name, numbers=named) for name in names) >= len(series)

    rows = [row for row in above if names_most(row)]
    rows = [row for row in rows if names_dates(row.cells[dating.column])] or rows
    return [row for row in rows if not _is_comment(row, dating)] or rows


def _is_name(cell: Cell, numbers: bool) -> bool:
    if is_number(cell):
        return numbers
    return cell != "" and not meanings(as_text(cell))


def _refuse_undated(
    grid: Grid, rows: Sequence[Row], header: Row, body: Sequence[Row], dating: Dating
) -> None:
    # A first column without a name numbers the rows, also those that are not data.
    columns = set(range(header.cells[0] == "", grid.width)) - {dating.column}
    numeric = [column for column in columns if any(is_number(row.cells[column]) for row in body)]
    faults = [
        f"{grid.source}, row {row.number}: has numbers, "
        f"but {quoted(dating.text(row))} is not a date."
        for row in rows
        if row.number > header.number and _looks_like_data(row, numeric, dating)
    ]
    if faults:
        raise refusal(faults, "Correct the date or remove the row. Label a row of codes Transform.")


def _looks_like_data(row: Row, numeric: Sequence[int], dating: Dating) -> bool:
    if _is_comment(row, dating) or _is_void(row, dating):
        return False
    cells = [row.cells[column] for column in numeric]
    # The commas of a footnote can leave a year or two under the series, but not under most.
    sentence = len(dating.text(row).split()) > 3
    least = max(2, len(cells) // 2 + 1) if sentence else 1
    return sum(map(is_number, cells)) >= max(least, sum(map(is_word, cells)))


def _refuse_ragged(grid: Grid, rows: Sequence[Row], dating: Dating) -> None:
    """A lost or extra delimiter would move every later number to its neighbour's series."""
    usual = Counter(row.fields for row in rows).most_common(1)[0][0]
    faults = [
        f"{grid.source}, row {row.number}: {row.fields} fields, where most rows have {usual}."
        for row in rows
        if row.fields != usual and _has_numbers(row, dating)
    ]
    if faults:
        advice = "Write an empty field for a gap, and quote a number that holds the delimiter."
        raise refusal(faults, advice)


def _aligned(grid: Grid, header: Row, body: Sequence[Row], dating: Dating) -> Row:
    """The header with each name above its own column."""
    fields = max(row.fields for row in body)
    last = max((column for column, cell in enumerate(header.cells) if cell != ""), default=0)
    if header.fields > fields and all(row.cells[last] == "" for row in body):
        raise InputError(
            f"{grid.source}, row {header.number}: {header.fields} fields, where the data has "
            f"{fields}. Quote a name that holds the delimiter."
        )
    short = header.fields + 1 == fields and any(row.cells[fields - 1] != "" for row in body)
    if not short or names_dates(header.cells[dating.column]):
        return header
    # R's write.table gives its column of row names no field in the header.
    moved = header._replace(cells=["", *header.cells[:-1]], fields=fields)
    like_r = names_dates(moved.cells[dating.column]) or grid.delimiter in (" ", "\t")
    return moved if like_r else header
