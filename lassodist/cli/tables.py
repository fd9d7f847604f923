"""`lassodist table`."""

import click

from lassodist.cli import reading

_NAMES = ("metrics", "forecasts", "selected", "codes", "lags")


@click.command()
@reading.store_argument
@click.argument("name", type=click.Choice(_NAMES), default="metrics", metavar="[NAME]")
@reading.metric_option
@reading.where_option
@reading.period_option
@click.option(
    "--rows", multiple=True, callback=reading.commas, metavar="DIM,…", help="Dimensions down."
)
@click.option(
    "--columns", multiple=True, callback=reading.commas, metavar="DIM,…", help="Dimensions across."
)
@click.option("--se", is_flag=True, help="Add Monte Carlo standard errors.")
@click.option("--best", is_flag=True, help="Mark the least error in each row, the oracle aside.")
@click.option("--digits", type=click.IntRange(0, 17), help="Decimal places.")
@reading.format_option("table", "markdown", "csv", "latex")
def table(
    store: str,
    name: str,
    metrics: list[str],
    where: tuple[str, ...],
    periods: tuple[str, ...],
    rows: list[str],
    columns: list[str],
    se: bool,
    best: bool,
    digits: int | None,
    format: str,
) -> None:
    """Print a table to read or to publish.

    \b
    NAME is one of
      metrics    any metrics (the default)
    and, for a backtest,
      forecasts  the forecasts and the actual value, date by date
      selected   the series selected most often
      codes      the mean number of active regressors, by transformation code
      lags       the same by lag
    """
    from lassodist.analysis.formats import render
    from lassodist.analysis.loading import load
    from lassodist.analysis.pivot import Style
    from lassodist.analysis.tables import make_table

    if digits is not None and format == "csv":
        raise click.UsageError("CSV keeps every digit, and takes no --digits.")
    results = load(store, where, periods).narrow(name, reading.notify)
    style = Style(tuple(rows), tuple(columns), se, best, digits, fold=format != "csv")
    click.echo(render(make_table(results, name, metrics, style, reading.notify), format))
    reading.notify_all(results.notices())
