"""Warnings about a recording: what was seen, when, what it does to the numbers, and what to do."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...base import Recording, Settings
from .chain import about_chain
from .evidence import Columns, Evidence, Retry
from .levels import about_floor, about_small_pulses, about_units
from .missing_taus import about_missing_taus
from .rejections import about_rejections

__all__ = ["warnings_about"]


def warnings_about(
    recording: Recording,
    settings: Settings,
    beats: Columns,
    fits: Mapping[str, Columns],
    retry: Retry,
    threads: int | None,
) -> Iterator[str]:
    """Yield a message for each warning."""
    if not len(beats["reason"]):
        yield _no_beats(recording)
        return
    evidence = Evidence(recording, settings, beats, fits, retry, threads)
    with np.errstate(all="ignore"):
        units = list(about_units(evidence))
        # If the unit is wrong, the pulse only looks small, so it gets no warning of its own.
        found = [*about_rejections(evidence), *about_missing_taus(evidence)]
        found += units or about_small_pulses(evidence)
        found += [*about_floor(evidence), *about_chain(evidence)]
    yield from found


def _no_beats(recording: Recording) -> str:
    pressure, fs = recording.pressure, recording.fs
    if not np.isfinite(pressure[:: 1 + len(pressure) // 100_000]).any():
        return "No beats were found: the pressure holds no samples that are numbers."
    return (
        f"No beats were found in {len(pressure) / fs:g} s of pressure: it is flat, noise, too "
        f"short or not ventricular. Check the channel, and that fs={fs:g} is its sample rate in "
        "Hz. If you can see beats, give their rate and height as Settings(typical_rate_bpm=..., "
        "typical_pulse_mmhg=...)."
    )
