"""Cross-validation without a grid.

Held-out residuals are linear in λ between a fold's knots, so the pooled error is a quadratic
between any two neighbouring knots of all folds, and each piece has its minimum in closed form.
"""

import math

from lassodist.seam import Floats
from lassodist.solver.arrays import Data, Gram, Integers, Knots, Path, Scratch, path_of
from lassodist.solver.homotopy import follow
from lassodist.solver.jit import inline, kernel, step
from lassodist.solver.simd import LANES, fma, load, splat, total

_PATIENCE = 10.0  # the search ends this factor below the best penalty


@kernel
def minimise(
    data: Data, gram: Gram, paths: Path, scratch: Scratch, below: Integers, pieces: Floats
) -> tuple[float, float]:
    """The penalty of least pooled error (in a tie, the largest), and the lowest one searched.

    `below` and `pieces` are room for each fold's current knot, and its quadratic above that.
    """
    knots, high = paths.knots, 0.0
    for fit in range(data.rows.size):
        high = max(high, knots.penalty[fit, 0])
        below[fit] = 0
        _describe_piece(knots, fit, 0, pieces)
    best, least = high, math.inf
    while high > best / _PATIENCE:
        low = _next_knot(data, gram, paths, scratch, below, pieces, high, best / _PATIENCE)
        penalty, error = _minimise_piece(pieces[1:], low, high)
        if error < least:
            best, least = penalty, error
        high = low
    return best, high


@step
def _next_knot(
    data: Data, gram: Gram, paths: Path, scratch: Scratch,
    below: Integers, pieces: Floats, high: float, floor: float,
) -> float:  # fmt: skip
    """Move every fold to its piece just under `high`, and return the highest of their ends."""
    knots, low = paths.knots, 0.0
    for fit in range(1, data.rows.size):
        while knots.penalty[fit, below[fit]] >= high:
            below[fit] += 1
            if below[fit] == knots.number[fit, 0]:
                # The search reaches `floor` in any case, and a long run stays in the cache.
                follow(data, gram, path_of(paths, fit), scratch, fit, floor)
            _describe_piece(knots, fit, below[fit], pieces)
        low = max(low, knots.penalty[fit, below[fit]])
    return low


@inline
def _describe_piece(knots: Knots, fit: int, knot: int, pieces: Floats) -> None:
    """Above `knot`, a fold's error is a + 2b·(λ − origin) + c·(λ − origin)²."""
    above = max(knot - 1, 0)
    a = b = c = splat(0.0)
    for i in range(0, knots.residual.shape[2], LANES):
        residual = load(knots.residual, (fit, knot, i))
        change = load(knots.residual, (fit, above, i)) - residual
        a, b, c = fma(residual, residual, a), fma(residual, change, b), fma(change, change, c)
    origin = knots.penalty[fit, knot]
    span = knots.penalty[fit, above] - origin
    rate = 1.0 / span if span > 0 else 0.0
    pieces[fit, 0], pieces[fit, 1] = origin, total(a)
    pieces[fit, 2], pieces[fit, 3] = total(b) * rate, total(c) * rate * rate


@inline
def _minimise_piece(pieces: Floats, low: float, high: float) -> tuple[float, float]:
    value = slope = curvature = 0.0
    for fold in range(pieces.shape[0]):
        offset, b, c = low - pieces[fold, 0], pieces[fold, 2], pieces[fold, 3]
        value += pieces[fold, 1] + offset * (2.0 * b + offset * c)
        slope += b + offset * c
        curvature += c
    rise = min(max(-slope / curvature, 0.0), high - low) if curvature > 0 else high - low
    return low + rise, value + rise * (2.0 * slope + rise * curvature)
