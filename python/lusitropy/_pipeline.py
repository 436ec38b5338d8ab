"""Runs the core's pipeline, and names what it returns."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import NDArray

from . import _core
from ._catalogue import LANDMARKS, MEASURES, METHODS, REASON_NAMES, REGIMES, TIME, regime_codes
from ._checks import Samples, as_threads
from ._doubts import doubts_about
from ._errors import LusitropyError, warn
from ._progress import progress_bar
from ._settings import Settings, as_settings, window_of

Columns = Mapping[str, NDArray[Any]]
# Turns codes into their names, in the kind of array that the table needs.
Spell = Callable[[NDArray[Any], NDArray[Any]], Any]

# Below this no heartbeat can be drawn, and above it no amplifier for pressure records.
_RATES_HZ = (20, 1_000_000)
CHANGED = "the pressure was changed after it was analysed; analyze it again"


@dataclass(frozen=True)
class Measured:
    """The columns of a recording's beats and fits, with codes for reasons and statuses."""

    beats: Columns
    fits: Mapping[str, Columns]
    settings: Settings
    warnings: tuple[str, ...]

    def columns(self, spell: Spell) -> dict[str, Any]:
        """Return the columns of the table of beats, in order."""
        columns = {column.name: self.beats[column.name] for column in (TIME, *LANDMARKS, *MEASURES)}
        columns |= {METHODS[name].tau.name: fits["tau_ms"] for name, fits in self.fits.items()}
        for name, fits in self.fits.items():
            columns |= {f"{name}_{more.name}": fits[more.name] for more in METHODS[name].details}
            if "damping_ratio" in fits:
                columns[f"{name}_regime"] = spell(REGIMES, regime_codes(fits["damping_ratio"]))
        return columns | self.verdicts(spell)

    def verdicts(self, spell: Spell) -> dict[str, Any]:
        """Return the columns ``accepted`` and ``reason``."""
        codes = self.beats["reason"]
        return {"accepted": codes == 0, "reason": spell(REASON_NAMES, codes)}


def measure(
    pressure: Samples,
    fs: float,
    ecg: Samples | None,
    methods: tuple[str, ...],
    settings: Settings | None,
    threads: int | None,
) -> Measured:
    """Measure every beat, and warn of whatever looks wrong."""
    settings, threads = as_settings(settings), as_threads(threads)
    if not _RATES_HZ[0] <= fs <= _RATES_HZ[1]:
        raise LusitropyError(
            f"fs must be from {_RATES_HZ[0]} to {_RATES_HZ[1]:,} Hz, got {fs:g}: give the samples "
            "per second, not kHz or the time between samples"
        )
    doubts = []
    rule = settings.end_diastole
    if rule == "r_wave" and ecg is None:
        doubts.append(
            "The settings put end-diastole at the R wave, but no ecg was given, so it is at the "
            "foot of the upstroke. Pass ecg= to use the R wave."
        )
    if rule in ("auto", "r_wave"):
        rule = "foot" if ecg is None else "r_wave"
    request = request_for(fs, methods, settings) | {"end_diastole": rule}
    with progress_bar("Measuring beats") as progress:
        beats, fits, found = _core.measure(pressure, ecg, request, threads, progress)
    resolved: dict[str, Any] = {
        name: value for name, value in found.items() if value not in (None, math.inf)
    }
    settings = replace(settings, end_diastole=rule, **resolved)
    by_method = dict(zip(methods, fits, strict=True))
    doubts += doubts_about(pressure, fs, found["cutoff_hz"] or math.inf, beats, by_method)
    for doubt in doubts:
        warn(doubt)
    return Measured(beats, by_method, settings, tuple(doubts))


def request_for(fs: float, methods: tuple[str, ...], settings: Settings) -> dict[str, Any]:
    """Return the settings as the core takes them, with None for what it is to find."""
    request = {
        name: None if value in ("auto", "lift") else value for name, value in vars(settings).items()
    }
    if settings.cutoff_hz is None:
        request["cutoff_hz"] = math.inf
    return request | {
        "fs": fs,
        "methods": [(name, window_of(settings, name)) for name in methods],
        "mean_window": window_of(settings, "weiss"),
    }
