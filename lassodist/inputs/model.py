"""The base of every model that checks a part of a spec."""

import re
from typing import Any

from pydantic import BaseModel, BeforeValidator, ConfigDict


def _unquoted(value: Any) -> Any:
    return int(value) if isinstance(value, str) and re.fullmatch("[0-9]{1,18}", value) else value


# For a strict integer: 8 and "8" pass, but not true.
MayBeQuoted = BeforeValidator(_unquoted)


class Model(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False
    )
