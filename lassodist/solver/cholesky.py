"""The active set's Cholesky factor, updated as columns enter and leave."""

import math

from lassodist.seam import Floats
from lassodist.solver.arrays import Active
from lassodist.solver.jit import inline, step
from lassodist.solver.simd import LANES, fma, load, splat, store, total

# A column is in the span of the active ones if they leave less than this share of its variance.
_COLLINEAR = 1e-13


@inline
def solve_lower(active: Active, b: Floats, x: Floats) -> None:
    """x = R⁻ᵀb. Destroys b."""
    size = active.size[0]
    for k in range(size):
        value = b[k] * active.reciprocal[k]
        x[k] = value
        # Whole vectors: what they hold before k + 1 and from `size` on is never read.
        for i in range((k + 1) & -LANES, size, LANES):
            store(b, i, fma(splat(-value), load(active.factor, (k, i)), load(b, i)))


@inline
def solve_upper(active: Active, b: Floats, x: Floats) -> None:
    """x = R⁻¹b, eight rows at a time, so that their long sums do not wait for each other."""
    size = active.size[0]
    for stop in range(size, 0, -LANES):
        start = max(stop - LANES, 0)
        for k in range(start, stop):
            known = splat(0.0)
            for i in range(stop, size, LANES):
                known = fma(load(active.factor, (k, i)), load(x, i), known)
            x[k] = b[k] - total(known)
        for k in range(stop - 1, start - 1, -1):
            value = x[k]
            for i in range(stop - 1, k, -1):
                value -= active.factor[k, i] * x[i]
            x[k] = value * active.reciprocal[k]


@step
def append(
    active: Active, column: int, sign: float, weight: float,
    covariances: Floats, projection: Floats, work: Floats,
) -> bool:  # fmt: skip
    """Add a column with coefficient 0, unless it is in the span of the active ones.

    Either way `projection` is left holding R⁻ᵀ times its covariances with them.
    """
    size = active.size[0]
    for k in range(size):
        work[k] = covariances[active.column[k]]
    solve_lower(active, work, projection)
    unexplained, target = covariances[column], weight * sign
    for k in range(size):
        unexplained -= projection[k] * projection[k]
        target -= projection[k] * active.target[k]
        active.factor[k, size] = projection[k]
    if unexplained <= _COLLINEAR * covariances[column] or size + LANES >= active.column.size:
        return False
    active.factor[size, size] = math.sqrt(unexplained)
    active.reciprocal[size] = 1.0 / active.factor[size, size]
    active.target[size] = target * active.reciprocal[size]
    active.column[size], active.sign[size], active.coef[size] = column, sign, 0.0
    active.size[0] = size + 1
    return True


@step
def remove(active: Active, place: int) -> None:
    """Delete a column of R, and restore the triangle by Givens rotations."""
    size = active.size[0] - 1
    for k in range(place + 1):
        for i in range(place, size, LANES):
            store(active.factor, (k, i), load(active.factor, (k, i + 1)))
    for k in range(place, size):
        _rotate(active, k, size)
        active.column[k], active.sign[k] = active.column[k + 1], active.sign[k + 1]
        active.coef[k] = active.coef[k + 1]
    active.size[0] = size


@inline
def _rotate(active: Active, k: int, size: int) -> None:
    """Zero the first entry of row k + 1 against row k, moving it one place left as well."""
    R, target = active.factor, active.target
    active.reciprocal[k] = 1.0 / math.sqrt(R[k, k] * R[k, k] + R[k + 1, k + 1] * R[k + 1, k + 1])
    cos, sin = R[k, k] * active.reciprocal[k], R[k + 1, k + 1] * active.reciprocal[k]
    for i in range(k, size, LANES):
        upper, lower = load(R, (k, i)), load(R, (k + 1, i + 1))
        store(R, (k, i), fma(splat(cos), upper, splat(sin) * lower))
        store(R, (k + 1, i), fma(splat(cos), lower, splat(-sin) * upper))
    first, second = target[k], target[k + 1]
    target[k], target[k + 1] = cos * first + sin * second, cos * second - sin * first
