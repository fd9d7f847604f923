import numpy as np
import pytest

from tests.inputs.helpers import SMALL, assert_small, message, read

HEADER, *BODY = SMALL.splitlines(keepends=True)
NUMBERED = "".join(f'"{number}",{line}' for number, line in enumerate(BODY, 1))


@pytest.mark.parametrize(
    "content",
    [
        "sep=;\n" + SMALL.replace(",", ";"),
        "```csv\n" + SMALL + "```\n",
        ",Output,,Prices\n" + SMALL,
        "Date,2021-03-09\nRows,4\n\n" + SMALL,
        SMALL + "Total,12,100,1000\n",
        SMALL + "NA,NA,NA,NA\n",
        SMALL + "\nSource: FRED, 2020\n",
        SMALL + "Revised for the years 1990, 1991\n",
        SMALL.replace("date", ""),
        SMALL.replace(",", ",\t"),
        SMALL.replace(",", "   "),
        SMALL.replace("1.5", "１．５").replace("200\n", "2e2\n"),
        '"",' + HEADER + NUMBERED,
        "Unnamed: 0," + HEADER + NUMBERED,
        HEADER + NUMBERED,
        SMALL.replace("date,", "").replace(",", "\t"),
    ],
)
def test_layouts(tmp_path, content):
    assert_small(read(tmp_path, content))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("20,", "20p,", "row 3 (2000-02), series b: '20p' is not a number"),
        ("20,", "inf,", "series b: 'inf' is not a number"),
        ("20,", "1e999,", "series b: '1e999' is not a number"),
        ("20,", "2²,", "series b: '2²' is not a number"),
        ("20,", '"2,0",', "series b: '2,0' is not a number"),
        ("20,", "", "row 3: 3 fields, where most rows have 4"),
        ("20,200", "1,020,", "row 3: 5 fields, where most rows have 4"),
        (",40,400\n", ",4", "row 5: 3 fields"),
        ("20,", '"20,', "row 3: a quote is never closed"),
        ("a,b", "a,a", "row 1: columns 2 and 3 are both 'a'"),
        ("a,b", "a,", "row 1: column 3 has values but no name"),
        ("a,b", "a, real,b", "row 1: 5 fields, where the data has 4"),
        (HEADER, "", "no row above the data names the series"),
        (HEADER, HEADER + ",5,5,2\n", "row 2: has numbers, but '' is not a date"),
        (HEADER, HEADER + "How to make it stationary,5,5,2\n", "row 2: has numbers"),
        ("2000-04", "April 2000 (a first estimate)", "row 5: has numbers"),
        (HEADER, HEADER + "Transform:,5,8,2\n", "row 2, series b: '8' is not a code"),
        (HEADER, HEADER + "tcode,5,5,2\nTransform:,1,1,1\n", "rows 2, 3 all claim"),
        (SMALL, "", "is empty"),
        (SMALL, HEADER, "no rows of data"),
        (SMALL, "<!DOCTYPE html>\n<html>", "a web page"),
    ],
)
def test_faults(tmp_path, old, new, expected):
    assert expected in message(read, tmp_path, SMALL.replace(old, new, 1))


def test_unquoted_decimal_commas_are_not_read_as_two_series(tmp_path):
    assert "no name" in message(read, tmp_path, "when,x\n2000-01,1,5\n2000-02,2,5\n")


def test_a_header_in_doubt_needs_the_option(tmp_path):
    content = SMALL.replace(HEADER, "when,a,b,c\n,USD,EUR,JPY\n")
    assert "rows 1, 2 could name the series" in message(read, tmp_path, content)
    assert_small(read(tmp_path, content, header_row=1))


@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)]
)
def test_a_decimal_mark_in_doubt_needs_the_option(tmp_path, cell, point, comma):
    content = f"date;x\n2000-01;{cell}\n2000-02;7\n"
    assert "data.decimal (--decimal)" in message(read, tmp_path, content)
    assert read(tmp_path, content, decimal="point").values[0, 0] == point
    assert read(tmp_path, content, decimal="comma").values[0, 0] == comma


def test_one_cell_settles_the_decimal_mark_of_the_table(tmp_path):
    panel = read(tmp_path, "date;x;y\n2000-01;1.234;−0,5\n2000-02;5.678;1\n")
    assert panel.values.tolist() == [[1234, -0.5], [5678, 1]]


def test_a_column_of_text_is_left_out_aloud(tmp_path):
    panel = read(tmp_path, "date,country,x\n2000-01,US,1.5\n2000-02,US,2\n")
    assert panel.names == ("x",)
    assert "'country' (text)" in panel.notices[0]


def test_a_column_of_percentages_is_not_passed_over_as_text(tmp_path):
    content = "date,rate,x\n2000-01,5.2%,1.5\n2000-02,5.3%,2\n"
    assert "series rate: '5.2%' is not a number" in message(read, tmp_path, content)


def test_a_trend_under_its_own_name_is_a_series(tmp_path):
    assert read(tmp_path, "trend,date\n1,2000-01\n2,2000-02\n").names == ("trend",)


def test_further_spellings_of_missing(tmp_path):
    content = SMALL.replace("1.5", "-999.00").replace("400", "n.v.")
    assert "-999 is read as a number" in read(tmp_path, content, exclude="c").notices[0]
    panel = read(tmp_path, content, missing_values=[-999, "N.V."])
    assert np.argwhere(np.isnan(panel.values)).tolist() == [[0, 0], [3, 2]]
    assert not panel.notices


def test_stray_text_matters_only_inside_the_study(tmp_path):
    content = SMALL.replace("400", "tbc")
    assert read(tmp_path, content, end="2000-03").values.shape == (3, 3)
    assert read(tmp_path, content, exclude=["c"]).values.shape == (4, 2)


def test_rows_keep_their_numbers_when_the_newest_is_first(tmp_path):
    content = HEADER + "\n" + "".join(reversed(BODY)).replace("400", "tbc")
    assert "row 3 (2000-04), series c" in message(read, tmp_path, content)
