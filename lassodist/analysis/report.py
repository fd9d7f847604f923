"""One self-contained HTML page about a store."""

import base64
import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from hashlib import sha256
from typing import Any

import jinja2
import pandas as pd
from ruamel.yaml import YAML

from lassodist import __version__
from lassodist.analysis.compare.comparison import compare
from lassodist.analysis.cubes import cell_dims
from lassodist.analysis.figures import draw
from lassodist.analysis.figures.canvas import image
from lassodist.analysis.labels import arrange, ordered
from lassodist.analysis.pivot import Style
from lassodist.analysis.results import Results
from lassodist.analysis.table import Entry, Table
from lassodist.analysis.tables import make_table
from lassodist.errors import InputError
from lassodist.store.reader import Record

_FIGURES = {
    "metrics": "Metrics",
    "errors": "Forecast errors over time",
    "selection": "Selection over time",
    "series": "The target and a series of each code",
    "scales": "Standard deviations by code",
}
_LATEST_DATES = 6
_PNG_WIDTH = slice(16, 20)  # where a PNG's header has it
_FIGURE_SCALE = 0.65


@dataclass
class Exhibit:
    """A table or a PNG in base64; or neither, and a remark that says why."""

    name: str
    table: Table | None = None
    png: str = ""
    width: int = 0  # on the page, so that the text of all figures has one size
    remarks: list[str] = field(default_factory=list)


def report(results: Results, record: Record, name: str, baseline: str | None) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lassodist.analysis", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html").render(
        name=name,
        kind=results.kind,
        version=__version__,
        totals=results.health[["planned", "done", "failed"]].sum().to_dict(),
        warnings=results.notices(),
        comparison=_comparison(results, baseline),
        tables=list(_tables(results)),
        figures=_figures(results),
        completeness=_completeness(results),
        specs=[_yaml(submission.spec) for submission in record.submissions],
        provenance=_yaml(_provenance(record), compact=False),
    )


def _exhibit(name: str, make: Callable[[Callable[[str], None]], Table | bytes]) -> Exhibit:
    """What these results cannot show becomes a remark, and does not cost the page."""
    exhibit = Exhibit(name)
    try:
        made = make(exhibit.remarks.append)
    except InputError as error:
        return Exhibit(name, remarks=[f"{name}: not shown. {error}"])
    if isinstance(made, Table):
        exhibit.table = made
    else:
        exhibit.png = base64.b64encode(made).decode()
        exhibit.width = round(_FIGURE_SCALE * int.from_bytes(made[_PNG_WIDTH]))
    return exhibit


def _tables(results: Results) -> Iterator[Exhibit]:
    def table(title: str, of: Results, name: str, metrics: Sequence[str], style: Style) -> Exhibit:
        return _exhibit(title, partial(make_table, of, name, metrics, style))

    fits = ["penalty", "n_active", "grid_edge_pct", "max_kkt"]
    if results.kind == "spectrum":
        every = ["min_diagonal", "min_eigenvalue", "mean_diagonal"]
        yield table("Spectrum", results, "metrics", every, Style(se=True))
    elif results.kind == "simulation":
        for metric in ("rmspe", "coef_rmse", "mape", "coef_mae"):
            yield table(metric, results, "metrics", [metric], Style(se=True, best=True))
        for metric in ("selected_pct", "category_rmse", *fits, "bound_cleared_pct"):
            yield table(metric, results, "metrics", [metric], Style())
    else:
        for metric in ("rmspe", "mape"):
            yield table(metric, results.over(["decades"]), "metrics", [metric], Style(best=True))
        yield table("Latest forecasts", _latest(results), "forecasts", [], Style())
        for name in ("selected", "codes", "lags"):
            yield table(name, results, name, [], Style())
        for metric in fits:
            yield table(metric, results, "metrics", [metric], Style())


def _latest(results: Results) -> Results:
    dates = results.cube["date"].to_numpy()[-_LATEST_DATES:]
    return results.over([f"{results.period(dates[0])}:"])


def _figures(results: Results) -> list[Exhibit]:
    def png(name: str, notify: Callable[[str], None]) -> bytes:
        return image(partial(draw, results, name, notify), "png")

    names = list(_FIGURES) if results.kind == "forecast" else ["metrics"]
    return [_exhibit(_FIGURES[name], partial(png, name)) for name in names]


def _comparison(results: Results, baseline: str | None) -> Exhibit | None:
    if baseline is not None:
        return Exhibit("Comparison", compare(results, baseline).table())
    if results.kind == "spectrum":
        return None
    first = ordered("estimator", results.health["estimator"])[0]
    return _exhibit("Comparison", lambda _: compare(results, first).table())


def _completeness(results: Results) -> Table:
    dims = cell_dims(results.cube)
    totals = results.health.groupby(dims, sort=False)[["planned", "done", "failed"]].sum()
    totals["pending"] = totals["planned"] - totals["done"] - totals["failed"]
    frame: pd.DataFrame = arrange(totals.reset_index(), dims)
    rows = list(frame[dims].itertuples(index=False, name=None))
    entries = [[Entry(count, ",.0f") for count in row] for row in frame[totals.columns].to_numpy()]
    return Table("Entries by cell", dims, rows, [(name,) for name in totals.columns], entries)


def _provenance(record: Record) -> dict[str, Any]:
    data = [sha256(s.data).hexdigest() for s in record.submissions if s.data]
    facts = {
        "store format": record.format,
        "SHA-256 of the stored data": list(dict.fromkeys(data)),
        "pilot penalties": dict(record.pilots),
        "runs": record.runs,
    }
    return {key: value for key, value in facts.items() if value}


def _yaml(data: Mapping[str, Any], compact: bool = True) -> str:
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.default_flow_style = None if compact else False
    writer.width = 120
    writer.dump(dict(data), text)
    return text.getvalue()
