"""Recordings with a known answer."""

import math
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from .. import _core
from ..base import Recording, as_choice, as_count, as_number, as_rate
from ..errors import LusitropyError

Fall = Literal["logistic", "exponential", "kinematic"]


class _Species(NamedTuple):
    rate_bpm: float
    fs: float
    peak_mmhg: float
    edp_mmhg: float
    logistic_tau_ms: float
    edv: float
    volume_unit: str


_SPECIES = {
    "mouse": _Species(550, 2000, 105, 5, 3.5, 45, "µL"),
    "rat": _Species(350, 1000, 125, 6, 6, 400, "µL"),
    "rabbit": _Species(220, 1000, 95, 6, 9, 4, "mL"),
    "dog": _Species(110, 1000, 120, 8, 18, 55, "mL"),
    "pig": _Species(90, 500, 100, 9, 18, 120, "mL"),
    "human": _Species(70, 500, 125, 11, 22, 130, "mL"),
}
# Each model's time constant for the same fall, as a rough multiple of the logistic time constant.
_TAU_FACTORS = {"logistic": 1, "exponential": 2, "kinematic": 2.4}
# The share of the cycle from end-diastole to dP/dt min: at the species' usual heart rate, and its
# upper limit at faster rates.
_SYSTOLE, _LONGEST_SYSTOLE = 0.44, 0.52
_BEATS = 40
# `occlusion=True` leaves less than a third of the peak.
_OCCLUSION = 0.7
# Eight gigabytes of pressure.
_MAX_SAMPLES = 10**9


def simulate(
    species: str = "dog",
    *,
    duration_s: float | None = None,
    fs: float | None = None,
    heart_rate_bpm: float | None = None,
    fall: Fall = "logistic",
    tau_ms: float | None = None,
    tau_ms_per_mmhg: float = 0.0,
    damping_ratio: float = 1.0,
    occlusion: bool | float = False,
    irregularity: float = 0.01,
    premature: float = 0.0,
    offset_mmhg: float = 0.0,
    breathing_mmhg: float = 0.0,
    noise_mmhg: float = 0.2,
    hum_mmhg: float = 0.0,
    mains_hz: float = 50.0,
    step_mmhg: float = 0.0,
    ecg: bool = False,
    volume: bool = False,
    seed: int = 0,
) -> Recording:
    """Simulate a left ventricular pressure in which the true tau of every beat is known.

    Parameters
    ----------
    species : {"mouse", "rat", "rabbit", "dog", "pig", "human"}
        Sets the pressures and the volumes, and the defaults of `duration_s`, `fs`, `heart_rate_bpm`
        and `tau_ms`.
    duration_s : float, optional
        The length of the recording in seconds. The default is about 40 beats.
    fs : float, optional
        The sample rate in Hz. The default is 2000 for a mouse, 500 for a pig or a human, and 1000
        for the other species.
    heart_rate_bpm : float, optional
        The mean heart rate in beats per minute. The default is usual for the species, from 70 in a
        human to 550 in a mouse.
    fall : {"logistic", "exponential", "kinematic"}
        The model that the pressure follows from dP/dt min until it is below the end-diastolic
        pressure. The default is the logistic model.
    tau_ms : float, optional
        The time constant of that model in ms, before any occlusion. The default is usual for the
        species and the model, and is shorter at a faster heart rate.
    tau_ms_per_mmhg : float
        The ms by which tau lengthens for each mmHg of end-systolic pressure. By default tau does
        not depend on the load.
    damping_ratio : float
        The damping ratio of a kinematic fall, from 0.5 to 10. Below 1 the fall is underdamped. The
        default is critical damping.
    occlusion : bool or float
        Adds a vena caval occlusion. A number is the fraction of the peak pressure that is lost by
        the end, up to 0.9. True means 0.7. A deep occlusion takes the minimum pressure below zero.
        By default the load is steady.
    irregularity : float
        The scatter of the cycle length, as a fraction of its mean. The default is a regular rhythm.
        About 0.25 resembles atrial fibrillation.
    premature : float
        The probability that a beat is followed by a premature beat. By default there are none.
    offset_mmhg : float
        An error in the catheter's zero, in mmHg. It is added to the whole pressure.
    breathing_mmhg : float
        The amplitude of the pressure's swing with breathing, in mmHg. By default there is none.
    noise_mmhg : float
        The standard deviation of the white noise, in mmHg.
    hum_mmhg : float
        The amplitude of mains hum, in mmHg. By default there is none.
    mains_hz : float
        The frequency of that hum, in Hz.
    step_mmhg : float
        The resolution of the recorder, in mmHg. The pressure is rounded to multiples of it. By
        default the pressure is not rounded.
    ecg : bool
        If True, the recording has a channel ``"ecg"``, with an R wave at each end-diastole.
    volume : bool
        If True, the recording has a channel ``"volume"``. Its unit is µL for a mouse or a rat, and
        mL for the other species. The loops have a straight end-systolic and an exponential
        end-diastolic pressure-volume relation.
    seed : int
        The seed of the random numbers. The same seed gives the same recording.

    Returns
    -------
    Recording
        A recording that `analyze` accepts. Its table ``truth`` has the true values, with one row
        per beat:

        - ``time_s``, ``dpdt_min_time_s``, ``tau_ms``, ``fall`` and ``premature``.
        - ``edp_mmhg``, ``esp_mmhg`` and the asymptote ``p_inf_mmhg``, all without the swing of
          breathing.
        - For a kinematic fall, ``damping_per_s`` and ``stiffness_per_s2``.
        - With a volume, ``edv``, ``esv``, ``pv_esp_mmhg``, ``ees``, ``v0``, ``edpvr_beta`` and
          ``edpvr_offset_mmhg``.

    Examples
    --------
    >>> import lusitropy as lu
    >>> recording = lu.simulate("rat", occlusion=True, tau_ms=7)
    >>> round(float(lu.analyze(recording).beats["tau_logistic_ms"].median()))
    7
    """
    kind = _SPECIES[as_choice(species, "species", _SPECIES)]
    fs = kind.fs if fs is None else as_rate(fs)
    rate = kind.rate_bpm if heart_rate_bpm is None else heart_rate_bpm
    rate = _within(rate, "heart_rate_bpm", 10, min(1500, 15 * fs))
    quicker = math.sqrt(rate / kind.rate_bpm)
    factor = _TAU_FACTORS[as_choice(fall, "fall", get_args(Fall))]
    tau_ms = factor * kind.logistic_tau_ms / quicker if tau_ms is None else tau_ms
    duration_s = (_BEATS + 0.5) * 60 / rate if duration_s is None else duration_s
    if isinstance(occlusion, bool | np.bool_):
        occlusion = _OCCLUSION * float(occlusion)
    scene: dict[str, Any] = {
        "fs": fs,
        "heart_rate_bpm": rate,
        "systole_ms": 60_000 / rate * min(_SYSTOLE * quicker, _LONGEST_SYSTOLE),
        "peak_mmhg": kind.peak_mmhg,
        "edp_mmhg": kind.edp_mmhg,
        "fall": fall,
        "tau_ms": _within(tau_ms, "tau_ms", 0.1, 15_000 / rate),
        "tau_ms_per_mmhg": as_number(tau_ms_per_mmhg, "tau_ms_per_mmhg"),
        "damping_ratio": _within(damping_ratio, "damping_ratio", 0.5, 10),
        "occlusion": _within(occlusion, "occlusion", 0, 0.9),
        "irregularity": _within(irregularity, "irregularity", 0, 0.5),
        "premature": _within(premature, "premature", 0, 1),
        "offset_mmhg": as_number(offset_mmhg, "offset_mmhg"),
        "breathing_mmhg": as_number(breathing_mmhg, "breathing_mmhg", least=0),
        "noise_mmhg": as_number(noise_mmhg, "noise_mmhg", least=0),
        "hum_mmhg": as_number(hum_mmhg, "hum_mmhg", least=0),
        "mains_hz": as_number(mains_hz, "mains_hz", above=0),
        "step_mmhg": as_number(step_mmhg, "step_mmhg", least=0),
        "edv": kind.edv,
        "seed": as_count(seed, "seed"),
    }
    pressure = np.empty(round(fs * _within(duration_s, "duration_s", 1 / fs, _MAX_SAMPLES / fs)))
    wanted = {"ecg": ecg, "volume": volume}
    others = {name: np.zeros_like(pressure) for name in wanted if wanted[name]}
    planted = _core.simulate(scene, pressure, others.get("ecg"), others.get("volume"))
    truth = pd.DataFrame(planted).rename_axis("beat")
    if (truth["tau_ms"] <= 0).any():
        raise LusitropyError("tau_ms_per_mmhg is so large that tau falls to zero; lower it")
    return Recording(
        pressure,
        fs,
        {"pressure": pressure} | others,
        channel="pressure",
        name=f"simulated {species}",
        truth=truth,
        channel_units={"volume": kind.volume_unit} if volume else {},
    )


def _within(value: object, name: str, least: float, most: float) -> float:
    number = as_number(value, name)
    if not least <= number <= most:
        raise LusitropyError(f"{name} must be from {least:g} to {most:g} here, got {number:g}")
    return number
