"""The backtests that cannot exist."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

import pandas as pd

from lassodist.errors import suggestion
from lassodist.inputs.panel import Panel
from lassodist.inputs.specfile import Problem
from lassodist.studies.forecast.regressors import Regressors
from lassodist.studies.forecast.source import Source
from lassodist.studies.forecast.window import Window

_MOST_REGRESSORS = 1_000_000


def period(
    start: pd.Period | None, end: pd.Period | None, horizons: Sequence[int], panel: Panel
) -> Iterator[Problem]:
    assert start is not None
    first, last, longest = panel.periods[0], panel.periods[-1], max(horizons)
    outside = f"its origin lies outside the data, which run from {first} and end in {last}."
    for key, when in (("start", start), ("end", end)):
        if when is not None and not first.ordinal <= when.ordinal - longest <= last.ordinal:
            yield Problem(("test", key), f"{when} cannot be forecast: {outside}")
    if end is None and start > last:
        yield Problem(("test", "end"), f"this key is required, since the data end in {last}.")
    elif end is not None and start > end:
        yield Problem(("test", "end"), f"{end} comes before test.start, {start}.")


def transformed(source: Source) -> list[str]:
    """The series that `st` applies a code to: each that predicts some other series."""
    return [name for name in source.spec.series_kept if source.spec.targets != [name]]


def codes(source: Source) -> Iterator[Problem]:
    lacking = [name for name in transformed(source) if name not in source.panel.codes]
    if lacking and "st" in source.spec.transforms:
        listed = ", ".join(lacking[:5]) + (f" and {len(lacking) - 5} more" * (len(lacking) > 5))
        yield Problem(
            ("transforms", source.spec.transforms.index("st")),
            f"st needs a transformation code for {listed}. Give data.tcodes.",
        )


def regressors(source: Source) -> Iterator[Problem]:
    spec, offered = source.spec, set()
    for (place, entry), target in product(enumerate(spec.predictors), spec.targets):
        key, series = ("predictors", place), len(entry.series(spec.series_kept, target))
        if entry.lags * (series + entry.factors) > _MOST_REGRESSORS:
            yield Problem(key, f"the regressors are past the limit of {_MOST_REGRESSORS:,}.")
            continue
        names = Counter(entry.regressors(spec.series_kept, target))
        offered |= set(names)
        if not series and any(estimator.penalised for estimator in spec.estimators):
            yield Problem(key, f"no series is left to predict {target}; see data.missing.")
        elif entry.factors > series:
            yield Problem(key, f"{entry.factors} factors cannot come from {series} series.")
        for name in (name for name, count in names.items() if count > 1):
            yield Problem(key, f"the series {name!r} has the name of a lag or factor. Rename it.")
    yield from _unpenalised(source, offered)


def _unpenalised(source: Source, offered: set[str]) -> Iterator[Problem]:
    for place, estimator in enumerate(source.spec.estimators):
        for name in getattr(estimator, "unpenalised", ()):
            if name not in offered:
                message = f"no predictor set offers {name!r}.{suggestion(name, offered)}"
                yield Problem(("estimators", place, "unpenalised"), message)


def windows(source: Source) -> Iterator[Problem]:
    """For each window length, the first forecast that has too few training pairs."""
    spec, found = source.spec, dict[int, Problem]()
    methods = product(spec.estimators, spec.schemes)
    least, estimator, scheme = max((e.least_rows(s), e.name, s.name) for e, s in methods)
    for target, transform, entry in product(spec.targets, spec.transforms, spec.predictors):
        data = source.regressors(target, transform, entry)
        for horizon, (place, length) in product(spec.horizons, enumerate(spec.windows)):
            if place not in found and (short := _first_short(source, data, horizon, length, least)):
                row, window, pairs = short
                early = window.first == 0 and row == source.test_rows(horizon).start
                cause = f"the sample begins in {source.panel.periods[0]}, so " * early
                found[place] = Problem(
                    ("test", "start") if early else ("windows", place),
                    f"{cause}the window {length} is too short: for {target} in "
                    f"{source.panel.periods[0] + row} at horizon {horizon} it holds {pairs} "
                    f"training pairs, and {estimator} with {scheme} needs {least}.",
                )
    yield from found.values()


def _first_short(
    source: Source, data: Regressors, horizon: int, length: int | str, least: int
) -> tuple[int, Window, int] | None:
    for row in source.test_rows(horizon):
        window = Window.before(row, horizon, length, source.spec.window_anchor)
        if (pairs := len(data.pairs(window))) < least:
            return row, window, pairs
    return None
