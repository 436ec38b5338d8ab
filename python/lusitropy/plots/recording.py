"""The whole recording above each beat's tau, and the effect of the filter."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from ..analysis import Analysis, SavedAnalysis, beats_of, only_recording, trace_of
from ..arrays import summarise_bins
from ..base import METHODS, Recording, as_choice, as_methods, as_span
from ..looks import condition_colours, samples_within
from .signals import PRESSURE, Span, draw_landmarks, draw_per_beat, draw_signal
from .style import (
    BLUE,
    FEW_BEATS,
    GREY,
    INK,
    label,
    legend,
    new_figure,
    note,
    one_panel,
    per_beat_style,
    plain,
)
from .time_axis import mark_time

# More words than this across a panel run into each other.
_FEW_WORDS = 40
_LONGEST_EVENT = 28
# About this many small letters fit across a panel.
_LETTERS_ACROSS = 100
# Tukey's fence for values that are far out, in interquartile ranges above the third quartile.
_FAR_OUT = 3
# However steady the taus, the scale has room for this multiple of each method's median.
_ROOM = 2
_OFF_SCALE: dict[str, Any] = {"marker": "$↑$", "markersize": 8, "mew": 0.5, "linestyle": ""}
_FAINT: dict[str, Any] = {"linestyle": "", "alpha": 0.3}
_FILTER_BEATS = 3
# Where the trace fills the panel, black would be a slab.
_DENSE = "#6B7280"


def plot_recording(
    analysis: Analysis, between_s: Span, methods: Iterable[str] | str | None = None
) -> Figure:
    """Draw the pressure with its landmarks and rejected beats, above each beat's tau."""
    start, stop = samples_within(analysis, between_s)
    names = _methods_to_draw(methods, analysis.methods)
    recording = analysis.recording
    first_s, last_s = recording.time_of([start, max(stop - 1, 1)])
    beats = beats_of(analysis)
    beats = beats[(beats["end_index"] > start) & (beats["ed_index"] < stop)]
    figure = new_figure(10, 6)
    top, bottom = figure.subplots(2, sharex=True)
    bottom.set_xlim(first_s, last_s)
    _draw_pressure(top, analysis, beats)
    _draw_rejected([top, bottom], beats, recording)
    _draw_conditions(bottom, analysis.conditions, first_s, last_s)
    _draw_events(top, recording.events, first_s, last_s)
    _number_beats(top, beats[beats["peak_index"].between(start, stop - 1)], recording)
    falls = beats[beats["dpdt_min_index"].between(start, stop - 1)]
    _draw_taus(bottom, names, falls, recording.time_of(falls["dpdt_min_index"]))
    label(top, None, PRESSURE)
    label(bottom, mark_time(bottom, recording, last_s - first_s), "Tau (ms)")
    legend(top)
    legend(bottom)
    figure.align_ylabels()
    return figure


def plot_taus(saved: SavedAnalysis, between_s: Span, methods: Iterable[str] | str | None) -> Figure:
    """Draw each beat's tau at its end-diastole, for a result that has no samples."""
    names = _methods_to_draw(methods, saved.methods)
    first_s, last_s = as_span(between_s or saved.between_s or (0, saved.duration_s))
    beats = only_recording(saved).beats
    beats = beats[beats["time_s"].between(first_s, last_s)]
    figure, ax = one_panel(None, 10, 3.6)
    ax.set_xlim(first_s, last_s)
    _draw_conditions(ax, saved.conditions, first_s, last_s)
    _draw_taus(ax, names, beats, beats["time_s"].to_numpy())
    label(ax, "Time (s)", "Tau (ms)")
    legend(ax)
    return figure


def _methods_to_draw(wanted: Iterable[str] | str | None, run: Sequence[str]) -> Sequence[str]:
    names = run if wanted is None or str(wanted) == "all" else as_methods(wanted)
    return [as_choice(name, "a method to draw, of those that were run,", run) for name in names]


def plot_filter(analysis: Analysis, between_s: Span, ax: Axes | None) -> Figure:
    """Draw the pressure as it was recorded, and as it was measured."""
    recording, settings = analysis.recording, analysis.settings
    start, stop = samples_within(analysis, between_s)
    if between_s is None and len(beats := beats_of(analysis)):
        first = beats["accepted"].idxmax()
        shown = trace_of(analysis).landmarks().loc[first:].head(_FILTER_BEATS)
        start, stop = shown["ed_index"].min(), shown["end_index"].max()
    name = "Unfiltered" if settings.cutoff_hz is None else f"Low-pass, {settings.cutoff_hz:.4g} Hz"
    if settings.offset_mmhg:
        name += f", {settings.offset_mmhg:+.3g} mmHg"
    figure, ax = one_panel(ax, 10, 3.6)
    first_s, last_s = recording.time_of([start, max(stop - 1, 1)])
    ax.set_xlim(first_s, last_s)
    raw, trace = recording.pressure, trace_of(analysis)
    recorded = (lambda first, last: raw[first:last], lambda edges: summarise_bins(raw, edges)[:2])
    draw_signal(ax, recording, *recorded, color=GREY, lw=2.5, alpha=0.7, label="As recorded")
    draw_signal(ax, recording, trace.filtered, trace.envelope, color=BLUE, lw=1, label=name)
    label(ax, mark_time(ax, recording, last_s - first_s), PRESSURE)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, fontsize="small")
    return figure


def _draw_pressure(ax: Axes, analysis: Analysis, beats: pd.DataFrame) -> None:
    recording, trace = analysis.recording, trace_of(analysis)
    colour = INK if len(beats) <= FEW_BEATS else _DENSE
    draw_signal(ax, recording, trace.filtered, trace.envelope, color=colour, lw=0.7)
    if 0 < len(beats) <= FEW_BEATS:
        draw_landmarks(
            ax, beats, lambda i: (float(recording.time_of(i)), trace.filtered(i, i + 1)[0]), size=4
        )


def _draw_rejected(panels: list[Axes], beats: pd.DataFrame, recording: Recording) -> None:
    top, rejected = panels[0], beats[~beats["accepted"]]
    if rejected.empty:
        return
    starts = recording.time_of(rejected["ed_index"])
    # Counted from its start, a beat does not reach across a pause.
    ends = starts + (rejected["end_index"] - rejected["ed_index"]).to_numpy() / recording.fs
    corners = np.dstack([np.c_[starts, starts, ends, ends], np.tile([0, 1, 1, 0], (len(ends), 1))])
    crowded = len(beats) > _FEW_WORDS
    for ax in panels:
        name = "Rejected" if ax is top and not crowded else None
        bands = PolyCollection(list(corners), color=GREY, alpha=0.25, lw=0, label=name)
        bands.set_transform(ax.get_xaxis_transform())
        ax.add_collection(bands, autolim=False)
    if crowded:
        # A band can be narrower than a pixel, and a tick cannot.
        foot, middles = top.get_xaxis_transform(), (starts + ends) / 2
        top.plot(
            middles, np.full(len(ends), 0.02), "|", color=INK, transform=foot, label="Rejected"
        )
    else:
        for time_s, reason in zip(ends, rejected["reason"], strict=True):
            _write_upright(panels[-1], time_s, reason, "right")


def _draw_conditions(ax: Axes, spans: pd.DataFrame, first_s: float, last_s: float) -> None:
    """Tint each condition's taus, under its name."""
    colours, edge = condition_colours(spans["condition"]), ax.get_xaxis_transform()
    spans = spans[(spans["stop_s"] > first_s) & (spans["start_s"] < last_s)]
    for name, start_s, stop_s in spans[["condition", "start_s", "stop_s"]].to_numpy():
        ax.axvspan(start_s, stop_s, color=colours[name], alpha=0.15, lw=0, zorder=0)
        if len(spans) <= _FEW_WORDS:
            start_s, stop_s = max(start_s, first_s), min(stop_s, last_s)
            # A name that is longer than its span stands upright within the panel.
            if len(name) > _LETTERS_ACROSS * (stop_s - start_s) / (last_s - first_s):
                _write_upright(ax, start_s, _short(name), "left")
            else:
                words = ax.text((start_s + stop_s) / 2, 0.98, plain(name), transform=edge)
                words.set(ha="center", va="top", fontsize="small", clip_on=True, in_layout=False)


def _draw_events(ax: Axes, events: pd.DataFrame, first_s: float, last_s: float) -> None:
    events = events[events["time_s"].between(first_s, last_s)]
    if 0 < len(events) <= _FEW_WORDS:
        for time_s, text in zip(events["time_s"], events["text"].map(str), strict=True):
            ax.axvline(time_s, color=BLUE, lw=0.8, ls=":")
            _write_upright(ax, time_s, _short(text), "left")


def _short(text: str) -> str:
    return plain(text if len(text) <= _LONGEST_EVENT else f"{text[:_LONGEST_EVENT]}…")


def _write_upright(ax: Axes, time_s: float, text: str, side: str) -> None:
    words = ax.text(time_s, 0.98, text, transform=ax.get_xaxis_transform(), clip_on=True)
    words.set(rotation=90, ha=side, va="top", fontsize="x-small", in_layout=False)
    words.set_path_effects([withStroke(linewidth=2, foreground="white")])


def _number_beats(ax: Axes, beats: pd.DataFrame, recording: Recording) -> None:
    """Put the numbers that `plot_beat` and `exclude` take above the peaks."""
    if beats.empty:
        return
    locator = MaxNLocator(10, integer=True, steps=[1, 2, 5, 10])
    numbers = locator.tick_values(beats.index[0], beats.index[-1] + 1)
    peaks = beats.loc[beats.index.isin(numbers), "peak_index"]
    axis = ax.secondary_xaxis("top")
    axis.set_xticks(recording.time_of(peaks), [str(number) for number in peaks.index])
    axis.set_xlabel("Beat")


def _draw_taus(ax: Axes, methods: Sequence[str], beats: pd.DataFrame, times: Any) -> None:
    taus = beats.reindex(columns=[METHODS[name].tau.name for name in methods])
    if not taus.count().any():
        note(ax, "No tau was measured here" if len(beats) else "No beats were found here")
        return
    accepted = beats["accepted"]
    ceiling = _ceiling(taus[accepted] if taus[accepted].count().any() else taus)
    edge = ax.get_xaxis_transform()
    for name, column in zip(methods, taus, strict=True):
        tau, style = taus[column], per_beat_style(name, len(beats))
        within, title = tau.where(tau <= ceiling), METHODS[name].title
        title += "" if tau.count() else " (none)"
        draw_per_beat(ax, times, within.where(accepted).to_numpy(), name, title)
        ax.plot(times[~accepted], within[~accepted], **style | _FAINT)
        above = times[tau > ceiling]
        (arrows,) = ax.plot(above, np.ones(len(above)), transform=edge, **style | _OFF_SCALE)
        arrows.set(clip_on=False, in_layout=False)
    if (highest := taus.max().max()) > ceiling:
        ax.plot([], [], color=INK, label=f"Off scale, to {highest:.0f} ms", **_OFF_SCALE)
    ax.margins(y=0.1)


def _ceiling(taus: pd.DataFrame) -> float:
    """Return the largest tau to make room for, so that an outlier cannot flatten the rest."""
    lower, upper = np.nanquantile(taus.to_numpy(), [0.25, 0.75])
    return float(max(upper + _FAR_OUT * (upper - lower), _ROOM * taus.median().max()))
