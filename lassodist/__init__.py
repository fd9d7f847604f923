"""Monte Carlo studies and rolling-window backtests of the LASSO in predictive regressions.

The names below are the whole public interface; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lassodist.errors import InputError, RunError

if TYPE_CHECKING:
    from lassodist.analysis.summary import summarize
    from lassodist.estimators.api import Fit, fit
    from lassodist.runtime.api import submit
    from lassodist.store.reader import open

__version__ = "0.1.0"
__all__ = ["Fit", "InputError", "RunError", "fit", "open", "submit", "summarize"]

# Imported on first use, so that `lassodist --help` loads neither Numba nor Dask.
_HOMES = {
    "Fit": "estimators.api",
    "fit": "estimators.api",
    "open": "store.reader",
    "submit": "runtime.api",
    "summarize": "analysis.summary",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lassodist' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"lassodist.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
