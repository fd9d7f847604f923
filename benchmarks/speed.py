"""Time `lassodist.fit` beside cv.glmnet, adelie and scikit-learn, one core each, in one run."""

import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack
from functools import partial
from importlib.metadata import version
from pathlib import Path

import click
import numpy as np
from problems import paper_backtest, samples
from threadpoolctl import threadpool_limits

import lassodist

PEERS = Path(__file__).with_name("peers")
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def own_fit(scheme, X, y, estimator):
    start = time.perf_counter()
    fit = lassodist.fit(X, y, estimator, scheme)
    return time.perf_counter() - start, fit.penalty, fit.coef


def peer_fit(process, file, X, y, estimator):
    np.column_stack([y, X]).tofile(file)
    print(file, len(y), estimator, sep="\t", file=process.stdin, flush=True)
    seconds, penalty, *coef = map(float, process.stdout.readline().split())
    return seconds, penalty, np.array(coef)


def start_peers(adelie_python, stack):
    """Each peer that is installed, as a function like `own_fit`; and their versions."""
    commands = {
        "cv.glmnet": ["Rscript", PEERS / "glmnet.R"],
        "adelie": [adelie_python, PEERS / "python_peer.py", "adelie"],
        "LassoCV": [sys.executable, PEERS / "python_peer.py", "scikit-learn"],
    }
    file = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "sample"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    peers, versions = {}, []
    for name, command in commands.items():
        if command[0] and shutil.which(command[0]):
            process = subprocess.Popen(command, env=os.environ | ONE_THREAD, **pipes)
            if greeting := stack.enter_context(process).stdout.readline().strip():
                peers[name] = partial(peer_fit, process, file)
                versions.append(greeting)
        if name not in peers:
            click.echo(f"{name} is not installed, and is left out.", err=True)
    return peers, versions


def kkt_residual(X, y, estimator, penalty, coef):
    """The largest violation of the optimality conditions, as a correlation."""
    W, v = X - X.mean(axis=0), y - y.mean()
    covariance, deviation = W.T @ (v - W @ coef) / len(y), W.std(axis=0)
    bound = penalty / 2 * (deviation if estimator == "slasso" else 1)
    gap = np.where(coef != 0, abs(covariance - bound * np.sign(coef)), abs(covariance) - bound)
    return (gap[deviation > 0] / deviation[deviation > 0]).max() / v.std()


def measure(solver, X, y, estimator):
    """The median time of five fits, or of as many as start within a second; and the residual."""
    runs = [solver(X, y, estimator)]
    while len(runs) < 5 and sum(run[0] for run in runs) < 1:
        runs.append(solver(X, y, estimator))
    return statistics.median(run[0] for run in runs), kkt_residual(X, y, estimator, *runs[0][1:])


def compare(solvers, pairs):
    """Each solver's mean time and worst residual. They take turns, so all meet the same load."""
    results = defaultdict(list)
    for X, y in pairs:
        for estimator in ("plasso", "slasso"):
            for name, solver in solvers.items():
                results[name].append(measure(solver, X, y, estimator))
    return {name: (np.mean(rows, 0)[0], np.max(rows, 0)[1]) for name, rows in results.items()}


def row(*cells):
    click.echo("| " + " | ".join(cells) + " |")


def report(results, problems, peers):
    others = [*peers, "cv_exact"]
    row("Problem", "n × p", "lassodist", *others)
    row("---", *["---:"] * (len(others) + 2))
    ratios = defaultdict(list)
    for problem, timed in results.items():
        seconds, kkt = timed["lassodist"]
        cells = [f"{1e3 * seconds:.2f} ms ({kkt:.0e})"]
        for name in others:
            ratios[name].append(timed[name][0] / seconds)
            cells.append(f"{ratios[name][-1]:.{int(name == 'cv_exact')}f}× ({timed[name][1]:.0e})")
        row(problem, "{} × {}".format(*problems[problem][-1][0].shape), *cells)
    means = (f"**{statistics.geometric_mean(ratios[name]):.1f}×**" for name in others)
    row("**Geometric mean**", "", "", *means)


def processor():
    import llvmlite.binding as llvm

    return f"{platform.machine()} {llvm.get_host_cpu_name()}, {os.cpu_count()} cores"


@click.command(help=__doc__)
@click.option("--data", type=FILE, help="A local copy of the authors' FRED-MD file.")
@click.option("--tcodes", type=FILE, help="A local copy of its transformation codes.")
@click.option("--adelie-python", help="A Python that has adelie, which pins an old NumPy.")
@click.option("--draws", default=3, show_default=True)
def main(data, tcodes, adelie_python, draws):
    problems = samples(paper_backtest(data, tcodes), draws)
    with ExitStack() as stack, threadpool_limits(1):
        peers, versions = start_peers(adelie_python, stack)
        own = {"lassodist": partial(own_fit, "cv"), "cv_exact": partial(own_fit, "cv_exact")}
        solvers = own | peers
        compare(solvers, next(iter(problems.values()))[:1])  # to warm them up
        results = {name: compare(solvers, pairs) for name, pairs in problems.items()}
    report(results, problems, peers)
    libraries = [f"{name} {version(name)}" for name in ("lassodist", "numba", "numpy")]
    python = f"Python {platform.python_version()}"
    click.echo(f"\n{processor()}; {', '.join([python, *libraries, *versions])}.")


if __name__ == "__main__":
    main()
