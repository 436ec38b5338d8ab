"""The live view of a stream, after Fig. 5 of Chun et al. (2005)."""

import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from ..arrays import Rows, Stream
from ..base import METHODS, Samples
from .chun import draw_profile, verdict
from .style import GREY, INK, VERMILION, label, method_colour, new_figure, note

# Takes a number n. Returns how many samples were ever pushed, and up to n of the latest samples.
Latest = Callable[[int], tuple[int, Samples]]

# The pressure panel spans about `_BEATS_SHOWN` beats, but at most `_MAX_SHOWN_S` seconds.
_BEATS_SHOWN, _MAX_SHOWN_S = 8, 8.0
# The trend holds this many beats, so that a frame costs the same all day.
_TREND_BEATS = 300
# The title has room for this many taus.
_TITLED_METHODS = 4
# The shortest wait between two frames. A slow frame is followed by a wait as long as it took, so
# that drawing leaves time to read the source.
_REST_S = 0.1


def watch(stream: Stream, chunks: Iterable[ArrayLike], latest: Latest) -> Rows:
    """Push the chunks, redraw the view as often as time allows, and return every row."""
    figure = new_figure(10, 5.5)
    figure.subplot_mosaic([["trend", "tau", "error"], ["pressure"] * 3])
    show = _screen_for(figure)
    found = [stream.push([])]
    due = 0.0

    def redraw() -> None:
        _draw(
            figure,
            stream,
            latest,
            np.concatenate([found[0], *found[-_TREND_BEATS:]])[-_TREND_BEATS:],
        )
        show()

    try:
        for chunk in chunks:
            if len(rows := stream.push(chunk)):
                found.append(rows)
            if (began := time.monotonic()) >= due:
                redraw()
                drawn = time.monotonic()
                due = drawn + max(_REST_S, drawn - began)
    except KeyboardInterrupt:
        pass  # That is how an endless source is stopped.
    except Exception as error:
        vars(error)["beats"] = np.concatenate(found)
        raise
    found.append(stream.flush())
    redraw()
    return np.concatenate(found)


def _screen_for(figure: Figure) -> Callable[[], Any]:
    """Return what puts the figure's present state on the screen: in a notebook, or in a window."""
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        plt.close(figure)
        handle = ipython.display.display({"text/plain": ""}, raw=True, display_id=True)
        return partial(handle.update, figure)
    if figure.canvas.required_interactive_framework:
        figure.show()

    def repaint() -> None:
        figure.canvas.draw_idle()
        figure.canvas.flush_events()

    return repaint


def _draw(figure: Figure, stream: Stream, latest: Latest, rows: Rows) -> None:
    trend, tau_ax, error_ax, pressure_ax = figure.axes
    for ax in figure.axes:
        ax.clear()
    times = rows["dpdt_min_index"] / stream.fs
    has_methods = "accepted" in (rows.dtype.names or ())
    (_draw_methods if has_methods else _draw_chun)(trend, times, rows)
    draw_profile(tau_ax, error_ax, stream.profile())

    periods = np.diff(times[-_BEATS_SHOWN:])
    span = min(_BEATS_SHOWN * np.median(periods), _MAX_SHOWN_S) if len(periods) else _MAX_SHOWN_S
    pushed, pressure = latest(int(span * stream.fs))
    samples = np.arange(pushed - len(pressure), pushed)
    pressure_ax.plot(samples / stream.fs, pressure, color=INK, linewidth=1)
    for row in rows[(rows["status"] == "ok") & (rows["stop"] > pushed - len(pressure))]:
        window = (samples >= row["dpdt_min_index"]) & (samples < row["stop"])
        pressure_ax.plot(
            samples[window] / stream.fs, pressure[window], color=VERMILION, linewidth=2
        )
    pressure_ax.margins(x=0)
    label(pressure_ax, "Time (s)", "Pressure (mmHg)")
    if len(rows):
        figure.suptitle(f"Last beat: {_in_words(rows[-1], has_methods=has_methods)}")
    else:
        figure.suptitle("No beat yet")
        note(trend, "Is the pressure\nin mmHg?")


def _taus_of(row: np.dtype[np.void]) -> dict[str, Any]:
    """Return the field of each method that was asked for, or else Chun's."""
    asked = {m.tau.name: m for m in METHODS.values() if m.tau.name in (row.names or ())}
    return asked or {"tau_ms": METHODS["chun"]}


def _in_words(row: np.void, *, has_methods: bool) -> str:
    if not has_methods:
        return verdict(row["tau_ms"], row["end_rule"], row["status"])
    if not row["accepted"]:
        return f"rejected ({row['reason']})"
    taus = [f"{method.title} {row[field]:.1f} ms" for field, method in _taus_of(row.dtype).items()]
    return ", ".join(taus[:_TITLED_METHODS])


def _draw_chun(ax: Axes, times: NDArray[Any], rows: Rows) -> None:
    fallback = np.char.startswith(rows["end_rule"], "fallback")
    style: dict[str, Any] = {"color": method_colour("chun"), "markersize": 4}
    ax.plot(times[~fallback], rows["tau_ms"][~fallback], "o", **style)
    ax.plot(times[fallback], rows["tau_ms"][fallback], "o", markerfacecolor="none", **style)
    _mark(ax, times[rows["status"] != "ok"], "○ fallback    ✕ no tau")
    label(ax, "Time (s)", "Tau by Chun (ms)")


def _draw_methods(ax: Axes, times: NDArray[Any], rows: Rows) -> None:
    """Draw the accepted beats' taus by each method."""
    accepted = rows["accepted"]
    for field, method in _taus_of(rows.dtype).items():
        colour = method_colour(method.name)
        ax.plot(times[accepted], rows[field][accepted], ".", color=colour, label=method.title)
    _mark(ax, times[~accepted], "✕ rejected")
    ax.legend(
        loc="upper left",
        bbox_to_anchor=(1, 1),
        fontsize="x-small",
        frameon=False,
        handletextpad=0,
        borderaxespad=0,
    )
    label(ax, "Time (s)", "Tau (ms)")


def _mark(ax: Axes, times: NDArray[Any], key: str) -> None:
    """Put a cross on the time axis for each of these beats, and the key above."""
    ax.plot(times, np.full(len(times), 0.03), "x", color=GREY, transform=ax.get_xaxis_transform())
    ax.set_title(key, fontsize="small", color=GREY)
