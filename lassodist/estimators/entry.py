"""An entry on an axis of a spec: a built-in name, or a mapping with `name`, `kind` and options."""

from collections.abc import Mapping, Sequence
from functools import partial, reduce
from operator import or_
from typing import Annotated, Any, TypeVar, get_args

from pydantic import AfterValidator, BeforeValidator, Field

from lassodist.inputs.model import Model

Item = TypeVar("Item")


def _as_list(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _refuse_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number")
    return value


Whole = Annotated[int, BeforeValidator(_refuse_truth_value)]
Real = Annotated[float, BeforeValidator(_refuse_truth_value)]
Several = Annotated[list[Item], BeforeValidator(_as_list)]
OneOrMore = Annotated[list[Item], Field(min_length=1), BeforeValidator(_as_list)]


def _printable(name: str) -> str:
    if not name.strip() or not name.isprintable():
        raise ValueError("a name must be one line of printable text")
    return name


class Entry(Model):
    name: Annotated[str, Field(max_length=100, coerce_numbers_to_str=True)] = ""
    """Its label in the cube. By default, its kind."""
    kind: str


def kinds(classes: Sequence[type[Entry]]) -> dict[str, type[Entry]]:
    return {kind: cls for cls in classes for kind in get_args(cls.model_fields["kind"].annotation)}


def _spell_out(known: Sequence[str], default: str | None, value: Any) -> Any:
    if isinstance(value, str):
        value = {"kind": value}
    if not isinstance(value, dict):
        return value
    name = value.get("name")
    kind = value.get("kind", name if default is None or name in known else default)
    if isinstance(kind, str) and kind.lower() in known:
        kind = kind.lower()
    return value if kind is None else {"name": kind, **value, "kind": kind}


def _check_name(known: Sequence[str], entry: Entry) -> Entry:
    if _printable(entry.name) in known and entry.name != entry.kind:
        raise ValueError(f"'{entry.name}' is built in; give this {entry.kind} another name")
    return entry


def _distinct(entries: list[Entry]) -> list[Entry]:
    by_name: dict[str, Entry] = {}
    for entry in entries:
        if by_name.setdefault(entry.name, entry) != entry:
            raise ValueError(f"two different entries are named '{entry.name}'")
    return list(by_name.values())


def entry_of(*classes: type[Entry], default_kind: str | None = None) -> Any:
    """The pydantic type of one entry, which may be of any of these classes."""
    known = list(kinds(classes))
    return Annotated[
        reduce(or_, classes),
        Field(discriminator="kind"),
        BeforeValidator(partial(_spell_out, known, default_kind)),
        AfterValidator(partial(_check_name, known)),
    ]


def _refuse_kinds(refused: Mapping[str, str], value: Any) -> Any:
    kind = value.get("kind", value.get("name")) if isinstance(value, dict) else value
    if isinstance(kind, str) and kind in refused:
        raise ValueError(f"{kind} cannot be used here: {refused[kind]}")
    return value


def axis_of(
    *classes: type[Entry], default_kind: str | None = None, refused: Mapping[str, str] | None = None
) -> Any:
    """The pydantic type of a list of entries with distinct names.

    `refused` holds kinds that belong to other studies, each with the reason.
    """
    entry: Any = entry_of(*classes, default_kind=default_kind)
    entry = Annotated[entry, BeforeValidator(partial(_refuse_kinds, refused or {}))]
    return Annotated[OneOrMore[entry], AfterValidator(_distinct)]  # type: ignore[valid-type]
