"""The policies of batching, with outcomes made up rather than timed."""

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from lassodist.runtime import backlog as backlogs
from lassodist.runtime.backlog import Backlog
from lassodist.runtime.worker import Computed, one_thread
from tests.store.helpers import Toy, toy


@pytest.fixture(autouse=True)
def fresh_estimates(monkeypatch):
    monkeypatch.setattr(backlogs, "_ESTIMATE_SECONDS", -1)


def work_off(submission, cost=lambda block: 0.01, kills=lambda method, unit: False):
    """Run a backlog on one imaginary thread; return its results and the count of deaths."""
    study, results, deaths = Toy([submission]), [], 0
    backlog = Backlog(study.plan(), study, {}, results.append)
    while backlog.left:
        batch = backlog.take(1, idle=True, ahead=False)
        if batch is None:
            continue
        block = batch.block
        if any(kills(method[0], unit) for method in block.methods for unit in block.units):
            backlog.retry(batch, blamed=True)
            deaths += 1
        else:
            failed = np.zeros((len(block.methods), len(block.units)), bool)
            backlog.finish(batch, Computed({}, failed, {}, cost(block) * len(block.units)))
    return results, deaths


def entries(results, failed):
    return sorted(
        (result.block.methods[m][0], result.block.units[u])
        for result in results
        for m, u in np.argwhere(result.failed == failed)
    )


def test_batches_last_seconds_in_cheap_and_dear_cells_and_shrink_at_the_end():
    def cost(block):
        return {1: 0.003, 2: 0.3}[block.cell[0]]

    results, _ = work_off(toy(width=[1, 2], units=5000), cost)
    for width in 1, 2:
        blocks = [result.block for result in results if result.block.cell[0] == width]
        assert sorted(unit for block in blocks for unit in block.units) == list(range(5000))
        seconds = [cost(block) * len(block.units) for block in blocks]
        assert 1.5 <= np.median(seconds) <= max(seconds) <= 2.01
    assert len(results[-2].block.units) == 1


def test_every_cell_is_timed_first_so_that_the_time_left_is_known():
    results, _ = work_off(toy(width=[1, 2, 3], units=100))
    assert [(r.block.cell[0], len(r.block.units)) for r in results[:3]] == [(1, 1), (2, 1), (3, 1)]


def test_a_slow_first_unit_does_not_inflate_the_time_left():
    study = Toy([toy(width=[1, 2, 3], units=2000)])
    backlog = Backlog(study.plan(), study, {}, lambda result: None)
    for _ in range(2 * len(study.plan())):
        batch = backlog.take(1, idle=True, ahead=False)
        shape = len(batch.block.methods), len(batch.block.units)
        backlog.finish(batch, Computed({}, np.zeros(shape, bool), {}, 0.02 + 0.01 * shape[1]))
    assert backlog.core_seconds() == pytest.approx(len(study.plan()) * 20, rel=0.25)


def test_a_killer_is_found_in_few_deaths():
    spec = toy(estimator=["a", "b"], units=2000)
    results, deaths = work_off(spec, kills=lambda method, unit: (method, unit) == ("b", 777))
    assert entries(results, failed=True) == [("b", 777)]
    assert len(entries(results, failed=False)) == 3999
    assert deaths <= 8


def test_a_method_that_always_kills_is_given_up_while_the_others_finish():
    spec = toy(estimator=["a", "b"], units=2000)
    results, deaths = work_off(spec, kills=lambda method, unit: method == "b")
    assert entries(results, failed=False) == [("a", unit) for unit in range(2000)]
    assert len(entries(results, failed=True)) == 3
    assert deaths <= 20


def test_tasks_have_one_blas_thread_and_the_last_one_gives_the_others_back():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2):
        before, first, second = threads(), one_thread(), one_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() <= {1}
        second.__exit__(None, None, None)
        assert threads() == before
