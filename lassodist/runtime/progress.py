"""Progress and notices, on standard error: a bar on a terminal, plain lines elsewhere."""

import sys
import time
from contextlib import suppress
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

_LINE_SECONDS = 10.0
_REFRESH_SECONDS = 0.2


def notify(message: str) -> None:
    with suppress(OSError):  # A closed pipe or a full log is no reason to lose a run.
        print(message, file=sys.stderr, flush=True)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    if seconds < 100 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:,.1f} h"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


class Meter:
    def __init__(self, total: int) -> None:
        self._total = total
        self._shown = time.monotonic() - _LINE_SECONDS + 3  # The first line comes early.
        console = Console(stderr=True, force_jupyter=False, soft_wrap=True)
        self._drawn = console.is_terminal and not console.is_dumb_terminal
        self._bar = Progress(
            BarColumn(bar_width=24),
            TextColumn("{task.description}", markup=False),
            console=console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("", total=total)

    def __enter__(self) -> Self:
        if self._drawn:
            self._bar.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._drawn:
            self._bar.stop()

    @property
    def due(self) -> bool:
        return time.monotonic() - self._shown > (_REFRESH_SECONDS if self._drawn else _LINE_SECONDS)

    def show(self, finished: int, note: str) -> None:
        self._shown = time.monotonic()
        text = f"{100 * finished // self._total}% ({finished:,} of {self._total:,}), {note}"
        if self._drawn:
            self._bar.update(self._task, completed=finished, description=text, refresh=True)
        else:
            notify(text)
