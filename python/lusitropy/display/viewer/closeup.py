"""The selected beat: its cycle, the fits to its fall, its loop, and its verdict in words."""

import numpy as np
import pandas as pd

from ...base import REASONS, Samples
from ...looks import cycle_span, fall_span
from .scene import Reply, Scene, method_key

# More points than this across a small panel cannot be told apart.
_MAX_POINTS = 1000
# The loops of this many beats on each side show where the load is heading.
_NEIGHBOURS = 5
# The measures that stand beside an accepted beat's number.
_MEASURES = {
    "edp_mmhg": "EDP {:.1f} mmHg",
    "p_max_mmhg": "peak {:.1f} mmHg",
    "dpdt_max_mmhg_s": "dP/dt max {:,.0f}",
    "dpdt_min_mmhg_s": "dP/dt min {:,.0f} mmHg/s",
}


def closeup(scene: Scene, row: int, methods: list[str], is_accepted: bool) -> Reply:
    """Return what is drawn and said of one beat. Its times are in ms from dP/dt min."""
    trace, recording = scene.trace, scene.recording
    number, beat = int(scene.numbers[row]), scene.marks(slice(row, row + 1))
    zero, fits = beat["dpdt_min_index"].item(), trace.beat_fits(number, list(scene.taus))

    def part(start: int, stop: int, **signals: Samples) -> Reply:
        signals["time"] = (np.arange(start, stop) - zero) * (1000 / recording.fs)
        every = 1 + (stop - start) // _MAX_POINTS
        return {name: values[::every] for name, values in signals.items()}

    cycle = cycle_span(trace, beat)
    fall = fall_span(trace, beat, [fits[name] for name in methods])
    raw = recording.pressure[slice(*cycle)] + float(trace.measured.settings.offset_mmhg)
    landmarks = scene.landmarks(slice(row, row + 1))
    for marks in landmarks.values():
        marks["time"] = 1000 * (marks["time"] - scene.falls_s[row])
    curves = []
    for name in methods:
        start, stop, curve, *_ = fits[name]
        residual = trace.filtered(start, stop) - curve
        curves.append(method_key(name) | part(start, stop, curve=curve, residual=residual))
    taus = {name: values[row] for name, values in scene.taus.items()}
    edp = trace.window_edp(number)
    return {
        "number": number,
        "start_s": scene.starts_s[row],
        "fall_s": scene.falls_s[row],
        "stop_s": scene.stops_s[row],
        "accepted": is_accepted,
        "verdict": _verdict(scene, row, is_accepted),
        "taus": [
            f"{tau:.1f} ms" if np.isfinite(tau) else fits[name].status for name, tau in taus.items()
        ],
        "cycle": part(*cycle, raw=raw, pressure=trace.filtered(*cycle)),
        "landmarks": landmarks,
        "fall": part(*fall, pressure=trace.filtered(*fall)),
        "fits": curves,
        "edp": edp if np.isfinite(edp) else None,
        "loops": None if trace.volume is None else _loops(scene, row, trace.volume.unit),
    }


def _loops(scene: Scene, row: int, unit: str) -> Reply:
    """Return the pressure and the volume through a beat, and through the beats around it."""
    trace, beats = scene.trace, scene.beats
    count = len(scene.recording.pressure)

    def through(rows: pd.DataFrame) -> Reply:
        # A sample more closes each loop, and NaN parts it from the next.
        spans = [(start, min(end + 1, count)) for start, end in rows.to_numpy().tolist()]
        every = 1 + max(stop - start for start, stop in spans) // _MAX_POINTS
        return {
            name: np.concatenate([np.append(signal(*span)[::every], np.nan) for span in spans])
            for name, signal in (("pressure", trace.filtered), ("volume", trace.filtered_volume))
        }

    near = beats.iloc[max(row - _NEIGHBOURS, 0) : row + _NEIGHBOURS + 1]
    return {
        "own": through(beats.iloc[[row]][["ed_index", "end_index"]]),
        "neighbours": through(near[["ed_index", "end_index"]]),
        "unit": unit,
        "reason": str(beats["loop_reason"].iloc[row]) if "loop_reason" in beats else "",
    }


def _verdict(scene: Scene, row: int, is_accepted: bool) -> str:
    which = f"Beat {scene.numbers[row]} at {scene.starts_s[row]:.2f} s"
    if not is_accepted:
        reason = scene.reason(row)
        return f"{which}: rejected ({reason}). {REASONS.get(reason, '')}"
    values = {words: scene.beats[name].iloc[row] for name, words in _MEASURES.items()}
    measures = [words.format(value) for words, value in values.items() if np.isfinite(value)]
    return f"{which}: accepted. {', '.join(measures)}"
