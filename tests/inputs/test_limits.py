"""Past a limit the refusal must come before the memory is spent, so each runs under a cap."""

import gzip
import io
import json
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from lassodist.inputs import limits
from lassodist.inputs.specfile import load_spec
from tests.inputs.helpers import message, write

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")

# The cap is what the imports took, plus 500 MB.
CAPPED = """
import json, resource, sys
import psutil, pyarrow.parquet
from lassodist.errors import InputError
from lassodist.studies.request import read_request

cap = psutil.Process().memory_info().data + 500_000_000
resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
for spec in sys.argv[1:]:
    try:
        read_request(spec)
        print(json.dumps("accepted"))
    except (InputError, MemoryError) as error:
        print(json.dumps(str(error)))
"""
BACKTEST = (
    "{{kind: forecast, data: {{path: '{}'}}, targets: a, test: {{start: 2000}}, windows: 9, "
    "estimators: ar}}"
)
SIMULATION = (
    "{{kind: simulation, seed: 1, replications: {}, dgp: dgp1, n: {}, p_x: 1.5n, "
    "estimators: slasso}}"
)


def aliases(template):
    lines = [f"a{n}: &a{n} " + template.format(", ".join([f"*a{n - 1}"] * 9)) for n in range(1, 12)]
    return "\n".join(["a0: &a0 {x: 1}", *lines])


def saved(save):
    out = io.BytesIO()
    save(out)
    return out.getvalue()


def far_cell(out):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "date", 1
    book.save(out)


def swollen_workbook(out):
    with (
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/workbook.xml", "w") as member,
    ):
        for _ in range(101):
            member.write(bytes(1_000_000))


SPECS = {
    "long": (lambda: "# " + "x" * limits.SPEC_BYTES, "bytes"),
    "deep": (lambda: "a: " + "[" * 100_000, "levels of nesting"),
    "circular": (lambda: "a: &a [*a]", "levels of nesting"),
    "circular merge": (lambda: "a: &a {<<: *a}", "levels of nesting"),
    "aliases": (lambda: aliases("[{}]"), "values"),
    "merges": (lambda: aliases("{{<<: [{}]}}"), "values"),
    "digits": (lambda: "a: " + "9" * 5000, "digits"),
    "units": (lambda: SIMULATION.format(10**12, 100), ""),
    "design": (lambda: SIMULATION.format(1, 500_000), "n × p"),
}
TABLES = {
    "gzip": (lambda: gzip.compress(bytes(10_000_000)) * 200, "once unpacked"),
    "one line": (lambda: gzip.compress(b"1," * 40_000_000, 1), "cells"),
    "blank lines": (lambda: gzip.compress(b"\n" * 90_000_000, 1), "lines"),
    "rows": (lambda: "2000,1\n" * (limits.TABLE_ROWS + 1), "rows"),
    "columns": (lambda: "a," * (limits.TABLE_COLUMNS + 1), "columns"),
    "ragged": (lambda: "a," * 19_000 + "\n1,1" * 90_000, "cells"),
    "far cell": (lambda: saved(far_cell), "cells"),
    "workbook": (lambda: saved(swollen_workbook), "once unpacked"),
    "parquet": (lambda: pd.DataFrame(np.zeros((90_000, 60), "int8")).to_parquet(), "cells"),
    "stata": (lambda: saved(pd.DataFrame({"a": np.zeros(100_001, "int8")}).to_stata), "rows"),
}
EXPECTED = {name: words for name, (_, words) in (SPECS | TABLES).items()} | {"huge": "bytes"}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    specs = {name: make() for name, (make, _) in SPECS.items()}
    specs |= {name: BACKTEST.format(name) for name in [*TABLES, "huge"]}
    for name, (make, _) in TABLES.items():
        write(folder / name, make())
    with (folder / "huge").open("wb") as sparse:
        sparse.truncate(5_000_000_000)
    paths = [write(folder / f"{name}.yaml", text) for name, text in specs.items()]
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    lines = [json.loads(line).replace(str(folder), "") for line in done.stdout.splitlines()]
    return dict(zip(specs, lines, strict=True))


@pytest.mark.parametrize("name", EXPECTED)
def test_a_refusal_names_the_limit(refusals, name):
    assert "past the limit of" in refusals[name]
    assert EXPECTED[name] in refusals[name].rpartition(": ")[2]


def test_mappings_and_overrides_have_the_limits_of_a_file():
    circular = {}
    circular["a"] = circular
    assert "limit" in message(load_spec, circular)
    assert "limit" in message(load_spec, {"n": range(10**12)})
    assert "limit" in message(load_spec, {}, ["n=" + "[" * 5000])
    assert "limit" in message(load_spec, {}, ["a." * 5000 + "a=1"])
