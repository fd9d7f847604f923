"""A single date in a spec or on the command line, as a period of the data's frequency."""

from datetime import date
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator

from lassodist.errors import InputError
from lassodist.inputs.messages import quoted
from lassodist.inputs.spellings import ORDERS, Stamp, meanings


def parse_period(value: str | int | date, freq: str, *, end: bool = False) -> pd.Period:
    """The first period that `value` covers or, with `end`, the last: 1990 ends in 1990-12."""
    stamp = _stamp(str(value))
    month = stamp.month + (stamp.months - 1 if end else 0)
    return pd.Period(year=stamp.year, month=month, freq="M").asfreq(freq)


def _stamp(text: str) -> Stamp:
    found = meanings(text)
    stamps = {found[order] for order in ORDERS if order in found}
    if len(stamps) == 1 and (stamp := stamps.pop()).year >= 100:
        return stamp
    fault = "could be more than one date" if found else "is not a date"
    raise InputError(f"{quoted(text)} {fault}. Write it as 1990-01, 1990Q1 or 1990.")


def _as_text(value: Any) -> str:
    if isinstance(value, float):  # YAML reads 1990.10 and 1990.1 alike
        raise ValueError(f"{value} is a number. Write a date as 1990-01, 1990Q1 or 1990.")
    _stamp(str(value))
    return str(value)


PeriodText = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | int)]
