"""What all figures share: style, colours, grids of panels, and names that stay text."""

import io
import math
from collections.abc import Callable, Sequence

import matplotlib.dates
import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lassodist.analysis.labels import plain
from lassodist.errors import InputError

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY = "#BBBBBB"
_MOST_PANELS = 48
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#EBEBEB",
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "legend.frameon": False,
    "figure.titlesize": 10,
    "figure.labelsize": 9,
    "savefig.dpi": 160,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "lassodist",
}
# Without a date in it, the same results give the same file.
_METADATA = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


def image(draw: Callable[[], Figure], format: str) -> bytes:
    """Draw and encode a figure, whatever the user's Matplotlib settings."""
    file = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]):
        draw().savefig(file, format=format, metadata=_METADATA[format])
    return file.getvalue()


def literal(text: object) -> str:
    """Text that Matplotlib will not read as mathematics."""
    return plain(text).replace("$", r"\$")


def panels(
    title: str,
    count: int,
    across: int,
    size: tuple[float, float] = (3.0, 2.2),
    share_y: bool = False,
) -> tuple[Figure, list[Axes]]:
    """A titled figure of `count` panels, each of about `size` inches, `across` to a row."""
    if count > _MOST_PANELS:
        raise InputError(
            f"This figure would have {count} panels, past the limit of {_MOST_PANELS}."
            " Choose fewer labels with --where."
        )
    across = min(across, count)
    down = math.ceil(count / across)
    inches = max(6.0, size[0] * across), max(3.8, size[1] * down + 0.9)
    figure = Figure(figsize=inches, layout="constrained")
    figure.suptitle(literal(title), wrap=True)
    axes = list(figure.subplots(down, across, squeeze=False, sharey=share_y).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def legend(figure: Figure, handles: Sequence[Artist], labels: Sequence[str]) -> None:
    # Matplotlib leaves out a label that starts with an underscore.
    texts = [f" {literal(label)}" for label in labels]
    room = int(figure.get_figwidth() / (0.7 + 0.07 * max(map(len, texts))))
    figure.legend(handles, texts, loc="outside lower center", ncols=max(1, room), handlelength=3)


def date_axis(axes: Axes) -> None:
    locator = matplotlib.dates.AutoDateLocator(minticks=3, maxticks=6)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(matplotlib.dates.ConciseDateFormatter(locator))
    axes.set_xlabel("Date")
