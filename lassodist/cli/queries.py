"""`lassodist query`."""

import click

from lassodist.cli import reading


@click.command()
@reading.store_argument
# Click has no option with any number of values, and `-m rmspe mape` is a natural thing to type.
@click.argument("more", nargs=-1, callback=reading.commas, metavar="[-m METRIC…]")
@reading.metric_option
@reading.where_option
@reading.period_option
@click.option(
    "--against",
    metavar="FILE.csv|paper",
    help="Set reference values beside the results: a file's, or those that Mei and Shi print.",
)
@reading.format_option("table", "csv", "json")
def query(
    store: str,
    more: list[str],
    metrics: list[str],
    where: tuple[str, ...],
    periods: tuple[str, ...],
    against: str | None,
    format: str,
) -> None:
    """Print metrics, a row for each combination of labels.

    \b
    Simulations: rmspe, mape, coef_rmse, coef_mae, selected_pct, category_rmse,
                 penalty, n_active, grid_edge_pct, max_kkt, bound_cleared_pct
    Backtests:   rmspe, mape, selected_pct, penalty, n_active, grid_edge_pct,
                 max_kkt; and for each date: forecast, actual, error
    Spectra:     min_diagonal, min_eigenvalue, mean_diagonal
    """
    from lassodist.analysis.formats import render_frame
    from lassodist.analysis.listing import listing
    from lassodist.analysis.loading import load
    from lassodist.analysis.metrics import choose_metrics
    from lassodist.analysis.rows import metric_rows

    if more and not metrics:
        raise click.UsageError(f"Unexpected argument '{more[0]}'. Name metrics with -m.")
    results, metrics = load(store, where, periods), [*metrics, *more]
    if against is None:
        frame = metric_rows(results, choose_metrics(results.kind, metrics))
    else:
        from lassodist.analysis.against import rows_against

        frame = rows_against(results, against, metrics, reading.notify)
    formats = {"count": ".0f", "gap_pct": ".1f"}
    click.echo(render_frame(frame, format, lambda: listing(results, frame, "Results", formats)))
    reading.notify_all(results.notices())
