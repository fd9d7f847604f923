"""The `inspect` command."""

import sys
from pathlib import Path
from typing import Any

import click


@click.command()
@click.argument("file")
@click.option("--tcodes", metavar="FILE", help="A file of transformation codes.")
@click.option("--series", metavar="FILE", help="A table of the series' groups and codes.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@click.option("--encoding", metavar="NAME", help="The encoding of a file that is not Unicode.")
@click.option("--header-row", type=int, metavar="N", help="The row that names the series.")
@click.option("--date-column", metavar="NAME|N", help="The column of dates.")
@click.option("--date-order", type=click.Choice(["mdy", "dmy", "ymd"]), help="As in 01/02/03.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark.")
@click.option(
    "--missing-values", multiple=True, metavar="TEXT", help="Also marks a gap. Repeat for more."
)
def inspect(file: str, **options: Any) -> None:
    """Show how a data file is read: frequency, span, series, codes and gaps.

    Each option is also a key under `data` in a spec, with _ for -.
    """
    from lassodist.inputs import description
    from lassodist.inputs.data import DataSpec, load_table
    from lassodist.inputs.specfile import load_spec

    spec = load_spec({"path": file, **options}, name="inspect").check(DataSpec)
    table = load_table(spec, Path())
    panel = table.panel
    table.refuse_strays(range(len(panel.periods)), set(panel.names))
    series = description.by_series(panel)
    _print_aligned([list(item) for item in description.overview(table).items()])
    click.echo()
    _print_aligned([list(series[0]), *(list(row.values()) for row in series)])
    for warning in description.warnings(panel):
        click.echo(warning, err=True)


def _print_aligned(rows: list[list[str]]) -> None:
    """Never wrapped or cut, so that each series is one line for grep."""
    from rich.cells import cell_len, set_cell_size

    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    encoding = sys.stdout.encoding or "utf-8"
    for row in rows:
        line = "  ".join(map(set_cell_size, row, widths)).rstrip()
        click.echo(line.encode(encoding, "backslashreplace").decode(encoding))
