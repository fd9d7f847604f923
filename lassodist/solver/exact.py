"""Cross-validation without a grid.

Held-out residuals are linear in λ between a fold's knots, so the pooled error is a quadratic
between any two neighbouring knots of all folds, and each piece has its minimum in closed form.
"""

import math

from lassodist.seam import Floats
from lassodist.solver.arrays import Integers, Knots
from lassodist.solver.jit import inline, kernel
from lassodist.solver.simd import LANES, fma, load, splat, total

PATIENCE = 10.0  # the search ends this factor below the best penalty


@kernel
def minimise(knots: Knots, below: Integers, pieces: Floats) -> tuple[float, float]:
    """The penalty of least pooled error (in a tie, the largest), and the lowest one searched.

    The search stops early where a fold has not been followed further. `below` and `pieces` are
    room for each fold's current knot, and its quadratic above that.
    """
    high = 0.0
    for fit in range(below.size):
        high, below[fit] = max(high, knots.penalty[fit, 0]), -1
    best, least = high, math.inf
    while high > best / PATIENCE:
        low = _next_knot(knots, below, pieces, high)
        if low < 0:
            break
        penalty, error = _minimise_piece(pieces[1:], low, high)
        if error < least:
            best, least = penalty, error
        high = low
    return best, high


@inline
def _next_knot(knots: Knots, below: Integers, pieces: Floats, high: float) -> float:
    """Move every fold to its piece just under `high`. The highest of their ends, or −1."""
    low = 0.0
    for fit in range(1, below.size):
        while below[fit] < 0 or knots.penalty[fit, below[fit]] >= high:
            below[fit] += 1
            if below[fit] == knots.number[fit, 0]:
                return -1.0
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
