"""Write a small store of each kind in today's format: python -m tests.store.released.make

Run this once for each new format. The stores of a released format are never made again, since
they stand for those that users hold. Each is finished for one spec, and pending for a second.
"""

import shutil
import tempfile
from contextlib import chdir, suppress
from importlib.resources import files
from pathlib import Path
from unittest.mock import patch

import lassodist
from lassodist.runtime.clusters.local import Local
from lassodist.store.record import FORMAT

# A spec, and what the second spec changes in it.
STUDIES = [
    (
        {
            "kind": "simulation",
            "seed": 2024,
            "replications": 3,
            "dgp": ["dgp1"],
            "n": [60],
            "p_x": ["0.5n"],
            "estimators": ["slasso", "oracle", "plasso"],
            "schemes": ["cv", "calibrated", {"name": "tight", "kind": "fixed", "penalty": 0.05}],
        },
        {"replications": 4, "n": [60, 40]},
    ),
    (
        {
            "kind": "forecast",
            "data": {
                "path": "us-macro.csv",
                "start": "1990Q1",
                "include": ["realgdp", "cpi", "tbilrate", "unemp"],
                "tcodes": {"realgdp": 5, "cpi": 5, "tbilrate": 2, "unemp": 2},
            },
            "targets": ["unemp"],
            "test": {"start": "2009Q1", "end": "2009Q4"},  # one quarter past the data
            "horizons": [1],
            "windows": ["expanding"],
            "transforms": ["st"],
            "predictors": [{"name": "short", "lags": 2, "factors": 1, "own_lags": True}],
            "estimators": ["rwwd", "ar", "plasso", "slasso"],
            "schemes": ["cv"],
        },
        {"test": {"start": "2008Q4", "end": "2009Q4"}, "windows": ["expanding", 40]},
    ),
    (
        {"kind": "spectrum", "seed": 2024, "replications": 3, "n": [100], "s": [8]},
        {"replications": 4, "s": [8, 4]},
    ),
]


def main():
    folder = Path(__file__).resolve().parent / f"format-{FORMAT}"
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        shutil.copy(files("lassodist.examples") / "us-macro.csv", ".")
        for spec, change in STUDIES:
            store = folder / f"{spec['kind']}.zarr"
            lassodist.submit(spec, store, workers=1)
            with (
                patch.object(Local, "start", side_effect=KeyboardInterrupt),
                suppress(KeyboardInterrupt),
            ):
                lassodist.submit(spec | change, store)


if __name__ == "__main__":
    main()
