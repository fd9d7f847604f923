"""Results beside reference values."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from lassodist.analysis.labels import describe
from lassodist.analysis.metrics import Metric, choose_metrics
from lassodist.analysis.reference import Reference, paper_references, read_references
from lassodist.analysis.results import Results
from lassodist.analysis.rows import metric_rows
from lassodist.analysis.spans import Span, parse_span
from lassodist.errors import InputError
from lassodist.inputs.names import match_name
from lassodist.inputs.numbers import whole_number
from lassodist.inputs.periods import parse_period
from lassodist.seam import Notify

Match = tuple[Reference, dict[str, Any]]  # a reference, and its labels as the results have them


def rows_against(
    results: Results, source: str, metrics: Sequence[str], notify: Notify
) -> pd.DataFrame:
    """The metric rows that `source` has a value for, and reference, gap and gap_pct."""
    references = _read(results, source, notify)
    chosen = _metrics(results.kind, references, metrics, source)
    matches = _translate(results, references, chosen)
    frame = _our_rows(results, matches, chosen, notify)
    found = _look_up(frame, matches)
    if not found:
        raise InputError(
            f"None of the values in '{source}' is for these results."
            f" Its first is for {describe(references[0].labels)}."
        )
    if unused := len(references) - len({each.place for each in found.values()}):
        notify(f"{unused:,} of the {len(references):,} reference values match no row here.")
    frame = frame.loc[sorted(found)]
    reference = pd.Series({row: each.value for row, each in found.items()})
    gap = frame["value"] - reference
    relative = 100 * gap / reference.abs().where(reference != 0)
    return frame.assign(reference=reference, gap=gap, gap_pct=relative).reset_index(drop=True)


def _read(results: Results, source: str, notify: Notify) -> list[Reference]:
    dims = [*map(str, results.cube.dims), "metric", *["period"] * (results.kind == "forecast")]
    dims = [dim for dim in dims if dim != "replication"]
    if source == "paper":
        return paper_references(results.kind, dims, notify)
    return read_references(Path(source), dims, notify)


def _metrics(
    kind: str, references: list[Reference], asked: Sequence[str], source: str
) -> list[Metric]:
    unnamed = next((each for each in references if "metric" not in each.labels), None)
    if unnamed and len(asked) != 1:
        raise InputError(f"{unnamed.place}: names no metric. Give one there, or one with -m.")
    if asked:
        return choose_metrics(kind, asked)
    try:
        return choose_metrics(kind, [each.labels["metric"] for each in references])
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _translate(results: Results, references: list[Reference], chosen: list[Metric]) -> list[Match]:
    """The references whose labels all occur in the results."""
    label, matches = cache(partial(_label, results, [metric.name for metric in chosen])), []
    for reference in references:
        try:
            labels = {dim: label(dim, text) for dim, text in reference.labels.items()}
        except InputError as error:
            raise InputError(f"{reference.place}: {error}") from None
        if None not in labels.values():
            matches.append((reference, labels))
    return matches


def _label(results: Results, metrics: list[str], dim: str, text: str) -> Any:
    if dim == "date":
        return parse_period(text, results.freq).start_time
    if dim == "period":
        dates = pd.DatetimeIndex(results.cube["date"].to_numpy())
        span = parse_span(text, dates, results.freq)
        wanted = span in results.spans if results.spans else span.holds(dates).any()
        return span if wanted else None
    labels = metrics if dim == "metric" else results.cube[dim].to_numpy().tolist()
    if (number := whole_number(text)) in labels:
        return number
    return match_name(text, [label for label in labels if isinstance(label, str)])


def _our_rows(
    results: Results, matches: list[Match], chosen: list[Metric], notify: Notify
) -> pd.DataFrame:
    spans = list(dict.fromkeys(labels["period"] for _, labels in matches if "period" in labels))
    if not spans:
        return metric_rows(results, chosen)
    if undated := next((each for each, labels in matches if "period" not in labels), None):
        raise InputError(f"{undated.place}: names no period, though other rows do.")
    if short := [span.label for span in spans if not _covers(results, span)]:
        notify(f"These results cover only part of {', '.join(short)}; see the column count.")
    frame = metric_rows(replace(results, spans=spans), chosen)
    if len(spans) == 1:
        frame.insert(0, "period", spans[0].label)
    return frame


def _covers(results: Results, span: Span) -> bool:
    dates = results.cube["date"].to_numpy()
    return bool(dates[0] <= span.start and span.end <= dates[-1])


def _look_up(frame: pd.DataFrame, matches: list[Match]) -> dict[int, Reference]:
    """The reference of each row that has one."""
    tables: dict[tuple[str, ...], dict[tuple[Any, ...], list[Reference]]] = defaultdict(dict)
    for reference, labels in matches:
        key = tuple(x.label if isinstance(x, Span) else x for x in labels.values())
        tables[tuple(labels)].setdefault(key, []).append(reference)
    found = {}
    for number, row in enumerate(frame.to_dict("records")):
        keys = ((table, tuple(row.get(dim) for dim in dims)) for dims, table in tables.items())
        if candidates := [each for table, key in keys for each in table.get(key, ())]:
            found[number] = _only(candidates)
    return found


def _only(candidates: list[Reference]) -> Reference:
    first = candidates[0]
    if other := next((each for each in candidates if each.value != first.value), None):
        raise InputError(
            f"{first.place} and {other.place} give two values for the same result."
            " Does the file lack the column of a dimension?"
        )
    return first
