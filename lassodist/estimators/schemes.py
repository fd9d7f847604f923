"""Schemes: the ways to choose the penalty λ."""

from abc import abstractmethod
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from lassodist.estimators.entry import Entry, Real, Whole
from lassodist.seam import Floats
from lassodist.solver.folds import Folds, blocked, forward
from lassodist.solver.lasso import Paths

_USUAL_FOLDS = 10


class Choice(NamedTuple):
    penalty: float
    at_grid_edge: bool | None = None  # None where there is no grid


class Curve(NamedTuple):
    """What a scheme minimises, by falling penalty."""

    penalties: Floats
    values: Floats | None = None
    name: str | None = None


class Scheme(Entry):
    def split(self, n: int) -> Folds:
        # A scheme that validates nothing still splits as `cv` does, and so shares its path.
        return blocked(n, _USUAL_FOLDS) if n >= _USUAL_FOLDS else ()

    def least_rows(self) -> int:
        return 2

    def for_first_stage(self) -> "Scheme":
        """The scheme for the earlier stages of an adaptive estimator."""
        return self

    @abstractmethod
    def choose(self, paths: Paths) -> Choice: ...

    @abstractmethod
    def curve(self, paths: Paths) -> Curve: ...


class Fixed(Scheme):
    """One given penalty."""

    kind: Literal["fixed"]
    penalty: Annotated[Real, Field(ge=0)]
    """λ: twice glmnet's `lambda` and scikit-learn's `alpha`."""

    def for_first_stage(self) -> Scheme:
        return CV_DEFAULT  # the stages weigh columns differently, so one number cannot suit both

    def choose(self, paths: Paths) -> Choice:
        return Choice(self.penalty)

    def curve(self, paths: Paths) -> Curve:
        return Curve(np.unique([*paths.grid(100, None), self.penalty])[::-1])


class _OnGrid(Scheme):
    grid_size: Annotated[Whole, Field(ge=2, le=100_000)] = 100
    """The number of penalties, spaced geometrically."""
    ratio: Annotated[Real, Field(gt=0, lt=1)] | None = None
    """The grid's floor over its top: by default 0.01 with fewer rows than columns, else 0.0001."""


class _OnFolds(Scheme):
    folds: Annotated[Whole, Field(ge=2, le=1000)] = _USUAL_FOLDS
    """The number of blocks, in time order."""
    gap: Annotated[Whole, Field(ge=0, le=10_000)] = 0
    """Rows beside the held-out block that are not trained on either."""

    def split(self, n: int) -> Folds:
        return blocked(n, self.folds, self.gap)

    def least_rows(self) -> int:
        """Enough for a row in each block, and two to train on in each fold."""
        n = max(self.folds, 2 * self.gap + 3)
        while min(fold.head + n - fold.tail for fold in self.split(n)) < 2:
            n += 1 + n // 100
        return n


def _block_sizes(paths: Paths) -> Floats:
    return np.array([fold.stop - fold.start for fold in paths.problem.shape.folds], np.float64)


def _on_grid(grid: Floats, point: int, whole: bool = True) -> Choice:
    return Choice(float(grid[point]), whole and 0 < point == len(grid) - 1)


class CV(_OnFolds, _OnGrid):
    """Blocked cross-validation, as `cv.glmnet` with `lambda.min`."""

    kind: Literal["cv"]

    def choose(self, paths: Paths) -> Choice:
        grid, errors, whole = paths.validate(self.grid_size, self.ratio, prune=True)
        return _on_grid(grid, int(errors.sum(axis=0).argmin()), whole)

    def curve(self, paths: Paths) -> Curve:
        grid, errors, _ = paths.validate(self.grid_size, self.ratio)
        return Curve(grid, errors.sum(axis=0) / _block_sizes(paths).sum(), "validation MSE")


class CVOneSE(CV):
    """The largest penalty within one standard error of `cv`'s, as `lambda.1se`."""

    kind: Literal["cv_1se"]  # type: ignore[assignment]

    def choose(self, paths: Paths) -> Choice:
        grid, errors, whole = paths.validate(self.grid_size, self.ratio, prune=True)
        sizes = _block_sizes(paths)
        pooled = errors.sum(axis=0) / sizes.sum()
        best = pooled.argmin()
        spread = np.average((errors[:, best] / sizes - pooled[best]) ** 2, weights=sizes)
        bar = pooled[best] + np.sqrt(spread / (len(sizes) - 1))
        return _on_grid(grid, int(np.argmax(pooled <= bar)), whole)


class Forward(CV):
    """As `cv`, but each block of the later half is predicted from earlier rows only."""

    kind: Literal["forward"]  # type: ignore[assignment]

    def split(self, n: int) -> Folds:
        return forward(n, self.folds, self.gap)


class CVExact(_OnFolds):
    """Blocked cross-validation minimised exactly: no grid, and no floor."""

    kind: Literal["cv_exact"]
    decades: Annotated[Real, Field(ge=0.1, le=100)] = 1.0
    """The search ends once the error has stayed above its minimum for so many decades of λ."""

    def choose(self, paths: Paths) -> Choice:
        return Choice(paths.minimise(self.decades)[0])

    def curve(self, paths: Paths) -> Curve:
        (best, lowest), top = paths.minimise(self.decades), paths.largest_penalty
        span = np.geomspace(top, max(lowest, top * 1e-12), 200) if top else [0.0]
        penalties = np.unique([*span, best])[::-1]
        errors = paths.held_out_error(penalties) / _block_sizes(paths).sum()
        return Curve(penalties, errors, "validation MSE")


class BIC(_OnGrid):
    """The grid point of least n·ln(RSS/n) + (columns selected)·ln n."""

    kind: Literal["bic"]

    def choose(self, paths: Paths) -> Choice:
        grid, criterion = self._score(paths)
        return _on_grid(grid, int(criterion.argmin()))

    def curve(self, paths: Paths) -> Curve:
        return Curve(*self._score(paths), "BIC")

    def _score(self, paths: Paths) -> tuple[Floats, Floats]:
        grid, n = paths.grid(self.grid_size, self.ratio), paths.problem.shape.n
        mse, selected = paths.training_fit(grid)
        return grid, n * np.log(np.maximum(mse, np.finfo(float).tiny)) + selected * np.log(n)


CV_DEFAULT = CV(name="cv", kind="cv")
SCHEMES = (CV, CVExact, CVOneSE, Forward, BIC, Fixed)
