"""How the kernel is compiled, and where the machine code is kept."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import llvmlite.binding as llvm
import numba
import platformdirs
from numba.core import event, types

from lassodist.seam import Notify

Function = TypeVar("Function", bound=Callable[..., Any])

# Python allocates every array, so the kernel runs without Numba's reference counting, whose
# atomic operations would cost as much as a short step of the path.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_njit: Any = numba.njit  # its type hints omit options that it takes


def _cache_folder() -> Path:
    """A folder outside the installation, for these sources on this kind of processor.

    Numba notices no change in a function that a cached one calls, and two kinds of node that
    share a home folder can overwrite each other's code. The folder's name rules out both.
    """
    digest = hashlib.sha256(f"{numba.__version__} {llvm.get_host_cpu_name()}".encode())
    digest.update(numba.core.codegen.get_host_cpu_features().encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("lassodist")
    return Path(root) / f"kernel-{digest.hexdigest()[:16]}"


CACHE_FOLDER = _cache_folder()


def _internal(function: Function, **options: Any) -> Function:
    """Numba would compile it once more for each constant that it is called with."""
    compiled = _njit(no_cpython_wrapper=True, **options, **_OPTIONS)(function)
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: resolve(tuple(map(types.unliteral, args)), kws)
    return compiled


def step(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return _internal(function)


def inline(function: Function) -> Function:
    """As `step`, for a function so short that passing its arguments would dominate."""
    return _internal(function, forceinline=True)


def expand(function: Function) -> Function:
    """Paste a function into its one caller. Each function that is compiled on its own takes a
    copy of all that it calls, and so this shortens the wait for the first fit."""
    return _njit(inline="always", **_OPTIONS)(function)


def kernel(function: Function) -> Function:
    """Compile and cache a function that Python calls. It releases the GIL, for Dask's sake."""
    compiled = _njit(nogil=True, **_OPTIONS)(function)
    settings: Any = numba.config
    usual, settings.CACHE_DIR = settings.CACHE_DIR, str(CACHE_FOLDER)
    try:
        compiled.enable_caching()
    except RuntimeError:
        pass  # No folder is writable, so each process compiles for itself.
    finally:
        settings.CACHE_DIR = usual
    return compiled


class _Announcer(event.Listener):
    def __init__(self, notify: Notify) -> None:
        self._notify: Notify | None = notify

    def on_start(self, _: event.Event) -> None:
        if self._notify:
            self._notify("Compiling the kernel for this machine. This happens once, and is cached.")
        self._notify = None

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def announce_compiling(notify: Notify) -> Iterator[None]:
    """Say so, once, if something in this block is compiled and not loaded from the cache."""
    with event.install_listener("numba:compile", _Announcer(notify)):
        yield
