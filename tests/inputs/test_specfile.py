from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import pytest
from pydantic import BeforeValidator, Field

from lassodist.inputs.data import DataSpec
from lassodist.inputs.model import Model
from lassodist.inputs.specfile import Problem, load_spec
from tests.inputs.helpers import message, write


class Cv(Model):
    kind: Literal["cv"]
    folds: int = Field(10, ge=2)


class Fixed(Model):
    kind: Literal["fixed"]
    penalty: float


Scheme = Annotated[
    Annotated[Cv | Fixed, Field(discriminator="kind")],
    BeforeValidator(lambda entry: {"kind": entry} if isinstance(entry, str) else entry),
]
AS_LIST = BeforeValidator(lambda value: value if isinstance(value, list) else [value])


class Study(Model):
    seed: int
    estimators: Annotated[list[Literal["plasso", "slasso"]], AS_LIST] = Field(default_factory=list)
    schemes: Annotated[list[Scheme], AS_LIST] = Field(default_factory=list)
    data: DataSpec | None = None


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda content, *overrides: load_spec(write(Path("s.yaml"), content), overrides)


def test_all_mistakes_come_at_once_in_the_files_order(load):
    spec = load(
        "# a study\n"
        "estimators: slaso\n"
        "schemes:\n"
        "  - cvv\n"
        "  - kind: cv\n"
        "    fols: 5\n"
        "  - {kind: cv, folds: 1}\n"
        "  - fixed\n"
        "data:\n"
        "  start: 1990-13\n"
        "  max_gap: 1\n"
        "  max_gap: two\n"
        "  tcodes: {path: c.csv, sha265: x}\n"
    )
    assert message(spec.check, Study).splitlines() == [
        "10 problems:",
        "s.yaml:2: seed: this key is required.",
        "s.yaml:2: estimators: 'slaso' is not one of plasso, slasso. Did you mean 'slasso'?",
        "s.yaml:4: schemes[0]: 'cvv' is not one of cv, fixed. Did you mean 'cv'?",
        "s.yaml:6: schemes[1].fols: unknown key. Did you mean 'folds'?",
        "s.yaml:7: schemes[2].folds: should be greater than or equal to 2, not 1.",
        "s.yaml:8: schemes[3].penalty: this key is required.",
        "s.yaml:10: data.start: '1990-13' is not a date. Write it as 1990-01, 1990Q1 or 1990.",
        "s.yaml:12: data.max_gap: repeats line 11.",
        "s.yaml:12: data.max_gap: should be a whole number, not 'two'.",
        "s.yaml:13: data.tcodes.sha265: unknown key. Did you mean 'sha256'?",
    ]


def test_a_repeated_key_is_an_error_by_itself(load):
    assert message(load("seed: 1\nseed: 1\n").check, Study) == "s.yaml:2: seed: repeats line 1."


def test_later_checks_are_located_too(load):
    spec = load("seed: 1\nschemes:\n  kind: cv\n  folds: 3\n")
    problem = Problem(("schemes", 0, "folds"), "too few.")
    assert message(spec.refuse, [problem]) == "s.yaml:4: schemes.folds: too few."


def test_values_follow_yaml_1_2(load):
    spec = load("a: 1e-4\nb: 01:30:00\nc: no\nd: 1990-01-31\n500: 010\n")
    assert spec.data == {"a": 1e-4, "b": "01:30:00", "c": "no", "d": "1990-01-31", "500": 10}


def test_a_date_that_yaml_made_a_number_is_refused(load):
    assert "1990.1 is a number" in message(load("seed: 1\ndata: {end: 1990.10}").check, Study)


def test_aliases_are_copies(load):
    spec = load("a: &one {x: 1, y: 1}\nb: {y: 2, <<: *one}\nc: *one\n", "c.x=3")
    assert spec.data == {"a": {"x": 1, "y": 1}, "b": {"x": 1, "y": 2}, "c": {"x": 3, "y": 1}}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(load, encoding):
    assert load("a:\r\n\xa0 b: café\r\n".encode(encoding)).data == {"a": {"b": "café"}}


def test_an_unknown_code_page_may_be_used_only_in_comments(load):
    assert load("a: 1  # безработица".encode("cp1251")).data == {"a": 1}
    assert "Save it as UTF-8" in message(load, "a: безработица".encode("cp1251"))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("a:\n\tb: 1\n", "Use spaces, not tabs"),
        ('a: "C:\\Users\\x"\n', "Windows path"),
        ("a: [1, 2\nb: 3\n", "s.yaml:2: not valid YAML"),
        ("a: 1\nb: \x01\n", "s.yaml:2: not valid YAML: a control character"),
        ("a: 1\n---\nb: 2\n", "single document"),
        ("a: *nowhere\n", "undefined alias"),
        ("a: !!python/name:int ''\n", "s.yaml:1: the tag"),
        ("a: !!int one\n", "not a valid int"),
        ("[a]: 1\n", "a key must be a word"),
        ("- a\n", "expected lines of 'key: value'"),
        ("# nothing\n", "is empty"),
    ],
)
def test_text_that_is_no_spec(load, content, expected):
    assert expected in message(load, content)


def test_overrides(load):
    overrides = ["n=[1, 2]", "n.0=3", "s[0].k=1e-2", "data.end=2019-12", "x=a=b", "y="]
    assert load("n: 1\ns: [{k: 1}]\n", *overrides).data == {
        "n": [3, 2],
        "s": [{"k": 0.01}],
        "data": {"end": "2019-12"},
        "x": "a=b",
        "y": None,
    }


@pytest.mark.parametrize(
    ("override", "expected"),
    [
        ("seed", "expected KEY=VALUE"),
        ("a..b=1", "expected KEY=VALUE"),
        ("seed.x=1", "seed is 1, which has no keys"),
        ("n.2=1", "n is a list of 2"),
        ("n=[1", "not valid YAML"),
        ("n={a: 1, a: 2}", "a is repeated"),
    ],
)
def test_bad_overrides(load, override, expected):
    assert expected in message(load, "seed: 1\nn: [1, 2]\n", override)


def test_a_mistake_in_an_override_is_not_blamed_on_the_file(load):
    text = message(load("seed: 1\n", "seed=x", "dta.path=a").check, Study)
    assert "--set: seed: should be a whole number" in text
    assert "--set: dta: unknown key. Did you mean 'data'?" in text


def test_a_mapping_is_copied_as_plain_values():
    given = {
        "n": np.array([1, 2]),
        "h": range(2),
        "data": {"path": Path("a"), "end": date(1990, 1, 1)},
    }
    spec = load_spec(given, ["data.path=b"])
    assert spec.data == {"n": [1, 2], "h": [0, 1], "data": {"path": "b", "end": "1990-01-01"}}
    assert given["data"]["path"] == Path("a")
    assert "spec: seed: this key is required." in message(spec.check, Study)
