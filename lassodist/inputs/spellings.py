"""Every month that one written date could mean.

General date parsers settle on a meaning for each text alone. Here the candidates are kept, so
that the whole column can decide.
"""

import calendar
import re
from datetime import date, timedelta
from enum import StrEnum
from typing import NamedTuple


class Reading(StrEnum):
    """One way to take the numbers in a date; a column is read in a single way."""

    MDY = "mdy"
    DMY = "dmy"
    YMD = "ymd"
    QUARTER = "quarter"  # 1960:2 and 19602 are the second quarter
    PADDED_QUARTER = "padded quarter"  # so is 1960:02, but only where it cannot be February
    HUNDREDTHS = "hundredths"  # 1960.1 is October, as in Shiller's data
    FRACTION = "fraction"  # 1960.25 is April, as in R's time series
    SERIAL = "serial"  # days since 1899-12-30, as in a spreadsheet


class Stamp(NamedTuple):
    year: int  # below 100 if the century is not written
    month: int  # the first, if the date spans several
    months: int = 1


Meanings = dict[Reading, Stamp]
ORDERS = (Reading.MDY, Reading.DMY, Reading.YMD)

# English, German, French and Spanish; any start of a name that fits one month only is accepted.
_MONTH_NAMES = (
    "january januar janvier enero",
    "february februar février fevrier febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre decembre diciembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
# With a time zone, only the ends of a day are safe: 23:00Z on the 31st may mean the 1st.
_TIME = re.compile(
    r"(?<=\d)[ t](?:(?:00:00|23:59)[:.\d]* ?(?:z|utc|[+-]\d\d:?\d\d)"
    r"|\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?)$"
)
_TOKEN = re.compile(r"[0-9]+|[^\s0-9/.,:_'年月日–-]+")
_LONGEST = 40
_YEARS = range(1000, 3000)


def meanings(written: str) -> Meanings:
    """Empty if the text is not a date."""
    if len(written) > _LONGEST or written.startswith("-"):
        return {}
    text = _TIME.sub("", written.casefold().strip())
    if number := re.fullmatch(r"([0-9]{4,8})(?:[.,]([0-9]+))?", text):
        found = _from_number(number[1], number[2] or "")
    else:
        found = _from_tokens(_TOKEN.findall(text))
    return {reading: stamp for reading, stamp in found.items() if stamp}


def _from_number(whole: str, decimals: str) -> dict[Reading, Stamp | None]:
    if decimals.strip("0"):
        return _from_decimal_year(whole, decimals) if len(whole) == 4 else {}
    year, rest = whole[:4], whole[4:]
    if not rest:
        return _always(_stamp(year, 1, 12))
    if len(rest) == 1:
        return {Reading.QUARTER: _quarter(year, rest), Reading.SERIAL: _serial(int(whole))}
    if len(rest) == 2:
        return _month_or_quarter(year, rest)
    return _always(_day(year, rest[:2], rest[2:])) if len(rest) == 4 else {}


def _from_decimal_year(year: str, decimals: str) -> dict[Reading, Stamp | None]:
    found = _month_or_quarter(year, decimals)
    if len(decimals) <= 2:
        found[Reading.HUNDREDTHS] = _stamp(year, int(decimals.ljust(2, "0")))
    twelfths = 12 * float(f"0.{decimals}")
    if abs(twelfths - round(twelfths)) < 0.05:
        found[Reading.FRACTION] = _stamp(year, round(twelfths) + 1)
    return found


def _from_tokens(tokens: list[str]) -> dict[Reading, Stamp | None]:
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    words = [token for token in tokens if token not in numbers]
    if not words:
        return _from_numbers(numbers)
    if len(words) > 1:
        return {}
    word = words[0]
    if word in _MONTHS:
        return _with_month_name(str(_MONTHS[word]), numbers)
    if word in _ROMAN and len(numbers) == 1:
        return _always(_quarter(numbers[0], _ROMAN[word]))
    if word in ("m", "q") and len(numbers) == 2:
        part_first = tokens[0] == word or len(numbers[1]) > 2 or len(numbers[0]) == 1
        year, part = reversed(numbers) if part_first else numbers
        return _always(_quarter(year, part) if word == "q" else _stamp(year, int(part)))
    return {}


def _from_numbers(numbers: list[str]) -> dict[Reading, Stamp | None]:
    if len(numbers) == 2 and max(map(len, numbers)) == 4:
        part, year = sorted(numbers, key=len)
        return _month_or_quarter(year, part)
    if len(numbers) != 3:
        return {}
    first, second, third = numbers
    if len(first) == 4:
        return _always(_day(first, second, third))
    return {
        Reading.MDY: _day(third, first, second),
        Reading.DMY: _day(third, second, first),
        Reading.YMD: _day(first, second, third),
    }


def _with_month_name(month: str, numbers: list[str]) -> dict[Reading, Stamp | None]:
    if len(numbers) == 1:
        # Excel rewrites Jan-01 as 1-Jan.
        return _always(_stamp(numbers[0].zfill(2), int(month)))
    if len(numbers) != 2:
        return {}
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _always(_day(year, month, day))


def _month_or_quarter(year: str, part: str) -> dict[Reading, Stamp | None]:
    if len(part) > 2:
        return {}
    return _always(_stamp(year, int(part))) | {
        Reading.QUARTER if len(part) == 1 else Reading.PADDED_QUARTER: _quarter(year, part),
        Reading.FRACTION: None,
        Reading.HUNDREDTHS: None,
    }


def _always(stamp: Stamp | None) -> dict[Reading, Stamp | None]:
    return dict.fromkeys(Reading, stamp)


def _stamp(year: str, month: int, months: int = 1) -> Stamp | None:
    known = len(year) == 2 or (len(year) == 4 and int(year) in _YEARS)
    return Stamp(int(year), month, months) if known and 1 <= month <= 12 else None


def _quarter(year: str, quarter: str) -> Stamp | None:
    return _stamp(year, 3 * int(quarter) - 2, 3)


def _day(year: str, month: str, day: str) -> Stamp | None:
    stamp = _stamp(year, int(month))
    if stamp is None or max(len(month), len(day)) > 2:
        return None
    days = calendar.monthrange(stamp.year if stamp.year >= 100 else 2000, stamp.month)[1]
    return stamp if 1 <= int(day) <= days else None


def _serial(days: int) -> Stamp | None:
    """Only a month's first or last day, or any column of five-digit numbers would be dates."""
    day = date(1899, 12, 30) + timedelta(days)
    return Stamp(day.year, day.month) if 1 in (day.day, (day + timedelta(1)).day) else None
