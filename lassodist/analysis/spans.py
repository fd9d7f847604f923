"""Sub-samples of a backtest's dates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lassodist.errors import InputError
from lassodist.inputs.periods import parse_period

_YEARS = re.compile(r"(\d{4})\s*[-–]\s*(\d{4})")


@dataclass(frozen=True)
class Span:
    """From one period to another, both included and each dated by its start."""

    label: str
    start: pd.Timestamp
    end: pd.Timestamp

    def holds(self, dates: pd.DatetimeIndex) -> NDArray[np.bool_]:
        return (dates >= self.start) & (dates <= self.end)


def parse_spans(texts: Sequence[str], dates: pd.DatetimeIndex, freq: str) -> list[Span]:
    """The distinct spans that `texts` name, each holding some of `dates`."""
    pieces = [piece for text in texts for piece in _expand(text, dates)]
    spans = list(dict.fromkeys(parse_span(piece, dates, freq) for piece in pieces))
    for span in spans:
        if not span.holds(dates).any():
            first, last = dates[[0, -1]].to_period(freq)
            raise InputError(
                f"The period {span.label} holds no forecast: the dates run from {first} to {last}."
            )
    return spans


def parse_span(text: str, dates: pd.DatetimeIndex, freq: str) -> Span:
    """Read FROM:TO, either of which may be left out; one period or year; or 1990-1999."""
    if years := _YEARS.fullmatch(text.strip()):
        text = ":".join(years.groups())
    first, colon, last = (part.strip() for part in text.partition(":"))
    last = last if colon else first
    start = parse_period(first, freq) if first else dates[0].to_period(freq)
    end = parse_period(last, freq, end=True) if last else dates[-1].to_period(freq)
    if first and last and start > end:
        raise InputError(f"The period {text} ends before it starts.")
    return Span(_label(start, end), start.start_time, end.start_time)


def _label(start: pd.Period, end: pd.Period) -> str:
    whole_years = start.start_time.month == 1 and end.end_time.month == 12
    first, last = (start.year, end.year) if whole_years else (start, end)
    return str(first) if first == last else f"{first}:{last}"


def _expand(text: str, dates: pd.DatetimeIndex) -> list[str]:
    if text.strip().lower() != "decades":
        return [text]
    first, last = dates[0].year, dates[-1].year
    decades = sorted(set(dates.year // 10 * 10))
    return [":", *(f"{d if d > first else ''}:{d + 9 if d + 9 < last else ''}" for d in decades)]
