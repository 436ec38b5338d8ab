"""One beat, with each method's window, fitted curve and residuals."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._catalogue import METHODS, STATUS_NAMES
from .._checks import Samples
from .._signals import as_beat, filtered, fitted_curve, slopes
from .style import GREY, INK, label, method_line, new_figure, note
from .trace import PRESSURE, SLOPE, beat_ends, beat_title, draw_landmarks

if TYPE_CHECKING:
    from .._analysis import Analysis

_TIME = "Time from dP/dt min (ms)"
# What is shown on each side of the beat, and of its windows, as a share of their length.
_MARGIN = 0.12
# More dots than this would merge into a band, and hide the curves.
_MOST_DOTS = 150


def plot_beat(analysis: "Analysis", beat: int) -> Figure:
    """Draw a beat's pressure and dP/dt beside the fits to its fall."""
    beat = as_beat(analysis, beat)
    figure = new_figure(10, 6.5)
    halves = figure.add_gridspec(1, 2, width_ratios=[2, 3], wspace=0.05)
    heights = [5, 2, 0.6 + 0.38 * len(analysis.methods)]
    halves[0].subgridspec(2, 1).subplots(sharex=True)
    halves[1].subgridspec(3, 1, height_ratios=heights).subplots(sharex=True)
    pressure, dpdt, fall, residuals, windows = figure.axes
    _draw_cycle(pressure, dpdt, analysis, beat)
    _draw_fall(fall, analysis, beat)
    _draw_fits(fall, residuals, analysis, beat)
    _draw_windows(windows, analysis, beat)
    figure.align_ylabels([pressure, dpdt])
    figure.suptitle(beat_title(analysis, beat), x=0.01, ha="left", fontsize="medium")
    return figure


def _ms(analysis: "Analysis", beat: int, start: int, stop: int) -> Samples:
    """Return the times of these samples from the beat's dP/dt min."""
    zero = int(analysis.beats["dpdt_min_index"].iloc[beat])
    return np.arange(start - zero, stop - zero, dtype=np.float64) * (1000 / analysis.recording.fs)


def _widened(analysis: "Analysis", start: int, stop: int) -> tuple[int, int]:
    margin = 1 + round(_MARGIN * (stop - start))
    return max(int(start) - margin, 0), min(int(stop) + margin, len(analysis.recording.pressure))


def _draw_cycle(top: Axes, bottom: Axes, analysis: "Analysis", beat: int) -> None:
    row = analysis.beats.iloc[[beat]]
    start, stop = _widened(analysis, row["ed_index"].iloc[0], beat_ends(analysis)[beat])
    time_ms = _ms(analysis, beat, start, stop)
    raw = analysis.recording.pressure[start:stop] + float(analysis.settings.offset_mmhg)
    top.plot(time_ms, raw, color=GREY, lw=2, alpha=0.6, label="Unfiltered")
    bottom.axhline(0, color=GREY, lw=0.6)

    def draw(ax: Axes, values: Samples) -> None:
        ax.plot(time_ms, values, color=INK, lw=1)
        draw_landmarks(ax, row, lambda i: (time_ms[i - start], values[i - start]), size=6)

    draw(top, filtered(analysis, start, stop))
    draw(bottom, slopes(analysis, start, stop))
    top.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize="small")
    label(top, None, PRESSURE)
    label(bottom, _TIME, SLOPE)


def _draw_fall(ax: Axes, analysis: "Analysis", beat: int) -> None:
    """Draw the samples of the fall and of every window, with the EDP that ends most of them."""
    beats, fits = analysis._measured.beats, analysis._measured.fits.values()
    windows = [(int(f["start"][beat]), int(f["samples"][beat])) for f in fits if f["samples"][beat]]
    peak, steepest = beats["peak_index"][beat], beats["dpdt_min_index"][beat]
    edges = [steepest - round(_MARGIN * (steepest - peak)), beats["flat_index"][beat]]
    edges += [edge for first, count in windows for edge in (first, first + count)]
    start, stop = _widened(analysis, min(edges), max(edges))
    time_ms, pressure = _ms(analysis, beat, start, stop), filtered(analysis, start, stop)
    ax.plot(time_ms, pressure, color=GREY, lw=0.6)
    every = 1 + len(pressure) // _MOST_DOTS
    ax.plot(time_ms[::every], pressure[::every], ".", color=INK, mew=0, zorder=3, label="Measured")
    side = analysis.settings.edp
    for edp in beats["edp_mmhg"][beat + (side == "following") :][:1]:
        ax.axhline(edp, color=GREY, lw=0.8, ls="--", label=f"{side.capitalize()} EDP")
    ax.legend(loc="upper right", frameon=False, fontsize="small")
    label(ax, None, PRESSURE)


def _draw_fits(fall: Axes, residuals: Axes, analysis: "Analysis", beat: int) -> None:
    for name, fits in analysis._measured.fits.items():
        start, curve = fitted_curve(analysis, beat, name, fits)
        if np.isfinite(curve).any():
            stop, style = start + len(curve), method_line(name) | {"label": name}
            time_ms = _ms(analysis, beat, start, stop)
            fall.plot(time_ms, curve, **style)
            residuals.plot(time_ms, filtered(analysis, start, stop) - curve, **style)
    if residuals.lines:
        residuals.axhline(0, color=GREY, lw=0.6, zorder=1)
    else:
        note(residuals, "No curve was fitted")
    label(residuals, None, "Residual\n(mmHg)")


def _draw_windows(ax: Axes, analysis: "Analysis", beat: int) -> None:
    """Draw a bar for each window. With the tau beside it, this is the figure's key as well."""
    outcomes = []
    for place, (name, fits) in enumerate(analysis._measured.fits.items()):
        start, count, tau = (
            int(fits["start"][beat]),
            int(fits["samples"][beat]),
            fits["tau_ms"][beat],
        )
        if count:
            ends = _ms(analysis, beat, start, start + count)[[0, -1]]
            (bar,) = ax.plot(ends, [place, place], **method_line(name))
            bar.set(linewidth=2.5, marker="|", markersize=7, alpha=1 if np.isfinite(tau) else 0.3)
        status = STATUS_NAMES[fits["status"][beat]]
        outcomes.append(f"{tau:.1f} ms" if np.isfinite(tau) else status)
    ax.set_yticks(range(len(outcomes)), [METHODS[name].title for name in analysis.methods])
    ax.set_ylim(len(outcomes) - 0.3, -0.8)
    ax.tick_params(axis="y", length=0, labelsize="small")
    for place, outcome in enumerate(outcomes):
        ax.text(1.01, place, outcome, transform=ax.get_yaxis_transform(), va="center", size="small")
    ax.text(1.01, 1, "Tau" if outcomes else "", transform=ax.transAxes, size="small", weight="bold")
    label(ax, _TIME, None)
