"""The time that goes to making a sample rather than to fitting it. Prints rows of a table."""

import time
import timeit
from functools import partial

import click
import numpy as np
from problems import SIMULATIONS, paper_backtest
from speed import FILE
from threadpoolctl import threadpool_limits

from lassodist.seam import Block
from lassodist.studies.simulation.spec import SimulationSpec


def drawing_ratio(dgp, n, p_x):
    """A whole draw against its normal variates alone."""
    spec = {"kind": "simulation", "seed": 0, "replications": 1, "estimators": "oracle"}
    design = SimulationSpec.model_validate(spec | {"dgp": dgp, "n": n, "p_x": p_x}).dgp[0]
    rng = np.random.Generator(np.random.SFC64(0))
    draw = partial(design.draw, rng, n, p_x, "all")
    normals = partial(rng.standard_normal, (n + 2, design.width(n, p_x) + 1))
    times = [[timeit.timeit(call, number=5) for call in (draw, normals)] for _ in range(30)]
    return np.divide(*np.median(times, axis=0))


def preparation_share(backtest, every=12):
    """Of the paper's backtest in every twelfth month, the share spent building samples."""
    building, build = [], backtest._sample

    def timed_build(cell, day):
        start = time.perf_counter()
        sample = build(cell, day)
        building.append(time.perf_counter() - start)
        return sample

    backtest._sample = timed_build
    backtest.warm_up(click.echo)
    start = time.perf_counter()
    for block in backtest.plan():
        backtest.compute(Block(block.cell, block.methods, block.units[::every]), {})
    return sum(building) / (time.perf_counter() - start)


@click.command(help=__doc__)
@click.option("--data", type=FILE, help="A local copy of the authors' FRED-MD file.")
@click.option("--tcodes", type=FILE, help="A local copy of its transformation codes.")
def main(data, tcodes):
    with threadpool_limits(1):
        ratios = [drawing_ratio(*problem) for problem in SIMULATIONS]
        share = preparation_share(paper_backtest(data, tcodes))
    click.echo(
        "\n| What | Target | Measured |\n| --- | --- | --- |\n"
        "| Drawing a data set against its normal variates | at most 1.5× "
        f"| {min(ratios):.2f}× to {max(ratios):.2f}× |\n"
        f"| A backtest's factors, lags and windows | at most 25% of its time | {share:.0%} |"
    )


if __name__ == "__main__":
    main()
