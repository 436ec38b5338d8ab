"""What all figures share: line styles, and how a figure is made and shown."""

import io
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..errors import LusitropyError
from ..looks import BLUE, GREEN, GREY, INK, ORANGE, VERMILION, method_colour, method_style

__all__ = [
    "BLUE", "FEW_BEATS", "GREEN", "GREY", "INK", "ORANGE", "VERMILION", "as_png", "label", "legend",
    "method_colour", "method_line", "method_style", "name_groups", "new_figure", "note",
    "one_panel", "per_beat_style", "plain",
]  # fmt: skip

# With more beats than this across a panel, full-sized markers hide one another.
FEW_BEATS = 120
# Pillow's default takes twice as long, for a slightly smaller file.
_QUICK_PNG = {"compress_level": 3}

_off_screen = ContextVar("off_screen", default=False)


def method_line(name: str, **more: Any) -> dict[str, Any]:
    """Return the style of a method's curve."""
    return method_style(name) | {"marker": "", "linewidth": 1.4} | more


def per_beat_style(name: str, beats: int) -> dict[str, Any]:
    """Return the style for a method's value in each of this many beats."""
    if beats <= FEW_BEATS:
        return method_style(name) | {"markersize": 4, "linewidth": 0.8}
    # A vector file with a dot for each beat of a day would not open.
    return method_style(name) | {"markersize": 1.5, "mew": 0.4, "linestyle": "", "rasterized": True}


def plain(text: object) -> str:
    """Return a user's text on one line, in a form that Matplotlib will not read as mathematics."""
    return "".join(c if c.isprintable() else " " for c in str(text)).replace("$", r"\$")


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure of this size in inches."""
    if _off_screen.get():
        return Figure(figsize=(width, height), layout="constrained")
    return _shown_once(plt.figure(figsize=(width, height), layout="constrained"))


def one_panel(ax: Axes | None, width: float = 6, height: float = 4) -> tuple[Figure, Axes]:
    """Return the user's axes, or new ones, with their figure."""
    if ax is None:
        ax = new_figure(width, height).subplots()
    elif not isinstance(ax, Axes):
        raise LusitropyError(f"ax must be one Matplotlib Axes, got a {type(ax).__name__}")
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    return _shown_once(figure), ax


def label(ax: Axes, x: str | None, y: str | None) -> None:
    """Name the axes, and drop the two spines that carry no scale."""
    ax.set(xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)


def name_groups(ax: Axes, names: Sequence[Sequence[str]], letters: float) -> None:
    """Name the groups along the x axis, which has room for this many letters.

    The parts of a name stand one below another. If the names would touch, each is one line, aslant.
    """
    longest = max((len(part) for name in names for part in name), default=0)
    if (longest + 1) * len(names) <= letters:
        ax.set_xticks(range(len(names)), ["\n".join(name) for name in names])
    else:
        texts = [", ".join(name) for name in names]
        ax.set_xticks(range(len(names)), texts, rotation=45, ha="right", rotation_mode="anchor")
    ax.set_xlim(-0.5, max(len(names), 1) - 0.5)


def legend(ax: Axes) -> None:
    """Put the key to the right of the axes, if anything in them has a name."""
    if ax.get_legend_handles_labels()[0]:
        key = ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
        for line in key.get_lines():
            line.set_markersize(max(line.get_markersize(), 5))


def note(ax: Axes, text: str) -> None:
    """Say in an empty panel why it is empty."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY)
    ax.set_yticks([])


def as_png(draw: Callable[[], Figure], dpi: int, **margins: float) -> bytes:
    """Return the picture of a figure that pyplot never hears of, so that it needs no display.

    `margins` are as for ``subplots_adjust``. Without them the labels are measured, which is slow.
    """
    token = _off_screen.set(True)
    try:
        figure = draw()
    finally:
        _off_screen.reset(token)
    if margins:
        with plt.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
            figure.set_layout_engine(None)
        figure.subplots_adjust(**margins)
    picture = io.BytesIO()
    figure.set_dpi(dpi)
    # savefig would go through the whole figure twice, the first time only to lay it out.
    FigureCanvasAgg(figure).print_png(picture, pil_kwargs=_QUICK_PNG)  # type: ignore[no-untyped-call, unused-ignore]
    return picture.getvalue()


def _shown_once(figure: Figure) -> Figure:
    """Keep Jupyter from showing a figure both as a cell's value and as one that is still open."""
    vars(figure)["_repr_html_"] = partial(_close_if_inline, figure)
    return figure


def _close_if_inline(figure: Figure) -> Any:
    if "inline" in plt.get_backend():
        plt.close(figure)
    return Figure._repr_html_(figure)
