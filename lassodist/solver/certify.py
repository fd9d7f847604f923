"""The solution at one penalty, proved optimal against the data.

The path only proposes an active set and its signs. The coefficients are solved for afresh and
the KKT conditions are checked on the sample's own rows. Whatever fails is repaired by the
active-set descent of Osborne, Presnell and Turlach (2000), which needs no good start.
"""

import math

from lassodist.seam import Floats
from lassodist.solver import cholesky
from lassodist.solver.arrays import Active, Data, Gram, Path, Scratch, path_of
from lassodist.solver.homotopy import admit, follow
from lassodist.solver.jit import inline, kernel, step
from lassodist.solver.simd import LANES, broadcast, fma, load, splat, store

_AIM = 1e-11  # repair until the KKT residual is below this, or rounding stops progress
_REFINEMENTS = 4


@kernel
def solve(
    data: Data, gram: Gram, paths: Path, scratch: Scratch, active: Active,
    penalty: float, coef: Floats, residual: Floats,
) -> tuple[float, float]:  # fmt: skip
    """Fill `coef` for the fit on all rows. Returns the intercept and the KKT residual."""
    for fit in range(1):
        path = path_of(paths, fit)
        follow(data, gram, path, scratch, fit, penalty)
        _propose(data, gram, path, scratch, active, fit, penalty, coef)
        kkt = _descend(data, gram, path.weight, scratch, active, fit, penalty, residual)
    coef[:] = 0.0
    intercept = 0.0
    for k in range(active.size[0]):
        j = active.column[k]
        coef[j] = active.coef[k]
        intercept -= coef[j] * (data.shift[j] + data.mean[0, j])
    return intercept + data.y_mean[0] + (data.y[0] - data.y_shifted[0]), kkt


@step
def _propose(
    data: Data, gram: Gram, path: Path, scratch: Scratch, active: Active,
    fit: int, penalty: float, signs: Floats,
) -> None:  # fmt: skip
    """Factor the active set that the path has at `penalty`."""
    knots = path.knots
    signs[:] = 0.0
    for k in range(knots.number[0]):
        if knots.penalty[k] > penalty and knots.column[k] >= 0:
            signs[knots.column[k]] = knots.sign[k]
    active.size[0] = 0
    for j in range(signs.size):
        if path.weight[j] == 0 and data.deviation[fit, j] > 0:
            admit(data, gram, active, scratch, fit, j, 0.0, 0.0)
    for j in range(signs.size):
        if signs[j] != 0:
            admit(data, gram, active, scratch, fit, j, signs[j], path.weight[j])


@step
def _descend(
    data: Data, gram: Gram, weight: Floats, scratch: Scratch, active: Active,
    fit: int, penalty: float, residual: Floats,
) -> float:  # fmt: skip
    correlation, refinements = scratch.slope, 0
    for j in range(weight.size):
        correlation[j] = data.covariance[fit, j]
    for _ in range(100 * active.column.size):
        blocked = _newton_step(active, scratch, weight, penalty)
        _correlate(data, active, residual, correlation)
        kkt, column = _worst_violation(data, active, scratch, weight, penalty)
        if kkt <= _AIM or refinements == _REFINEMENTS:
            break
        if not blocked and column < 0:
            refinements += 1
        elif not blocked:
            sign = math.copysign(1.0, correlation[column])
            if not admit(data, gram, active, scratch, fit, column, sign, weight[column]):
                refinements += not _exchange(data, gram, active, scratch, fit, column, weight)
                _correlate(data, active, residual, correlation)
    return kkt


@step
def _newton_step(active: Active, scratch: Scratch, weight: Floats, penalty: float) -> bool:
    """Move towards the optimum for these signs. True if a coefficient reached zero, and left."""
    for k in range(active.size[0]):
        j = active.column[k]
        scratch.direction[k] = scratch.slope[j] - penalty * weight[j] * active.sign[k]
    cholesky.solve_lower(active, scratch.direction, scratch.work)
    cholesky.solve_upper(active, scratch.work, scratch.direction)
    length, place = _first_zero(active, scratch.direction, 1.0)
    _move(active, scratch.direction, length, place)
    return place >= 0


@inline
def _first_zero(active: Active, direction: Floats, length: float) -> tuple[float, int]:
    place = -1
    for k in range(active.size[0]):
        if active.sign[k] * direction[k] < 0 and abs(active.coef[k] / direction[k]) <= length:
            length, place = abs(active.coef[k] / direction[k]), k
    return length, place


@inline
def _move(active: Active, direction: Floats, length: float, leaving: int) -> None:
    for k in range(active.size[0]):
        active.coef[k] += length * direction[k]
    if leaving >= 0:
        cholesky.remove(active, leaving)


@step
def _exchange(
    data: Data, gram: Gram, active: Active, scratch: Scratch, fit: int, column: int, weight: Floats
) -> bool:
    """Bring in a column that the active ones span, in place of one of them.

    The fitted values stay as they are while the penalty falls. False if no column can leave.
    """
    sign = math.copysign(1.0, scratch.slope[column])
    for k in range(active.size[0]):
        scratch.work[k] = -sign * scratch.direction[k]  # the projection that `admit` left
    cholesky.solve_upper(active, scratch.work, scratch.direction)
    length, place = _first_zero(active, scratch.direction, math.inf)
    if place < 0:
        return False
    _move(active, scratch.direction, length, place)
    if not admit(data, gram, active, scratch, fit, column, sign, weight[column]):
        return False
    active.coef[active.size[0] - 1] = sign * length
    return True


@step
def _correlate(data: Data, active: Active, residual: Floats, correlation: Floats) -> None:
    """Each column's covariance with the residual, from the rows and not from Gram columns."""
    n, mean = residual.size, 0.0
    for i in range(n):
        residual[i] = data.y_shifted[i]
    for k in range(active.size[0]):
        x, coef = (
            data.panels[active.column[k] // LANES, :, active.column[k] % LANES],
            active.coef[k],
        )
        for i in range(n):
            residual[i] -= coef * x[i]
    for i in range(n):
        mean += residual[i]
    for i in range(n):
        residual[i] = (residual[i] - mean / n) / n
    for panel in range(data.panels.shape[0]):
        even = odd = splat(0.0)
        for i in range(0, n - 1, 2):
            even = fma(load(data.panels, (panel, i, 0)), broadcast(residual, i), even)
            odd = fma(load(data.panels, (panel, i + 1, 0)), broadcast(residual, i + 1), odd)
        if n % 2:
            even = fma(load(data.panels, (panel, n - 1, 0)), broadcast(residual, n - 1), even)
        store(correlation, panel * LANES, even + odd)


@step
def _worst_violation(
    data: Data, active: Active, scratch: Scratch, weight: Floats, penalty: float
) -> tuple[float, int]:
    """The KKT residual, and the inactive column that sets it (−1 if an active one does).

    Each violation is divided by the standard deviations of its column and of y.
    """
    correlation, excess, deviation = scratch.slope, scratch.entry, data.deviation[0]
    for j in range(weight.size):
        excess[j] = abs(correlation[j]) - penalty * weight[j]
    worst, column = 0.0, -1
    for k in range(active.size[0]):
        j = active.column[k]
        gap = abs(correlation[j] - penalty * weight[j] * active.sign[k]) / deviation[j]
        if not gap <= worst:  # written so that a NaN is kept
            worst = gap
        excess[j] = 0.0
    for j in range(weight.size):
        if excess[j] > worst * deviation[j] and deviation[j] > 0:
            worst, column = excess[j] / deviation[j], j
    return (worst / math.sqrt(data.y_variance[0]) if worst else 0.0), column
