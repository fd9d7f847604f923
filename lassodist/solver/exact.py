"""Cross-validation without a grid.

Held-out residuals are linear in λ between a fold's knots, so the pooled error is a quadratic
between any two neighbouring knots of all folds, and each piece has its minimum in closed form.
"""

import math

from lassodist.seam import Floats
from lassodist.solver.arrays import Integers, Knots
from lassodist.solver.grid import ROUND
from lassodist.solver.jit import inline, kernel
from lassodist.solver.simd import LANES, fma, load, splat, total

_MARGIN = 1 + 1e-9  # so that rounding never rules a penalty out


@kernel
def minimise(
    knots: Knots, patience: float, below: Integers, pieces: Floats
) -> tuple[float, float, float]:
    """Search down to the best penalty over `patience`, as far as the folds have been followed.
    `below` and `pieces` are room for each fold's current knot, and its quadratic above that.

    Returns the penalty of least pooled error (in a tie, the largest); the lowest that every
    fold has reached; and the lowest that could still be better, or infinity if none could.
    """
    high = reached = 0.0
    for fit in range(below.size):
        high, below[fit] = max(high, knots.penalty[fit, 0]), -1
        reached = max(reached, knots.penalty[fit, knots.number[fit, 0] - 1] if fit else 0.0)
    best, least, hopeful = high, math.inf, math.inf
    while high > best / patience:
        low = max(_next_knot(knots, below, pieces, high), best / patience)
        penalty, error = _minimise_piece(pieces[1:], low, high)
        if high > reached and error < least:
            best, least = penalty, error
        elif high <= reached and error <= least * _MARGIN:
            hopeful = low
        high = low
    return best, reached, hopeful


@inline
def _next_knot(knots: Knots, below: Integers, pieces: Floats, high: float) -> float:
    """Move every fold to its piece just under `high`, and return the highest of their ends.

    A fold that has not been followed so far counts as 0, which makes the sum a lower bound.
    """
    low = 0.0
    for fit in range(1, below.size):
        knot, number = max(below[fit], 0), knots.number[fit, 0]
        while knot < number and knots.penalty[fit, knot] >= high:
            knot += 1
        if knot == number:
            pieces[fit, 0] = pieces[fit, 1] = pieces[fit, 2] = pieces[fit, 3] = 0.0
        else:
            low = max(low, knots.penalty[fit, knot])
            if knot != below[fit]:
                _describe_piece(knots, fit, knot, pieces)
        below[fit] = knot
    return low


@kernel
def plan(knots: Knots, best: float, reached: float, hopeful: float) -> tuple[int, int, float]:
    """The range of folds to follow next, and how far.

    While the error falls they go down together. Once it has risen for a while, the fold with
    the largest error goes first, since it may spare the others the journey.
    """
    if reached > math.sqrt(ROUND) * best:
        return 1, knots.number.shape[0], ROUND * reached
    chosen, worst = 1, -1.0
    for fit in range(1, knots.number.shape[0]):
        last, error = knots.number[fit, 0] - 1, 0.0
        for residual in knots.residual[fit, last]:
            error += residual * residual
        if knots.penalty[fit, last] > hopeful and not error < worst:
            chosen, worst = fit, error
    return chosen, chosen + 1, hopeful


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
