"""Set a backtest's spec against its data: find its names and dates, and apply `missing`."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from lassodist.errors import InputError, suggestion
from lassodist.inputs.codes import check_domain
from lassodist.inputs.data import DataSpec, load_panel, match_name
from lassodist.inputs.download import without_secrets
from lassodist.inputs.panel import Panel
from lassodist.inputs.periods import parse_period
from lassodist.inputs.specfile import Problem, SpecFile
from lassodist.seam import Submission
from lassodist.studies.forecast import checks
from lassodist.studies.forecast.source import Source
from lassodist.studies.forecast.spec import ForecastSpec, ResolvedSpec
from lassodist.studies.regression import unit_bytes
from lassodist.studies.spec import Resolved, check_size


def resolve(spec: ForecastSpec, file: SpecFile, frame: pd.DataFrame | None) -> Resolved:
    with file.locating():
        panel = load_panel(spec.data, file.folder, spec.targets, frame)
    if problems := [*_check_names(spec, panel), *_check_dates(spec, panel)]:
        file.refuse(problems)
    pool, dropped = _pool(spec.data, panel)
    targets = list(dict.fromkeys(match_name(name, panel.names) for name in spec.targets))
    panel = panel.select(name for name in panel.names if name in pool or name in targets)
    stored = spec.stored() | _as_in_data(spec, panel, targets) | {"series_kept": pool}
    source = Source(ResolvedSpec.model_validate(stored), panel)
    _refuse_impossible(source, file)
    notices = [*panel.notices, *_dropping_notice(dropped, source), *_target_notices(source)]
    notices += _window_notices(source)
    return Resolved(Submission(stored, panel.to_bytes()), _unit_bytes(source), notices)


def _check_names(spec: ForecastSpec, panel: Panel) -> Iterator[Problem]:
    for place, name in enumerate(spec.targets):
        if match_name(name, panel.names) is None:
            hint = suggestion(name, panel.names) or " `lassodist inspect` lists its series."
            yield Problem(("targets", place), f"{panel.source} has no series {name!r}.{hint}")
    for name in spec.target_transform if isinstance(spec.target_transform, dict) else ():
        if match_name(str(name), spec.targets) is None:
            hint = suggestion(str(name), spec.targets)
            yield Problem(("target_transform", name), f"{name!r} is not a target.{hint}")


def _check_dates(spec: ForecastSpec, panel: Panel) -> Iterator[Problem]:
    found = {}
    for key, text in spec.test:
        try:
            found[key] = parse_period(text, panel.freq, end=key == "end") if text else None
        except InputError as error:
            yield Problem(("test", key), str(error))
    if len(found) == 2:
        yield from checks.period(found["start"], found["end"], spec.horizons, panel)


def _pool(data: DataSpec, panel: Panel) -> tuple[list[str], list[str]]:
    """The series that serve as predictors, and those dropped for their gaps.

    Being a target makes no difference here, so that adding one changes no other result.
    """
    included = panel.names if data.include is None else data.include
    wanted = {match_name(name, panel.names) for name in included}
    wanted -= {match_name(name, panel.names) for name in data.exclude}
    gaps = [data.missing == "drop" and np.isnan(values).any() for values in panel.values.T]
    series = [(name, gap) for name, gap in zip(panel.names, gaps, strict=True) if name in wanted]
    return [name for name, gap in series if not gap], [name for name, gap in series if gap]


def _as_in_data(spec: ForecastSpec, panel: Panel, targets: Sequence[Any]) -> dict[str, Any]:
    given, freq = spec.target_transform, panel.freq
    if isinstance(given, dict):
        given = {match_name(str(name), targets): code for name, code in given.items()}
    end = parse_period(spec.test.end, freq, end=True) if spec.test.end else panel.periods[-1]
    return {
        "data": _without_secrets(spec.stored()["data"]),
        "targets": targets,
        "target_transform": {
            name: given.get(name, 1) if isinstance(given, dict) else given for name in targets
        },
        "test": {"start": str(parse_period(spec.test.start, freq)), "end": str(end)},
    }


def _without_secrets(value: Any) -> Any:
    """A URL may carry a password or a token, and stores get shared."""
    if isinstance(value, dict):
        return {key: _without_secrets(item) for key, item in value.items()}
    if isinstance(value, str) and value.lower().startswith(("http://", "https://")):
        return without_secrets(value)
    return value


def _refuse_impossible(source: Source, file: SpecFile) -> None:
    spec, panel = source.spec, source.panel
    axes = (spec.targets, spec.horizons, spec.windows, spec.transforms, spec.predictors)
    each = len(spec.estimators) * len(spec.schemes) * len(source.test_rows(max(spec.horizons)))
    check_size(file, "test", int(np.prod([float(len(axis)) for axis in axes])), each)
    if problems := [*checks.codes(source), *checks.regressors(source)]:
        file.refuse(problems)
    check_domain(panel, spec.target_transform)
    if "st" in spec.transforms:
        check_domain(panel, {name: panel.codes[name] for name in checks.transformed(source)})
    if problems := list(checks.windows(source)):
        file.refuse(problems)


def _dropping_notice(dropped: Sequence[str], source: Source) -> Iterator[str]:
    others = len(set(source.spec.series_kept) - set(source.spec.targets))
    if dropped:
        yield (
            f"Dropped {len(dropped)} series with gaps, leaving {others} besides the target: "
            f"{', '.join(dropped)}. To keep them, set data.missing to carry, in a new store."
        )


def _target_notices(source: Source) -> Iterator[str]:
    spec, panel = source.spec, source.panel
    for target in spec.targets:
        gaps = panel.periods[np.isnan(panel.select([target]).values[:, 0])]
        if len(gaps):
            when = f"{gaps[0]}" if len(gaps) == 1 else f"{len(gaps)} periods, the last {gaps[-1]}"
            yield f"{target} is missing in {when}: left out of training and of the scores."
    if source.row(spec.test.end) >= len(panel.periods):
        yield (
            f"The data end in {panel.periods[-1]}. Later dates are forecast as far as each "
            "horizon reaches, and scored once their rows are appended."
        )


def _window_notices(source: Source) -> Iterator[str]:
    spec, start = source.spec, source.panel.periods[0]
    lead = max(spec.horizons) - 1 if spec.window_anchor == "origin" else 0
    for length in spec.windows:
        if isinstance(length, int) and source.row(spec.test.start) < length + lead:
            yield (
                f"The sample begins in {start}, which cuts the window {length} short "
                f"for dates before {start + length + lead}."
            )


def _unit_bytes(source: Source) -> int:
    spec, rows = source.spec, len(source.panel.periods)
    n = max(min(length, rows) if isinstance(length, int) else rows for length in spec.windows)
    p = max(entry.lags * (len(spec.series_kept) + 1 + entry.factors) for entry in spec.predictors)
    return unit_bytes(n, p, spec.schemes) + 4 * source.panel.values.nbytes
