"""The kernel's state. Fit 0 is on all rows; the others are the folds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lassodist.seam import Floats
from lassodist.solver.jit import inline
from lassodist.solver.simd import LANES

Integers = NDArray[np.int64]

BATCH = 4  # Gram columns computed together: enough to keep the multipliers busy, and few guesses
STRIP = 4 * LANES  # entries of a Gram column or a tableau's row that are computed together


class Data(NamedTuple):
    """The sample, less a typical value of each column, and each fit's moments."""

    panels: Floats  # panel × row × lane: column j is lane j % 8 of panel j // 8
    shift: Floats  # by column, and last for y
    y: Floats
    cuts: Integers  # the rows at which some fit's training rows start or stop
    head: Integers  # by fit: it trains on the segments before `head` and from `tail` on
    tail: Integers
    held_out: Integers  # fit × (start, stop)
    rows: Integers
    share: Floats  # 1/rows
    mean: Floats  # fit × column, as are the next two
    deviation: Floats  # standard deviation; exactly 0 for a constant column
    covariance: Floats  # with y
    y_mean: Floats
    y_variance: Floats
    sums: Floats  # scratch: BATCH × segment × STRIP
    totals: Floats  # scratch: (before, after) × cut × STRIP


class Gram(NamedTuple):
    """The covariance columns computed so far, each followed by its centred held-out rows."""

    columns: Floats  # fit × slot × entry
    slot: Integers  # by column; −1 if it has none
    used: Integers
    batch: Integers
    batch_rows: Floats  # row × BATCH


class Tableau(NamedTuple):
    """The Cholesky factor R of the active columns, carried across all the others.

    Its positions are the held-out rows, then the inactive columns, then the active ones from
    the newest to the oldest. Row k holds their covariances with the k-th orthonormalised active
    column, and ends at that column's position. For a held-out row, read value for covariance.
    """

    size: Integers  # the number of active columns, and of rows
    rows: Floats
    # By position. A covariance with the residual is limit + λ·slope.
    column: Integers
    limit: Floats
    slope: Floats
    weight: Floats  # half of H, so that optimality reads |covariance| ≤ λ·weight
    noise: Floats  # a limit this small is rounding; infinite if the column may not enter
    # By place in the order of entry. The coefficients are R⁻¹(fitted − λ·shrinkage).
    fitted: Floats  # zero beyond `size`, as is the next
    shrinkage: Floats
    reciprocal: Floats  # of R's diagonal
    sign: Floats  # 0 for an unpenalised column
    coef: Floats  # at the last knot, for the penalised columns


class Knots(NamedTuple):
    """The points at which a path bends, by falling penalty."""

    number: Integers
    penalty: Floats
    mse: Floats  # on the training rows
    column: Integers  # the penalised one that enters or leaves here; −1 for none
    sign: Floats  # with which it enters; 0 if it leaves
    residual: Floats  # knot × held-out row


class Scratch(NamedTuple):
    entry: Floats  # by position: the penalty at which each column would enter
    direction: Floats  # by position: how the active coefficients rise as the penalty falls
    projection: Floats  # by place: one position's entries in the tableau's rows


class State(NamedTuple):
    """All that following a path needs. Tableaux and knots have a first axis of fits."""

    data: Data
    gram: Gram
    tableaux: Tableau
    knots: Knots
    scratch: Scratch


class Active(NamedTuple):
    """The columns of the fit being certified, with R such that R'R is their covariance matrix."""

    size: Integers
    column: Integers
    sign: Floats  # 0 for an unpenalised column
    coef: Floats
    values: Floats  # place × row, centred
    factor: Floats  # R, upper triangular
    direction: Floats  # scratch by place, as is the next
    work: Floats
    residual: Floats  # by row
    covariance: Floats  # of each column with the residual


@inline
def tableau_of(t: Tableau, fit: int) -> Tableau:
    return Tableau(
        t.size[fit], t.rows[fit], t.column[fit], t.limit[fit], t.slope[fit], t.weight[fit],
        t.noise[fit], t.fitted[fit], t.shrinkage[fit], t.reciprocal[fit], t.sign[fit], t.coef[fit],
    )  # fmt: skip


@inline
def knots_of(k: Knots, fit: int) -> Knots:
    return Knots(
        k.number[fit], k.penalty[fit], k.mse[fit], k.column[fit], k.sign[fit], k.residual[fit]
    )
