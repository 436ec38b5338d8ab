"""Measures the loops of a recording whose beats are known, and warns of a volume that is wrong."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..base import LOOP_REASON_NAMES, ML_PER, Samples, Settings, as_threads
from ..errors import LusitropyError, warn
from .measuring import Columns
from .trace import Trace, Volume

# A fault of the volume gets a warning once it takes this share of the loops.
_MIN_FAULT_SHARE = 0.1
# EDV less ESV is 0.95 of the width of a square loop, and 0.83 of a right ventricle's rounded one.
# Below this, a laboratory that reports the width has over a quarter more stroke volume.
_MIN_STROKE_SHARE = 0.8
# The phases in which the valves are shut, and how far the volume may move in each, in loop widths.
# Noise and the filter move it by up to 0.04. The aortic valve can open before dP/dt max, and the
# volume of the public pig moves by 0.11 until then.
_MAX_MOVES = {"contraction": 0.13, "relaxation": 0.08}

_FAULTS = {
    "gap": "touch missing samples",
    "inverted": "run clockwise, so the volume is inverted or far out of step. Check its sign and "
    "its calibration",
    "no_loop": "enclose next to nothing, so the volume is flat, noise or out of step. Check the "
    "channel, the catheter's place and Settings.volume_lag_ms",
    "volume_jump": "have a jump in the volume",
}
_STILL_VALID = "PRSW, Ees/Ea and efficiency"


def with_loops(trace: Trace, samples: Samples, unit: str, threads: int | None) -> Trace:
    """Return the trace with this volume, and with the columns of each beat's loop."""
    measured, count, fs = trace.measured, len(trace.recording.pressure), trace.recording.fs
    beats, settings, warnings = measured.beats, measured.settings, []
    _check(settings, fs)
    if len(samples) != count:
        warnings.append(
            f"The volume has {len(samples):,} samples and the pressure has {count:,}, so no loop "
            "was measured. Give both over the same time at the same rate, or name the volume's "
            "channel in a file or its column in a table. A channel that you name may have any "
            "rate, and keeps the pressure's gaps and pauses. Tau is not affected."
        )
        samples = np.broadcast_to(np.nan, count)
    stops = beats["ed_index"] + np.rint(np.nan_to_num(beats["cycle_duration_ms"]) * fs / 1000)
    marks = [beats[name] for name in ("ed_index", "dpdt_max_index", "dpdt_min_index")]
    rows = np.column_stack([*marks, stops, beats["reason"]])
    loops, checksums = trace.loops(samples, rows.astype(np.uintp), as_threads(threads))
    beats = {**beats, **loops}
    moves = {phase: beats.pop(f"moved_in_{phase}") for phase in _MAX_MOVES}
    warnings = warnings or [
        *_faults(beats),
        *_scale_warnings(beats, unit),
        *_shape_warnings(beats, moves),
    ]
    for warning in warnings:
        warn(warning)
    measured = replace(measured, beats=beats, warnings=(*measured.warnings, *warnings))
    return replace(trace, measured=measured, volume=Volume(samples, unit, checksums))


def _check(settings: Settings, fs: float) -> None:
    rate_bpm, cutoff = settings.typical_rate_bpm, settings.volume_cutoff_hz
    if isinstance(rate_bpm, float) and abs(settings.volume_lag_ms) >= 60_000 / rate_bpm:
        raise LusitropyError(
            f"volume_lag_ms={settings.volume_lag_ms:g} is more than a beat of "
            f"{60_000 / rate_bpm:.0f} ms, so each loop would get another beat's volume"
        )
    if isinstance(cutoff, float) and cutoff >= fs / 2:
        raise LusitropyError(
            f"volume_cutoff_hz must be below half the sample rate, {fs / 2:g} Hz; got {cutoff:g}"
        )


def _faults(beats: Columns) -> Iterator[str]:
    codes = beats["loop_reason"]
    for name, fault in _FAULTS.items():
        # Gaps in the pressure have their own warning.
        found = (codes == LOOP_REASON_NAMES.tolist().index(name)) & (beats["cycle_duration_ms"] > 0)
        if found.sum() > max(1, _MIN_FAULT_SHARE * len(codes)):
            first, last = beats["time_s"][found][[0, -1]]
            yield (
                f"{found.sum():,} of {len(codes):,} loops, between {first:.1f} and {last:.1f} s, "
                f"{fault}. They are rejected as {name!r}; tau is not affected."
            )


def _scale_warnings(beats: Columns, unit: str) -> Iterator[str]:
    accepted = beats["loop_reason"] == 0
    if not accepted.any():
        return
    if unit and unit not in ML_PER:
        yield (
            f"The volume is in {unit!r}, not in mL or µL. {_STILL_VALID} hold without calibration; "
            "volumes, ejection fraction, Ees, Ea and β do not. See calibrate_volume."
        )
    if (negative := accepted & (beats["v_min"] < 0)).any():
        yield (
            f"The volume is negative in {negative.sum():,} loops, first at "
            f"{beats['time_s'][negative][0]:.1f} s and down to {beats['v_min'][negative].min():.3g}"
            ", so its zero is wrong, as when too much parallel volume is taken off. That spoils "
            "EDV, ESV, ejection fraction and V0, but no slope, β, stroke volume or stroke work."
        )


def _shape_warnings(beats: Columns, moves: Columns) -> Iterator[str]:
    """Yield warnings if the shape of the median loop suggests a faulty volume.

    `moves` has, for each isovolumic phase, how far the volume of each loop moves in that phase.
    """
    accepted = beats["loop_reason"] == 0
    if not accepted.any():
        return
    first_s, last_s = beats["time_s"][accepted][[0, -1]]
    when = f"In the median loop from {first_s:.1f} to {last_s:.1f} s"
    typical = {phase: np.median(moved[accepted]) for phase, moved in moves.items()}
    too_far = [
        f"{moved:.0%} of the loop's width in isovolumic {phase}"
        for phase, moved in typical.items()
        if moved > _MAX_MOVES[phase]
    ]
    if too_far:
        yield (
            f"{when}, the volume moves while the valves are shut: by {' and '.join(too_far)}. "
            "Unless a valve leaks, that is an artefact of the catheter or a lag of the volume, and "
            "it can move Ees, PRSW and stroke work by 20% or more. Check the catheter's place and "
            "Settings.volume_lag_ms. Tau is not affected."
        )
    share = np.median(beats["stroke_volume"][accepted] / beats["loop_width"][accepted])
    if share < _MIN_STROKE_SHARE:
        yield (
            f"{when}, stroke_volume, EDV less ESV, is only {share:.0%} of loop_width, which many "
            "laboratories report as the stroke volume. Ea, ejection fraction and cardiac output "
            "rest on stroke_volume. Say which you report, and check the catheter's place and "
            "Settings.volume_lag_ms."
        )
