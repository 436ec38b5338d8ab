"""Warnings about the size of the pressure: its unit, its minimum and its pulse."""

from collections.abc import Iterator

import numpy as np

from ...base import METHODS
from .evidence import Evidence, lasting, listed, quantile, sampled

# A left ventricle in kPa peaks below this value. A right ventricle in mmHg can do so too.
_MAX_KPA_PEAK = 25
# A rodent's right ventricle is recorded so often that its limit is lower.
_MAX_RODENT_KPA_PEAK = 20
# A heart that beats faster is taken for a rodent's.
_MIN_RODENT_BPM = 220
# No ventricle develops less, in mmHg or in kPa.
_MIN_PULSE = 5
# No ventricle develops more pressure than this.
_MAX_PULSE_MMHG = 400
# Suction takes a ventricle a few mmHg below zero, and a drifting catheter a few more.
_MIN_FLOOR_MMHG = -30
# A minimum pressure at this share of the end-systolic pressure lengthens Weiss's tau by a third or
# more. The public pigs stay below 0.12, and a human with a minimum of 13 mmHg is near 0.17.
_MAX_FLOOR_SHARE = 0.25
# A minimum pressure at this negative share shortens Weiss's tau by a sixth or more. The public pigs
# stay above -0.15.
_MIN_FLOOR_SHARE = -0.2
# Suction takes a sound ventricle about this low in an occlusion (-5 in the public pig), which is
# no fault of the recording.
_MIN_SUCTION_MMHG = -6
# With 0.2 mmHg of noise, simulated beats of 12 mmHg scatter the logistic tau by 30% or more, and
# those of 8 mmHg bias it by 20%. The public right ventricles develop 18 or more.
_MIN_DEVELOPED_MMHG = 15


def about_units(evidence: Evidence) -> Iterator[str]:
    """Yield a warning if the pressure is not in mmHg. A unit holds for the whole recording."""
    beats = evidence.accepted
    beats = beats if len(beats) else np.arange(len(evidence.beats["reason"]))
    # An occlusion lowers most beats, so the unit is judged by the tallest.
    peak, pulse = (evidence.typical(name, beats, 0.9) for name in ("p_max_mmhg", "p_pulse_mmhg"))
    floor, rate = (evidence.typical(name, beats) for name in ("p_min_mmhg", "heart_rate_bpm"))
    found = f"The pressure runs from about {floor:.3g} to {peak:.3g}"
    consequence = "Windows end at a level in mmHg, so convert it first."
    if pulse < _MIN_PULSE:
        yield f"{found}, which looks like volts or another unit, not mmHg. {consequence}"
    elif pulse > _MAX_PULSE_MMHG:
        yield f"{found}, which looks like Pa, mV or raw counts, not mmHg. {consequence}"
    elif max(peak, pulse) < (_MAX_RODENT_KPA_PEAK if rate > _MIN_RODENT_BPM else _MAX_KPA_PEAK):
        yield (
            f"{found}, which looks like kPa (1 kPa is 7.5 mmHg). {consequence} "
            "If it is a right ventricle in mmHg, all is well"
            + (
                ", but so small a pulse leaves tau to noise."
                if pulse < _MIN_DEVELOPED_MMHG
                else "."
            )
        )
    elif floor < _MIN_FLOOR_MMHG:
        yield f"{found} mmHg, which is far below zero. Check the signal's sign, and its zero."


def about_small_pulses(evidence: Evidence) -> Iterator[str]:
    """Yield a warning about the spans with too small a pulse."""
    good, beats = evidence.accepted, evidence.beats
    if spans := lasting(good, (beats["p_developed_mmhg"] < _MIN_DEVELOPED_MMHG)[good]):
        pulse = evidence.typical("p_developed_mmhg", np.concatenate(spans))
        yield (
            f"{evidence.when(spans)}, the pulse is small: beats develop about {pulse:.2g} mmHg. "
            "Noise then scatters tau widely and can bias it, most of all with a fitted asymptote. "
            "See uncertainty(), and exclude those beats if it is large."
        )


def about_floor(evidence: Evidence) -> Iterator[str]:
    """Yield warnings where the minimum pressure misleads the methods with a zero asymptote."""
    good, beats = evidence.accepted, evidence.beats
    methods = [name for name in evidence.fits if METHODS[name].asymptote == "zero"]
    if not methods:
        return
    shares = beats["p_min_mmhg"] / np.abs(beats["esp_mmhg"])
    low = (shares < _MIN_FLOOR_SHARE) & (beats["p_min_mmhg"] < _MIN_SUCTION_MMHG)
    for far, effect in [(shares > _MAX_FLOOR_SHARE, "long"), (low, "short")]:
        if spans := lasting(good, far[good]):
            chosen = sampled(np.concatenate(spans))
            # At dP/dt min, a tau with a zero asymptote is P over the size of dP/dt. The true tau
            # has P less the minimum pressure in place of P.
            error = abs(1 / (1 - quantile(shares[chosen])) - 1)
            yield (
                f"{evidence.when(spans)}, the pressure falls to a minimum of about "
                f"{evidence.typical('p_min_mmhg', chosen):.3g} mmHg, far from zero. Tau by "
                f"{listed(methods)} assumes a zero asymptote, so there it is too {effect} by "
                f"{error:.0%} or more, or missing, and moves with the minimum pressure. Use "
                "logistic, glantz or exponential, or correct the catheter's zero with "
                "Settings(offset_mmhg=...)."
            )
