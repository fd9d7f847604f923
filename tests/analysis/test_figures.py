from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from lassodist import InputError, summarize
from lassodist.analysis.figures import draw
from lassodist.analysis.figures.canvas import image
from lassodist.analysis.figures.path import penalty_path
from lassodist.analysis.results import Results
from lassodist.seam import Detail
from tests.analysis.helpers import AWKWARD, backtest, simulation, spectrum

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def figure(results, name="metrics", **options):
    return draw(results, name, lambda notice: None, **options)


def detail():
    rng = np.random.default_rng(0)
    X, penalties = rng.normal(size=(20, 6)), np.geomspace(1, 0.01, 5)
    path = np.outer(1 - penalties, np.arange(1, 7))
    return Detail(AWKWARD, X, X[:, 0], X[0], 0.1, penalties, path, 1 + penalties, "CV error")


def test_curves_show_the_metric_inside_its_band():
    cube = simulation()
    drawn = figure(Results(cube))
    ax = drawn.axes[3]
    assert ax.get_title() == "dgp=dgp2, n=240"
    assert len(ax.lines) == 5  # the oracle once
    labels = {"dgp": "dgp2", "n": 240, "p_x": [120, 240], "estimator": "plasso", "scheme": "cv"}
    expected = summarize(cube, "rmspe").sel(labels).squeeze()
    np.testing.assert_allclose(ax.lines[1].get_xydata().T, [[120, 240], expected.rmspe])
    top = ax.collections[1].get_paths()[0].vertices[:, 1].max()
    assert top == pytest.approx((expected.rmspe + 1.96 * expected.rmspe_se).max())
    assert drawn.legends[0].get_texts()[1].get_text().strip() == "plasso, cv"


def test_against_n_the_points_of_one_ratio_are_joined():
    axes = figure(Results(simulation().sel(dgp=["dgp1"])), x="n").axes
    assert [ax.get_title() for ax in axes] == ["p_x=0.5n", "p_x=1n"]
    assert list(axes[0].lines[0].get_xdata()) == [120, 240]


def test_long_panel_titles_do_not_collide():
    names = ["persistent and heavy in the tails, with many more regressors than rows", "dgp2"]
    drawn = figure(Results(simulation().assign_coords(dgp=names)))
    image(lambda: drawn, "png")
    left, right = (ax.title.get_window_extent() for ax in drawn.axes[:2])
    assert not left.overlaps(right)


def test_spectrum_is_drawn_on_logarithmic_axes():
    axes = figure(Results(spectrum())).axes
    assert [ax.get_ylabel() for ax in axes] == ["Least diagonal entry", "Least eigenvalue"]
    assert {(ax.get_xscale(), ax.get_yscale()) for ax in axes} == {("log", "log")}


def test_errors_are_those_of_the_cell_that_the_notice_names():
    results, notices = backtest(), []
    axes = draw(results, "errors", notices.append).axes
    assert notices == ["Showing horizon=1. Choose others with --where."]
    assert [ax.get_title() for ax in axes][::4] == ["ar", "slasso, st"]
    expected = results.cube.error.sel(horizon=1, transform="st", estimator="slasso").squeeze()
    np.testing.assert_array_equal(axes[4].lines[1].get_ydata(), expected)


def test_heat_map_marks_the_dates_of_selection():
    results = backtest()
    ax = figure(results, "selection").axes[0]
    row = [label.get_text() for label in ax.get_yticklabels()].index("F1")
    coef = results.cube.coef.sel(horizon=1, transform="nt", estimator="plasso", regressor="F1")
    np.testing.assert_array_equal(ax.collections[0].get_array()[row], coef.squeeze() != 0)


def test_heat_map_leaves_out_series_that_were_never_selected():
    results = backtest()
    results.cube.coef.loc[{"regressor": ["B", "B.L1"]}] *= 0
    labels = figure(results, "selection").axes[0].get_yticklabels()
    assert {label.get_text() for label in labels} == {"A", "C", "F1"}


def test_scales_are_sample_deviations_without_and_with_the_code():
    results = backtest()
    raw, _, transformed, _ = figure(results, "scales").axes
    series = results.panel.values[:, 3]
    assert raw.lines[2].get_ydata() == pytest.approx(series.std(ddof=1))
    assert transformed.lines[2].get_ydata() == pytest.approx(np.diff(np.log(series)).std(ddof=1))


@pytest.mark.parametrize("name", ["metrics", "errors", "selection", "series", "scales", "path"])
def test_every_figure_has_labelled_axes_and_survives_any_name(name):
    results = backtest(AWKWARD[::-1])
    results = replace(results, cube=results.cube.assign_coords(estimator=["_a", "$x^$", r"\$ $"]))
    make = partial(figure, results, name)
    if name == "path":
        make = partial(penalty_path, detail(), {"target": AWKWARD[-1]})
    assert b"<script" not in image(make, "svg")
    axes = make().axes
    assert all(ax.get_xlabel() for ax in axes)
    assert axes[0].get_ylabel()


@pytest.mark.parametrize(("format", "mark"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_a_single_cell_gives_the_same_file_every_time(format, mark):
    make = partial(figure, Results(simulation().sel(dgp=["dgp1"], n=[120], p_x=[60])))
    content = image(make, format)
    assert content.startswith(mark)
    assert content == image(make, format)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: figure(Results(simulation()), "errors"), "needs a forecast study"),
        (lambda: figure(Results(simulation()), x="dgp"), "--x is p_x or n"),
        (lambda: figure(backtest(), metrics=["forecast"]), "by date"),
        (lambda: figure(backtest().over(["2002"]), "errors"), "no scored forecast"),
        (lambda: penalty_path(None, {}), "Only a built-in LASSO"),
    ],
)
def test_impossible_figures_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
