"""Cells as numbers, with one decimal mark for the whole table."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from lassodist.errors import InputError
from lassodist.inputs.grid import Cell, as_text
from lassodist.inputs.messages import option, quoted
from lassodist.seam import Floats

# As R, Stata, pandas, FRED, the Federal Reserve Board, Eurostat, the OECD and Excel write it.
_MISSING = {
    *("", "na", "n/a", "n.a.", "n.a", "nan", "-nan", "<na>", "nd", "null", "none", "missing"),
    *(".", "..", "...", "…", "-", "--", "–", "—", ":"),
    *("#n/a", "#na", "#n/a n/a", "#nv", "#n/d", "#div/0!", "#value!", "#ref!", "#num!", "#null!"),
    *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"),
}
_SPACES = " '’\xa0\u2009\u202f"


class Notation:
    """Numbers with one decimal mark. Thousands, if separated at all, come in groups of three."""

    def __init__(self, decimal: str, thousands: str) -> None:
        mark, groups = re.escape(decimal), thousands + _SPACES
        whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{groups}][0-9]{{3}})+)"
        digits = rf"(?:{whole}(?:{mark}[0-9]*)?|{mark}[0-9]+)"
        self.fits = re.compile(rf"[-+]?{digits}(?:[eE][-+]?[0-9]+)?").fullmatch
        self._plain = str.maketrans({decimal: ".", **dict.fromkeys(groups)})

    def parse(self, cell: Cell) -> float | None:
        """The nearest float64, or None if the cell is not a finite number."""
        if isinstance(cell, str):
            if not self.fits(cell):
                return None
            cell = float(cell.translate(self._plain))
        return cell if math.isfinite(cell) else None


NOTATIONS = {"point": Notation(".", ","), "comma": Notation(",", ".")}
_POINT, _COMMA = NOTATIONS.values()


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _MISSING


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_POINT.fits(cell) or _COMMA.fits(cell))


def is_word(cell: Cell) -> bool:
    return not (is_missing(cell) or is_number(cell))


def whole_number(cell: Cell) -> int | None:
    """5 for 5, 5.0 and 5,00."""
    if not isinstance(cell, str):
        return int(cell) if cell.is_integer() else None
    number = _POINT.parse(cell.replace(",", "."))
    return None if number is None else whole_number(number)


def parse_columns(
    columns: Sequence[Sequence[Cell]], decimal: str, missing: Sequence[str]
) -> tuple[Floats, dict[tuple[int, int], Cell]]:
    """The values, rows × columns, and by position the cells that are neither number nor gap."""
    parse, gaps = NOTATIONS[decimal].parse, {text.casefold() for text in missing}
    values = np.array([list(map(parse, column)) for column in columns], np.float64).T.copy()
    unread = {(i, j): columns[j][i] for i, j in np.argwhere(np.isnan(values)).tolist()}
    strays = {
        position: cell
        for position, cell in unread.items()
        if not is_missing(cell) and as_text(cell).casefold() not in gaps
    }
    # -999 in the options also stands for -999.00 in the file.
    sentinels = [_POINT.parse(text) or parse(text) for text in gaps]
    values[np.isin(values, np.array(sentinels, np.float64))] = np.nan
    return values, strays


def find_decimal(cells: Iterable[Cell], delimiter: str | None, source: str) -> str:
    """The mark that more of the cells need. 1.234 and 1,234 alone say nothing."""
    points, commas, undecided = 0, 0, {}
    for cell in cells:
        if isinstance(cell, str) and (mark := "," if "," in cell else "." if "." in cell else ""):
            point, comma = bool(_POINT.fits(cell)), bool(_COMMA.fits(cell))
            points += point and not comma
            commas += comma and not point
            if point and comma:
                undecided[mark] = cell
    if points or commas:
        return "comma" if commas > points else "point"
    if not undecided or (delimiter == "," and "," not in undecided):
        return "point"
    raise InputError(
        f"{source}: in numbers such as {quoted(undecided.get(',') or undecided['.'])}, the mark "
        f"could separate decimals or thousands. Set {option('decimal')} to point or comma."
    )
