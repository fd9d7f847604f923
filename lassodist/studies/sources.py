"""Read the Python files that a spec names, so that they can be sent to the workers."""

import tokenize
from pathlib import Path
from typing import TypeVar

from lassodist.errors import InputError, suggestion
from lassodist.estimators.plugin import Plugin, digest, load_module
from lassodist.inputs.specfile import Problem, SpecFile
from lassodist.studies.spec import StudySpec

Spec = TypeVar("Spec", bound=StudySpec)


def read_sources(spec: Spec, file: SpecFile) -> tuple[Spec, dict[str, str]]:
    """The spec with each file's hash filled in, and the files by hash."""
    code: dict[str, str] = {}
    problems, spec = [], spec.model_copy(deep=True)
    for key, place, entry in spec.entries():
        if not isinstance(entry, Plugin):
            continue
        try:
            source = _read(entry, file.folder)
        except InputError as error:
            problems.append(Problem((key, place, "callable"), str(error)))
        else:
            code[digest(source)] = source
            getattr(spec, key)[place] = entry.model_copy(update={"sha256": digest(source)})
    if problems:
        file.refuse(problems)
    return spec, code


def _read(entry: Plugin, folder: Path) -> str:
    try:
        # Python's own rules for a source file, under which line ends do not change the hash.
        with tokenize.open(folder / entry.file) as stream:
            source = stream.read()
    except (OSError, SyntaxError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {folder / entry.file}: {reason}.") from None
    if entry.sha256 not in (None, digest(source)):
        raise InputError(f"{entry.file} has sha256 {digest(source)}, not the one given.")
    _try_import(entry, source)
    return source


def _try_import(entry: Plugin, source: str) -> None:
    """One clear error now is better than the same failure in every unit."""
    try:
        module = load_module(source, entry.file)
    except (Exception, SystemExit) as error:
        raise InputError(f"importing {entry.file} raised {type(error).__name__}: {error}") from None
    if not callable(getattr(module, entry.function, None)):
        hint = suggestion(entry.function, vars(module))
        raise InputError(f"{entry.file} defines no function '{entry.function}'.{hint}")
