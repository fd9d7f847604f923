"""`lassodist plot`."""

from functools import partial
from pathlib import Path

import click

from lassodist.cli import reading

_FORMATS = ("png", "pdf", "svg")
# Each figure, and the options beside --where that mean something to it.
_FIGURES = {
    "metrics": {"--metric", "--x", "--period"},
    "errors": {"--period"},
    "selection": {"--period"},
    "series": set(),
    "scales": set(),
    "path": {"--spec"},
}


@click.command()
@reading.store_argument
@click.argument("name", type=click.Choice(list(_FIGURES)), required=False, metavar="[NAME]")
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    callback=reading.output_path,
    help="A .png, .pdf or .svg file.  [default: STORE-NAME.png]",
)
@reading.metric_option
@click.option("--x", metavar="DIM", help="The horizontal axis: n, p_x, s, horizon or window.")
@reading.where_option
@reading.period_option
@click.option("--spec", metavar="SPEC", help="For path: the spec with your own code, if any.")
def plot(
    store: str,
    name: str | None,
    output: Path | None,
    metrics: list[str],
    x: str | None,
    where: tuple[str, ...],
    periods: tuple[str, ...],
    spec: str | None,
) -> None:
    """Draw a figure.

    \b
    NAME is one of
      metrics    metrics against n, p_x or s, with error bands (the default)
      path       the validation curve and coefficient path of the one fit
                 that --where names
    and, for a backtest,
      errors     forecast errors over time (the default without -m or --x)
      selection  the selected series over time
      series     the target, and a series of each transformation code
      scales     standard deviations by code, as they are and transformed
    """
    from lassodist.analysis.figures import draw
    from lassodist.analysis.figures.canvas import image
    from lassodist.analysis.loading import load

    format = _format(output)
    results = load(store, where, periods)
    name = name or ("errors" if results.kind == "forecast" and not (metrics or x) else "metrics")
    _check_options(name, {"--metric": metrics, "--x": x, "--period": periods, "--spec": spec})
    if name == "path":
        content = _path_image(store, where, spec, format)
    else:
        results = results.narrow(name, reading.notify)
        content = image(partial(draw, results, name, reading.notify, metrics, x), format)
        reading.notify_all(results.notices() if _FIGURES[name] else [])
    reading.save(output or Path(f"{reading.store_name(store)}-{name}.png"), content)


def _format(output: Path | None) -> str:
    format = "png" if output is None else output.suffix.lower().removeprefix(".")
    if format not in _FORMATS:
        raise click.BadParameter("the name must end in .png, .pdf or .svg.", param_hint="'-o'")
    return format


def _check_options(name: str, options: dict[str, object]) -> None:
    for option, value in options.items():
        if value and option not in _FIGURES[name]:
            raise click.UsageError(f"The figure '{name}' takes no {option}.")


def _path_image(store: str, where: tuple[str, ...], spec: str | None, format: str) -> bytes:
    from lassodist.analysis.figures.canvas import image
    from lassodist.analysis.figures.path import penalty_path
    from lassodist.runtime.replay import replay

    replayed = replay(store, where, spec)
    return image(partial(penalty_path, replayed.detail, replayed.labels), format)
