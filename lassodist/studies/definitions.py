"""What the names in a store mean. A later spec may add a name, but never redefine one."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from lassodist.errors import InputError
from lassodist.estimators.entry import Entry
from lassodist.estimators.plugin import Plugin


def refuse_changes(changes: Sequence[str]) -> None:
    if changes:
        listed = "".join(f"\n  - {change}" for change in dict.fromkeys(changes))
        raise InputError(
            f"This spec would change results that the store holds:{listed}\n"
            "Submit it to a new store with -o, or, if a named entry changed, rename it."
        )


def changed_keys(specs: Sequence[Any], keys: Iterable[str], prefix: str = "") -> list[str]:
    """How any later spec differs from the first in these keys."""
    return [
        describe_change(prefix + key, getattr(specs[0], key), getattr(spec, key))
        for key in keys
        for spec in specs
        if getattr(spec, key) != getattr(specs[0], key)
    ]


def describe_change(what: str, stored: Any, given: Any) -> str:
    before, after = ("unset" if x is None else json.dumps(x, default=str) for x in (stored, given))
    return f"{what} is {before} in the store, and {after} here"


class Definitions:
    """The entries of several specs by key and name, and the `changes` among them."""

    def __init__(self, specs: Iterable[Any], code: Mapping[str, str]) -> None:
        self._entries: dict[tuple[str, str], Entry] = {}
        self.changes: list[str] = []
        for spec in specs:
            for key, _, entry in spec.entries():
                bound = entry.with_code(code) if isinstance(entry, Plugin) else entry
                first = self._entries.setdefault((key, entry.name), bound)
                self.changes += _differences(f"{key} '{entry.name}'", first, entry)

    def get(self, key: str, name: object) -> Any:
        return self._entries[key, str(name)]

    def missing_code(self, key: str, name: object) -> str | None:
        entry = self.get(key, name)
        if isinstance(entry, Plugin) and not entry.has_code:
            return f"'{entry.name}' runs {entry.callable}, and a store holds no code"
        return None


def _differences(what: str, stored: Entry, given: Entry) -> list[str]:
    if stored.kind != given.kind:
        return [describe_change(f"{what}: kind", stored.kind, given.kind)]
    before, after = stored.model_dump(), given.model_dump()
    return [
        f"{what}: the file in {after['callable']} has changed"
        if option == "sha256"
        else describe_change(f"{what}: {option}", before[option], after[option])
        for option in before
        if before[option] != after[option]
    ]
