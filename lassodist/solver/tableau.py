"""The steps on a tableau: a column enters, a column leaves, and the coefficients' direction.

Loops run over whole vectors. What they leave beyond a row's end, and in `limit` and `slope` at
active positions, has no meaning and reaches no result.
"""

import math

from lassodist.seam import Floats
from lassodist.solver.arrays import STRIP, Tableau
from lassodist.solver.jit import inline
from lassodist.solver.simd import LANES, broadcast, fma, gather, load, prefetch, splat, store, total

# A column is in the span of the active ones if they leave less than this share of its variance.
COLLINEAR = 1e-13


@inline
def pivot_in(
    t: Tableau, end: int, position: int, sign: float, covariances: Floats, projection: Floats
) -> bool:
    """Make a column active with coefficient 0, unless it is in the span of the active ones."""
    size, variance = t.size[0], covariances[t.column[position]]
    for i in range(0, covariances.size, LANES):
        prefetch(covariances, i)
    unexplained = variance
    for k in range(size):
        projection[k] = -t.rows[k, position]
        unexplained -= projection[k] * projection[k]
    if unexplained <= COLLINEAR * variance or size + LANES >= t.sign.size:
        return False
    front, diagonal = end - size - 1, math.sqrt(unexplained)
    t.reciprocal[size], t.sign[size], t.coef[size] = 1.0 / diagonal, sign, 0.0
    t.fitted[size] = t.limit[position] / diagonal
    t.shrinkage[size] = (sign * t.weight[position] - t.slope[position]) / diagonal
    _swap(t, position, front)
    _add_row(t, front, covariances, projection)
    t.rows[size, front], t.noise[front], t.size[0] = diagonal, math.inf, size + 1
    return True


@inline
def _swap(t: Tableau, a: int, b: int) -> None:
    for k in range(t.size[0]):
        t.rows[k, a], t.rows[k, b] = t.rows[k, b], t.rows[k, a]
    t.column[a], t.column[b] = t.column[b], t.column[a]
    t.weight[a], t.weight[b] = t.weight[b], t.weight[a]
    t.limit[a], t.slope[a], t.noise[a] = t.limit[b], t.slope[b], t.noise[b]


@inline
def _add_row(t: Tableau, stop: int, covariances: Floats, projection: Floats) -> None:
    """The new column's covariances, less what the earlier rows explain of them."""
    size = t.size[0]
    row, scale = t.rows[size], broadcast(t.reciprocal, size)
    for i in range(0, stop, STRIP):
        s0 = gather(covariances, t.column, i)
        s1 = gather(covariances, t.column, i + LANES)
        s2 = gather(covariances, t.column, i + 2 * LANES)
        s3 = gather(covariances, t.column, i + 3 * LANES)
        for k in range(size):
            rate = broadcast(projection, k)
            s0 = fma(rate, load(t.rows, (k, i)), s0)
            s1 = fma(rate, load(t.rows, (k, i + LANES)), s1)
            s2 = fma(rate, load(t.rows, (k, i + 2 * LANES)), s2)
            s3 = fma(rate, load(t.rows, (k, i + 3 * LANES)), s3)
        store(row, i, s0 * scale)
        store(row, i + LANES, s1 * scale)
        store(row, i + 2 * LANES, s2 * scale)
        store(row, i + 3 * LANES, s3 * scale)
    _account_for_row(t, size, stop, 1.0)


@inline
def _account_for_row(t: Tableau, k: int, stop: int, times: float) -> None:
    fitted, shrinkage = splat(-times * t.fitted[k]), splat(times * t.shrinkage[k])
    for i in range(0, stop, LANES):
        entries = load(t.rows, (k, i))
        store(t.limit, i, fma(fitted, entries, load(t.limit, i)))
        store(t.slope, i, fma(shrinkage, entries, load(t.slope, i)))


@inline
def pivot_out(t: Tableau, end: int, place: int) -> None:
    """Make a column inactive: move it to the front, and restore R by Givens rotations."""
    last = t.size[0] - 1
    front, position = end - 1 - last, end - 1 - place
    column, weight, sign = t.column[position], t.weight[position], t.sign[place]
    for i in range(position, front, -1):
        t.column[i], t.weight[i] = t.column[i - 1], t.weight[i - 1]
    for k in range(last + 1):
        moved = t.rows[k, position] if k <= place else 0.0
        _shift_right(t.rows[k], front, min(position, end - k))
        t.rows[k, front] = moved
    for k in range(place, last):
        _rotate(t, k, end - 1 - k)
        t.sign[k], t.coef[k] = t.sign[k + 1], t.coef[k + 1]
    t.column[front], t.weight[front] = column, weight
    t.limit[front], t.slope[front] = 0.0, sign * weight
    _account_for_row(t, last, front + 1, -1.0)
    t.size[0], t.fitted[last], t.shrinkage[last] = last, 0.0, 0.0


@inline
def _shift_right(row: Floats, start: int, stop: int) -> None:
    before = load(row, start - LANES)  # there are always some held-out positions
    for i in range(stop - LANES, start - LANES, -LANES):
        store(row, i + 1, load(row, i))
    store(row, start - LANES, before)


@inline
def _rotate(t: Tableau, k: int, diagonal: int) -> None:
    """Zero row k + 1 against row k, at the position where row k ends."""
    a, b = t.rows[k, diagonal], t.rows[k + 1, diagonal]
    t.reciprocal[k] = 1.0 / math.sqrt(a * a + b * b)
    cos, sin = a * t.reciprocal[k], b * t.reciprocal[k]
    for i in range(0, diagonal + 1, LANES):
        upper, lower = load(t.rows, (k, i)), load(t.rows, (k + 1, i))
        store(t.rows, (k, i), fma(splat(cos), upper, splat(sin) * lower))
        store(t.rows, (k + 1, i), fma(splat(cos), lower, splat(-sin) * upper))
    rotate_pair(t.fitted, k, cos, sin)
    rotate_pair(t.shrinkage, k, cos, sin)


@inline
def rotate_pair(x: Floats, k: int, cos: float, sin: float) -> None:
    x[k], x[k + 1] = cos * x[k] + sin * x[k + 1], cos * x[k + 1] - sin * x[k]


@inline
def find_direction(t: Tableau, direction: Floats) -> None:
    """R⁻¹·shrinkage, in blocks of eight positions, with zeros for the first block's inactive."""
    end = direction.size
    front = end - t.size[0]
    for block in range(front & -LANES, end, LANES):
        top, x = end - 1 - block, direction[block:]
        for i in range(0, LANES, 4):
            _sum_known(t.rows, top - i, direction, front & -LANES, block, x[i:])
        for i in range(LANES):
            value, row = t.shrinkage[top - i] - x[i], t.rows[top - i, block:]
            for j in range(i):
                value -= row[j] * x[j]
            x[i] = value * t.reciprocal[top - i] if block + i >= front else 0.0


@inline
def _sum_known(rows: Floats, top: int, x: Floats, start: int, stop: int, sums: Floats) -> None:
    """Four rows' products with x, side by side, so that they do not wait for each other."""
    s0 = s1 = s2 = s3 = splat(0.0)
    for j in range(start, stop, LANES):
        known = load(x, j)
        s0 = fma(load(rows, (top, j)), known, s0)
        s1 = fma(load(rows, (top - 1, j)), known, s1)
        s2 = fma(load(rows, (top - 2, j)), known, s2)
        s3 = fma(load(rows, (top - 3, j)), known, s3)
    sums[0], sums[1], sums[2], sums[3] = total(s0), total(s1), total(s2), total(s3)
