"""Read a file of reference values: a column for each dimension, then `metric` and `value`."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from lassodist.analysis.formats.records import FORMULA_STARTS
from lassodist.errors import InputError, suggestion
from lassodist.inputs.formats import read_grid
from lassodist.inputs.grid import Cell, Grid, Row, as_keyword, as_text
from lassodist.inputs.messages import quoted
from lassodist.inputs.numbers import NOTATIONS, Notation, find_decimal, is_missing
from lassodist.seam import Notify

# What `lassodist query` writes after `value`, so that its output can serve as a reference.
_FIGURES = ("se", "count", "reference", "gap", "gappct")
# The labels that the paper's tables leave unsaid.
_PAPER = {"simulation": {}, "forecast": {"target": "UNRATE", "scheme": "cv"}}


@dataclass(frozen=True)
class Reference:
    place: str
    labels: dict[str, str]  # as the file spells them; a dimension left out matches every label
    value: float


def paper_references(kind: str, dims: Collection[str], notify: Notify) -> list[Reference]:
    if kind not in _PAPER:
        raise InputError("The paper shows its spectrum study in a figure, and prints no table.")
    found = read_references(Path(__file__).parent / "paper" / f"{kind}.csv", dims, notify)
    return [replace(each, labels=each.labels | _PAPER[kind]) for each in found]


def read_references(path: Path, dims: Collection[str], notify: Notify) -> list[Reference]:
    """The rows that have a value, with their labels on `dims`."""
    grid = read_grid(path, lambda sheet: _header(sheet) is not None)
    if (header := _header(grid)) is None:
        raise InputError(f"{path}: no column is headed 'value'. Name one for each dimension too.")
    if grid.notices:
        notify(f"{grid.source}: not UTF-8, so its labels may be misread. Save it as UTF-8.")
    columns = _columns(header, [*dims, "value"], grid.source, notify)
    at = columns.pop("value")
    below = (row for row in grid.rows if row.number > header.number and row.cells != header.cells)
    rows = [row for row in below if not is_missing(row.cells[at])]
    notation = _notation(grid, [row.cells[at] for row in rows])
    found = [_reference(grid, header, row, columns, notation.parse(row.cells[at])) for row in rows]
    if not found:
        raise InputError(f"{path}: holds no reference value.")
    return found


def _header(grid: Grid) -> Row | None:
    return next((row for row in grid.rows if "value" in map(as_keyword, row.cells)), None)


def _columns(header: Row, names: list[str], source: str, notify: Notify) -> dict[str, int]:
    known = {"method": "estimator"} if "estimator" in names else {}
    known |= {as_keyword(name): name for name in names}
    columns: dict[str, int] = {}
    for at, cell in enumerate(header.cells):
        name = known.get(as_keyword(cell))
        if name in columns:
            raise InputError(f"{source}, row {header.number}: two columns are headed '{name}'.")
        if name:
            columns[name] = at
        elif as_keyword(cell) not in ("", *_FIGURES):
            notify(
                f"{source}: the column {quoted(cell)} is no dimension of this store, and is"
                f" ignored.{suggestion(as_text(cell), names)}"
            )
    return columns


def _notation(grid: Grid, values: list[Cell]) -> Notation:
    try:
        return NOTATIONS[find_decimal(values, grid.delimiter, grid.source)]
    except InputError:
        raise InputError(
            f"{grid.source}: the mark in its values could separate decimals or thousands."
            " Write one of them with a fourth decimal, such as 1.1400."
        ) from None


def _reference(
    grid: Grid, header: Row, row: Row, columns: dict[str, int], value: float | None
) -> Reference:
    place = f"{grid.source}, row {row.number}"
    if any(cell != "" for cell in row.cells[header.fields :]):
        raise InputError(f"{place}: has more cells than the header. Is a decimal comma unquoted?")
    if value is None:
        raise InputError(f"{place}: its value is not a number.")
    texts = {dim: _label(row.cells[at]) for dim, at in columns.items()}
    return Reference(place, {dim: text for dim, text in texts.items() if text}, value)


def _label(cell: Cell) -> str:
    text = as_text(cell)
    if text.startswith("'") and text[1:].startswith(FORMULA_STARTS):
        return text[1:]
    return "" if text in ("NA", "NaN", "nan", "N/A", "#N/A") else text
