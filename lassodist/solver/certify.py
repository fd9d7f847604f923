"""The solution at one penalty, proved optimal against the data.

The path only proposes an active set and its signs. The coefficients are solved for afresh and
the KKT conditions are checked on the sample's own rows. Whatever fails is repaired by the
active-set descent of Osborne, Presnell and Turlach (2000), which needs no good start.
"""

import math

from lassodist.seam import Floats
from lassodist.solver import cholesky
from lassodist.solver.arrays import Active, Data, Knots
from lassodist.solver.jit import expand, inline, kernel, step
from lassodist.solver.simd import LANES, broadcast, fma, load, splat, store
from lassodist.solver.tableau import COLLINEAR

_AIM = 1e-11  # repair until the KKT residual is below this, or rounding stops progress
_REFINEMENTS = 4


@kernel
def propose(knots: Knots, penalty: float, signs: Floats) -> bool:
    """Set `signs`, from zeros, as on fit 0's path. False if that has not reached `penalty`."""
    for k in range(knots.number[0, 0]):
        if knots.penalty[0, k] <= penalty:
            return True
        if knots.column[0, k] >= 0:
            signs[knots.column[0, k]] = knots.sign[0, k]
    return False


@kernel
def solve(
    data: Data, active: Active, weight: Floats, penalty: float, coef: Floats
) -> tuple[float, float]:
    """Turn `coef` from a guess at the signs into the fit on all rows.

    Returns the intercept and the KKT residual.
    """
    active.size[0] = 0
    for j in range(coef.size):
        if data.deviation[0, j] > 0 and not weight[j]:
            cholesky.append(data, active, j, 0.0)
    for j in range(coef.size):
        if weight[j] and coef[j] and data.deviation[0, j] > 0:
            cholesky.append(data, active, j, coef[j])
    kkt = _descend(data, active, weight, penalty)
    coef[:] = 0.0
    intercept = 0.0
    for k in range(active.size[0]):
        j = active.column[k]
        coef[j] = active.coef[k]
        intercept -= coef[j] * (data.shift[j] + data.mean[0, j])
    return intercept + data.y_mean[0] + data.shift[-1], kkt


@expand
def _descend(data: Data, active: Active, weight: Floats, penalty: float) -> float:
    refinements = 0
    for j in range(0, weight.size, LANES):
        store(active.covariance, j, load(data.covariance, (0, j)))
    for _ in range(100 * active.column.size):
        blocked = _newton_step(active, weight, penalty)
        _correlate(data, active)
        kkt, column = _worst_violation(data, active, weight, penalty)
        if kkt <= _AIM or refinements == _REFINEMENTS:
            break
        if not blocked:
            refinements += column < 0 or not _bring_in(data, active, column, weight[column], kkt)
    return kkt


@expand
def _newton_step(active: Active, weight: Floats, penalty: float) -> bool:
    """Move towards the optimum for these signs. True if a coefficient reached zero, and left."""
    for k in range(active.size[0]):
        j = active.column[k]
        active.direction[k] = active.covariance[j] - penalty * weight[j] * active.sign[k]
    cholesky.solve_lower(active, active.direction, active.work)
    return _move(active, 1.0)[1]


@step
def _move(active: Active, length: float) -> tuple[float, bool]:
    """Go `length` along R⁻¹·work, or until a coefficient reaches zero and leaves."""
    direction, leaving = active.direction, -1
    cholesky.solve_upper(active, active.work, direction)
    for k in range(active.size[0]):
        if active.sign[k] * direction[k] < 0 and abs(active.coef[k] / direction[k]) <= length:
            length, leaving = abs(active.coef[k] / direction[k]), k
    for k in range(active.size[0] if length < math.inf else 0):
        active.coef[k] += length * direction[k]
    if leaving >= 0:
        cholesky.remove(active, leaving)
    return length, leaving >= 0


@expand
def _bring_in(data: Data, active: Active, column: int, weight: float, kkt: float) -> bool:
    """Add a column. If the active ones span it, it takes the place of one of them: the fitted
    values stay as they are while the penalty falls. False if that fails."""
    side = math.copysign(1.0, active.covariance[column])
    sign = side if weight else 0.0
    if cholesky.append(data, active, column, sign):
        return True
    if kkt * kkt <= COLLINEAR:
        return False  # The sliver of it that they do not span can account for this violation.
    for k in range(active.size[0]):
        active.work[k] *= -side
    length, left = _move(active, math.inf)
    exchanged = left and cholesky.append(data, active, column, sign)
    if exchanged:
        active.coef[active.size[0] - 1] = side * length
    _correlate(data, active)
    return exchanged


@step
def _correlate(data: Data, active: Active) -> None:
    """Each column's covariance with the residual."""
    residual, n = active.residual, data.y.size
    _take_residual(data, active)
    for panel in range(data.panels.shape[0]):
        even = odd = splat(0.0)
        for i in range(0, n - 1, 2):
            even = fma(load(data.panels, (panel, i, 0)), broadcast(residual, i), even)
            odd = fma(load(data.panels, (panel, i + 1, 0)), broadcast(residual, i + 1), odd)
        if n % 2:
            even = fma(load(data.panels, (panel, n - 1, 0)), broadcast(residual, n - 1), even)
        store(active.covariance, panel * LANES, (even + odd) / splat(float(n)))


@inline
def _take_residual(data: Data, active: Active) -> None:
    residual, n, mean = active.residual, data.y.size, 0.0
    for i in range(0, residual.size, LANES):
        fitted = splat(0.0)
        for k in range(active.size[0]):
            fitted = fma(broadcast(active.coef, k), load(active.values, (k, i)), fitted)
        store(residual, i, fitted)
    for i in range(n):
        residual[i] = data.y[i] - residual[i]
        mean += residual[i]
    for i in range(n):
        residual[i] -= mean / n


@inline
def _worst_violation(
    data: Data, active: Active, weight: Floats, penalty: float
) -> tuple[float, int]:
    """The KKT residual, and the inactive column that sets it (−1 if an active one does).

    Each violation is divided by the standard deviations of its column and of y.
    """
    covariance, deviation = active.covariance, data.deviation[0]
    worst, column = 0.0, -1
    for k in range(active.size[0]):
        j = active.column[k]
        gap = abs(covariance[j] - penalty * weight[j] * active.sign[k]) / deviation[j]
        if gap > worst or math.isnan(gap):
            worst = gap
    for j in range(weight.size):
        # An active column's excess is no more than its gap, so it cannot be chosen here.
        excess = abs(covariance[j]) - penalty * weight[j]
        if excess > 0 and deviation[j] > 0 and excess / deviation[j] > worst:
            worst, column = excess / deviation[j], j
    return (worst / math.sqrt(data.y_variance[0]) if worst else 0.0), column
