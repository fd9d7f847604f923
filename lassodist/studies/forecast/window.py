"""Which rows a forecast may use. Rows count from the start of the sample."""

from typing import NamedTuple

EXPANDING = "expanding"


class Window(NamedTuple):
    first: int
    origin: int
    horizon: int

    @classmethod
    def before(cls, row: int, horizon: int, length: int | str, anchor: str) -> "Window":
        """The window for forecasting `row`, cut short at the start of the sample."""
        origin = row - horizon
        if isinstance(length, str):
            return cls(0, origin, horizon)
        first = row - length if anchor == "target" else origin - length + 1
        return cls(max(first, 0), origin, horizon)
