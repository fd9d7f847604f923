"""Converged `cv.glmnet` results. To write them again: python -m tests.solver.glmnet_reference"""

import json
import subprocess
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

from lassodist.studies.simulation.unit_roots import MixedRoots, PureUnitRoots
from lassodist.studies.streams import stream

FILE = Path(__file__).with_suffix(".json")
# Wide; tall; and wide in the folds only, whose grids then stop above that of all rows.
DESIGNS = {
    "wide": (MixedRoots(kind="dgp1"), 43, 20),
    "tall": (PureUnitRoots(kind="dgp4"), 67, 12),
    "square": (PureUnitRoots(kind="dgp3"), 40, 38),
}
CASES = list(product(DESIGNS, ["plasso", "slasso"]))
SCRIPT = """
d <- as.matrix(read.csv(commandArgs(TRUE)[1], header = FALSE)); n <- nrow(d)
m <- glmnet::cv.glmnet(d[, -1], d[, 1], foldid = ceiling(10 * (1:n) / n), thresh = 1e-18,
                       maxit = 1e9, standardize = commandArgs(TRUE)[2] == "slasso")
for (x in list(2 * m$lambda.min, 2 * m$lambda.1se, m$cvm, as.vector(coef(m, s = "lambda.min"))))
  cat(format(x, digits = 10), "\n")
"""


def sample(name):
    design, n, p_x = DESIGNS[name]
    draw = design.draw(stream(0, design.kind, n, p_x, 0), n, p_x, "all")
    return draw.W[:n], draw.y[:n]


def run_glmnet(name, estimator, folder):
    X, y = sample(name)
    np.savetxt(folder / "data.csv", np.c_[y, X], delimiter=",")
    (folder / "cv.R").write_text(SCRIPT)
    lines = subprocess.check_output(["Rscript", "cv.R", "data.csv", estimator], cwd=folder)
    values = [list(map(float, line.split())) for line in lines.splitlines()]
    return dict(zip(["cv", "cv_1se", "error", "coef"], values, strict=True))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        results = {" ".join(case): run_glmnet(*case, Path(folder)) for case in CASES}
    FILE.write_text(json.dumps(results) + "\n")
