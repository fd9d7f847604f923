"""`lassodist compare`."""

import click

from lassodist.cli import reading


@click.command()
@reading.store_argument
@click.option(
    "--baseline",
    required=True,
    metavar="ESTIMATOR[:SCHEME]",
    help="What to compare with. Without a scheme, each method meets it under its own.",
)
@reading.metric_option
@reading.where_option
@reading.period_option
@click.option(
    "--lags",
    type=click.IntRange(0, 10_000),
    help="Lags in a backtest's long-run variances."
    "  [default: the cube root of the number of dates, and at least the horizon less 1]",
)
@reading.format_option("table", "markdown", "latex", "csv", "json")
def compare(
    store: str,
    baseline: str,
    metrics: list[str],
    where: tuple[str, ...],
    periods: tuple[str, ...],
    lags: int | None,
    format: str,
) -> None:
    """Test whether estimators differ from a baseline.

    A backtest gets the RMSPE ratio, out-of-sample R², Diebold-Mariano and Clark-West tests, and
    the model confidence set. A simulation gets paired differences with standard errors.
    """
    from lassodist.analysis.compare import comparison
    from lassodist.analysis.formats import render_frame
    from lassodist.analysis.loading import load

    results = load(store, where, periods)
    compared = comparison.compare(results, baseline, metrics, lags)
    click.echo(render_frame(compared.frame, format, compared.table))
    reading.notify_all(results.notices())
