"""The transformation codes of McCracken and Ng (2016), which make a series stationary."""

from collections.abc import Mapping

import numpy as np

from lassodist.inputs.messages import refusal
from lassodist.inputs.panel import Panel
from lassodist.seam import Floats

# Code → the leading rows that it leaves undefined.
LOST_ROWS = {1: 0, 2: 1, 3: 2, 4: 0, 5: 1, 6: 2, 7: 2}
_LOG_CODES = (4, 5, 6)
_GROWTH_CODE = 7


def apply_code(values: Floats, code: int) -> Floats:
    """1 x, 2 Δx, 3 Δ²x, 4 ln x, 5 Δln x, 6 Δ²ln x, 7 Δ(x_t/x_(t−1) − 1), along axis 0.

    The result is as long as `values`, and NaN where it is undefined.
    """
    result = np.array(values, dtype=np.float64)
    differences = LOST_ROWS[code]
    if code in _LOG_CODES:
        result = np.log(np.where(result > 0, result, np.nan))
    elif code == _GROWTH_CODE:
        result = result / _lagged(np.where(result != 0, result, np.nan)) - 1
        differences -= 1
    for _ in range(differences):
        result = result - _lagged(result)
    return result


def check_domain(panel: Panel, codes: Mapping[str, int]) -> None:
    """Refuse values that their series' code cannot transform, naming the first of each series."""
    faults = []
    for name, values in zip(panel.names, panel.values.T, strict=True):
        code = codes.get(name)
        if code in _LOG_CODES:
            rows, action = np.flatnonzero(values <= 0), "takes the log of"
        elif code == _GROWTH_CODE:
            rows, action = np.flatnonzero(values[:-1] == 0), "divides by"
        else:
            continue
        if rows.size:
            place = panel.place(panel.periods[rows[0]], name)
            more = f" (and {rows.size - 1} later values)" if rows.size > 1 else ""
            faults.append(f"{place}: code {code} {action} {values[rows[0]]:g}{more}.")
    if faults:
        raise refusal(faults, "Give the series another code, or leave it out with data.exclude.")


def _lagged(values: Floats) -> Floats:
    lagged = np.full_like(values, np.nan)
    lagged[1:] = values[:-1]
    return lagged
