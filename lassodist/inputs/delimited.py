"""CSV and its relatives."""

import csv
import re
from collections.abc import Iterator

from lassodist.errors import InputError
from lassodist.inputs import files, limits
from lassodist.inputs.grid import Grid, gather
from lassodist.inputs.messages import option

# The comma comes last: it also stands inside numbers in files that use one of the others.
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE = 1_000_000
_END = "\uffff"


def read_delimited(content: bytes, source: str, encoding: str | None) -> Grid:
    text = files.decode(content, source, encoding)
    if re.match(r"\s*<(!doctype|html|\?xml)", text.content[:1000], re.IGNORECASE):
        raise InputError(f"{source}: this is a web page or XML, not a table.")
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", text.content[:1000])) > 10:
        raise InputError(f"{source}: not a CSV, xlsx, Parquet or Stata file.")
    body, delimiter = _find_delimiter(text.content)
    rows = gather(source, _records(body, delimiter, source))
    form = f"text in {text.encoding}, separated by {_DELIMITERS.get(delimiter, 'spaces')}"
    guess = f"Not UTF-8, so read as {text.encoding}. If names look wrong, set {option('encoding')}."
    return Grid(source, form, rows, delimiter, notices=[guess] if text.guessed else [])


def _find_delimiter(text: str) -> tuple[str, str]:
    """The text, less any line that tells Excel the delimiter, and the delimiter."""
    if (declared := _DECLARED.match(text)) and declared[1] in _DELIMITERS:
        return text[declared.end() - 1 :], declared[1]
    unquoted = re.sub(r'"[^"\n]*"', "x", text[:_SAMPLE])
    lines = [line for line in unquoted.split("\n") if line.strip()]
    counts = {mark: sum(mark in line for line in lines) for mark in _DELIMITERS}
    # A tab beside another delimiter only pads it.
    counts["\t"] -= sum(bool(re.search(r"[,;]\t|\t[,;]", line)) for line in lines if "\t" in line)
    most = max(counts.values())
    if most < len(lines) / 2 < sum(" " in line.strip() for line in lines):
        return re.sub(r"(?m)(?<! ) +$", "", text), " "
    return text, next(mark for mark in counts if counts[mark] >= 0.7 * most) if most else ","


def _records(text: str, delimiter: str, source: str) -> Iterator[tuple[int, list[str]]]:
    limits.enforce(source, text.count("\n"), limits.TABLE_CELLS, "lines")
    limits.enforce(source, text.count(delimiter), limits.TABLE_CELLS, "cells")
    # An open quote swallows all that follows, which shows in a last line of our own.
    lines = (line[0] for line in re.finditer(".*\n", f"{text}\n{_END}\n"))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for record in reader:
            if record == [_END]:
                return
            yield number, record
            opened, number = number, reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{source}, row {number}: a quote is never closed, or a cell is past the limit of "
            f"{csv.field_size_limit():,} characters."
        ) from None
    raise InputError(f"{source}, row {opened}: a quote is never closed.")
