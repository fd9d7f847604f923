"""The Cholesky factor of the fit being certified, built from the sample's own rows."""

import math

from lassodist.seam import Floats
from lassodist.solver.arrays import Active, Data
from lassodist.solver.jit import inline, step
from lassodist.solver.simd import LANES, fma, load, splat, store, total
from lassodist.solver.tableau import COLLINEAR, rotate_pair


@step
def solve_lower(active: Active, b: Floats, x: Floats) -> None:
    """x = R⁻ᵀb. Destroys b."""
    size = active.size[0]
    for k in range(size):
        x[k] = b[k] / active.factor[k, k]
        value = splat(-x[k])
        # Whole vectors: what they hold before k + 1 and from `size` on is never read.
        for i in range((k + 1) & -LANES, size, LANES):
            store(b, i, fma(value, load(active.factor, (k, i)), load(b, i)))


@step
def solve_upper(active: Active, b: Floats, x: Floats) -> None:
    """x = R⁻¹b."""
    size = active.size[0]
    for k in range(size - 1, -1, -1):
        value = b[k]
        for i in range(size - 1, k, -1):
            value -= active.factor[k, i] * x[i]
        x[k] = value / active.factor[k, k]


@step
def append(data: Data, active: Active, column: int, sign: float) -> bool:
    """Add a column with coefficient 0, unless it is in the span of the active ones.

    Either way `active.work` is left holding R⁻ᵀ times its covariances with them.
    """
    size, n = active.size[0], data.y.size
    values, mean = active.values[size], data.mean[0, column]
    for i, x in enumerate(data.panels[column // LANES, :, column % LANES]):
        values[i] = x - mean
    for k in range(size + 1):
        active.direction[k] = _dot(active.values[k], values) / n
    variance = unexplained = active.direction[size]
    solve_lower(active, active.direction, active.work)
    for k in range(size):
        unexplained -= active.work[k] * active.work[k]
        active.factor[k, size] = active.work[k]
    if unexplained <= COLLINEAR * variance or size + 1 == active.column.size:
        return False
    active.factor[size, size] = math.sqrt(unexplained)
    active.column[size], active.sign[size], active.coef[size] = column, sign, 0.0
    active.size[0] = size + 1
    return True


@inline
def _dot(a: Floats, b: Floats) -> float:
    products = splat(0.0)
    for i in range(0, a.size, LANES):
        products = fma(load(a, i), load(b, i), products)
    return total(products)


@step
def remove(active: Active, place: int) -> None:
    """Delete a column of R, and restore the triangle by Givens rotations."""
    R, size = active.factor, active.size[0] - 1
    for k in range(place, size):
        active.column[k], active.sign[k] = active.column[k + 1], active.sign[k + 1]
        active.coef[k] = active.coef[k + 1]
        for i in range(0, active.values.shape[1], LANES):
            store(active.values, (k, i), load(active.values, (k + 1, i)))
        for i in range(k + 2):
            R[i, k] = R[i, k + 1]
    for k in range(place, size):
        length = math.sqrt(R[k, k] * R[k, k] + R[k + 1, k] * R[k + 1, k])
        cos, sin = R[k, k] / length, R[k + 1, k] / length
        for i in range(k, size):
            rotate_pair(R[:, i], k, cos, sin)
    active.size[0] = size
