"""The kernel's working memory. Fit 0 is on all rows; the others are the folds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lassodist.seam import Floats
from lassodist.solver.folds import Fold, Folds
from lassodist.solver.jit import inline
from lassodist.solver.simd import LANES, padded

Integers = NDArray[np.int64]

BATCH = 6  # Gram columns computed together: with AVX2, their sums fill 12 of the 16 registers
STRIP = 4 * LANES  # entries of a Gram column that are combined together
_GRAM_BYTES = 2**28  # beyond this, Gram columns are forgotten and computed again


class Data(NamedTuple):
    """The sample, less a typical value of each column, and each fit's moments."""

    panels: Floats  # panel × row × lane: column j is lane j % 8 of panel j // 8
    shift: Floats
    y: Floats  # unshifted
    y_shifted: Floats
    cuts: Integers  # the rows at which some fit's training rows start or stop
    head: Integers  # by fit: it trains on the segments before `head` and from `tail` on
    tail: Integers
    held_out: Integers  # fit × (start, stop)
    rows: Integers
    mean: Floats  # fit × column, as are the next two
    deviation: Floats  # standard deviation; exactly 0 for a constant column
    covariance: Floats  # with y
    y_mean: Floats
    y_variance: Floats
    sums: Floats  # scratch: (by segment, before a cut, after a cut) × cut × BATCH × lane


class Gram(NamedTuple):
    """The covariance columns computed so far, each followed by its centred held-out rows."""

    columns: Floats  # fit × slot × entry
    slot: Integers  # by column; −1 if it has none
    used: Integers
    batch: Integers
    batch_rows: Floats  # row × BATCH


class Active(NamedTuple):
    """The active set A, in order of entry, with R such that R'R is its covariance matrix."""

    size: Integers
    column: Integers
    sign: Floats  # 0 for an unpenalised column
    coef: Floats
    factor: Floats  # R, upper triangular
    reciprocal: Floats  # of R's diagonal
    target: Floats  # R⁻ᵀ(weight·sign), kept up to date as A changes


class Knots(NamedTuple):
    """The points at which a path bends, by falling penalty."""

    number: Integers
    penalty: Floats
    mse: Floats  # on the training rows
    column: Integers  # the one that enters or leaves here; −1 for none
    sign: Floats  # with which it enters; 0 if it leaves
    residual: Floats  # knot × held-out row


class Path(NamedTuple):
    """One fit's state at its last knot. `paths` is the same with a first axis of fits."""

    weight: Floats  # half of H, so that optimality reads |correlation| ≤ penalty·weight
    noise: Floats  # a correlation this small is rounding; infinite if the column may not enter
    correlation: Floats  # covariances with the residual, then the held-out residuals
    active: Active
    knots: Knots


class Scratch(NamedTuple):
    slope: Floats  # how `correlation` falls as the penalty does
    entry: Floats  # the penalty at which each column would enter
    direction: Floats  # how the active coefficients rise as the penalty falls
    work: Floats
    slots: Integers


@inline
def path_of(paths: Path, fit: int) -> Path:
    a, k = paths.active, paths.knots
    active = Active(
        a.size[fit], a.column[fit], a.sign[fit], a.coef[fit],
        a.factor[fit], a.reciprocal[fit], a.target[fit],
    )  # fmt: skip
    knots = Knots(
        k.number[fit], k.penalty[fit], k.mse[fit], k.column[fit], k.sign[fit], k.residual[fit]
    )
    return Path(paths.weight[fit], paths.noise[fit], paths.correlation[fit], active, knots)


def _floats(*shape: int) -> Floats:
    """Zeros that start on a cache line. Pages that are never touched cost nothing."""
    count = int(np.prod(shape))
    buffer = np.zeros(count + LANES)
    offset = -buffer.ctypes.data // 8 % LANES
    return buffer[offset : offset + count].reshape(shape)


def _integers(*shape: int) -> Integers:
    return np.zeros(shape, np.int64)


class Shape(NamedTuple):
    """Everything that decides the arrays' sizes."""

    n: int
    p: int
    folds: Folds

    @property
    def fits(self) -> int:
        return len(self.folds) + 1

    @property
    def held_out(self) -> int:
        return padded(max((fold.stop - fold.start for fold in self.folds), default=1))

    @property
    def width(self) -> int:
        return padded(padded(self.p) + self.held_out, STRIP)

    @property
    def rank(self) -> int:
        """Room for the largest active set: an odd number of cache lines, which spreads R's rows
        over the cache's sets."""
        return padded(min(self.n, self.p) + LANES) | LANES

    @property
    def slots(self) -> int:
        affordable = _GRAM_BYTES // (8 * self.fits * self.width)
        return min(self.p, max(affordable, self.rank + BATCH)) + BATCH

    @property
    def bytes(self) -> int:
        """The most that the large arrays can occupy."""
        by_fit = self.slots * self.width + self.rank * (self.rank + 10 * self.held_out)
        return 8 * (self.n * padded(self.p) + self.fits * by_fit)

    def data(self) -> Data:
        n, p, fits = self.n, padded(self.p), self.fits
        bounds = np.array([Fold(n, n, 0, 0), *self.folds], np.int64)
        head, tail = bounds[:, 0], bounds[:, 1]
        cuts = np.unique([0, *head, *tail])
        return Data(
            _floats(p // LANES, n, LANES), _floats(p), _floats(n), _floats(n),
            cuts, np.searchsorted(cuts, head), np.searchsorted(cuts, tail),
            bounds[:, 2:].copy(), head + n - tail,
            _floats(fits, p), _floats(fits, p), _floats(fits, p), _floats(fits), _floats(fits),
            _floats(3, len(cuts), BATCH, LANES),
        )  # fmt: skip

    def gram(self) -> Gram:
        columns = _floats(self.fits, self.slots, self.width)
        slot = _integers(padded(self.p))
        return Gram(columns, slot, _integers(1), _integers(BATCH), _floats(self.n, BATCH))

    def active(self, *fits: int) -> Active:
        shape = (*fits, self.rank)
        return Active(
            _integers(*fits, 1), _integers(*shape), _floats(*shape), _floats(*shape),
            _floats(*shape, self.rank), _floats(*shape), _floats(*shape),
        )  # fmt: skip

    def paths(self) -> Path:
        fits, p = self.fits, padded(self.p)
        shape = (fits, 10 * self.rank + 100)  # paths on random walks have up to 3 knots a rank
        knots = Knots(
            _integers(fits, 1), _floats(*shape), _floats(*shape), _integers(*shape),
            _floats(*shape), _floats(*shape, self.held_out),
        )  # fmt: skip
        correlation = _floats(fits, self.width)
        return Path(_floats(fits, p), _floats(fits, p), correlation, self.active(fits), knots)

    def scratch(self) -> Scratch:
        return Scratch(
            _floats(self.width), _floats(padded(self.p)), _floats(self.rank), _floats(self.rank),
            _integers(self.rank),
        )  # fmt: skip
