"""Covariance columns on demand, for every fit at once.

One pass over the sample yields a batch of columns for all folds. An entry's sum has the same
order in any batch, so no result depends on which columns were asked for before.
"""

from lassodist.seam import Floats
from lassodist.solver.arrays import BATCH, STRIP, Data, Gram, Integers
from lassodist.solver.jit import expand, inline, step
from lassodist.solver.moments import accumulate, training_sum
from lassodist.solver.simd import LANES, any_at_least, broadcast, fma, load, prefetch, splat, store


@step
def fetch(data: Data, gram: Gram, column: int, others: Integers, promise: Floats) -> None:
    """Compute `column`, and with it the missing `others` of highest positive `promise`."""
    if gram.used[0] + BATCH > gram.columns.shape[1]:
        gram.slot[:], gram.used[0] = -1, 0
    batch, count, bar = gram.batch, 1, 0.0
    for start in range(0, promise.size, LANES):
        if any_at_least(load(promise, start), splat(bar)):
            for i in range(start, min(start + LANES, promise.size)):
                if promise[i] > bar and gram.slot[others[i]] < 0 and others[i] != column:
                    count = min(count + 1, BATCH)
                    _insert(batch, count - 1, i, promise)
                    bar = promise[batch[BATCH - 1]] if count == BATCH else 0.0
    for k in range(count):
        batch[k] = others[batch[k]] if k else column
    _compute_batch(data, gram, count)


@inline
def _insert(batch: Integers, place: int, position: int, promise: Floats) -> None:
    """Keep the positions behind the batch's first entry in order of falling promise."""
    while place > 1 and promise[batch[place - 1]] < promise[position]:
        batch[place] = batch[place - 1]
        place -= 1
    batch[place] = position


@expand
def _compute_batch(data: Data, gram: Gram, count: int) -> None:
    first = gram.used[0]
    for k in range(count):
        j = gram.batch[k]
        gram.slot[j] = first + k
        for i in range(data.panels.shape[1]):
            gram.batch_rows[i, k] = data.panels[j // LANES, i, j % LANES]
    gram.used[0] += count
    for strip in range(0, gram.slot.size, STRIP):
        for j in range(strip, min(strip + STRIP, gram.slot.size), LANES):
            _multiply(data.panels[j // LANES], gram.batch_rows, data.cuts, data.sums, j - strip)
        for k in range(count):
            accumulate(data.sums[k], data.totals)
            _centre(data, gram.batch[k], gram.columns, first + k, strip)
    _append_held_out(data, gram, first, count)


@inline
def _multiply(panel: Floats, batch: Floats, cuts: Integers, sums: Floats, j: int) -> None:
    """Each segment's products of eight columns with the batch's four."""
    for segment in range(cuts.size - 1):
        s0 = s1 = s2 = s3 = splat(0.0)
        for i in range(cuts[segment], cuts[segment + 1]):
            x = load(panel, (i, 0))
            s0 = fma(x, broadcast(batch, (i, 0)), s0)
            s1 = fma(x, broadcast(batch, (i, 1)), s1)
            s2 = fma(x, broadcast(batch, (i, 2)), s2)
            s3 = fma(x, broadcast(batch, (i, 3)), s3)
        store(sums, (0, segment, j), s0)
        store(sums, (1, segment, j), s1)
        store(sums, (2, segment, j), s2)
        store(sums, (3, segment, j), s3)


@inline
def _centre(data: Data, column: int, columns: Floats, slot: int, strip: int) -> None:
    for fit in range(data.rows.size):
        head, tail, share = data.head[fit], data.tail[fit], broadcast(data.share, fit)
        mean, entries = broadcast(data.mean, (fit, column)), columns[fit, slot]
        for j in range(0, STRIP, LANES):
            product = training_sum(data.totals, head, tail, j) * share
            store(entries, strip + j, product - mean * load(data.mean, (fit, strip + j)))
            prefetch(entries, strip + STRIP + j)  # these are more streams than a processor follows


@inline
def _append_held_out(data: Data, gram: Gram, first: int, count: int) -> None:
    for fit in range(data.rows.size):
        rows = gram.batch_rows[data.held_out[fit, 0] : data.held_out[fit, 1]]
        for k in range(count):
            mean = data.mean[fit, gram.batch[k]]
            tail = gram.columns[fit, first + k, gram.slot.size :]
            for i in range(min(tail.size, rows.shape[0] + STRIP)):  # whole strips ran over
                tail[i] = rows[i, k] - mean if i < rows.shape[0] else 0.0
