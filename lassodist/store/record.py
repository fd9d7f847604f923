"""The record: all that a store knows besides its results. Writing it commits a change.

Unlike results, it and the data it refers to cannot be computed again, so each is kept twice.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from itertools import chain
from typing import Any

from lassodist.errors import InputError
from lassodist.seam import Axis, Label, Layout, Submission, Variable
from lassodist.store.chunks import DamageError, describe_fault
from lassodist.store.files import PRIVATE, Files
from lassodist.store.grid import Grid, all_axes

FORMAT = 1
FORMAT_KEY = "lassodist_format"
_RECORD = f"{PRIVATE}/record.json"
_TYPES: dict[str, Any] = {"str": str, "int": int, "date": date}


@dataclass(frozen=True)
class Failure:
    labels: dict[str, str | int]  # one on each axis of `state`
    traceback: str

    @property
    def where(self) -> str:
        return " ".join(f"{name}={label}" for name, label in self.labels.items())

    @property
    def message(self) -> str:
        return self.traceback.strip().rpartition("\n")[2]


@dataclass
class Record:
    kind: str
    format: int = FORMAT
    submissions: list[Submission] = field(default_factory=list)
    grid: Grid | None = None  # what readers see; None until the store is first laid out
    growing: Grid | None = None  # what an unfinished growth is heading for
    checksums: dict[str, str] = field(default_factory=dict)  # of metadata and labels, by key
    pilots: dict[str, float] = field(default_factory=dict)
    runs: list[dict[str, Any]] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def find(files: Files, spare_data: bytes | None = None) -> Record | None:
    """The record, or None where a store may be made. `spare_data` stands in for a lost table."""
    names = files.names("")
    if names and PRIVATE not in names:
        raise InputError(f"{files.name} exists and is not a lassodist store.")
    _check_format(files, _parse(files.read("zarr.json")).get("attributes"))
    contents = [files.read(key) for key in _copies(_RECORD)]
    for content in contents:
        _check_format(files, _parse(content))
        if body := _intact_body(content):
            return _decode(files, body, spare_data)
    if any(contents) or len(names) > 1:
        raise DamageError(f"{files.name} is damaged: {_RECORD} and its copy are lost or altered.")
    return None


def load(files: Files) -> Record:
    if record := find(files):
        return record
    if files.names(""):
        raise InputError(f"{files.name} holds no study yet. Submit its spec again.")
    raise InputError(f"There is no store at {files.name}.")


def load_grid(files: Files) -> tuple[Record, Grid]:
    record = load(files)
    if record.grid is None:
        raise InputError(
            f"{files.name} is still being created. If its launcher has stopped: "
            f"lassodist resume {files.name}"
        )
    return record, record.grid


def save(files: Files, record: Record) -> None:
    body = _encode(record)
    document = {FORMAT_KEY: FORMAT, "sha256": digest(json.dumps(body).encode()), "record": body}
    for key in _copies(_RECORD):
        files.write(key, json.dumps(document).encode())
    files.sync()


def keep_data(files: Files, submissions: Iterable[Submission]) -> None:
    for key, data in _tables(submissions).items():
        if files.read(key) != data:
            files.write(key, data)
    files.sync()


def faults(files: Files, record: Record) -> Iterator[tuple[str, str]]:
    """The key of each damaged copy of the record or its data, and what is wrong with it."""
    tables = _tables(record.submissions)
    for key in [*_copies(_RECORD), *tables]:
        content = files.read(key)
        if not (content == tables[key] if key in tables else _intact_body(content)):
            yield key, describe_fault(content)


def _copies(key: str) -> list[str]:
    return [key, f"{key}.copy"]


def _data_keys(sha256: str) -> list[str]:
    return _copies(f"{PRIVATE}/data/{sha256}")


def _tables(submissions: Iterable[Submission]) -> dict[str, bytes]:
    return {key: s.data for s in submissions if s.data for key in _data_keys(digest(s.data))}


def _read_data(files: Files, sha256: str, spare: bytes | None) -> bytes:
    keys = _data_keys(sha256)
    for content in chain(map(files.read, keys), [spare]):
        if content and digest(content) == sha256:
            return content
    raise DamageError(
        f"{files.name} is damaged: {keys[0]} and its copy, which hold a table of input data, are "
        "lost or altered. Submit the spec again with that same data to restore them."
    )


def _parse(content: bytes | None) -> dict[str, Any]:
    try:
        document = json.loads(content or b"")
    except ValueError:
        return {}
    return document if isinstance(document, dict) else {}


def _intact_body(content: bytes | None) -> dict[str, Any] | None:
    document = _parse(content)
    body = document.get("record")
    intact = document.get("sha256") == digest(json.dumps(body).encode())
    return body if intact and document.get(FORMAT_KEY) == FORMAT else None


def _check_format(files: Files, document: object) -> None:
    version = document.get(FORMAT_KEY) if isinstance(document, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{files.name} has store format {version}, which is newer than this lassodist reads "
            f"(format {FORMAT}). Upgrade lassodist."
        )


def _encode(record: Record) -> dict[str, Any]:
    return {
        "kind": record.kind,
        "submissions": [
            {"spec": s.spec, "data": digest(s.data) if s.data else None} for s in record.submissions
        ],
        "pilots": record.pilots,
        "runs": record.runs,
        "failures": [asdict(failure) for failure in record.failures],
        "grid": _encode_grid(record.grid) if record.grid else None,
        "growing": _encode_grid(record.growing) if record.growing else None,
        "checksums": record.checksums,
    }


def _decode(files: Files, body: Mapping[str, Any], spare_data: bytes | None) -> Record:
    hashes = {entry["data"] for entry in body["submissions"]} - {None}
    tables = {sha256: _read_data(files, sha256, spare_data) for sha256 in hashes}
    return Record(
        kind=body["kind"],
        submissions=[Submission(s["spec"], tables.get(s["data"])) for s in body["submissions"]],
        grid=body["grid"] and _decode_grid(body["kind"], body["grid"]),
        growing=body["growing"] and _decode_grid(body["kind"], body["growing"]),
        checksums=body["checksums"],
        pilots=body["pilots"],
        runs=body["runs"],
        failures=[Failure(entry["labels"], entry["traceback"]) for entry in body["failures"]],
    )


def _encode_grid(grid: Grid) -> dict[str, Any]:
    layout = grid.layout
    return {
        "axes": {
            axis.name: {
                "type": axis.type.__name__,
                "words": dict(axis.words),
                "chunk": grid.chunks[axis.name],
                "labels": _encode_labels(grid.labels[axis.name]),
            }
            for axis in all_axes(layout)
        },
        "cell_axes": [axis.name for axis in layout.cell_axes],
        "method_axes": [axis.name for axis in layout.method_axes],
        "unit_axis": layout.unit_axis.name,
        "variables": [[v.name, v.description, v.by and v.by.name] for v in layout.variables],
        "cells": grid.cells,
    }


def _decode_grid(kind: str, body: Mapping[str, Any]) -> Grid:
    entries = body["axes"].items()
    axes = {name: Axis(name, _TYPES[entry["type"]], entry["words"]) for name, entry in entries}
    layout = Layout(
        kind,
        tuple(axes[name] for name in body["cell_axes"]),
        tuple(axes[name] for name in body["method_axes"]),
        axes[body["unit_axis"]],
        tuple(Variable(name, text, axes.get(by)) for name, text, by in body["variables"]),
    )
    labels = {name: _decode_labels(axes[name], entry["labels"]) for name, entry in entries}
    chunks = {name: entry["chunk"] for name, entry in entries}
    return Grid(layout, labels, chunks, tuple(map(tuple, body["cells"])))


def _encode_labels(labels: Sequence[Label]) -> int | list[str | int]:
    if isinstance(labels, range):
        return len(labels)
    return [label.isoformat() if isinstance(label, date) else label for label in labels]


def _decode_labels(axis: Axis, labels: int | list[Any]) -> Sequence[Label]:
    if isinstance(labels, int):
        return range(labels)
    return [date.fromisoformat(label) for label in labels] if axis.type is date else labels
