"""Covariance columns on demand, for every fit at once.

One pass over the sample yields a batch of columns for all folds. An entry's sum has the same
order in any batch, so no result depends on which columns were asked for before.
"""

from lassodist.seam import Floats
from lassodist.solver.arrays import BATCH, Active, Data, Gram, Integers
from lassodist.solver.jit import inline, step
from lassodist.solver.moments import accumulate, training_sum
from lassodist.solver.simd import LANES, broadcast, fma, load, splat, store


@step
def fetch(data: Data, gram: Gram, active: Active, column: int, promise: Floats) -> None:
    """Compute `column`, and with it the missing columns of highest positive `promise`."""
    if gram.used[0] + BATCH > gram.columns.shape[1]:
        gram.slot[:] = -1
        gram.used[0] = 0
        restore(data, gram, active)
    gram.batch[0] = column
    _compute_batch(data, gram, _add_promising(gram.batch, gram.slot, promise))


@step
def restore(data: Data, gram: Gram, active: Active) -> None:
    """Compute again any active columns that were forgotten to make room."""
    missing = 0
    for j in active.column[: active.size[0]]:
        missing += gram.slot[j] < 0
    if missing and gram.used[0] + missing + BATCH > gram.columns.shape[1]:
        gram.slot[:] = -1
        gram.used[0] = 0
    count = 0
    for j in active.column[: active.size[0]]:
        if gram.slot[j] < 0:
            gram.batch[count] = j
            count += 1
        if count == BATCH:
            _compute_batch(data, gram, count)
            count = 0
    if count:
        _compute_batch(data, gram, count)


@inline
def _add_promising(batch: Integers, slot: Integers, promise: Floats) -> int:
    """Fill `batch` behind its first entry by insertion sort, and return its length."""
    count, bar = 1, 0.0
    for j in range(slot.size):
        if promise[j] > bar and slot[j] < 0 and j != batch[0]:
            count = min(count + 1, BATCH)
            place = count - 1
            while place > 1 and promise[batch[place - 1]] < promise[j]:
                batch[place] = batch[place - 1]
                place -= 1
            batch[place] = j
            bar = promise[batch[BATCH - 1]] if count == BATCH else 0.0
    return count


@step
def _compute_batch(data: Data, gram: Gram, count: int) -> None:
    first = gram.used[0]
    for k in range(count):
        j = gram.batch[k]
        gram.slot[j] = first + k
        for i in range(data.panels.shape[1]):
            gram.batch_rows[i, k] = data.panels[j // LANES, i, j % LANES]
    gram.used[0] += count
    for panel in range(data.panels.shape[0]):
        _multiply(data.panels[panel], gram.batch_rows, data.cuts, data.sums)
        accumulate(data.sums, count)
        _centre(data, gram, first, count, panel * LANES)
    _append_held_out(data, gram, first, count)


@inline
def _multiply(panel: Floats, batch: Floats, cuts: Integers, sums: Floats) -> None:
    """Each segment's products of eight columns with the batch's six."""
    for segment in range(cuts.size - 1):
        s0 = s1 = s2 = s3 = s4 = s5 = splat(0.0)
        for i in range(cuts[segment], cuts[segment + 1]):
            x = load(panel, (i, 0))
            s0 = fma(x, broadcast(batch, (i, 0)), s0)
            s1 = fma(x, broadcast(batch, (i, 1)), s1)
            s2 = fma(x, broadcast(batch, (i, 2)), s2)
            s3 = fma(x, broadcast(batch, (i, 3)), s3)
            s4 = fma(x, broadcast(batch, (i, 4)), s4)
            s5 = fma(x, broadcast(batch, (i, 5)), s5)
        store(sums, (0, segment, 0, 0), s0)
        store(sums, (0, segment, 1, 0), s1)
        store(sums, (0, segment, 2, 0), s2)
        store(sums, (0, segment, 3, 0), s3)
        store(sums, (0, segment, 4, 0), s4)
        store(sums, (0, segment, 5, 0), s5)


@inline
def _centre(data: Data, gram: Gram, first: int, count: int, j: int) -> None:
    for fit in range(data.rows.size):
        head, tail, share = data.head[fit], data.tail[fit], splat(1.0 / data.rows[fit])
        mean = load(data.mean, (fit, j))
        for k in range(count):
            product = training_sum(data.sums, head, tail, k) * share
            centred = product - mean * broadcast(data.mean, (fit, gram.batch[k]))
            store(gram.columns, (fit, first + k, j), centred)


@inline
def _append_held_out(data: Data, gram: Gram, first: int, count: int) -> None:
    for fit in range(1, data.rows.size):
        rows = gram.batch_rows[data.held_out[fit, 0] : data.held_out[fit, 1]]
        for k in range(count):
            mean = data.mean[fit, gram.batch[k]]
            tail = gram.columns[fit, first + k, gram.slot.size :]
            for i in range(rows.shape[0]):
                tail[i] = rows[i, k] - mean
