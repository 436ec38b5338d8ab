"""A study's table as a figure for a journal: a panel per measure, with each animal."""

import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..errors import LusitropyError
from ..study import StudyTable, count_groups, design_of, group_name
from .style import BLUE, GREY, name_groups, new_figure, plain

# A journal's column and its page are 85 and 175 mm wide, and hold a figure up to 240 mm high.
_COLUMN_INCHES, _PAGE_INCHES, _MAX_HEIGHT_INCHES = 85 / 25.4, 175 / 25.4, 240 / 25.4
# Journals ask for type of at least this size.
_POINTS = 7
# A panel's height, and the room below all panels for the groups' names and the key.
_PANEL_INCHES, _FOOT_INCHES = 1.05, 0.6
# The width that a panel's scale and label take, and the least that a group needs.
_SCALE_INCHES, _GROUP_INCHES = 0.65, 0.16
# The number of letters that fit along a panel's height, and the number that fit in an inch.
_LABEL_LETTERS, _LETTERS_PER_INCH = 14, 17
# The usual 100 dots to an inch would blur type this small.
_DPI = 200
# More groups than this cannot be told apart.
_MAX_GROUPS = 200
# Within a group's place of width 1: where the animals lie, and where their mean does.
_ANIMALS_FROM, _ANIMALS_TO, _MEAN_AT = -0.22, 0.04, 0.22


def plot_table(table: StudyTable) -> Figure:
    """Draw what `StudyTable.plot` does."""
    design, count = design_of(table), count_groups(table)
    if count > _MAX_GROUPS:
        raise LusitropyError(f"by={design.by} makes {count} groups, too many to draw")
    width, columns = _choose_layout(len(design.measures), count)
    rows = math.ceil(len(design.measures) / columns)
    with rc_context({"figure.dpi": _DPI}):
        figure = new_figure(width, rows * _PANEL_INCHES + _FOOT_INCHES)
    points = _place_animals(table.animals, design.per, design.by, design.repeated)
    groups = table.groups[design.by][:: len(design.measures)]
    names = [[plain(group_name(row))] for row in groups.to_numpy(object)]
    letters = _LETTERS_PER_INCH * (width / columns - _SCALE_INCHES)
    for place, measure in enumerate(design.measures):
        ax = figure.add_subplot(rows, columns, place + 1)
        spread = table.groups[table.groups["measure"] == measure]
        _draw_measure(ax, points.assign(y=table.animals[measure]), spread)
        ax.set_ylabel(_wrap(plain(design.title(measure))), fontsize=_POINTS, labelpad=2)
        is_lowest = place + columns >= len(design.measures)
        name_groups(ax, names if is_lowest else [[""]] * len(names), letters)
        for name in ax.get_xticklabels():  # Above an empty place, they need no room of their own.
            name.set_in_layout(place // columns == rows - 1)
    figure.align_ylabels()
    figure.supxlabel(f"Grey: each {design.unit}. Blue: mean ± SEM.", fontsize=_POINTS)
    return figure


def _choose_layout(measures: int, groups: int) -> tuple[float, int]:
    """Return the figure's width and its columns of panels: a journal's column, if that will do."""
    panel = _SCALE_INCHES + _GROUP_INCHES * max(groups, 4)
    abreast = min(int(_COLUMN_INCHES / panel), measures)
    if abreast and math.ceil(measures / abreast) * _PANEL_INCHES <= _MAX_HEIGHT_INCHES:
        return _COLUMN_INCHES, abreast
    return max(_PAGE_INCHES, panel), min(max(int(_PAGE_INCHES / panel), 1), measures, 4)


def _place_animals(
    animals: pd.DataFrame, per: str, by: list[str], joined: str | None
) -> pd.DataFrame:
    """Return each row's ``x``, and the number of its ``line``.

    A line joins an animal's values along the column `joined`, within the other groups.
    """

    def number(names: list[str]) -> "pd.Series[int]":
        keys: Any = [animals[name] for name in names] or np.zeros(len(animals))
        return animals.groupby(keys, dropna=False, observed=True).ngroup()

    others = [name for name in by if name != joined]
    lines = number(list(dict.fromkeys([*others, per])))
    # An animal has the same place in each of its groups, so its line is not tilted.
    ranks = lines.groupby(number(others)).rank(method="dense")
    shares = (ranks - 0.5) / ranks.groupby(number(others)).transform("max")
    x = number(by) + _ANIMALS_FROM + (_ANIMALS_TO - _ANIMALS_FROM) * shares
    return pd.DataFrame({"x": x, "line": lines})


def _draw_measure(ax: Axes, points: pd.DataFrame, spread: pd.DataFrame) -> None:
    points = points.dropna().sort_values("x")
    for _, line in points.groupby("line"):
        ax.plot(line["x"], line["y"], "o-", color=GREY, linewidth=0.5, markersize=2.4, mew=0)
    places = np.arange(len(spread)) + _MEAN_AT
    style: dict[str, Any] = {"markersize": 3, "linewidth": 0.9, "capsize": 1.6, "capthick": 0.7}
    ax.errorbar(places, spread["mean"], spread["sem"], fmt="s", color=BLUE, mew=0.7, **style)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_linewidth(0.6)
    ax.tick_params(labelsize=_POINTS, width=0.6, length=2, pad=1.5)
    ax.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], min_n_ticks=3))
    ax.ticklabel_format(axis="y", useOffset=False, style="plain")
    ax.margins(y=0.1)
    if points.empty:
        ax.text(0.5, 0.5, "No value", transform=ax.transAxes, ha="center", fontsize=_POINTS)
        ax.set_yticks([])


def _wrap(title: str) -> str:
    return textwrap.fill(title, _LABEL_LETTERS, break_long_words=False, break_on_hyphens=False)
