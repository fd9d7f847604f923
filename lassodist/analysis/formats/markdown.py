"""GitHub's Markdown."""

import html
import re
from collections.abc import Iterable

from lassodist.analysis.labels import plain
from lassodist.analysis.table import Entry, Table

# An underscore inside a word starts no emphasis, and `p_x` reads better without a backslash.
_SPECIAL = re.compile(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])")


def markdown(table: Table) -> str:
    headings = [" ".join(filter(None, column)) for column in table.columns]
    left = [True] * len(table.row_names) + table.text_columns()
    lines = [f"**{_escape(table.title)}**", ""]
    lines.append(_row(map(_escape, [*table.row_names, *headings])))
    lines.append(_row(":--" if flush else "--:" for flush in left))
    for stub, entries in zip(table.stubs(), table.entries, strict=True):
        lines.append(_row([*map(_escape, stub), *map(_entry, entries)]))
    if table.notes:
        lines += ["", " ".join(map(_escape, table.notes))]
    return "\n".join(lines)


def _escape(text: str) -> str:
    return html.escape(_SPECIAL.sub(r"\\\g<0>", plain(text)), quote=False)


def _entry(entry: Entry) -> str:
    text = _escape(entry.text)
    return f"{f'**{text}**' if entry.best else text} {entry.se_text}".strip()


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"
