"""`lassodist.fit`: one regression, in this process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import TypeAdapter, ValidationError

from lassodist.errors import InputError, suggestion
from lassodist.estimators.base import Sample
from lassodist.estimators.entry import Entry, entry_of, kinds
from lassodist.estimators.lasso import LASSOS, Lasso
from lassodist.estimators.schemes import SCHEMES, Scheme
from lassodist.seam import Floats

_CLASSES: dict[str, Sequence[type[Entry]]] = {"estimator": LASSOS, "scheme": SCHEMES}


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted regression, on the scale of the data given."""

    coef: Floats
    intercept: float
    penalty: float
    """λ: twice glmnet's `lambda` and scikit-learn's `alpha`."""
    at_grid_edge: bool
    """Whether the scheme chose the last point of its grid, so that a smaller λ may be better."""
    kkt: float
    """The largest violation of the optimality conditions, in units of a correlation."""
    _columns: tuple[Any, ...] | None = field(default=None, repr=False)

    def predict(self, X_new: ArrayLike) -> Floats:
        """The prediction for each row of a matrix, or for one row given as a vector.

        If X was a DataFrame, a DataFrame or Series is matched to it by name.
        """
        rows = _numbers("X_new", self._aligned(X_new))
        if rows.ndim not in (1, 2) or rows.shape[-1] != len(self.coef):
            raise InputError(f"X_new has shape {rows.shape}, but needs {len(self.coef)} columns")
        _require_finite("X_new", rows)
        return self.intercept + rows @ self.coef

    def _aligned(self, X_new: Any) -> Any:
        if self._columns is None or not hasattr(X_new, "axes"):
            return X_new
        names = X_new.axes[-1]
        if missing := [str(name) for name in self._columns if name not in names]:
            raise InputError(f"X_new has no column '{missing[0]}', which X had")
        return X_new if tuple(names) == self._columns else X_new[list(self._columns)]


def fit(
    X: ArrayLike,
    y: ArrayLike,
    estimator: str | Mapping[str, Any] = "slasso",
    scheme: str | Mapping[str, Any] | None = None,
    *,
    penalty: float | None = None,
) -> Fit:
    """Minimise (1/n)·‖y − α − Xθ‖² + λ·‖Hθ‖₁ exactly.

    Parameters
    ----------
    X, y
        n rows in time order. Row i of X predicts y[i], so lag X yourself.
    estimator
        `plasso`, `slasso`, `alasso`, `talasso` or `post_lasso`, or a mapping as in a spec:
        `{"kind": "slasso", "unpenalised": [0, 3]}` takes column numbers or a DataFrame's names.
    scheme
        `cv` (the default), `cv_exact`, `cv_1se`, `forward` or `bic`, or a mapping as in a spec:
        `{"kind": "cv", "folds": 5}`.
    penalty
        λ itself, in place of a scheme.
    """
    lasso, rule = _entry("estimator", estimator), _scheme(scheme, penalty)
    sample = _sample(X, y, lasso)
    if len(sample.y) < lasso.least_rows(rule):
        raise InputError(
            f"{lasso.kind} with the scheme {rule.kind} needs at least "
            f"{lasso.least_rows(rule)} rows, and X has {len(sample.y)}"
        )
    try:
        estimate = lasso.estimate(sample, rule)
    except InputError:
        # The kernel notices a bad value for free; finding which one takes a pass of its own.
        _require_finite("X", sample.X)
        _require_finite("y", sample.y)
        raise
    stage = estimate.stage
    assert estimate.coef is not None
    assert stage is not None
    edge = bool(stage.at_grid_edge)
    columns = tuple(X.columns) if hasattr(X, "columns") else None
    return Fit(estimate.coef, estimate.intercept, stage.penalty, edge, stage.kkt, columns)


def _scheme(scheme: str | Mapping[str, Any] | None, penalty: float | None) -> Scheme:
    if penalty is None:
        return _entry("scheme", "cv" if scheme is None else scheme)
    if scheme not in (None, "fixed"):
        raise InputError("give either a scheme or a penalty, not both")
    return _entry("scheme", {"kind": "fixed", "penalty": penalty})


def _entry(role: str, value: str | Mapping[str, Any]) -> Any:
    try:
        if isinstance(value, str):
            return _built_in(role, value)
        return _adapter(role).validate_python(dict(value) if isinstance(value, Mapping) else value)
    except ValidationError as error:
        problem, known = error.errors()[0], kinds(_CLASSES[role])
    if problem["type"] == "union_tag_invalid":
        word = problem["ctx"]["tag"]
        hint = suggestion(word, known) or f" Choose from {', '.join(known)}."
        raise InputError(f"'{word}' is no {role} of lassodist.fit.{hint}")
    raise InputError(": ".join(map(str, [role, *problem["loc"][1:2], problem["msg"]])))


@cache
def _built_in(role: str, name: str) -> Entry:
    return _adapter(role).validate_python(name)


@cache
def _adapter(role: str) -> TypeAdapter[Any]:
    return TypeAdapter(entry_of(*_CLASSES[role]))


def _sample(X: ArrayLike, y: ArrayLike, lasso: Lasso) -> Sample:
    matrix, response = _numbers("X", X), _numbers("y", y)
    if matrix.ndim != 2 or matrix.shape[1] == 0:
        raise InputError(f"X must be a matrix of rows by columns, but has shape {matrix.shape}")
    if response.shape not in ((len(matrix),), (len(matrix), 1)):
        raise InputError(f"y has shape {response.shape}, but X has {len(matrix)} rows")
    p = matrix.shape[1]
    names = [str(name) for name in getattr(X, "columns", range(p))] if lasso.unpenalised else []
    for name in lasso.unpenalised:
        if name not in names:
            raise InputError(f"unpenalised: X has no column '{name}'.{suggestion(name, names)}")
    return Sample(matrix, response.ravel(), np.zeros(p), names)


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        if np.iscomplexobj(values) or np.ma.is_masked(values):
            raise ValueError("it is complex or has masked entries")
        return np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array of real numbers: {error}") from None


def _require_finite(name: str, values: Floats) -> None:
    bad = np.argwhere(~np.isfinite(values))
    if len(bad):
        what = "NaN" if np.isnan(values[tuple(bad[0])]) else "infinity"
        raise InputError(f"{name} has {what} at index [{', '.join(map(str, bad[0]))}]") from None
