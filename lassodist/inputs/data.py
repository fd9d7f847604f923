"""A spec's `data` section, and the panel that it describes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import AfterValidator, Discriminator, Field, Tag

from lassodist.errors import suggestion
from lassodist.inputs.dating import has_dates
from lassodist.inputs.download import is_url, locate, without_secrets
from lassodist.inputs.formats import read_grid
from lassodist.inputs.grid import from_frame
from lassodist.inputs.messages import MOST_FAULTS, quoted
from lassodist.inputs.model import MayBeQuoted, Model
from lassodist.inputs.names import NameIndex, match_name
from lassodist.inputs.options import Names, ReadOptions
from lassodist.inputs.panel import Panel
from lassodist.inputs.periods import PeriodText, parse_period
from lassodist.inputs.sidecars import Descriptions, read_series, read_tcodes
from lassodist.inputs.specfile import KeyedError, Problem
from lassodist.inputs.table import Table, read_table

__all__ = ["DataSpec", "load_panel", "load_table", "match_name"]


def _check_sha256(text: str) -> str:
    if len(text) != 64 or text.lower().strip("0123456789abcdef"):
        raise ValueError("should be 64 hexadecimal digits.")
    return text


Location = Annotated[str, Field(min_length=1)]
Sha256 = Annotated[str, AfterValidator(_check_sha256)]
Code = Annotated[int, Field(ge=1, le=7, strict=True), MayBeQuoted]


class FileSpec(Model):
    path: Location
    """A file, relative to the spec, or an http(s) URL."""
    sha256: Sha256 | None = None
    """The file's checksum. A URL needs one."""


def _file_form(value: Any) -> str:
    return "FileSpec" if isinstance(value, dict | FileSpec) else "<path>"


def _codes_form(value: Any) -> str:
    by_series = isinstance(value, dict) and not {"path", "sha256"} & value.keys()
    return "<codes>" if by_series else _file_form(value)


_Plain = Annotated[Location, Tag("<path>")]
_Checked = Annotated[FileSpec, Tag("FileSpec")]
_BySeries = Annotated[dict[str, Code], Tag("<codes>")]


class DataSpec(ReadOptions):
    path: Location | None = None
    """The data file, relative to the spec, or an http(s) URL. Not needed with a DataFrame."""
    sha256: Sha256 | None = None
    """The data file's checksum. A URL needs one."""
    tcodes: Annotated[_Plain | _Checked | _BySeries, Discriminator(_codes_form)] | None = None
    """Transformation codes: a file, or a mapping of series to code. They override the data's."""
    series: Annotated[_Plain | _Checked, Discriminator(_file_form)] | None = None
    """A table of the series' groups, and of codes for those that have none otherwise."""
    start: PeriodText | None = None
    """The first period of the sample; by default the file's."""
    end: PeriodText | None = None
    """The last period of the sample; by default the file's."""
    missing: Literal["drop", "carry"] = "drop"
    """Drop each predictor with a gap, or carry its last known value over short gaps."""
    max_gap: Annotated[int, Field(ge=0, strict=True), MayBeQuoted] = 3
    """The most periods for which `missing: carry` repeats a value."""
    include: Names | None = None
    """The only series to use, besides the targets."""
    exclude: Names = ()
    """Series to leave out."""


def load_panel(
    spec: DataSpec, folder: Path, targets: Sequence[str], frame: pd.DataFrame | None = None
) -> Panel:
    """The spec's sample and series, in the file's order. A target is never left out."""
    table = load_table(spec, folder, frame)
    names, rows = _chosen(table.panel, spec, targets), _sample(table.panel, spec)
    table.refuse_strays(rows, set(names))
    panel, cut = table.panel.select(names), slice(rows.start, rows.stop)
    return replace(panel, periods=panel.periods[cut], values=panel.values[cut])


def load_table(spec: DataSpec, folder: Path, frame: pd.DataFrame | None = None) -> Table:
    """The whole file, with the codes and groups that the spec adds."""
    if frame is not None:
        grid = from_frame(frame, "data", "DataFrame")
    elif spec.path is None:
        message = "this key is required, unless a DataFrame is passed."
        raise KeyedError([Problem(("data", "path"), message)])
    else:
        path, source = _locate(FileSpec(path=spec.path, sha256=spec.sha256), folder)
        grid = read_grid(path, has_dates, encoding=spec.encoding, sheet=spec.sheet, source=source)
    table = read_table(grid, spec)
    panel, listed = table.panel, Descriptions({})
    if spec.series is not None:
        path, source = _locate(spec.series, folder)
        listed = read_series(path, panel.names, source, spec.encoding)
    given = _given_codes(spec, folder, panel)
    codes = {**listed.codes, **panel.codes, **given.codes}
    notices = panel.notices + listed.notices + given.notices
    return replace(table, panel=replace(panel, codes=codes, groups=listed.groups, notices=notices))


def _locate(file: str | FileSpec, folder: Path) -> tuple[Path, str]:
    """The local file, and what messages call it."""
    location, sha256 = (file, None) if isinstance(file, str) else (file.path, file.sha256)
    path = locate(location, sha256, folder)
    return path, without_secrets(location) if is_url(location) else str(path)


def _given_codes(spec: DataSpec, folder: Path, panel: Panel) -> Descriptions:
    if spec.tcodes is None:
        return Descriptions({})
    if isinstance(spec.tcodes, dict):
        names = _resolve(panel, tcodes=spec.tcodes)["tcodes"]
        return Descriptions(dict(zip(names, spec.tcodes.values(), strict=True)))
    path, source = _locate(spec.tcodes, folder)
    return read_tcodes(path, panel.names, source, spec.encoding)


def _resolve(panel: Panel, **keys: Iterable[str]) -> dict[str, list[str]]:
    """The names under each key of `data`, as the file spells them."""
    index = NameIndex(panel.names)
    problems: list[Problem] = []
    for key, names in keys.items():
        for place, name in enumerate(names):
            if not index.find(name):
                hint = suggestion(name, panel.names) if len(problems) < MOST_FAULTS else ""
                where = ("data", key, name if isinstance(names, dict) else place)
                problems += [Problem(where, f"{panel.source} has no series {quoted(name)}.{hint}")]
    if problems:
        raise KeyedError(problems)
    return {key: [index.find(name) or name for name in names] for key, names in keys.items()}


def _chosen(panel: Panel, spec: DataSpec, targets: Sequence[str]) -> list[str]:
    named = _resolve(panel, include=spec.include or (), exclude=spec.exclude)
    kept = set(panel.names if spec.include is None else named["include"]) - set(named["exclude"])
    kept |= {match_name(target, panel.names) or target for target in targets}
    return [name for name in panel.names if name in kept]


def _sample(panel: Panel, spec: DataSpec) -> range:
    first, last = panel.periods[0], panel.periods[-1]
    start = parse_period(spec.start, panel.freq) if spec.start else first
    end = parse_period(spec.end, panel.freq, end=True) if spec.end else last
    start_row, end_row = (period.ordinal - first.ordinal for period in (start, end))
    rows = range(max(start_row, 0), min(end_row + 1, len(panel.periods)))
    if not rows:
        message = f"no data from {start} to {end}; {panel.source} runs from {first} to {last}."
        raise KeyedError([Problem(("data", "start" if start > last else "end"), message)])
    return rows
