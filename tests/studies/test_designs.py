"""The draws against the designs' definitions."""

import numpy as np
import pytest
from scipy import special, stats
from scipy.signal import lfilter

from lassodist.studies.simulation.cointegration import Cointegration
from lassodist.studies.simulation.innovations import correlate, correlate_in_two
from lassodist.studies.simulation.unit_roots import MixedRoots, PureUnitRoots
from tests.studies.helpers import SIMULATION, first_sample, study_of

# The last training row's first and last regressors, and its y. Stores depend on these numbers.
GOLDEN = {
    "dgp1": ("dgp1", [-5.871030934311, -1.060757580085, 9.7924622141105]),
    "dgp2": ("dgp2", [-5.7604604547121, -0.78685689768717, -17.976865975055]),
    "dgp3": ("dgp3", [-18.140992612471, 8.7564124346032, -2.3480274831878]),
    "dgp4": ("dgp4", [9.1697791719932, -23.438966284291, 20.323558570876]),
    "coint": ("coint", [3.0844833963983, -1.0951000136107, -28.081031976693]),
    "student_t": (
        {"kind": "dgp1", "student_t": 5},
        [-5.0276048446558, -0.21076168862013, 6.8576635762623],
    ),
    "local_to_unity": (
        {"kind": "dgp1", "local_to_unity": 3},
        [1.8217435003794, -1.060757580085, 9.8036746625993],
    ),
    "fractional": (
        {"kind": "dgp1", "fractional": 0.6},
        [-0.058780899134761, -1.060757580085, 8.5930559540469],
    ),
}


@pytest.mark.parametrize("name", GOLDEN)
def test_draws_never_change(name):
    dgp, expected = GOLDEN[name]
    sample = first_sample(study_of(SIMULATION, dgp=dgp))
    assert [*sample.X[-1, [0, -1]], sample.y[-1]] == pytest.approx(expected, rel=1e-12)


def toeplitz(size, rho):
    return rho ** abs(np.subtract.outer(np.arange(size), np.arange(size)))


def implied_covariance(transform, p, *arguments):
    """The transform is linear, so unit vectors in place of noise reveal its covariance exactly."""
    W, u = np.eye(p + 1)[:, :p].copy(), np.eye(p + 1)[:, p].copy()
    u = transform(W, u, *arguments)
    return np.c_[W, u].T @ np.c_[W, u]


@pytest.mark.parametrize("rho", [0.8, -0.5, 0])
@pytest.mark.parametrize("p_x", [6, 15, 20])
def test_omega_cuts_the_error_off_from_z(p_x, rho):
    omega = toeplitz(21, rho)
    omega[p_x:20, 20] = omega[20, p_x:20] = 0
    np.testing.assert_allclose(implied_covariance(correlate, 20, p_x, rho), omega, atol=1e-14)


def test_omega_of_the_cointegrated_design():
    omega, roots, cut = toeplitz(31, 0.8), 14, 24
    omega[roots:30, 30] = omega[30, roots:30] = 0
    omega[roots:cut, cut:30] = omega[cut:30, roots:cut] = 0
    implied = implied_covariance(correlate_in_two, 30, roots, cut, 0.8)
    np.testing.assert_allclose(implied, omega, atol=1e-14)


def draw(design, n=120, p_x=60, predictors="all", seed=0):
    return design.draw(np.random.default_rng(seed), n, p_x, predictors)


def test_the_papers_coefficients():
    beta, gamma = np.full(10, 120**-0.5), 0.3 * np.arange(1, 11)
    expected = np.r_[beta, np.zeros(50), gamma, np.zeros(170)]
    np.testing.assert_allclose(draw(MixedRoots(kind="dgp1")).theta, expected)
    np.testing.assert_allclose(draw(PureUnitRoots(kind="dgp3")).theta, expected[:60])
    expected[0] = 1
    np.testing.assert_allclose(draw(MixedRoots(kind="dgp2")).theta, expected)
    np.testing.assert_allclose(draw(PureUnitRoots(kind="dgp4")).theta, expected[:60])


def test_options_set_the_size_and_the_coefficients():
    design = MixedRoots(kind="dgp1", p_over_n=0.25, sparsity=2, beta=0.5, gamma=[1, 0, 3])
    drawn = draw(design, 40, 4)
    assert drawn.theta.tolist() == [0.5, 0.5, 0, 0, 1, 0, 3, 0, 0, 0]
    assert drawn.relevant.tolist() == [0, 1, 4, 6]


def long_draw(**options):
    drawn = draw(PureUnitRoots(kind="dgp3", sparsity=1, **options), 200_000, 3)
    return drawn.W, drawn.y - drawn.W @ drawn.theta


@pytest.mark.parametrize(("phi", "rho"), [(0.4, 0.8), (-0.6, 0.2)])
def test_innovations_are_a_var_with_variance_omega(phi, rho):
    W, u = long_draw(serial_correlation=phi, cross_correlation=rho)
    v = np.c_[np.diff(W, axis=0), u[:-1]]  # row t of W predicts the y of period t + 1
    np.testing.assert_allclose(v.T @ v / len(v), toeplitz(4, rho), atol=0.02)
    np.testing.assert_allclose(v[1:].T @ v[:-1] / len(v), phi * toeplitz(4, rho), atol=0.02)


def test_innovations_start_from_the_stationary_law():
    first = draw(MixedRoots(kind="dgp1", p_over_n=5000, cross_correlation=0), 10, 6).W[0]
    assert first.var() == pytest.approx(1, abs=0.02)


def test_student_t_shocks_have_its_tails_and_variance_one():
    _, u = long_draw(student_t=5, serial_correlation=0)
    assert stats.kstest(u, stats.t(5, scale=0.6**0.5).cdf).pvalue > 0.01
    assert stats.kstest(u, "norm").pvalue < 1e-9


def final_variance(**options):
    design = PureUnitRoots(kind="dgp3", serial_correlation=0, cross_correlation=0, **options)
    return draw(design, 50, 40_000).W[-1].var()


@pytest.mark.parametrize("c", [0, 5, -1])
def test_the_variance_local_to_unity(c):
    expected = ((1 - c / 50) ** (2 * np.arange(51))).sum()
    assert final_variance(local_to_unity=c) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("d", [0.3, 0.7, 1.4])
def test_fractional_differencing_recovers_the_innovations(d):
    W, plain = (draw(PureUnitRoots(kind="dgp3", fractional=order)).W for order in (d, None))
    lags = np.arange(len(W))
    innovations = lfilter(special.binom(d, lags) * (-1.0) ** lags, 1, W, axis=0)
    np.testing.assert_allclose(innovations, np.diff(plain, axis=0, prepend=0), atol=1e-8)
    expected = (special.binom(-d, np.arange(51)) ** 2).sum()
    assert final_variance(fractional=d) == pytest.approx(expected, rel=0.03)


def test_the_three_cointegrated_regressions_share_a_draw():
    x, xz, full = (draw(Cointegration(kind="coint"), 120, 30, p) for p in ("x", "xz", "all"))
    assert [d.W.shape[1] for d in (x, xz, full)] == [30, 210, 240]
    assert [len(d.relevant) for d in (x, xz, full)] == [10, 20, 28]
    np.testing.assert_array_equal(np.c_[x.W, x.y], np.c_[full.W[:, 30:60], full.y])
    np.testing.assert_array_equal(xz.W, full.W[:, 30:])


def test_cointegration_residuals_are_stationary_and_drive_y():
    design = Cointegration(kind="coint", p_over_n=40 / 200_000, sparsity=8)
    full, xz = (draw(design, 200_000, 8, p) for p in ("all", "xz"))
    v1 = full.W[:, :2] - 0.4 * full.W[:, 2:8].sum(axis=1, keepdims=True)
    np.testing.assert_allclose(np.cov(v1.T), toeplitz(2, 0.8), atol=0.02)
    assert (full.y - full.W @ full.theta).var() == pytest.approx(1, abs=0.02)
    # Without v1, θ is the projection: what it leaves is uncorrelated with Z.
    left = xz.y - xz.W @ xz.theta
    np.testing.assert_allclose(left @ xz.W[:, 8:] / len(left), 0, atol=0.02)
