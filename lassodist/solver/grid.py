"""Cross-validation on a grid of penalties, step for step as R's `cv.glmnet` does it."""

from lassodist.seam import Floats
from lassodist.solver.arrays import Data, Gram, Knots, Path, Scratch, path_of
from lassodist.solver.homotopy import follow
from lassodist.solver.jit import inline, kernel, step
from lassodist.solver.simd import LANES, fma, load, splat, store, total

# glmnet's rules for ending a path.
_LEAST_POINTS = 5
_LEAST_GAIN = 1e-5
_MOST_EXPLAINED = 0.999


@kernel
def validate(
    data: Data, gram: Gram, paths: Path, scratch: Scratch,
    ratios: Floats, grids: Floats, residuals: Floats, errors: Floats,
) -> int:  # fmt: skip
    """Lay out the grid of each of the first `len(ratios)` fits, and return the length of fit 0's.

    `errors` gets each fold's sum of squared held-out errors at the points of that grid.
    """
    length, floor = 0, 0.0
    for fit in range(ratios.size):
        path = path_of(paths, fit)
        own = _lay_grid(data, gram, path, scratch, fit, ratios[fit], floor, grids[fit], residuals)
        if fit == 0:
            length, floor = own, grids[0, own - 1]
        else:
            _carry(grids[fit, :own], residuals, grids[0, :length], errors[fit - 1])
    return length


@step
def _lay_grid(
    data: Data, gram: Gram, path: Path, scratch: Scratch, fit: int,
    ratio: float, floor: float, grid: Floats, residuals: Floats,
) -> int:  # fmt: skip
    """Fill a fit's grid and its held-out residuals there, as far as the first point at or
    below `floor`. Returns the number of points."""
    knots, spacing = path.knots, ratio ** (1.0 / (grid.size - 1))
    penalty, knot, explained = knots.penalty[0], 0, 0.0
    for point in range(grid.size):
        if knots.penalty[knots.number[0] - 1] > penalty:
            follow(data, gram, path, scratch, fit, penalty)
        while knots.penalty[knot] > penalty:
            knot += 1
        grid[point] = penalty
        mse = _interpolate(knots, knot, penalty, residuals[point])
        before, explained = explained, 1.0 - mse / data.y_variance[fit]
        flat = explained - before < _LEAST_GAIN * explained or explained > _MOST_EXPLAINED
        if penalty <= floor or (flat and point + 1 >= _LEAST_POINTS):
            return point + 1
        penalty *= spacing
    return grid.size


@inline
def _interpolate(knots: Knots, knot: int, penalty: float, residual: Floats) -> float:
    """Fill `residual` and return the training error, at a penalty just above `knot`'s.

    Between knots the residuals are linear in λ, and the error is linear in λ².
    """
    above = max(knot - 1, 0)
    low, high = knots.penalty[knot], knots.penalty[above]
    share = (penalty - low) / (high - low) if knot else 0.0
    for i in range(0, residual.size, LANES):
        first = load(knots.residual, (knot, i))
        store(residual, i, fma(splat(share), load(knots.residual, (above, i)) - first, first))
    share_of_square = share * (penalty + low) / (high + low) if knot else 0.0
    return knots.mse[knot] + share_of_square * (knots.mse[above] - knots.mse[knot])


@step
def _carry(own: Floats, residuals: Floats, grid: Floats, errors: Floats) -> None:
    """A fold's error on the common grid: linear between its own points, constant beyond them."""
    below = 0
    for point, penalty in enumerate(grid):
        while below < own.size - 1 and own[below] > penalty:
            below += 1
        above = max(below - 1, 0)
        share = max((penalty - own[below]) / (own[above] - own[below]), 0.0) if below else 0.0
        squares = splat(0.0)
        for i in range(0, residuals.shape[1], LANES):
            first = load(residuals, (below, i))
            residual = fma(splat(share), load(residuals, (above, i)) - first, first)
            squares = fma(residual, residual, squares)
        errors[point] = total(squares)
