"""Pydantic's errors, reworded for whoever wrote the spec and tied to the keys they wrote."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, get_args, get_origin

from pydantic import AliasChoices, BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from lassodist.errors import suggestion
from lassodist.inputs.document import Key, Problem
from lassodist.inputs.messages import quoted, some

_EXPECTED = {
    "int": "a whole number",
    "float": "a number",
    "bool": "true or false",
    "string": "text",
    "list": "a list",
    "tuple": "a list",
    "dict": "a mapping",
    "model": "a mapping",
}
_UNKNOWN_CHOICE = ("literal_error", "enum", "union_tag_invalid")


def explain(error: ValidationError, model: type[BaseModel], data: Any) -> list[Problem]:
    found = [(_written_key(detail, data), detail) for detail in error.errors(include_url=False)]
    # A union fails once for each member; the member of the right type says the most.
    telling = {key for key, detail in found if not _wrong_type(detail)}
    inner = {key[:length] for key, _ in found for length in range(len(key))}
    problems = [
        Problem(key, _message(detail, model))
        for key, detail in found
        if not (_wrong_type(detail) and (key in telling or key in inner))
        and not (detail["type"] == "too_short" and key in inner)
    ]
    return list(dict.fromkeys(problems))


def _wrong_type(detail: ErrorDetails) -> bool:
    return detail["type"].endswith("_type")


def _written_key(detail: ErrorDetails, data: Any) -> Key:
    """The error's location, less union tags and whatever a validator wrapped around a value."""
    key: list[str | int] = []
    node, tag_passed, location = data, False, detail["loc"]
    for position, part in enumerate(location, 1):
        last = position == len(location)
        if isinstance(node, dict) and node.get("kind") == part and not (tag_passed or last):
            tag_passed = True
        elif holds(node, part):
            node, tag_passed = node[part], False
            key.append(part)
        elif last and detail["type"] == "missing":
            key.append(part)
    if detail["type"] == "union_tag_invalid" and holds(node, "kind"):
        key.append("kind")
    return tuple(key)


def holds(node: Any, part: str | int) -> bool:
    if isinstance(node, list):
        return isinstance(part, int) and 0 <= part < len(node)
    return isinstance(node, dict) and part in node


def _message(detail: ErrorDetails, model: type[BaseModel]) -> str:
    kind, context = detail["type"], detail.get("ctx", {})
    if kind == "missing":
        return "this key is required."
    if kind == "extra_forbidden":
        return _unknown_key(detail["loc"], model)
    if kind == "union_tag_not_found" or (kind == "union_tag_invalid" and context["tag"] == "None"):
        return "needs a 'kind'."
    if kind in _UNKNOWN_CHOICE:
        choices = str(context.get("expected") or context["expected_tags"]).replace(" or ", ", ")
        return _unknown_choice(context.get("tag", detail["input"]), choices)
    if kind == "too_short" and context.get("min_length") == 1:
        return "must not be empty."
    if kind in ("value_error", "assertion_error"):
        return _sentence(str(context["error"]))
    return _wrong_value(detail)


def _wrong_value(detail: ErrorDetails) -> str:
    family, _, fault = detail["type"].partition("_")
    given = "empty" if detail["input"] is None else quoted(detail["input"])
    if family in _EXPECTED and fault in ("type", "parsing", "from_float", "attributes_type"):
        return f"should be {_EXPECTED[family]}, not {given}."
    if detail["msg"].startswith(("Input should", "String should")):
        return f"{detail['msg'].partition(' ')[2]}, not {given}."
    return _sentence(detail["msg"])


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."


def _unknown_choice(given: object, listed: str) -> str:
    choices = [choice.strip("'") for choice in listed.split(", ")]
    near = suggestion(given, choices) if isinstance(given, str) else ""
    if near and "," in str(given):
        near = f" A list goes in brackets: [{given}]."
    return f"{quoted(given)} is not one of {some(choices, 20)}.{near}"


def _unknown_key(location: Sequence[str | int], model: type[BaseModel]) -> str:
    known = list(dict.fromkeys(name for at in _models_at(location, model) for name in _fields(at)))
    near = suggestion(str(location[-1]), known)
    return f"unknown key.{near or (f' The keys here are {some(known, 30)}.' if known else '')}"


def _models_at(location: Sequence[str | int], model: type[BaseModel]) -> list[type[BaseModel]]:
    """The models that could have checked the mapping which holds the location's last key."""
    models = list(_models_in(model))
    for part in location[:-1]:
        tagged = [one for one in models if part == one.__name__ or part in _kinds(one)]
        fields = [_fields(one)[str(part)] for one in models if part in _fields(one)]
        if tagged and (len(models) > 1 or not fields):
            models = tagged
        elif fields:
            models = [inner for field in fields for inner in _models_in(field.annotation)]
    return models


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if get_origin(annotation) is None and isinstance(annotation, type):
        if issubclass(annotation, BaseModel):
            root = annotation.model_fields.get("root")
            yield from _models_in(root.annotation) if root else [annotation]
        return
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _kinds(model: type[BaseModel]) -> tuple[Any, ...]:
    kind = model.model_fields.get("kind")
    return get_args(kind.annotation) if kind and get_origin(kind.annotation) is Literal else ()


def _fields(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """A model's fields, under each name that a spec may use."""
    fields = {}
    for name, field in model.model_fields.items():
        alias = field.validation_alias or name
        for choice in alias.choices if isinstance(alias, AliasChoices) else [alias]:
            fields[str(choice)] = field
    return fields
