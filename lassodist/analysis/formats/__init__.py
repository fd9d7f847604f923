"""Tables and data frames as text. Each format has its own way to keep users' names inert."""

from collections.abc import Callable

import pandas as pd

from lassodist.analysis.formats.latex import latex
from lassodist.analysis.formats.markdown import markdown
from lassodist.analysis.formats.records import frame_csv, frame_json, table_csv
from lassodist.analysis.formats.terminal import terminal
from lassodist.analysis.table import Table

_RENDERERS = {"table": terminal, "markdown": markdown, "latex": latex, "csv": table_csv}


def render(table: Table, format: str) -> str:
    return _RENDERERS[format](table)


def render_frame(frame: pd.DataFrame, format: str, as_table: Callable[[], Table]) -> str:
    """The frame itself for programs, and a table of it for people."""
    if format in ("csv", "json"):
        return frame_csv(frame) if format == "csv" else frame_json(frame)
    return render(as_table(), format)
