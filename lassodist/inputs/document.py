"""YAML text, or a mapping from Python, as plain values within the limits, with their lines."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.events import CollectionEndEvent, CollectionStartEvent
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.reader import ReaderError

from lassodist.errors import InputError
from lassodist.inputs import limits
from lassodist.inputs.messages import quoted

Key = tuple[str | int, ...]
_TAG = "tag:yaml.org,2002:"
_LONGEST_NUMBER = 400


class Problem(NamedTuple):
    key: Key
    message: str


@dataclass
class Document:
    """Where the values of one source stand, and the keys that it repeats."""

    source: str
    lines: dict[Key, int] = field(default_factory=dict)
    repeats: list[Problem] = field(default_factory=list)
    _values: int = 0

    def parse(self, text: str) -> Any:
        try:
            self._limit_nesting(text)
            yaml = _parser()
            root = yaml.compose(text)
        except InputError:
            raise
        # The parser asserts on a %YAML directive, and lets a bad \U escape raise.
        except (YAMLError, AssertionError, ValueError, OverflowError) as error:
            raise self._syntax_error(error, text) from None
        if root is None:
            return None
        self.lines[()] = root.start_mark.line + 1
        return self._build(root, (), yaml)

    def copy(self, value: Any, key: Key = ()) -> Any:
        """What `parse` would have made of the same spec, had it been written as YAML."""
        self._count(key)
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, Mapping):
            return {str(name): self.copy(item, (*key, str(name))) for name, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [self.copy(item, (*key, index)) for index, item in enumerate(value)]
        return str(value) if isinstance(value, os.PathLike | date) else value

    def _limit_nesting(self, text: str) -> None:
        """The parser's events come without recursion, which its tree does not."""
        depth = 0
        for event in _parser().parse(text):
            depth += isinstance(event, CollectionStartEvent) - isinstance(event, CollectionEndEvent)
            limits.enforce(self.source, depth, limits.SPEC_DEPTH, "levels of nesting")

    def _count(self, key: Key) -> None:
        self._values += 1
        limits.enforce(self.source, len(key), limits.SPEC_DEPTH, "levels of nesting")
        limits.enforce(self.source, self._values, limits.SPEC_VALUES, "values, aliases expanded")

    def _build(self, node: Node, key: Key, yaml: YAML) -> Any:
        self._count(key)
        if not str(node.tag).startswith(_TAG) or "python/" in str(node.tag):
            raise self._error(node, f"the tag {quoted(str(node.tag))} has no meaning in a spec.")
        if isinstance(node, ScalarNode):
            return self._scalar(node, yaml)
        is_list = isinstance(node, SequenceNode)
        children: Mapping[Any, tuple[Node, Node]] = (
            {index: (item, item) for index, item in enumerate(node.value)}
            if is_list
            else self._entries(node, key)
        )
        values = {}
        for name, (start, child) in children.items():
            self.lines[(*key, name)] = start.start_mark.line + 1
            values[name] = self._build(child, (*key, name), yaml)
        return list(values.values()) if is_list else values

    def _entries(self, node: Node, key: Key, merges: int = 0) -> dict[str, tuple[Node, Node]]:
        """Each key's own node and its value's. A mapping's keys win over those `<<` brings."""
        self._count((*key, *["<<"] * merges))
        merged: dict[str, tuple[Node, Node]] = {}
        own: dict[str, tuple[Node, Node]] = {}
        for name, value in node.value:
            self._count(key)
            if not isinstance(name, ScalarNode):
                raise self._error(name, "a key must be a word, not a list or mapping.")
            if name.tag == f"{_TAG}merge":
                for other in self._merged(value):
                    merged = self._entries(other, key, merges + 1) | merged
                continue
            if name.value in own:
                first = own[name.value][0].start_mark.line + 1
                self.repeats.append(Problem((*key, name.value), f"repeats line {first}."))
            own[name.value] = (name, value)
        return merged | own

    def _merged(self, node: Node) -> Iterator[Node]:
        for other in node.value if isinstance(node, SequenceNode) else [node]:
            if not isinstance(other, MappingNode):
                raise self._error(node, "'<<' takes a mapping or a list of mappings.")
            yield other

    def _scalar(self, node: ScalarNode, yaml: YAML) -> Any:
        """Dates stay text: what they mean depends on the frequency of the data."""
        kind = str(node.tag).removeprefix(_TAG)
        if kind not in ("null", "bool", "int", "float"):
            return node.value
        limits.enforce(self.source, len(node.value), _LONGEST_NUMBER, "digits in a number")
        try:
            return getattr(yaml.constructor, f"construct_yaml_{kind}")(node)
        except (ValueError, LookupError):
            raise self._error(node, f"{quoted(node.value)} is not a valid {kind}.") from None

    def _error(self, node: Node, message: str) -> InputError:
        return InputError(f"{self.source}:{node.start_mark.line + 1}: {message}")

    def _syntax_error(self, error: Exception, text: str) -> InputError:
        if isinstance(error, ReaderError):
            line = text.count("\n", 0, error.position) + 1
            return InputError(f"{self.source}:{line}: not valid YAML: a control character.")
        if not isinstance(error, MarkedYAMLError) or error.problem_mark is None:
            return InputError(f"{self.source}: not valid YAML: {error}.")
        line, context = error.problem_mark.line, ""
        if error.context and error.context_mark:
            context = f" ({error.context} from line {error.context_mark.line + 1})"
        advice = _syntax_advice("".join(text.split("\n")[line : line + 1]))
        return InputError(
            f"{self.source}:{line + 1}: not valid YAML: {error.problem}{context}.{advice}"
        )


def _parser() -> YAML:
    yaml = YAML(typ="safe", pure=True)
    yaml.composer.warn_double_anchors = False
    return yaml


def _syntax_advice(line: str) -> str:
    if "\t" in line:
        return " Use spaces, not tabs."
    if "\\" in line:
        return " Write a Windows path with / or in single quotes."
    return " Remove the ``` lines." if line.startswith("```") else ""
