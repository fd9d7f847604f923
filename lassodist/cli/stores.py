"""`status` and `verify`."""

import json
import shlex
import textwrap
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from lassodist.store.record import Failure
    from lassodist.store.status import Status

_CAUSES_SHOWN = 3
_COUNTS = ("total", "done", "failed", "pending")


@click.command()
@click.argument("store")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def status(store: str, as_json: bool) -> None:
    """Show a store's progress and failures.

    It counts results: one for each estimator and scheme of each replication or date.
    """
    from lassodist.store.status import read_status

    found = read_status(store)
    click.echo(json.dumps(_document(found), indent=2) if as_json else _text(store, found))


@click.command()
@click.argument("store")
def verify(store: str) -> None:
    """Check every file of a store, changing nothing.

    Lists what is altered, truncated or missing, and exits with status 1 if anything is.
    """
    from lassodist.errors import RunError
    from lassodist.store import damage

    faults = damage.verify(store)
    click.echo("\n".join(map(str, faults)) or f"{store} is intact.")
    if faults:
        raise RunError(f"{store} is damaged. To repair it: lassodist resume {shlex.quote(store)}")


def _document(found: "Status") -> dict[str, Any]:
    return {
        "kind": found.kind,
        **{name: getattr(found, name) for name in _COUNTS},
        "writer": found.writer and {"host": found.writer.host, "pid": found.writer.pid},
        "failures": [asdict(failure) for failure in found.failures],
    }


def _text(store: str, found: "Status") -> str:
    width = len(f"{found.total:,}")
    lines = [f"{store}: {found.kind}, {100 * found.done // max(found.total, 1)}% done"]
    lines += [f"  {name:<8}{getattr(found, name):>{width},}" for name in _COUNTS]
    lines += _causes(found.failures)
    if found.growing:
        lines += ["A further spec is being added, which these counts may leave out."]
    if found.writer:
        lines += [f"Running: {found.writer}."]
    elif found.growing or found.done < found.total:
        lines += [f"Not running. To go on: lassodist resume {shlex.quote(store)}"]
    return "\n".join(lines)


def _causes(failures: "list[Failure]") -> list[str]:
    """The first failure with each message."""
    first: dict[str, Failure] = {}
    for failure in failures:
        first.setdefault(failure.message, failure)
    shown = list(first.values())[:_CAUSES_SHOWN]
    lines = [f"Failed: {f.where}\n{textwrap.indent(f.traceback.rstrip(), '  ')}" for f in shown]
    return lines + ["--json lists more failures."] * (len(failures) > len(shown))
