"""dP/dt against P, in which the models of the fall differ most, and how well each one fits."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import LogLocator, NullLocator

from ..analysis import Analysis, beats_of, trace_of
from ..arrays import BeatFit, Trace, derivative
from ..base import METHODS
from .signals import PRESSURE, SLOPE, beat_title, draw_per_beat, typical_beats
from .style import GREY, INK, label, method_line, new_figure, note
from .time_axis import mark_time

_CURVES = ("glantz", "logistic", "kinematic")
# The parameters of each model's pressure. Glantz's line is the exponential model too, but is not
# fitted to the pressure, so alone it would make that model look worse than it is.
_PARAMETERS = {"glantz": 3, "exponential": 3, "logistic": 3, "kinematic": 5}
# A model fails on the beats that suit it least, so a median of fewer than these would flatter it.
_NEARLY_ALL = 0.9
# The panel has room for about this many dots side by side, and more would only hide each other.
_MAX_BEATS = 200
_CAVEAT = (
    "From dP/dt min to the end of the Glantz window.\n"
    "More parameters tend to fit better, whichever model is true."
)


def plot_phase_plane(analysis: Analysis, beat: int | None) -> Figure:
    """Draw one beat's fall with the models' curves, beside their residuals in accepted beats."""
    trace, beats = trace_of(analysis), beats_of(analysis)
    beat, fits = _best_fitted(trace, typical_beats(analysis) if beat is None else [beat])
    row, accepted = beats.loc[[beat]].iloc[0], beats[beats["accepted"]]
    shown = accepted.iloc[
        np.linspace(0, len(accepted) - 1, min(len(accepted), _MAX_BEATS), dtype=int)
    ]
    figure = new_figure(10, 5.4)
    plane, residuals = figure.subplots(1, 2)
    _draw_fall(plane, trace, row["peak_index"], row["flat_index"] + 1)
    for name, fit in fits.items():
        _draw_model(plane, trace, name, fit)
    _draw_residuals(residuals, trace, shown, trace.fits("glantz")["stop"])
    label(plane, PRESSURE, SLOPE)
    time = mark_time(residuals, analysis.recording, shown["time_s"].max() - shown["time_s"].min())
    label(residuals, time, "RMSE of pressure (mmHg)")
    _explain(plane, beat_title(row), "Each model on its own window")
    which = "Accepted" if len(shown) == len(accepted) else f"{len(shown)} of the accepted"
    _explain(residuals, f"{which} beats, on one common window", _CAVEAT)
    return figure


def _best_fitted(trace: Trace, beats: list[int]) -> tuple[int, dict[str, BeatFit]]:
    """Return the first of these beats that the most models fit, with its fits."""
    tried = [(beat, trace.beat_fits(beat, _CURVES)) for beat in beats]
    return max(tried, key=lambda pair: sum(fit.status == "ok" for fit in pair[1].values()))


def _explain(ax: Axes, title: str, remark: str) -> None:
    ax.set_title(title, loc="left", fontsize="medium")
    key = ax.legend(loc="upper left", bbox_to_anchor=(0, -0.16), frameon=False, fontsize="small")
    key.set_title(remark, FontProperties(size="small", style="italic"))
    key.set_alignment("left")
    for line in key.get_lines():
        line.set_markersize(4)


def _draw_fall(ax: Axes, trace: Trace, start: int, stop: int) -> None:
    pressure, dpdt = trace.filtered(start, stop), trace.dpdt(start, stop)
    ax.axhline(0, color=GREY, lw=0.6)
    ax.plot(pressure, dpdt, "o-", color=GREY, mfc=INK, mew=0, ms=3, lw=0.6, label="Measured")


def _draw_model(ax: Axes, trace: Trace, name: str, fit: BeatFit) -> None:
    title, tau_ms, curve = METHODS[name].title, fit.tau_ms, fit.curve
    if np.isnan(tau_ms):
        ax.plot([], [], label=f"{title}: no tau ({fit.status})", **method_line(name))
        return
    if name == "glantz":
        curve = trace.filtered(fit.start, fit.stop)
        dpdt = -1000 * (curve - fit.p_inf_mmhg) / tau_ms
    else:
        dpdt = derivative(curve, trace.recording.fs)
    ax.plot(curve, dpdt, label=f"{title}: tau {tau_ms:.1f} ms", **method_line(name))


def _draw_residuals(ax: Axes, trace: Trace, beats: pd.DataFrame, stops: "pd.Series[int]") -> None:
    """Draw each model's RMSE in these beats, from dP/dt min to the end of the Glantz window."""
    windows = np.column_stack([beats["dpdt_min_index"], stops.loc[beats.index]])
    errors = pd.DataFrame(trace.residuals(list(_PARAMETERS), windows), columns=list(_PARAMETERS))
    times = beats["time_s"].to_numpy()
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
    ax.yaxis.set_minor_locator(NullLocator())
