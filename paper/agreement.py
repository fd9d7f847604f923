"""Count how many of the numbers that Mei and Shi (2024) print are reproduced, as Markdown.

FOLDER holds the stores that reproduce.py wrote. Every number, with the paper's beside it and its
verdict, also goes into FOLDER/agreement.csv.
"""

import io
import math
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

import click
import pandas as pd

STUDIES = ("paper-sim", "paper-coint", "paper-forecast")
FORECAST_FILES = ("converged-forecasts.csv", "authors-forecasts.csv")

# Each group of printed numbers, and its tolerance: in percent of the printed value, but in
# points for a selection share. They allow for the paper's own Monte Carlo error, for its pilot
# of 100 draws (which moves a calibrated penalty by up to 11%), and for glmnet's early stopping.
TOLERANCES = {
    "dgp1 to dgp4, oracle and cv": 7.0,
    "dgp1 to dgp4, calibrated": 15.0,
    "Selection shares, active": 8.0,
    "Selection shares, inactive": 2.0,
    "coint": 8.0,
    "Backtest, LASSO, RMSPE over 1990-2019": 3.5,
}
# Single forecasts, in points of the unemployment rate.
CONVERGED_TOLERANCE, AR_TOLERANCE, MEDIAN_TOLERANCE = 1e-3, 1e-6, 0.025
# The spectrum study has a figure and no table. The text beside it gives these bounds.
SPECTRUM_BOUNDS = {"min_diagonal": 0.05, "min_eigenvalue": 0.001}

_CELL = ["horizon", "window", "transform", "predictors"]
_LABELS = ["period", "dgp", "n", "p_x", *_CELL, "estimator", "scheme", "category", "metric"]
_WHOLE_SAMPLE = "1990:2019"
_TWO_DECIMALS = ("selected_pct", "category_rmse")  # the paper prints the other metrics with three


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path), default="build/paper")
@click.option(
    "--forecasts",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help=f"A folder with {' and '.join(FORECAST_FILES)}, to check single forecasts too.",
)
def main(folder: Path, forecasts: Path | None) -> None:
    stores = {study: store for study in STUDIES if (store := folder / f"{study}.zarr").exists()}
    if not stores:
        raise click.UsageError(f"{folder} holds none of the paper's stores.")
    if forecasts:
        _require([folder / "paper-forecast.zarr", *(forecasts / name for name in FORECAST_FILES)])
    found = pd.concat([query(store, "--against", "paper") for store in stores.values()])
    if found["value"].isna().all():
        raise click.ClickException(f"The stores in {folder} hold no result yet.")
    rows = judged(found[found["value"].notna()].reset_index(drop=True))
    rows.to_csv(folder / "agreement.csv", index=False)
    parts = [*verdicts(rows, printed_count()), *side_by_side(rows)]
    if (spectrum := folder / "paper-spectrum.zarr").exists():
        parts += spectrum_claims(query(spectrum, "--where=process=unit_root", "--where=s=128"))
    if forecasts:
        ours = query(stores["paper-forecast"], "-m", "forecast")
        parts += single_forecasts(*(paired(ours, forecasts / name) for name in FORECAST_FILES))
    click.echo("\n\n".join(part for part in parts if part).encode())


def query(store: Path, *arguments: str) -> pd.DataFrame:
    command = [sys.executable, "-m", "lassodist", "query", str(store), *arguments]
    done = subprocess.run([*command, "--format", "csv"], stdout=subprocess.PIPE, check=False)
    if done.returncode:
        sys.exit(done.returncode)
    return pd.read_csv(io.BytesIO(done.stdout), dtype=dict.fromkeys(_LABELS, str))


def printed_count() -> int:
    folder = files("lassodist.analysis") / "paper"
    texts = ((folder / name).read_text() for name in ("simulation.csv", "forecast.csv"))
    return sum(len(text.splitlines()) - 1 for text in texts)


def judged(rows: pd.DataFrame) -> pd.DataFrame:
    """Add each row's group, its tolerance, its distance in the tolerance's units, and verdicts."""
    rows = rows.reindex(columns=[*_LABELS, "value", "se", "count", "reference", "gap"])
    group, in_points = rows.apply(group_of, axis=1), rows["metric"] == "selected_pct"
    base = (rows["reference"].abs() / 100).mask(in_points, 1)
    half_digit = rows["metric"].isin(_TWO_DECIMALS).map({True: 0.005, False: 0.0005})
    tolerance, gap = group.map(TOLERANCES), rows["gap"].abs()
    within = gap <= tolerance * base
    return rows.assign(
        group=group,
        tolerance=tolerance,
        unit=in_points.map({True: " points", False: "%"}),
        distance=(gap / base).where(gap > 0, 0),  # infinite where the paper prints 0.00
        within=within.astype("boolean").where(tolerance.notna()),
        rounding=~within & (gap - half_digit <= tolerance * base),
    )


def group_of(row: pd.Series) -> str:
    if pd.notna(row["horizon"]):
        who = "LASSO" if row["estimator"] in ("plasso", "slasso") else row["estimator"]
        when = "over 1990-2019" if row["period"] == _WHOLE_SAMPLE else "by decade"
        return f"Backtest, {who}, {row['metric'].upper()} {when}"
    if row["dgp"] == "coint":
        return "coint"
    if row["metric"] == "selected_pct":
        return f"Selection shares, {row['category'].partition('_')[0]}"
    return f"dgp1 to dgp4, {'calibrated' if row['scheme'] == 'calibrated' else 'oracle and cv'}"


def verdicts(rows: pd.DataFrame, printed: int) -> Iterator[str]:
    bound, free = rows[rows["tolerance"].notna()], rows[rows["tolerance"].isna()]
    outside = bound[~bound["within"]]
    yield "## The printed numbers"
    yield (
        f"Of the {printed:,} printed numbers that lassodist ships, {len(rows):,} were computed,"
        f" each from {_span(rows['count'])} replications or dates."
        f" A tolerance is stated for {len(bound):,} of them:"
        f" **{bound['within'].sum():,} are within it and {len(outside):,} are not.**"
    )
    yield _markdown(_summary(name, group) for name, group in bound.groupby("group"))
    yield f"### Without a stated tolerance: {len(free):,}"
    yield _markdown(_spread(name, group) for name, group in free.groupby("group"))
    yield f"### Outside their tolerance: {len(outside):,}"
    if outside["rounding"].any():
        yield (
            f"The {outside['rounding'].sum()} marked *rounding* would be within it if the paper's"
            " value were off by half its last printed digit. They are counted as outside."
        )
    for name, group in outside.groupby("group"):
        yield f"#### {name}: {len(group):,}"
        yield _markdown(map(_miss, group.to_dict("records")))


def side_by_side(rows: pd.DataFrame) -> Iterator[str]:
    """The paper's RMSPE tables, with both numbers in each entry."""
    rows = rows[rows["metric"] == "rmspe"]
    coint, backtest = rows["dgp"] == "coint", rows["horizon"].notna()
    layouts = {
        "dgp1 to dgp4": (~coint & ~backtest, ["dgp", "n", "p_x"], ["estimator", "scheme"]),
        "coint": (coint, ["n", "p_x"], ["estimator", "predictors"]),
        "UNRATE, 1990-2019": (rows["period"] == _WHOLE_SAMPLE, _CELL, ["estimator"]),
    }
    yield "## RMSPE: ours, and the paper's in parentheses"
    for title, (chosen, down, across) in layouts.items():
        if chosen.any():
            yield f"### {title}"
            lines = rows[chosen].groupby(down, sort=False)
            yield _markdown(_line(line, down, across) for _, line in lines)


def spectrum_claims(rows: pd.DataFrame) -> Iterator[str]:
    yield "## The spectrum of unit roots at s = 128"
    yield _markdown(
        {
            "metric": row["metric"],
            "ours (s.e.)": f"{row['value']:.3g} ({row['se']:.1g})",
            "paper": f"below {SPECTRUM_BOUNDS[row['metric']]}",
            "agrees": "yes" if row["value"] < SPECTRUM_BOUNDS[row["metric"]] else "no",
        }
        for row in rows.to_dict("records")
    )


def paired(ours: pd.DataFrame, file: Path) -> pd.DataFrame:
    """Each of the file's forecasts beside ours. Its distance is NaN where we have none."""
    keys = [*_CELL, "date"]
    theirs = pd.read_csv(file, dtype=dict.fromkeys(keys, str))
    theirs = theirs.melt(keys, var_name="estimator", value_name="reference")
    ours = ours[(ours["target"] == "UNRATE") & (ours["scheme"] == "cv")]
    ours = ours.assign(date=ours["date"].str[: len("1990-01")])[[*keys, "estimator", "value"]]
    both = theirs.merge(ours, "left", [*keys, "estimator"], validate="one_to_one")
    return both.assign(distance=(both["value"] - both["reference"]).abs())


def single_forecasts(converged: pd.DataFrame, authors: pd.DataFrame) -> Iterator[str]:
    is_ar = authors["estimator"] == "ar"
    cells = authors[~is_ar].groupby([*_CELL, "estimator"])["distance"]
    checks = {
        "LASSO forecasts, against converged glmnet": (converged, CONVERGED_TOLERANCE),
        "ar forecasts, against the authors'": (authors[is_ar], AR_TOLERANCE),
        # The median of some of a cell's dates would be another number.
        "LASSO cells, median gap from the authors'": (
            cells.median().where(cells.count() == cells.size()).reset_index(),
            MEDIAN_TOLERANCE,
        ),
    }
    yield "## Single forecasts"
    yield "Gaps are absolute, in points of the unemployment rate."
    yield _markdown(_check(name, rows["distance"], most) for name, (rows, most) in checks.items())
    for name, (rows, most) in checks.items():
        if len(outside := rows[rows["distance"] > most]):
            yield f"### Outside their tolerance: {name}"
            shown = outside.rename(columns={"value": "ours", "distance": "gap"})
            yield _markdown(shown.round(8).to_dict("records"))


def _require(paths: Iterable[Path]) -> None:
    for path in paths:
        if not path.exists():
            raise click.UsageError(f"--forecasts needs {path}, which does not exist.")


def _check(name: str, distance: pd.Series, tolerance: float) -> dict[str, Any]:
    known = distance.dropna()
    return {
        "Numbers": name,
        "Tolerance": f"{tolerance:g}",
        "Within": f"{(known <= tolerance).sum():,}",
        "Compared": f"{len(known):,} of {len(distance):,}",
        "Median gap": f"{known.median():.2g}" if len(known) else "",
        "Largest": f"{known.max():.2g}" if len(known) else "",
    }


def _summary(name: object, group: pd.DataFrame) -> dict[str, Any]:
    tolerance = f"{group['tolerance'].iloc[0]:g}{group['unit'].iloc[0]}"
    verdict = {"Numbers": name, "Tolerance": tolerance, "Within": group["within"].sum()}
    return verdict | _spread(name, group)


def _spread(name: object, group: pd.DataFrame) -> dict[str, Any]:
    distance, unit = group["distance"], group["unit"].iloc[0]
    gaps = {"Median gap": 0.5, "90th percentile": 0.9, "Largest": 1.0}
    quantiles = {key: _distance(distance.quantile(q, "nearest"), unit) for key, q in gaps.items()}
    return {"Numbers": name, "Compared": len(group), **quantiles}


def _miss(row: Mapping[Any, Any]) -> dict[str, Any]:
    sign = "+" if row["gap"] > 0 else "-"
    return {
        **{label: row[label] for label in _LABELS if pd.notna(row[label])},
        "ours (s.e.)" if pd.notna(row["se"]) else "ours": _with_error(row["value"], row["se"]),
        "paper": f"{row['reference']:.{2 if row['metric'] in _TWO_DECIMALS else 3}f}",
        "gap": sign + _distance(row["distance"], row["unit"]) + " *rounding*" * row["rounding"],
    }


def _line(rows: pd.DataFrame, down: list[str], across: list[str]) -> dict[str, Any]:
    entries = {
        " ".join(row[dim] for dim in across): f"{row['value']:.3f} ({row['reference']:.3f})"
        for row in rows.to_dict("records")
    }
    return {dim: rows[dim].iloc[0] for dim in down} | entries


def _with_error(value: float, se: float) -> str:
    return f"{value:.3f}" if math.isnan(se) else f"{value:.3f} ({se:.3f})"


def _distance(distance: float, unit: str) -> str:
    return f"{distance:.1f}{unit}" if math.isfinite(distance) else "∞"


def _span(counts: pd.Series) -> str:
    return " to ".join(f"{count:,}" for count in dict.fromkeys([counts.min(), counts.max()]))


def _markdown(records: Iterable[Mapping[Any, Any]]) -> str:
    if not (rows := list(records)):
        return ""
    names = list(dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row))
    lines = [names, ["---"] * len(names), *([str(row.get(n, "")) for n in names] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


if __name__ == "__main__":
    main()
