"""What all figures share: colours, and how a figure is made."""

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# The palette of Okabe and Ito, which people with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
INK, GREY = "#222222", "#999999"


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure of this size in inches."""
    return plt.figure(figsize=(width, height), layout="constrained")


def one_panel(ax: Axes | None, width: float = 6, height: float = 4) -> tuple[Figure, Axes]:
    """Return the user's axes, or new ones, with their figure."""
    if ax is None:
        ax = new_figure(width, height).subplots()
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    return figure, ax


def label(ax: Axes, x: str | None, y: str | None) -> None:
    """Name the axes, and drop the two spines that carry no scale."""
    ax.set(xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)
