"""A study that costs nothing and whose every value is known, with ways to run and check it."""

import hashlib
import os
import signal
import time
import zlib
from datetime import date
from itertools import product
from pathlib import Path

import numpy as np
import xarray as xr
from distributed import Client

import lassodist
from lassodist.runtime.clusters import choose
from lassodist.runtime.launcher import launch
from lassodist.seam import Axis, Block, Layout, State, Submission, Variable
from lassodist.store.location import locate

REGRESSOR = Axis("regressor", str)
VARIABLES = (Variable("value", "a number"), Variable("coef", "several numbers", REGRESSOR))
DEFAULTS = {"width": [2], "window": [5], "estimator": ["a"], "scheme": ["cv"], "units": 3}


def noise(*labels):
    return zlib.crc32(repr(labels).encode()) / 2**32


def regressors(width):
    return [f"x{(7 * i) % width}.{width % 3}" for i in range(width)]


def months(first, last):
    """Dates for a toy spec's `units`, counted in months from January 2000."""
    return [date(2000 + m // 12, m % 12 + 1, 1).isoformat() for m in range(first, last + 1)]


class Toy:
    """Its spec lists labels by axis; `units` is a count or a list of dates.

    The estimator `piloted` needs a pilot. Values for the spec's `revises` depend on its data.
    `raises`, `kills` and `withheld` make trouble while the file named by `trouble` exists.
    """

    variables = VARIABLES

    def __init__(self, submissions):
        self.specs = [submission.spec for submission in submissions]
        self.last, self.data = self.specs[-1], submissions[-1].data
        dated = isinstance(self.last["units"], list)
        self.layout = Layout(
            "toy",
            (Axis("width", int), Axis("window", int, {"expanding": 0})),
            (Axis("estimator", str), Axis("scheme", str)),
            Axis("date", date) if dated else Axis("replication", int),
            self.variables,
        )

    def plan(self):
        return [
            Block(cell, tuple(product(spec["estimator"], spec["scheme"])), _units(spec["units"]))
            for spec in self.specs
            for cell in product(spec["width"], spec["window"])
        ]

    def labels_by(self, axis, cell):
        return regressors(cell[0])

    def outdated(self, earlier):
        return _units(self.last.get("revises", [])) if self.data != earlier.data else []

    def unavailable(self, cell, method):
        return "it is withheld" if method[0] in self._trouble("withheld") else None

    def warm_up(self, notify):
        if log := self.last.get("log"):
            _append(f"{log}.warm", f"{os.getpid()}")

    def pilots(self, block):
        return [f"pilot/{block.cell[0]}"] if any(m[0] == "piloted" for m in block.methods) else []

    def compute_pilot(self, key):
        self._act("pilot", key)
        return noise(key)

    def compute(self, block, pilots):
        for method, unit in product(block.methods, block.units):
            self._act(method[0], unit)
        value = np.array(
            [[self.value(block.cell, m, u) for u in block.units] for m in block.methods]
        )
        for row, method in zip(value, block.methods, strict=True):
            row += pilots[f"pilot/{block.cell[0]}"] if method[0] == "piloted" else 0
        coef = value[..., None] + [noise(name) for name in regressors(block.cell[0])]
        return {v.name: coef if v.by else value for v in self.variables}

    def value(self, cell, method, unit):
        revised = str(unit) in self.last.get("revises", ())
        return noise(cell, method, unit, self.data if revised else None)

    def _trouble(self, kind):
        return self.last.get(kind, []) if Path(self.last.get("trouble", "/")).exists() else []

    def _act(self, estimator, unit):
        if log := self.last.get("log"):
            _append(log, f"{estimator} {unit}")
        if "sleep" in self.last:
            time.sleep(self.last["sleep"])
        if "raises" in self.last and [estimator, unit] in self._trouble("raises"):
            raise ZeroDivisionError(f"unit {unit} is unlucky")
        if "kills" in self.last and [estimator, unit] in self._trouble("kills"):
            if self.last.get("once"):
                Path(self.last["trouble"]).unlink()
            os.kill(os.getpid(), signal.SIGKILL)


def _units(units):
    return range(units) if isinstance(units, int) else list(map(date.fromisoformat, units))


def _append(path, line):
    with Path(path).open("a") as file:
        file.write(f"{line}\n")


def toy(data=None, **spec):
    return Submission(DEFAULTS | spec, data)


def run(store, submission, client=None, workers=None, build=Toy):
    """Submit or, given None, resume."""
    launch(locate(store), submission, build, choose(None, None, workers, client))


def expected(*submissions):
    """The cube of these submissions, built entry by entry without a store."""
    study = Toy(submissions)
    names = [axis.name for axis in study.layout.axes]
    entries = {}
    for block in study.plan():
        cell = tuple(0 if label == "expanding" else label for label in block.cell)
        pilot = noise(f"pilot/{block.cell[0]}")
        for method, unit in product(block.methods, block.units):
            value = study.value(block.cell, method, unit)
            entries[(*cell, *method, unit)] = value + (pilot if method[0] == "piloted" else 0)
    labels = [sorted(set(column)) for column in zip(*entries, strict=True)]
    extra = sorted({name for width in labels[0] for name in regressors(width)})
    offsets = {w: [noise(x) if x in regressors(w) else np.nan for x in extra] for w in labels[0]}
    value = np.array([entries.get(key, np.nan) for key in product(*labels)])
    value = value.reshape([len(axis) for axis in labels])
    coef = np.stack(
        [part[..., None] + offsets[w] for w, part in zip(labels[0], value, strict=True)]
    )
    state = np.where(np.isnan(value), State.UNPLANNED, State.DONE).astype("u1")
    if names[-1] == "date":
        labels[-1] = np.array(labels[-1], "datetime64[ns]")
    return xr.Dataset(
        {"state": (names, state), "value": (names, value), "coef": ([*names, "regressor"], coef)},
        dict(zip(names, labels, strict=True)) | {"regressor": extra},
    )


def load(store):
    return lassodist.open(store).load(scheduler="synchronous")


def load_plain(store, **options):
    """The cube as Zarr and xarray read it, without lassodist."""
    cube = xr.open_zarr(store, consolidated=False, chunks=None, **options).load()
    return cube.sortby(list(cube.dims))


def assert_same_bits(cube, other):
    assert set(cube.variables) == set(other.variables)
    for name in cube.dims:
        assert list(cube[name].values) == list(other[name].values), name
    for name, array in cube.data_vars.items():
        assert array.dims == other[name].dims, name
        assert array.values.tobytes() == other[name].values.tobytes(), name


def fingerprint(store):
    """Every file's hash, by key."""
    files = (path for path in Path(store).rglob("*") if path.is_file())
    return {p.relative_to(store).as_posix(): hashlib.sha256(p.read_bytes()).digest() for p in files}


def logged(path):
    """What was computed since the last call."""
    lines = path.read_text().splitlines() if path.exists() else []
    path.unlink(missing_ok=True)
    return sorted(lines)


def local_client():
    """A real cluster within this process, for tests that launch many times."""
    return Client(
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        n_workers=1,
        threads_per_worker=2,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        set_as_default=False,
    )
