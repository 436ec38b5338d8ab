"""Tau or another measure by group, with a point per animal."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..base import METHODS
from ..errors import LusitropyError
from .style import GREY, INK, label, legend, method_style, name_groups, note, one_panel, plain

# More groups than this cannot be told apart.
_MAX_GROUPS = 200
# The share of a group's width that its methods fill, and the share of a method's width that its
# animals fill.
_GROUP_WIDTH, _ANIMALS_WIDTH = 0.8, 0.4
# The figure is this wide for each column of points, within these limits.
_INCHES_EACH, _INCHES = 0.3, (5.0, 16.0)
# At the usual size of type, an inch holds about this many letters.
_LETTERS_PER_INCH = 11


def plot_study(animals: pd.DataFrame, groups: list[str], per: str, ax: Axes | None) -> Figure:
    """Draw a table with a row per group, animal and method. Without groups, compare the methods.

    A measure other than tau stands in ``method`` under its title.
    """
    methods = list(animals["method"].cat.categories)
    grouped = animals.groupby(groups or ["method"], dropna=False, observed=True)
    if grouped.ngroups > _MAX_GROUPS:
        raise LusitropyError(f"by={groups} makes {grouped.ngroups} groups, too many to draw")
    abreast = len(methods) if groups else 1
    width = float(np.clip(2.5 + _INCHES_EACH * grouped.ngroups * max(abreast, 1.5), *_INCHES))
    figure, ax = one_panel(ax, width, 4)

    step = _GROUP_WIDTH / abreast
    places = grouped.ngroup()
    centres = places + step * (animals["method"].cat.codes % abreast - (abreast - 1) / 2)
    # An animal has the same place in every column of points.
    numbers, names = pd.factorize(animals[per], sort=True)
    shifts = step * _ANIMALS_WIDTH * ((numbers + 0.5) / max(len(names), 1) - 0.75)
    points = pd.DataFrame({"centre": centres, "x": centres + shifts, "y": animals["_value"]})
    if abreast == 1:
        # Lines compare the last grouping, within each level of the others.
        for _, line in points.groupby(
            [numbers, *(animals[name] for name in groups[:-1])], observed=True
        ):
            ax.plot(line["x"], line["y"], color=GREY, linewidth=0.6, alpha=0.6)
    for name in methods:
        own = points[animals["method"] == name].dropna()
        style: dict[str, Any] = method_style(name if name in METHODS else "weiss")
        style |= {"linestyle": "", "markersize": 5}
        ax.plot(own["x"], own["y"], **style, label=_title(name) if abreast > 1 else None)
        values = own.groupby("centre")["y"]
        beside = values.mean().index + step * _ANIMALS_WIDTH * 0.6
        ax.errorbar(beside, values.mean(), values.std().fillna(0), fmt="_", color=INK, linewidth=1)

    firsts = animals.loc[places.drop_duplicates().sort_values().index]
    rows = firsts[groups] if groups else pd.DataFrame([_title(name) for name in firsts["method"]])
    letters = _LETTERS_PER_INCH * ax.bbox.width / ax.figure.dpi
    name_groups(ax, [list(map(plain, row)) for row in rows.itertuples(index=False)], letters)
    label(ax, ", ".join(map(plain, groups)), _axis(methods[0]) if len(methods) == 1 else "Tau (ms)")
    ax.set_title(f"A point per {plain(per)}, with mean and SD", loc="left", fontsize="medium")
    legend(ax)
    if points["y"].isna().all():
        note(ax, f"No accepted beat has {'a tau' if methods[0] in METHODS else 'this measure'}")
    return figure


def _title(name: str) -> str:
    return METHODS[name].title if name in METHODS else "all"


def _axis(name: str) -> str:
    return METHODS[name].tau.label if name in METHODS else plain(name)
