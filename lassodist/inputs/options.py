"""The options that settle what a data file leaves open."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from lassodist.inputs.messages import quoted
from lassodist.inputs.model import MayBeQuoted, Model


def _as_text(value: Any) -> Any:
    """YAML makes a number of a series called 500, or of a sheet called 2024."""
    return str(value) if type(value) in (int, float) else value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Name = Annotated[
    str, Field(min_length=1), BeforeValidator(_as_text, json_schema_input_type=str | float)
]
Names = Annotated[
    tuple[Name, ...], BeforeValidator(_as_list, json_schema_input_type=list[Name] | Name)
]


class ReadOptions(Model):
    encoding: str | None = None
    """The encoding of text files that are not Unicode, such as cp1251."""
    sheet: Name | None = None
    """The sheet to read, where a workbook has several with dates."""
    header_row: Annotated[int, Field(ge=1, strict=True), MayBeQuoted] | None = None
    """The row that names the series, counted from 1."""
    date_column: Name | None = None
    """The column of dates: its name, or its place counted from 1."""
    date_order: Literal["mdy", "dmy", "ymd"] | None = None
    """The order of day, month and year, where the dates fit more than one."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where the numbers fit both."""
    missing_values: Names = ()
    """Further spellings of a missing value, such as -999."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            if encoding is not None:
                b"\0\0\0\0".decode(encoding)
        except (LookupError, ValueError):
            raise ValueError(f"{quoted(encoding)} is not a known encoding.") from None
        return encoding
