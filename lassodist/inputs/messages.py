"""Users' text and lists of faults, in a form fit for a message."""

from collections.abc import Iterable, Sequence

from lassodist.errors import InputError

MOST_FAULTS = 30


def quoted(value: object, width: int = 60) -> str:
    """A value as Python writes it, so that control characters show, and cut if it is long."""
    text = repr(value)
    return text if len(text) <= width else f"{text[: width - 3]}..."


def some(items: Iterable[object], most: int = 8) -> str:
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def refusal(faults: Sequence[str], advice: str = "") -> InputError:
    """One error for all the faults, a line each."""
    lines = list(faults[:MOST_FAULTS])
    if len(faults) > 1:
        lines.insert(0, f"{len(faults)} problems:")
    if len(faults) > MOST_FAULTS:
        lines.append(f"... and {len(faults) - MOST_FAULTS} more.")
    return InputError("\n".join([*lines, advice] if advice else lines))


def option(key: str) -> str:
    """A reader option, as a spec and `lassodist inspect` each spell it."""
    return f"data.{key} (--{key.replace('_', '-')})"
