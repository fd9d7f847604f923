"""The designs' innovations, drawn in O(n·p). How they are drawn is part of the store format.

Ω_jk = ρ^|j−k| is the covariance of an AR(1) that runs across columns, which we call a chain.
Each zero of Ω cuts a later variable off from the end of a chain, but not from the chain's
leading columns e. Such a variable is κ·g plus fresh noise, where the *bridge*
g = (e_last − ρ·next)/(1 − ρ²) has covariance ρ^distance with the e and none with the rest.
"""

import math

import numpy as np

from lassodist.seam import Floats
from lassodist.solver.jit import kernel

_ROWS_AT_ONCE = 8  # a row's recursion waits for itself, so several rows go side by side


@kernel
def chain(noise: Floats, start: int, stop: int, rho: float) -> None:
    """Turn independent columns `start` to `stop` − 1 into an AR(1) across columns, in place."""
    fresh, rows = math.sqrt(1.0 - rho * rho), noise.shape[0]
    for top in range(0, rows, _ROWS_AT_ONCE):
        block = noise[top : top + _ROWS_AT_ONCE]
        for j in range(np.uint64(start + 1), np.uint64(stop)):
            for i in range(block.shape[0]):
                block[i, j] = rho * block[i, j - np.uint64(1)] + fresh * block[i, j]


@kernel
def autoregress(series: Floats, stop: int, root: float, scale: float) -> None:
    """v_t = root·v_(t−1) + scale·ε_t down the first `stop` columns, in place, from v_0 = ε_0."""
    for t in range(1, series.shape[0]):
        before, now = series[t - 1, :stop], series[t, :stop]
        for j in range(now.size):
            now[j] = root * before[j] + scale * now[j]


def _bridge(W: Floats, leading: int, rho: float) -> Floats:
    return (W[:, leading - 1] - rho * W[:, leading]) / (1 - rho**2)


def _variance_left(kappa: float, rho: float) -> float:
    return 1 - kappa**2 / (1 - rho**2)


def is_covariance(after_leading: int, rho: float) -> bool:
    """Whether Ω stays positive definite with a cut this many columns after the e."""
    return _variance_left(rho ** (after_leading + 1), rho) > 0


def correlate(W: Floats, u: Floats, leading: int, rho: float) -> Floats:
    """Make W a chain, and return the next variable, cut off from all but W's `leading` columns."""
    p = W.shape[1]
    chain(W, 0, p, rho)
    if leading == p:
        return rho * W[:, -1] + math.sqrt(1 - rho**2) * u
    kappa = rho ** (p - leading + 1)
    return kappa * _bridge(W, leading, rho) + math.sqrt(_variance_left(kappa, rho)) * u


def two_chain_loadings(p: int, leading: int, cut: int, rho: float) -> tuple[float, ...]:
    """For `correlate_in_two`: κ and fresh variance of the second chain's first column; then u's
    κ, its loading on that column's noise, and its fresh variance."""
    kappa, kappa_u = rho ** (cut - leading + 1), rho ** (p - leading + 1)
    left = _variance_left(kappa, rho)
    offset = -kappa * kappa_u / (1 - rho**2) / math.sqrt(left) if left > 0 else math.inf
    return kappa, left, kappa_u, offset, _variance_left(kappa_u, rho) - offset**2


def correlate_in_two(W: Floats, u: Floats, leading: int, cut: int, rho: float) -> Floats:
    """As `correlate`, but W's columns from `cut` on are also cut off from all but the leading."""
    kappa, left, kappa_u, offset, left_u = two_chain_loadings(W.shape[1], leading, cut, rho)
    chain(W, 0, cut, rho)
    bridge = _bridge(W, leading, rho)
    error = kappa_u * bridge + offset * W[:, cut] + math.sqrt(left_u) * u
    W[:, cut] = kappa * bridge + math.sqrt(left) * W[:, cut]
    chain(W, cut, W.shape[1], rho)
    return error


def integrate_fractionally(series: Floats, d: float) -> Floats:
    """(1 − L)^(−d) of each column, with nothing before the first row."""
    rows = len(series)
    lags = np.arange(1, rows)
    weights = np.cumprod([1.0, *((lags - 1 + d) / lags)])
    transfer = np.fft.rfft(weights, 2 * rows)[:, np.newaxis]
    return np.fft.irfft(transfer * np.fft.rfft(series, 2 * rows, axis=0), axis=0)[:rows]
