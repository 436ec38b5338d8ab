"""Pressure-volume loops, with the relations drawn through them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import ceil
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ..analysis import OneRecording, PressureVolume, RecordingResult, Result, recordings_of
from ..base import FIGURES, Samples, as_count, in_unit, volume_factor, with_spread
from ..errors import LusitropyError, muted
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
# A longer line of the key would be wider than its panel.
_KEY_CHARACTERS = 50
_SPREAD_NOTE = "± SD over choices of beats"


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
        note(ax, "No occlusion")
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


def plot_steady_loops(result: Result, ax: Axes | None = None) -> Figure:
    """Draw an even sample of the accepted loops, for recordings without an occlusion.

    A study gets a panel for each of its first recordings, or on `ax` the first alone.
    """
    unit = result.volume_unit
    recordings = [
        recording
        for recording in recordings_of(result)
        if recording.log.verdicts.loop_reason is not None
        and (recording.log.verdicts.loop_reason == "").any()
    ]
    shown = recordings[: _MAX_ROWS if ax is None else 1]
    if len(shown) > 1:
        figure = new_figure(9.5, 3.8 * ceil(len(shown) / 2))
        panels = [figure.add_subplot(ceil(len(shown) / 2), 2, i + 1) for i in range(len(shown))]
    else:
        figure, ax = one_panel(ax, 9.5, 4.4)
        panels = [ax]
    if not shown:
        note(panels[0], "No loop is accepted")
    for number, (recording, panel) in enumerate(zip(shown, panels, strict=False), start=1):
        _steady_loops(panel, recording, unit)
        title = "No occlusion was found" if recording.chosen_runs is None else "No occlusion"
        if not isinstance(result, OneRecording):
            title = f"{plain(recording.name)} ({number} of {len(recordings)}): no occlusion"
        panel.set_title(title, loc="left", fontsize="medium")
    return figure


def _steady_loops(ax: Axes, recording: RecordingResult, unit: str | None) -> None:
    beats = recording.beats
    beats = beats[beats["loop_accepted"] & beats["cycle_duration_ms"].notna()]
    beats = beats[:: len(beats) // _MAX_LOOPS + 1]
    # Without the samples, the corners are still worth showing.
    with suppress(LusitropyError, OSError), muted():
        trace = recording.signal()
        scale = volume_factor(trace.volume.unit if trace.volume else None, unit) or np.nan
        lengths = np.rint(beats["cycle_duration_ms"] * trace.recording.fs / 1000).astype(int)
        for start, stop in zip(beats["ed_index"], beats["ed_index"] + lengths + 1, strict=True):
            volume = scale * trace.filtered_volume(start, stop)
            ax.plot(volume, trace.filtered(start, stop), c=GREY, lw=0.7)
    _dots(ax, beats["esv"], beats["pv_esp_mmhg"], VERMILION, "End-systole")
    _dots(ax, beats["edv"], beats["edp_mmhg"], BLUE, "End-diastole")
    ax.set_box_aspect(0.8)
    _finish(ax, f"Volume{_bracketed(plain(unit))}", "Pressure (mmHg)")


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
    if row["breathing_swing_mmhg"] > 0:
        diastolic += f"\nBreathing ({row['breathing_swing_mmhg']:.1f} mmHg) subtracted"
    edp_mmhg = used["edp_mmhg"] - used["edp_correction_mmhg"]
    volumes = _dots(ax, used["edv"], edp_mmhg, BLUE, diastolic)
    if is_straight:
        pressures = edp_mmhg.mean() + row["edpvr_slope"] * (volumes - used["edv"].mean())
    else:
        rise = np.exp(np.log(row["edpvr_scale_mmhg"]) + row["edpvr_beta"] * volumes)
        pressures = row["edpvr_offset_mmhg"] + rise
    _relation(ax, volumes, pressures, BLUE)
    dropped = points[~points["used"]]
    if len(dropped):
        reasons = ", ".join(plain(reason) for reason in dropped["reason"].unique())
        reasons = reasons.replace("left_line", "off the line").replace("_", " ")
        caption = fill(f"Dropped: {reasons}", _KEY_CHARACTERS)
        corners = (
            dropped[["esv", "edv"]].to_numpy(),
            dropped[["pv_esp_mmhg", "edp_mmhg"]].to_numpy(),
        )
        ax.plot(*(part.ravel() for part in corners), "x", color=GREY, ms=4, label=caption)
    names = [row.get("recording"), row.get("condition")]
    beats = f"Beats {row['first_beat']} to {row['last_beat']}"
    if row["direction"] == "rising":
        beats += ", rising load"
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
    captions = ax.get_legend_handles_labels()[1]
    title = _SPREAD_NOTE if any("±" in text for text in captions) else ""
    lines = sum(len(text.splitlines()) for text in (title, *captions))
    ax.set_ylim(low, high + _LINE_SHARE * lines * (high - low))
    ax.legend(
        loc="upper left",
        frameon=False,
        fontsize="small",
        handletextpad=0.3,
        title=title,
        title_fontsize="small",
        alignment="left",
    )
    ax.locator_params(nbins=6)
    label(ax, x, y)
