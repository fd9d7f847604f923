import json
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lassodist.errors import InputError
from lassodist.inputs.codes import LOST_ROWS, apply_code, check_domain
from lassodist.inputs.data import DataSpec, load_panel, match_name
from lassodist.inputs.panel import Panel
from lassodist.inputs.specfile import load_spec
from tests.inputs.helpers import SMALL, assert_small, load, message, read, write


def test_the_sample_is_cut_to_what_the_file_has(tmp_path):
    panel = read(tmp_path, SMALL, start="2000-03", end=2005)
    assert list(panel.periods.astype(str)) == ["2000-03", "2000-04"]
    assert panel.values[:, 0].tolist() == [3.5, 4.5]
    assert_small(read(tmp_path, SMALL, start=1990))
    assert "runs from 2000-01 to 2000-04" in message(read, tmp_path, SMALL, end=1999)


def test_series_are_chosen_in_the_files_order_and_targets_stay(tmp_path):
    assert read(tmp_path, SMALL, include=["C", "a"]).names == ("a", "c")
    assert read(tmp_path, SMALL, include="c", targets=["B", "other"]).names == ("b", "c")
    assert read(tmp_path, SMALL, exclude=["a", "b"], targets=["a"]).names == ("a", "c")


def test_unknown_series_get_a_suggestion(tmp_path):
    text = message(read, tmp_path, SMALL.replace(",b,", ",UNRATE,"), include="UNRAET", exclude="z")
    assert "no series 'UNRAET'. Did you mean 'UNRATE'?" in text
    assert "data.exclude" in text


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("include:\n  - a\n  - z", "spec.yaml:5: data.include[1]: "),
        ("exclude: z", "spec.yaml:3: data.exclude: "),
        ("tcodes:\n    z: 5", "spec.yaml:4: data.tcodes.z: "),
        ("start: 2001", "spec.yaml:3: data.start: no data"),
    ],
)
def test_keys_that_do_not_fit_the_data_get_their_lines(tmp_path, key, expected):
    write(tmp_path / "data.csv", SMALL)
    file = load_spec(write(tmp_path / "spec.yaml", f"data:\n  path: data.csv\n  {key}"))
    with pytest.raises(InputError) as caught, file.locating():
        load_panel(DataSpec(**file.data["data"]), tmp_path, [])
    assert expected in str(caught.value)


def test_a_whole_number_may_be_quoted_but_no_truth_value():
    spec = DataSpec(max_gap="2", header_row="3", tcodes={"a": "5"})
    assert (spec.max_gap, spec.header_row, spec.tcodes) == (2, 3, {"a": 5})
    with pytest.raises(ValueError, match="max_gap"):
        DataSpec(max_gap=True)


def test_letter_case_is_ignored_only_where_that_is_safe():
    assert match_name("unrate", ["UNRATE"]) == "UNRATE"
    assert match_name("gdp", ["GDP", "gdp"]) == "gdp"
    assert match_name("Gdp", ["GDP", "gdp"]) is None


def test_paths_are_relative_to_the_spec(tmp_path, monkeypatch):
    write(tmp_path / "data.csv", SMALL)
    spec = DataSpec(path="data.csv")
    assert_small(load_panel(spec, tmp_path, []))
    monkeypatch.chdir(tmp_path)
    assert "relative to the spec" in message(load_panel, spec, Path("specs"), [])
    assert "data.path" in message(load_panel, DataSpec(), tmp_path, [])


@pytest.mark.parametrize("tcodes", ["c.csv", {"a": 5}, {"path": "c.csv", "sha256": "0" * 64}])
def test_a_stored_spec_can_be_checked_again(tcodes):
    spec = DataSpec(path="x.csv", tcodes=tcodes, start=1990, include="a")
    assert DataSpec.model_validate(json.loads(spec.model_dump_json())) == spec


def test_the_bytes_of_a_panel_are_pinned():
    periods = pd.period_range("1960Q2", periods=2, freq="Q")
    values = np.array([[1.5, -np.nan], [-0.0, 2.0]])
    panel = Panel(periods, ("é", "b"), values, {"é": 5, "b": 1}, {"b": "G"}, source="anywhere")
    header = (
        b'{"codes":{"b":1,"\\u00e9":5},"freq":"Q","groups":{"b":"G"},"names":["\\u00e9","b"],'
        b'"periods":2,"start":[1960,6]}\n'
    )
    assert panel.to_bytes() == header + struct.pack("<4d", 1.5, float("nan"), 0, 2)
    again = Panel.from_bytes(panel.to_bytes())
    assert again.periods.equals(periods)
    assert again.to_bytes() == panel.to_bytes()
    assert "damaged" in message(Panel.from_bytes, panel.to_bytes()[:-8])


@pytest.mark.parametrize("code", LOST_ROWS)
def test_codes_agree_with_their_definitions(code):
    x = pd.DataFrame(np.random.default_rng(0).uniform(1, 9, (12, 2)))
    x.iloc[7, 1] = np.nan
    log, growth = np.log(x), x / x.shift() - 1
    expected = [x, x.diff(), x.diff().diff(), log, log.diff(), log.diff().diff(), growth.diff()]
    result = apply_code(x.to_numpy(), code)
    np.testing.assert_array_equal(result, expected[code - 1])
    np.testing.assert_array_equal(apply_code(x[0].to_numpy(), code), result[:, 0])
    assert np.isnan(result[:, 0]).sum() == LOST_ROWS[code]


def test_values_outside_a_codes_domain_are_located(tmp_path):
    panel = read(tmp_path, SMALL.replace("2.5", "-2.5").replace(",30,", ",0,"), start="2000-02")
    text = message(check_domain, panel, {"a": 5, "b": 7, "c": 4})
    assert "row 3 (2000-02), series a: code 5 takes the log of -2.5." in text
    assert "row 4 (2000-03), series b: code 7 divides by 0." in text
    assert "series c" not in text
    check_domain(panel, {"a": 7, "b": 2})


@pytest.mark.parametrize(
    ("file", "extra_rows", "first", "last"),
    [
        ("fred-md-paper.csv", [], "1960-01", "2019-12"),
        ("fred-md-2019-10.csv", [1], "1959-01", "2019-09"),
        ("fred-md-2026-01.csv", [1], "1959-01", "2025-12"),
        ("fred-qd-2022.csv", [1, 2], "1959Q1", "2021Q4"),
        ("welch-goyal-2022.csv", [], "1871-01", "2022-12"),
    ],
)
def test_published_data_reads_as_pandas_reads_it_when_told_how(
    shared, file, extra_rows, first, last
):
    path = shared / "data" / file
    texts = pd.read_csv(path, index_col=0, skiprows=extra_rows, dtype=str).dropna(how="all")
    expected = texts.map(lambda text: float(str(text).replace(",", "")))
    panel = load(path)
    assert (str(panel.periods[0]), str(panel.periods[-1])) == (first, last)
    assert panel.names == tuple(expected.columns)
    np.testing.assert_array_equal(panel.values, expected)
    assert len(panel.codes) == (len(panel.names) if extra_rows else 0)


def test_the_papers_codes_agree_with_the_appendix(shared):
    folder = shared / "data"
    ordered = load(folder / "fred-md-paper.csv", tcodes=str(folder / "fred-md-paper-tcodes.csv"))
    listed = load(folder / "fred-md-paper.csv", series=str(folder / "fred-md-series.csv"))
    assert len(ordered.codes) == len(listed.groups) == 127
    assert ordered.codes == listed.codes
    assert listed.groups["UNRATE"] == "Labour market"
