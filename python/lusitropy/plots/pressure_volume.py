"""Pressure-volume loops, with the relations drawn through them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ..analysis import Analysis, PressureVolume, beats_of, trace_of
from ..base import FIGURES, Samples, as_count, in_unit, with_spread
from ..errors import LusitropyError
from .style import BLUE, GREEN, GREY, INK, VERMILION, label, new_figure, note, one_panel, plain

Curves = Mapping[int, tuple[Samples, Samples]]

# More occlusions than this do not fit on a page.
_MAX_ROWS = 6
# More loops than this merge into a blot.
_MAX_LOOPS = 60
# A relation is continued, dashed, by this share of the span of its points.
_REACH_SHARE = 0.2
# A line of the key takes about this share of the height of the data.
_LINE_SHARE = 0.06


def plot_loops(
    result: PressureVolume,
    drawn: Sequence[tuple[pd.DataFrame, Curves]],
    row: int | None,
    ax: Axes | None,
) -> Figure:
    """Draw each occlusion's loops beside its stroke work, or one occlusion's loops on `ax`."""
    table, unit = result.relations, plain(result.volume_unit)
    rows = list(table.index) if row is None else [as_count(row, "row")]
    if not rows:
        figure, ax = one_panel(ax)
        note(ax, "No occlusion was found")
        return figure
    if rows[0] not in table.index or not set(rows) <= set(range(len(drawn))):
        raise LusitropyError(f"relations has no row {rows[0]}; its index is {list(table.index)}")
    if len(rows) > (_MAX_ROWS if ax is None else 1):
        raise LusitropyError(f"there are {len(rows)} occlusions; choose one, as in plot({rows[0]})")
    if ax is None:
        figure = new_figure(9.5, 4.4 * len(rows))
        panels = figure.subplots(len(rows), 2, squeeze=False, width_ratios=[3, 2])
    else:
        figure, ax = one_panel(ax)
        panels = np.array([[ax]])
    for number, (left, *right) in zip(rows, panels, strict=True):
        (points, curves), found = drawn[number], table.loc[[number]].to_dict("records")[0]
        _loops(left, found, points, curves, unit)
        for other in right:
            _work(other, found, points, unit)
    return figure


def plot_steady_loops(analysis: Analysis) -> Figure:
    """Draw an even sample of the accepted loops, for a recording without an occlusion."""
    beats, trace = beats_of(analysis), trace_of(analysis)
    beats = beats[beats["loop_accepted"] & beats["cycle_duration_ms"].notna()]
    beats = beats[:: len(beats) // _MAX_LOOPS + 1]
    figure, ax = one_panel(None, 9.5, 4.4)
    lengths = np.rint(beats["cycle_duration_ms"] * analysis.recording.fs / 1000).astype(int)
    for start, stop in zip(beats["ed_index"], beats["ed_index"] + lengths + 1, strict=True):
        ax.plot(trace.filtered_volume(start, stop), trace.filtered(start, stop), c=GREY, lw=0.7)
    _dots(ax, beats["esv"], beats["pv_esp_mmhg"], VERMILION, "End-systole")
    _dots(ax, beats["edv"], beats["edp_mmhg"], BLUE, "End-diastole")
    if beats.empty:
        note(ax, "No loop is accepted")
    ax.set_box_aspect(0.8)
    _finish(ax, f"Volume{_bracketed(plain(analysis.volume_unit))}", "Pressure (mmHg)")
    return figure


def _loops(ax: Axes, row: Any, points: pd.DataFrame, curves: Curves, unit: str) -> None:
    used = points[points["used"]]
    loops = [np.column_stack(curve) for curve in curves.values()]
    loops = loops[:: len(loops) // _MAX_LOOPS + 1]
    ax.add_collection(LineCollection(loops[1:], colors=GREY, linewidths=0.7))
    ax.add_collection(LineCollection(loops[:1], colors=INK, linewidths=1.2))
    systolic = _caption(row, "ees", "Ees", unit)
    if np.isfinite(row["ees"]):
        systolic += f"\n{_caption(row, 'v0', 'V$_0$', unit)}"
    volumes = _dots(ax, used["esv"], used["pv_esp_mmhg"], VERMILION, systolic)
    _relation(ax, volumes, row["ees"] * (volumes - row["v0"]), VERMILION)
    if np.isfinite(row.get("quadratic_ees", np.nan)):
        above = volumes - row["quadratic_v0"]
        pressures = above * (row["quadratic_ees"] + row["quadratic_curvature"] * above)
        ax.plot(volumes, pressures, ":", color=INK, lw=1.2, label="Quadratic ESPVR")
    diastolic = _caption(row, "edpvr_beta", "β", unit)
    if is_straight := np.isnan(row["edpvr_beta"]):
        diastolic += f"\n{_caption(row, 'edpvr_slope', 'EDPVR slope', unit)}"
    volumes = _dots(ax, used["edv"], used["edp_mmhg"], BLUE, diastolic)
    if is_straight:
        pressures = used["edp_mmhg"].mean() + row["edpvr_slope"] * (volumes - used["edv"].mean())
    else:
        rise = np.exp(np.log(row["edpvr_scale_mmhg"]) + row["edpvr_beta"] * volumes)
        pressures = row["edpvr_offset_mmhg"] + rise
    _relation(ax, volumes, pressures, BLUE)
    dropped = points[~points["used"]]
    if len(dropped):
        corners = (
            dropped[["esv", "edv"]].to_numpy(),
            dropped[["pv_esp_mmhg", "edp_mmhg"]].to_numpy(),
        )
        ax.plot(*(part.ravel() for part in corners), "x", color=GREY, ms=4, label="Dropped")
    names = [row.get("recording"), row.get("condition")]
    beats = f"Beats {row['first_beat']} to {row['last_beat']}"
    title = ", ".join([*(plain(name) for name in names if pd.notna(name)), beats])
    ax.set_title(title, loc="left", fontsize="medium")
    _finish(ax, f"Volume{_bracketed(unit)}", "Pressure (mmHg)")


def _work(ax: Axes, row: Any, points: pd.DataFrame, unit: str) -> None:
    used = points[points["used"]]
    caption = _caption(row, "prsw_mmhg", "PRSW", unit)
    volumes = _dots(ax, used["edv"], used["stroke_work"], GREEN, caption)
    _relation(ax, volumes, row["prsw_mmhg"] * (volumes - row["prsw_v0"]), GREEN)
    work = f"Stroke work (mmHg·{unit or 'unit'})"
    _finish(ax, f"End-diastolic volume{_bracketed(unit)}", work)


def _dots(ax: Axes, x: Any, y: Any, colour: str, caption: str) -> Samples:
    """Draw the points, and return the volumes at which to draw their relation."""
    ax.plot(x, y, "o", color=colour, ms=4.5, mew=0, zorder=4, label=caption)
    reach = _REACH_SHARE * (x.max() - x.min())
    return np.array([x.min() - reach, *np.linspace(x.min(), x.max(), 50), x.max() + reach / 4])


def _relation(ax: Axes, volumes: Samples, values: Samples, colour: str) -> None:
    ax.plot(volumes, values, "--", color=colour, lw=0.9, zorder=3)
    ax.plot(volumes[1:-1], values[1:-1], color=colour, lw=1.6, zorder=3)


def _caption(row: Any, name: str, short: str, unit: str) -> str:
    status = row[f"{name}_status"].replace("_", " ")
    if np.isnan(row[name]):
        return f"No {short}: {status}"
    number = with_spread(row[name], row[f"{name}_spread"])
    text = f"{short} {number} {in_unit(FIGURES[name], unit).unit.removeprefix('1')}"
    return text if status == "ok" else f"{text}, {status}"


def _bracketed(unit: str) -> str:
    return f" ({unit})" if unit else ""


def _finish(ax: Axes, x: str, y: str) -> None:
    """Name the axes, and put the key in room that is made for it above the data."""
    ax.autoscale_view()
    low, high = ax.get_ylim()
    lines = sum(len(text.splitlines()) for text in ax.get_legend_handles_labels()[1])
    ax.set_ylim(low, high + _LINE_SHARE * lines * (high - low))
    ax.legend(loc="upper left", frameon=False, fontsize="small", handletextpad=0.3)
    ax.locator_params(nbins=6)
    label(ax, x, y)
