"""How often the Diebold-Mariano test rejects a true null at 5%: the table in docs/comparing.md."""

import numpy as np

from lassodist.analysis.compare.statistics import diebold_mariano

TRIALS = 4000
CASES = [(1, None), (3, None), (12, None), (1, 0), (3, 2)]  # horizon, lags


def rejection_rate(count: int, horizon: int, lags: int | None) -> float:
    rng = np.random.default_rng(2024)

    def errors() -> np.ndarray:
        return np.convolve(rng.normal(size=count + horizon - 1), np.ones(horizon), "valid")

    outcomes = (diebold_mariano(errors(), errors(), horizon, lags) for _ in range(TRIALS))
    return sum(outcome.p_value < 0.05 for outcome in outcomes) / TRIALS


if __name__ == "__main__":
    for count in (60, 120, 360):
        rates = (f"{rejection_rate(count, *case):.1%}" for case in CASES)
        print(f"| {count} | {' | '.join(rates)} |")
