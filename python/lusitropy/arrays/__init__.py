"""The NumPy layer: measuring, its warnings, the stream and the simulator."""

from .between import as_measured_span
from .functions import (
    Rows,
    derivative,
    detect_beats,
    fit_kinematic,
    fit_tau,
    lowpass,
    measure_beats,
)
from .measure_loops import with_loops
from .measuring import Measured, asymptote_of, measure
from .simulation import simulate
from .stream import Stream
from .trace import BeatFit, Trace, summarise_bins

__all__ = [
    "BeatFit", "Measured", "Rows", "Stream", "Trace", "as_measured_span", "asymptote_of",
    "derivative", "detect_beats", "fit_kinematic", "fit_tau", "lowpass", "measure", "measure_beats",
    "simulate", "summarise_bins", "with_loops",
]  # fmt: skip
