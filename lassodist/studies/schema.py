"""The JSON Schema of a spec as it is written, with its shorthands, for editors."""

from functools import reduce
from operator import or_
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from lassodist.studies.registry import STUDIES


class _Generator(GenerateJsonSchema):
    def list_schema(self, schema: Any) -> dict[str, Any]:
        """A lone value stands for a list of one."""
        several = super().list_schema(schema)
        return {"anyOf": [several, several["items"]]}

    def tagged_union_schema(self, schema: Any) -> dict[str, Any]:
        """An entry may be a bare name, and a mapping may leave its kind to its name."""
        mappings = super().tagged_union_schema(schema)["oneOf"]
        return {"anyOf": [{"enum": [*schema["choices"]]}, *mappings]}


def spec_schema() -> dict[str, Any]:
    adapter: TypeAdapter[Any] = TypeAdapter(reduce(or_, (s.spec_model for s in STUDIES.values())))
    schema = adapter.json_schema(schema_generator=_Generator)
    for model in schema["$defs"].values():
        _allow_shorthands(model)
    return {"$schema": _Generator.schema_dialect, "title": "lassodist spec", **schema}


def _allow_shorthands(model: dict[str, Any]) -> None:
    keys = model.get("properties", {})
    if "name" in keys and "kind" in model.get("required", ()):
        model["required"].remove("kind")
    if "estimators" in keys:
        keys["methods"] = keys["estimators"]
        model["required"].remove("estimators")
        model["oneOf"] = [{"required": ["estimators"]}, {"required": ["methods"]}]
