"""Time to read a table of FRED-MD's size, and tables ten times as large.

python benchmarks/reading.py [--repeats N]
"""

import argparse
import tempfile
import timeit
from pathlib import Path

import numpy as np
import pandas as pd

from lassodist.inputs.data import DataSpec, load_panel

MONTHS, SERIES = 800, 127
SHAPES = [(MONTHS, SERIES), (MONTHS, 10 * SERIES), (10 * MONTHS, SERIES)]
WRITERS = {
    "CSV": lambda frame, path: frame.to_csv(path),
    "Parquet": lambda frame, path: frame.to_parquet(path),
}


def make_table(months: int, series: int) -> pd.DataFrame:
    walks = 1000 + np.random.default_rng(0).normal(size=(months, series)).cumsum(axis=0)
    periods = pd.period_range(end="2025-12", periods=months, freq="M")
    dates = pd.Index([f"{period.month}/1/{period.year}" for period in periods], name="sasdate")
    return pd.DataFrame(walks.round(2), dates, [f"S{number}" for number in range(series)])


def seconds_to_read(path: Path, expected: pd.DataFrame, repeats: int) -> float:
    def read() -> np.ndarray:
        return load_panel(DataSpec(path=path.name), path.parent, []).values

    np.testing.assert_array_equal(read(), expected)
    return min(timeit.repeat(read, number=1, repeat=repeats))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="the best of these is shown")
    repeats = parser.parse_args().repeats
    print("| Format | Months | Series | MB | Seconds | Against FRED-MD's size |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        for form, save in WRITERS.items():
            times = []
            for months, series in SHAPES:
                frame = make_table(months, series)
                save(frame, path)
                times.append(seconds_to_read(path, frame, repeats))
                size, ratio = path.stat().st_size / 1e6, times[-1] / times[0]
                shape = f"{form} | {months} | {series} | {size:.1f}"
                print(f"| {shape} | {times[-1]:.2f} | {ratio:.1f}× |")


if __name__ == "__main__":
    main()
