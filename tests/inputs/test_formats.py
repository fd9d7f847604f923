import gzip
import io
import unicodedata
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lassodist.inputs.data import DataSpec, load_panel
from lassodist.inputs.formats import read_grid
from tests.inputs.helpers import SMALL, assert_small, load, message, read, write


@pytest.fixture
def frame():
    return pd.read_csv(io.StringIO(SMALL))


def from_frame(frame):
    return load_panel(DataSpec(), Path(), [], frame)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Préstamos €", "cp1252"),
        ("Уровень безработицы", "cp1251"),
        ("居民消费价格指数", "gbk"),
        ("完全失業率のデータ", "cp932"),
        ("소비자 물가 지수", "cp949"),
    ],
)
def test_a_code_page_is_guessed_aloud_and_the_option_settles_it(tmp_path, name, encoding):
    content = SMALL.replace(",a,", f",{name},").encode(encoding)
    guessed, told = read(tmp_path, content), read(tmp_path, content, encoding=encoding)
    assert "data.encoding" in guessed.notices[0]
    assert np.array_equal(guessed.values, told.values)
    assert (told.names[0], told.notices) == (name, ())


def test_one_legacy_byte_does_not_spoil_the_rest_of_a_utf8_file(tmp_path):
    content = SMALL.replace("a,b", "año,caf?").encode().replace(b"?", b"\xe9")
    assert read(tmp_path, content).names == ("año", "café", "c")


def test_names_are_tidied(tmp_path):
    name = unicodedata.normalize("NFD", '"\x1b[32mcafé\n au\tlait "')
    assert read(tmp_path, SMALL.replace(",a,", f",{name},")).names[0] == "café au lait"


def test_frames(frame):
    dates = pd.to_datetime(frame.date)
    assert_small(from_frame(frame))
    assert_small(from_frame(frame.set_axis([7, 3, 9, 20])))
    assert_small(from_frame(frame.convert_dtypes()))
    assert_small(from_frame(frame.assign(a=frame.a.map(Decimal))))
    assert_small(from_frame(frame.assign(date=dates.dt.tz_localize("Asia/Tokyo"))))
    series = frame.drop(columns="date")
    assert_small(from_frame(series.set_axis(pd.period_range("2000-01", periods=4, freq="M"))))
    parts = pd.MultiIndex.from_arrays([dates.dt.year, dates.dt.month], names=["year", "month"])
    assert_small(from_frame(series.set_axis(parts)))
    assert from_frame(series.set_axis(range(1990, 1994))).freq == "Y"


def test_frames_that_cannot_be_read(frame):
    assert "no column of monthly" in message(from_frame, frame.drop(columns="date"))
    assert "are both 'a'" in message(from_frame, frame.rename(columns={"b": "a"}))
    assert "series a: inf is not a number" in message(from_frame, frame.assign(a=np.inf))
    assert "several levels" in message(from_frame, pd.concat({"x": frame}, axis=1))
    assert "not ndarray" in message(from_frame, frame.to_numpy())


def test_single_precision_gives_the_decimal_that_was_typed(tmp_path, frame):
    frame.assign(a=np.float32(4.44)).to_stata(tmp_path / "data.dta")
    assert load(tmp_path / "data.dta").values[0, 0] == 4.44


def test_a_decimal_comma_leaves_stored_numbers_alone(tmp_path, frame):
    frame.assign(a=1.234, b="1,5").to_excel(tmp_path / "data.xlsx", index=False)
    assert load(tmp_path / "data.xlsx").values[0].tolist() == [1.234, 1.5, 100]


def test_several_sheets_of_data_need_the_option(tmp_path, frame):
    path = tmp_path / "data.xlsx"
    with pd.ExcelWriter(path) as book:
        frame.assign(a=0).to_excel(book, sheet_name="Old", index=False)
        frame.to_excel(book, sheet_name="New", startrow=3, startcol=2)
    assert "'Old', 'New'" in message(load, path)
    assert "data.sheet" in message(load, path)
    assert "it has Old, New" in message(load, path, sheet="Next")
    assert_small(load(path, sheet="new"))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (gzip.compress(SMALL.encode())[:-12], "gzip file is damaged"),
        (b"PK\x03\x04 cut short", "cannot be read as an xlsx workbook"),
        (b"PAR1 cut short", "cannot be read as Parquet"),
        (b"<stata_dta> cut short", "cannot be read as a Stata file"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx or CSV"),
        (bytes(range(256)), "not a CSV, xlsx, Parquet or Stata file"),
        (SMALL.encode("utf-16")[:-1], "cannot be read as utf-16"),
    ],
    ids=["gzip", "xlsx", "parquet", "stata", "xls", "binary", "utf-16"],
)
def test_unreadable_files(tmp_path, content, expected):
    assert expected in message(read, tmp_path, content)


def test_paths_that_are_no_file(tmp_path):
    write(tmp_path / "fred-md.csv", SMALL)
    assert "Did you mean 'fred-md.csv'?" in message(load, tmp_path / "fred_md.csv")
    assert "cannot be read" in message(load, tmp_path)
    assert "cannot be read" in message(load, tmp_path / ("x" * 300))


def test_rows_of_any_small_table(tmp_path):
    path = write(tmp_path / "rows.txt", "n; value\r\n\r\n120;1,5\r\n240\r\n".encode("utf-16"))
    rows = [row.cells for row in read_grid(path).rows]
    assert rows == [["n", "value"], ["120", "1,5"], ["240", ""]]
