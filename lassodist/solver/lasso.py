"""The kernel as Python sees it: a `Problem` holds a sample, and `Paths` one way to penalise it."""

import math
from typing import NamedTuple

import numpy as np

from lassodist.errors import InputError, RunError
from lassodist.seam import Floats
from lassodist.solver import certify, exact, grid, homotopy, moments
from lassodist.solver.arrays import Integers, State
from lassodist.solver.folds import Folds, blocked
from lassodist.solver.memory import Pool, shape_of

KKT_LIMIT = 1e-6  # no fit with a larger residual is returned; rounding usually leaves 1e-15

_problems = Pool(lambda shape: (shape.data(), shape.gram(), shape.scratch(), shape.active()), 3)
_paths = Pool(lambda shape: (shape.tableaux(), shape.knots()), 4)


class Solution(NamedTuple):
    intercept: float
    coef: Floats
    kkt: float


class Validation(NamedTuple):
    grid: Floats  # that of all rows, or its leading points
    errors: Floats  # fold × point: the sums of squared held-out errors
    whole: bool  # whether the grid ends here


class Problem:
    """A sample and its folds. The Gram columns are shared by all the paths made from it."""

    def __init__(self, X: Floats, y: Floats, folds: Folds) -> None:
        self.shape = shape_of(*X.shape, folds)
        self._memory = _problems.take(self.shape)
        self.data, self.gram, self.scratch, self._active = self._memory
        self.gram.slot.fill(-1)
        self.gram.used[0] = 0
        if not moments.prepare(_plain(X), _plain(y), self.data):
            raise InputError("the data hold a NaN, an infinity or a value too large to square")

    def __del__(self) -> None:
        if _problems is not None and hasattr(self, "_memory"):
            _problems.give(self.shape, self._memory)

    def solve(self, weight: Floats, penalty: float, signs: Floats) -> Solution:
        """The certified solution on all rows, from a guess at its `signs`, which it overwrites."""
        intercept, kkt = certify.solve(self.data, self._active, weight, float(penalty), signs)
        if not kkt <= KKT_LIMIT:
            raise RunError(
                f"no optimal fit was found at penalty {penalty:.6g} (KKT residual {kkt:.1e}): "
                "the columns are too nearly collinear for so small a penalty"
            )
        return Solution(intercept, signs, kkt)


def _plain(array: Floats) -> Floats:
    """The one array type that the kernel is compiled for."""
    usable = array.dtype == np.float64 and array.flags.carray
    return array if usable else np.array(array, np.float64, order="C")


class Paths:
    """The LASSO paths of all rows and of each fold, followed only as far as they are asked.

    H holds `factors`, times each fit's own standard deviations if `standardise`. A factor of 0
    leaves its column unpenalised.
    """

    def __init__(self, problem: Problem, factors: Floats, standardise: bool) -> None:
        self.problem = problem
        self._memory = _paths.take(problem.shape)
        self._state = State(problem.data, problem.gram, *self._memory, problem.scratch)
        self._weight = np.zeros(problem.shape.columns)
        homotopy.reset(self._state, _plain(factors), standardise, self._weight)
        self._extend(math.inf)

    def __del__(self) -> None:
        if _paths is not None and hasattr(self, "_memory"):
            _paths.give(self.problem.shape, self._memory)

    def solve(self, penalty: float) -> Solution:
        """The solution on all rows, with its KKT residual."""
        signs = np.zeros(self.problem.shape.p)
        while not certify.propose(self._state.knots, float(penalty), signs):
            self._extend(penalty, fits=1)
        return self.problem.solve(self._weight, penalty, signs)

    def validate(self, size: int, ratio: float | None, prune: bool = False) -> Validation:
        """If `prune`, trailing points that cannot have the least pooled error may be left out."""
        return self._lay_grids(self.problem.shape.fits, size, ratio, prune)

    def grid(self, size: int, ratio: float | None) -> Floats:
        return self._lay_grids(1, size, ratio, prune=False).grid

    def _lay_grids(self, fits: int, size: int, ratio: float | None, prune: bool) -> Validation:
        shape = self.problem.shape
        grids = grid.Grids(
            np.zeros((fits, size)), np.zeros((fits, size)), np.zeros((fits, 2, shape.held_out)),
            np.zeros(fits), np.zeros((fits, 4), np.int64),
        )  # fmt: skip
        known, length = grid.validate(self._state, grids, shape.p, ratio or 0.0, prune)
        return Validation(grids.penalty[0, :known], grids.error[1:, :known], known == length)

    def minimise(self, decades: float = 1) -> tuple[float, float]:
        """The penalty of least held-out error, and the lowest one searched: `decades` below it."""
        fits, knots = self.problem.shape.fits, self._state.knots
        room = np.empty(fits, np.int64), np.empty((fits, 4))
        while True:
            best, reached, hopeful = exact.minimise(knots, 10.0**decades, *room)
            if hopeful == math.inf:
                return best, best / 10.0**decades
            homotopy.extend(self._state, *exact.plan(knots, best, reached, hopeful))

    def _extend(self, floor: float, fits: int | None = None) -> None:
        homotopy.extend(self._state, 0, fits or self.problem.shape.fits, float(floor))

    @property
    def weights(self) -> Floats:
        """The diagonal of H on all rows."""
        return 2 * self._weight[: self.problem.shape.p]

    @property
    def largest_penalty(self) -> float:
        """The least penalty at which no fit selects anything."""
        return float(self._state.knots.penalty[:, 0].max())

    def held_out_error(self, penalties: Floats) -> Floats:
        """The pooled sum of squared held-out errors."""
        self._extend(penalties.min())
        knots, errors = self._state.knots, np.zeros(len(penalties))
        for fit in range(1, self.problem.shape.fits):
            rising = slice(knots.number[fit, 0] - 1, None, -1)
            for residual in knots.residual[fit, rising].T:
                errors += np.interp(penalties, knots.penalty[fit, rising], residual) ** 2
        return errors

    def training_fit(self, penalties: Floats) -> tuple[Floats, Integers]:
        """The mean squared error on all rows and the number of penalised columns selected."""
        self._extend(penalties.min(), fits=1)
        knots = self._state.knots
        used = slice(knots.number[0, 0])
        bends, signs = knots.penalty[0, used], knots.sign[0, used]
        changes = np.where(knots.column[0, used] < 0, 0, np.where(signs == 0, -1, 1))
        selected = np.concatenate([[0], changes.cumsum()])[np.searchsorted(-bends, -penalties)]
        return np.interp(penalties**2, bends[::-1] ** 2, knots.mse[0, used][::-1]), selected


def warm_up() -> None:
    """Load the kernel, first compiling it if this machine's cache lacks it."""
    X = np.sin(np.arange(24.0) ** 2).reshape(12, 2)
    paths = Paths(Problem(X, X.sum(axis=1), blocked(12, 2)), np.ones(2), standardise=True)
    paths.validate(10, None)
    paths.solve(paths.minimise()[0])
