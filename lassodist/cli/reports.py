"""`lassodist report`."""

from pathlib import Path

import click

from lassodist.cli import reading


@click.command()
@reading.store_argument
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    callback=reading.output_path,
    help="The page to write.  [default: STORE.html]",
)
@reading.where_option
@click.option(
    "--baseline",
    metavar="ESTIMATOR[:SCHEME]",
    help="What to compare with.  [default: the first estimator of the tables]",
)
def report(store: str, output: Path | None, where: tuple[str, ...], baseline: str | None) -> None:
    """Write one self-contained HTML page of tables, figures and provenance."""
    from lassodist.analysis.loading import load
    from lassodist.analysis.report import report as write_page
    from lassodist.store.reader import read_record

    results, name = load(store, where), reading.store_name(store)
    page = write_page(results, read_record(store), name, baseline)
    reading.notify_all(results.notices())
    reading.save(output or Path(f"{name}.html"), page.encode())
