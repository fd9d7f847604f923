"""The exact LASSO path (Osborne, Presnell and Turlach, 2000; Efron et al., 2004).

It minimises (1/n)·‖y − α − Wθ‖² + λ·‖Hθ‖₁ for every λ. The solution is linear in λ between
knots, at each of which one column enters or leaves. A path is followed in whole steps, so its
knots are the same however many calls it takes to reach them.
"""

import math
from typing import Any

from lassodist.seam import Floats
from lassodist.solver.arrays import Data, Knots, Scratch, State, Tableau, knots_of, tableau_of
from lassodist.solver.gram import fetch
from lassodist.solver.jit import expand, inline, kernel, step
from lassodist.solver.simd import (
    LANES,
    absolute,
    any_at_least,
    copysign,
    fma,
    largest,
    load,
    maximum,
    reverse,
    splat,
    store,
    total,
    where_above,
)
from lassodist.solver.tableau import find_direction, pivot_in, pivot_out

_NOISE = 1e-12  # as a correlation with y
_NONE = -1


@step
def follow(state: State, fit: int, floor: float) -> None:
    """Extend a path until it has a knot at or below `floor`.

    It starts at λ = ∞, where the unpenalised columns enter.
    """
    t, knots, scratch = tableau_of(state.tableaux, fit), knots_of(state.knots, fit), state.scratch
    penalty = knots.penalty[knots.number[0] - 1] if knots.number[0] else math.inf
    while penalty > floor or not knots.number[0]:
        find_direction(t, scratch.direction)
        leave_at, place = _next_to_leave(t, scratch, penalty)
        enter_at, position = _next_to_enter(t, scratch.entry, penalty)
        penalty = max(leave_at, enter_at)
        if penalty < math.inf:
            _advance(t, knots, scratch, penalty, state.data.y_variance[fit])
        if enter_at > leave_at:
            _enter(state, t, knots, fit, position)
        elif leave_at > 0:
            _leave(state, t, knots, fit, place)


@inline
def _rates(direction: Floats, place: int) -> Any:
    """The direction at eight places from `place` on."""
    return reverse(load(direction, direction.size - LANES - place))


@inline
def _next_to_leave(t: Tableau, scratch: Scratch, penalty: float) -> tuple[float, int]:
    """The penalty at which a coefficient first reaches zero, and its place in the active set."""
    highest = zero = splat(0.0)
    for k in range(0, t.size[0], LANES):
        sign = load(t.sign, k)
        size, rate = maximum(sign * load(t.coef, k), zero), sign * _rates(scratch.direction, k)
        at = where_above(zero, rate, splat(penalty) + size / rate)
        store(scratch.projection, k, at)
        highest = maximum(at, highest)
    leave_at, place = largest(highest), 0
    while leave_at > 0 and not any_at_least(load(scratch.projection, place), splat(leave_at)):
        place += LANES
    while leave_at > 0 and scratch.projection[place] != leave_at:
        place += 1
    return leave_at, place


@inline
def _next_to_enter(t: Tableau, entry: Floats, penalty: float) -> tuple[float, int]:
    """The penalty at which a column first reaches its bound, and that column's position.

    `limit` is the covariance with the active set's least-squares residual. A column can only
    reach the bound on the side of its limit, and one with no limit never does: that rules out
    duplicates, collinear columns and saturation.
    """
    highest, stop = splat(0.0), entry.size - t.size[0]
    for i in range(0, stop, LANES):
        limit, slope = load(t.limit, i), load(t.slope, i)
        closing = fma(copysign(splat(1.0), limit), splat(0.0) - slope, load(t.weight, i))
        at = absolute(limit) / maximum(closing, splat(0.0))
        at = where_above(absolute(limit), load(t.noise, i), at)
        store(entry, i, at)
        highest = maximum(highest, at)
    enter_at = min(largest(highest), penalty)
    return enter_at, _leftmost(t, entry, stop, enter_at)


@inline
def _leftmost(t: Tableau, entry: Floats, stop: int, penalty: float) -> int:
    """Of the columns that tie for entry, the one that comes first in the sample."""
    position = _NONE
    for start in range(0, stop, LANES):
        if any_at_least(load(entry, start), splat(penalty)):
            for i in range(start, start + LANES):
                if entry[i] >= penalty and (position < 0 or t.column[i] < t.column[position]):
                    position = i
    return position


@inline
def _advance(t: Tableau, knots: Knots, scratch: Scratch, penalty: float, mse: float) -> None:
    knot, direction = knots.number[0], scratch.direction
    if knot == knots.penalty.size:
        raise ArithmeticError("the LASSO path has too many knots: the columns are degenerate")
    fall = knots.penalty[knot - 1] - penalty if knot else 0.0
    explained = splat(0.0)
    for k in range(0, t.size[0], LANES):
        store(t.coef, k, fma(splat(fall), _rates(direction, k), load(t.coef, k)))
        fitted, shrunk = load(t.fitted, k), splat(penalty) * load(t.shrinkage, k)
        explained = fma(fitted - shrunk, fitted + shrunk, explained)
    mse -= total(explained)
    for i in range(0, knots.residual.shape[1], LANES):
        store(knots.residual, (knot, i), fma(splat(penalty), load(t.slope, i), load(t.limit, i)))
    knots.penalty[knot], knots.mse[knot], knots.column[knot] = penalty, mse, _NONE
    knots.number[0] = knot + 1


@expand
def _enter(state: State, t: Tableau, knots: Knots, fit: int, position: int) -> None:
    gram, scratch, column = state.gram, state.scratch, t.column[position]
    end, last = scratch.entry.size, knots.number[0] - 1
    if gram.slot[column] < 0:
        fetch(state.data, gram, column, t.column, scratch.entry[: end - t.size[0]])
    sign = math.copysign(1.0, t.limit[position]) if t.weight[position] else 0.0
    covariances = gram.columns[fit, gram.slot[column]]
    if not pivot_in(t, end, position, sign, covariances, scratch.projection):
        t.noise[position] = math.inf
    elif sign and last >= 0:
        knots.column[last], knots.sign[last] = column, sign


@expand
def _leave(state: State, t: Tableau, knots: Knots, fit: int, place: int) -> None:
    end, last = state.scratch.entry.size, knots.number[0] - 1
    column = t.column[end - 1 - place]
    pivot_out(t, end, place)
    knots.column[last], knots.sign[last] = column, 0.0
    if not _is_cycling(knots, last):
        _open_columns(state.data, t, fit, knots.residual.shape[1], end - t.size[0])


@inline
def _is_cycling(knots: Knots, last: int) -> bool:
    """Whether the last knot's column has moved in and out at this very penalty before.

    Only rounding does that. With nothing let back in, the path has to go on.
    """
    moves, knot = 0, last
    while knot >= 0 and knots.penalty[knot] == knots.penalty[last]:
        moves += knots.column[knot] == knots.column[last]
        knot -= 1
    return moves > 2


@inline
def _open_columns(data: Data, t: Tableau, fit: int, start: int, stop: int) -> None:
    """Let every inactive column enter, also those that were in the span of the active ones."""
    scale = _NOISE * math.sqrt(data.y_variance[fit])
    for i in range(start, stop):
        noise = scale * data.deviation[fit, t.column[i]]
        t.noise[i] = noise if noise > 0 else math.inf


@kernel
def extend(state: State, first: int, stop: int, floor: float) -> None:
    for fit in range(first, stop):
        follow(state, fit, floor)


@kernel
def reset(state: State, factors: Floats, standardise: bool, weight: Floats) -> None:
    """Put each path at λ = ∞, and fill `weight` with half the diagonal of H on all rows.

    H is `factors`, times each fit's own standard deviations if `standardise`.
    """
    data, held_out = state.data, state.knots.residual.shape[2]
    for fit in range(data.rows.size - 1, -1, -1):
        t = tableau_of(state.tableaux, fit)
        for k in range(t.size[0]):
            t.fitted[k] = t.shrinkage[k] = 0.0
        t.size[0] = state.knots.number[fit, 0] = 0
        for j in range(factors.size):
            weight[j] = 0.5 * factors[j] * (data.deviation[fit, j] if standardise else 1.0)
        _start_from_mean(data, t, fit, held_out, weight)
        _open_columns(data, t, fit, held_out, held_out + weight.size)


@inline
def _start_from_mean(data: Data, t: Tableau, fit: int, held_out: int, weight: Floats) -> None:
    start, stop = data.held_out[fit, 0], data.held_out[fit, 1]
    for i in range(held_out):
        t.column[i], t.slope[i], t.noise[i] = weight.size + i, 0.0, math.inf
        t.limit[i] = data.y[start + i] - data.y_mean[fit] if start + i < stop else 0.0
    for j in range(0, weight.size, LANES):
        store(t.limit, held_out + j, load(data.covariance, (fit, j)))
        store(t.weight, held_out + j, load(weight, j))
        store(t.slope, held_out + j, splat(0.0))
    columns = t.column[held_out:]
    for j in range(weight.size):
        columns[j] = j
