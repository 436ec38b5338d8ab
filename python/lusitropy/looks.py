"""What the figures and the viewer share: colours, and the samples that show a beat or a span.

It stands apart from `plots` because Matplotlib takes longer to load than the viewer to open.
"""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .analysis import Analysis, trace_of
from .arrays import BeatFit, Trace
from .base import as_span
from .errors import LusitropyError

# A table of one beat.
Row = pd.DataFrame | dict[str, NDArray[Any]]

# The palette of Okabe and Ito, which people with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN = "#0072B2", "#E69F00", "#009E73"
VERMILION, PURPLE, SKY = "#D55E00", "#CC79A7", "#56B4E9"
INK, GREY = "#222222", "#999999"
# Two of Paul Tol's muted colours, darker than any above.
_INDIGO, _WINE = "#332288", "#882255"

# Colour, marker and line. Where colours run out, a method takes that of a relative, dashed.
_METHODS = {
    "weiss": (BLUE, "o", "-"),
    "rousseau": (SKY, "s", "-"),
    "thompson": (PURPLE, "D", "-"),
    "glantz": (VERMILION, "^", "-"),
    "exponential": (ORANGE, "v", "-"),
    "logistic": (GREEN, "P", "-"),
    "half_time": (_WINE, "X", "-"),
    "kinematic": (_INDIGO, "*", "-"),
    "chun": (BLUE, "x", "--"),
    "rousseau_late": (SKY, "+", "--"),
    "developed": (PURPLE, "<", "--"),
    "log_dpdt": (VERMILION, ">", "--"),
}
_OTHER_METHOD = (GREY, "h", ":")
# The landmarks that are marked, each with the measure that is missing if it was not recorded.
LANDMARK_MEASURES = {
    "ed_index": "edp_mmhg",
    "dpdt_max_index": "dpdt_max_mmhg_s",
    "dpdt_min_index": "dpdt_min_mmhg_s",
}
# What is shown on each side of the beat, and of its windows, as a share of their length.
_MARGIN = 0.12


def method_colour(name: str) -> str:
    """Return the colour that a method has in every figure."""
    return _METHODS.get(name, _OTHER_METHOD)[0]


def method_style(name: str) -> dict[str, Any]:
    """Return a method's colour, marker and line style, which together are its alone."""
    colour, marker, line = _METHODS.get(name, _OTHER_METHOD)
    return {"color": colour, "marker": marker, "linestyle": line}


def condition_colours(names: Iterable[str]) -> dict[str, str]:
    """Return a colour for each condition, in order of first appearance."""
    return dict(zip(dict.fromkeys(names), cycle((SKY, GREEN, PURPLE, ORANGE, BLUE, GREY))))


def samples_within(analysis: Analysis, between_s: Any) -> tuple[int, int]:
    """Return the start and the stop of the samples in a span, or in all that was analysed."""
    recording, count = analysis.recording, len(analysis.recording.pressure)
    if between_s is None and (between_s := trace_of(analysis).between_s) is None:
        return 0, count
    first_s, last_s = as_span(between_s)
    first, last = recording.sample_at([first_s, last_s])
    start, stop = np.clip([np.ceil(first), np.floor(last) + 1], 0, count).astype(int)
    if stop - start < 2:
        raise LusitropyError(
            f"between_s=({first_s:g}, {last_s:g}) holds no stretch of the recording, "
            f"which runs from 0 to {recording.time_of(count):g} s at {recording.fs:g} Hz"
        )
    return int(start), int(stop)


def cycle_span(trace: Trace, row: Row) -> tuple[int, int]:
    """Return the samples that show the whole of the beat in a table of one row."""
    return _widened(trace, row["ed_index"].item(), row["end_index"].item())


def fall_span(trace: Trace, row: Row, fits: Iterable[BeatFit]) -> tuple[int, int]:
    """Return the samples that show its fall, and every window on it."""
    peak, steepest, flat = (row[f"{name}_index"].item() for name in ("peak", "dpdt_min", "flat"))
    edges = [steepest - round(_MARGIN * (steepest - peak)), flat]
    edges += [edge for fit in fits for edge in (fit.start, fit.stop)]
    return _widened(trace, min(edges), max(edges))


def _widened(trace: Trace, start: int, stop: int) -> tuple[int, int]:
    margin = 1 + round(_MARGIN * (stop - start))
    return max(start - margin, 0), min(stop + margin, len(trace.recording.pressure))
