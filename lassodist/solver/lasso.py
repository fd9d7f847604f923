"""The kernel as Python sees it: a `Problem` holds a sample, and `Paths` one way to penalise it."""

from typing import NamedTuple

import numpy as np

from lassodist.errors import InputError, RunError
from lassodist.seam import Floats
from lassodist.solver import certify, exact, grid, homotopy, moments
from lassodist.solver.arrays import Integers, Shape
from lassodist.solver.folds import Folds, blocked
from lassodist.solver.pool import Pool

KKT_LIMIT = 1e-6  # no fit with a larger residual is returned; rounding usually leaves 1e-15

_problems = Pool(lambda shape: (shape.data(), shape.gram(), shape.scratch(), shape.active()), 3)
_paths = Pool(Shape.paths, 4)


class Solution(NamedTuple):
    intercept: float
    coef: Floats
    kkt: float


class Problem:
    """A sample and its folds. The Gram columns are shared by all the paths made from it."""

    def __init__(self, X: Floats, y: Floats, folds: Folds) -> None:
        self.shape = Shape(X.shape[0], X.shape[1], folds)
        self._memory = _problems.take(self.shape)
        self.data, self.gram, self.scratch, self.active = self._memory
        self.gram.slot.fill(-1)
        self.gram.used[0] = 0
        if not moments.prepare(_plain(X), _plain(y), self.data):
            raise InputError("the data hold a NaN, an infinity or a value too large to square")

    def __del__(self) -> None:
        if _problems is not None and hasattr(self, "_memory"):
            _problems.give(self.shape, self._memory)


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
        self._paths = _paths.take(problem.shape)
        self._state = (problem.data, problem.gram, self._paths, problem.scratch)
        homotopy.start(*self._state, _plain(factors), standardise)

    def __del__(self) -> None:
        if _paths is not None and hasattr(self, "_paths"):
            _paths.give(self.problem.shape, self._paths)

    def solve(self, penalty: float) -> Solution:
        """The solution on all rows, with its KKT residual."""
        shape = self.problem.shape
        coef, residual = np.empty(shape.p), np.empty(shape.n)
        intercept, kkt = certify.solve(
            *self._state, self.problem.active, float(penalty), coef, residual
        )
        if not kkt <= KKT_LIMIT:
            raise RunError(
                f"no optimal fit was found at penalty {penalty:.6g} (KKT residual {kkt:.1e}): "
                "the columns are too nearly collinear for so small a penalty"
            )
        return Solution(intercept, coef, kkt)

    def validate(self, size: int, ratio: float | None) -> tuple[Floats, Floats]:
        """The grid of all rows, and each fold's sum of squared held-out errors on it."""
        return self._lay_grids(self.problem.shape.fits, size, ratio)

    def grid(self, size: int, ratio: float | None) -> Floats:
        return self._lay_grids(1, size, ratio)[0]

    def _lay_grids(self, fits: int, size: int, ratio: float | None) -> tuple[Floats, Floats]:
        shape = self.problem.shape
        if ratio is None:
            ratios = np.where(self.problem.data.rows[:fits] < shape.p, 1e-2, 1e-4)
        else:
            ratios = np.full(fits, ratio)
        grids, errors = np.empty((fits, size)), np.empty((fits - 1, size))
        residuals = np.empty((size, shape.held_out))
        length = grid.validate(*self._state, ratios, grids, residuals, errors)
        return grids[0, :length], errors[:, :length]

    def minimise(self) -> tuple[float, float]:
        """The penalty of least held-out error, and the lowest penalty that was searched."""
        fits = self.problem.shape.fits
        return exact.minimise(*self._state, np.empty(fits, np.int64), np.empty((fits, 4)))

    @property
    def weights(self) -> Floats:
        """The diagonal of H on all rows."""
        return 2 * self._paths.weight[0, : self.problem.shape.p]

    @property
    def largest_penalty(self) -> float:
        """The least penalty at which no fit selects anything."""
        return float(self._paths.knots.penalty[:, 0].max())

    def held_out_error(self, penalties: Floats) -> Floats:
        """The pooled sum of squared errors, at penalties that the folds have been followed to."""
        knots, errors = self._paths.knots, np.zeros(len(penalties))
        for fit in range(1, self.problem.shape.fits):
            rising = slice(knots.number[fit, 0] - 1, None, -1)
            for residual in knots.residual[fit, rising].T:
                errors += np.interp(penalties, knots.penalty[fit, rising], residual) ** 2
        return errors

    def training_fit(self, penalties: Floats) -> tuple[Floats, Integers]:
        """The mean squared error on all rows and the number of penalised columns selected, at
        penalties that the path has been followed to."""
        knots = self._paths.knots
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
