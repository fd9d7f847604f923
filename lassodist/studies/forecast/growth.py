"""When several backtests may share a store: their data must agree wherever they overlap."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from lassodist.studies.definitions import changed_keys, describe_change
from lassodist.studies.forecast import checks
from lassodist.studies.forecast.source import Source

_SHOWN = 5


def changes(sources: Sequence[Source]) -> list[str]:
    specs = [source.spec for source in sources]
    found = changed_keys(specs, ["window_anchor"])
    found += changed_keys([spec.data for spec in specs], ["missing", "max_gap"], "data.")
    for stored, given in combinations(sources, 2):
        found += [*_calendar(stored, given)] or [*_series(stored, given), *_values(stored, given)]
        found += _codes(stored, given)
    return found


def _calendar(stored: Source, given: Source) -> Iterator[str]:
    before, after = (str(source.panel.periods[0]) for source in (stored, given))
    if before != after:
        yield describe_change("the sample's start", before, after)


def _series(stored: Source, given: Source) -> Iterator[str]:
    before, after = set(stored.spec.series_kept), set(given.spec.series_kept)
    for names, verb in ((before - after, "lose"), (after - before, "gain")):
        if names:
            yield f"the series kept as predictors would {verb} {', '.join(sorted(names))}"


def _values(stored: Source, given: Source) -> Iterator[str]:
    names = [name for name in stored.panel.names if name in given.panel.names]
    rows = min(len(stored.panel.periods), len(given.panel.periods))
    before, after = (source.panel.select(names).values[:rows] for source in (stored, given))
    revised = np.argwhere((before != after) & ~(np.isnan(before) & np.isnan(after)))
    for row, column in revised[:_SHOWN]:
        what = f"the data were revised: {names[column]} in {stored.panel.periods[row]}"
        yield describe_change(what, before[row, column], after[row, column])
    if len(revised) > _SHOWN:
        yield f"{len(revised) - _SHOWN} more values were revised"


def _codes_used(source: Source) -> dict[str, int]:
    used = checks.transformed(source) if "st" in source.spec.transforms else []
    return {name: source.panel.codes[name] for name in used}


def _codes(stored: Source, given: Source) -> Iterator[str]:
    for what, before, after in (
        ("the code", _codes_used(stored), _codes_used(given)),
        ("target_transform", stored.spec.target_transform, given.spec.target_transform),
    ):
        for name in before:
            if after.get(name, before[name]) != before[name]:
                yield describe_change(f"{what} of {name}", before[name], after[name])


def fullest(sources: Sequence[Source], target: str) -> Source:
    """The longest data that hold this target, with every code used, in the first spec's order."""
    holding = [source for source in sources if target in source.panel.names]
    longest = max(holding, key=lambda source: len(source.panel.periods))
    codes = {name: code for source in sources for name, code in _codes_used(source).items()}
    asking = next(source.spec for source in sources if target in source.spec.targets)
    spec = asking.model_copy(update={"series_kept": sources[0].spec.series_kept})
    return Source(spec, replace(longest.panel, codes=codes))
