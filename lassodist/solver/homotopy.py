"""The exact LASSO path (Osborne, Presnell and Turlach, 2000; Efron et al., 2004).

It minimises (1/n)·‖y − α − Wθ‖² + λ·‖Hθ‖₁ for every λ. The solution is linear in λ between
knots, at each of which one column enters or leaves. A path is followed in whole steps, so its
knots are the same however many calls it takes to reach them.
"""

import math

from lassodist.seam import Floats
from lassodist.solver import cholesky
from lassodist.solver.arrays import STRIP, Active, Data, Gram, Integers, Path, Scratch, path_of
from lassodist.solver.gram import fetch, restore
from lassodist.solver.jit import inline, kernel, step
from lassodist.solver.simd import (
    LANES,
    absolute,
    any_at_least,
    broadcast,
    copysign,
    fma,
    largest,
    load,
    maximum,
    splat,
    store,
    where_above,
)

_NOISE = 1e-12  # as a correlation with y
_NONE = -1


@step
def follow(data: Data, gram: Gram, path: Path, scratch: Scratch, fit: int, floor: float) -> None:
    """Extend a path until its last knot is at or below `floor`."""
    active, knots = path.active, path.knots
    restore(data, gram, active)
    penalty = knots.penalty[knots.number[0] - 1]
    while penalty > floor:
        cholesky.solve_upper(active, active.target, scratch.direction)
        combine(gram.columns[fit], gram.slot, active, scratch)
        leave_at, place = _next_to_leave(active, scratch.direction, penalty)
        enter_at, column = _next_to_enter(path, scratch, penalty)
        penalty = _advance(path, scratch, penalty, max(leave_at, enter_at))
        if enter_at > leave_at:
            _enter(data, gram, path, scratch, fit, column)
        elif leave_at > 0:
            _leave(data, path, fit, place)


@inline
def combine(columns: Floats, slot: Integers, active: Active, scratch: Scratch) -> None:
    """slope = (active Gram columns) · direction."""
    size = active.size[0]
    for k in range(size):
        scratch.slots[k] = slot[active.column[k]]
    for j in range(0, columns.shape[1], STRIP):
        s0 = s1 = s2 = s3 = splat(0.0)
        for k in range(size):
            row, rate = scratch.slots[k], broadcast(scratch.direction, k)
            s0 = fma(rate, load(columns, (row, j)), s0)
            s1 = fma(rate, load(columns, (row, j + LANES)), s1)
            s2 = fma(rate, load(columns, (row, j + 2 * LANES)), s2)
            s3 = fma(rate, load(columns, (row, j + 3 * LANES)), s3)
        store(scratch.slope, j, s0)
        store(scratch.slope, j + LANES, s1)
        store(scratch.slope, j + 2 * LANES, s2)
        store(scratch.slope, j + 3 * LANES, s3)


@inline
def _next_to_leave(active: Active, direction: Floats, penalty: float) -> tuple[float, int]:
    """The penalty at which a coefficient first reaches zero, and its place in the active set."""
    fall, place = penalty, _NONE
    for k in range(active.size[0]):
        size, shrinkage = max(active.sign[k] * active.coef[k], 0.0), -active.sign[k] * direction[k]
        if size < fall * shrinkage:
            fall, place = size / shrinkage, k
    return penalty - fall, place


@inline
def _next_to_enter(path: Path, scratch: Scratch, penalty: float) -> tuple[float, int]:
    """The penalty at which a column first reaches its bound; in a tie, the leftmost column.

    A correlation is `limit` + λ·slope, where `limit` is the covariance with the active set's
    least-squares residual. So a column can only reach the bound on the side of its limit, and
    one with no limit never does: that rules out duplicates, collinear columns and saturation.
    """
    highest = splat(0.0)
    for j in range(0, path.weight.size, LANES):
        slope = load(scratch.slope, j)
        limit = fma(splat(-penalty), slope, load(path.correlation, j))
        closing = fma(copysign(splat(1.0), limit), splat(0.0) - slope, load(path.weight, j))
        entry = absolute(limit) / maximum(closing, splat(0.0))
        entry = where_above(absolute(limit), load(path.noise, j), entry)
        store(scratch.entry, j, entry)
        highest = maximum(highest, entry)
    enter_at, column = min(largest(highest), penalty), 0
    while not any_at_least(load(scratch.entry, column), splat(enter_at)):
        column += LANES
    while scratch.entry[column] < enter_at:
        column += 1
    return enter_at, column


@inline
def _advance(path: Path, scratch: Scratch, penalty: float, knot: float) -> float:
    active, knots, fall, curvature = path.active, path.knots, penalty - knot, 0.0
    for k in range(active.size[0]):
        active.coef[k] += fall * scratch.direction[k]
        curvature += active.target[k] * active.target[k]
    _lower_correlation(path.correlation, scratch.slope, fall)
    _add_knot(path, knot, knots.mse[knots.number[0] - 1] - fall * (penalty + knot) * curvature)
    return knot


@inline
def _lower_correlation(correlation: Floats, slope: Floats, fall: float) -> None:
    for j in range(0, correlation.size, LANES):
        store(correlation, j, fma(splat(-fall), load(slope, j), load(correlation, j)))


@inline
def _add_knot(path: Path, penalty: float, mse: float) -> None:
    knots, k = path.knots, path.knots.number[0]
    if k == knots.penalty.size:
        raise ArithmeticError("the LASSO path has too many knots: the columns are degenerate")
    knots.penalty[k], knots.mse[k], knots.column[k], knots.sign[k] = penalty, mse, _NONE, 0.0
    for i in range(0, knots.residual.shape[1], LANES):
        store(knots.residual, (k, i), load(path.correlation, path.weight.size + i))
    knots.number[0] = k + 1


@inline
def _enter(data: Data, gram: Gram, path: Path, scratch: Scratch, fit: int, column: int) -> None:
    knots, last = path.knots, path.knots.number[0] - 1
    limit = path.correlation[column] - knots.penalty[last] * scratch.slope[column]
    sign = math.copysign(1.0, limit)
    if admit(data, gram, path.active, scratch, fit, column, sign, path.weight[column]):
        knots.column[last], knots.sign[last] = column, sign
    path.noise[column] = math.inf


@inline
def admit(
    data: Data, gram: Gram, active: Active, scratch: Scratch,
    fit: int, column: int, sign: float, weight: float,
) -> bool:  # fmt: skip
    """`cholesky.append`, after computing the Gram column if need be."""
    if gram.slot[column] < 0:
        fetch(data, gram, active, column, scratch.entry)
    covariances = gram.columns[fit, gram.slot[column]]
    return cholesky.append(
        active, column, sign, weight, covariances, scratch.direction, scratch.work
    )


@inline
def _leave(data: Data, path: Path, fit: int, place: int) -> None:
    knots, last, column = path.knots, path.knots.number[0] - 1, path.active.column[place]
    cholesky.remove(path.active, place)
    knots.column[last] = column
    if knots.column[last - 1] == column and knots.penalty[last - 1] == knots.penalty[last]:
        return  # Only rounding makes a column leave as it enters. Let back in, it would cycle.
    _open_columns(data, path, fit)


@inline
def _open_columns(data: Data, path: Path, fit: int) -> None:
    """Let every inactive column enter, also those that were in the span of the active ones."""
    scale = _NOISE * math.sqrt(data.y_variance[fit])
    deviation = data.deviation[fit]
    for j in range(path.noise.size):
        noise = scale * deviation[j]
        path.noise[j] = noise if noise > 0 else math.inf
    for k in range(path.active.size[0]):
        path.noise[path.active.column[k]] = math.inf


@kernel
def start(
    data: Data, gram: Gram, paths: Path, scratch: Scratch, factors: Floats, standardise: bool
) -> None:
    """Put each path at its first knot, where only the unpenalised columns are active.

    H is `factors`, times each fit's own standard deviations if `standardise`.
    """
    for fit in range(data.rows.size):
        path = path_of(paths, fit)
        path.active.size[0] = path.knots.number[0] = 0
        for j in range(factors.size):
            path.weight[j] = 0.5 * factors[j] * (data.deviation[fit, j] if standardise else 1.0)
        _start_from_mean(data, path, fit)
        mse = data.y_variance[fit] - _fit_unpenalised(data, gram, path, scratch, fit, factors)
        _open_columns(data, path, fit)
        _add_knot(path, _largest_penalty(path), mse)


@inline
def _start_from_mean(data: Data, path: Path, fit: int) -> None:
    p = path.weight.size
    for j in range(0, p, LANES):
        store(path.correlation, j, load(data.covariance, (fit, j)))
    path.correlation[p:] = 0.0
    for i, y in enumerate(data.y_shifted[data.held_out[fit, 0] : data.held_out[fit, 1]]):
        path.correlation[p + i] = y - data.y_mean[fit]


@step
def _fit_unpenalised(
    data: Data, gram: Gram, path: Path, scratch: Scratch, fit: int, factors: Floats
) -> float:
    """Least squares on the columns with no penalty. Returns the variance explained."""
    active, explained = path.active, 0.0
    for j in range(factors.size):
        if factors[j] == 0 and data.deviation[fit, j] > 0:
            admit(data, gram, active, scratch, fit, j, 0.0, 0.0)
    for k in range(active.size[0]):
        scratch.direction[k] = path.correlation[active.column[k]]
    cholesky.solve_lower(active, scratch.direction, scratch.work)
    cholesky.solve_upper(active, scratch.work, scratch.direction)
    for k in range(active.size[0]):
        active.coef[k] = scratch.direction[k]
        explained += scratch.work[k] ** 2
    combine(gram.columns[fit], gram.slot, active, scratch)
    _lower_correlation(path.correlation, scratch.slope, 1.0)
    return explained


@inline
def _largest_penalty(path: Path) -> float:
    highest = splat(0.0)
    for j in range(0, path.weight.size, LANES):
        size, weight = absolute(load(path.correlation, j)), load(path.weight, j)
        entry = where_above(weight, splat(0.0), size / weight)
        highest = maximum(highest, where_above(size, load(path.noise, j), entry))
    return largest(highest)
