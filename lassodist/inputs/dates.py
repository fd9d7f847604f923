"""A column of written dates as a regular calendar: frequency, order of fields and century."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import pandas as pd

from lassodist.errors import InputError
from lassodist.inputs.messages import option, quoted, refusal
from lassodist.inputs.spellings import ORDERS, Meanings, Reading, Stamp, meanings

_FREQUENCIES = {1: "M", 3: "Q", 12: "Y"}
_READINGS = {
    Reading.MDY: "month first",
    Reading.DMY: "day first",
    Reading.YMD: "year first",
    Reading.QUARTER: "year and quarter",
    Reading.PADDED_QUARTER: "year and quarter",
    Reading.HUNDREDTHS: "year and month as a decimal",
    Reading.FRACTION: "fractions of a year",
    Reading.SERIAL: "spreadsheet day numbers",
}


@dataclass(frozen=True)
class Calendar:
    periods: pd.PeriodIndex  # ascending
    newest_first: bool
    description: str


@dataclass(frozen=True)
class _Attempt:
    """A column under one reading. Months count from January of year 0; None is no date."""

    reading: Reading
    months: list[int | None]
    short_years: bool

    @property
    def steps(self) -> Counter[int]:
        known = [month for month in self.months if month is not None]
        return Counter(later - earlier for earlier, later in pairwise(known))

    @property
    def step(self) -> int:
        """The commonest step between rows; the shorter of two equally common."""
        steps = self.steps
        return min(steps, key=lambda step: (-steps[step], step == 0, abs(step)), default=0)

    @property
    def regular_steps(self) -> int:
        return self.steps[self.step] if abs(self.step) in _FREQUENCIES else 0

    @property
    def faults(self) -> int:
        return len(self.months) - 1 - self.regular_steps


def regularity(texts: Sequence[str]) -> int:
    """How many neighbours are one month, quarter or year apart, under the best reading."""
    return max(attempt.regular_steps for attempt in _attempts(texts, None))


def read_calendar(
    texts: Sequence[str], rows: Sequence[int], order: str | None, source: str
) -> Calendar:
    if len(texts) < 2:
        raise InputError(f"{source}: one row of data is too few to tell its frequency.")
    attempts = _attempts(texts, order)
    best = min(attempts, key=lambda one: (one.months.count(None), one.faults))
    if best.faults:
        raise _irregular(best, texts, rows, source)
    periods = _periods(best, source)
    for other in (one for one in attempts if one.reading != Reading.PADDED_QUARTER):
        if not other.faults and not _periods(other, source).equals(periods):
            raise _ambiguous(best, other, texts[0], source)
    if best.reading == Reading.SERIAL:
        _refuse_other_epoch(texts, periods, source)
    decided = any(one.faults for one in attempts if one.reading in ORDERS)
    details = [_READINGS[best.reading]] * decided
    details += ["two-digit years"] * best.short_years + ["newest first"] * (best.step < 0)
    return Calendar(periods, best.step < 0, ", ".join([f"as in {quoted(texts[0])}", *details]))


def _refuse_other_epoch(texts: Sequence[str], periods: pd.PeriodIndex, source: str) -> None:
    """Stata and SAS count days from 1960: their 1 January 2000 is Excel's 31 December 1939."""
    counts = [int(text[:5]) for text in texts if re.match("[0-9]{5}", text)]
    days = [date(1960, 1, 1) + timedelta(count) for count in counts]
    if days and all(day.day == 1 and day.year <= date.today().year + 1 for day in days):
        raise InputError(
            f"{source}: day numbers such as {quoted(texts[0])} could begin in {periods[0]}, as a "
            f"spreadsheet counts, or in {min(days):%Y-%m}, as Stata and SAS do. "
            "Format them as dates before saving."
        )


def _attempts(texts: Sequence[str], order: str | None) -> list[_Attempt]:
    column = [meanings(text) for text in texts]
    readings = [one for one in Reading if order in (None, one) or one not in ORDERS]
    return [_attempt(column, reading) for reading in readings]


def _attempt(column: Sequence[Meanings], reading: Reading) -> _Attempt:
    stamps = [found.get(reading) for found in column]
    known = [stamp for stamp in stamps if stamp]
    months = _unwrapped(known)
    short_years = bool(known) and all(stamp.year < 100 for stamp in known)
    remaining = iter(months)
    return _Attempt(reading, [next(remaining) if one else None for one in stamps], short_years)


def _unwrapped(stamps: Sequence[Stamp]) -> list[int]:
    """Months, each two-digit year in the century that puts it nearest to the row before."""
    months: list[int] = []
    anchor = next((stamp for stamp in stamps if stamp.year >= 100), None)
    for stamp in stamps:
        month = 12 * stamp.year + stamp.month - 1
        if stamp.year < 100 and months:
            month += 1200 * round((months[-1] - month) / 1200)
        months.append(month)
        if stamp is anchor and len(months) > 1:
            shift = 1200 * round((month - months[-2]) / 1200)
            months[:-1] = [earlier + shift for earlier in months[:-1]]
    return months


def _periods(attempt: _Attempt, source: str) -> pd.PeriodIndex:
    months = [month for month in attempt.months if month is not None]
    first, last = min(months), max(months)
    if attempt.short_years:
        first += 1200 * _centuries_to_add(first // 12, last // 12, source)
    if not 1000 <= first // 12 < 3000:
        raise InputError(f"{source}: the dates would begin in the year {first // 12}.")
    return pd.period_range(_period(first, attempt.step), periods=len(months))


def _centuries_to_add(first: int, last: int, source: str) -> int:
    """The data ends between 1950 and next year or, if it passes 99 to 00, by 2049."""
    century = 19 if last % 100 >= 50 else 20
    future = century == 20 and 2000 + last % 100 > date.today().year + 1
    if future and first // 100 == last // 100:
        raise InputError(
            f"{source}: the dates could end in 19{last % 100} or 20{last % 100}. "
            "Write the years with four digits."
        )
    return century - last // 100


def _period(month: int, step: int) -> pd.Period:
    period = pd.Period(year=month // 12, month=month % 12 + 1, freq="M")
    return period.asfreq(_FREQUENCIES[abs(step)])


def _ambiguous(one: _Attempt, other: _Attempt, example: str, source: str) -> InputError:
    spans = [
        f"{periods[0]} to {periods[-1]} ({_READINGS[attempt.reading]})"
        for attempt in (one, other)
        for periods in [_periods(attempt, source)]
    ]
    advice = (
        f"Set {option('date_order')} to {one.reading} or {other.reading}."
        if other.reading in ORDERS
        else "Write them as 1990-01-01 or 1990Q1."
    )
    return InputError(
        f"{source}: dates such as {quoted(example)} could run from {' or from '.join(spans)}. "
        + advice
    )


def _irregular(
    attempt: _Attempt, texts: Sequence[str], rows: Sequence[int], source: str
) -> InputError:
    def fault(index: int, text: str) -> str:
        return f"{source}, row {rows[index]}: {quoted(texts[index])} {text}."

    months = [month for month in attempt.months if month is not None]
    if len(months) < len(texts):
        unread = [index for index, month in enumerate(attempt.months) if month is None]
        return refusal([fault(index, _not_a_date(texts[index], attempt)) for index in unread])
    if not attempt.regular_steps:
        return InputError(f"{source}: {_unsupported(attempt.step, texts, rows)}")
    seen: dict[int, int] = {}
    faults = []
    for index, month in enumerate(months):
        if month in seen:
            faults.append(fault(index, f"repeats the date of row {seen[month]}"))
        elif index and (gap := month - months[index - 1]) != attempt.step:
            faults.append(fault(index, _jump(gap, attempt.step, texts[index - 1])))
        seen.setdefault(month, rows[index])
    return refusal(faults, "Each period needs one row, in order; a row may have empty cells.")


def _not_a_date(text: str, attempt: _Attempt) -> str:
    if meanings(text):
        return f"is not written like the other dates ({_READINGS[attempt.reading]})"
    return "is not a date"


def _jump(gap: int, step: int, previous: str) -> str:
    if gap * step < 0 or gap % step:
        return f"is out of order after {quoted(previous)}"
    skipped = gap // step - 1
    unit = {1: "month", 3: "quarter", 12: "year"}[abs(step)]
    return f"follows {quoted(previous)}, which skips {skipped} {unit}{'s' * (skipped > 1)}"


def _unsupported(step: int, texts: Sequence[str], rows: Sequence[int]) -> str:
    start = f"rows {rows[0]} and {rows[1]} have {quoted(texts[0])} and {quoted(texts[1])}"
    found = f"most dates are {abs(step)} months apart" if step else "dates repeat within a month"
    return f"{found} ({start}). The data needs one row a month, quarter or year."
