import os
import subprocess
import sys

# The smallest kernel stands for all: they are cached alike.
COMPILE = """
import numpy
from lassodist.solver.jit import announce_compiling
from lassodist.studies.simulation.innovations import autoregress

with announce_compiling(print):
    autoregress(numpy.ones((2, 1)), 1, 1.0, 1.0)
"""


def run(*arguments, **environment):
    command, env = [sys.executable, *arguments], os.environ | environment
    return subprocess.run(command, env=env, check=True, capture_output=True, text=True)


def test_compiling_is_announced_once_and_cached_outside_the_installation(tmp_path):
    first, second = (run("-c", COMPILE, NUMBA_CACHE_DIR=str(tmp_path)).stdout for _ in range(2))
    assert (first.count("Compiling"), second) == (1, "")
    assert list(tmp_path.rglob("*autoregress*"))


def test_help_imports_nothing_heavy():
    log = run("-X", "importtime", "-m", "lassodist", "--help").stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "click" in imported
    assert not imported & {"dask", "matplotlib", "numba", "numpy", "pandas", "pydantic", "zarr"}
