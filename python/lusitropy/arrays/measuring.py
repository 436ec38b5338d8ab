"""Runs the core's pipeline, and names what it returns."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..base import (
    LANDMARKS,
    LOOP_MEASURES,
    LOOP_REASON_NAMES,
    MEASURES,
    METHODS,
    REASON_NAMES,
    REGIMES,
    TIME,
    Recording,
    Samples,
    Settings,
    as_settings,
    as_threads,
    progress_bar,
    regime_codes,
    small_pulse_of,
    window_of,
)
from ..errors import LusitropyError, warn
from .between import Columns as Columns
from .between import Span, only_near, rows_of
from .warnings import warnings_about

# Turns codes into their names, in the kind of array that the table needs.
DecodeNames = Callable[[NDArray[Any], NDArray[Any]], Any]

# The lowest and the highest sample rate. A lower rate cannot show a heartbeat, and no pressure
# amplifier records at a higher one.
_RATES_HZ = (20, 1_000_000)
# The volume's cut-off, as a multiple of the heart rate. With 5 mL of noise on a simulated volume,
# Ees is 7% and β 20% too low without a filter, but only 1% and 0% with this cut-off. A cut-off of 3
# times the heart rate makes PRSW 6 to 8% too low.
_VOLUME_HARMONICS = 10
# Above this share of the sample rate, so near to the Nyquist frequency, the filter rings.
_MAX_CUTOFF_SHARE = 0.4


@dataclass(frozen=True)
class Measured:
    """The columns of a recording's beats and fits, with codes for reasons and statuses."""

    beats: Columns
    fits: Mapping[str, Columns]
    settings: Settings
    warnings: tuple[str, ...]
    thompson_spacing_samples: int

    def columns(self, decode_names: DecodeNames) -> dict[str, Any]:
        """Return the columns of the table of beats, in order."""
        columns = {column.name: self.beats[column.name] for column in (TIME, *LANDMARKS, *MEASURES)}
        columns |= {METHODS[name].tau.name: fits["tau_ms"] for name, fits in self.fits.items()}
        for name, fits in self.fits.items():
            columns |= {f"{name}_{more.name}": fits[more.name] for more in METHODS[name].details}
            if "damping_ratio" in fits:
                columns[f"{name}_regime"] = decode_names(
                    REGIMES, regime_codes(fits["damping_ratio"])
                )
            if METHODS[name].asymptote == "fitted":
                columns[asymptote_of(name)] = fits["p_inf_mmhg"]
        if (codes := self.beats.get("loop_reason")) is not None:
            columns |= {name: self.beats[name] for name in LOOP_MEASURES}
            columns |= {
                "loop_accepted": codes == 0,
                "loop_reason": decode_names(LOOP_REASON_NAMES, codes),
            }
        return columns | self.verdicts(decode_names)

    def verdicts(self, decode_names: DecodeNames) -> dict[str, Any]:
        """Return the columns ``accepted`` and ``reason``."""
        codes = self.beats["reason"]
        return {"accepted": codes == 0, "reason": decode_names(REASON_NAMES, codes)}


def asymptote_of(method: str) -> str:
    """Return the column for a method's asymptote, which the beats have if it fits one."""
    return f"p_inf_{method}_mmhg"


def measure(
    recording: Recording,
    ecg: Samples | None,
    methods: tuple[str, ...],
    settings: Settings | None,
    threads: int | None,
    between_s: Span | None = None,
) -> Measured:
    """Measure every beat, or those that begin in a span, and warn of whatever looks wrong."""
    recording = recording if between_s is None else only_near(recording, between_s)
    pressure, fs = recording.pressure, recording.fs
    settings, threads = as_settings(settings), as_threads(threads)
    if not _RATES_HZ[0] <= fs <= _RATES_HZ[1]:
        raise LusitropyError(
            f"fs must be from {_RATES_HZ[0]} to {_RATES_HZ[1]:,} Hz, got {fs:g}: give the samples "
            "per second, not kHz or the time between samples"
        )
    if isinstance(settings.dpdt_cutoff_hz, float) and settings.dpdt_cutoff_hz >= fs / 2:
        raise LusitropyError(
            f"dpdt_cutoff_hz must be below the Nyquist frequency, {fs / 2:g} Hz at fs={fs:g}; got "
            f"{settings.dpdt_cutoff_hz:g}. Lower it, or give None for no filter"
        )
    warnings = []
    rule = settings.end_diastole
    if rule == "r_wave" and ecg is None:
        warnings.append(
            "The settings put end-diastole at the R wave, but no ecg was given, so it is at the "
            "foot of the upstroke. Pass ecg= to use the R wave."
        )
    if rule in ("auto", "r_wave"):
        rule = "foot" if ecg is None else "r_wave"
    elif ecg is not None:
        warnings.append(
            f"The ecg was not used, since the settings have end_diastole={rule!r}. Leave it out, "
            "or use Settings(end_diastole='r_wave')."
        )
    request = request_for(fs, methods, settings) | {"end_diastole": rule}
    with progress_bar("Measuring beats") as progress:
        beats, fits, found, spacing = _core.measure(pressure, ecg, request, threads, progress)
    if recording.pauses:
        beats["time_s"] = recording.time_of(beats["ed_index"])
    if between_s is not None:
        inside = (beats["time_s"] >= between_s[0]) & (beats["time_s"] <= between_s[1])
        beats, fits = rows_of(beats, inside), [rows_of(columns, inside) for columns in fits]
    resolved: dict[str, Any] = {
        name: value for name, value in found.items() if value not in (None, math.inf)
    }
    if settings.volume_cutoff_hz == "auto":
        resolved["volume_cutoff_hz"] = _volume_cutoff_hz(beats["heart_rate_bpm"], fs)
    settings = replace(settings, end_diastole=rule, **resolved)
    by_method = dict(zip(methods, fits, strict=True))
    retry = partial(_retry, fs, settings)
    warnings += warnings_about(recording, settings, beats, by_method, retry, threads)
    for warning in warnings:
        warn(warning)
    return Measured(beats, by_method, settings, tuple(warnings), spacing)


def _volume_cutoff_hz(rates_bpm: Samples, fs: float) -> float:
    known = rates_bpm[np.isfinite(rates_bpm)]
    rate_hz = float(np.median(known)) / 60 if len(known) else 1.0
    return float(f"{min(_VOLUME_HARMONICS * rate_hz, _MAX_CUTOFF_SHARE * fs):.3g}")


def _retry(
    fs: float, settings: Settings, pressure: Samples, cutoff_hz: float
) -> tuple[NDArray[Any], Samples]:
    """Return each beat's reason and logistic tau with another cut-off, for a warning's advice."""
    settings = replace(settings, cutoff_hz=cutoff_hz, end_diastole="foot")
    request = request_for(fs, ["logistic"], settings)
    beats, (fits,), *_ = _core.measure(pressure, None, request, 1, None)
    return beats["reason"], fits["tau_ms"]


def request_for(fs: float, methods: Iterable[str], settings: Settings) -> dict[str, Any]:
    """Return the settings as the core takes them, with None for what it is to find."""
    request = {
        name: None if value in ("auto", "lift", "same") else value
        for name, value in vars(settings).items()
    }
    for name in ("cutoff_hz", "dpdt_cutoff_hz"):
        if getattr(settings, name) is None:
            request[name] = math.inf
    return request | {
        "fs": fs,
        "methods": [(name, _window_for(settings, name)) for name in methods],
        "mean_window": _window_for(settings, "weiss"),
    }


def _window_for(settings: Settings, method: str) -> dict[str, Any] | None:
    window = window_of(settings, method)
    if window is None:
        return None
    return vars(window) | {"small_pulse_mmhg": small_pulse_of(settings, method)}
