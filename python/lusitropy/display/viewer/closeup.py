"""The selected beat: its cycle, the fits to its fall, its loop, and its verdicts in words."""

import numpy as np

from ...base import LOOP_REASONS, METHODS, REASONS, Samples
from ...looks import cycle_span, fall_span
from .scene import BeatVerdicts, Reply, Scene, method_key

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


def closeup(scene: Scene, row: int, methods: list[str], verdicts: BeatVerdicts) -> Reply:
    """Return what is drawn and said of one beat. Its times are in ms from dP/dt min."""
    trace, recording = scene.trace, scene.recording
    number, beat = int(scene.numbers[row]), scene.marks(slice(row, row + 1))
    zero, fits = beat["dpdt_min_index"].item(), trace.beat_fits(number, scene.methods)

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
    taus = {name: scene.values(METHODS[name].tau.name)[row] for name in scene.methods}
    edp = trace.window_edp(number)
    return {
        "number": number,
        "start_s": scene.starts_s[row],
        "fall_s": scene.falls_s[row],
        "stop_s": scene.stops_s[row],
        "accepted": verdicts.accepted[row],
        "verdict": _verdict(scene, row, verdicts),
        "taus": [
            f"{tau:.1f} ms" if np.isfinite(tau) else fits[name].status for name, tau in taus.items()
        ],
        "cycle": part(*cycle, raw=raw, pressure=trace.filtered(*cycle)),
        "landmarks": landmarks,
        "fall": part(*fall, pressure=trace.filtered(*fall)),
        "fits": curves,
        "edp": edp if np.isfinite(edp) else None,
        "loops": _loops(scene, row, verdicts),
    }


def _loops(scene: Scene, row: int, verdicts: BeatVerdicts) -> Reply | None:
    """Return a beat's loop with its verdict, and the loops around it."""
    if scene.trace.volume is None or verdicts.loop_reason is None:
        return None
    reason = verdicts.loop_reason[row]
    near = range(max(row - _NEIGHBOURS, 0), min(row + _NEIGHBOURS + 1, len(scene.numbers)))
    return {
        "own": scene.loops([row]),
        "neighbours": scene.loops(near),
        "unit": scene.trace.volume.unit,
        "reason": reason,
        "verdict": f"Loop: rejected ({reason})" if reason else "Loop: accepted",
        "meaning": LOOP_REASONS.get(reason, ""),
    }


def _verdict(scene: Scene, row: int, verdicts: BeatVerdicts) -> str:
    which = f"Beat {scene.numbers[row]} at {scene.starts_s[row]:.2f} s"
    if reason := verdicts.reason[row]:
        by_hand = ", and excluded" if verdicts.is_excluded[row] and reason != "excluded" else ""
        return f"{which}: rejected ({reason}){by_hand}. {REASONS.get(reason, '')}"
    values = {words: scene.values(name)[row] for name, words in _MEASURES.items()}
    measures = [words.format(value) for words, value in values.items() if np.isfinite(value)]
    return f"{which}: accepted. {', '.join(measures)}"
