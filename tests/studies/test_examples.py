import json
import re
from pathlib import Path

import jsonschema
import pytest
from ruamel.yaml import YAML

from lassodist import examples
from lassodist.studies.request import read_request
from tests.runtime.helpers import cli


@pytest.fixture(scope="module")
def schema():
    return json.loads(cli("schema").stdout)


@pytest.mark.parametrize("name", examples.EXAMPLES)
def test_each_example_is_written_and_valid(name, schema, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert name in cli("init").stdout
    cli("init", name)
    jsonschema.validate(YAML(typ="safe").load(tmp_path / f"{name}.yaml"), schema)
    if name != "paper-forecast":  # which downloads
        assert read_request(f"{name}.yaml").unit_bytes > 0


def test_init_overwrites_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sim.yaml").write_text("mine")
    cli("init", "sim", exit_code=2)
    assert (tmp_path / "sim.yaml").read_text() == "mine"


@pytest.mark.parametrize("change", [{"estimators": ["slaso"]}, {"replication": 5}, {"seed": "x"}])
def test_the_schema_catches_slips(schema, change):
    spec = YAML(typ="safe").load(examples.contents("sim")["sim.yaml"])
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(spec | change, schema)


def test_the_docs_list_every_key(schema):
    page = (Path(__file__).parents[2] / "docs/spec.md").read_text()
    listed = {word for code in re.findall("`([^`]+)`", page) for word in re.findall(r"\w+", code)}
    keys = {key for model in schema["$defs"].values() for key in model.get("properties", ())}
    assert not keys - listed
