"""Count how many of the numbers that Mei and Shi (2024) print are reproduced, as Markdown.

FOLDER holds the stores that reproduce.py wrote.
"""

import io
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import click
import pandas as pd

STUDIES = ("paper-sim", "paper-coint", "paper-forecast")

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
_LABELS = ["period", "dgp", "n", "p_x", "horizon", "window", "transform", "predictors"]
_LABELS += ["estimator", "scheme", "category", "metric"]


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, path_type=Path), default="build/paper")
def main(folder: Path) -> None:
    stores = [store for study in STUDIES if (store := folder / f"{study}.zarr").exists()]
    if not stores:
        raise click.UsageError(f"{folder} holds none of the paper's stores.")
    click.echo(agreement(pd.concat(map(query, stores), ignore_index=True), printed_count()))


def query(store: Path) -> pd.DataFrame:
    command = [sys.executable, "-m", "lassodist", "query", str(store), "--against", "paper"]
    done = subprocess.run([*command, "--format", "csv"], stdout=subprocess.PIPE, check=False)
    if done.returncode:
        sys.exit(done.returncode)
    return pd.read_csv(io.BytesIO(done.stdout), dtype=dict.fromkeys(_LABELS, str))


def printed_count() -> int:
    folder = files("lassodist.analysis") / "paper"
    texts = ((folder / name).read_text() for name in ("simulation.csv", "forecast.csv"))
    return sum(len(text.splitlines()) - 1 for text in texts)


def agreement(rows: pd.DataFrame, printed: int) -> str:
    rows = judged(rows[rows["value"].notna()])
    bound, free = rows[rows["tolerance"].notna()], rows[rows["tolerance"].isna()]
    outside = bound[~bound["within"]]
    parts = [
        f"Of the {printed:,} printed numbers that lassodist ships, {len(rows):,} were computed,"
        f" each from {_span(rows['count'])} replications or dates."
        f" A tolerance is stated for {len(bound):,} of them:"
        f" **{bound['within'].sum():,} are within it and {len(outside):,} are not.**",
        _markdown([_summary(name, group) for name, group in bound.groupby("group")]),
        f"### Without a stated tolerance: {len(free):,}",
        _markdown([_spread(name, group) for name, group in free.groupby("group")]),
        f"### Outside their tolerance: {len(outside):,}",
    ]
    if outside["rounding"].any():
        parts.append(
            f"The {outside['rounding'].sum()} marked *rounding* would be within it if the paper's"
            " value were off by half its last printed digit. They are counted as outside."
        )
    for name, group in outside.groupby("group"):
        parts += [f"#### {name}", _markdown([_miss(row) for _, row in group.iterrows()])]
    return "\n\n".join(part for part in parts if part)


def judged(rows: pd.DataFrame) -> pd.DataFrame:
    """Add each row's group, its tolerance, its distance in the tolerance's units, and verdicts."""
    rows = rows.assign(group=rows.apply(group_of, axis=1))
    in_points = rows["metric"] == "selected_pct"
    scale = (100 / rows["reference"].abs()).mask(in_points, 1)
    half_digit = rows["metric"].map({"selected_pct": 0.005, "category_rmse": 0.005}).fillna(0.0005)
    tolerance, distance = rows["group"].map(TOLERANCES), rows["gap"].abs() * scale
    return rows.assign(
        tolerance=tolerance,
        unit=in_points.map({True: " points", False: "%"}),
        distance=distance,
        within=distance <= tolerance,
        rounding=(rows["gap"].abs() - half_digit) * scale <= tolerance,
    )


def group_of(row: pd.Series) -> str:
    if pd.notna(row.get("horizon")):
        who = "LASSO" if row["estimator"] in ("plasso", "slasso") else row["estimator"]
        when = "over 1990-2019" if row["period"] == "1990:2019" else "by decade"
        return f"Backtest, {who}, {row['metric'].upper()} {when}"
    if row["dgp"] == "coint":
        return "coint"
    if row["metric"] == "selected_pct":
        return f"Selection shares, {row['category'].partition('_')[0]}"
    return f"dgp1 to dgp4, {'calibrated' if row['scheme'] == 'calibrated' else 'oracle and cv'}"


def _summary(name: object, group: pd.DataFrame) -> dict[str, object]:
    tolerance = f"{group['tolerance'].iloc[0]:g}{group['unit'].iloc[0]}"
    verdict = {"Numbers": name, "Tolerance": tolerance, "Within": group["within"].sum()}
    return verdict | _spread(name, group)


def _spread(name: object, group: pd.DataFrame) -> dict[str, object]:
    distance, unit = group["distance"], group["unit"].iloc[0]
    gaps = {"Median gap": 0.5, "90th percentile": 0.9, "Largest": 1.0}
    quantiles = {key: f"{distance.quantile(q, 'nearest'):.1f}{unit}" for key, q in gaps.items()}
    return {"Numbers": name, "Compared": len(group), **quantiles}


def _miss(row: pd.Series) -> dict[str, object]:
    sign = "+" if row["gap"] > 0 else "-"
    return {
        **row.reindex(_LABELS).dropna().to_dict(),
        "ours": f"{row['value']:.3f}" + (f" ({row['se']:.3f})" if pd.notna(row["se"]) else ""),
        "paper": f"{row['reference']:g}",
        "gap": f"{sign}{row['distance']:.1f}{row['unit']}" + " *rounding*" * bool(row["rounding"]),
    }


def _span(counts: pd.Series) -> str:
    return " to ".join(f"{count:,}" for count in dict.fromkeys([counts.min(), counts.max()]))


def _markdown(rows: list[dict[str, object]]) -> str:
    if not rows:
        return ""
    names = list(dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row))
    lines = [names, ["---"] * len(names), *([str(row.get(n, "")) for n in names] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


if __name__ == "__main__":
    main()
