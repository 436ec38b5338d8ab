"""What the signals and the trend read at the pointer's time."""

import math

from ...base import with_spread
from .editor import Editor
from .scene import Reply
from .signals import Signal


def readings_at(editor: Editor, time_s: float, channels: list[str], trend: list[str]) -> Reply:
    """Return each signal's nearest sample, and the trend's values in the beat at that time."""
    scene = editor.scene
    sample_s, pressure = scene.pressure.sample_near(time_s)
    row, of_beat = scene.row_at(time_s), ""
    if trend and scene.starts_s[row] <= time_s <= scene.stops_s[row]:
        values = ", ".join(
            f"{scene.key(name)['title']} {with_spread(scene.values(name)[row])}" for name in trend
        )
        verdict = "" if editor.verdicts.counts_for(trend[0])[row] else " (not counted)"
        of_beat = f"Beat {scene.numbers[row]}{verdict}: {values} {scene.measures[trend[0]].unit}"
    return {
        "time_s": sample_s,
        "pressure": f"{pressure:.1f} mmHg" if math.isfinite(pressure) else "no sample",
        "channels": {key: _reading(scene.channels[key], sample_s) for key in channels},
        "trend": of_beat,
    }


def _reading(signal: Signal, time_s: float) -> str:
    value = signal.sample_near(time_s)[1]
    return f"{with_spread(value)} {signal.unit}" if math.isfinite(value) else "no sample"
