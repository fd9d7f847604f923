"""A function from a user's own file. A store holds the file's hash, and never its text."""

import hashlib
import linecache
import sys
import types
from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, JsonValue, PrivateAttr

from lassodist.estimators.base import Estimate, Estimator, Sample
from lassodist.estimators.entry import Entry
from lassodist.estimators.schemes import Scheme
from lassodist.seam import Floats


def digest(source: str) -> str:
    return hashlib.sha256(source.encode()).hexdigest()


@cache
def load_module(source: str, file: str) -> types.ModuleType:
    module = types.ModuleType(f"_lassodist_plugin_{digest(source)[:16]}")
    # Dataclasses look their module up, and a worker has no file to quote in a traceback.
    sys.modules[module.__name__] = module
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    exec(compile(source, file, "exec"), module.__dict__)
    return module


class Plugin(Entry):
    kind: Literal["python"]
    callable: Annotated[str, Field(pattern=r"^.+\.py:\w+$")]
    """`FILE.py:FUNCTION`, the file being relative to the spec."""
    options: dict[str, JsonValue] = Field(default={})
    """Keyword arguments for the function."""
    sha256: str | None = None
    """The file's hash. It is filled in on submitting; if given, it is checked."""
    _source: str | None = PrivateAttr(None)

    @property
    def file(self) -> str:
        return self.callable.rpartition(":")[0]

    @property
    def function(self) -> str:
        return self.callable.rpartition(":")[2]

    @property
    def has_code(self) -> bool:
        return self._source is not None

    def with_code(self, code: Mapping[str, str]) -> Self:
        bound = self.model_copy()
        bound._source = code.get(self.sha256 or "")
        return bound

    def call(self, *arguments: Any) -> Any:
        assert self._source is not None
        function = getattr(load_module(self._source, self.file), self.function)
        return function(*arguments, **self.options)

    def checked(self, name: str, value: Any, shape: tuple[int, ...]) -> Floats:
        """Something that the function returned, as finite floats of this shape."""
        array = np.array(value, np.float64, order="C")
        if array.shape != shape:
            raise ValueError(f"{self.callable} returned {name} of shape {array.shape}, not {shape}")
        if not np.isfinite(array).all():
            raise ValueError(f"{self.callable} returned {name} with a NaN or an infinity")
        return array


class PythonEstimator(Plugin, Estimator):
    """`estimate(X, y)` returns `(intercept, coef)`, or a fitted model with `predict`."""

    def estimate(self, sample: Sample, scheme: Scheme) -> Estimate:
        # Copies, since the other estimators go on to use the same sample.
        model, p = self.call(sample.X.copy(), sample.y.copy()), sample.X.shape[1]
        if hasattr(model, "predict"):
            return self._from_model(model, sample)
        if not (isinstance(model, tuple) and len(model) == 2):
            raise TypeError(f"{self.callable} must return (intercept, coef) or a fitted model")
        intercept = float(self.checked("intercept", model[0], ()))
        return Estimate.linear(sample, intercept, self.checked("coef", model[1], (p,)))

    def _from_model(self, model: Any, sample: Sample) -> Estimate:
        prediction = np.ravel(model.predict(sample.x_new[np.newaxis].copy()))
        forecast = float(self.checked("a prediction", prediction, (1,))[0])
        if not hasattr(model, "coef_"):
            return Estimate(forecast)
        coef = self.checked("coef_", np.ravel(model.coef_), sample.x_new.shape)
        return Estimate(forecast, coef=coef, n_active=int(np.count_nonzero(coef)))
