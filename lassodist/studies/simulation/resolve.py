"""The simulations that cannot exist."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from lassodist.errors import suggestion
from lassodist.estimators.schemes import Fixed, Scheme
from lassodist.inputs.specfile import Problem, SpecFile
from lassodist.seam import Submission
from lassodist.studies.regression import unit_bytes
from lassodist.studies.simulation.calibration import Calibrated
from lassodist.studies.simulation.spec import SimulationSpec, count_at
from lassodist.studies.spec import Resolved, check_size

_MOST_NUMBERS = 10**9  # in one draw; the memory of a worker is usually the tighter limit


def resolve(spec: SimulationSpec, file: SpecFile, frame: pd.DataFrame | None) -> Resolved:
    cells = len(spec.dgp) * len(spec.n) * len(spec.p_x) * len(set(spec.predictors))
    each = len(spec.estimators) * len(spec.schemes) * spec.replications
    check_size(file, "replications", cells, each)
    problems = [*_check_sizes(spec), *_check_rows(spec), *_check_predictors(spec)]
    if problems := problems or [*_check_unpenalised(spec)]:
        file.refuse(problems)
    sizes = [size for _, size in _keyed_sizes(spec)]
    shapes = {(n, design.width(n, p_x)) for design in spec.dgp for n, p_x in sizes}
    memory = max(unit_bytes(n, p, spec.schemes) for n, p in shapes)
    return Resolved(Submission(spec.stored()), memory)


def _keyed_sizes(spec: SimulationSpec) -> Iterator[tuple[tuple[str, int], tuple[int, int]]]:
    """Each (n, p_x) that is drawn, the pilots' too, with the key that asks for it."""
    for n, (place, p_x) in product(spec.n, enumerate(spec.p_x)):
        yield ("p_x", place), (n, count_at(p_x, n))
    for place, scheme in enumerate(spec.schemes):
        if isinstance(scheme, Calibrated):
            yield ("schemes", place), (scheme.pilot_n, scheme.pilot_p_x)


def _check_sizes(spec: SimulationSpec) -> Iterator[Problem]:
    for design, (key, (n, p_x)) in product(spec.dgp, _keyed_sizes(spec)):
        where = f"{design.name} at n = {n}, p_x = {p_x}"
        if key[0] == "schemes":
            where = f"the pilot (pilot_n, pilot_p_x) of {where}"
        if max(n, n * p_x) > _MOST_NUMBERS or n * design.width(n, p_x) > _MOST_NUMBERS:
            yield Problem(key, f"{where}: n × p is past the limit of {_MOST_NUMBERS:,}.")
        elif p_x < 1:
            yield Problem(key, f"{where}: p_x must be at least 1.")
        else:
            yield from (Problem(key, f"{where}: {why}.") for why in design.objections(n, p_x))


def _check_rows(spec: SimulationSpec) -> Iterator[Problem]:
    given = Fixed(kind="fixed", penalty=0)
    for scheme, (place, n) in product(spec.schemes, enumerate(spec.n)):
        rule = scheme if isinstance(scheme, Scheme) else given
        least = max(estimator.least_rows(rule) for estimator in spec.estimators)
        if n < least:
            message = f"n = {n} is too small for {scheme.name}, which needs {least} rows."
            yield Problem(("n", place), message)


def _check_predictors(spec: SimulationSpec) -> Iterator[Problem]:
    for design, (place, name) in product(spec.dgp, enumerate(spec.predictors)):
        if name not in design.predictor_sets:
            yield Problem(
                ("predictors", place),
                f"{design.name} has no predictors '{name}'. "
                "Give coint a spec of its own; both specs can go to one store.",
            )


def _check_unpenalised(spec: SimulationSpec) -> Iterator[Problem]:
    named = [
        (place, name)
        for place, estimator in enumerate(spec.estimators)
        for name in getattr(estimator, "unpenalised", ())
    ]
    offered = {
        regressor
        for design, (n, p_x) in product(spec.dgp if named else (), spec.sizes())
        for regressor in design.regressors(design.width(n, p_x), p_x, "all")
    }
    for place, name in named:
        if name not in offered:
            hint = suggestion(name, offered) or " They are named X1, X2, … and Z1, Z2, …"
            key = ("estimators", place, "unpenalised")
            yield Problem(key, f"no design has a regressor '{name}'.{hint}")
