"""The eight problems that the speed benchmark times, exactly as the studies build them."""

from pathlib import Path

from lassodist import examples
from lassodist.studies.registry import build_study
from lassodist.studies.request import read_request

SIMULATIONS = [
    ("dgp1", 120, 60), ("dgp1", 240, 192), ("dgp2", 360, 432),
    ("dgp3", 360, 288), ("dgp4", 360, 540),
]  # fmt: skip
BACKTESTS = [("nt", "base", 240), ("st", "base", 360), ("nt", "augmented", 360)]


def paper_study(name, overrides=()):
    spec = Path(examples.__file__).with_name(f"{name}.yaml")
    return build_study([read_request(spec, overrides).submission])


def paper_backtest(data=None, tcodes=None):
    """With local copies of the authors' two files, nothing is downloaded."""
    files = {"data.path": data, "data.tcodes": tcodes}
    return paper_study("paper-forecast", [f"{k}={v.resolve()}" for k, v in files.items() if v])


def samples(backtest, draws):
    """Each problem's name, with `draws` pairs (X, y): first replications, or spread-out dates."""
    simulation, dates = paper_study("paper-sim"), backtest.plan()[0].units
    dates = [dates[(2 * k + 1) * len(dates) // (2 * draws)] for k in range(draws)]
    problems = {}
    for dgp, n, p_x in SIMULATIONS:
        cell = (dgp, n, p_x, "all")
        problems[f"{dgp}, {n}, {p_x}"] = _pairs(simulation, cell, "oracle", range(draws))
    for transform, predictors, window in BACKTESTS:
        cell = ("UNRATE", 1, window, transform, predictors)
        problems[f"{transform}, {predictors}, {window}"] = _pairs(backtest, cell, "rwwd", dates)
    return problems


def _pairs(study, cell, estimator, units):
    details = [study.explain(cell, (estimator, "cv"), unit, {}) for unit in units]
    return [(detail.X, detail.y) for detail in details]
