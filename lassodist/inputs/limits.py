"""Bounds on what is read, far above real use, so that a wrong file cannot exhaust memory."""

from lassodist.errors import InputError

SPEC_BYTES = 250_000
SPEC_DEPTH = 20
SPEC_VALUES = 50_000
FILE_BYTES = 100_000_000
TABLE_CELLS = 5_000_000
TABLE_ROWS = 100_000
TABLE_COLUMNS = 20_000


def enforce(source: object, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{source}: past the limit of {limit:,} {what}.")


def enforce_shape(source: object, rows: int, columns: int) -> None:
    enforce(source, rows, TABLE_ROWS, "rows")
    enforce(source, columns, TABLE_COLUMNS, "columns")
    enforce(source, rows * columns, TABLE_CELLS, "cells")
