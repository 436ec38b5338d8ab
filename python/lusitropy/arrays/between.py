"""Measuring one span of a recording, with the times and sample indices of the whole."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base import Recording, as_span
from ..errors import LusitropyError

Columns = Mapping[str, NDArray[Any]]
Span = tuple[float, float]

# A cycle at 30 bpm. With this much on either side, the span's first and last beats are whole.
_MARGIN_S = 2.0


def as_measured_span(between_s: object, recording: Recording) -> Span:
    """Return a span that holds some of the recording."""
    start, stop = as_span(between_s)
    duration_s = float(recording.time_of(len(recording.pressure)))
    if start >= duration_s or stop <= 0:
        raise LusitropyError(
            f"between_s=({start:g}, {stop:g}) is outside the recording, which runs from 0 to "
            f"{duration_s:g} s; times are seconds from its first sample"
        )
    return start, stop


def only_near(recording: Recording, span_s: Span) -> Recording:
    """Return the recording with NaN for all of the pressure that is not in or near the span."""
    edges = recording.sample_at([span_s[0] - _MARGIN_S, span_s[1] + _MARGIN_S])
    near = slice(*edges.clip(0, len(recording.pressure)).astype(np.intp))
    pressure = np.full(len(recording.pressure), np.nan)
    pressure[near] = recording.pressure[near]
    return replace(recording, pressure=pressure)


def rows_of(columns: Columns, chosen: NDArray[np.bool_]) -> dict[str, NDArray[Any]]:
    """Return some beats of the core's columns. The checksums are of the samples, and stay whole."""
    return {
        name: values if name == "checksums" else values[chosen] for name, values in columns.items()
    }
