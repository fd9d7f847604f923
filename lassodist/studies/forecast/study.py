"""One date of a backtest: build its window, apply every method, and compare with what happened."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from lassodist.estimators.base import Sample
from lassodist.seam import (
    Axis,
    Block,
    Cell,
    Detail,
    Floats,
    Label,
    Layout,
    Method,
    Notify,
    Study,
    Submission,
    Variable,
)
from lassodist.solver import jit, lasso
from lassodist.studies import regression
from lassodist.studies.base import BaseStudy
from lassodist.studies.definitions import Definitions, refuse_changes
from lassodist.studies.forecast import growth
from lassodist.studies.forecast.regressors import Mask, Regressors
from lassodist.studies.forecast.resolve import resolve
from lassodist.studies.forecast.source import Source
from lassodist.studies.forecast.spec import ForecastSpec
from lassodist.studies.forecast.window import EXPANDING, Window

_REGRESSOR = Axis("regressor", str)


class Backtest(BaseStudy):
    spec_model = ForecastSpec
    resolve = staticmethod(resolve)
    layout = Layout(
        kind="forecast",
        cell_axes=(
            Axis("target", str),
            Axis("horizon", int),
            Axis("window", int, words={EXPANDING: 0}),
            Axis("transform", str),
            Axis("predictors", str),
        ),
        method_axes=regression.METHOD_AXES,
        unit_axis=Axis("date", date),
        variables=(
            Variable("forecast", "the forecast of the date, made a horizon before it"),
            Variable("actual", "the target's value; NaN where it is missing or yet to come"),
            Variable("error", "forecast − actual"),
            Variable("coef", "0 where not selected, NaN where not offered", _REGRESSOR),
            *regression.FIT_VARIABLES,
        ),
    )

    def __init__(self, submissions: Sequence[Submission], code: Mapping[str, str]) -> None:
        self._sources = [Source.of(submission) for submission in submissions]
        self._named = Definitions((source.spec for source in self._sources), code)
        refuse_changes(growth.changes(self._sources) + self._named.changes)
        targets = {target for source in self._sources for target in source.spec.targets}
        self._fullest = {target: growth.fullest(self._sources, target) for target in targets}
        self._regressors: dict[Cell, Regressors] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_regressors": {}}

    def plan(self) -> list[Block]:
        blocks = []
        for source in self._sources:
            spec = source.spec
            methods = regression.methods_of(spec.estimators, spec.schemes)
            dates = {horizon: source.dates(source.test_rows(horizon)) for horizon in spec.horizons}
            blocks += [Block(cell, methods, dates[cell[1]]) for cell in spec.cells()]
        return [block for block in blocks if block.units]

    def labels_by(self, axis: Axis, cell: Cell) -> Sequence[str]:
        pool = self._sources[0].spec.series_kept
        return self._named.get("predictors", cell[4]).regressors(pool, cell[0])

    def outdated(self, earlier: Study) -> Sequence[Label]:
        """The dates that were forecast before their rows arrived."""
        assert isinstance(earlier, Backtest)
        rows = {
            row
            for target, before in earlier._fullest.items()
            for row in range(len(before.panel.periods), len(self._fullest[target].panel.periods))
        }
        arrived = {day for row in rows for day in self._sources[0].dates(range(row, row + 1))}
        return sorted(arrived & {day for block in earlier.plan() for day in block.units})

    def unavailable(self, cell: Cell, method: Method) -> str | None:
        return self._named.missing_code("estimators", method[0])

    def warm_up(self, notify: Notify) -> None:
        with jit.announce_compiling(notify):
            lasso.warm_up()

    def compute(self, block: Block, pilots: Mapping[str, float]) -> dict[str, Floats]:
        width = len(self.labels_by(_REGRESSOR, block.cell))
        results = regression.blank_results(self.layout, block, width)
        rules = [self._rule(method) for method in block.methods]
        for place, day in enumerate(block.units):
            sample, offered, results["actual"][:, place] = self._sample(block.cell, day)
            for row, estimate in enumerate(regression.estimate_all(sample, rules)):
                regression.record_fit(results, (row, place), estimate)
                results["forecast"][row, place] = estimate.forecast
                if estimate.coef is not None:
                    results["coef"][row, place, offered] = estimate.coef
        return results | {"error": results["forecast"] - results["actual"]}

    def explain(
        self, cell: Cell, method: Method, unit: Label, pilots: Mapping[str, float]
    ) -> Detail:
        return regression.explain_fit(self._sample(cell, unit)[0], *self._rule(method))

    def _rule(self, method: Method) -> regression.Rule:
        return self._named.get("estimators", method[0]), self._named.get("schemes", method[1])

    def _sample(self, cell: Any, day: Any) -> tuple[Sample, Mask, float]:
        """A date's sample, the regressors that it offers, and the actual value."""
        target, horizon, length, transform, predictors = cell
        source, key = self._fullest[target], (target, transform, predictors)
        if key not in self._regressors:
            entry = self._named.get("predictors", predictors)
            self._regressors[key] = source.regressors(target, transform, entry)
        data, row = self._regressors[key], source.row(day)
        window = Window.before(row, horizon, length, source.spec.window_anchor)
        return *data.sample(window), data.y[row] if row < len(data.y) else math.nan
