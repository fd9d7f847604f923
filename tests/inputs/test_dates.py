import pandas as pd
import pytest

from lassodist.inputs.periods import parse_period
from tests.inputs.helpers import message, read


def table(dates, name="date"):
    return f"{name};x\n" + "".join(f"{date};{row}.5\n" for row, date in enumerate(dates))


def span(panel):
    return str(panel.periods[0]), str(panel.periods[-1])


@pytest.mark.parametrize(
    ("dates", "first", "last"),
    [
        ("11/1/1960|12/1/1960|1/1/1961", "1960-11", "1961-01"),
        ("1/11/1960|1/12/1960|1/1/1961", "1960-11", "1961-01"),
        ("1/1/1960|1/1/1961|1/1/1962", "1960", "1962"),
        ("03/01/1959|06/01/1959|09/01/1959", "1959Q1", "1959Q3"),
        ("2021-01-29|2021-02-26|2021-03-31", "2021-01", "2021-03"),
        ("1960-01-01T00:00:00Z|1960-02-01T00:00:00Z", "1960-01", "1960-02"),
        ("Nov-99|Dec-99|Jan-00", "1999-11", "2000-01"),
        ("Nov-00|Dec-00|1-Jan|1-Feb", "2000-11", "2001-02"),
        ("12/1/1899|1/1/00|2/1/00", "1899-12", "1900-02"),
        ("Feb 1960|Mrz 1960|Apr 1960|Mai 1960", "1960-02", "1960-05"),
        ("1960.09|1960.1|1960.11|1960.12|1961.01", "1960-09", "1961-01"),
        ("1960.3|1960.4|1961.1", "1960Q3", "1961Q1"),
        ("1960:03|1960:04|1961:01", "1960Q3", "1961Q1"),
        ("1960,5|1960,75|1961", "1960Q3", "1961Q1"),
        ("1960:III|1960:IV|1961:I", "1960Q3", "1961Q1"),
        ("4Q99|1Q00|2Q00", "1999Q4", "2000Q2"),
        ("196001.0|196002.0|196003.0", "1960-01", "1960-03"),
        ("1960年9月|1960年10月", "1960-09", "1960-10"),
        ("21916|21947|21976", "1960-01", "1960-03"),
    ],
)
def test_spellings(tmp_path, dates, first, last):
    assert span(read(tmp_path, table(dates.split("|")))) == (first, last)


def test_two_digit_years_may_span_three_centuries(tmp_path):
    dates = pd.period_range("1871-01", "2022-12", freq="M").strftime("%b-%y")
    assert span(read(tmp_path, table(dates))) == ("1871-01", "2022-12")


def test_a_century_in_doubt_is_refused(tmp_path):
    assert "1949 or 2049" in message(read, tmp_path, table(["Jan-49", "Feb-49"]))


def test_an_order_in_doubt_is_refused_and_the_option_settles_it(tmp_path):
    content = table(["05/01/01", "06/01/01", "07/01/01"])
    assert "data.date_order (--date-order) to mdy or ymd" in message(read, tmp_path, content)
    assert span(read(tmp_path, content, date_order="mdy")) == ("2001-05", "2001-07")
    assert span(read(tmp_path, content, date_order="ymd")) == ("2005", "2007")


def test_statas_day_numbers_are_not_taken_for_a_spreadsheets(tmp_path):
    assert "2000-01, as Stata and SAS" in message(read, tmp_path, table([14610, 14641, 14670]))
    assert span(read(tmp_path, table([14611, 14642, 14671]))) == ("1940-01", "1940-03")


def test_months_or_quarters_in_doubt_are_refused(tmp_path):
    assert "1960Q1 to 1960Q3" in message(read, tmp_path, table(["1960:1", "1960:2", "1960:3"]))


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        ("1 2 2 3 4 5", "row 4: '2/1/1960' repeats the date of row 3"),
        ("1 2 3 6 7", "row 5: '6/1/1960' follows '3/1/1960', which skips 2 months"),
        ("1 2 3 5 4 6 7 8", "row 6: '4/1/1960' is out of order"),
        ("1 2 x 4 5", "row 4: 'x/1/1960' is not a date"),
        ("x 2 3 4 5", "row 2: has numbers, but 'x/1/1960' is not a date"),
        ("1 2 3 4 x", "row 6: has numbers, but 'x/1/1960' is not a date"),
        ("1", "too few"),
    ],
)
def test_a_fault_is_reported_with_its_row(tmp_path, dates, expected):
    assert expected in message(read, tmp_path, table(f"{one}/1/1960" for one in dates.split()))


@pytest.mark.parametrize("freq", ["D", "W", "6MS"])
def test_other_frequencies_are_refused(tmp_path, freq):
    dates = pd.date_range("2000-01-01", periods=60, freq=freq).strftime("%Y-%m-%d")
    assert "one row a month, quarter or year" in message(read, tmp_path, table(dates))


def test_midnight_in_another_zone_is_not_taken_for_the_month_before(tmp_path):
    dates = ["1999-12-31T23:00:00Z", "2000-01-31T23:00:00Z", "2000-02-29T23:00:00Z"]
    assert "no row has a date" in message(read, tmp_path, table(dates))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("year,month,x\n1960,11,1.5\n1960,12,2\n1961,1,3\n", ("1960-11", "1961-01")),
        ("Year,Quarter,x\n1960,Q3,1.5\n1960,Q4,2\n1961,Q1,3\n", ("1960Q3", "1961Q1")),
        ("date,yyyymm,x\n1960-11,196011,1.5\n1960-12,196012,2\n", ("1960-11", "1960-12")),
        (",yyyymm,x\n1069,196011,1.5\n1070,196012,2\n1071,196101,3\n", ("1960-11", "1961-01")),
        (",year,month,x\n1069,1960,11,1.5\n1070,1960,12,2\n", ("1960-11", "1960-12")),
    ],
)
def test_other_columns_of_dates_are_not_series(tmp_path, content, expected):
    panel = read(tmp_path, content)
    assert (panel.names, span(panel)) == (("x",), expected)


def test_a_series_that_looks_like_years_stays_a_series(tmp_path):
    panel = read(tmp_path, "trend,when\n1990,Jan 1960\n1991,Feb 1960\n1992,Mar 1960\n")
    assert (panel.names, span(panel)) == (("trend",), ("1960-01", "1960-03"))


def test_two_calendars_need_the_option(tmp_path):
    content = "released,date,x\n2000-02-15,2000-01-01,1.5\n2000-03-15,2000-02-01,2\n"
    assert "data.date_column" in message(read, tmp_path, content)
    assert span(read(tmp_path, content, date_column="RELEASED")) == ("2000-02", "2000-03")
    assert span(read(tmp_path, content, date_column=2)) == ("2000-01", "2000-02")


@pytest.mark.parametrize(
    ("value", "freq", "first", "last"),
    [
        (1990, "M", "1990-01", "1990-12"),
        ("1990", "Q", "1990Q1", "1990Q4"),
        ("1990q2", "M", "1990-04", "1990-06"),
        ("1990-05", "Q", "1990Q2", "1990Q2"),
        ("1990M5", "Y", "1990", "1990"),
        (pd.Timestamp("1990-05-31").date(), "M", "1990-05", "1990-05"),
    ],
)
def test_a_single_date_covers_periods(value, freq, first, last):
    assert parse_period(value, freq) == pd.Period(first, freq)
    assert parse_period(value, freq, end=True) == pd.Period(last, freq)


@pytest.mark.parametrize("value", ["1990-13", "soon", "", "1/2/1990", "Jan-90", "1990Q5"])
def test_a_single_date_must_have_one_meaning(value):
    assert "Write it as 1990-01" in message(parse_period, value, "M")
