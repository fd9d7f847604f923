"""`replay`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from lassodist.errors import InputError

if TYPE_CHECKING:
    from lassodist.runtime.replay import Replay
    from lassodist.seam import Detail


@click.command()
@click.argument("store")
@click.option(
    "--where",
    metavar="DIM=LABEL",
    multiple=True,
    help="The unit's label on a dimension. Give one for each that has several.",
)
@click.option(
    "--save",
    metavar="FILE.npz",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Save the fit's X, y, x_new and regressors, for numpy.load.",
)
@click.option("--spec", metavar="SPEC", help="The spec with your own code, if the unit runs any.")
def replay(store: str, where: tuple[str, ...], save: Path | None, spec: str | None) -> None:
    """Recompute one unit here, beside its stored value.

    The store is not changed. A unit that fails shows its traceback.
    """
    from lassodist.runtime import replay as runtime

    if save and save.suffix != ".npz":
        raise InputError(f"--save writes NumPy's format, so end the name in .npz, not '{save}'.")
    try:
        found = runtime.replay(store, where, spec)
    except runtime.UnitError as failure:
        if save and failure.detail:
            _save(failure.detail, save)
        raise
    click.echo(_text(found))
    if save:
        _save(found.detail, save)


def _text(found: "Replay") -> str:
    pairs = {name: (found.stored[name], value) for name, value in found.recomputed.items()}
    rows: list[tuple[str, ...]] = [("variable", "stored", "recomputed")]
    rows += [(name, *map(repr, pair)) for name, pair in pairs.items() if not _is_dull(name, pair)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        [
            " ".join(f"{dim}={label}" for dim, label in found.labels.items()),
            *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows),
            *["Entries in brackets that are zero or empty on both sides are left out."]
            * (len(rows) <= len(pairs)),
            _verdict(found, [pair for pair in pairs.values() if repr(pair[0]) != repr(pair[1])]),
        ]
    )


def _is_dull(name: str, pair: tuple[float, float]) -> bool:
    return "[" in name and all(value == 0 or math.isnan(value) for value in pair)


def _verdict(found: "Replay", differing: list[tuple[float, float]]) -> str:
    if found.state.name != "DONE":
        return f"The store has no value: this unit is {found.state.name.lower()}."
    if not differing:
        return "The two are identical."
    gaps = [math.inf if math.isnan(a - b) else abs(a - b) for a, b in differing]
    return (
        f"They differ by up to {max(gaps):.2g}. "
        "Another kind of CPU or other library versions change the last digits."
    )


def _save(detail: "Detail | None", path: Path) -> None:
    import numpy as np

    if detail is None:
        raise InputError("This unit fits no regression, so there is no X and y to save.")
    np.savez(
        path, X=detail.X, y=detail.y, x_new=detail.x_new, regressors=np.array(detail.regressors)
    )
    click.echo(f"Wrote {path}.", err=True)
