"""The arguments and options that the commands reading a cube share."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click


def commas(_: click.Context, __: click.Parameter, values: tuple[str, ...]) -> list[str]:
    """Let a repeatable option also take its values as A,B."""
    return [part.strip() for value in values for part in value.split(",") if part.strip()]


store_argument = click.argument("store")
where_option = click.option(
    "--where", multiple=True, metavar="DIM=A,B", help="Keep only these labels. Repeatable."
)
period_option = click.option(
    "--period",
    "periods",
    multiple=True,
    metavar="FROM:TO",
    help="Use only these dates of a backtest, such as 1990:1999 or 2008-09:."
    " Repeatable; 'decades' gives the whole sample and each decade.",
)
metric_option = click.option(
    "-m",
    "--metric",
    "metrics",
    multiple=True,
    callback=commas,
    metavar="METRIC",
    help="A metric, such as rmspe. Repeatable; `lassodist query --help` lists them.",
)


def format_option(*formats: str) -> Callable[[Any], Any]:
    choice = click.Choice(formats, case_sensitive=False)
    return click.option("--format", type=choice, default=formats[0], show_default=True)


def notify(text: str) -> None:
    click.echo(f"Note: {text}", err=True)


def notify_all(texts: Iterable[str]) -> None:
    for text in texts:
        notify(text)


def output_path(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    """Refuse a file in a missing folder before the work, and not after it."""
    if path is not None and not path.parent.is_dir():
        raise click.BadParameter(f"there is no folder '{path.parent}'.")
    return path


def store_name(store: str) -> str:
    """The last part of a store's path or URL, without its suffix."""
    return Path(store).resolve().stem


def save(path: Path, content: bytes) -> None:
    path.write_bytes(content)
    click.echo(f"Wrote {path}", err=True)
