"""One pass over the sample: lay it out in panels, and take every fit's means and variances.

A fit trains on some leading and some trailing segments of rows, so its sums are two running
totals. Nothing is subtracted, and an outlier in a held-out block costs its fold no precision.
"""

import math
from typing import Any

from lassodist.seam import Floats
from lassodist.solver.arrays import Data
from lassodist.solver.jit import inline, kernel, step
from lassodist.solver.simd import LANES, broadcast, fma, load, splat, store, where_above

# A variance this small beside the mean square is what rounding leaves of a constant.
_CONSTANT = 1e-13
_SUM, _SQUARE, _PRODUCT = range(3)


@kernel
def prepare(X: Floats, y: Floats, data: Data) -> bool:
    """Fill `data`. False if a value is not finite, or too large to square."""
    _prepare_response(y, data)
    for j in range(data.shift.size):
        data.shift[j] = _typical(X[:, j]) if j < X.shape[1] else 0.0
    _pack(X, data.shift, data.panels)
    check = data.y_variance[0]
    for panel in range(data.panels.shape[0]):
        _sum_segments(data.panels[panel], data.y_shifted, data.cuts, data.sums)
        accumulate(data.sums, 3)
        _record_moments(data, panel * LANES)
        for lane in range(LANES):
            check += data.sums[2, 0, _SQUARE, lane]
    _take_roots(data.deviation)
    return math.isfinite(check)


@inline
def _typical(x: Floats) -> float:
    """The median of the first, middle and last values. Unlike the mean it needs no pass over
    the data, ignores an outlier, and turns a constant into exact zeros."""
    a, b, c = x[0], x[x.size // 2], x[x.size - 1]
    return max(min(a, b), min(max(a, b), c))


@step
def _prepare_response(y: Floats, data: Data) -> None:
    shift = _typical(y)
    for i in range(y.size):
        data.y[i], data.y_shifted[i] = y[i], y[i] - shift
    for fit in range(data.rows.size):
        first = second = 0.0
        for part in (
            data.y_shifted[: data.cuts[data.head[fit]]],
            data.y_shifted[data.cuts[data.tail[fit]] :],
        ):
            for value in part:
                first += value
                second += value * value
        mean, square = first / data.rows[fit], second / data.rows[fit]
        variance = square - mean * mean
        data.y_mean[fit] = mean
        data.y_variance[fit] = 0.0 if variance < _CONSTANT * square else variance


@step
def _pack(X: Floats, shift: Floats, panels: Floats) -> None:
    n, p = X.shape
    whole = p // LANES
    for top in range(0, n, LANES):  # a few rows at a time, so that reads and writes both stream
        for panel in range(whole):
            typical = load(shift, panel * LANES)
            for i in range(top, min(top + LANES, n)):
                store(panels, (panel, i, 0), load(X, (i, panel * LANES)) - typical)
    for j in range(whole * LANES, p):
        for i in range(n):
            panels[whole, i, j - whole * LANES] = X[i, j] - shift[j]


@inline
def _sum_segments(panel: Floats, y: Floats, cuts: Any, sums: Floats) -> None:
    for segment in range(cuts.size - 1):
        first = second = product = splat(0.0)
        for i in range(cuts[segment], cuts[segment + 1]):
            x = load(panel, (i, 0))
            first, second, product = first + x, fma(x, x, second), fma(x, broadcast(y, i), product)
        store(sums, (0, segment, _SUM, 0), first)
        store(sums, (0, segment, _SQUARE, 0), second)
        store(sums, (0, segment, _PRODUCT, 0), product)


@inline
def accumulate(sums: Floats, count: int) -> None:
    """From the first `count` sums of each segment, the totals before and after each cut."""
    last = sums.shape[1] - 1
    for k in range(count):
        before = after = splat(0.0)
        for segment in range(last):
            before = before + load(sums, (0, segment, k, 0))
            after = after + load(sums, (0, last - 1 - segment, k, 0))
            store(sums, (1, segment + 1, k, 0), before)
            store(sums, (2, last - 1 - segment, k, 0), after)


@inline
def training_sum(sums: Floats, head: int, tail: int, k: int) -> Any:
    return load(sums, (1, head, k, 0)) + load(sums, (2, tail, k, 0))


@inline
def _record_moments(data: Data, j: int) -> None:
    for fit in range(data.rows.size):
        head, tail, share = data.head[fit], data.tail[fit], splat(1.0 / data.rows[fit])
        mean = training_sum(data.sums, head, tail, _SUM) * share
        square = training_sum(data.sums, head, tail, _SQUARE) * share
        product = training_sum(data.sums, head, tail, _PRODUCT) * share
        variance, noise = square - mean * mean, splat(_CONSTANT) * square
        covariance = product - mean * broadcast(data.y_mean, fit)
        store(data.mean, (fit, j), mean)
        store(data.deviation, (fit, j), where_above(variance, noise, variance))
        store(data.covariance, (fit, j), where_above(variance, noise, covariance))


@step
def _take_roots(variances: Floats) -> None:
    for fit in range(variances.shape[0]):
        for j in range(variances.shape[1]):
            variances[fit, j] = math.sqrt(variances[fit, j])
