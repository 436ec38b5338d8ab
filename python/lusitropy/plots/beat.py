"""One beat, with each method's window, fitted curve and residuals."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis import Analysis, beats_of, trace_of
from ..arrays import BeatFit, Trace
from ..base import METHODS, Samples
from ..looks import cycle_span, fall_span
from .signals import PRESSURE, SLOPE, Signal, beat_title, draw_landmarks
from .style import GREY, INK, label, method_line, new_figure, note

# Each method's window and fit in one beat.
Fits = dict[str, BeatFit]

_TIME = "Time from dP/dt min (ms)"
# More dots than this would merge into a band, and hide the curves.
_MAX_DOTS = 150


def plot_beat(analysis: Analysis, beat: int) -> Figure:
    """Draw a beat's pressure and dP/dt beside the fits to its fall."""
    trace, row = trace_of(analysis), beats_of(analysis).loc[[beat]].head(1)
    fits = trace.beat_fits(beat, analysis.methods)
    zero = row["dpdt_min_index"].item()

    def ms(start: int, stop: int) -> Samples:
        return np.asarray((np.arange(start, stop) - zero) * (1000 / analysis.recording.fs))

    figure = new_figure(10, 6.5)
    halves = figure.add_gridspec(1, 2, width_ratios=[2, 3])
    heights = [5, 2, 0.6 + 0.38 * len(analysis.methods)]
    halves[0].subgridspec(2, 1).subplots(sharex=True)
    halves[1].subgridspec(3, 1, height_ratios=heights).subplots(sharex=True)
    pressure, dpdt, fall, residuals, windows = figure.axes
    _draw_cycle(pressure, dpdt, trace, row, ms)
    _draw_fall(fall, trace, row, fits, ms)
    _draw_fits(fall, residuals, trace, fits, ms)
    _draw_windows(windows, fits, ms)
    figure.align_ylabels([pressure, dpdt])
    figure.suptitle(beat_title(row.iloc[0]), x=0.01, ha="left", fontsize="medium")
    return figure


def _draw_cycle(top: Axes, bottom: Axes, trace: Trace, row: pd.DataFrame, ms: Signal) -> None:
    start, stop = cycle_span(trace, row)
    time_ms = ms(start, stop)
    raw = trace.recording.pressure[start:stop] + float(trace.measured.settings.offset_mmhg)
    top.plot(time_ms, raw, color=GREY, lw=2, alpha=0.6, label="Unfiltered")
    bottom.axhline(0, color=GREY, lw=0.6)

    def draw(ax: Axes, values: Samples) -> None:
        ax.plot(time_ms, values, color=INK, lw=1)
        draw_landmarks(ax, row, lambda i: (time_ms[i - start], values[i - start]), size=6)

    draw(top, trace.filtered(start, stop))
    draw(bottom, trace.dpdt(start, stop))
    top.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize="small")
    label(top, None, PRESSURE)
    label(bottom, _TIME, SLOPE)


def _draw_fall(ax: Axes, trace: Trace, row: pd.DataFrame, fits: Fits, ms: Signal) -> None:
    """Draw the samples of the fall and of every window, with the EDP that ends most of them."""
    start, stop = fall_span(trace, row, fits.values())
    time_ms, pressure = ms(start, stop), trace.filtered(start, stop)
    ax.plot(time_ms, pressure, color=GREY, lw=0.6)
    every = 1 + len(pressure) // _MAX_DOTS
    ax.plot(time_ms[::every], pressure[::every], ".", color=INK, mew=0, zorder=3, label="Measured")
    if np.isfinite(edp := trace.window_edp(row.index[0])):
        side = trace.measured.settings.edp
        ax.axhline(edp, color=GREY, lw=0.8, ls="--", label=f"{side.capitalize()} EDP")
    ax.legend(loc="upper right", frameon=False, fontsize="small")
    label(ax, None, PRESSURE)


def _draw_fits(fall: Axes, residuals: Axes, trace: Trace, fits: Fits, ms: Signal) -> None:
    for name, (start, stop, curve, *_) in fits.items():
        if np.isfinite(curve).any():
            style = method_line(name, label=name)
            fall.plot(ms(start, stop), curve, **style)
            residuals.plot(ms(start, stop), trace.filtered(start, stop) - curve, **style)
    if residuals.lines:
        residuals.axhline(0, color=GREY, lw=0.6, zorder=1)
    else:
        note(residuals, "No curve was fitted")
    label(residuals, None, "Residual\n(mmHg)")


def _draw_windows(ax: Axes, fits: Fits, ms: Signal) -> None:
    """Draw a bar for each window. With the tau beside it, this is the figure's key as well."""
    outcomes = []
    for place, (name, fit) in enumerate(fits.items()):
        start, stop, tau, status = fit.start, fit.stop, fit.tau_ms, fit.status
        if stop > start:
            (bar,) = ax.plot(ms(start, stop)[[0, -1]], [place, place], **method_line(name))
            bar.set(linewidth=2.5, marker="|", markersize=7, alpha=1 if np.isfinite(tau) else 0.3)
        outcomes.append(f"{tau:.1f} ms" if np.isfinite(tau) else status)
    ax.set_yticks(range(len(outcomes)), [METHODS[name].title for name in fits])
    ax.set_ylim(len(outcomes) - 0.3, -0.8)
    ax.tick_params(axis="y", length=0, labelsize="small")
    for place, outcome in enumerate(outcomes):
        ax.text(1.01, place, outcome, transform=ax.get_yaxis_transform(), va="center", size="small")
    ax.text(1.01, 1, "Tau" if outcomes else "", transform=ax.transAxes, size="small", weight="bold")
    label(ax, _TIME, None)
