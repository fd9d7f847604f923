"""One replication: draw a data set, apply every method, and compare with the truth."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lassodist.estimators.base import Sample
from lassodist.estimators.schemes import CV_DEFAULT, Fixed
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
    Submission,
    Variable,
)
from lassodist.solver import jit, lasso
from lassodist.studies import regression, streams
from lassodist.studies.base import BaseStudy
from lassodist.studies.definitions import Definitions, changed_keys, refuse_changes
from lassodist.studies.simulation.calibration import Calibrated
from lassodist.studies.simulation.design import Design, Draw
from lassodist.studies.simulation.resolve import resolve
from lassodist.studies.simulation.score import Score
from lassodist.studies.simulation.spec import SimulationSpec
from lassodist.studies.simulation.unit_roots import PureUnitRoots

_CATEGORY = Axis("category", str)


class Simulation(BaseStudy):
    spec_model = SimulationSpec
    resolve = staticmethod(resolve)
    layout = Layout(
        kind="simulation",
        cell_axes=(Axis("dgp", str), Axis("n", int), Axis("p_x", int), Axis("predictors", str)),
        method_axes=regression.METHOD_AXES,
        unit_axis=Axis("replication", int),
        variables=(
            Variable("error", "forecast − actual"),
            Variable("coef_l1", "‖θ̂ − θ‖₁"),
            Variable("coef_l2", "‖θ̂ − θ‖₂"),
            Variable("selected_share", "the share of a category that is selected", _CATEGORY),
            Variable("squared_error", "‖θ̂ − θ‖₂² over a category", _CATEGORY),
            *regression.FIT_VARIABLES,
            Variable("deviation_bound", "4·‖H⁻¹Ẅ'u/n‖∞, which Lemma 1 asks λ to reach"),
        ),
    )

    def __init__(self, submissions: Sequence[Submission], code: Mapping[str, str]) -> None:
        self._specs = [SimulationSpec.model_validate(each.spec) for each in submissions]
        self._named = Definitions(self._specs, code)
        self._pilot_widths: dict[Cell, int] = {}
        fixed = changed_keys(self._specs, ["seed", "selection_threshold"])
        refuse_changes(fixed + self._named.changes)

    def plan(self) -> list[Block]:
        return [
            Block(cell, methods, range(spec.replications))
            for spec in self._specs
            for methods in [regression.methods_of(spec.estimators, spec.schemes)]
            for cell in spec.cells()
        ]

    def labels_by(self, axis: Axis, cell: Cell) -> Sequence[str]:
        return self._named.get("dgp", cell[0]).categories

    def unavailable(self, cell: Cell, method: Method) -> str | None:
        missing = self._named.missing_code
        return missing("dgp", cell[0]) or missing("estimators", method[0])

    def warm_up(self, notify: Notify) -> None:
        with jit.announce_compiling(notify):
            lasso.warm_up()
            PureUnitRoots(kind="dgp3").draw(np.random.default_rng(0), 2, 2, "all")

    def pilots(self, block: Block) -> list[str]:
        return [key for method in block.methods if (key := self._pilot_key(block.cell, method))]

    def _pilot_key(self, cell: Cell, method: Method) -> str | None:
        estimator, scheme = self._entries(method)
        needed = estimator.penalised and isinstance(scheme, Calibrated)
        return json.dumps([cell[0], cell[3], *method]) if needed else None

    def compute_pilot(self, key: str) -> float:
        """λ₀: the median `cv` choice at the pilot's size."""
        design, predictors, *method = json.loads(key)
        estimator, scheme = self._entries(tuple(method))
        cell, choices = (design, scheme.pilot_n, scheme.pilot_p_x, predictors), []
        for replication in range(scheme.pilot_replications):
            _, sample = self._draw(cell, replication, streams.PILOT)
            choices.append(estimator.estimate(sample, CV_DEFAULT).stage.penalty)
        return float(np.median(choices))

    def compute(self, block: Block, pilots: Mapping[str, float]) -> dict[str, Floats]:
        categories = len(self.labels_by(_CATEGORY, block.cell))
        results = regression.blank_results(self.layout, block, categories)
        for place, unit in enumerate(block.units):
            draw, sample = self._draw(block.cell, unit)
            rules = [self._rule(block.cell, method, sample, pilots) for method in block.methods]
            score = Score(draw, categories, self._specs[0].selection_threshold)
            for row, estimate in enumerate(regression.estimate_all(sample, rules)):
                regression.record_fit(results, (row, place), estimate)
                score.record(results, (row, place), estimate)
        return results

    def explain(
        self, cell: Cell, method: Method, unit: Label, pilots: Mapping[str, float]
    ) -> Detail:
        _, sample = self._draw(cell, unit)
        return regression.explain_fit(sample, *self._rule(cell, method, sample, pilots))

    def _entries(self, method: Method) -> tuple[Any, Any]:
        return self._named.get("estimators", method[0]), self._named.get("schemes", method[1])

    def _draw(self, cell: Any, unit: Any, purpose: int = streams.STUDY) -> tuple[Draw, Sample]:
        name, n, p_x, predictors = cell
        design: Design = self._named.get("dgp", name)
        rng = streams.stream(self._specs[0].seed, design.kind, n, p_x, unit, purpose)
        draw = design.draw(rng, n, p_x, predictors)
        regressors = design.regressors(len(draw.theta), p_x, predictors)
        return draw, Sample(draw.W[:n], draw.y[:n], draw.W[n], regressors, draw.relevant)

    def _rule(
        self, cell: Cell, method: Method, sample: Sample, pilots: Mapping[str, float]
    ) -> regression.Rule:
        """A method's estimator and scheme, with `calibrated` worked out to a number."""
        estimator, scheme = self._entries(method)
        if not (key := self._pilot_key(cell, method)):
            return estimator, scheme
        pilot_p = self._pilot_width(cell[0], scheme.pilot_n, scheme.pilot_p_x, cell[3])
        growth = scheme.rate(estimator, *sample.X.shape) / scheme.rate(
            estimator, scheme.pilot_n, pilot_p
        )
        return estimator, Fixed(name=scheme.name, kind="fixed", penalty=pilots[key] * growth)

    def _pilot_width(self, *cell: Label) -> int:
        """The pilot's number of regressors, which for a user's design only a draw can tell."""
        if cell not in self._pilot_widths:
            self._pilot_widths[cell] = len(self._draw(cell, 0, streams.PILOT)[0].theta)
        return self._pilot_widths[cell]
