"""Cross-validation on a grid of penalties, with the result that R's `cv.glmnet` defines.

A fold's error is never negative. So once some folds alone exceed the least pooled error at all
the remaining points, the other folds need not be followed there.
"""

import math
from typing import NamedTuple

from lassodist.seam import Floats
from lassodist.solver.arrays import Integers, Knots, State, knots_of
from lassodist.solver.homotopy import follow
from lassodist.solver.jit import expand, inline, kernel
from lassodist.solver.simd import LANES, fma, load, splat, store, total

# glmnet's rules for a grid's floor, and for ending a path early.
_WIDE_RATIO, _TALL_RATIO = 1e-2, 1e-4
_LEAST_POINTS = 5
_LEAST_GAIN = 1e-5
_MOST_EXPLAINED = 0.999

ROUND = 0.3  # while the error falls, the folds go down together by this factor of λ
_AHEAD = 10  # points that a path is followed past the one in hand, to save on calls


class Grids(NamedTuple):
    """Each fit's own grid, laid as far as its errors on fit 0's grid have needed it."""

    penalty: Floats  # fit × point
    error: Floats  # fit × point of fit 0's grid: the sum of squared held-out errors
    residual: Floats  # fit × parity × held-out row: at the last two points
    explained: Floats  # R² at the last point
    counts: Integers  # fit × the following


# Points laid; their number once the path has ended; the knot at or below the last; points scored.
_LAID, _LENGTH, _KNOT, _SCORED = range(4)


@kernel
def validate(state: State, grids: Grids, p: int, ratio: float, prune: bool) -> tuple[int, int]:
    """Fill `grids`, which starts as zeros. A `ratio` of 0 stands for glmnet's.

    Returns how many points have all their errors, and the length of fit 0's grid. If `prune`,
    the points left out cannot have the least error, and the length may be too high by some.
    """
    known, hopeful, best, least = 0, grids.penalty.shape[1], 0, math.inf
    _start(state, grids, p, ratio)
    while known < hopeful:
        stop = _end_of_round(grids.penalty[0], known, best)
        for _ in range(grids.penalty.shape[0]):
            fit = _likeliest_to_prune(grids, known)
            if hopeful > known:
                _score(state, grids, fit, min(stop, hopeful))
            hopeful = min(hopeful, grids.counts[0, _LENGTH])
            while prune and hopeful > known and _pooled(grids.error, hopeful - 1) >= least:
                hopeful -= 1
        while known < min(stop, hopeful):
            if _pooled(grids.error, known) < least:
                best, least = known, _pooled(grids.error, known)
            known += 1
    return known, grids.counts[0, _LENGTH]


@inline
def _start(state: State, grids: Grids, p: int, ratio: float) -> None:
    fits, size = grids.penalty.shape
    for fit in range(fits):
        usual = _WIDE_RATIO if state.data.rows[fit] < p else _TALL_RATIO
        penalty, spacing = state.knots.penalty[fit, 0], (ratio or usual) ** (1.0 / (size - 1))
        for point in range(size):
            grids.penalty[fit, point] = penalty
            penalty *= spacing
        grids.counts[fit, _LENGTH] = size


@inline
def _end_of_round(grid: Floats, known: int, best: int) -> int:
    """A short way further while the error falls. Once it has risen for a while, the end."""
    if known and grid[known - 1] < math.sqrt(ROUND) * grid[best]:
        return grid.size
    stop = known + 1
    while stop < grid.size and grid[stop] > ROUND * grid[known]:
        stop += 1
    return stop


@inline
def _likeliest_to_prune(grids: Grids, known: int) -> int:
    """Of the fits not yet scored in this round, the one with the largest error so far."""
    chosen, worst = 0, -1.0
    for fit in range(grids.error.shape[0]):
        error = grids.error[fit, max(known - 1, 0)]
        if grids.counts[fit, _SCORED] == known and not error < worst:
            chosen, worst = fit, error
    return chosen


@inline
def _pooled(errors: Floats, point: int) -> float:
    pooled = 0.0
    for fit in range(errors.shape[0]):
        pooled += errors[fit, point]
    return pooled


@expand
def _score(state: State, grids: Grids, fit: int, stop: int) -> None:
    """A fit's errors on fit 0's grid: linear between its own points, constant beyond them."""
    own, counts, residual = grids.penalty[fit], grids.counts[fit], grids.residual[fit]
    for point in range(counts[_SCORED], stop):
        penalty = grids.penalty[0, point]
        while counts[_LAID] < counts[_LENGTH] and (
            not counts[_LAID] or own[counts[_LAID] - 1] > penalty
        ):
            _lay_point(state, grids, fit, grids.penalty[0, stop - 1])
        low = counts[_LAID] - 1
        high = max(low - 1, 0)
        share = (penalty - own[low]) / (own[high] - own[low]) if penalty > own[low] and low else 0.0
        grids.error[fit, point] = _squared_length(residual[low & 1], residual[high & 1], share)
    counts[_SCORED] = stop


@expand
def _lay_point(state: State, grids: Grids, fit: int, floor: float) -> None:
    knots, counts = knots_of(state.knots, fit), grids.counts[fit]
    point = counts[_LAID]
    penalty = grids.penalty[fit, point]
    if knots.penalty[knots.number[0] - 1] > penalty:
        ahead = grids.penalty[fit, min(point + _AHEAD, grids.penalty.shape[1] - 1)]
        follow(state, fit, min(penalty, max(ahead, floor)))
    while knots.penalty[counts[_KNOT]] > penalty:
        counts[_KNOT] += 1
    mse = _interpolate(knots, counts[_KNOT], penalty, grids.residual[fit, point & 1])
    explained = 1.0 - mse / state.data.y_variance[fit]
    flat = explained - grids.explained[fit] < _LEAST_GAIN * explained
    grids.explained[fit], counts[_LAID] = explained, point + 1
    if penalty == 0 or (point + 1 >= _LEAST_POINTS and (flat or explained > _MOST_EXPLAINED)):
        counts[_LENGTH] = point + 1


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


@inline
def _squared_length(low: Floats, high: Floats, share: float) -> float:
    """Of the point that lies `share` of the way from `low` to `high`."""
    squares = splat(0.0)
    for i in range(0, low.size, LANES):
        residual = fma(splat(share), load(high, i) - load(low, i), load(low, i))
        squares = fma(residual, residual, squares)
    return total(squares)
