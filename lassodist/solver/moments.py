"""One pass over the sample: lay it out in panels, and take every fit's means and variances.

A fit trains on some leading and some trailing segments of rows, so its sums are two running
totals. Nothing is subtracted, and an outlier in a held-out block costs its fold no precision.
"""

import math
from typing import Any

from lassodist.seam import Floats
from lassodist.solver.arrays import STRIP, Data
from lassodist.solver.jit import inline, kernel
from lassodist.solver.simd import LANES, broadcast, fma, load, splat, store, where_above

# A variance this small beside the mean square is what rounding leaves of a constant.
_CONSTANT = 1e-13
_SUM, _SQUARE, _PRODUCT = range(0, 3 * LANES, LANES)


@kernel
def prepare(X: Floats, y: Floats, data: Data) -> bool:
    """Fill `data`. False if a value is not finite, or too large to square."""
    _prepare_response(y, data)
    for j in range(X.shape[1]):
        data.shift[j] = _typical(X[:, j])
    _pack(X, data.shift, data.panels)
    check = data.y_variance[0]
    for panel in range(data.panels.shape[0]):
        _sum_segments(data.panels[panel], data.y, data.cuts, data.sums[0])
        accumulate(data.sums[0], data.totals)
        _record_moments(data, panel * LANES)
        for lane in range(LANES):
            check += data.totals[1, 0, _SQUARE + lane]
    _take_roots(data.deviation)
    return math.isfinite(check)


@inline
def _typical(x: Floats) -> float:
    """The median of the first, middle and last values. Unlike the mean it needs no pass over
    the data, ignores an outlier, and turns a constant into exact zeros."""
    a, b, c = x[0], x[x.size // 2], x[x.size - 1]
    return max(min(a, b), min(max(a, b), c))


@inline
def _prepare_response(y: Floats, data: Data) -> None:
    data.shift[-1] = shift = _typical(y)
    for i in range(y.size):
        data.y[i] = y[i] - shift
    for fit in range(data.rows.size):
        first = second = 0.0
        for part in (
            data.y[: data.cuts[data.head[fit]]],
            data.y[data.cuts[data.tail[fit]] :],
        ):
            for value in part:
                first += value
                second += value * value
        mean, square = first / data.rows[fit], second / data.rows[fit]
        variance = square - mean * mean
        data.y_mean[fit] = mean
        data.y_variance[fit] = 0.0 if variance < _CONSTANT * square else variance


@inline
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
        store(sums, (segment, _SUM), first)
        store(sums, (segment, _SQUARE), second)
        store(sums, (segment, _PRODUCT), product)


@inline
def accumulate(sums: Floats, totals: Floats) -> None:
    """From each segment's sums, the totals before and after each cut."""
    last = sums.shape[0]
    for j in range(0, STRIP, LANES):
        before = after = splat(0.0)
        for segment in range(last):
            before = before + load(sums, (segment, j))
            after = after + load(sums, (last - 1 - segment, j))
            store(totals, (0, segment + 1, j), before)
            store(totals, (1, last - 1 - segment, j), after)


@inline
def training_sum(totals: Floats, head: int, tail: int, j: int) -> Any:
    return load(totals, (0, head, j)) + load(totals, (1, tail, j))


@inline
def _record_moments(data: Data, j: int) -> None:
    for fit in range(data.rows.size):
        head, tail, share = data.head[fit], data.tail[fit], broadcast(data.share, fit)
        mean = training_sum(data.totals, head, tail, _SUM) * share
        square = training_sum(data.totals, head, tail, _SQUARE) * share
        product = training_sum(data.totals, head, tail, _PRODUCT) * share
        variance, noise = square - mean * mean, splat(_CONSTANT) * square
        covariance = product - mean * broadcast(data.y_mean, fit)
        store(data.mean, (fit, j), mean)
        store(data.deviation, (fit, j), where_above(variance, noise, variance))
        store(data.covariance, (fit, j), where_above(variance, noise, covariance))


@inline
def _take_roots(variances: Floats) -> None:
    for fit in range(variances.shape[0]):
        for j in range(variances.shape[1]):
            variances[fit, j] = math.sqrt(variances[fit, j])
