"""dP/dt against P, in which the models of the fall differ most, and how well each one fits."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import LogLocator, NullFormatter

from .._arrays import derivative, fit_tau
from .._catalogue import METHODS, STATUS_NAMES
from .._pipeline import Columns
from .._signals import as_beat, filtered, fits_of, fitted_curve, slopes
from .style import GREY, INK, label, method_line, new_figure, note
from .trace import PART, PRESSURE, SLOPE, TIME, beat_title, draw_per_beat, typical_beat

if TYPE_CHECKING:
    from .._analysis import Analysis

_CURVES = ("glantz", "logistic", "kinematic")
# The parameters of each model's pressure. Glantz's line is the exponential model too, but is not
# fitted to the pressure, so alone it would make that model look worse than it is.
_PARAMETERS = {"glantz": 3, "exponential": 3, "logistic": 3, "kinematic": 5}
# dP/dt at the edge of a window draws on at most this many samples outside it.
_BESIDE = 4
# A model fails on the beats that suit it least, so a median of fewer than these would flatter it.
_NEARLY_ALL = 0.9
_CAVEAT = (
    "From dP/dt min to the end of the Glantz window.\n"
    "More parameters tend to fit better, whichever model is true."
)


def plot_phase_plane(analysis: "Analysis", beat: int | None) -> Figure:
    """Draw one beat's fall with the models' curves, beside their residuals in every beat."""
    fits = {name: fits_of(analysis, name) for name in _CURVES}
    beat = typical_beat(analysis, fits.values()) if beat is None else as_beat(analysis, beat)
    errors = _residuals(analysis, fits["glantz"])
    figure = new_figure(10, 5.4)
    plane, residuals = figure.subplots(1, 2)
    _draw_fall(plane, analysis, beat)
    for name in _CURVES:
        _draw_model(plane, analysis, beat, name, fits[name])
    _draw_residuals(residuals, analysis, errors)
    label(plane, PRESSURE, SLOPE)
    label(residuals, TIME, "RMSE of pressure (mmHg)")
    _explain(plane, beat_title(analysis, beat), "Each model on its own window")
    _explain(residuals, "Accepted beats, on one common window", _CAVEAT)
    return figure


def _explain(ax: Axes, title: str, remark: str) -> None:
    ax.set_title(title, loc="left", fontsize="medium")
    key = ax.legend(loc="upper left", bbox_to_anchor=(0, -0.16), frameon=False, fontsize="small")
    key.set_title(remark, FontProperties(size="small", style="italic"))
    key.set_alignment("left")
    for line in key.get_lines():
        line.set_markersize(4)


def _draw_fall(ax: Axes, analysis: "Analysis", beat: int) -> None:
    beats = analysis._measured.beats
    start, stop = int(beats["peak_index"][beat]), int(beats["flat_index"][beat]) + 1
    pressure, dpdt = filtered(analysis, start, stop), slopes(analysis, start, stop)
    ax.axhline(0, color=GREY, lw=0.6)
    ax.plot(pressure, dpdt, "o-", color=GREY, mfc=INK, mew=0, ms=3, lw=0.6, label="Measured")


def _draw_model(ax: Axes, analysis: "Analysis", beat: int, name: str, fits: Columns) -> None:
    title, tau_ms = METHODS[name].title, fits["tau_ms"][beat]
    if np.isnan(tau_ms):
        status = STATUS_NAMES[fits["status"][beat]]
        ax.plot([], [], label=f"{title}: no tau ({status})", **method_line(name))
        return
    start, pressure = fitted_curve(analysis, beat, name, fits)
    if name == "glantz":
        pressure = filtered(analysis, start, start + len(pressure))
        dpdt = -1000 * (pressure - fits["p_inf_mmhg"][beat]) / tau_ms
    else:
        dpdt = derivative(pressure, analysis.recording.fs)
    ax.plot(pressure, dpdt, label=f"{title}: tau {tau_ms:.1f} ms", **method_line(name))


def _residuals(analysis: "Analysis", glantz: Columns) -> pd.DataFrame:
    """Return each model's RMSE per accepted beat, from dP/dt min to the Glantz window's end."""
    beats, fs = analysis.beats, analysis.recording.fs
    stops = glantz["start"].astype(np.int64) + glantz["samples"]
    windows = pd.DataFrame({"start": beats["dpdt_min_index"], "stop": stops})
    windows = windows[beats["accepted"] & (windows["stop"] > windows["start"])]
    errors = pd.DataFrame(np.nan, beats.index[beats["accepted"]], list(_PARAMETERS))
    for _, part in windows.groupby(windows["start"] // PART):
        first = max(part["start"].min() - _BESIDE, 0)
        pressure = filtered(analysis, first, part["stop"].max() + _BESIDE)
        for name in _PARAMETERS:
            found = fit_tau(pressure, fs, part["start"] - first, part["stop"] - first, method=name)
            errors.loc[part.index, name] = found["rmse_mmhg"]
    return errors


def _draw_residuals(ax: Axes, analysis: "Analysis", errors: pd.DataFrame) -> None:
    times = analysis.beats.loc[errors.index, "time_s"].to_numpy()
    for name, parameters in _PARAMETERS.items():
        rmse = errors[name]
        found = f"fits {rmse.count():,} of {len(rmse):,} beats"
        if rmse.count() > _NEARLY_ALL * len(rmse):
            found += f", median {rmse.median():#.2g}"
        title = f"{METHODS[name].title} ({parameters} parameters): {found}"
        draw_per_beat(ax, times, rmse.to_numpy(), name, title)
    if not (errors > 0).any(axis=None):
        note(ax, "No accepted beat could be fitted")
        return
    ax.set_yscale("log")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter(NullFormatter())
