"""Aligned text. Rich's tables have no spanning headings, and cut numbers short to fit a screen."""

from collections.abc import Sequence
from itertools import accumulate

from rich.cells import cell_len

from lassodist.analysis.labels import plain
from lassodist.analysis.table import Entry, Table

_GAP = "  "


def terminal(table: Table) -> str:
    stubs, starts = len(table.row_names), table.breaks()
    *upper, lowest = table.headings()
    grid = [[*table.row_names, *(text for text, span in lowest for _ in range(span))]]
    grid += [[*stub, *texts] for stub, texts in zip(table.stubs(), _texts(table), strict=True)]
    grid = [[plain(text) for text in row] for row in grid]
    widths = [max(map(cell_len, column)) for column in zip(*grid, strict=True)]
    for level in reversed(upper):
        widths[stubs:] = _widen(widths[stubs:], level)
    left = [True] * stubs + table.text_columns()
    head, *body = (_line(row, widths, left) for row in grid)
    indent = " " * sum(width + len(_GAP) for width in widths[:stubs])
    lines = [plain(table.title), ""]
    lines += [indent + _spanning(level, widths[stubs:]) for level in upper]
    lines += [head, "─" * _width(widths)]
    lines += [f"\n{line}" if start else line for line, start in zip(body, starts, strict=True)]
    lines += ["", *table.notes] if table.notes else []
    return "\n".join(line.rstrip() for line in lines)


def _texts(table: Table) -> list[list[str]]:
    marked = any(entry.best for row in table.entries for entry in row)

    def text(entry: Entry) -> str:
        mark = "*" if entry.best else " " * marked
        return entry.text + mark + (f" {entry.se_text}" if entry.se_text else "")

    return [[text(entry) for entry in row] for row in table.entries]


def _width(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _spanned(level: list[tuple[str, int]], widths: list[int]) -> list[tuple[str, list[int]]]:
    ends = accumulate(span for _, span in level)
    return [
        (plain(text), widths[end - span : end])
        for (text, span), end in zip(level, ends, strict=True)
    ]


def _widen(widths: list[int], level: list[tuple[str, int]]) -> list[int]:
    """Widths at which each heading of this level fits above its columns."""
    widened = []
    for text, below in _spanned(level, widths):
        extra = max(0, cell_len(text) - _width(below))
        widened += [width + (extra + i) // len(below) for i, width in enumerate(below)]
    return widened


def _spanning(level: list[tuple[str, int]], widths: list[int]) -> str:
    return _GAP.join(_ruled(text, below) for text, below in _spanned(level, widths))


def _ruled(text: str, below: list[int]) -> str:
    spare = _width(below) - cell_len(text)
    if not text or len(below) == 1 or spare < 4:
        return " " * spare + text
    return f"{'─' * (spare // 2 - 1)} {text} {'─' * (spare - spare // 2 - 1)}"


def _line(texts: list[str], widths: list[int], left: list[bool]) -> str:
    padding = [" " * (width - cell_len(text)) for text, width in zip(texts, widths, strict=True)]
    cells = zip(texts, padding, left, strict=True)
    return _GAP.join(text + pad if flush else pad + text for text, pad, flush in cells)
