from pathlib import Path

import pytest

from lassodist.errors import InputError
from lassodist.inputs.data import DataSpec, load_panel

SMALL = """\
date,a,b,c
2000-01,1.5,10,100
2000-02,2.5,20,200
2000-03,3.5,30,300
2000-04,4.5,40,400
"""
SMALL_VALUES = [[1.5, 10, 100], [2.5, 20, 200], [3.5, 30, 300], [4.5, 40, 400]]


def write(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def load(path, targets=(), **keys):
    return load_panel(DataSpec(path=str(path), **keys), Path(), targets)


def read(folder, content, **keys):
    return load(write(folder / "data.csv", content), **keys)


def message(function, *args, **keys):
    with pytest.raises(InputError) as caught:
        function(*args, **keys)
    return str(caught.value)


def assert_small(panel):
    assert panel.names == ("a", "b", "c")
    assert list(panel.periods.astype(str)) == ["2000-01", "2000-02", "2000-03", "2000-04"]
    assert panel.values.tolist() == SMALL_VALUES
