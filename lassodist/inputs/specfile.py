"""A spec with its overrides applied, able to say on which line each mistake stands."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from pydantic import BaseModel, ValidationError

from lassodist.errors import InputError
from lassodist.inputs import files, limits
from lassodist.inputs.document import Document, Key, Problem
from lassodist.inputs.messages import quoted, refusal
from lassodist.inputs.problems import explain, holds

__all__ = ["KeyedError", "Problem", "SpecFile", "load_spec"]

M = TypeVar("M", bound=BaseModel)


class KeyedError(InputError):
    """Mistakes found away from the spec's file. `SpecFile.locating` adds their lines."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(str(refusal([f"{_dotted(key)}: {message}" for key, message in problems])))
        self.problems = problems


class SpecError(InputError):
    """A list of all that is known to be wrong with a spec."""


@dataclass(frozen=True)
class SpecFile:
    data: dict[str, Any]
    folder: Path  # what the spec's paths are relative to
    _document: Document
    _overridden: list[Key] = field(default_factory=list)
    _deferred: list[Problem] = field(default_factory=list)

    def check(self, model: type[M]) -> M:
        with self.checking(model, {}) as checked:
            return checked

    @contextmanager
    def checking(self, model: type[M], stand_ins: Mapping[str, Any]) -> Iterator[M]:
        """The checked spec, for a block that finds more mistakes before any is reported.

        For that an unknown key is left out, and a faulty one takes its value in `stand_ins`.
        """
        checked = self._check_leniently(model, stand_ins)
        try:
            yield checked
        except InputError as error:
            if isinstance(error, SpecError) or not (self._deferred or self._document.repeats):
                raise
            self.refuse([], str(error))
        if self._deferred or self._document.repeats:
            self.refuse([])

    def _check_leniently(self, model: type[M], stand_ins: Mapping[str, Any]) -> M:
        try:
            return model.model_validate(self.data)
        except ValidationError as error:
            self._deferred.extend(explain(error, model, self.data))
            faulty = {str(detail["loc"][0]) for detail in error.errors() if detail["loc"]}
        if not faulty & model.model_fields.keys() <= stand_ins.keys():
            self.refuse([])
        sound = {key: value for key, value in self.data.items() if key not in faulty}
        try:
            return model.model_validate(sound | {k: stand_ins[k] for k in faulty & {*stand_ins}})
        except ValidationError:
            self.refuse([])

    def refuse(self, problems: Sequence[Problem], more: str = "") -> NoReturn:
        """Raise one InputError for these problems and those already known, in the file's order."""
        unique = dict.fromkeys([*self._document.repeats, *self._deferred, *problems])
        ordered = sorted(unique, key=lambda problem: self._line(problem.key) or 0)
        raise SpecError(str(refusal([self._describe(each) for each in ordered], more))) from None

    @contextmanager
    def locating(self) -> Iterator[None]:
        try:
            yield
        except KeyedError as error:
            self.refuse(error.problems)

    def _describe(self, problem: Problem) -> str:
        parts = [self._place(problem.key), _dotted(self._as_written(problem.key)), problem.message]
        return ": ".join(part for part in parts if part)

    def _place(self, key: Key) -> str:
        if any(key[: len(given)] == given for given in self._overridden):
            return "--set"
        if key not in self._document.lines and any(
            key and given[: len(key)] == key for given in self._overridden
        ):
            return "--set"
        line = self._line(key)
        return f"{self._document.source}:{line}" if line else self._document.source

    def _line(self, key: Key) -> int | None:
        """The line of a key or, if the spec lacks it, of the mapping that should hold it."""
        key, lines = self._as_written(key), self._document.lines
        starts = (key[:length] for length in range(len(key), -1, -1))
        return next((lines[start] for start in starts if start in lines), None)

    def _as_written(self, key: Key) -> Key:
        """The key without the index of a lone value, which stands for a list of one."""
        written: list[str | int] = []
        node: Any = self.data
        for part in key:
            if isinstance(part, str) or isinstance(node, list):
                written.append(part)
                node = node[part] if holds(node, part) else None
        return tuple(written)


def load_spec(
    source: str | Path | Mapping[str, Any], overrides: Sequence[str] = (), *, name: str = "spec"
) -> SpecFile:
    """`name` is what messages call a mapping, which has no file."""
    if isinstance(source, Mapping):
        document = Document(name)
        spec = SpecFile(document.copy(source), Path(), document)
    elif isinstance(source, str | os.PathLike):
        spec = _read(Path(source))
    else:
        raise InputError(f"A spec is a path or a mapping, not {quoted(source)}.")
    spec._overridden.extend(_override(spec.data, text) for text in overrides)
    return spec


def _read(path: Path) -> SpecFile:
    text = files.decode(files.read_bytes(path, limits.SPEC_BYTES), str(path))
    document = Document(str(path))
    # Text copied from a web page is indented with no-break spaces.
    data = document.parse(text.content.replace("\xa0", " "))
    if not isinstance(data, dict):
        found = "is empty" if data is None else f"holds {quoted(data)}"
        raise InputError(f"{path}: expected lines of 'key: value', but the file {found}.")
    unsure = text.guessed and text.encoding != files.WESTERN
    if unsure and not json.dumps(data, ensure_ascii=False).isascii():
        raise InputError(f"{path}: the encoding of its values is unknown. Save it as UTF-8.")
    return SpecFile(data, path.parent, document)


def _override(data: dict[str, Any], text: str) -> Key:
    """Apply one KEY=VALUE, and return the key."""
    source = f"--set {quoted(text)}"
    dotted, equals, written = text.partition("=")
    parts = re.sub(r"\[(\d+)\]", r".\1", dotted.strip()).split(".")
    if not equals or not all(parts):
        raise InputError(f"{source}: expected KEY=VALUE, as in data.end=2019-12 or 'n=[120, 240]'.")
    limits.enforce(source, len(parts), limits.SPEC_DEPTH, "levels of nesting")
    document = Document(source)
    value = document.parse(written)
    if document.repeats:
        raise InputError(f"{source}: the key {_dotted(document.repeats[0].key)} is repeated.")
    return _assign(data, parts, value, source)


def _assign(node: Any, parts: Sequence[str], value: Any, source: str) -> Key:
    key: Key = ()
    for position, part in enumerate(parts, 1):
        step = _step(node, part, f"{source}: {_dotted(key)}")
        key = (*key, step)
        if position == len(parts):
            node[step] = value
        elif not holds(node, step) or node[step] is None:
            node[step] = {}
        node = node[step]
    return key


def _step(node: Any, part: str, place: str) -> str | int:
    if isinstance(node, dict):
        return part
    if not isinstance(node, list):
        raise InputError(f"{place} is {quoted(node)}, which has no keys. Set it as a whole.")
    if part not in map(str, range(len(node))):
        raise InputError(f"{place} is a list of {len(node)}. Name an entry by its place, from 0.")
    return int(part)


def _dotted(key: Key) -> str:
    parts = (f"[{part}]" if isinstance(part, int) else f".{_visible(part)}" for part in key)
    return "".join(parts).removeprefix(".")


def _visible(name: str) -> str:
    return name if name.isprintable() and 0 < len(name) <= 60 else quoted(name)
