"""Whether a signal has the shape of ventricular pressure, whatever its scale and offset.

A ventricle rests near its lowest pressure for much of the beat, and rises and falls steeply and
about equally fast. An artery falls slowly, a volume lingers at the top, dP/dt rests in the middle
of its range, and an ECG is high only for a moment.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Samples

# A few stretches of a few beats each are judged, so that drift and occlusions do not count.
_WINDOWS, _WINDOW_S, _WINDOW_SAMPLES = 7, 4.0, 4000
# Levels, as shares of the range: the floor of diastole, and the plateau of systole.
_FLOOR, _PLATEAU = 0.25, 0.7
# The share of the time on the floor, and on the plateau.
_LEAST_FLOOR, _LEAST_PLATEAU = 0.3, 0.1
# Between those levels, the fall takes no more than so many times as long as the rise.
_MOST_FALL = 2.5
# Beats per second: slower is breathing, and faster is hum.
_SLOWEST_HZ, _FASTEST_HZ = 0.4, 20.0
# A passage from floor to plateau in fewer samples than this is a trigger's or noise.
_LEAST_PASSAGE = 1.0


class Pulse(NamedTuple):
    """The lowest value of a ventricular pulse, and its height above that."""

    low: float
    height: float


def ventricular_pulse(values: Samples, fs: float | None) -> Pulse | None:
    """Return the typical pulse if most of the signal looks ventricular."""
    size = max(round(_WINDOW_S * fs), 1) if fs else _WINDOW_SAMPLES
    values = values[~np.isnan(values)]
    count = min(max(len(values) // size, 1), _WINDOWS)
    starts = np.linspace(0, max(len(values) - size, 0), count).astype(int)
    pulses = [pulse for at in starts if (pulse := _judge(values[at : at + size], fs))]
    return Pulse(*np.median(pulses, axis=0)) if 2 * len(pulses) >= count else None


def _judge(values: Samples, fs: float | None) -> Pulse | None:
    if len(values) < 3:
        return None
    low, high = np.percentile(values, [2, 98])
    if high == low:
        return None
    level = (values - low) / (high - low)
    side = (level > _PLATEAU).astype(int) - (level < _FLOOR)
    at = np.flatnonzero(side)
    turns, passages = np.diff(side[at]), np.diff(at) - 1
    rises, falls = passages[turns > 0], passages[turns < 0]
    if not len(rises) or not len(falls):
        return None
    rise, fall = np.median(rises), np.median(falls)
    ventricular = (
        np.mean(side < 0) >= _LEAST_FLOOR
        and np.mean(side > 0) >= _LEAST_PLATEAU
        and rise + fall >= _LEAST_PASSAGE
        and fall + 1 <= _MOST_FALL * (rise + 1)
        and (not fs or _SLOWEST_HZ <= (len(rises) + 0.5) * fs / len(values) <= _FASTEST_HZ)
    )
    return Pulse(low, high - low) if ventricular else None
