"""Any supported file as grids of cells. Its first bytes tell its format, never its name."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from python_calamine import CalamineWorkbook, SheetTypeEnum

from lassodist.errors import InputError
from lassodist.inputs import files, limits
from lassodist.inputs.delimited import read_delimited
from lassodist.inputs.grid import Grid, from_frame, gather
from lassodist.inputs.messages import option, quoted, some
from lassodist.inputs.names import match_name

_OLD_STATA = re.compile(rb"[\x68-\x73][\x01\x02]\x01")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,9})([0-9]{1,12})"[^<>]*(?<!/)>')


def read_grid(
    path: Path,
    usable: Callable[[Grid], bool] = lambda grid: True,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    source: str | None = None,
) -> Grid:
    """The file's table. Of a workbook's sheets: the one named, else the only `usable` one."""
    source = source or str(path)
    content = files.unpack(files.read_bytes(path), source)
    if content.startswith(b"PK\x03\x04"):
        return _only_sheet(_read_workbook(content, source, sheet), usable, source)
    if sheet is not None:
        raise InputError(f"{source}: {option('sheet')} is set, but this is not a workbook.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source}: an old or encrypted Excel file. Save it as xlsx or CSV.")
    if content.startswith(b"PAR1"):
        return _read_parquet(content, source)
    if content.startswith(b"<stata_dta>") or _OLD_STATA.match(content):
        return _read_stata(content, source)
    return read_delimited(content, source, encoding)


@contextmanager
def _damage_refused(source: str, form: str) -> Iterator[None]:
    """The binary readers raise anything on a damaged file, even a Rust panic (no Exception)."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(f"{source}: cannot be read as {form}: {quoted(str(error), 200)}") from None


def _read_workbook(content: bytes, source: str, sheet: str | None) -> dict[str, Grid]:
    with _damage_refused(source, "an xlsx workbook"):
        _measure_workbook(zipfile.ZipFile(io.BytesIO(content)), source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [one.name for one in book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        if sheet is not None:
            if (name := match_name(sheet, names)) is None:
                raise InputError(f"{source}: no sheet {quoted(sheet)}; it has {some(names)}.")
            names = [name]
        return {name: _read_sheet(book, name, source) for name in names}


def _read_sheet(book: CalamineWorkbook, name: str, source: str) -> Grid:
    values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    return Grid(source, f"xlsx, sheet {quoted(name)}", gather(source, enumerate(values, 1)))


def _measure_workbook(archive: zipfile.ZipFile, source: str) -> None:
    """Calamine allocates each sheet's whole rectangle, so one far cell could ask for gigabytes."""
    members = archive.infolist()
    unpacked = sum(member.file_size for member in members)
    limits.enforce(source, unpacked, limits.FILE_BYTES, "bytes once unpacked")
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError(f"{source}: a zip archive, but not xlsx. Unpack it, or save it as xlsx.")
    cells = 0
    for member in members:
        rows, letters = 0, {b"A"}
        with archive.open(member) as part:
            for cell in _FILLED_CELL.finditer(part.read(member.file_size)):
                rows = max(rows, int(cell[2]))
                letters.add(cell[1])
        columns = max(map(_column_number, letters))
        cells += rows * columns
        limits.enforce(source, cells, limits.TABLE_CELLS, "cells")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _only_sheet(sheets: dict[str, Grid], usable: Callable[[Grid], bool], source: str) -> Grid:
    filled = {name: grid for name, grid in sheets.items() if grid.rows}
    names = [name for name, grid in filled.items() if usable(grid)] or list(filled)
    if len(names) > 1:
        raise InputError(
            f"{source}: the table could be on any of the sheets {some(map(quoted, names))}. "
            f"Keep one or, for the data file, name it with {option('sheet')}."
        )
    return filled[names[0]] if names else Grid(source, "xlsx", [])


def _read_parquet(content: bytes, source: str) -> Grid:
    from pyarrow import parquet

    with _damage_refused(source, "Parquet"):
        file = parquet.ParquetFile(io.BytesIO(content))
        about = file.metadata
        limits.enforce_shape(source, about.num_rows, about.num_columns)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        limits.enforce(source, size, limits.FILE_BYTES, "bytes once unpacked")
        return from_frame(file.read(use_threads=False).to_pandas(), source, "Parquet")


def _read_stata(content: bytes, source: str) -> Grid:
    with (
        _damage_refused(source, "a Stata file"),
        pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False) as reader,
    ):
        columns = len(reader.variable_labels())
        # One row more than the limits allow is enough to be refused.
        rows = min(limits.TABLE_ROWS, limits.TABLE_CELLS // max(columns, 1)) + 1
        return from_frame(reader.read(rows), source, "Stata")  # type: ignore[attr-defined]
